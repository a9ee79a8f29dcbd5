"""The page of `hscore structure --plot`."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from hscore._report import style
from hscore._report.page import figure_page
from hscore._report.style import Plot
from hscore._writing import PathLike

_TITLES = {
    "g": "Radial distribution function",
    "S": "Structure factor",
    "I": "Intensity of uniform spheres",
    "c": "Direct correlation function",
}
_MOST_CURVES = 7


def _name(label: str) -> str:
    """g_1_2 as g with the subscript 12."""
    symbol, *parts = label.split("_")
    return f"{symbol}<sub>{','.join(parts)}</sub>" if parts else symbol


def _points(data: xr.Dataset, y: str, look: Plot, name: str) -> Plot:
    marker = {"color": look["line"]["color"], "symbol": "circle-open", "size": 6}
    errors = data["data_std"].values if np.isfinite(data["data_std"]).any() else None
    return style.trace(
        data["x"].values, data[y].values, "markers", errors, name=name, marker=marker
    )


def _figures(
    symbol: str, curves: xr.Dataset, overlays: Mapping[str, xr.Dataset], unit: str
) -> list[Plot]:
    labels = [str(one) for one in curves if str(one)[0] == symbol and "_std" not in str(one)]
    if not labels:
        return []
    variable = str(curves[labels[0]].dims[0])
    x, x_title = (
        curves[variable].values,
        {"r": "r/σ", "k": "kσ"}[variable] if not unit else variable,
    )
    if unit:
        x_title = f"{variable}, in {unit if variable == 'r' else f'the inverse of {unit}'}"
    labels = (
        labels if len(labels) <= _MOST_CURVES else [one for one in labels if not one[-1].isdigit()]
    )
    labels += [label for label in overlays if label[0] == symbol and label not in labels]
    # A pair has one colour in every figure, and the first is kept for all pairs together.
    looks = style.styles([symbol, *labels] if labels[:1] == [f"{symbol}_1_1"] else labels)
    traces, deviations = [], []
    for label in labels:
        look: Plot = looks[label] | {"name": _name(label)}
        y = curves[label].values
        traces += [
            *style.band(x, y, curves[f"{label}_std"].values, look),
            style.trace(x, y, **look, showlegend=bool(overlays) or len(labels) > 1),
        ]
        if label in overlays:
            data, name = overlays[label], f"your {_name(label)}"
            traces.append(_points(data, "data", look, name))
            at, errors = data["x"].values, data["theory_std"].values
            deviations += [
                *style.band(at, 0 * at, errors, look),
                _points(data, "deviation", look, name),
            ]
    if not traces:
        return []
    y_axis = {"type": "log"} if symbol == "I" else None
    figures = [style.plot(_TITLES[symbol], traces, x_title, f"{symbol}({variable})", y=y_axis)]
    if deviations:
        note = "Bars are your standard errors, and any band is the theory's."
        figures.append(
            style.plot("Your data less the theory", deviations, x_title, f"Δ{symbol}", note=note)
        )
    return figures


def structure_page(
    title: str,
    paragraphs: Sequence[str],
    curves: xr.Dataset,
    overlays: Mapping[str, xr.Dataset],
    unit: str,
    path: PathLike,
) -> None:
    """`curves` lie along r or k, each with its `_std`. `unit` names the lengths' unit, if not σ."""
    figures = [figure for symbol in _TITLES for figure in _figures(symbol, curves, overlays, unit)]
    figure_page(title, paragraphs, figures, path)
