"""Folders and files that appear whole or not at all."""

import fnmatch
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from ..errors import InputError
from ..text import slug

_LITTER = (".DS_Store", "Thumbs.db")


def new_folder(name: str) -> Path:
    """A path under runs/ for this name and this moment, which no other run will choose."""
    return Path("runs", f"{slug(name)}-{datetime.now():%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:4]}")


def require_free(target: Path, *, overwrite: bool, own_files: Collection[str]) -> None:
    """Refuse a target whose replacement would lose something that was not offered up."""
    if target.resolve() == Path.cwd():
        raise InputError(f"{target}: this is the current folder. Name a new one, such as my-run.")
    if not target.exists():
        return
    if not target.is_dir():
        raise InputError(f"{target}: this is a file. Name a folder that does not exist yet.")
    names = {path.name for path in target.iterdir()}
    patterns = *own_files, *_LITTER
    ours = {name for own in patterns for name in fnmatch.filter(names, own)}
    if names <= {"config.yaml", *_LITTER}:  # with no results beside it, someone wrote it by hand
        ours -= {"config.yaml"}
    if foreign := sorted(names - ours):
        raise InputError(
            f"{target}: holds {foreign[0]}, which is not ours to replace. Name another folder."
        )
    if names and not overwrite:
        raise InputError(f"{target}: already exists. Name another folder, or pass --overwrite.")


@contextmanager
def staged(target: Path, *, overwrite: bool, own_files: Collection[str]) -> Iterator[Path]:
    """Give a scratch folder to fill, which becomes `target` if nothing goes wrong."""
    require_free(target, overwrite=overwrite, own_files=own_files)
    place = target.resolve()
    scratch = place.with_name(f".partial-{uuid.uuid4().hex}")
    try:
        scratch.mkdir(parents=True)
        yield scratch
        require_free(target, overwrite=overwrite, own_files=own_files)
        _swap(scratch, place)
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror}). Name another folder."
        ) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def staged_file(target: Path, *, overwrite: bool) -> Iterator[Path]:
    """Give a scratch file with the same suffix, which becomes `target` if nothing goes wrong."""
    if target.is_dir():
        raise InputError(f"{target}: this is a folder. Name a file.")
    if target.exists() and not overwrite:
        raise InputError(f"{target}: already exists. Name another file, or pass --overwrite.")
    scratch = target.with_name(f".partial-{uuid.uuid4().hex}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror}). Name another file."
        ) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _swap(new: Path, target: Path) -> None:
    if not target.exists():
        new.rename(target)
        return
    old = target.rename(new.with_suffix(".old"))
    try:
        new.rename(target)
    except BaseException:
        old.rename(target)
        raise
    shutil.rmtree(old)
