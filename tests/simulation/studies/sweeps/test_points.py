"""Design points, however they are given, and the columns that a sweep of them adds."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from bankrun.simulation import Crowd, InputError, Sweep, load_config, plot_sweep, run, sweep
from bankrun.simulation.studies.sweeps.points import read_points
from support import as_json, invoke, one_bank, refusal

SLOPE, CASH = "market.slope", "banks.0.cash"
POINTS = [
    {SLOPE: 0.001, CASH: 20.5, "run.start": "calm"},
    {SLOPE: 0.0002, CASH: 31, "run.start": "panic"},
    {SLOPE: 0.0001234567890123457, CASH: 23, "run.start": "calm"},
]
MILESTONES = ["cash_gone", "htm_remarked", "insolvent", "illiquid"]


def test_each_point_is_one_run_in_order_and_equals_the_single_run():
    rows = sweep("svb-2021q4", points=POINTS).results
    assert rows[[*POINTS[0]]].to_dict("records") == POINTS
    alone = [run("svb-2021q4", point).final.withdrawals.item() for point in POINTS]
    assert rows.withdrawals.tolist() == alone


FRAME = pd.DataFrame(POINTS, index=[7, 3, 5])
SAVERS = {
    "index.csv": FRAME.to_csv,
    "german.csv": lambda name: FRAME.to_csv(name, sep=";", decimal=",", encoding="utf-8-sig"),
    "twice.csv": FRAME.reset_index().to_csv,
    "unicode.txt": lambda name: FRAME.to_csv(name, sep="\t", encoding="utf-16", index=False),
    "book.xlsx": FRAME.to_excel,
    "records.json": lambda name: Path(name).write_text(json.dumps(POINTS)),
    "turned.csv": lambda name: FRAME.T.to_csv(name, header=False),
}


@pytest.mark.parametrize("name", SAVERS)
def test_a_table_gives_the_same_points_however_it_was_saved(name):
    SAVERS[name](name)
    as_json("sweep", "svb-2021q4", "--points", name, "--static", "--no-plots", "--out", "out")
    assert Sweep("out").plan.points == POINTS


FORMS = {
    "NumPy": f"# {SLOPE} {CASH}\n1.000000000000000021e-03 2.0e+01\n2.0e-04 3.15e+01",
    "NumPy, commas": f"# {SLOPE},{CASH}\n0.001,20.000\n0.0002,31.500",
    "R": f'"{SLOPE}" "{CASH}"\n"1" 0.001 20\n"2" 2e-04 31.5',
    "R, tabs": f'"{SLOPE}"\t"{CASH}"\n"4"\t0.001\t20\n"9"\t2e-04\t31.5',
    "R, blanks": f'"","{SLOPE}","{CASH}","seed"\n"1",0.001,20,NA\n"2",2e-04,31.5,NA',
    "aligned": f"{SLOPE}  {CASH}\n0.001           20\n0.0002          31.5",
    "padded": f"# Our points\n# {SLOPE} {CASH}\n0.001   20    \n0.0002  31.5  ",
    "capitals": "Our points, June\n\nMarket.Slope, BANKS.0.CASH\n0.001,20\n0.0002,31.5",
    "units": f"{SLOPE} (bp),{CASH} ($m)\n10,20000\n2,31.5bn",
    "a row of units": f"{SLOPE},{CASH}\n,USD m\n0.001,20000\n0.0002,31500",
}


def test_rs_row_numbers_are_not_the_thousands_of_a_lone_column(write):
    done = sweep("svb-2021q4", points=write(f'"{CASH}"\n"1" 200\n"2" 310'), static=True)
    assert done.plan.points == [{CASH: 200}, {CASH: 310}]


def test_a_row_that_is_made_a_comment_is_not_run(write):
    with pytest.raises(InputError, match="row 3"):
        sweep("svb-2021q4", points=write(f"# {SLOPE} {CASH}\n0.001 20\n# 0.0002 31"), static=True)


def test_a_seed_in_json_keeps_every_digit(write):
    done = sweep("svb-2021q4", points=write('[{"seed": 12345678901234567891}]'), static=True)
    assert done.plan.points == [{"seed": 12345678901234567891}]


@pytest.mark.parametrize("form", FORMS)
def test_a_table_may_take_the_forms_of_a_table_of_banks(write, form):
    done = sweep("svb-2021q4", points=write(FORMS[form]), static=True)
    assert done.plan.points == [{SLOPE: 0.001, CASH: 20}, {SLOPE: 0.0002, CASH: 31.5}]


@pytest.mark.parametrize(
    "names", [["1.1", "1.10"], ["007", "NA"], ["b", "market"], ["[base]", "+5 cash"], ["5%", "1,5"]]
)
def test_a_name_is_text_whatever_it_looks_like(write, names):
    text = "name;run.start\n" + "".join(f"{name};calm\n" for name in names)
    assert sweep("svb-2021q4", points=write(text), static=True).results.name.tolist() == names


def test_keys_keep_their_order_since_a_later_one_may_refine_an_earlier(write):
    [point] = read_points(write(f"market,{SLOPE},name\n{{impact: linear}},0.001,thin")).points
    assert [*point] == ["market", SLOPE, "name"]


@pytest.mark.parametrize(("key", "value"), [("banks.0.rule", "B"), ("banks.0.rule.pays_in", "EUR")])
def test_a_first_point_is_not_taken_for_a_row_of_units(write, key, value):
    points = read_points(write(f"name,{key}\nm,{value}\nk,other")).points
    assert points == [{"name": "m", key: value}, {"name": "k", key: "other"}]


def test_names_within_a_key_keep_their_case(write):
    keys = ["banks.Cash.cash", "markets.+10y.slope", "banks[A].rule.Step", "events.0.step"]
    text = "BANKS.Cash.Cash,Markets.+10y.Slope,Banks[A].Rule.Step,Events.0.Step\n1,2,3,4"
    assert read_points(write(text)).points == [dict(zip(keys, [1, 2, 3, 4], strict=True))]


def test_points_that_run_down_the_rows_are_named_by_their_headings(write):
    points = read_points(write(f",A,B\n{SLOPE},0,0.5\n{CASH},20,30")).points
    assert points == [{"name": "A", SLOPE: 0, CASH: 20}, {"name": "B", SLOPE: 0.5, CASH: 30}]


def test_a_merged_cell_holds_for_each_of_its_rows():
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet()
    for row in (
        ["Our points"],
        [CASH, "run.start", "seed"],
        [20, "calm", 1],
        [None, "panic", 2],
        [30, None, 3],
    ):
        sheet.append(row)
    for cells in "A1:C1", "A3:A4", "B4:B5":
        sheet.merge_cells(cells)
    book.save("book.xlsx")
    points = [[*point.values()] for point in read_points("book.xlsx").points]
    assert points == [[20, "calm", 1], [20, "panic", 2], [30, "panic", 3]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1e-3 20\n2e-4 31", "no header of keys. Head each column with a config key"),
        ("banks.0.depositors.sizes\n[700 150 150]", "row 2: .*Put commas"),
        ("name,banks.0.depositors.count\na,10.000", "and 10000 if it is a thousands"),
        (f"{CASH},markt.slope\n20,0", "'markt.slope' is no config key.*Did you mean 'market'"),
        (f"{CASH},{CASH.upper()}\n1,2", "columns 1 and 2 are both headed"),
        (f"{CASH},seed\n1,000,2\n2,000,2", "row 2: It has 3 cells where the header has 2"),
        (f"{CASH},seed\n1,2\n#N/A,3", "row 3: #N/A is no value"),
        (f"{CASH};seed\n1;2\n1,200;3", r"row 3: '1,200' may have .* 1200 or 1\.2"),
    ],
)
def test_a_table_with_a_fault_or_two_readings_is_refused(write, text, words):
    with pytest.raises(InputError, match=words):
        sweep("svb-2021q4", points=write(text), static=True)


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("{};{}\n1.200m;2,5", ["1200m", 2.5]),
        ("{};{}\n1,200%;2,5", ["1.200%", 2.5]),
        ('{},{}\n"1,200m",2.5', ["1200m", 2.5]),
        ("{},{}\n$10,1.200m", ["$10", "1.200m"]),
    ],
)
def test_a_cell_keeps_its_unit_and_takes_the_decimal_mark_of_its_table(write, text, cells):
    [point] = read_points(write(text.format(CASH, SLOPE))).points
    assert [*point.values()] == cells


@pytest.mark.parametrize("frame", [FRAME, FRAME.reset_index(), FRAME.set_index([SLOPE])])
def test_a_dataframe_gives_its_rows_and_an_index_counts_only_if_it_is_a_key(frame):
    assert sweep("svb-2021q4", points=frame, static=True).plan.points == POINTS


def test_cells_may_have_units_or_hold_sections_and_a_blank_keeps_the_configs_value(caplog):
    rumour = '"[{kind: rumour, step: 1, amount: 90}]"'
    Path("points.csv").write_text(
        f"name,run.speed,{CASH},events,seed\nbase,,,,3\nrich,50%,23000m,{rumour},\n"
    )
    rows = sweep("svb-2021q4", points="points.csv").results
    assert rows.withdrawals.tolist() == pytest.approx([25.9987, 113.9089], abs=1e-4)
    assert "4 blank cells" in caplog.text
    assert (rows["run.speed"][1], rows[CASH][1], rows.seed.tolist()) == (0.5, 23, [3, 0])


def test_a_range_may_have_units():
    invoke(
        "sweep", "svb-2021q4", f"--vary={CASH}=500m:1.5bn:3", "--static", "--no-plots", "--out=o"
    )
    assert Sweep("o").plan.vary == {CASH: [0.5, 1, 1.5]}


def test_every_point_meets_every_value_of_a_grid_on_the_same_seeds():
    points = [{CASH: 20}, {CASH: 30}]
    done = sweep("svb-2021q4", {SLOPE: [0, 0.001]}, points=points, replications=2, static=True)
    assert done.results[["point", CASH, SLOPE, "seed"]].to_numpy().tolist() == [
        [point, cash, slope, seed]
        for point, cash in enumerate([20, 30])
        for slope in (0, 0.001)
        for seed in (0, 1)
    ]
    assert done.probabilities[CASH].tolist() == [20, 20, 30, 30]
    assert [axes.get_xlabel() for axes in plot_sweep(done).axes] == [
        "Cash (USD bn)",
        "Price impact",
    ]


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([*POINTS * 200, {"market.slop": 0}, *POINTS], r"point 600 .*Did you mean 'slope'"),
        (np.zeros((3, 2)), r"pd.DataFrame\(sample, columns=keys\)"),
        (pd.DataFrame(np.zeros((3, 2))), "name each value by its config key"),
        (pd.DataFrame([[1, 2]], columns=[CASH, CASH]), "two columns are named"),
        ({CASH: [1, 2]}, "For a grid, use vary="),
        ([], "holds no points"),
        ([{"seed": 1.5}], "seeds are whole numbers"),
    ],
)
def test_bad_points_are_refused_before_an_earlier_sweep_is_replaced(points, words):
    sweep("svb-2021q4", points=POINTS, static=True, out="out")
    with pytest.raises(InputError, match=words):
        sweep("svb-2021q4", points=points, out="out", overwrite=True)
    assert len(Sweep("out").results) == len(POINTS)


def test_an_unknown_heading_is_refused_with_the_files_name():
    Path("design.csv").write_text("market.slop\n0.001\n")
    message = refusal("sweep", "svb-2021q4", "--points", "design.csv")
    assert "design.csv" in message
    assert "Did you mean 'slope'" in message


def test_a_point_out_of_range_is_a_row_with_a_problem_and_a_warning(caplog):
    rows = sweep("svb-2021q4", points=[{SLOPE: 0.5}, {SLOPE: 0.0005}]).results
    assert rows.problem.notna().tolist() == [True, False]
    assert "1 of 2 runs gave no result" in caplog.text


def test_other_points_are_not_resumed():
    sweep("svb-2021q4", points=POINTS, static=True, out="out")
    with pytest.raises(InputError, match="'points' has changed"):
        sweep("svb-2021q4", points=POINTS[::-1], static=True, out="out", resume=True)


def test_a_milestone_is_the_first_step_at_which_the_books_show_it():
    points = [{"banks.0.max_leverage": each, SLOPE: 0.002} for each in (12, 7.5, 4)]
    points += [{"banks.0.htm_recovery": 0.5, "banks.0.max_leverage": 4}]
    rows = sweep(one_bank(), points=points).results
    for point, found in zip(points, rows[MILESTONES].to_numpy(), strict=True):
        steps = run(one_bank(), point).steps
        shown = steps.cash < 1e-9, steps.remarked > 0, ~steps.solvent, steps.stage == 4
        np.testing.assert_equal(found, [steps.step[each].min() for each in shown])
    assert rows[MILESTONES].notna().any().all()
    assert rows[MILESTONES].iloc[0].isna().all()


def test_each_column_says_whether_it_is_from_the_agents_or_the_static_solution():
    run_, solved = (sweep("svb-2021q4", points=POINTS, static=each) for each in (False, True))
    assert list(run_.sources) == list(run_.results)
    assert {run_.sources[name] for name in ("withdrawals", *MILESTONES)} == {"agents"}
    assert run_.sources["minimal_withdrawals"] == solved.sources["withdrawals"] == "static solution"
    assert "agents" not in solved.sources.values()


class AllOrNone(Crowd):
    chance: float = 0.5
    at_rest = True

    def step(self):
        self.withdraw(self.balance * (self.model.steps == 1) * (self.rng.random() < self.chance))


def test_a_rules_parameter_without_its_path_is_given_its_full_key():
    config = load_config("svb-2021q4", {"banks.0.depositors.rule": AllOrNone})
    with pytest.raises(InputError, match=r"Did you mean 'banks\.0\.depositors\.rule\.chance'"):
        sweep(config, points=[{"chance": 0.1}])


def test_a_setting_whose_seeds_end_differently_is_not_drawn_as_one_state():
    config = load_config("svb-2021q4", {"banks.0.depositors.rule": AllOrNone})
    points = [{"banks.0.depositors.rule.chance": chance} for chance in (0.0, 0.5, 1.0)]
    marks = plot_sweep(sweep(config, points=points, replications=8)).axes[0].collections
    [mixed] = [mark for mark in marks if mark.get_label() == "seeds end differently"]
    assert mixed.get_offsets()[:, 0].tolist() == [0.5]
    assert sum(len(mark.get_offsets()) for mark in marks) == 3


@pytest.mark.parametrize(
    ("measure", "cure"),
    [
        (lambda model: model.banks[0].books.equty, "equity"),
        (lambda model: model.banks[0].leverage, "books.leverage"),
    ],
)
def test_a_missing_attribute_is_given_the_nearest_name(measure, cure):
    with pytest.raises(InputError, match=f"Did you mean '{cure}'"):
        sweep("svb-2021q4", points=POINTS, measures={"mine": measure})
