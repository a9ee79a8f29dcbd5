"""What the tables hold, before they are set as HTML, LaTeX or CSV."""

import math
import statistics
from collections.abc import Callable, Sequence

import attrs
import numpy as np
import xarray as xr

from hscore._notation import EXACT
from hscore._ranking.ranks import Ranking
from hscore._ranking.standings import Standing
from hscore._report.optional import numbers


@attrs.frozen
class Row:
    """One method in one dimension: its standing, and what else its ranking table shows."""

    standing: Standing
    metastable: float
    coverage: float
    sensitivity: float
    z: tuple[float, float]
    radius: tuple[float, float]


@attrs.frozen
class Table:
    """The ranking of one dimension, in groups under their headings. Z is given at `eta`."""

    ranking: Ranking
    eta: float
    groups: dict[str, list[Row]]

    @property
    def other_scores(self) -> list[str]:
        """The further scores that diagnostics gave to any method here."""
        scores = (item for one in self.ranking.standings for item in one.other_scores.items())
        return list(dict.fromkeys(name for name, value in scores if not math.isnan(value)))


def _group(one: Standing, ranking: Ranking) -> str:
    if one.rank is None and ranking.by_simulation:
        return "Not ranked: undefined at some simulated points"
    if one.rank is None:
        return "Not ranked: needs, or has seen, the hidden coefficients"
    return "Fitted to simulation, so ranked apart" if one.fitted else "Not fitted to simulation"


def ranking_table(results: xr.Dataset, ranking: Ranking) -> Table:
    here = results.sel(d=ranking.d)
    here = here.isel(point=int(np.nanargmax(here["eta"].values)))
    metastable, coverage, sensitivity, z, z_std, radius, radius_std = (
        numbers(here, name)
        for name in (
            *("metastable_max", "backtest_coverage", "sensitivity_Z"),
            *("Z", "Z_std", "radius", "radius_std"),
        )
    )
    groups: dict[str, list[Row]] = {}
    for one in sorted(ranking.standings, key=lambda one: (one.rank is None, one.fitted)):
        name = one.method
        row = Row(
            standing=one,
            metastable=metastable[name],
            coverage=coverage[name],
            sensitivity=sensitivity[name],
            z=(z[name], z_std[name]),
            radius=(radius[name], radius_std[name]),
        )
        groups.setdefault(_group(one, ranking), []).append(row)
    return Table(ranking, float(here["eta"]), groups)


@attrs.frozen
class Cell:
    """One score in an overview; `first` if no method of its group does better."""

    standing: Standing
    error: float
    first: bool

    @property
    def shade(self) -> int:
        """0 from 10 % up, and one more for each factor of ten below that, to 4."""
        if not self.error < 0.1:
            return 0
        return min(4, math.ceil(-math.log10(max(self.error, EXACT))) - 1)


@attrs.frozen
class Overview:
    """One score for every method and dimension: group heading → method → d → cell."""

    dimensions: list[int]
    groups: dict[str, dict[str, dict[int, Cell]]]


def _overview(ranked: Sequence[Ranking], cell_of: Callable[[Standing], Cell]) -> Overview:
    methods: dict[str, dict[int, Cell]] = {}
    dimensions = []
    for ranking in ranked:
        cells = [cell_of(one) for one in ranking.standings]
        if any(math.isfinite(cell.error) for cell in cells):
            dimensions.append(ranking.d)
            for cell in cells:
                methods.setdefault(cell.standing.method, {})[ranking.d] = cell

    def merit(method: str) -> tuple[bool, float]:
        """Methods for many dimensions come first, and among them the more accurate."""
        errors = [cell.error for cell in methods[method].values()]
        logs = [math.log(max(error, 1e-6) if error < 10 else 10) for error in errors]
        return 2 * len(errors) <= len(dimensions), statistics.mean(logs)

    groups: dict[str, dict[str, dict[int, Cell]]] = {"Not fitted": {}, "Fitted to simulation": {}}
    for method in sorted(methods, key=merit):
        fitted = any(cell.standing.fitted for cell in methods[method].values())
        groups["Fitted to simulation" if fitted else "Not fitted"][method] = methods[method]
    return Overview(dimensions, {heading: rows for heading, rows in groups.items() if rows})


def z_overview(ranked: Sequence[Ranking]) -> Overview:
    return _overview(ranked, lambda one: Cell(one, one.z_error, one.rank == 1))


def coefficient_overview(ranked: Sequence[Ranking]) -> Overview:
    return _overview(ranked, lambda s: Cell(s, s.coefficient_error, s.coefficient_rank == 1))
