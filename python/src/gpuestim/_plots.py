"""Draws the engine's figures with matplotlib."""

from __future__ import annotations

import math
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from ._frames import Json

try:
    import matplotlib.pyplot as plt
except ImportError as absence:
    raise ImportError("plot() needs matplotlib. Install it with: pip install matplotlib") from absence

if TYPE_CHECKING:
    from collections.abc import Iterator

    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ACROSS = 2
_PANEL_INCHES = (5.5, 4.0)

# Okabe and Ito's colours, as on the command line.
_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")


def draw(panels: list[Json]) -> Figure:
    across = min(len(panels), _MOST_ACROSS)
    down = math.ceil(len(panels) / across)
    figure = plt.figure(figsize=(across * _PANEL_INCHES[0], down * _PANEL_INCHES[1]), layout="constrained")
    for place, panel in enumerate(panels, start=1):
        axes = figure.add_subplot(down, across, place)
        axes.set(title=_text(panel["title"]), xlabel=_text(panel["x_label"]), ylabel=_text(panel["y_label"]))
        line_colors = cycle(_COLORS)
        for layer in panel["layers"]:
            _add(axes, layer, line_colors)
        if axes.get_legend_handles_labels()[1]:
            axes.legend(fontsize="small")
    return figure


def _add(axes: Axes, layer: Json, line_colors: Iterator[str]) -> None:
    mark = layer["mark"]
    label = _text(layer["label"] or "")
    x = np.array(layer["x"], dtype=np.float64)
    y = np.array(layer["y"], dtype=np.float64)
    if mark == "level":
        axes.axhline(y[0], color="black", linewidth=1, linestyle="--", label=label)
    elif len(x) == 0:
        return
    elif mark == "line":
        axes.plot(x, y, color=next(line_colors), label=label)
    elif mark == "points":
        axes.scatter(x, y, s=8, color="#777777", alpha=0.45, linewidths=0, label=label)
    elif mark == "band":
        upper = np.array(layer["upper"], dtype=np.float64)
        axes.fill_between(x, y, upper, color=_COLORS[0], alpha=0.25, linewidth=0, label=label)
    elif mark == "range":
        axes.axvspan(x[0], x[1], color=_COLORS[0], alpha=0.15, linewidth=0, label=label)


def _text(words: str) -> str:
    # matplotlib reads what stands between two dollar signs as mathematics.
    return words.replace("$", r"\$")
