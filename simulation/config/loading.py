"""From a path, a bundled name or a dictionary to a checked config."""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ... import configs
from ..amounts import exceeds_any_bank, signs_of_mixed_units, unit_of
from ..data import svb
from ..errors import InputError, suggest, warn
from ..fields import FieldError, money_in
from ..text import decode, money, read_bytes, read_saved_text
from .edge_files import inline_edge_files
from .loan_tables import LoanRow, inline_loans
from .messages import findings
from .networks import MAX_EDGES
from .overrides import apply_overrides, as_data, as_given, item_at, override, was_set
from .parsing import MAX_BYTES, parse, spell
from .parsing import Path as Field
from .rule_copies import RuleCopies
from .rules import Rulebook, Rules
from .schema import Config

ConfigSource = str | os.PathLike[str] | Mapping[str, Any] | Config

BUNDLED = Path(configs.__file__).parent
_MOST_FAULTS = 10
_RESULTS = ("summary.json", "sweep.json")


def load_config(
    source: ConfigSource, overrides: Mapping[str, Any] | None = None, *, rules: Rules = None
) -> Config:
    """Read a config and check it, without running it.

    Args:
        source: a YAML or JSON file, a run folder, a bundled name, a dictionary or a `Config`.
        overrides: keys to change, as `--set` does: {"market.slope": 0.001, "banks.0.cash": 30}.
        rules: the code that the config names, as classes, functions, modules or files.

    Returns:
        The checked, immutable config. It keeps its `rules`.

    Raises:
        InputError: naming the file, the line and the key of each fault.

    >>> from bankrun.simulation import load_config
    >>> load_config("svb-2021q4", {"banks.0.cash": "800m"}).banks[0].cash
    0.8
    """
    rulebook = Rulebook.of(rules)
    if isinstance(source, Config) and not (overrides or rulebook.code):
        return _within_limits(source, source.name)
    label, folder, data, lines = _read(source)
    rulebook.source = label
    if isinstance(source, Config):
        if rulebook.code:  # its sections have yet to be checked against this code
            data = as_data(source)
        rulebook.inherit(source.rulebook)
    config = _checked(label, folder, data, lines, overrides or {}, rulebook)
    if not isinstance(source, Config):
        _note_mixed_units(config, label)
    if Path(label) == folder / "config.yaml":
        _note_if_rerun_differs(rulebook, folder)
    return _within_limits(config, label)


def read_setting(config: Config, key: str, text: str) -> Any:
    """The value that a key takes when it is set to this text: 0.8 for 800m, in "USD bn"."""
    _, paths = override(config, key, text)
    return item_at(load_config(config, {key: text}), paths[0]) if paths else text


def read_saved_config(folder: Path, rules: Rules = None) -> Config:
    """The config of a finished run or sweep. Nothing will be built, so it may be past a limit."""
    path = folder / "config.yaml"
    return _checked(*_read(path), {}, Rulebook.of(rules, str(path)))


def load_sent_config(name: str, content: bytes, rules: Rules = None) -> Config:
    """A config file that came alone, as from a browser. It can name no file on this machine."""
    data, lines = parse(decode(content, name), name)
    return _checked(name, None, _named(data, Path(name)), lines, {}, Rulebook.of(rules, name))


def _checked(
    label: str,
    folder: Path | None,
    data: Any,
    lines: dict[Field, int],
    overrides: Mapping[str, Any],
    rulebook: Rulebook,
) -> Config:
    if not isinstance(data, dict):
        raise InputError(f"{label}: this is not a config. `bankrun init` writes one to start from.")
    changed: dict[Field, str] = {}

    def find(field: Field, file: Path) -> Path:
        """A path in a file starts from that file. One that was set starts from here, if it can."""
        if folder is None:
            message = "names another file. List its rows here, or use: bankrun dashboard FILE."
            raise FieldError(field, message)
        here = os.path.exists(file) or not os.path.exists(folder / file)  # noqa: PTH110
        return file if here and was_set(field, changed) else folder / file

    try:
        if any(re.match(r"interbank[.\[]", key) for key in overrides):  # a key of one of the loans
            data = inline_loans(data, find)
        try:
            data, changed = apply_overrides(data, overrides, rulebook)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        # A heading with nothing under it means its defaults.
        data = inline_loans({key: value for key, value in data.items() if value is not None}, find)
        with money_in(str(data.get("unit", ""))):
            return Config.model_validate(inline_edge_files(data, find), context=rulebook)
    except ValidationError as error:
        found = findings(error)
    except FieldError as error:
        found = [(error.path, str(error))]

    def where(path: Field) -> str:
        if isinstance(row := item_at(data, path[:2]), LoanRow):
            return f"{row.place}: {spell(path[2:])}"
        return f"{label}{_place(path, lines, changed)}: {spell(path)}"

    faults = [f"{where(path)}: {message}" for path, message in found[:_MOST_FAULTS]]
    if len(found) > _MOST_FAULTS:
        faults.append(f"There are {len(found) - _MOST_FAULTS:,} more faults.")
    raise InputError("\n".join(faults))


def _note_mixed_units(config: Config, label: str) -> None:
    """The checks that a table gets. A config may mean it, so it still runs."""
    unit, first = unit_of(config.unit), {}
    for bank in config.banks:
        assets = bank.cash + bank.afs + bank.htm + bank.nonmarketable
        debts = bank.liabilities
        signs = signs_of_mixed_units(assets, debts)
        signs["the assets are larger than any real bank's"] = exceeds_any_bank(assets, unit)
        for sign in filter(signs.get, signs) if assets and debts else ():
            first.setdefault(
                sign, (bank.name, money(assets, config.unit), money(debts, config.unit))
            )
    for sign, figures in first.items():
        note = "%s: %s has assets of %s and liabilities of %s, so %s: check the units."
        warn(note, label, *figures, sign)


def _note_if_rerun_differs(rulebook: Rulebook, folder: Path) -> None:
    for name in _RESULTS:
        with suppress(InputError, ValueError, AttributeError):
            saved = json.loads(read_saved_text(folder / name))
            if saved.get("reproducible") is False:
                note = "%s: its model was changed by hand, so this config gives a different run."
                warn(note, folder)
            for rule in RuleCopies.read(folder, saved.get("rules")).edited(rulebook.code):
                note = "%s: the code of '%s' has changed since this was saved, so the end may too."
                warn(note, folder, rule)


def _within_limits(config: Config, label: str) -> Config:
    crowds = [bank.depositors for bank in config.banks]
    edges = sum(each.network.size(each.count) for each in crowds if each.network)
    if edges > MAX_EDGES:
        raise InputError(
            f"{label}: banks: their networks have {edges:,} edges in all, past the limit of "
            f"{MAX_EDGES:,}. Lower depositors.count or network.degree."
        )
    return config


def bundled_configs() -> dict[str, str]:
    """The name and description of each bundled file. Every SVB quarter also runs by name."""
    files = sorted(BUNDLED.glob("*.yaml"), key=lambda path: path.stem)
    return {path.stem: _read_file(path)[0]["description"] for path in files}


def _read(source: ConfigSource) -> tuple[str, Path, Any, dict[Field, int]]:
    """A name for messages, the folder that paths start from, the data, and its line numbers."""
    if isinstance(source, Config):
        return source.name, Path(), as_given(source), {}
    if isinstance(source, Mapping):
        return "config", Path(), dict(source), {}
    path, name = Path(source), os.fspath(source)
    if not os.path.isfile(path):  # noqa: PTH113 (unlike Path.is_file, this never raises)
        bundled = {file.stem: file for file in BUNDLED.glob("*.yaml")}
        if name.lower() in bundled:
            return name, BUNDLED, _read_file(bundled[name.lower()])[0], {}
        if quarter := re.fullmatch(r"svb-(\d{4}q\d)(?:-(hidden|filed))?", name.lower()):
            return name, BUNDLED, _svb_quarter(quarter[1], quarter[2] or "recognised"), {}
        if os.path.isdir(path):  # noqa: PTH112
            path /= "config.yaml"
        elif not path.suffix and len(path.parts) < 2:
            raise InputError(
                f"{name}: no such file or bundled config. {suggest(name, sorted(bundled))}"
            )
    data, lines = _read_file(path)
    return str(path), path.parent, _named(data, path), lines


def _named(data: Any, path: Path) -> Any:
    return {"name": path.stem[:200].strip() or "run"} | data if isinstance(data, dict) else data


def _read_file(path: Path) -> tuple[Any, dict[Field, int]]:
    """A config that we saved has its aliases and edge files spelt out, so it may be much larger."""
    saved = path.name == "config.yaml" and any(map(os.path.isfile, map(path.with_name, _RESULTS)))
    if saved or path.parent == BUNDLED:
        return parse(read_saved_text(path), str(path), ours=True)
    text = decode(read_bytes(path, MAX_BYTES), str(path), notes := [])
    for note in notes:
        warn("%s: %s", path, note)
    return parse(text, str(path))


def _svb_quarter(quarter: str, losses: Any) -> dict[str, Any]:
    """The paper's calibration, with another quarter's balance sheet."""
    words = "as filed" if losses == "filed" else losses
    data, _ = _read_file(BUNDLED / "svb-2021q4.yaml")
    return data | {
        "name": f"svb-{quarter}-{losses}".removesuffix("-recognised"),
        "description": f"SVB in {quarter.upper()}, with unrealised losses {words}.",
        "banks": [data["banks"][0] | svb.balance_sheet(quarter, losses)],
    }


def _place(path: Field, lines: dict[Field, int], changed: dict[Field, str]) -> str:
    for setting, key in changed.items():
        if path[: len(setting)] == setting or setting[: len(path)] == path:
            return f", with {key} set"
    prefixes = (path[:length] for length in range(len(path), 0, -1))
    return next((f", line {lines[prefix]}" for prefix in prefixes if prefix in lines), "")
