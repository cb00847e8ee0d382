"""A sweep as curves with intervals, fit for a journal."""

import re
from pathlib import Path

import pytest
from matplotlib.text import Text
from scipy import stats

from bankrun.simulation import InputError, bare_figures, load_config, run, sweep
from bankrun.simulation.studies.sweeps.words import key_words
from bankrun.simulation.views.figures.canvas import png
from support import HOSTILE, invoke, refusal

AWAKE, WAKE = "banks.0.depositors.awake", "banks.0.depositors.network.wake_share"


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    vary = {WAKE: [0.5, 0.75], AWAKE: [0.6, 0.01, 0.15]}
    return sweep("word-of-mouth", vary, replications=8, out=tmp_path_factory.mktemp("s") / "out")


def test_the_intervals_are_wilsons_for_failure_and_students_for_an_amount(done):
    fails, amounts = done.curves(), done.curves("withdrawals")
    assert {0, 1} < set(fails["mean"])
    for place, (_, runs) in enumerate(done.results.groupby([WAKE, AWAKE], sort=False)):
        interval = stats.binomtest(runs.fails.sum(), 8).proportion_ci(method="wilson")
        assert fails.loc[place, ["low", "high"]].tolist() == pytest.approx(interval)
        mean, margin = runs.withdrawals.mean(), 2.364624 * runs.withdrawals.std() / 8**0.5
        expected = [8, mean, mean - margin, mean + margin]
        assert amounts.loc[place, "runs":].tolist() == pytest.approx(expected, rel=1e-5)


def test_each_value_of_the_shorter_key_has_a_curve_and_a_band(done):
    figure, table = done.plot_curves(), done.curves().sort_values(AWAKE)
    [axes] = figure.axes
    assert axes.get_xlabel() == "Share of depositors who watch"
    assert axes.get_ylabel() == "Probability of failure"
    assert [text.get_text() for text in figure.legends[0].texts] == ["0.5", "0.75"]
    for line, band, (_, rows) in zip(
        axes.lines, axes.collections, table.groupby(WAKE), strict=True
    ):
        assert line.get_xydata().tolist() == rows[[AWAKE, "mean"]].to_numpy().tolist()
        assert set(band.get_paths()[0].vertices[:, 1]) == {*rows.low, *rows.high}
    assert len(done.plot_curves(along=WAKE).axes[0].lines) == 3


def test_runs_with_no_result_or_no_value_are_not_counted():
    vary = {"market.slope": [0.0005, 0.5], "run.max_steps": [1, 1000]}
    done = sweep("svb-2021q4", vary, replications=2)
    assert done.curves("withdrawals").runs.tolist() == [0, 2, 0, 0]
    assert png(done.plot_curves("withdrawals"))
    with pytest.raises(InputError, match="no finished run has a value"):
        done.curves("illiquid")


@pytest.mark.parametrize("width", [2.5, 3.5, 7])
def test_all_the_text_is_on_the_page_and_large_enough(done, width):
    words = f"{HOSTILE} and a label that is far too long for a single line of a column"
    figure = done.plot_curves("equity", width=width, xlabel=words, legend_title=words)
    figure.draw_without_rendering()
    drawn = figure.get_tightbbox()
    assert figure.get_figwidth() == width
    assert all(figure.bbox_inches.contains(*corner) for corner in drawn.corners())
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7


def test_named_points_are_curves_and_other_values_stand_side_by_side():
    points = [{"name": "thin", "market.slope": 0.001}, {"name": "deep", "market.slope": 0}]
    done = sweep("svb-2021q4", {"run.start": ["calm", "panic"]}, points=points, static=True)
    with bare_figures():
        figure = done.plot_curves("withdrawals", along="run.start")
    assert [text.get_text() for text in figure.legends[0].texts] == ["thin", "deep"]
    assert [tick.get_text() for tick in figure.axes[0].get_xticklabels()] == ["calm", "panic"]
    assert not figure.get_supxlabel()


def test_a_pdf_has_its_width_and_truetype_fonts(done):
    invoke("plot", done.folder, "--curves=fails", "--width=3.5", "--xlabel=Awake", "--out=a.pdf")
    run("svb-2021q4").plot(panels="leverage").savefig("b.pdf")
    assert re.search(rb"/MediaBox \[ 0 0 252 ", Path("a.pdf").read_bytes())
    for pdf in Path("a.pdf").read_bytes(), Path("b.pdf").read_bytes():
        assert (b"/FontFile2" in pdf, b"/Type3" in pdf) == (True, False)


def test_what_cannot_be_drawn_is_refused_with_its_cure(done):
    assert "Did you mean 'fails'" in refusal("plot", done.folder, "--curves=fail")
    assert "inches" in refusal("plot", done.folder, "--curves=fails", "--width=89")
    assert "Add --curves" in refusal("plot", done.folder, "--width=3.5")
    assert "bankrun sweep" in refusal("plot", "svb-2021q4", "--curves=fails")
    wide = sweep("svb-2021q4", {"banks.0.cash": range(7), "banks.0.afs": range(8)}, static=True)
    assert "7 curves" in refusal("plot", wide.folder, "--curves=fails")


@pytest.mark.parametrize(
    ("config", "key", "words"),
    [
        ("svb-2021q4", "banks.0.depositors.rule.noise", "Depositors' noise"),
        ("svb-2021q4", "banks.0.depositors.rule.name", "Depositors' rule"),
        ("svb-2021q4", "banks.SVB.uninsured", "Uninsured deposits (USD bn)"),
        ("svb-2021q4", "banks.0.rule.cash", "Cash"),
        ("svb-2021q4", "market", "Market"),
        ("neighbours", "banks.1.max_leverage", "Leverage that depositors accept at Birch"),
        ("neighbours", "banks.*.max_leverage", "Leverage that depositors accept"),
    ],
)
def test_a_key_is_put_in_words(config, key, words):
    assert key_words(key, load_config(config)) == words
