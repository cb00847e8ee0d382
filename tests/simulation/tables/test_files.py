import json
import zipfile

import pandas as pd
import pytest

from bankrun.simulation import read_filings
from bankrun.simulation.errors import InputError
from bankrun.simulation.tables import cells, files

HEADER = "name,cash,afs,htm,nonmarketable,insured,uninsured\n"


def table(*names):
    return HEADER + "".join(f"{name},1,1,1,1,1,1\n" for name in names)


def test_sources_of_every_kind_are_read_in_order(write, pack):
    frame = pd.read_csv(write(table("Third"), "third.csv"))
    zipped = pack({"second.csv": table("Second"), "__MACOSX/._second.csv": b"\0\5\26"})
    banks = read_filings(str(write(table("First"))), zipped, frame).banks
    assert banks.name.tolist() == ["First", "Second", "Third"]
    assert banks.source.tolist()[1:] == [f"{zipped}/second.csv", "DataFrame 3"]


def test_what_a_folder_holds_besides_tables_is_passed_over_aloud(write, tmp_path):
    write(table("Alpha"), "2022/banks.csv")
    write("city,population\nOslo,1\n", "cities.csv")
    write(b"\x89PNG\0", "logo.png")
    write(b"\0", "~$banks.xlsx")
    filings = read_filings(tmp_path)
    assert filings.banks.name.tolist() == ["Alpha"]
    passed = [note.split(": ")[0] for note in filings.notes if note.startswith("Passed over")]
    assert passed == [f"Passed over {tmp_path / name}" for name in ("cities.csv", "logo.png")]


def test_a_faulty_table_in_a_folder_is_not_passed_over(write, tmp_path):
    write(table("Alpha"))
    write(table("Beta").replace("htm", "hmt"), "more.csv")
    with pytest.raises(InputError, match=r"more\.csv.*no column for htm"):
        read_filings(tmp_path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"<!DOCTYPE html><title>Not found</title>", "a web page"),
        (b"%PDF-1.7", "a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"an old \.xls workbook"),
        (b"PK\x03\x04 and no more", "damaged or cut short"),
        (b"\x89PNG\0\0\1", "a picture"),
        (b"\x1f\x8b\x08\0", "gzip file. Unpack it"),
        (b"$FL2@(#) IBM", "SPSS file. Export it"),
        (b"SQLite format 3\0", "SQLite database"),
        (bytes(range(256)), "not text"),
        (bytes(range(1, 128)), "no known header"),
        (b"name,\x81\x8d", "Save it as UTF-8"),
        (b"<stata_dta><header>", "Stata file cannot be read"),
    ],
)
def test_a_file_of_another_kind_is_named_for_what_it_is(write, content, message):
    with pytest.raises(InputError, match=rf"banks\.csv: .*{message}"):
        read_filings(write(content))


def test_a_damaged_member_or_workbook_is_refused(write, pack):
    data = bytearray(pack({"banks.csv": table(*"ABCDEF")}).read_bytes())
    data[50] ^= 0xFF
    with pytest.raises(InputError, match="damaged"):
        read_filings(write(bytes(data), "damaged.zip"))
    with pytest.raises(InputError, match="workbook is damaged"):
        read_filings(pack({"[Content_Types].xml": "<", "xl/workbook.xml": "<"}, "banks.xlsx"))


def test_what_is_no_source_is_refused(tmp_path):
    for sources, message in [
        ([], "nothing to read"),
        ([tmp_path / "absent.csv"], "no such file"),
        ([tmp_path], "holds no table of banks"),
        ([["a.csv"]], "is a list"),
        ([pd.Series([1, 2])], "is a Series"),
        ([""], "is empty"),
        ([pd.DataFrame()], "nothing in it"),
    ]:
        with pytest.raises(InputError, match=message):
            read_filings(*sources)


def test_a_file_past_the_size_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", len(table("A")))
    assert len(read_filings(write(table("A"))).banks) == 1
    with pytest.raises(InputError, match="larger than the limit"):
        read_filings(write(table("AB")))


def test_a_zip_past_the_limit_is_refused_before_anything_is_unpacked(pack, monkeypatch):
    path = pack({"a.csv": "0" * 600, "b.csv": "0" * 600})
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 1000)
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_filings(path)


def test_too_many_files_are_refused(write, pack, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILES", 2)
    members = {f"{name}.csv": table(name) for name in "abc"}
    for name, text in members.items():
        write(text, name)
    for path in (tmp_path, pack(members)):
        with pytest.raises(InputError, match="limit of 2 files"):
            read_filings(path)


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx", "frame"])
def test_the_row_limit_is_exact_in_every_format(write, tmp_path, monkeypatch, kind):
    def read(count):
        path = write(table(*(f"Bank {number}" for number in range(count))))
        frame = pd.read_csv(path)
        if kind == "json":
            write(json.dumps(frame.to_dict("records")))
        if kind == "xlsx":
            frame.to_excel(path := tmp_path / "banks.xlsx")
        return read_filings(frame if kind == "frame" else path)

    monkeypatch.setattr(cells, "MAX_ROWS", 5)
    assert len(read(5).banks) == 5
    for count in (6, 100):
        with pytest.raises(InputError, match="limit of 5 rows"):
            read(count)
