"""What all figures share: colours, layout, and users' text kept as text."""

import html
import math
import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hscore._numerics.types import Array

Plot = dict[str, Any]

# The palette of Okabe & Ito, with four of Paul Tol's for its yellow; dashes tell repeats apart.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#882255", "#332288", "#999933", "#666666"),
)
_STROKES = (("solid", "circle"), ("dash", "diamond"), ("dot", "square"), ("dashdot", "triangle-up"))
POINT_SYMBOLS = ("circle-open", "square-open", "diamond-open", "triangle-up-open")
LOG_AXIS = {"type": "log", "dtick": 1, "exponentformat": "none", "tickformat": "~g"}
_SHADE = "rgba(90, 100, 115, 0.11)"
_GUIDE = {"color": "#1c2330", "width": 1, "dash": "dot"}

_SCRIPT = re.compile(r"([_^])(?:\{([^}]*)\}|(\w+))")
_SYMBOL = re.compile(r"(?<![\w&#])(?:[A-Za-z]|kT|[A-Za-z]?[α-ω]+(?:kT)?)(?![^\W\d])")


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
    """Plotly reads some HTML in its labels, $...$ as TeX, and %{...} as a field."""
    return html.escape(str(value), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def label(plain: str) -> str:
    """An axis label, typeset: symbols in italics, and b_n or σ^d with a sub- or superscript."""

    def script(match: re.Match[str]) -> str:
        tag = "sub" if match[1] == "_" else "sup"
        return f"<{tag}>{match[2] or match[3]}</{tag}>"

    return _SYMBOL.sub(r"<i>\g<0></i>", _SCRIPT.sub(script, text(plain)))


def numbers(values: ArrayLike) -> list[float | None]:
    """For JSON: seven digits, and null for a gap."""
    return [float(f"{x:.7g}") if math.isfinite(x) else None for x in np.ravel(values).tolist()]


def trace(
    x: ArrayLike, y: ArrayLike, mode: str = "lines", error: ArrayLike | None = None, **options: Any
) -> Plot:
    if error is not None:
        options["error_y"] = error_bars(error)
    return {"type": "scatter", "x": numbers(x), "y": numbers(y), "mode": mode, **options}


def error_bars(error: ArrayLike) -> Plot:
    return {"array": numbers(error), "thickness": 1, "width": 2}


def data_points(
    x: ArrayLike, y: ArrayLike, name: str, index: int = 0, error: ArrayLike | None = None
) -> Plot:
    marker = {"color": "#000", "symbol": POINT_SYMBOLS[index % len(POINT_SYMBOLS)], "size": 7}
    return trace(x, y, "markers", error, name=text(name), marker=marker, legendrank=1)


def band(x: Array, y: Array, error: Array, look: Plot) -> list[Plot]:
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
        "opacity": 0.13,
        "line": {"width": 0},
    }
    return [trace(*outline, **look | fill, showlegend=False, hoverinfo="skip")]


def with_marker(look: Plot, filled: ArrayLike = True, **changes: Any) -> Plot:
    """The look with its marker changed, and open wherever `filled` is false."""
    symbol = look["marker"]["symbol"]
    symbols = np.where(filled, symbol, f"{symbol}-open").tolist()
    return look | {"marker": look["marker"] | {"symbol": symbols} | changes}


def shade(figure: Plot, low: float, high: float, name: str = "", **changes: Any) -> None:
    """Tint a stretch of the x axis, and write its name up from the bottom."""
    box = {"type": "rect", "x0": low, "x1": high, "yref": "paper", "y0": 0, "y1": 1}
    tint = {"layer": "below", "fillcolor": _SHADE, "line": {"width": 0}}
    figure["layout"].setdefault("shapes", []).append(box | tint | changes)
    if name:
        place = {"yref": "paper", "yanchor": "bottom", "xanchor": "left", "textangle": -90}
        annotate(figure, low, 0.02, text(name), **place, font={"size": 11, "color": "#5b6472"})


def annotate(figure: Plot, x: float, y: float, words: str, **options: Any) -> None:
    note = {"x": float(x), "y": float(y), "text": words, "showarrow": False}
    figure["layout"].setdefault("annotations", []).append(note | options)


def level(y: float, name: str) -> Plot:
    """A horizontal guide line, for a layout's `shapes`."""
    ends = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
    return ends | {"type": "line", "line": _GUIDE, "name": text(name), "showlegend": True}


def floor(x: ArrayLike, y: ArrayLike, name: str) -> Plot:
    """A curve below which nothing can be told apart."""
    return trace(x, y, name=text(name), line=_GUIDE, fill="tozeroy", fillcolor=_SHADE, legendrank=1)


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
    note: str = "",
) -> Plot:
    """A figure. A page prints its title and its `note` as the caption."""
    axis = {
        "gridcolor": "#eef0f2",
        "zerolinecolor": "#9aa0a6",
        "zerolinewidth": 1,
        "linecolor": "#1c2330",
        "showline": True,
        "mirror": "ticks",
        "ticks": "inside",
        "automargin": True,
        "exponentformat": "power",
    }

    def titled(name: str) -> Plot:
        return axis | {"title": {"text": label(name), "standoff": 8, "font": {"size": 14}}}

    layout = {
        "title": {"text": text(title)},
        "meta": {"note": note},
        "xaxis": titled(x_title) | (x or {}),
        "yaxis": titled(y_title) | (y or {}),
        "template": {"layout": {}},  # a notebook would lay its own theme over this one
        "plot_bgcolor": "#fff",
        "font": {"family": "Helvetica, Arial, sans-serif", "size": 12, "color": "#1c2330"},
        "legend": {"font": {"size": 11}, "tracegroupgap": 0},
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
    }
    return {"data": traces, "layout": layout}
