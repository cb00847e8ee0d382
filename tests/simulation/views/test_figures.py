"""Figures show the run's own numbers, whatever the run."""

import pytest

from bankrun.simulation import InputError, compare, run
from bankrun.simulation.studies.verify.random_configs import random_config
from bankrun.simulation.views.figures.canvas import png
from support import HOSTILE, SHEET_KEYS, one_bank


def line(axes, label):
    [found] = (each for each in axes.lines if each.get_label() == label)
    return found.get_ydata().tolist()


def test_a_figure_of_a_step_ends_at_that_step():
    result = run("svb-2022q1")
    _, withdrawals, sheet = result.plot(step=3, panels=["withdrawals", "balance_sheet"]).axes
    assert line(withdrawals, "Requested") == result.steps.withdrawals[:4].tolist()
    assert any(text.get_text().startswith("Re-marked") for text in sheet.texts)


def test_systems_and_networks_get_panels_of_their_own():
    def panels(name):
        return {axes.get_label() for axes in run(name).plot().axes}

    plain = panels("svb-2021q4")
    assert panels("neighbours") - plain == {"banks", "stages", "contagion"}
    assert panels("word-of-mouth") - plain == {"depositors", "queue", "network"}


@pytest.mark.parametrize(
    "config",
    [
        one_bank(dict.fromkeys(SHEET_KEYS, 0) | {"max_leverage": 2}),
        one_bank(start="panic", max_steps=1),
        *(random_config(11, case) for case in range(4)),
    ],
)
def test_odd_runs_and_names_are_drawn_without_a_warning(config):
    names = {"name": HOSTILE, "unit": "$\\frac$ 円", "banks.0.name": HOSTILE, "events": []}
    assert png(run(config, names).plot(bank=HOSTILE)).startswith(b"\x89PNG")


def test_an_unknown_panel_or_bank_gets_a_suggestion():
    result = run("stylised-cash")
    with pytest.raises(InputError, match="Did you mean 'price'"):
        result.plot(panels="prices")
    with pytest.raises(InputError, match="Did you mean 'Stylised bank'"):
        result.plot(bank="Stylized bank")


def test_compare_draws_each_run_and_adds_up_a_system():
    runs = run("svb-2021q4"), run("neighbours")
    ends = [each.get_ydata()[-1] for each in compare(*runs).axes[0].lines]
    assert ends == pytest.approx([result.final.withdrawals.sum() for result in runs])
    with pytest.raises(InputError, match="one unit"):
        compare(runs[0], run("svb-2021q4", {"unit": "EUR m"}))


def test_a_notebook_shows_the_story_and_the_figure_with_names_as_text():
    result = run("svb-2021q4", {"banks.0.name": HOSTILE})
    shown = result._repr_html_()
    assert "&lt;/script&gt;&lt;b&gt;$x^$ stops at $26.0bn" in shown
    assert "data:image/png;base64" in shown
    assert "<script" not in result.replay()._repr_html_()
