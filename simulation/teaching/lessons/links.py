"""Where a lesson's links and images lead: a term, a page, the web, or a file within the page."""

import base64
import os
from collections.abc import Mapping
from dataclasses import dataclass
from mimetypes import MimeTypes
from pathlib import Path
from urllib.parse import quote, unquote

from ...errors import InputError, suggest
from ...text import read_bytes
from .glossary import GLOSSARY
from .lesson import Lesson
from .limits import MAX_FILE_BYTES
from .markdown import Node

ANCHOR_PREFIX = "text-"
"""Keeps a heading such as "Answer" or "Data" apart from the page's own elements."""

_WEB = "https://", "http://", "mailto:", "tel:"
_IMAGES = "png", "jpeg", "gif", "svg", "webp"
_TYPES = MimeTypes()  # Python's own table, which is the same on every machine
_TYPES.add_type("image/webp", ".webp")


def page_name(file: str) -> str:
    return "index.html" if file == "README.md" else Path(file).stem + ".html"


@dataclass
class Links:
    """Resolves the links of one page."""

    lesson: Lesson
    site: Mapping[str, Lesson]
    """The pages that are written with this one, by the names of their files."""
    bytes_held: int = 0

    def term(self, link: Node) -> str | None:
        """The anchor of the glossary's term to which a link leads."""
        name, place = self._target(link, link.attributes["href"])
        is_here = name == self.lesson.before.file.name and place not in self.lesson.anchors
        return place if (name == GLOSSARY or is_here) and place in self.lesson.terms else None

    def link(self, link: Node) -> dict[str, str]:
        """The attributes of a link that leads to no term."""
        address = link.attributes["href"]
        if address.lower().startswith(_WEB):
            return {"href": address}
        name, place = self._target(link, address)
        page = self.lesson if name == self.lesson.before.file.name else self.site.get(name)
        if name == GLOSSARY and place and not (page and place in page.anchors):
            raise link.fault(f"there is no term '{place}'. {suggest(place, self.lesson.terms)}")
        if page is None and name.lower().endswith(".md"):
            raise link.fault(
                f"{name} is not among the pages being written. Put both files in one folder and "
                "name that folder, or link to an address on the web."
            )
        if page is None:
            return {"href": self._held(link, name), "download": Path(name).name}
        if place and place not in page.anchors:
            raise link.fault(f"{name} has no heading '{place}'. {suggest(place, page.anchors)}")
        file = "" if page is self.lesson else quote(page_name(name))
        return {"href": f"{file}#{ANCHOR_PREFIX}{quote(place)}" if place else file or "#"}

    def image(self, image: Node) -> str:
        """The image itself, as an address."""
        address = image.attributes.get("src", "")
        if address.lower().startswith(_WEB):
            raise image.fault(
                "a page loads nothing from the web. Save the image beside the lesson."
            )
        if not address.startswith("data:"):
            address = self._held(image, self._target(image, address)[0])
        if not address.startswith(tuple(f"data:image/{kind}" for kind in _IMAGES)):
            raise image.fault("an image must be a PNG, JPEG, GIF, SVG or WebP file. Convert it.")
        return address

    def _target(self, node: Node, address: str) -> tuple[str, str]:
        """A file, by its path from the lesson's folder, and a place in it."""
        file, _, place = address.partition("#")
        path = unquote(file.partition("?")[0]) or node.file.name
        return Path(os.path.normpath(path)).as_posix(), unquote(place)

    def _held(self, node: Node, name: str) -> str:
        """A file as an address that holds its bytes, so that the page still stands alone."""
        folder = node.file.parent.resolve()
        if ":" in name or "\0" in name or not (folder / name).resolve().is_relative_to(folder):
            raise node.fault(
                f"{name[:80]} is outside the lesson's folder. Copy it there, or give an address "
                "that starts with https://."
            )
        try:
            data = read_bytes(node.file.parent / name, MAX_FILE_BYTES)
        except InputError as error:
            raise node.fault(str(error)) from None
        self.bytes_held += len(data)
        if self.bytes_held > MAX_FILE_BYTES:
            raise node.fault(
                f"with {name}, the page's files are past the limit of {MAX_FILE_BYTES / 1e6:g} MB. "
                "Put some on the web, and link to them."
            )
        kind = _TYPES.guess_type(name)[0] or "application/octet-stream"
        return f"data:{kind};base64,{base64.b64encode(data).decode()}"
