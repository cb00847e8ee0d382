import pytest

from bankrun.simulation.text import decode

MARKED = ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", MARKED)
@pytest.mark.parametrize(
    "text", ["€\n1\n2\n", "name: Øst £\n", "name,cash\nÉÈÀ,5\n\n", "Bänk Ü|(1.5)|$-|%\n" * 20, ""]
)
def test_short_files_and_files_full_of_signs_are_decoded(text, encoding):
    assert decode(text.replace("\n", "\r\n").encode(encoding), "file") == text
