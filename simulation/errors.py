"""The one error that means "the input is at fault", and the words that go with it."""

import difflib
import errno
import logging
from collections.abc import Collection, Iterable

warn = logging.getLogger("bankrun").warning
"""For input that is doubtful, but can be used. The command line prints it as a note."""


class InputError(ValueError):
    """Bad input. The message names the file, the field and the cure.

    The command line prints it without a traceback and exits with status 2.
    """


class DiskFull(InputError):
    """The place named for output has no room left. The command line exits with status 3."""


def is_disk_full(error: OSError) -> bool:
    """Whether a write failed for lack of space, of quota, or at a limit on a file's size."""
    return error.errno in {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}


def cannot_write(target: object, error: OSError, cure: str) -> InputError:
    """A failed write in plain words. The cure is for causes other than a full disk."""
    if is_disk_full(error):
        return DiskFull(f"{target}: there is no room to write it ({error.strerror}). Free some.")
    return InputError(f"{target}: cannot be written ({error.strerror}). {cure}")


def suggest(word: str, choices: Iterable[str]) -> str:
    """Offer the choice nearest to a misspelt word, or else list the choices."""
    choices = list(choices)
    by_lower_case = {choice.lower(): choice for choice in choices}
    if close := difflib.get_close_matches(word.lower(), by_lower_case, n=1):
        return f"Did you mean '{by_lower_case[close[0]]}'?"
    more = ", ..." if len(choices) > 20 else "."
    return f"Choose from: {', '.join(choices[:20])}{more}"


def require_known(field: str, kind: str, name: str, choices: Collection[str]) -> None:
    """Refuse the name of a bank, or of another `kind` of thing, that is not among the choices."""
    if name not in choices:
        raise InputError(f"{field}: there is no {kind} '{name}'. {suggest(name, choices)}")
