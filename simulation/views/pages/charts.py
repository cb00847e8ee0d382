"""The charts of a page, as Bokeh plots with named, empty layers for frames.js to fill."""

from typing import Any

from bokeh.core.property.vectorization import Field
from bokeh.embed import json_item
from bokeh.models import BasicTicker, ColumnDataSource, CustomJSTickFormatter, FixedTicker, Range1d
from bokeh.plotting import figure

from ..depositor_states import STATES as DEPOSITOR_STATES
from ..style import BLUE, CLAIMS, FAINT, INK, LOSSES, MUTED, SERIES, STAGE_COLOURS

_COORDINATES = {
    "line": ("x", "y"),
    "scatter": ("x", "y"),
    "varea": ("x", "y1", "y2"),
    "segment": ("x0", "y0", "x1", "y1"),
    "quad": ("left", "right", "bottom", "top"),
    "text": ("x", "y", "text"),
}
_TICK = """return tick.toLocaleString("en", {
    notation: Math.abs(tick) < 1e5 ? "standard" : "compact", maximumSignificantDigits: 6})"""
_GHOST = {"color": "#8a94a0", "line_width": 3, "line_dash": [3, 4]}
_HALO = {"background_fill_color": "white", "background_fill_alpha": 0.9, "padding": 1}
_PATH = SERIES[1]


class Chart:
    """In the label of an axis, `{unit}` stands for the config's unit. No label, no axis."""

    def __init__(self, title: str, x: str | None = None, y: str | None = None) -> None:
        self.title, self.labels, self.key = title, [x, y], []
        self.plot: Any = figure(x_range=Range1d(), y_range=Range1d(), tools="")
        self.plot.update(toolbar_location=None, sizing_mode="stretch_both", min_border_right=12)
        self.plot.outline_line_color = self.plot.xgrid.grid_line_color = None
        self.plot.ygrid.update(grid_line_color=FAINT, visible=y is not None)
        for axis, label in (self.plot.xaxis, x), (self.plot.yaxis, y):
            axis.visible = label is not None
            axis.ticker = BasicTicker(desired_num_ticks=4, min_interval=int(label == "Step"))
            axis.formatter = CustomJSTickFormatter(code=_TICK)
            axis.update(axis_label_text_font_style="normal", axis_label_standoff=2)
            axis.update(major_label_text_color=INK, minor_tick_line_color=None, major_tick_in=0)

    def layer(self, name: str, glyph: str, key: str = "", **style: Any) -> None:
        """Add a layer. One with a `key` is named beside the title while it has data."""
        style |= {coordinate: Field(coordinate) for coordinate in _COORDINATES[glyph]}
        columns: Any = {value.field: [] for value in style.values() if isinstance(value, Field)}
        getattr(self.plot, glyph)(source=ColumnDataSource(columns, name=name), **style)
        if key:
            shape = "dashes" if "line_dash" in style else style.get("marker", glyph)
            colour = style.get("fill_color", style.get("color"))
            self.key.append({"layer": name, "label": key, "shape": shape, "colour": colour})

    def text(self, name: str, align: str, baseline: str, **style: Any) -> None:
        style = {"text_color": INK, "text_align": align, "text_baseline": baseline} | style
        self.layer(name, "text", **style)

    def as_json(self, name: str) -> dict[str, Any]:
        self.plot.name = name
        plot = json_item(self.plot)
        return {"title": self.title, "labels": self.labels, "key": self.key, "plot": plot}


def charts() -> dict[str, Any]:
    """Every chart by name, in the order of the page."""
    makers = _sheet, _banks, _harm, _withdrawals, _clearing, _leverage, _depositors, _price, _losses
    made = {make.__name__.lstrip("_"): make() for make in makers}
    return {name: chart.as_json(name) for name, chart in made.items()}


def _over_time(title: str, y: str) -> Chart:
    chart = Chart(title, "Step", y)
    chart.layer("marks", "segment", color=MUTED, line_dash="dotted")
    chart.layer("events", "scatter", marker="inverted_triangle", size=14, color=BLUE)
    return chart


def _follow(chart: Chart, key: str = "") -> None:
    """The pinned run, this run, and the cursor."""
    chart.layer("ghost", "line", "Pinned", **_GHOST)
    chart.layer("run", "line", key, color=BLUE, line_width=4)
    chart.layer("now", "scatter", size=13, color=BLUE, line_color="white")


def _sheet() -> Chart:
    chart = Chart("Balance sheet", "", "Value{unit}")
    chart.plot.xaxis.ticker = FixedTicker(ticks=[0, 1])
    chart.plot.xaxis.formatter = CustomJSTickFormatter(code='return ["Assets", "Claims"][tick]')
    chart.plot.ygrid.visible = False
    chart.layer("opening", "segment", "Opening size", color=MUTED, line_dash="dashed")
    chart.layer("blocks", "quad", fill_color=Field("colour"), line_color="white")
    chart.text("names", "center", "middle", text_color=Field("ink"), text_line_height=1)
    return chart


def _withdrawals() -> Chart:
    chart = _over_time("Withdrawals", "Total{unit}")
    chart.layer("paid", "varea", "Paid", color="#c9daee")
    name, colour = CLAIMS["unpaid"]
    chart.layer("unpaid", "varea", name, fill_color=colour, hatch_pattern="/", hatch_color="white")
    chart.layer("levels", "segment", color=INK, line_dash="dashed", line_width=1.5)
    _follow(chart, "Requested")
    chart.text("names", "right", "bottom", y_offset=-7, **_HALO)
    return chart


def _leverage() -> Chart:
    chart = _over_time("Leverage", "Assets / equity")
    chart.layer("others", "varea", color=FAINT)
    hatch = {"hatch_pattern": "x", "hatch_color": "white"}
    chart.layer("insolvent", "quad", "Insolvent", fill_color="#c3c9cf", line_color=None, **hatch)
    chart.layer("threshold", "line", "Threshold", color=INK, line_dash="dashed", line_width=1.5)
    _follow(chart)
    return chart


def _clearing() -> Chart:
    chart = Chart("Clearing", "Withdrawn{unit}", "Wanted{unit}")
    chart.plot.ygrid.visible = False
    chart.layer("diagonal", "line", color=MUTED)
    chart.layer("ghost", "line", **_GHOST)
    chart.layer("jump", "segment", color=STAGE_COLOURS[3], line_dash="dotted", line_width=2)
    chart.text("cliff", "left", "bottom", x_offset=4, text_color="#c40000")
    chart.layer("curve", "line", color=INK, line_width=3)
    chart.layer("path", "line", "This run", color=_PATH, line_width=2)
    dot = {"size": 11, "line_color": INK, "line_width": 2}
    chart.layer("stable", "scatter", "Equilibrium", fill_color=INK, **dot)
    chart.layer("tipping", "scatter", "Tipping point", fill_color="white", **dot)
    chart.layer("now", "scatter", size=21, fill_color=None, line_color=_PATH, line_width=3)
    return chart


def _price() -> Chart:
    chart = Chart("Price", "Sold{unit}", "Par = 1")
    chart.layer("demand", "line", "Demand", color=MUTED, line_width=1.5)
    red = STAGE_COLOURS[3]
    chart.layer("cliff", "segment", "AfS gone", color=red, line_dash="dotted", line_width=2)
    _follow(chart)
    return chart


def _losses() -> Chart:
    chart = _over_time("Equity lost", "Total{unit}")
    for (column, (name, colour)), pattern in zip(LOSSES.items(), " ./x", strict=True):
        hatch = {"hatch_pattern": pattern, "hatch_color": "white", "hatch_alpha": 0.6}
        chart.layer(column, "varea", name, fill_color=colour, **hatch)
    chart.layer("ghost", "line", **_GHOST)
    chart.text("remark", "center", "middle", text_color=MUTED, **_HALO)
    return chart


def _depositors() -> Chart:
    chart = Chart("Depositors")
    chart.layer("links", "segment", color="#b8bfc7")
    markers = "square", "circle", "triangle", "diamond", "square_x"
    for number, (name, colour) in enumerate(DEPOSITOR_STATES.values()):
        style = {"fill_color": colour, "line_color": "white", "size": Field("size")}
        chart.layer(f"state{number}", "scatter", name, marker=markers[number], **style)
    chart.text("remark", "center", "middle", text_color=MUTED)
    return chart


def _banks() -> Chart:
    chart = Chart("The banks", "Uninsured deposits requested (%)")
    chart.layer("bars", "quad", fill_color=Field("colour"), line_color=None)
    chart.text("names", "left", "bottom", text_font_style=Field("weight"))
    return chart


def _harm() -> Chart:
    chart = Chart("Who hurt whom")
    chart.layer("arrows", "segment", "Equity lost", color=MUTED, line_width=Field("width"))
    head = {"marker": "triangle", "size": Field("size"), "angle": Field("angle")}
    chart.layer("heads", "scatter", color=MUTED, **head)
    chart.layer("banks", "scatter", size=22, fill_color=Field("colour"), line_color="white")
    chart.text("names", "center", "middle", **_HALO)
    return chart
