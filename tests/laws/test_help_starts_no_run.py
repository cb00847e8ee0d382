"""At a bank at rest, a guarantee or an injection moves no depositor."""

from laws.configs import MAX_STEPS, names, pick, with_first_bank
from laws.trials import AT_REST, for_random_configs, has_ended, simulate


def comes_to_rest(config):
    result = simulate(config)
    return has_ended(result) and not result.final.closed.all()


def assert_nobody_moves(config, *rescues):
    """Each rescue comes on its own, once the run is over."""
    before = simulate(config)
    step, longer = before.summary["steps"] + 1, config["run"] | {"max_steps": 2 * MAX_STEPS}
    for rescue in rescues:
        events = [*config["events"], {"step": step} | rescue]
        after = simulate(config | {"run": longer, "events": events})
        moved = after.final.withdrawals - before.final.withdrawals
        assert after.summary["steps"] >= step or before.final.closed.any(), "the rescue never came"
        assert moved.abs().max() < AT_REST, rescue


@for_random_configs(6, comes_to_rest)
def test_neither_a_guarantee_nor_an_injection_moves_a_depositor(config, rng):
    bank = pick(rng, None, *names(config))
    assert_nobody_moves(
        config,
        {"kind": "injection", "bank": bank, "amount": rng.uniform(0, 20)},
        {"kind": "guarantee", "bank": bank, "share": rng.random()},
    )


def short_of_a_herd(config):
    """At a sound bank, a rumour takes too little from one account for the neighbours to follow."""
    bank = config["banks"][0]
    rumour = {"step": 1, "kind": "rumour", "bank": bank["name"], "amount": bank["uninsured"] / 40}
    return with_first_bank(
        config | {"events": [*config["events"], rumour]},
        depositors={"count": 12, "network": {"kind": "small_world", "herding": 0.15}},
        max_leverage=2 * bank["max_leverage"],
    )


@for_random_configs(4, lambda config: comes_to_rest(short_of_a_herd(config)))
def test_a_guarantee_starts_no_herd(config, rng):
    guarantee = {"kind": "guarantee", "share": rng.uniform(0.9, 1)}
    assert_nobody_moves(short_of_a_herd(config), guarantee)
