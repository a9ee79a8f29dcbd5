"""The report's figures, for a notebook."""

from typing import TYPE_CHECKING

import xarray as xr

from hscore._archive.normal_form import require_comparison
from hscore._errors import InputError
from hscore._report.panels import Panels

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def figures(results: xr.Dataset, d: int | None = None) -> dict[str, "Figure"]:
    """Plotly figures by name: those of dimension `d`, or without it those across dimensions."""
    import plotly.graph_objects as go

    panels = Panels(require_comparison(results))
    ranked = {ranking.d: ranking for ranking in panels.rankings}
    if d is None:
        found = panels.across().figures | panels.mixing().figures
    elif d in ranked:
        found = panels.dimension(ranked[d]).figures | panels.phases(d).figures
        found |= panels.structure(d).figures
    else:
        raise InputError(f"these results hold d = {', '.join(map(str, ranked))}, not d = {d}")
    return {name: go.Figure(figure) for name, figure in found.items()}
