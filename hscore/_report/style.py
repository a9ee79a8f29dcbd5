"""What all figures share: colours, layout, and users' text kept as text."""

import html
import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

Plot = dict[str, Any]

# The palette of Okabe & Ito, with wine for its pale yellow; dashes tell repeats apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#666666")
_STROKES = (("solid", "circle"), ("dash", "diamond"), ("dot", "square"), ("dashdot", "triangle-up"))
POINT_SYMBOLS = ("circle-open", "square-open", "diamond-open", "triangle-up-open")


def styles(names: Sequence[str], together: Sequence[Collection[str]] = ()) -> dict[str, Plot]:
    """A line and a marker for each name. Names that appear `together` differ in colour."""
    owners: dict[str, list[str]] = {colour: [] for colour in _COLOURS}
    looks = {}
    for name in names:
        neighbours = {other for group in together if name in group for other in group}
        colour = min(owners, key=lambda c: (len(neighbours & {*owners[c]}), len(owners[c])))
        dash, symbol = _STROKES[len(owners[colour]) % len(_STROKES)]
        owners[colour].append(name)
        looks[name] = {
            "name": text(name),
            "legendgroup": text(name),
            "line": {"color": colour, "dash": dash, "width": 2},
            "marker": {"color": colour, "symbol": symbol, "size": 6},
        }
    return looks


def text(value: object) -> str:
    """Plotly reads some HTML in its labels."""
    return html.escape(str(value), quote=False)


def numbers(values: Any) -> list[float | None]:
    """For JSON: ten digits, and null for a gap."""
    return [float(f"{x:.10g}") if math.isfinite(x) else None for x in np.ravel(values).tolist()]


def trace(x: Any, y: Any, mode: str = "lines", error: Any = None, **options: Any) -> Plot:
    if error is not None:
        options["error_y"] = {"array": numbers(error), "thickness": 1, "width": 2}
    return {"type": "scatter", "x": numbers(x), "y": numbers(y), "mode": mode, **options}


def data_points(x: Any, y: Any, name: str, index: int = 0, error: Any = None) -> Plot:
    marker = {"color": "#000", "symbol": POINT_SYMBOLS[index % len(POINT_SYMBOLS)], "size": 7}
    return trace(x, y, "markers", error, name=text(name), marker=marker, legendrank=1)


def band(x: Any, y: Any, error: Any, look: Plot) -> list[Plot]:
    """One standard error on each side of a curve, shown and hidden with it."""
    good = np.isfinite(y + error)
    if not np.any(error[good] > 0):
        return []
    outline = (
        np.append(x[good], x[good][::-1]),
        np.append((y + error)[good], (y - error)[good][::-1]),
    )
    fill = {
        "fill": "toself",
        "fillcolor": look["line"]["color"],
        "opacity": 0.18,
        "line": {"width": 0},
    }
    return [trace(*outline, **look | fill, showlegend=False, hoverinfo="skip")]


def padded(low: float, high: float) -> list[float]:
    margin = 0.06 * (high - low) or 1
    return [low - margin, high + margin]


def plot(
    title: str,
    traces: list[Plot],
    x_title: str,
    y_title: str,
    x: Plot | None = None,
    y: Plot | None = None,
) -> Plot:
    axis = {
        "gridcolor": "#e8eaed",
        "zerolinecolor": "#9aa0a6",
        "automargin": True,
        "exponentformat": "power",
    }
    layout = {
        "title": {"text": text(title)},
        "xaxis": axis | {"title": {"text": text(x_title)}} | (x or {}),
        "yaxis": axis | {"title": {"text": text(y_title)}} | (y or {}),
        "plot_bgcolor": "#fff",
        "font": {"family": "system-ui, sans-serif", "size": 12},
        "legend": {"font": {"size": 11}, "tracegroupgap": 0},
        "hoverlabel": {"namelength": -1},
    }
    return {"data": traces, "layout": layout}
