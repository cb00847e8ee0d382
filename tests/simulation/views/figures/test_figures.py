"""Figures show the run's own numbers, whatever the run."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from bankrun.simulation import InputError, bare_figures, compare, plot_sweep, run, sweep
from bankrun.simulation.studies.verify.random_configs import random_config
from bankrun.simulation.views.figures.canvas import png
from bankrun.simulation.views.figures.run_figure import view_and_panels
from bankrun.simulation.views.step_scale import StepScale
from drawn import clashes, line, words
from support import HOSTILE, SHEET_KEYS, SVB_2021Q4, invoke, one_bank, refusal


def test_a_figure_of_a_step_ends_at_that_step():
    result = run("svb-2022q1")
    _, withdrawals, sheet = result.plot(step=3, panels=["withdrawals", "balance_sheet"]).axes
    assert line(withdrawals, "Requested") == result.steps.withdrawals[:4].tolist()
    assert any(text.get_text().startswith("Re-marked") for text in sheet.texts)


def test_a_panic_is_a_queue_beside_an_untouched_bank_until_it_is_settled():
    result = run("svb-2021q4-panic")
    chosen = ["withdrawals", "leverage", "price", "balance_sheet", "queue"]
    _, withdrawals, leverage, price, sheet, queue = result.plot(step=5, panels=chosen).axes
    assert line(withdrawals, "Requested")[0] == pytest.approx(164)
    assert (np.diff(line(withdrawals, "Requested")) < 0).all()
    assert line(leverage, "Leverage") == pytest.approx([214 / 25.1] * 6)
    assert line(price, "This run") == [1] * 6
    assert words(sheet).count("Cash 23.0") == 2
    share = 100 * result.steps.withdrawals[5] / 164
    assert f"In the queue {share:.1f}%" in words(queue)
    assert f"Paid {100 * 113.94 / 164:.1f}%" in words(result.plot(panels="queue"))
    assert np.diff(line(compare(result, result, labels="ab").axes[2], "a")).max() < 1e-12


def test_the_leverage_that_is_written_follows_from_the_blocks_that_are_drawn():
    _, leverage, sheet = (
        run("neighbours").plot(bank="Birch", panels=["leverage", "balance_sheet"]).axes
    )
    assert {"Equity 4.69", "Leverage 16.0 =\n75.0 / 4.69"} <= {*words(sheet)}
    assert line(leverage, "If all requests were paid")[-1] == pytest.approx(13)


def test_a_fall_in_prices_shows_the_hidden_loss_and_leverage_with_it():
    shock = {"step": 0, "kind": "price_shock", "fall": 0.1}
    figure = run(one_bank(events=[shock])).plot(step=0, panels=["leverage", "hidden"])
    _, leverage, hidden = figure.axes
    equity = 25.1 - 0.1 * 27
    assert line(hidden, "Book equity") == pytest.approx([equity])
    assert line(hidden, "At market prices") == pytest.approx([equity - 10.2])
    assert line(leverage, "With the hidden") == pytest.approx([1 + 188.9 / (equity - 10.2)])


def test_several_markets_get_a_price_each_and_a_graph_of_who_holds_them():
    portfolios = {"A": {"bills": 0.25, "bonds": 0.75}, "B": {"bonds": 1}}
    result = run(
        {
            "markets": {"bills": {"slope": 0.001}, "bonds": {"slope": 0.0002}},
            "banks": [SVB_2021Q4 | {"name": n, "portfolio": p} for n, p in portfolios.items()],
            "events": [{"step": 2, "kind": "price_shock", "market": "bills", "fall": 0.1}],
            "run": {"start": "panic"},
        }
    )
    assert result.holdings.edges[("bank", "A"), ("market", "bonds")]["amount"] == 0.75 * 129
    assert not result.holdings.has_edge(("bank", "B"), ("market", "bills"))
    _, prices, holdings = result.plot(step=3, panels=["price", "holdings"]).axes
    assert line(prices, "bills") == pytest.approx([1, 1, 0.9, 0.9])
    assert line(prices, "bonds") == pytest.approx([1] * 4)
    assert {"25%", "75%", "100%", "bills\nat 0.9000"} <= {*words(holdings)}


def test_a_long_wait_is_folded_and_the_action_gets_the_room():
    clock = StepScale(run(one_bank(events=[{"step": 900, "kind": "rumour", "amount": 30}])))
    before, wait, after, tail = np.diff(clock.place(np.array([0, 20, 899, 925, clock.end])))
    assert min(before, after) > 2 * max(wait, tail) > 0


def test_networks_get_panels_of_their_own():
    def panels(name):
        return set(view_and_panels(run(name), None, None)[1])

    plain = panels("svb-2021q4")
    assert panels("word-of-mouth") - plain == {"creditors", "depositors", "network"}


@pytest.mark.parametrize(
    "config",
    [
        one_bank(dict.fromkeys(SHEET_KEYS, 0) | {"max_leverage": 2}),
        one_bank(start="panic", max_steps=1),
        *(random_config(11, case) for case in range(2)),
    ],
)
def test_odd_runs_and_names_are_drawn_with_every_label_clear(config, monkeypatch):
    names = {"name": HOSTILE, "unit": "$\\frac$ 円", "banks.0.name": HOSTILE, "events": []}
    figure = run(config, names).plot(bank=HOSTILE)
    figure.text(0.99, 0.001, "planted")
    assert clashes(figure, monkeypatch) == ["planted"]


def test_bare_figures_have_no_headline_and_no_room_for_one():
    result = run(one_bank())
    dressed = result.plot(panels="price")
    with bare_figures():
        bare, both = result.plot(panels="price"), compare(result, result)
    assert any("stops at" in text for text in words(dressed))
    assert not any("stop" in text for text in words(bare) + words(both))
    assert [axes.get_label() for axes in bare.axes] == ["price"]

    plot = "plot", "stylised-cash", "--panel", "price", "--out"
    invoke(*plot, "bare.png", "--bare")
    invoke(*plot, "dressed.png")
    with Image.open("bare.png") as short, Image.open("dressed.png") as tall:
        assert short.height == round(110 * bare.get_figheight()) < tall.height
    assert ".png, .pdf, .svg" in refusal(*plot, "figure.doc")


def test_a_sweep_says_that_its_solutions_are_from_before_the_events():
    config = one_bank(events=[{"step": 1, "kind": "injection", "amount": 3}])
    swept = sweep(config, {"banks.0.max_leverage": [6, 7.5]}, out="swept", jobs=1)
    assert "minimal before events" in words(plot_sweep(swept))
    invoke("plot", "swept", "--out", "swept.pdf")
    assert Path("swept.pdf").read_bytes().startswith(b"%PDF")
    assert "a sweep has no panels" in refusal("plot", "swept", "--step", 1)


def test_an_unknown_panel_or_bank_gets_a_suggestion():
    result = run("stylised-cash")
    with pytest.raises(InputError, match="Did you mean 'price'"):
        result.plot(panels="prices")
    with pytest.raises(InputError, match="Did you mean 'Stylised bank'"):
        result.plot(bank="Stylized bank")


def test_compare_draws_each_run_and_adds_up_a_system():
    runs = run("svb-2021q4"), run("neighbours")
    ends = [each.get_ydata()[-1] for each in compare(*runs).axes[0].lines[-2:]]
    assert ends == pytest.approx([result.final.withdrawals.sum() for result in runs])
    with pytest.raises(InputError, match="one unit"):
        compare(runs[0], run("svb-2021q4", {"unit": "EUR m"}))


def test_compared_runs_fill_the_figure_though_no_steps_are_folded():
    figure = compare(run("svb-march-2023"), run("silvergate-2022q4"))
    figure.draw_without_rendering()
    assert min(axes.get_position().width for axes in figure.axes) > 0.4


def test_a_notebook_shows_the_story_and_the_figure_with_names_as_text():
    result = run(one_bank(), {"banks.0.name": HOSTILE, "unit": "USD bn"})
    shown = result._repr_html_()
    assert "&lt;/script&gt;&lt;b&gt;$x^$ stops at $26.0bn" in shown
    assert "data:image/png;base64" in shown
    assert "<script" not in result.replay()._repr_html_()


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        (
            "svb-march-2023",
            {"Beyond 39.0, HtM must be sold", "HtM sales 2.97", "42 [1]", "−0.97", "Unpaid\n29.2"},
        ),
        ("first-republic-2023q1", {"Borrowed\n67.7", "New borrowing [2]", "91.4", "4.77"}),
        ("silvergate-2022q4", {"AfS sales\n5.05", "5.2", "0.57", "2022Q4"}),
    ],
)
def test_a_replay_is_one_slide_with_the_record_and_its_sources(name, shown, monkeypatch):
    result = run(name)
    figure = result.plot()
    assert [axes.get_label() for axes in figure.axes] == ["funding", "equity", "observed"]
    assert shown <= {*words(figure)}
    assert all(each.source in figure.texts[-1].get_text() for each in result.config.observed)
    assert clashes(figure, monkeypatch) == []


def test_a_day_under_way_shows_the_books_so_far_and_none_of_the_record():
    """After 24, sales of 10.8 have cut the price by 0.54%, which adds 0.41 to the hidden loss."""
    funding, equity, observed = run("svb-march-2023").plot(step=4).axes
    assert {"24", "AfS sales 10.8"} <= {*words(funding)}
    assert {"15.3", "15.6"} <= {*words(equity)}
    assert not observed.patches


def test_an_outflow_of_ones_own_is_not_credited_to_the_record_and_its_label_stays_text():
    changes = {"events.0.amount": 30, "events.0.label": HOSTILE, "events.1.amount": 0}
    result = run("svb-march-2023", changes)
    figure = result.plot()
    assert "30" in words(figure.axes[0])
    assert "sells \\$16.9bn of securities to pay \\$30.0bn" in figure.texts[0].get_text()
    assert png(figure) != png(result.plot(panels=["withdrawals", "balance_sheet"], step=1))


def test_observed_values_are_marked_on_the_figure_of_an_ordinary_run():
    seen = {"quantity": "withdrawals", "step": 4, "value": 200, "source": "A $5 book"}
    figure = run(one_bank(), {"observed": [seen]}).plot()
    panels = {axes.get_label(): axes for axes in figure.axes}
    assert line(panels["withdrawals"], "Record") == [200]
    assert panels["withdrawals"].get_ylim()[1] > 200
    assert "Withdrawals [1]" in words(panels["observed"])
    assert figure.texts[-1].get_text() == "[1] A \\$5 book"


def test_the_balance_sheet_shows_the_hidden_loss_and_the_pledged_loans():
    sheet = run("first-republic-2023q1").plot(panels="balance_sheet").axes[1]
    heights = [round(bar.get_height(), 3) for bar in sheet.patches]
    assert (heights.count(4.771), heights.count(86.5)) == (2, 1)
    assert "31 March 2023" in words(sheet)


def test_the_loans_show_what_has_been_written_off_by_each_step():
    result = run("interbank")
    for step, lost in (8, []), (9, ["$3.50bn lost"]), (12, ["$3.50bn lost", "$3.00bn lost"]):
        texts = [
            text.replace("\\", "")
            for text in words(result.plot(step=step, panels="loans").axes[-1])
        ]
        assert [text for text in texts if text.endswith("lost")] == lost
        assert "owes $6.00bn to" in texts
