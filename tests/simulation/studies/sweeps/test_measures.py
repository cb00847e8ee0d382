"""A user's own measures, as columns."""

from pathlib import Path

import pytest

from bankrun.simulation import Crowd, InputError, Sweep, load_config, run, sweep
from support import HOSTILE, as_json, refusal

CASH = "banks.0.cash"
VARY = {CASH: [40, 35, 30, 20, 10]}


def cash_left(model):
    return model.banks[0].books.cash


def test_a_measure_sees_its_own_run_and_gives_one_value_or_one_for_each_bank():
    measures = {
        "cash_left": cash_left,
        "own_equity": lambda model: [bank.books.equity for bank in model.banks],
        "said": lambda model: f"{HOSTILE},\n{model.config.banks[0].cash:g}",
        "nothing": lambda model: float("nan"),
    }
    rows = sweep("neighbours", {CASH: [5, 60]}, measures=measures).results
    assert rows.own_equity.tolist() == rows.equity.tolist()
    assert rows.nothing.isna().all()
    for cash, own in rows.groupby(CASH):
        assert set(own.cash_left) == {run("neighbours", {CASH: cash}).final.cash.iloc[0]}
        assert set(own.said) == {f"{HOSTILE},\\n{cash}"}


def test_text_that_looks_like_a_number_reads_back_as_it_was_given():
    given = {"code": ["007", "12"], "=version": ["1.1", "1.10"], "amount": [100, 10.0]}
    measures = {name: lambda model, own=own: own[model.config.seed] for name, own in given.items()}
    rows = sweep("svb-2021q4", {"seed": [0, 1]}, measures=measures).results
    assert rows[list(given)].to_dict("list") == given


def test_on_the_command_line_a_measure_is_a_function_of_the_rules_file():
    Path("mine.py").write_text(
        "def paid(model): ...\ndef cash_left(model):\n    return print(4) or 4"
    )
    command = "sweep", "svb-2021q4", f"--vary={CASH}=1,2", "--no-plots", "--out=out"
    assert "--rules FILE" in refusal(*command, "--measure=cash_left")
    command += ("--rules=mine.py",)
    assert "Did you mean 'cash_left'" in refusal(*command, "--measure=cash")
    assert "Rename the measure" in refusal(*command, "--measure=paid")
    assert "--static runs no agents" in refusal(*command, "--measure=cash_left", "--static")
    assert as_json(*command, "--measure=cash_left")["runs"] == 2
    assert Sweep("out").results.cash_left.tolist() == [4, 4]


def test_a_measure_that_raises_stops_the_sweep_which_resumes_once_it_is_mended():
    def cover(model):
        return 1 / int(cash_left(model))

    def mended(model):
        return cover(model) if int(cash_left(model)) else None

    words = r"(?s)run 3, the measure 'cover' failed.*test_measures.py, line.*ZeroDiv.*3 of 5 runs"
    with pytest.raises(InputError, match=words):
        sweep("svb-2021q4", VARY, measures=[cover], out="out")
    assert len(Sweep("out").results) == 3
    with pytest.raises(InputError, match="the measure 'cover' has changed"):
        sweep("svb-2021q4", VARY, measures={"cover": cash_left}, out="out", resume=True)
    reports = []
    options = {"measures": {"cover": mended}, "progress": lambda done, _: reports.append(done)}
    resumed = sweep("svb-2021q4", VARY, **options, out="out", resume=True)
    assert (reports[0], reports[-1]) == (3, 5)
    assert resumed.results.equals(sweep("svb-2021q4", VARY, **options).results)


@pytest.mark.parametrize(("value", "words"), [([1, 2], "gave 2 values"), ({}, "gave a dict")])
def test_a_measure_that_fits_no_column_is_told_what_to_return(value, words):
    with pytest.raises(InputError, match=f"{words}. Return a number"):
        sweep("svb-2021q4", VARY, measures={"odd": lambda model: value})


def test_each_run_of_a_crowd_rule_has_its_own_measures_and_path():
    class Dozy(Crowd):
        chance: float = 0.05

        def step(self):
            self.withdraw(self.balance * (self.worried & (self.draw() < self.chance)))

        @property
        def at_rest(self):
            return ~self.worried

    config = load_config("svb-2021q4", {"banks.0.depositors.rule": Dozy})
    points = [{"banks.0.depositors.rule.chance": chance} for chance in (0.05, 0.5)]
    measures = {"cash_left": cash_left, "price": lambda model: model.market.price}
    done = sweep(config, points=points, measures=measures, replications=2, paths=True)
    for row in done.results.itertuples():
        alone = run(config, points[row.point] | {"seed": row.seed}).steps
        assert (row.cash_left, row.price) == (alone.cash.iloc[-1], alone.price.iloc[-1])
        assert done.paths[done.paths.run == row.run].equity.tolist() == alone.equity.tolist()


def test_progress_can_be_shown_as_a_bar(capsys):
    sweep("svb-2021q4", VARY, static=True, progress=True)
    assert "5/5" in capsys.readouterr().err
