"""What the pages are made of, without a browser."""

import base64
import itertools
import json
import math
import re
from pathlib import Path

import pytest
import yaml

from bankrun.simulation import load_config, run
from bankrun.simulation.errors import InputError
from bankrun.simulation.teaching.dashboard.control_types import ShownBank, Slider
from bankrun.simulation.teaching.dashboard.controls import SLIDERS, controls_of
from bankrun.simulation.teaching.dashboard.interventions import INTERVENTIONS
from bankrun.simulation.teaching.dashboard.replies import Request, reply
from bankrun.simulation.teaching.dashboard.settings import Change, with_changes
from bankrun.simulation.views.pages import page
from bankrun.simulation.views.pages.replay_data import replay_data
from support import SHEET_KEYS, SVB_2021Q4, one_bank

OUTFLOW = [{"step": 1, "kind": "outflow", "amount": 42}]
NAMES = "svb-2021q4", "herding", "large-accounts", "svb-march-2023"
CONFIGS = {name: load_config(name) for name in NAMES}


def with_sliders(config, **values):
    changes = [{"knob": knob, "bank": "SVB", "value": value} for knob, value in values.items()]
    return reply(CONFIGS, Request(config=config, changes=changes))


def test_every_slider_reads_back_as_it_was_set_and_keeps_the_totals():
    values = dict(zip(SLIDERS, (8, 0.001, 50, 10, 70, 5, 0.9, 30, 1.5, 80), strict=True))
    answer = with_sliders("svb-2021q4", **values)
    assert {knob["name"]: knob["value"] for knob in answer["knobs"] if "min" in knob} == values
    [bank] = yaml.safe_load(answer["yaml"])["banks"]
    assert (bank["afs"], bank["htm"], bank["hidden_loss"]) == (64.5, 64.5, 6.45)
    assert bank["htm_recovery"] == 0.95
    assert (bank["insured"], bank["uninsured"]) == pytest.approx((0.3 * 188.9, 0.7 * 188.9))


def test_a_bank_can_be_closed_at_failure_with_loans_that_fetch_less():
    answer = with_sliders("svb-march-2023", close="At failure", loan_recovery=80)
    [bank] = answer["film"]["banks"]
    assert answer["film"]["steps"][-1] == 7
    # Equity is -0.974, and the loans of 78.505 fall short by a fifth.
    lost = sum(creditor["lost"][-1] for creditor in bank["creditors"])
    assert lost == pytest.approx(0.974 + 78.505 / 5, abs=1e-3)
    with pytest.raises(InputError, match=r"Closing.*At failure"):
        with_sliders("svb-march-2023", close="At falure")


def test_closing_several_banks_takes_an_order_book_even_after_a_pool_was_chosen():
    change = {"knob": "close", "bank": "Aspen", "value": "At failure"}
    request = Request(config="n", settlement="pooled", changes=[change])
    answer = reply({"n": load_config("neighbours")}, request)
    assert (answer["settlement"], answer["canPool"]) == ("order_book", False)


def test_a_config_that_closes_at_failure_can_be_pooled_once_it_no_longer_does():
    configs = {"n": load_config("neighbours", {"resolution.close": "at_failure"})}
    change = {"knob": "close", "bank": "Aspen", "value": "After the run"}
    answer = reply(configs, Request(config="n", settlement="pooled", changes=[change]))
    assert (answer["settlement"], answer["canPool"]) == ("pooled", True)


def test_the_threshold_slider_moves_mixed_thresholds_in_proportion():
    drawn, listed = (
        yaml.safe_load(with_sliders(name, threshold=15)["yaml"])["banks"][0]["depositors"][
            "thresholds"
        ]
        for name in ("herding", "large-accounts")
    )
    assert (drawn["low"], drawn["high"], listed[0]) == (14, 20, 12)


def test_sliders_that_need_a_watching_depositor_say_so_until_a_rumour_wakes_one():
    def idle(**values):
        controls = with_sliders("svb-march-2023", **values)["knobs"]
        return {c["name"]: c["disabled"] for c in controls if "no effect" in c["label"]}

    assert idle() == {"threshold": True, "speed": True}
    assert idle(rumour=5) == {}


def test_no_intervention_changes_the_past():
    plain = with_sliders("svb-2021q4")
    for offer in plain["interventions"]:
        added = {"name": offer["name"], "step": 4, "bank": "SVB", "value": str(offer["value"])}
        answer = reply(CONFIGS, Request(config="svb-2021q4", interventions=[added]))
        [before], [after] = plain["film"]["banks"], answer["film"]["banks"]
        assert after["books"]["withdrawals"][:4] == before["books"]["withdrawals"][:4]
        assert after["books"]["withdrawals"] != before["books"]["withdrawals"]
        assert answer["film"]["sentences"][4].startswith("News:")
    assert len(plain["interventions"]) == len(INTERVENTIONS)


def test_the_rates_slider_hides_a_loss_in_the_htm_book():
    [bank] = with_sliders("svb-2021q4", rates=2)["film"]["banks"]
    price = math.exp(-5 * 0.02)
    assert bank["books"]["equity"][0] == pytest.approx(25.1 - 27 * (1 - price))
    assert bank["books"]["hidden_loss"][0] == pytest.approx(102 * (1 - price))


def test_a_smaller_htm_book_keeps_the_market_value_of_the_securities():
    [bank] = yaml.safe_load(with_sliders("svb-march-2023", htm=25)["yaml"])["banks"]
    assert bank["afs"] == pytest.approx(3 * bank["htm"])
    assert bank["afs"] + bank["htm"] - bank["hidden_loss"] == pytest.approx(25.976 + 76.168)
    assert bank["hidden_loss"] / bank["htm"] == pytest.approx(15.159 / 91.327)


def test_a_smaller_first_outflow_stops_short_of_the_htm_book():
    def sold_on_the_first_day(amount):
        [bank] = with_sliders("svb-march-2023", outflow=amount)["film"]["banks"]
        return next(row["model"] for row in bank["observed"] if row["quantity"] == "sold")

    assert sold_on_the_first_day(39) < 25.976 < sold_on_the_first_day(39.1)


def test_a_line_against_loans_comes_before_the_next_outflow_and_its_least_is_found():
    configs = {"mine": load_config("svb-march-2023", {"events": OUTFLOW, "observed": []})}
    asked = {"name": "facility_loans", "step": 1, "bank": "SVB"}
    answer = reply(configs, Request(config="mine", least=asked | {"aim": "keep-htm"}))
    assert answer["value"] == pytest.approx(42 - 39.025, abs=0.01)
    added = asked | {"value": "30"}
    [bank] = reply(configs, Request(config="mine", interventions=[added]))["film"]["banks"]
    paid = {block["name"]: block["amounts"][-1] for block in bank["payments"]}
    assert paid == pytest.approx({"Cash": 13.218, "Borrowed": 42 - 13.218})


def test_an_intervention_follows_a_rumour_whatever_outflow_is_listed_at_another_bank():
    """The rumour's 30 take all the cash and AfS, and book a hidden 12 against equity of 10."""
    sheet = {"cash": 5, "afs": 20, "htm": 40, "hidden_loss": 12, "nonmarketable": 35}
    sheet |= {"insured": 30, "uninsured": 60, "max_leverage": 30}
    events = [
        {"step": 1, "kind": "outflow", "bank": "B", "amount": 1},
        {"step": 1, "kind": "rumour", "bank": "A", "amount": 30},
    ]
    configs = {"two": load_config({"banks": [sheet | {"name": n} for n in "AB"], "events": events})}
    acts = [
        {"name": "facility_loans", "step": 1, "bank": "A", "value": "30"},
        {"name": "injection", "step": 1, "bank": "B", "value": "2"},
    ]
    answer = reply(configs, Request(config="two", interventions=acts, bank="A"))
    assert [bank["final"]["solvent"] for bank in answer["film"]["banks"]] == [False, True]
    assert answer["inForce"] == [
        "Step 1: Lend on loans at A, limit 30",
        "Step 1: Inject capital at B, amount 2",
    ]


def test_each_market_of_a_bank_has_a_slider_and_a_price():
    markets = {"U.S. bills": {"slope": 1e-4}, "unheld": {}, "mortgages": {"slope": 1e-3}}
    bank = SVB_2021Q4 | {"name": "SVB", "portfolio": {"U.S. bills": 0.25, "mortgages": 0.75}}
    configs = {"mine": load_config({"markets": markets, "banks": [bank]})}
    changes = [{"knob": "slope.0", "bank": "SVB", "value": 0.002}]
    answer = reply(configs, Request(config="mine", changes=changes))
    slopes = {k["label"]: k["value"] for k in answer["knobs"] if k["name"].startswith("slope")}
    assert slopes == {"Impact: U.S. bills": 0.002, "Impact: mortgages": 0.001}
    sold = answer["film"]["banks"][0]["final"]["sold"]
    prices = [market["price"][-1] for market in answer["film"]["markets"]]
    assert prices == pytest.approx([1 - 0.002 * sold / 4, 1, 1 - 0.001 * sold * 3 / 4], abs=1e-6)


def test_an_intervention_can_wait_for_a_milestone():
    added = {"name": "injection", "step": "cash_gone", "bank": "SVB", "value": "1"}
    [bank] = reply(CONFIGS, Request(config="svb-2021q4", interventions=[added]))["film"]["banks"]
    steps = {mark["label"]: mark["step"] for mark in bank["marks"]}
    assert steps["new capital"] == steps["cash gone"] + 1


@pytest.mark.parametrize(
    ("name", "aim", "value", "words"),
    [
        ("injection", "survive", 4.6558, "just enough"),
        ("injection", "keep-htm", 4.9292, "just enough"),
        ("facility_par", "survive", None, "no amount is enough"),
    ],
)
def test_the_least_amount_is_that_of_an_independent_solver(name, aim, value, words):
    asked = {"name": name, "step": 0, "bank": "SVB", "aim": aim}
    answer = reply({"q1": load_config("svb-2022q1")}, Request(config="q1", least=asked))
    assert answer["value"] == pytest.approx(value, abs=0.002)
    assert words in answer["words"]


RULES = """from bankrun.simulation import Bank

class Early(Bank):
    amount: float = 1.0

    def step(self):
        super().step()
        if self.model.steps == 1:
            self.sell(100 / self.amount)
"""


def test_a_rule_of_your_own_is_offered_with_a_slider_and_its_errors_point_at_its_line():
    def ask(amount):
        values = {"bank_rule": "Early", "bank_rule.amount": amount}
        changes = [{"knob": knob, "bank": "SVB", "value": each} for knob, each in values.items()]
        return reply(configs, Request(config="svb", changes=changes))

    Path("mine.py").write_text(RULES)
    configs = {"svb": load_config("svb-2021q4", rules="mine.py")}
    answer = ask(10)
    knobs = {knob["name"]: knob for knob in answer["knobs"]}
    assert knobs["bank_rule"]["options"][-1] == knobs["bank_rule"]["value"] == "Early"
    assert answer["film"]["banks"][0]["books"]["sold"][1] == pytest.approx(10, rel=0.01)
    with pytest.raises(InputError, match=r"mine.py, line 9: self.sell.*\nZeroDivisionError"):
        ask(0)
    with pytest.raises(InputError, match="the code of 'Early' is missing"):
        opened(answer["yaml"].encode())


CROWDS = """from bankrun.simulation import Crowd

class Steady(Crowd):
    share: float = 0.05

    def step(self):
        self.withdraw(self.share * self.balance * self.worried)

class Muddled(Crowd):
    def step(self):
        if self.worried:
            self.withdraw(self.balance)
"""


def test_a_crowd_rule_is_offered_with_its_slider_and_its_natural_mistake_is_explained():
    def ask(values):
        changes = [{"knob": knob, "bank": "SVB", "value": each} for knob, each in values.items()]
        return reply(configs, Request(config="svb", changes=changes))

    Path("mine.py").write_text(CROWDS)
    configs = {"svb": load_config("svb-2021q4", rules="mine.py")}
    answer = ask({"depositor_rule": "Steady", "depositor_rule.share": 0.1})
    controls = {each["name"]: each for each in answer["knobs"]}
    assert {"Steady", "Muddled"} <= {*controls["depositor_rule"]["options"]}
    assert controls["depositor_rule.share"]["value"] == 0.1
    # A tenth of 164 leaves, then a tenth of the rest, which takes leverage below the threshold.
    [bank] = answer["film"]["banks"]
    assert bank["books"]["withdrawals"][:3] == pytest.approx([0, 16.4, 31.16])
    assert bank["final"]["withdrawals"] == pytest.approx(31.16)
    assert "which those who remain accept" in answer["film"]["sentences"][-1]
    with pytest.raises(InputError, match=r"(?s)mine.py, line 11: if self.worried.*array"):
        ask({"depositor_rule": "Muddled"})


def opened(content, name="mine.yaml"):
    return reply(CONFIGS, Request(config=name, file=base64.b64encode(content).decode()))


def test_a_file_from_the_browser_runs_as_it_would_from_disk():
    text = json.dumps(one_bank(SVB_2021Q4 | {"name": "Crédit"}), ensure_ascii=False)
    Path("mine.json").write_text(text, "cp1252")
    answer = opened(Path("mine.json").read_bytes(), "mine.json")
    final = run("mine.json").summary["banks"][0]["final"]
    assert answer["film"]["banks"][0]["final"] == pytest.approx(final)
    assert (answer["film"]["banks"][0]["name"], answer["file"]) == ("Crédit", "mine.yaml")


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (one_bank(depositors={"network": {"kind": "edges", "edges": "e.csv"}}), "another file"),
        (one_bank(depositors={"count": 10**6}), "depositors: 1,000,000 is past the limit"),
        (one_bank(max_steps=10**6), "max_steps: 1,000,000 is past the limit"),
        (one_bank(SVB_2021Q4 | {"cash": -1}), r"mine.yaml, line \d+: banks.0.cash"),
        ("svb-2021q4", "this is not a config"),
    ],
)
def test_a_file_from_the_browser_reads_no_other_and_is_kept_small(config, words):
    Path("e.csv").write_text("0,1")
    with pytest.raises(InputError, match=words):
        opened(yaml.safe_dump(config).encode())


def test_a_typed_sheet_runs_alike_in_any_unit():
    def withdrawals(scale):
        sheet = with_sliders("svb-2021q4")["sheet"]
        sheet |= {key: scale * sheet[key] for key in SHEET_KEYS[:6]}
        answer = reply(CONFIGS, Request(config="SVB", sheet=sheet))
        return answer["film"]["banks"][0]["final"]["withdrawals"] / scale

    assert withdrawals(1e6) == pytest.approx(withdrawals(1))
    assert withdrawals(1) > 25.75  # the gap at the opening, which sales can only widen


def test_a_long_run_of_many_banks_is_thinned_to_fit_and_keeps_its_milestones(monkeypatch):
    banks = [{"name": f"Bank {n}", **SVB_2021Q4, "max_leverage": 4 + n / 9} for n in range(8)]
    config = {"market": {"slope": 5e-5}, "banks": banks}
    result = run(config, {"run.speed": 0.03, "run.max_steps": 150, "banks.*.depositors.count": 1})
    monkeypatch.setattr(page, "MAX_BYTES", 240_000)
    html = result.replay()
    assert len(html.encode()) < 240_000 < len(page.script_json(replay_data(result)))
    steps = json.loads(re.search(r'"application/json">(.*?)</script>', html)[1])["film"]["steps"]
    reached = {step for bank in result.summary["banks"] for step in bank["milestones"].values()}
    assert len(reached) > 10
    assert reached - {None} | {0, 150} <= set(steps)


def test_each_outflow_has_a_slider_so_that_one_day_can_be_asked_about():
    answer = with_sliders("svb-march-2023", **{"outflow.2": 0})
    outflows = {c["label"]: c["value"] for c in answer["knobs"] if "outflow" in c["name"]}
    assert outflows == {"Outflow: 9 March 2023": 42, "Outflow: 10 March, expected": 0}
    [bank] = answer["film"]["banks"]
    assert bank["final"]["withdrawals"] == pytest.approx(42)
    assert [row["observed"] for row in bank["observed"] if row["is_expected"]] == [142]


def set_to(config, *moves):
    return with_changes(config, [Change(knob=k, bank=bank, value=x) for k, bank, x in moves])


def slider_moves(config):
    """For each slider of the first two banks, a move part of the way along, and one back."""
    for index, bank in enumerate(config.banks[:2]):
        shown = ShownBank(config, index)
        for name, control in controls_of(shown).items():
            if isinstance(control, Slider) and not (index and control.is_shared):
                stands = control.position(shown, shown)
                value = 90 if name == "uninsured" else 0.77 * stands["min"] + 0.23 * stands["max"]
                yield (name, bank.name, value), (name, bank.name, stands["value"])


@pytest.mark.parametrize("name", ["svb-2022q1", "svb-march-2023", "third-bank", "cash-buffer"])
def test_every_pair_of_sliders_gives_one_config_whichever_way_it_was_reached(name):
    config = load_config(name)
    for (first, back), (second, _) in itertools.combinations(slider_moves(config), 2):
        both, link = set_to(config, first, second)
        assert set_to(config, second, first) == with_changes(config, link) == (both, link)
        assert set_to(config, first, second, back) == set_to(config, second)
        assert len(link) == 2


@pytest.mark.parametrize("name", ["interbank", "svb-2021q4", "svb-march-2023"])
def test_the_top_of_every_slider_is_a_value_that_the_config_accepts(name):
    shown = ShownBank(load_config(name), 0)
    for knob, control in controls_of(shown).items():
        if isinstance(control, Slider) and control.read(shown) is not None:
            top = control.position(shown, shown)["max"]
            moved = Change(knob=knob, bank=shown.bank.name, value=top)
            changed = ShownBank(with_changes(shown.config, [moved])[0], 0)
            assert controls_of(changed)[knob].position(shown, changed)["value"] == top


def test_a_slider_that_all_banks_share_has_its_last_value_whichever_bank_is_shown():
    config, _ = set_to(load_config("neighbours"), ("speed", "Cedar", 0.9), ("speed", "Aspen", 0.5))
    assert config.run.speed == 0.5


def test_settings_that_are_possible_only_together_are_taken_together():
    answer = with_sliders("svb-march-2023", outflow=90, uninsured=100)
    assert answer["film"]["banks"][0]["final"]["withdrawals"] == pytest.approx(190)


def test_a_typed_number_is_shown_with_all_its_digits():
    [first, *_] = with_sliders("svb-march-2023", outflow=39.025)["knobs"]
    assert first["value"] == 39.025


def test_only_rules_that_can_be_tried_are_offered():
    lists = {k["name"]: k.get("options") for k in with_sliders("svb-2021q4")["knobs"]}
    assert lists["depositor_rule"] == ["", "NoisySignal", "OneAtATime", "SuddenExit"]
    assert lists["bank_rule"] == ["", "CashBuffer"]


def acting(config, *acts, **more):
    made = [{"name": name, "step": step, "bank": "SVB", "value": x} for name, step, x in acts]
    return reply(CONFIGS, Request(config=config, interventions=made, **more))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"uninsured": 120}, "Uninsured, %: 120 is out of range. Use 0 to 100."),
        ({"rumour": 180, "speed": 0.5, "uninsured": 50}, "Uninsured, %: SVB has only 94.45"),
        ({"speed": 2}, "Run speed: '2.0' is out of range."),
    ],
)
def test_a_message_names_the_slider_that_was_moved_last(values, words):
    with pytest.raises(InputError, match=f"^{words}"):
        with_sliders("svb-2021q4", **values)


def test_a_cure_names_no_key_of_the_config():
    with pytest.raises(InputError, match=r"^Rate rise, %: .* Use a smaller cut\.$"):
        with_sliders("svb-2021q4", rates=-1)
    with pytest.raises(InputError, match=r"only 62 of loans\. Use no more"):
        acting("svb-2021q4", ("facility_loans", 1, "63"))
    # Alder owes 140, of which 6 is to Beech: at most 95.7% can be uninsured deposits.
    with pytest.raises(InputError, match=r"^Uninsured, %: .* other debts\. Use 95 or less\.$"):
        set_to(load_config("interbank"), ("uninsured", "Alder", 96))


def test_a_message_names_the_intervention_at_fault():
    with pytest.raises(InputError, match=r"^Inject capital, Amount: it is empty"):
        acting("svb-2021q4", ("injection", 1, ""))
    with pytest.raises(InputError, match=r"^Start a rumour, Amount: SVB has only 164"):
        acting("svb-2021q4", ("rumour", 1, "170"), ("injection", 2, "1"))


def test_the_interventions_in_force_are_listed_with_what_became_of_them():
    acts = ("injection", 2, "1.5"), ("guarantee", "fails", "1"), ("facility_par", 3, "0")
    assert acting("svb-2021q4", *acts)["inForce"] == [
        "Step 2: Inject capital, amount 1.5",
        "Never set off: Guarantee deposits, share 1",
        "Step 3: Lend on securities at par, limit 0 (no effect)",
    ]


@pytest.mark.parametrize(
    ("name", "step"), [("guarantee", 4), ("injection", 9), ("facility_loans", 1)]
)
def test_acting_on_the_least_amount_saves_the_bank_and_the_answer_says_what_it_cancels(name, step):
    answer = acting(
        "svb-march-2023", least={"name": name, "step": step, "bank": "SVB", "aim": "survive"}
    )
    # Where the search finds nothing, the most that can be typed must fail too: loans of 78.505.
    film = acting("svb-march-2023", (name, step, str(answer["value"] or 78.505)))["film"]
    final = film["banks"][0]["final"]
    assert (final["solvent"] and not final["unpaid"]) == ("no amount" not in answer["words"])
    assert ("never happens" in answer["words"]) == (final["withdrawals"] < 141.99)
    assert ("never happens" in answer["words"]) == (name == "guarantee")
