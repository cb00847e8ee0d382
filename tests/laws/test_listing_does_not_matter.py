"""The order of a config's banks, markets, loans, and events at different banks changes nothing."""

from itertools import groupby

from laws.configs import loans, pick, time_of, without_refused_events
from laws.trials import assert_same_run, for_random_configs, simulate


def has_several_banks(config):
    return len(config["banks"]) > 1


@for_random_configs(8, has_several_banks)
def test_the_order_of_banks_markets_and_loans_changes_nothing(config, rng):
    turned = config | {"banks": config["banks"][::-1], "interbank": loans(config)[::-1]}
    if "markets" in config:
        turned["markets"] = dict(reversed(config["markets"].items()))
    assert_same_run(simulate(config), simulate(turned))


@for_random_configs(12, has_several_banks)
def test_the_order_of_events_at_different_banks_changes_nothing(config, rng):
    time = pick(rng, {"step": 1}, {"step": 1}, *map(time_of, config["events"][:1]))
    outflow, share = time | {"kind": "outflow"}, rng.uniform(0.4, 0.8)
    outflows = [
        outflow | {"bank": bank["name"], "amount": share * bank["uninsured"]}
        for bank in config["banks"]
    ]
    config = without_refused_events(config | {"events": outflows + config["events"]})
    assert_same_run(simulate(config), simulate(config | {"events": last_bank_first(config)}))


def last_bank_first(config):
    """Each bank's events keep their order. So none passes an event that reaches every bank."""
    events = []
    for _, stretch in groupby(config["events"], lambda event: "bank" in event):
        events += sorted(stretch, key=lambda event: event.get("bank", ""), reverse=True)
    return events
