"""Banks with no market, loan or milestone in common cannot affect each other."""

from laws.configs import (
    RANDOM_RULES,
    any_config,
    closes,
    loans,
    names,
    rule_names,
    without,
    without_refused_events,
)
from laws.trials import assert_same_course, for_random_configs, simulate

IDLE_BANK = {
    "name": "Idle",
    **{"cash": 10, "afs": 0, "htm": 0, "nonmarketable": 0, "insured": 5, "uninsured": 0},
    "max_leverage": 9,
    "portfolio": {"idle": 1},
    "depositors": {"count": 1},
}


@for_random_configs(18)
def test_banks_fare_as_they_would_without_the_strangers_beside_them(config, rng):
    home = kept_apart(config, "home ")
    strangers = kept_apart(any_config(config["seed"], 0), "far ")
    both = without_refused_events(joined(*rng.permutation([home, strangers])) | run_of(home))
    alone = home | {"events": [event for event in both["events"] if reaches(event, home)]}
    if len(home["banks"]) == 1 and rule_names(home) & RANDOM_RULES:
        # A lone bank's random stream is not the one that it has among others.
        alone = with_idle_bank(alone)
    assert_same_course(simulate(alone), simulate(both), names(home))


def kept_apart(config, prefix):
    """The config with names of its own, in which a milestone concerns only its own banks."""
    markets = config.get("markets") or {"a": without(config["market"], "settlement")}
    settlement = config["market"]["settlement"]
    banks = [
        bank
        | {"name": prefix + bank["name"]}
        | {"portfolio": prefixed(bank.get("portfolio", {"a": 1}), prefix)}
        for bank in config["banks"]
    ]
    events = [renamed(event, prefix, "bank", "market") for event in config["events"]]
    for event in events:
        if "when" in event:
            watched = event["when"]["bank"] or names(config)[0]
            event["when"] = event["when"] | {"bank": prefix + watched}
    return config | {
        "market": {"settlement": "order_book" if closes(config) else settlement},
        "markets": prefixed(markets, prefix),
        "banks": banks,
        "interbank": [renamed(loan, prefix, "lender", "borrower") for loan in loans(config)],
        "events": [event for event in events if "step" in event or target(event)],
    }


def joined(first, second):
    lists = {key: first[key] + second[key] for key in ("banks", "interbank", "events")}
    return lists | {"markets": first["markets"] | second["markets"]}


def run_of(config):
    return {key: config[key] for key in ("seed", "market", "resolution", "run")}


def with_idle_bank(config):
    """An event that names no bank then names the one that was there."""
    [name], markets = names(config), config["markets"] | {"idle": {"duration": 0}}
    events = [
        event if event["kind"].endswith("_shock") else event | {"bank": name}
        for event in config["events"]
    ]
    return config | {"banks": [*config["banks"], IDLE_BANK], "markets": markets, "events": events}


def reaches(event, config):
    return target(event) in {None, *names(config), *config["markets"]}


def target(event):
    return event.get("bank") or event.get("market")


def prefixed(mapping, prefix):
    return {prefix + name: value for name, value in mapping.items()}


def renamed(data, prefix, *keys):
    return data | {key: prefix + data[key] for key in keys if data.get(key)}
