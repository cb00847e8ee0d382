"""Writing lessons out: a folder of them as a site, or one as a single file."""

import glob
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from ...errors import InputError
from ...files.staging import save_file, save_folder
from ...text import write_text
from .lesson import Lesson, read_lesson
from .limits import require_small_site
from .links import page_name
from .markdown import literal, parse
from .page import SIGNATURE, lesson_html
from .runs import page_runs

Progress = Callable[[int, int], None]
"""Called with the runs that are done, and their total."""


def read_site(folder: Path, rules: Sequence[Path] = ()) -> dict[str, Lesson]:
    """A folder's Markdown files by name: the README, then the rest by their numbers."""
    site: dict[str, Lesson] = {}
    runs = 0
    for path in sorted(folder.glob("[!.]*.[mM][dD]"), key=_in_number_order):
        site[path.name] = lesson = read_lesson(path, rules)
        runs += lesson.runs
        require_small_site(str(folder), runs)
    if not runs:
        raise InputError(
            f"{folder}: holds no lesson in Markdown. For a page of a saved run, add "
            "--vary KEY=LOW:HIGH:N."
        )
    if "index.md" in map(str.lower, site):
        raise InputError(
            f"{folder / 'index.md'}: the first page is made from README.md. Rename it."
        )
    contents = [f"- [{literal(page.title)}]({quote(file)})" for file, page in site.items()]
    first_page = parse("\n".join(["# Lessons", *contents]), folder / "README.md")
    return {"README.md": Lesson("Lessons", first_page)} | site


def write_site(
    site: Mapping[str, Lesson], folder: Path, *, overwrite: bool, progress: Progress
) -> tuple[Path, Counter[str]]:
    """Write a page for each lesson. Returns the folder, and a count of the checks' verdicts."""
    checks: Counter[str] = Counter()

    def write(scratch: Path) -> None:
        for file, html in zip(site, _pages(site, checks, progress), strict=True):
            write_text(html, scratch / page_name(file))

    return save_folder(folder, write, overwrite=overwrite, own_files=_our_pages(folder)), checks


def write_lesson(
    lesson: Lesson, file: Path, *, overwrite: bool, progress: Progress
) -> tuple[Path, Counter[str]]:
    """Write one page that stands alone. Returns the file, and a count of the checks' verdicts."""
    if file.suffix.lower() not in {".html", ".htm"}:
        raise InputError(f"{file}: one lesson is one page. End its name with .html.")
    checks: Counter[str] = Counter()

    def write(scratch: Path) -> None:
        (html,) = _pages({"": lesson}, checks, progress)
        write_text(html, scratch)

    return save_file(file, write, overwrite=overwrite), checks


def _pages(site: Mapping[str, Lesson], checks: Counter[str], progress: Progress) -> Iterator[str]:
    labs = [lesson.lab for lesson in site.values() if lesson.lab]
    total = sum(lesson.runs for lesson in site.values())
    linked = site if len(site) > 1 else None
    for lesson in site.values():
        lesson_html(lesson, [], linked)  # a fault in any text stops the build before the first run
    with closing(page_runs(labs)) as all_runs:
        for lesson in site.values():
            runs = []
            for run in islice(all_runs, lesson.runs):
                runs.append(run)
                checks[run["check"]] += 1
                progress(checks.total(), total)
            yield lesson_html(lesson, runs, linked)


def _our_pages(folder: Path) -> list[str]:
    """Patterns for the pages that an earlier build left, which alone may be replaced."""
    pages = [path for path in folder.glob("*.html") if path.is_file()]
    return [glob.escape(page.name) for page in pages if SIGNATURE.encode() in page.read_bytes()]


def _in_number_order(path: Path) -> list[str]:
    return [
        part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", path.name) if part
    ]
