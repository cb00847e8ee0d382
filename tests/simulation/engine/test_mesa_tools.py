"""Mesa's `batch_run`, `SolaraViz` and events give what `run` gives, on each Mesa that we allow."""

import copy
import re
import runpy
import warnings
from functools import partial
from pathlib import Path

import mesa
import pandas as pd
import pytest

from bankrun.simulation import Bank, BankRunModel, InputError, build_model, run, sweep
from support import ROOT, one_bank

NEW_MESA = hasattr(mesa.Model, "schedule_event")
needs_new_mesa = pytest.mark.skipif(not NEW_MESA, reason="this came with Mesa 3.5")

THRESHOLDS = {"distribution": "uniform", "low": 7, "high": 9}
RANDOM = one_bank(depositors={"thresholds": THRESHOLDS}, speed=1) | {"seed": 7}
LATE_RUMOUR = {"kind": "rumour", "step": 500, "amount": 1}


def batch(grid, maker=BankRunModel, **options):
    return pd.DataFrame(mesa.batch_run(maker, grid, display_progress=False, **options))


def iterations(count):
    return {"rng": [None] * count} if NEW_MESA else {"iterations": count}


def withdrawals(config, **keys):
    return run(config, keys).final.withdrawals.sum()


@pytest.mark.parametrize("maker", [BankRunModel, build_model])
def test_batch_run_varies_config_keys_and_seeds(maker):
    rows = batch({"config": [RANDOM], "banks.0.cash": [20, 23], "seed": [1, 2]}, maker)
    keys = rows[["banks.0.cash", "seed"]].astype(object).to_dict("records")
    assert rows.withdrawals.nunique() == 4
    assert list(rows.withdrawals) == pytest.approx([withdrawals(RANDOM, **own) for own in keys])


@pytest.mark.parametrize(
    ("config", "keys"),
    [
        ("svb-march-2023", {}),
        ("svb-2022q1", {"resolution.close": "at_failure"}),
        ("svb-2021q4", {"run.max_steps": 3}),
        (
            one_bank(events=[{"kind": "outflow", "step": 0, "amount": 160}]),
            {"resolution.close": "at_failure"},
        ),
    ],
    ids=["on an event", "at closing", "at max_steps", "at step 0"],
)
def test_batch_run_keeps_the_step_at_which_a_run_ends(config, keys):
    grid, steps = {"config": [config]} | keys, run(config, keys).steps
    last, each = batch(grid), batch(grid, data_collection_period=1)
    assert list(last.Step) == [steps.step.max()]
    assert list(each.Step) == list(steps.step)
    assert list(each.withdrawals) == pytest.approx(list(steps.withdrawals))
    assert last.withdrawals.item() == each.withdrawals.iloc[-1]


def test_batch_run_can_cut_a_run_short():
    [row] = batch({"config": "svb-2021q4"}, max_steps=2).itertuples()
    assert (row.Step, row.withdrawals) == (2, pytest.approx(run("svb-2021q4").steps.withdrawals[2]))


def test_iterations_are_the_replications_of_a_sweep():
    found = batch({"config": [RANDOM]}, **iterations(3)).withdrawals
    assert found.nunique() == 3
    assert list(found) == pytest.approx([withdrawals(RANDOM, seed=seed) for seed in (7, 8, 9)])


def test_iterations_differ_in_other_processes_too():
    rows = batch({"config": [RANDOM]}, number_processes=2, **iterations(2)).sort_values("RunId")
    assert list(rows.withdrawals) == pytest.approx([withdrawals(RANDOM, seed=s) for s in (7, 8)])


def test_rng_sets_the_seed_wherever_mesa_passes_it_on():
    grid, seeds = {"config": [RANDOM]}, {"rng": [1, 2]}
    rows = batch(grid, **seeds) if NEW_MESA else batch(grid | seeds)
    assert list(rows.withdrawals) == pytest.approx([withdrawals(RANDOM, seed=s) for s in (1, 2)])


@needs_new_mesa
def test_seeds_that_mesa_would_overwrite_are_refused():
    with pytest.raises(InputError, match="Name it 'seed'"):
        batch({"config": [RANDOM], "rng": [1, 2]})


def test_batch_run_lists_each_depositor_once():
    rows = batch({"config": [one_bank(depositor_history=True, speed=1)]})
    assert len(rows) == rows.AgentID.nunique() == 8
    assert rows.requested.sum() == pytest.approx(rows.withdrawals[0])


# SolaraViz, with its widgets worked from Python.


@pytest.fixture
def widget():
    """Shows the page that `app.py` makes. Then it finds widgets by their class and attributes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="solara|reacton|ipyvue|traitlets")
        solara, vuetify = pytest.importorskip("solara"), pytest.importorskip("ipyvuetify")
        guide = (ROOT / "docs/guides/mesa.md").read_text("utf-8")
        app = re.findall(r"```py\n(# app.py.*?)```", guide, re.DOTALL)[0]
        seed = '{"rng": {"type": "InputText", "value": "0"}} | fixed | {"banks'
        Path("app.py").write_text(app.replace('fixed | {"banks', seed), "utf-8")
        page = runpy.run_path("app.py")["page"]
        _, shown = solara.render(solara.AppLayout(children=[page]), handle_error=False)
        yield lambda kind, **own: shown.find(getattr(vuetify, kind), **own).widget
        shown.close()


def test_the_guides_page_steps_plots_and_resets_with_its_slider(widget, monkeypatch):
    plotted, collector = [], type(build_model(one_bank()).datacollector)

    def note_what_is_plotted(self):
        plotted.append((self._model.config, mesa.DataCollector.get_model_vars_dataframe(self)))
        return plotted[-1][1]

    def press(*labels):
        for label in labels:
            widget("Btn", children=[label]).click()
        return plotted[-1][0].seed, list(plotted[-1][1].withdrawals)

    def expected(threshold):
        steps = run("svb-2021q4", {"banks.0.max_leverage": threshold}).steps
        return pytest.approx(list(steps.withdrawals[:3]))

    monkeypatch.setattr(collector, "get_model_vars_dataframe", note_what_is_plotted)
    assert press("Step", "Step") == (0, expected(7.5))
    widget("Slider", label="Leverage that depositors accept").v_model = 6.5
    widget("TextField", label="rng").v_model = "12"
    widget("TextField", label="rng").fire_event("focusout", None)
    assert press("Reset", "Step", "Step") == (12, expected(6.5))


# Mesa's clock.


class Rescued(Bank):
    """Long after the run has come to rest, one of Mesa's events brings new capital."""

    at: float = 200.0
    at_rest = True

    def __init__(self, *args):
        super().__init__(*args)
        self.model.schedule_event(self.rescue, at=self.at)

    def rescue(self):
        self.model.fire({"kind": "injection", "amount": 2})


@needs_new_mesa
@pytest.mark.parametrize("events", [[], [LATE_RUMOUR]])
@pytest.mark.parametrize("at", [200, 200.5])
def test_a_rules_scheduled_event_fires_on_time_and_once_in_a_rerun(events, at):
    config = one_bank(events=events, speed=1)
    result = run(config, {"banks.0.rule": {"name": "Rescued", "at": at}}, rules=Rescued)
    for each in result, run(result.config), run(build_model(result.config)):
        injections = [e["step"] for e in each.summary["events"] if e["kind"] == "injection"]
        assert (injections, each.final.injected.item()) == ([201], 2)


@needs_new_mesa
def test_a_copy_of_a_model_keeps_its_scheduled_events():
    model = build_model(one_bank(speed=1), {"banks.0.rule": Rescued})
    twin = copy.deepcopy(model)
    assert (run(twin).final.injected.item(), model.config.events) == (2, [])


@needs_new_mesa
def test_what_an_event_scheduled_by_hand_fires_is_kept_for_a_rerun():
    model = build_model(one_bank(speed=1))
    rescue = partial(model.fire, {"kind": "injection", "amount": 2})
    model.schedule_event(rescue, at=50)
    result = run(model)
    assert (result.reproducible, run(result.config).final.injected.item()) == (True, 2)


@needs_new_mesa
def test_scheduled_events_fire_in_each_run_of_a_sweep():
    config = one_bank(speed=1)
    config["banks"][0]["rule"] = "Rescued"
    table = sweep(config, {"banks.0.rule.at": [200.0, 300.0]}, rules=Rescued, jobs=1).results
    assert list(table.equity) == pytest.approx([run(one_bank(speed=1)).final.equity.item() + 2] * 2)


@needs_new_mesa
def test_recurring_events_fire_through_idle_steps_and_do_not_prolong_the_run():
    seen = []

    class Watched(Bank):
        at_rest = True

        def __init__(self, *args):
            super().__init__(*args)
            self.model.schedule_recurring(self.look, mesa.time.Schedule(interval=150))

        def look(self):
            seen.append(self.model.steps)

        def step(self):
            super().step()

    assert run(one_bank(events=[LATE_RUMOUR], speed=1), {"banks.0.rule": Watched}).converged
    assert seen == [150, 300, 450]


@needs_new_mesa
def test_time_keeps_up_with_skipped_steps():
    seen = []

    class Timed(Bank):
        at_rest = True

        def step(self):
            super().step()
            seen.append((self.model.steps, self.model.time))

    run(one_bank(events=[LATE_RUMOUR], speed=1), {"banks.0.rule": Timed})
    assert (500, 500) in seen
    assert len(seen) < 100
    assert all(steps == time for steps, time in seen)
