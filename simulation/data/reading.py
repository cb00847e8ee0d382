"""Reading any mix of sources into one table of banks, with every row accounted for."""

import os
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path, PurePath

import pandas as pd

from ..errors import InputError
from ..tables.files import File, find_files
from ..tables.grids import Grid, frame_grid, read_grids
from ..tables.layout import NotATable
from ..tables.table import Table, counted, read_table
from .bankfind import BANKFIND, read_bankfind
from .call_reports import download_of, read_call_reports
from .filings import Filings, bank_keys
from .own_tables import PAPER, PLAIN, read_paper, read_plain
from .sheets import PARAMETERS, SHEET, Choices
from .svb import Losses

_LAYOUTS = (PLAIN, PAPER, BANKFIND)
_READERS = {PLAIN.title: read_plain, PAPER.title: read_paper, BANKFIND.title: read_bankfind}
_TABLE_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".json", ".xlsx", ".xlsm"}

_Outcome = tuple[Table, pd.DataFrame] | NotATable


def read_filings(
    *sources: str | os.PathLike[str] | pd.DataFrame,
    losses: Losses = "recognised",
    uninsured_share: float | None = None,
    unit: str | None = None,
) -> Filings:
    """Read balance sheets from files, zips, folders and DataFrames, whose shapes are recognised.

    Args:
        losses: "recognised" values securities at fair value; "hidden" leaves them at book value.
        uninsured_share: the share of deposits taken as uninsured where a filing has no figure.
        unit: dollars, thousands, millions or billions (the default), for the user's own tables.

    Raises:
        InputError: if a source cannot be read. A row that cannot be used is listed in `skipped`.
    """
    choices = Choices(losses, uninsured_share, unit)
    if not sources:
        raise InputError("There is nothing to read. Name a file, a zip, a folder or a DataFrame.")
    parts, notes = [], []
    for outcome in _read_sources(sources, choices):
        if isinstance(outcome, NotATable):
            notes.append(f"Passed over {outcome}")
        else:
            table, rows = outcome
            parts.append(rows)
            notes.extend(f"{table.source}: {note}" for note in table.notes)

    rows = _reject_repeats(pd.concat(parts, ignore_index=True))
    usable = rows.reason.isna()
    banks = rows.loc[usable].drop(columns=["row", "reason"]).reset_index(drop=True)
    skipped = rows.loc[~usable, ["source", "row", "name", "cert", "date", "reason"]]
    notes.append(
        f"Of {counted(len(rows))}, {len(banks):,} can be used and {len(skipped):,} cannot."
    )
    return Filings(banks.infer_objects(), skipped.reset_index(drop=True), tuple(notes))


def _read_sources(sources: Sequence[object], choices: Choices) -> Iterator[_Outcome]:
    """Read in the order given. The files of one download are read together, at the first."""
    found = [_locate(source, number, len(sources)) for number, source in enumerate(sources, 1)]
    downloads: dict[tuple[str, date], list[File]] = {}
    for _, items in found:
        for item in items:
            if isinstance(item, File) and (download := download_of(item)):
                downloads.setdefault(download, []).append(item)

    for source, items in found:
        outcomes: list[_Outcome] = []
        has_schedules = False
        for item in items:
            if isinstance(item, Grid):
                outcomes.append(_read_grid(item, choices))
            elif download := download_of(item):
                has_schedules = True
                if files := downloads.pop(download, None):
                    outcomes.append(read_call_reports(files, *download, choices))
            elif item.chosen or item.name.lower() != "readme.txt":
                outcomes.extend(_read_file(item, choices))
        if not has_schedules and all(isinstance(outcome, NotATable) for outcome in outcomes):
            raise _nothing_in(source, outcomes)
        yield from outcomes


def _locate(source: object, number: int, count: int) -> tuple[str, Sequence[File | Grid]]:
    if isinstance(source, pd.DataFrame):
        name = "DataFrame" if count == 1 else f"DataFrame {number}"
        return name, [frame_grid(source, name)]
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Source {number} is a {type(source).__name__}. "
            "Give each path or DataFrame as an argument of its own."
        )
    if source == "":
        raise InputError(f"Source {number} is empty. Name a file, a zip or a folder.")
    if "://" in str(source):
        raise InputError(f"{source}: nothing is fetched from the web. Save it, and name the file.")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises on an unknown user)
    return str(path), find_files(path)


def _read_file(file: File, choices: Choices) -> list[_Outcome]:
    if not file.chosen and PurePath(file.name).suffix.lower() not in _TABLE_SUFFIXES:
        return [NotATable(f"{file.source}: its name is not that of a CSV, JSON or .xlsx file.")]
    try:
        grids = read_grids(file.read(), file.source, _LAYOUTS)
    except NotATable as error:
        return [error]
    return [_read_grid(grid, choices) for grid in grids]


def _read_grid(grid: Grid, choices: Choices) -> _Outcome:
    try:
        table = read_table(grid, _LAYOUTS)
    except NotATable as error:
        return error
    return table, _READERS[table.layout.title](table, choices)


def _nothing_in(source: str, outcomes: Sequence[_Outcome]) -> InputError:
    if len(outcomes) == 1:
        return InputError(str(outcomes[0]))
    example = f" For example, {outcomes[0]}" if outcomes else " Name one that does."
    return InputError(f"{source}: holds no table of banks and no Call Report schedules.{example}")


def _reject_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the first usable row for each bank and date."""
    usable = rows.loc[rows.reason.isna()]
    groups = usable.index.to_series().groupby([bank_keys(usable), usable.date], dropna=False)
    firsts = groups.transform("first")
    firsts = firsts.loc[firsts != firsts.index]
    repeats, originals = rows.loc[firsts.index], rows.loc[firsts].set_axis(firsts.index)
    figures = [*SHEET, *PARAMETERS]
    same = (repeats[figures].fillna(0) == originals[figures].fillna(0)).all(axis="columns")
    reasons = [
        f"It repeats row {row} of {source}."
        if alike
        else f"Row {row} of {source} has other figures for this bank and date, and was kept."
        for row, source, alike in zip(originals.row, originals.source, same, strict=True)
    ]
    return rows.assign(reason=rows.reason.combine_first(pd.Series(reasons, firsts.index, object)))
