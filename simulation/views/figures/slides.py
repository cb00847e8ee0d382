"""A run as 16:9 pictures: one file a step, or an animated GIF."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from ...results.record import Record
from ..system_view import SystemView
from ..timeline import shown_steps
from .canvas import save
from .run_figure import slides, view_and_panels

MOST_FRAMES = 30

_FRAME_MILLISECONDS = 900
_LAST_MILLISECONDS = 4000


class Slides:
    """Without `steps`, those in which most happens; without `panels`, the figure's first six."""

    def __init__(
        self,
        record: Record,
        bank: str | None = None,
        steps: Sequence[int] | None = None,
        panels: Sequence[str] | None = None,
    ) -> None:
        view, chosen = view_and_panels(record, bank, panels or None)
        self._view, self._panels = view, chosen if panels else chosen[:6]
        if steps:
            self.steps = sorted(set(map(view.recorded, steps)))
            self._since = list(map(view.before, self.steps))
        else:
            followed = None if isinstance(view, SystemView) else [view.name]
            self.steps = shown_steps(record, MOST_FRAMES, followed)
            self._since = [0, *self.steps[:-1]]

    def write_frames(self, folder: Path) -> None:
        digits = len(str(self._view.steps[-1]))
        for step, figure in zip(self.steps, self._figures(), strict=True):
            dpi = 1920.001 / figure.get_figwidth()  # older Matplotlib rounds 1079.9999 pixels down
            save(figure, folder / f"step-{step:0{digits}}.png", dpi=dpi)

    def write_gif(self, path: Path) -> None:
        first, *rest = _in_one_palette([_image(figure) for figure in self._figures()])
        durations = [_FRAME_MILLISECONDS] * len(rest) + [_LAST_MILLISECONDS]
        first.save(path, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)

    def _figures(self) -> Iterator[Figure]:
        return slides(self._view, self.steps, self._since, self._panels)


def _image(figure: Figure) -> Image.Image:
    file = io.BytesIO()
    save(figure, file, dpi=1280 / figure.get_figwidth(), format="png")
    return Image.open(file).convert("RGB")


def _in_one_palette(images: list[Image.Image]) -> list[Image.Image]:
    """Then a pixel that does not change is the same in every frame, and is stored once."""
    width, height = images[0].size
    stacked = Image.fromarray(np.vstack([np.asarray(image) for image in images])).quantize(255)
    return [stacked.crop((0, top, width, top + height)) for top in range(0, stacked.height, height)]
