"""Which field a heading stands for, however it is spelt, and which layout a header fits."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from ..amounts import split_label

_NOT_PART_OF_A_NAME = re.compile(r"^unnamed: \d+$|^(data[./])+|[\W_]")
"""What pandas calls a column with no heading, the path of a flattened JSON key, and punctuation."""


def heading_key(heading: object) -> str:
    """A heading's letters and digits, without a unit: " Non-marketable ($bn)" is nonmarketable."""
    return _key(heading) if isinstance(heading, str) else ""


@lru_cache(maxsize=4096)  # each cell near the top is tried against each layout
def _key(heading: str) -> str:
    text = unicodedata.normalize("NFKC", split_label(heading)[0]).casefold().replace("&", "and")
    return _NOT_PART_OF_A_NAME.sub("", text)


class Fit(NamedTuple):
    """How well a header fits a layout. A better fit is greater."""

    share: float
    """Of the required fields."""
    fields: int
    is_known: bool
    """Whether enough of the header is there to name what is missing."""


@dataclass(frozen=True)
class Layout:
    """The fields of one kind of table."""

    title: str
    fields: Mapping[str, tuple[str, ...]]
    """Each field, and patterns for the `heading_key`s that it also goes by, best first. A field
    that ends in +, such as cash+, stands for any number of columns, which are parts of one sum."""
    required: tuple[str, ...]
    """In "a|b", b will do in place of a."""
    key: Callable[[object], str] = heading_key
    """What is left of a heading when the differences of spelling that do not matter are gone."""

    def find(self, header: Sequence[object]) -> dict[str, list[int]]:
        """The columns that hold each field."""
        keys = {at: self.key(text) for at, text in enumerate(header) if self.knows(text)}
        found = {}
        for field, patterns in self._patterns.items() if keys else ():
            places = ([at for at in keys if re.fullmatch(each, keys[at])] for each in patterns)
            if best := next(filter(None, places), None):
                found[field] = best
        return found

    def knows(self, heading: object) -> bool:
        return bool(self._any.fullmatch(self.key(heading)))

    def missing(self, found: Iterable[str]) -> list[str]:
        choices = [names.split("|") for names in self.required]
        return [names[0] for names in choices if set(names).isdisjoint(found)]

    def fit(self, header: Sequence[object]) -> Fit:
        found = self.find(header)
        share = 1 - len(self.missing(found)) / len(self.required)
        count = sum("+" not in field for field in found)
        by_name = sum(names.split("|")[0] in found for names in self.required) / len(self.required)
        return Fit(share, count, share > 0.5 or by_name >= 0.5 or (by_name > 0 and count >= 4))

    @cached_property
    def _patterns(self) -> dict[str, tuple[str, ...]]:
        return {
            field: others if "+" in field else (re.escape(self.key(field)), *others)
            for field, others in self.fields.items()
        }

    @cached_property
    def _any(self) -> re.Pattern[str]:
        return re.compile("|".join(each for field in self._patterns.values() for each in field))
