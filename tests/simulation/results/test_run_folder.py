"""Run folders: whole or not at all, never at another's cost, and readable for good."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from bankrun.simulation import InputError, Sweep, load_run, run
from support import ROOT, invoke, refusal

SAVED = ROOT / "tests" / "saved"
TABLES = ("steps", "depositors", "depositor_steps", "network")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("name", ["=1+1", "'=1", "NA", "007", 'a,"b"\nc', "../x", "e\u0301\rx"])
def test_a_saved_run_opens_as_it_was_whatever_its_bank_is_called(name):
    result = run("word-of-mouth", {"name": name, "banks.0.name": name, "run.speed": 1})
    folder = result.save(plots=False)
    assert folder.parent == Path("runs")
    opened = load_run(folder)
    assert (opened.config, opened.summary) == (result.config, result.summary)
    for table in TABLES:
        pd.testing.assert_frame_equal(
            getattr(opened, table), getattr(result, table), check_dtype=False
        )
    assert not pd.read_csv(folder / "steps.csv", dtype=str).bank.fillna("")[0].startswith("=")


def test_a_folder_opens_though_its_names_were_written_unescaped_and_unquoted():
    run("stylised-cash", {"banks.0.name": "NAME"}).save("old", plots=False)
    for path in Path("old").iterdir():
        name = {".csv": "e\u0301\rx", ".yaml": '"e\u0301\\rx"', ".json": "e\u0301\\rx"}[path.suffix]
        path.write_bytes(path.read_bytes().replace(b"NAME", name.encode()))
    opened = load_run("old")
    assert {*opened.steps.bank, opened.summary["banks"][0]["name"]} == {"e\u0301\rx"}


def test_a_saved_config_may_be_larger_than_a_typed_one(monkeypatch):
    Path("edges.csv").write_text("".join(f"0,{other}\n" for other in range(1, 200)))
    network = {"banks.0.depositors.network": {"kind": "edge_list", "edges": "edges.csv"}}
    result = run("stylised-cash", network)
    result.save("big", plots=False)
    monkeypatch.setattr("bankrun.simulation.config.loading.MAX_BYTES", 1000)
    monkeypatch.setattr("bankrun.simulation.config.parsing.MAX_VALUES", 100)
    assert load_run("big").config == run("big").config == result.config
    with pytest.raises(InputError, match="larger than the limit"):
        run(shutil.copy("big/config.yaml", "."))


def test_the_saved_config_gives_the_same_files_again():
    first = run("herding").save("first", plots=False)
    assert contents(run(first).save("second", plots=False)) == contents(first)


def test_a_run_is_replaced_only_when_asked_and_other_files_never():
    arguments = "run", "stylised-cash", "--no-plots", "--out", "kept"
    run("stylised-afs").save("kept", plots=False)
    assert "--overwrite" in refusal(*arguments)
    assert load_run("kept").config.name == "stylised-afs"
    assert invoke(*arguments, "--overwrite").exit_code == 0
    assert load_run("kept").config.name == "stylised-cash"
    Path("kept/notes.txt").write_text("mine")
    assert "notes.txt" in refusal(*arguments, "--overwrite")
    assert Path("kept/notes.txt").read_text() == "mine"


def test_overwrite_spares_a_handwritten_config_and_a_filing():
    invoke("init", "mine/config.yaml")
    Path("banks.csv").write_text("cash,afs,htm,nonmarketable,insured,uninsured\n1,1,1,1,1,1\n")
    assert "not ours" in refusal("run", "mine", "--out", "mine", "--overwrite")
    assert ".yaml" in refusal("import", "banks.csv", "--out", "banks.csv", "--overwrite")


def test_a_save_that_is_interrupted_leaves_what_was_there(monkeypatch):
    result = run("stylised-cash")
    before = contents(result.save("kept", plots=False))

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("bankrun.simulation.result.Result.plot", interrupt)
    for folder in "kept", "new":
        with pytest.raises(KeyboardInterrupt):
            result.save(folder, overwrite=True)
    assert [path.name for path in Path().iterdir()] == ["kept"]
    assert contents("kept") == before


@pytest.mark.parametrize(
    ("file", "damage", "words"),
    [
        ("steps.csv", lambda text: text[: len(text) // 2], "steps.csv"),
        ("config.yaml", lambda text: text.replace("cash: 5", "cash: 6"), "not the books"),
        ("summary.json", lambda text: text[:50], "damaged"),
        ("summary.json", lambda text: text.replace('version": 4', 'version": 5'), "newer"),
        ("prices.csv", lambda text: text[: len(text) // 2], "prices.csv"),
    ],
)
def test_a_damaged_or_newer_folder_is_refused(file, damage, words):
    path = run("stylised-cash").save("run", plots=False) / file
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=words):
        load_run("run")


def test_a_run_folder_of_format_1_opens_whole_and_can_be_run_again():
    opened = load_run(SAVED / "run-format-1")
    assert all(len(getattr(opened, table)) for table in TABLES)
    assert opened.replay().startswith("<!doctype html>")
    assert len(opened.plot().axes) > 6
    assert len(opened.plot(bank=opened.config.banks[0].name).axes) > 6
    again = run(SAVED / "run-format-1")
    assert again.check == opened.check
    assert again.final.withdrawals.tolist() == pytest.approx(opened.final.withdrawals.tolist())


def test_what_format_1_lacks_is_worked_out_as_a_new_run_has_it():
    opened, again = load_run(SAVED / "run-format-1"), run(SAVED / "run-format-1")
    unrecorded = {"python_version", "mesa_version", "numpy_version"}
    assert opened.summary.keys() == again.summary.keys() - unrecorded
    assert opened.summary["events"] == again.summary["events"]
    pd.testing.assert_frame_equal(opened.prices.head(2), again.prices.head(2))
    assert load_run(opened.save("copy", plots=False)).summary == opened.summary


def test_a_run_folder_of_format_2_opens_whole_and_can_be_run_again():
    opened, again = load_run(SAVED / "run-format-2"), run(SAVED / "run-format-2")
    assert set(opened.prices.market) == {"bonds", "loans"}
    assert opened.replay().startswith("<!doctype html>")
    assert opened.summary["events"] == again.summary["events"]
    assert opened.final.equity.tolist() == pytest.approx(again.final.equity.tolist())


@pytest.mark.parametrize("folder", ["run-format-1", "run-format-2"])
def test_an_older_run_gains_the_later_columns_as_a_new_run_has_them(folder):
    opened, again = load_run(SAVED / folder).steps, run(SAVED / folder).steps
    assert list(opened) == list(again)
    pd.testing.assert_frame_equal(opened.head(2), again.head(2), check_dtype=False)


def test_a_run_folder_of_format_3_opens_whole_and_can_be_run_again():
    opened, again = load_run(SAVED / "run-format-3"), run(SAVED / "run-format-3")
    assert (opened.steps.hidden_loss[0], opened.final.pledged_loans["=B"]) == (2, 3)
    assert "9 March" in opened.replay()
    assert opened.summary["observed"] == again.summary["observed"]
    pd.testing.assert_frame_equal(opened.steps, again.steps, check_dtype=False)


def test_a_run_folder_of_format_4_opens_whole_and_can_be_run_again():
    opened, again = load_run(SAVED / "run-format-4"), run(SAVED / "run-format-4")
    assert opened.final.closed.tolist() == [True, False]
    assert opened.final.loss_interbank["=B"] == pytest.approx(
        0.8 * opened.resolution.unsecured_loss.item()
    )
    assert opened.replay().startswith("<!doctype html>")
    pd.testing.assert_frame_equal(opened.resolution, again.resolution)
    pd.testing.assert_frame_equal(opened.steps, again.steps, check_dtype=False)


def test_a_sweep_folder_of_format_1_opens_and_resumes():
    shutil.copytree(SAVED / "sweep-format-1", "old")
    assert Sweep("old").results.withdrawals.tolist() == pytest.approx([25.9987, 113.9089], abs=1e-4)
    arguments = "sweep", "old", "--vary", "run.start=calm,panic", "--out", "old", "--resume"
    assert invoke(*arguments, "--no-plots").exit_code == 0
