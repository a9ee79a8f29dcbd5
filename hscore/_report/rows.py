"""What the tables hold, before they are set as HTML, LaTeX or CSV."""

import math
import statistics
from collections.abc import Callable, Sequence
from typing import TypeVar

import attrs
import numpy as np
import xarray as xr

from hscore._archive import roles
from hscore._notation import EXACT
from hscore._ranking.ranks import Ranking
from hscore._ranking.standings import Standing
from hscore._ranking.theories import TheoryStanding
from hscore._report.optional import numbers

_NOT_FITTED, _FITTED = "Not fitted", "Fitted to simulation"
Ranked = TypeVar("Ranked", Standing, TheoryStanding)


@attrs.frozen
class Row:
    """One method in one dimension: its standing, and what else its ranking table shows.

    `stable` and `metastable` are its largest deviations on the whole of each branch.
    """

    standing: Standing
    stable: float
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


def grouped(standings: Sequence[Ranked], by_simulation: bool = True) -> dict[str, list[Ranked]]:
    """Under the headings of a ranking table."""

    def heading(one: Ranked) -> str:
        if one.rank is None and by_simulation:
            return "Not ranked: no value at some simulated points"
        if one.rank is None:
            return "Not ranked: needs, or has seen, the hidden coefficients"
        return "Fitted to simulation, so ranked apart" if one.fitted else "Not fitted to simulation"

    groups: dict[str, list[Ranked]] = {}
    for one in sorted(standings, key=lambda one: (one.rank is None, one.fitted)):
        groups.setdefault(heading(one), []).append(one)
    return groups


def error_columns(one: Standing | None) -> dict[str, object]:
    """For CSV and JSON; empty for a method that has no standing."""
    return {
        "ranked_error": one and one.z.error,
        "ranked_error_largest": one and one.z.largest,
        "within_noise": one and one.z.within_noise,
        "beyond_error": one and one.beyond.error,
        "beyond_error_largest": one and one.beyond.largest,
        "held_out_error": one and one.held_out_error,
        "held_out_dense_error": one and one.held_out_dense_error,
    }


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
    largest = roles.declared(here, roles.Z_ERROR_WORST)
    stable = numbers(here, "" if largest is None else str(largest.name))

    def row(one: Standing) -> Row:
        name = one.method
        return Row(
            standing=one,
            stable=abs(stable[name]),
            metastable=metastable[name],
            coverage=coverage[name],
            sensitivity=sensitivity[name],
            z=(z[name], z_std[name]),
            radius=(radius[name], radius_std[name]),
        )

    groups = grouped(ranking.standings, ranking.by_simulation)
    rows = {heading: [*map(row, members)] for heading, members in groups.items()}
    return Table(ranking, float(here["eta"]), rows)


@attrs.frozen
class Cell:
    """One score in an overview; `first` if no method of its group does better."""

    standing: Standing
    error: float
    first: bool
    within_noise: bool = False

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
    # A method may be a fit in some dimensions only, and then has a row in each group.
    groups: dict[str, dict[str, dict[int, Cell]]] = {_NOT_FITTED: {}, _FITTED: {}}
    dimensions = []
    for ranking in ranked:
        cells = [cell_of(one) for one in ranking.standings]
        if any(math.isfinite(cell.error) for cell in cells):
            dimensions.append(ranking.d)
            for cell in cells:
                group = groups[_FITTED if cell.standing.fitted else _NOT_FITTED]
                group.setdefault(cell.standing.method, {})[ranking.d] = cell

    def merit(row: tuple[str, dict[int, Cell]]) -> tuple[bool, float]:
        """Methods for many dimensions come first, and among them the more accurate."""
        errors = [cell.error for cell in row[1].values()]
        logs = [math.log(max(error, 1e-6) if error < 10 else 10) for error in errors]
        return 2 * len(errors) <= len(dimensions), statistics.mean(logs)

    in_order = {
        name: dict(sorted(rows.items(), key=merit)) for name, rows in groups.items() if rows
    }
    return Overview(dimensions, in_order)


def z_overview(ranked: Sequence[Ranking]) -> Overview:
    return _overview(ranked, lambda one: Cell(one, one.z.error, one.rank == 1, one.z.within_noise))


def dense_overview(ranked: Sequence[Ranking]) -> Overview:
    """The largest errors in the dense fluid, where there are no ranks."""
    return _overview(ranked, lambda s: Cell(s, s.beyond.largest, False, s.beyond.within_noise))


def coefficient_overview(ranked: Sequence[Ranking]) -> Overview:
    return _overview(ranked, lambda s: Cell(s, s.coefficient_error, s.coefficient_rank == 1))
