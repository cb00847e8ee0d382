"""A run on one page: a title that says what happened, the timeline, and a grid of panels."""

from collections.abc import Callable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...errors import require_known
from ...record.record import Record
from ...text import shorten
from ..scene import Scene
from ..timeline import sentences
from ..words.story import headline, verdict
from .balance_sheet import draw_balance_sheet
from .canvas import MARGIN, drawing, heading_height, new_figure
from .curves import draw_clearing, draw_price
from .depositors import draw_depositors, draw_network, draw_queue
from .over_time import draw_leverage, draw_losses, draw_withdrawals
from .system import draw_banks, draw_contagion, draw_stages
from .time_axis import draw_strip

PANELS: dict[str, Callable[[Axes, Scene, int], None]] = {
    "banks": draw_banks,
    "stages": draw_stages,
    "contagion": draw_contagion,
    "withdrawals": draw_withdrawals,
    "leverage": draw_leverage,
    "clearing": draw_clearing,
    "balance_sheet": draw_balance_sheet,
    "price": draw_price,
    "losses": draw_losses,
    "depositors": draw_depositors,
    "queue": draw_queue,
    "network": draw_network,
}

_COLUMNS = 3
_CELL = 5.0, 3.75
_STRIP = 1.0
"""Inches, as are all lengths on the page."""


def run_figure(
    record: Record,
    bank: str | None = None,
    step: int | None = None,
    panels: str | Sequence[str] | None = None,
) -> Figure:
    """The whole run or, with a `step`, the run up to there. See `Result.plot`."""
    scene = Scene(record, bank)
    chosen = default_panels(scene) if panels is None else known_panels(panels)
    if step is not None:
        step = scene.recorded(step)
        return frame(scene, step, chosen, scene.before(step))
    summary = record.summary
    detail = f"{shorten(record.config.name, 40)}. {verdict(summary)}"
    if scene.is_system:
        detail += f" The timeline follows {shorten(scene.name, 40)}."
    return _page(scene, scene.steps[-1], chosen, headline(summary), detail)


def frame(
    scene: Scene, step: int, panels: Sequence[str], since: int, *, slide: bool = False
) -> Figure:
    """The run up to a step, with what has happened `since` an earlier one. A `slide` is 16:9."""
    told = sentences(scene.record, scene.name, [since, step])[-1]
    title = f"{shorten(scene.name, 40)}, step {step:,} of {scene.steps[-1]:,}"
    return _page(scene, step, panels, title, told, slide=slide)


def default_panels(scene: Scene) -> list[str]:
    """All that have something to show in this run."""
    people, left_out = scene.bank.depositors, set()
    if not scene.is_system:
        left_out |= {"banks", "stages", "contagion"}
    if not people.network:
        left_out.add("network")
    alike = not (people.thresholds or people.sizes or people.network) and people.awake == 1
    if (alike and people.order == "together") or scene.record.depositor_steps.empty:
        left_out |= {"depositors", "queue", "network"}
    return [name for name in PANELS if name not in left_out]


def known_panels(panels: str | Sequence[str]) -> list[str]:
    names = [panels] if isinstance(panels, str) else list(dict.fromkeys(panels))
    for name in names or [""]:
        require_known("panels", "panel", name, PANELS)
    return names


@drawing()
def _page(
    scene: Scene, step: int, panels: Sequence[str], title: str, detail: str, *, slide: bool = False
) -> Figure:
    """Laid out by hand, so that nothing shifts between the frames of a film."""
    columns = 2 if len(panels) == 4 else min(len(panels), _COLUMNS)
    rows = -(-len(panels) // columns)
    width = max(columns * _CELL[0], 10)
    height = _STRIP + (rows * _CELL[1] if columns > 1 else 5.5)
    if slide:
        width = max(_COLUMNS * _CELL[0], (height + heading_height(2)) * 16 / 9)
        height = width * 9 / 16 - heading_height(2)
    figure = new_figure(width, height, title, detail, 2 if slide else None)
    whole = figure.get_figheight()
    figure.set_layout_engine("none")

    def axes_at(left: float, top: float, across: float, down: float) -> Axes:
        box = left / width, (height - top - down) / whole, across / width, down / whole
        return figure.add_axes(box)

    draw_strip(axes_at(MARGIN, 0.05, width - 2 * MARGIN, 0.8), scene, step)
    across, down = (width - 0.1) / columns, (height - _STRIP) / rows
    for index, name in enumerate(panels):
        row, column = divmod(index, columns)
        span = columns - column if index == len(panels) - 1 else 1
        left, top = column * across + 0.85, _STRIP + row * down + 0.65
        axes = axes_at(left, top, span * across - 1.05, down - 1.3)
        axes.set_label(name)
        PANELS[name](axes, scene, step)
    return figure
