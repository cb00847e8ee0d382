"""Configs as people save them, and as they get them wrong."""

import json
from pathlib import Path

import pytest
import yaml

from bankrun.simulation import InputError, load_config
from bankrun.simulation.config import bundled_configs
from bankrun.simulation.data import svb
from support import as_json, invoke, one_bank, refusal

CLEAN = """\
name: Crédit Général
market: {slope: 0.0005}
banks:
  - name: Société
    cash: 23
    afs: 27
    htm: 102
    nonmarketable: 62
    insured: 24.9
    uninsured: 164
    max_leverage: 7.5
"""


def saved(text, encoding="utf-8", name="bank.yaml"):
    Path(name).write_bytes(text.encode(encoding))
    return name


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN, "utf-16-be"),
        (CLEAN, "cp1252"),
        (CLEAN.replace("\n", "\r\n"), "utf-8"),
        (CLEAN.replace("é", "e\u0301"), "utf-8"),
        (CLEAN.replace("0.0005", "5e-4").replace("23", "'23'"), "utf-8"),
        (f"---\n{CLEAN}events:\nrun:\n...\n", "utf-8"),
        (json.dumps(yaml.safe_load(CLEAN), indent="\t"), "utf-8"),
    ],
)
def test_a_file_as_people_save_it_is_the_same_config(text, encoding):
    assert load_config(saved(text, encoding)) == load_config(yaml.safe_load(CLEAN))


def test_an_encoding_that_had_to_be_guessed_is_noted():
    guessed = invoke("solve", saved(CLEAN.replace("é", "б"), "cp1251"), "--json")
    assert guessed.stderr.startswith("note: bank.yaml: It is not UTF-8, so was read as Windows")
    assert json.loads(guessed.stdout)["banks"][0]["name"] == "Sociátá"
    assert invoke("solve", saved(CLEAN.replace("é", "б"), "utf-16")).stderr == ""


@pytest.mark.parametrize("name", ["no", "007", "1e3", "2022-12-31"])
def test_a_name_stays_as_it_was_typed(name):
    config = load_config(saved(CLEAN.replace("Société", name)))
    assert config.banks[0].name == name
    assert load_config(saved(config.to_yaml())) == config


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("cash:", "csah:", "line 5: banks.0.csah: unknown key. Did you mean 'cash'?"),
        ("    afs: 27\n", "    afs: 27\n    afs: 28\n", "banks.0.afs: duplicate of line 6"),
        ("    afs: 27\n", "", "banks.0.afs: is missing"),
        ("cash: 23", "cash: -1", "banks.0.cash: '-1' is out of range. Use a number of at least 0"),
        ("cash: 23", "cash: .nan", "banks.0.cash: '.nan' is not a finite number"),
        ("cash: 23", "cash: NaN", "banks.0.cash: 'NaN' is not a finite number"),
        ("cash: 23", "cash: 1,250", "banks.0.cash: '1,250' is not a finite number"),
        ("slope: 0.0005", "price: 95", "market.price: '95' is out of range"),
        ("7.5", "1", "banks.0.max_leverage: '1' is out of range. Use a number above 1"),
        ("0.0005", "0.01", "market.slope: 0.01 drives the price to zero"),
        ("slope: 0.0005", "impact: liner", "Did you mean 'linear'?"),
        ("    cash", "\tcash", "Use spaces, not tabs"),
        ("Société", r'"a\0b"', "banks.0.name: holds a null character"),
        ("7.5", '7.5\ninterbank: "C:\\Users\\loans.csv"', "Write a path with /"),
        ("afs: ", "afs:\xa0", "non-breaking"),
        ("7.5", '"\u2028\u2028\u2028\u2028"]', "not valid YAML"),
        ("23", "!!python/object:os.system x", "YAML tags are not read"),
        ("7.5", "7.5\n    depositors: {count: 3e7}", "at most 20,000,000"),
        ("7.5", "7.5\nrun: {max_steps: 2000000}", "at most 1,000,000"),
        ("7.5", "7.5\nevents: [{step: 0, kind: guarantee, bank: Societe}]", "mean 'Société'?"),
        ("7.5", "7.5\nevents: [{step: 0, kind: rumor, amount: 1}]", "Did you mean 'rumour'?"),
        (
            "7.5",
            "7.5\n    depositors: {count: 3, network: {kind: edge_list, edges: [[0, 3]]}}",
            "there is no depositor 3: they are numbered 0 to 2",
        ),
    ],
)
def test_a_fault_is_named_with_its_file_field_and_cure(old, new, words):
    message = refusal("run", saved(CLEAN.replace(old, new)))
    assert "bank.yaml" in message
    assert words in message
    assert not Path("runs").exists()


def alias_bomb():
    levels = [f"l{n}: &l{n} [{', '.join([f'*l{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join(["l0: &l0 [x]", *levels])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (alias_bomb, "limit of 1,000,000 values"),
        (lambda: "a: " + "[" * 500 + "]" * 500, "limit of 20 levels"),
        (lambda: "#" * 10_000_001, "limit of 10 MB"),
        (lambda: "", "this is not a config"),
        (lambda: "\0\1\2\3\0\0\0", "not text"),
    ],
)
def test_input_past_a_limit_is_refused(make, words):
    assert words in refusal("solve", saved(make()))


def test_anchors_share_settings_between_banks():
    text = CLEAN.replace("  - name", "  - &base\n    name") + "  - {<<: *base, name: B, cash: 1}\n"
    first, second = load_config(saved(text)).banks
    assert (second.name, second.cash, second.htm) == ("B", 1, first.htm)


@pytest.mark.parametrize("key", ["banks.0.cash", "banks[0].cash", "banks.SVB.cash", "banks.*.cash"])
def test_set_names_a_bank_by_number_by_name_or_with_a_star(key):
    [bank] = as_json("solve", "svb-2021q4", "--set", f"{key}=24")["banks"]
    assert bank["minimal"]["withdrawals"] == pytest.approx(215 - 7.5 * 26.1)


def test_a_bad_override_is_blamed_rather_than_the_file():
    assert "with market.slop set" in refusal("solve", "svb-2021q4", "--set", "market.slop=1")
    assert "KEY=VALUE" in refusal("solve", "svb-2021q4", "--set", "market.slope")
    assert "Did you mean 'svb-2021q4'?" in refusal("solve", "svb2021q4")


def test_an_edge_file_is_found_beside_its_config_and_kept_inside_it():
    Path("sub").mkdir()
    saved("source;target\r\n0;1\r\n1;2\r\n", "utf-16", "sub/edges.csv")
    network = {"kind": "edge_list", "edges": "edges.csv"}
    config = load_config(saved(json.dumps(one_bank(depositors={"network": network})), name="sub/c"))
    assert config.banks[0].depositors.network.edges == [(0, 1), (1, 2)]
    saved("0,1\n1,two\n", name="sub/edges.csv")
    with pytest.raises(InputError, match=r"edges\.csv, line 2"):
        load_config("sub/c")


def test_an_edge_file_that_is_set_is_looked_for_in_the_current_folder_first():
    Path("sub").mkdir()
    saved(CLEAN, name="sub/bank.yaml")
    for name, edge in ("both.csv", "0,1"), ("sub/both.csv", "0,2"), ("sub/beside.csv", "0,3"):
        saved(edge, name=name)

    def edges(config, file):
        network = {"banks.0.depositors.network": {"kind": "edge_list", "edges": file}}
        return load_config(config, network).banks[0].depositors.network.edges

    assert edges("svb-2021q4", "both.csv") == edges("sub/bank.yaml", "both.csv") == [(0, 1)]
    assert edges("sub/bank.yaml", "beside.csv") == [(0, 3)]
    with pytest.raises(InputError, match=r"^none\.csv: there is no such file"):
        edges("svb-2021q4", "none.csv")


@pytest.mark.parametrize(
    ("network", "words"),
    [
        ({"kind": "random", "degree": 8}, "12,000,000 edges in all, past the limit of 10,000,000"),
        ({"kind": "edge_list", "edges": [(0, 1)] * 200_000}, r"banks\.5\..* 1,000,000 listed"),
    ],
)
def test_the_limits_on_edges_hold_for_all_banks_together(network, words):
    config = one_bank(slope=0, depositors={"count": 100_000, "network": network})
    config["banks"] = [config["banks"][0] | {"name": number} for number in range(30)]
    with pytest.raises(InputError, match=words):
        load_config(config)


@pytest.mark.parametrize("name", bundled_configs())
def test_a_bundled_config_survives_being_written_out(name):
    config = load_config(name)
    assert load_config(saved(config.to_yaml())) == config


@pytest.mark.parametrize("quarter", ["2021q4", "2022q1", "2022q4"])
def test_the_bundled_quarters_are_rows_of_the_papers_table(quarter):
    bank = dict(load_config(f"svb-{quarter}").banks[0])
    assert svb.balance_sheet(quarter).items() <= bank.items()


def test_setting_an_item_to_null_removes_it():
    events = [{"step": step, "kind": "rumour", "amount": 1} for step in (1, 2, 3)]
    config = load_config(one_bank(events=events), {"events.1": None})
    assert [event.step for event in config.events] == [1, 3]


def test_numbers_are_read_as_people_write_them_and_money_in_the_configs_unit():
    text = CLEAN.replace("23", "$800m").replace("164", "0.164tn").replace("7.5", "7,5x")
    text = text.replace("0.0005", "5bp") + "    htm_recovery: 90%\n    depositors: {count: 2k}\n"
    config = load_config(saved(f"unit: USD bn\n{text}"))
    bank = config.banks[0]
    assert (bank.cash, bank.uninsured, bank.max_leverage, bank.htm_recovery) == (0.8, 164, 7.5, 0.9)
    assert (config.market.slope, bank.depositors.count) == (0.0005, 2000)
    assert "banks.0.cash: '$800m' has a scale, but nothing says" in refusal("solve", saved(text))
    assert "a percentage, but of what" in refusal("solve", "svb-2021q4", "--set", "banks.0.afs=5%")


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ("{sizes: [3,400, 900, 18,250]}", "sizes: '3,400'"),
        ("{sizes: [5,000]}", "sizes: '5,000'"),
        ("{thresholds: [7,5, 8,25]}", "thresholds: '7,5'"),
        ("{count: 2,500, awake: 1}", "count: '2,500'"),
    ],
)
def test_a_comma_that_splits_a_number_in_two_is_refused(section, words):
    message = refusal("solve", saved(f"{CLEAN}    depositors: {section}"))
    assert f"line 12: banks.0.depositors.{words} may be one number or several" in message
    assert "thousands separators" in message


@pytest.mark.parametrize("sizes", ["[100,200,300]", "[100, 200, 300]", "[1,2, 3]", "[0.5,0.25,1]"])
def test_a_list_without_spaces_is_still_a_list(sizes):
    config = load_config(saved(f"{CLEAN}    depositors: {{sizes: {sizes}}}"))
    assert config.banks[0].depositors.count == 3


def test_faulty_json_is_refused_as_json():
    message = refusal("solve", saved('{"seed": 1\n "banks": []}', name="bank.json"))
    assert "line 2, column 2: not valid JSON" in message


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("164", "164000", "liabilities are over 20 times the assets"),
        ("62", "62000", "liabilities are under 1% of the assets"),
        ("name: Crédit Général", "unit: USD tn", "larger than any real bank's"),
    ],
)
def test_amounts_that_look_like_mixed_units_get_a_warning(old, new, words):
    assert f"{words}: check the units" in invoke("solve", saved(CLEAN.replace(old, new))).stderr


def test_a_long_list_for_each_of_many_banks_is_refused_before_it_is_copied():
    config = one_bank(slope=0)
    config["banks"] = [config["banks"][0] | {"name": number} for number in range(500)]
    with pytest.raises(InputError, match="50,000 values to each of 500 items, past the limit"):
        load_config(config, {"banks.*.depositors": {"sizes": [1] * 50_000}})


def test_a_small_world_too_dense_to_rewire_is_refused_at_once():
    network = {"kind": "small_world", "degree": 3998}
    with pytest.raises(InputError, match="few strangers"):
        load_config(one_bank(depositors={"count": 4000, "network": network}))
