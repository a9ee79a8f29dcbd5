"""The report's figures, for a notebook."""

from typing import Any

import xarray as xr

from hscore._errors import InputError
from hscore._report import plots
from hscore._study.ranking import rankings


def figures(results: xr.Dataset, d: int | None = None) -> dict[str, Any]:
    """Plotly figures by name: those of dimension `d`, or without it those across dimensions."""
    import plotly.graph_objects as go

    ranked = {ranking.d: ranking for ranking in rankings(results)}
    if d is not None and d not in ranked:
        raise InputError(f"these results hold d = {', '.join(map(str, ranked))}, not d = {d}")
    looks = plots.looks(results, list(ranked.values()))
    found = (
        plots.radii(results, looks)
        if d is None
        else plots.DimensionPlots(results, ranked[d], looks).all()
    )
    return {name: go.Figure(figure) for name, figure in found.items()}
