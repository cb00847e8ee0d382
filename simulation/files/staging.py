"""Folders and files that appear whole or not at all, and are not lost to another program's lock.

Each is written in a hidden folder beside its target, and then renamed. Where a lock outlasts a few
attempts at that, the work is saved under another name, and the caller is given that name.
"""

import fnmatch
import itertools
import shutil
import time
import uuid
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from ..errors import InputError, cannot_write, warn
from ..text import slug
from .locks import Busy, locked, retry

Write = Callable[[Path], object]

_WORKSHOPS = ".partial-" + "[0-9a-f]" * 32
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini", "~$*", ".~lock.*#")
"""What Finder and Explorer leave in a folder, and Excel and LibreOffice beside an open file."""
_DAY = 24 * 60 * 60


def new_folder(name: str) -> Path:
    """A path under runs/ for this name and this moment, which no other run will choose."""
    return Path("runs", f"{slug(name)}-{datetime.now():%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:4]}")


def require_free(target: Path, *, overwrite: bool, own_files: Collection[str]) -> None:
    """Refuse a target whose replacement would lose something that was not offered up."""
    if target.resolve() == Path.cwd().resolve():  # Windows resolves a mapped drive
        raise InputError(f"{target}: this is the current folder. Name a new one, such as my-run.")
    if not target.exists():
        return
    if not target.is_dir():
        raise InputError(f"{target}: this is a file. Name a folder that does not exist yet.")
    _clear_abandoned(target)
    names = {path.name for path in target.iterdir()}
    litter, ours = (
        {name for pattern in patterns for name in fnmatch.filter(names, pattern)}
        for patterns in (_LITTER, own_files)
    )
    if names - litter == {"config.yaml"}:  # with no results beside it, someone wrote it by hand
        ours = set()
    if foreign := sorted(names - ours - litter):
        raise InputError(
            f"{target}: holds {foreign[0]}, which is not ours to replace. Name another folder."
        )
    if names and not overwrite:
        raise InputError(f"{target}: already exists. Name another folder, or pass --overwrite.")


def save_folder(
    target: Path, write: Write, *, overwrite: bool, own_files: Collection[str], exact: bool = False
) -> Path:
    """Have `write` fill a scratch folder, which becomes `target` if nothing goes wrong.

    Returns where it is. If `target` is locked, that is beside it, or with `exact` an InputError.
    """
    place = target.resolve()
    _clear_abandoned(place.parent)
    require_free(target, overwrite=overwrite, own_files=own_files)
    with _reported(target, "folder"), _workshop(place.parent) as workshop:
        write(scratch := workshop / "new")
        require_free(target, overwrite=overwrite, own_files=own_files)
        try:
            if place.exists() and overwrite:
                (workshop / "old").mkdir()
                retry(lambda: place.rename(workshop / "old" / place.name))
            elif place.exists():
                retry(place.rmdir)  # it is empty, unless another process has just filled it
        except PermissionError:
            if exact:
                raise
            place = target = _beside(place if target.is_symlink() else target)
        _move(scratch, place, workshop)
    return target


def save_file(target: Path, write: Write, *, overwrite: bool, exact: bool = False) -> Path:
    """As `save_folder`, for one file. The scratch file has the same name as `target`."""
    if target.is_dir():
        raise InputError(f"{target}: this is a folder. Name a file.")
    if target.exists() and not overwrite:
        raise InputError(f"{target}: already exists. Name another file, or pass --overwrite.")
    _clear_abandoned(target.parent)
    with _reported(target, "file"), _workshop(target.parent) as workshop:
        write(scratch := workshop / "new" / target.name)
        try:
            if target.exists():
                retry(lambda: scratch.replace(target))
                return target
        except PermissionError:
            if exact:
                raise
            target = _beside(target)
        _move(scratch, target, workshop)
    return target


def _beside(target: Path) -> Path:
    """The first free name of my-run-2, my-run-3 and so on, for a target that is locked."""
    stem, suffix = (target.name, "") if target.is_dir() else (target.stem, target.suffix)
    names = (target.with_name(f"{stem}-{number}{suffix}") for number in itertools.count(2))
    free = next(name for name in names if not name.exists())
    warn("%s was not replaced, since another program has a file open. Saving as %s.", target, free)
    return free


def _move(scratch: Path, place: Path, workshop: Path) -> None:
    """Give finished work a name that is free. If all else fails, keep it where it is."""
    with suppress(PermissionError):
        retry(lambda: scratch.replace(place))
        return
    try:
        _copy(scratch, place)  # a scanner or OneDrive still lets the files be read
    except OSError:
        (workshop / "kept").touch()
        raise InputError(
            f"{place}: cannot be written, since another program has a file open. Nothing is "
            f"lost: it is in {scratch}. Move it from there once that program has finished."
        ) from None


def _copy(scratch: Path, place: Path) -> None:
    with ExitStack() as undo:
        if scratch.is_dir():
            place.mkdir()
            undo.callback(shutil.rmtree, place)
            shutil.copytree(scratch, place, copy_function=shutil.copyfile, dirs_exist_ok=True)
        else:
            place.touch(exist_ok=False)
            undo.callback(place.unlink)
            shutil.copyfile(scratch, place)
        undo.pop_all()


@contextmanager
def _reported(target: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cure = f"Name another {kind}."
        if isinstance(error, PermissionError) and target.exists():
            cure = f"Close any program that has it open, or name another {kind}."
        raise cannot_write(target, error, cure) from None


@contextmanager
def _workshop(parent: Path) -> Iterator[Path]:
    """A hidden folder, locked while in use, with the work in new/ and what it replaces in old/."""
    workshop = parent / f".partial-{uuid.uuid4().hex}"
    workshop.mkdir(parents=True)
    try:
        with locked(workshop):
            (workshop / "new").mkdir()
            yield workshop
    finally:
        _dismantle(workshop)


def _dismantle(workshop: Path) -> None:
    """Remove a workshop. If it took a folder away and never replaced it, put that back first."""
    with suppress(OSError):
        if (workshop / "new").exists():
            for old in workshop.glob("old/*"):
                if not (place := workshop.parent / old.name).exists():
                    old.rename(place)
        if not (workshop / "kept").exists():
            shutil.rmtree(workshop, ignore_errors=True)


def _clear_abandoned(parent: Path) -> None:
    """Remove the workshops of processes that were killed."""
    for workshop in parent.glob(_WORKSHOPS):
        with suppress(OSError, Busy):
            # An empty one may be so new that its maker has yet to lock it.
            begun = any((workshop / part).exists() for part in ("new", "old"))
            if begun or time.time() - workshop.stat().st_mtime > _DAY:
                with locked(workshop) as is_ours:
                    pass
                if is_ours:
                    _dismantle(workshop)
