"""Random configs that combine every feature.

Each starts as one of `bankrun verify`'s cases, so a feature that joins those is tried against every
law. This module adds only what theory cannot predict.
"""

import numpy as np
from laws import rules

from bankrun.simulation import InputError, load_config
from bankrun.simulation.studies.verify.cases import (
    random_case,
    random_loans,
    sized_either_way,
    weaken_one,
    without,
)
from bankrun.simulation.studies.verify.random_configs import pick, random_depositors, random_event

MAX_STEPS = 120
RANDOM_RULES = {"NoisySignal", "SuddenExit", "Dozy", "Erratic"}


def any_config(seed, case):
    rng = np.random.default_rng([seed, case, 2])
    config = random_case(seed, case)
    config["run"] |= {"max_steps": MAX_STEPS, "patience": 8}
    config["market"]["settlement"] = pick(rng, "pooled", "order_book")
    if len(config["banks"]) > 1 and rng.random() < 0.3:
        weaken_one(rng, config["banks"])
        config["interbank"] = random_loans(rng, config["banks"])
    if len(config["banks"]) > 1 and rng.random() < 0.25:
        weaken_one(rng, config["banks"])
        config["resolution"]["close"], config["market"]["settlement"] = "at_failure", "order_book"
    for market in config.get("markets", {"a": config["market"]}).values():
        if market["impact"] == "exponential" and rng.random() < 0.5:
            function = {"name": "levelling_off", "fall": rng.uniform(0, 0.2), "depth": 100}
            market |= {"impact": "function", "function": function, "slope": 0}
    with_rules = rng.random() < 0.4
    for bank in config["banks"]:
        bank["depositors"] = any_depositors(rng, bank)
        if with_rules and rng.random() < 0.6:
            bank["depositors"]["rule"] = any_depositor_rule(rng)
        if with_rules and rng.random() < 0.4:
            bank["rule"] = any_bank_rule(rng)
    for _ in range(rng.integers(6)):
        config["events"].append(any_event(rng, config))
    return without_refused_events(config)


def any_depositors(rng, bank):
    depositors = random_depositors(rng, bank["max_leverage"])
    count, threshold = depositors["count"], bank["max_leverage"]
    if "thresholds" in depositors:
        depositors["thresholds"] = pick(
            rng,
            depositors["thresholds"],
            {"distribution": "normal", "mean": threshold, "sd": threshold / 10},
            {"distribution": "lognormal", "median": threshold, "sigma": 0.1},
            {"distribution": "pareto", "minimum": threshold, "shape": 10},
        )
    if count > 1 and rng.random() < 0.2:  # it may leave some without a neighbour
        edges = rng.integers(count, size=(count, 2)).tolist()
        depositors["network"] = {"kind": "edge_list", "edges": edges}
    if count > 4 and rng.random() < 0.5:
        network = depositors.setdefault("network", {"kind": "small_world"})
        network["herding"] = rng.uniform(0.1, 0.9)
    return depositors


def any_depositor_rule(rng):
    return pick(
        rng,
        {"name": "NoisySignal", "pace": rng.uniform(0.05, 0.5)},
        {"name": "SuddenExit", "chance": rng.uniform(0.1, 0.5)},
        {"name": "OneAtATime"},
        {"name": "Follower"},
        any_crowd_rule(rng),
        any_crowd_rule(rng),
        any_crowd_rule(rng),
    )


def any_crowd_rule(rng):
    return pick(
        rng,
        {"name": "Dozy", "chance": rng.uniform(0.1, 0.5)},
        {"name": "Wary", "caution": rng.uniform(0.05, 0.2)},
        {"name": "Queue", "share": pick(rng, 1.0, rng.uniform(0.5, 1))},
    )


def any_bank_rule(rng):
    return pick(
        rng,
        {"name": "CashBuffer", "buffer": rng.uniform(0, 10)},
        {"name": "Late"},
        {"name": "Erratic"},
        {"name": "Shut", "first": int(rng.integers(1, 6)), "steps": int(rng.integers(1, 8))},
        {"name": "Supervised", "share": rng.uniform(0, 0.05)},
    )


def any_event(rng, config):
    """It may reach every bank, take several steps, or come at the same time as another."""
    kind = pick(rng, None, None, None, None, "outflow", "suspension", "loan_loss")
    event = sized_either_way(rng, random_event(rng, config["banks"], kind), config["banks"])
    if rng.random() < 0.3:
        event.pop("bank", None)
    if event["kind"] == "outflow":
        event["steps"] = pick(rng, 1, 1, 2, 5)
    if event["kind"] == "price_shock" and "markets" in config:
        event["market"] = pick(rng, None, *config["markets"])
    if config["events"] and rng.random() < 0.5:
        event = time_of(pick(rng, *config["events"])) | without(event, "step", "when")
    return event


def without_refused_events(config):
    """An event can be too large for a bank, alone or with the others."""
    if is_accepted(config):
        return config
    kept = config | {"events": []}
    load_config(kept, rules=rules)
    for event in config["events"]:
        if is_accepted(more := kept | {"events": [*kept["events"], event]}):
            kept = more
    return kept


def is_accepted(config):
    try:
        load_config(config, rules=rules)
    except InputError:
        return False
    return True


def names(config):
    return [bank["name"] for bank in config["banks"]]


def rule_names(config):
    parts = [part for bank in config["banks"] for part in (bank, bank["depositors"])]
    return {part["rule"]["name"] for part in parts if "rule" in part}


def loans(config):
    return config.get("interbank", [])


def closes(config):
    return config["resolution"].get("close") == "at_failure"


def herds(config):
    return any("herding" in bank["depositors"].get("network", {}) for bank in config["banks"])


def with_first_bank(config, **keys):
    first, *others = config["banks"]
    return config | {"banks": [first | keys, *others]}


def with_first_depositors(config, **keys):
    return with_first_bank(config, depositors=config["banks"][0]["depositors"] | keys)


def without_events(config, *kinds):
    return config | {"events": [event for event in config["events"] if event["kind"] not in kinds]}


def time_of(event):
    return {key: event[key] for key in ("step", "when") if key in event}
