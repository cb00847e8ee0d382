"""Random banks, markets and events, as config data. Each function takes a `random.Random`."""

from itertools import permutations


def bank(rng, name="A"):
    """Assets of about 100, and a threshold near enough to its leverage for anything to happen."""
    sizes = {"cash": 8, "afs": 18, "htm": 50, "nonmarketable": 60}
    keys = {key: rng.uniform(1, most) * (rng.random() > 0.08) for key, most in sizes.items()}
    keys["nonmarketable"] += 5
    leverage = rng.uniform(4, 10)
    owed, runnable = sum(keys.values()) * (1 - 1 / leverage), rng.uniform(0.4, 1)
    threshold = leverage * rng.uniform(0.75, 1.3)
    depositors = rng.choice(
        [
            {"count": 1},
            {"count": 2},
            {"count": 3, "awake": 0},
            {"thresholds": [threshold * rng.uniform(0.9, 1.4) for _ in range(4)]},
        ]
    )
    if rng.random() < 0.5:
        keys["hidden_loss"] = keys["htm"] * rng.uniform(0, 0.2)
    return keys | {
        "name": name,
        "insured": owed * (1 - runnable),
        "uninsured": owed * runnable,
        "max_leverage": threshold,
        "htm_recovery": rng.choice([1, rng.uniform(0.8, 1), rng.uniform(0.8, 1)]),
        "franchise": rng.choice([0, 0, rng.uniform(0, 0.05), rng.uniform(0, 0.25)]),
        "depositors": depositors,
    }


def market(rng, banks=1):
    return {
        "impact": rng.choice(["linear", "exponential"]),
        "price": rng.uniform(0.93, 0.97),
        "slope": rng.uniform(0, 0.004 / banks) * (rng.random() > 0.1),
        "duration": rng.uniform(2, 6),
    }


EVENTS = {
    "rumour": lambda rng: {"kind": "rumour", "amount": rng.uniform(0, 40)},
    "outflow": lambda rng: {
        "kind": "outflow",
        "amount": rng.uniform(0, 40),
        "steps": rng.choice([1, 1, 3]),
    },
    "loan_loss": lambda rng: {"kind": "loan_loss", "amount": rng.uniform(0, 20)},
    "threshold_shift": lambda rng: {"kind": "threshold_shift", "change": rng.uniform(-0.2, 0.4)},
    "write_down": lambda rng: {"kind": "recognition", "amount": rng.uniform(0, 8)},
    "recognition": lambda rng: {"kind": "recognition"},
    "guarantee": lambda rng: {"kind": "guarantee", "share": min(rng.uniform(0, 1.2), 1)},
    "injection": lambda rng: {"kind": "injection", "amount": rng.uniform(0, 10)},
    "suspension": lambda rng: {"kind": "suspension", "steps": rng.randint(1, 4)},
    "line_at_par": lambda rng: line(rng, valuation="par"),
    "line_at_market": lambda rng: line(rng, valuation="market"),
    "line_on_loans": lambda rng: line(rng, collateral="loans"),
    "price_shock": lambda rng: {"kind": "price_shock", "fall": rng.uniform(0, 0.15)},
    "rate_rise": lambda rng: {"kind": "rate_shock", "change": rng.uniform(0, 0.03)},
    "rate_cut": lambda rng: {"kind": "rate_shock", "change": rng.uniform(-0.03, 0)},
}
LIMITS = {
    "rumour": ("amount", "uninsured"),
    "outflow": ("amount", "uninsured"),
    "loan_loss": ("amount", "nonmarketable"),
    "write_down": ("amount", "htm"),
    "line_on_loans": ("limit", "nonmarketable"),
}
"""A config is refused if these events ask for more than the bank has."""


def line(rng, **keys):
    return {"kind": "facility", "limit": rng.uniform(0, rng.choice([15, 70]))} | keys


def config(rng, events, banks=1):
    """Banks in one market, and events with these names, in order and a few steps apart."""
    sheets = [bank(rng, name) for name in "ABCD"[:banks]]
    timed, step, room = [], 0, 0.005  # a cut of so much cannot lift a price of 0.97 above 1
    for name in events:
        step += rng.choice([0, 1, 1, 3])
        event = EVENTS[name](rng) | {"step": step}
        if not event["kind"].endswith("_shock") and rng.random() < 0.6:
            event["bank"] = rng.choice(sheets)["name"]
        hit = [sheet for sheet in sheets if event.get("bank") in (None, sheet["name"])]
        if name in LIMITS:
            key, limit = LIMITS[name]
            most = 0.999 * min(sheet[limit] for sheet in hit) / events.count(name)
            event[key] = min(event[key], most)
        if event["kind"] == "rate_shock":
            event["change"] = max(event["change"], -room)
            room += event["change"]
        timed.append(event)
    run = {"speed": rng.choice([0.3, 0.7, 1]), "max_steps": step + 8, "crowd": rng.random() < 0.5}
    return {"market": market(rng, banks), "banks": sheets, "events": timed, "run": run}


def with_options(rng, data):
    """The same config, perhaps with several markets, an order book or depositors in turn."""
    if rng.random() < 0.5:
        data["markets"] = {name: market(rng, len(data["banks"])) for name in "xy"}
        data["market"] = {}
        for sheet in data["banks"]:
            share = rng.random()
            sheet["portfolio"] = {"x": share, "y": 1 - share}
        for event in data["events"]:
            if event["kind"] == "price_shock":
                event["market"] = rng.choice(["x", "y", None])
    data["market"]["settlement"] = rng.choice(["pooled", "order_book"])
    for sheet in data["banks"]:
        sheet["depositors"]["order"] = rng.choice(["together", "most_cautious_first"])
    return data


def with_creditors(rng, data, close):
    """The same config with ranks of creditors, loans between its banks, and events as shares."""
    sheets = data["banks"]
    priority = rng.choice(["depositors_first", "insured_first", "equal"])
    data["resolution"] = {"close": close, "priority": priority}
    if close == "at_failure":
        data["market"].pop("settlement", None)
    data["interbank"], others = [], {s["name"]: s["nonmarketable"] for s in sheets}
    for sheet in sheets:
        sheet["loan_recovery"] = rng.choice([1, rng.uniform(0.7, 1), rng.random() ** 3])
        sheet["secured_debt"] = sheet["insured"] * rng.choice([0, rng.uniform(0, 0.3), 0.3])
        sheet["unsecured_debt"] = sheet["insured"] * rng.uniform(0, 0.1) * rng.randint(0, 1)
    for lender, borrower in permutations(sheets, 2):
        if rng.random() < 0.7:
            most = 0.6 * min(lender["nonmarketable"], borrower["insured"]) / (len(sheets) - 1)
            loan = {"lender": lender["name"], "borrower": borrower["name"]}
            data["interbank"].append(loan | {"amount": (amount := rng.uniform(0.3, 1) * most)})
            others[lender["name"]] -= amount
    for event in data["events"]:
        hit = [sheet for sheet in sheets if event.get("bank") in (None, sheet["name"])]
        if event["kind"] == "loan_loss":
            event["amount"] *= min(others[s["name"]] / s["nonmarketable"] for s in hit)
            whole = min(others[sheet["name"]] for sheet in hit)
        else:
            whole = min(sheet["uninsured"] for sheet in hit)
        if event["kind"] in ("rumour", "outflow", "loan_loss", "injection") and rng.random() < 0.5:
            event["share"] = min(event.pop("amount") / whole, 1)
    return data


def in_a_panic(data):
    """The same config from a panic start, with every depositor awake and none waiting a turn."""
    for sheet in data["banks"]:
        sheet["depositors"] |= {"awake": 1, "order": "together"}
    data["run"]["start"] = "panic"
    return data


def as_point(config):
    """A sweep may vary the keys under `run` and under each bank, but not those as a whole."""
    point = {key: config[key] for key in config if key not in ("run", "banks")}
    point |= {f"run.{key}": value for key, value in config["run"].items() if key != "crowd"}
    for bank in config["banks"]:
        keys = {"hidden_loss": 0} | bank
        point |= {f"banks.{bank['name']}.{key}": keys[key] for key in keys if key != "name"}
    return point
