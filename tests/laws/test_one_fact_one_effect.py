"""What can be said in two ways, by a rule, an event or a key, has the same effect in both."""

from laws import rules
from laws.configs import (
    loans,
    names,
    pick,
    with_first_bank,
    with_first_depositors,
    without,
    without_events,
    without_refused_events,
)
from laws.trials import assert_same_course, assert_same_run, for_random_configs, simulate

from bankrun.simulation import Bank, Crowd, Depositor, build_model, run


# A bank's own rule meets an event's requests only in its next step. So each rule is compared with
# one of these, and not with the standard bank.
class NeverShut(Bank):
    at_rest = True


class Unsupervised(rules.Supervised):
    helped = True


@for_random_configs(6)
def test_a_rule_that_suspends_does_what_the_event_does(config, rng):
    bank, steps = config["banks"][0], int(rng.integers(2, 10))
    # A panic waits for a rule that will still act, but not for an event.
    first = 1 if config["run"]["start"] == "panic" else int(rng.integers(1, 6))
    meanwhile = {"step": first + 1, "bank": bank["name"], "amount": bank["uninsured"] / 5}
    config = without_events(config, "suspension")
    config["events"].append(meanwhile | {"kind": pick(rng, "rumour", "outflow")})
    config = without_refused_events(config)
    by_rule = with_first_bank(config, rule={"name": "Shut", "first": first, "steps": steps})
    suspension = {"step": first, "kind": "suspension", "bank": bank["name"], "steps": steps}
    by_event = with_first_bank(config, rule=NeverShut) | {"events": [suspension, *config["events"]]}
    assert_same_course(simulate(by_rule), simulate(by_event))


@for_random_configs(6)
def test_a_rule_that_sets_a_threshold_does_what_the_key_does(config, rng):
    level = config["banks"][0]["max_leverage"] * rng.uniform(0.8, 1.1)

    class Fixed(pick(rng, Depositor, Crowd)):
        threshold = level
        at_rest = True

    standard = without(config["banks"][0]["depositors"], "thresholds", "rule")
    config = with_first_bank(without_events(config, "threshold_shift"), depositors=standard)
    by_rule = with_first_depositors(config, rule=Fixed)
    assert_same_course(simulate(by_rule), simulate(with_first_bank(config, max_leverage=level)))


@for_random_configs(5, lambda config: config["run"]["start"] == "calm")
def test_a_rule_that_shifts_thresholds_does_what_the_event_does(config, rng):
    step, change = int(rng.integers(1, 12)), -config["banks"][0]["max_leverage"] * rng.random() / 8

    class Shifting(Crowd):
        def step(self):
            closed = self.model.status.is_done[self.bank.index]  # the event would pass it by
            if self.model.steps == step and not closed:
                self.threshold = self.threshold + change
            super().step()

        @property
        def at_rest(self):
            return self.model.steps >= step

    config = without_events(config, "threshold_shift")
    shift = {"step": step, "kind": "threshold_shift", "bank": names(config)[0], "change": change}
    standard = without(config["banks"][0]["depositors"], "rule")
    by_event = with_first_bank(config, depositors=standard) | {"events": [*config["events"], shift]}
    assert_same_course(simulate(with_first_depositors(config, rule=Shifting)), simulate(by_event))


@for_random_configs(5)
def test_an_event_that_a_rule_fires_does_what_a_listed_one_does(config, rng):
    by_rule = simulate(with_first_bank(config, rule={"name": "Supervised"}))
    fired = [
        {"step": event.step, "kind": "injection", "bank": event.bank, "amount": event.amount}
        for event in by_rule.config.events
        if event.fired_by_rule and event.bank == names(config)[0]
    ]
    listed = with_first_bank(config, rule=Unsupervised) | {"events": config["events"] + fired}
    assert_same_course(by_rule, simulate(listed))


def is_at_every_bank(event):
    return "bank" not in event and not event["kind"].endswith("_shock")


@for_random_configs(
    10, lambda config: len(config["banks"]) > 1 and any(map(is_at_every_bank, config["events"]))
)
def test_an_event_that_names_no_bank_does_what_one_at_each_bank_does(config, rng):
    events = []
    for event in config["events"]:
        at_each = [event | {"bank": name} for name in names(config)]
        events += at_each if is_at_every_bank(event) else [event]
    assert_same_run(simulate(config), simulate(config | {"events": events}))


@for_random_configs(6)
def test_agents_stepped_by_hand_do_what_a_crowd_does_in_a_run(config, rng):
    model = build_model(config, {"run.crowd": False}, rules=rules)
    while model.running:
        model.step()
    assert_same_run(run(model), run(config, {"run.crowd": True}, rules=rules))


def is_sized_by_share(event):
    return event["kind"] in {"rumour", "outflow", "loan_loss"} and "share" in event


@for_random_configs(6, lambda config: any(map(is_sized_by_share, config["events"])))
def test_a_share_does_what_its_amount_does(config, rng):
    def amounts(event):
        for bank in config["banks"]:
            lent = sum(loan["amount"] for loan in loans(config) if loan["lender"] == bank["name"])
            whole = (
                bank["nonmarketable"] - lent if event["kind"] == "loan_loss" else bank["uninsured"]
            )
            if event.get("bank") in {None, bank["name"]}:
                yield without(event, "share") | {
                    "bank": bank["name"],
                    "amount": event["share"] * whole,
                }

    events = []
    for event in config["events"]:
        events += amounts(event) if is_sized_by_share(event) else [event]
    assert_same_run(simulate(config), simulate(config | {"events": events}))
