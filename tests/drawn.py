"""Reading a figure back: its lines, its words, and the labels that are in each other's way."""

from itertools import combinations

import numpy as np
from matplotlib.text import Text

from bankrun.simulation.views.figures.canvas import png


def line(axes, label):
    [found] = (each for each in axes.lines if each.get_label().startswith(label))
    return np.asarray(found.get_ydata()).tolist()


def words(artist):
    return [text.get_text() for text in artist.findobj(Text) if text.get_text()]


def clashes(figure, monkeypatch):
    """The labels that overlap another, or run off the page, as the figure is drawn."""
    boxes, draw = [], Text.draw

    def noting(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            boxes.append((text.get_text(), text.get_window_extent(renderer).padded(-1.5)))

    figure.set_dpi(max(figure.dpi, 110))
    monkeypatch.setattr(Text, "draw", noting)
    png(figure)
    off = [a for a, box in boxes if not all(figure.bbox.contains(*xy) for xy in box.corners())]
    return off + [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]
