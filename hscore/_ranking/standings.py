"""Each method's scores in one dimension, and the rule by which methods share a rank."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import attrs
import numpy as np
import xarray as xr

from hscore._archive import roles
from hscore._notation import EXACT
from hscore._ranking.points import Accuracy

# Two methods are told apart by a difference of more than this many standard errors.
_SIGMAS = 2.0
T = TypeVar("T")


@attrs.define(kw_only=True, eq=False)
class Standing:
    """One method in one dimension. Ranks count among the fitted, or among the rest.

    `z` is its accuracy at the points that rank it, and `beyond` that at the others. `score` is
    what `rank` goes by: the error in `z`, or `coefficient_error` if there is no simulation.
    `typical_error` is the score of earlier releases. `remarks` are the archive's own: its faults
    first.
    """

    method: str
    uses: int
    fitted: bool
    recommended: bool
    own_error: bool
    own: bool
    sound: bool
    score: float
    z: Accuracy
    beyond: Accuracy
    typical_error: float
    held_out_error: float
    held_out_dense_error: float
    coefficient_error: float
    other_scores: dict[str, float]
    remarks: list[str]
    failed_share: float
    rank: int | None = None
    coefficient_rank: int | None = None
    tied: bool = False
    best_for_its_size: bool = False

    @property
    def has_held_out_errors(self) -> bool:
        return not (math.isnan(self.held_out_error) and math.isnan(self.held_out_dense_error))


def _failed_share(here: xr.Dataset) -> xr.DataArray | None:
    if "failed_share" not in here:
        return None
    return here["failed_share"].where(here["eta"] <= here["fluid_end"]).fillna(0).max("point")


def read_standings(
    here: xr.Dataset,
    accuracies: Sequence[Accuracy],
    beyond: Sequence[Accuracy],
    *,
    by_simulation: bool,
) -> list[Standing]:
    """Unranked, from the results of one dimension and the two accuracies of each method."""
    found = {role: roles.declared(here, role) for role in roles.ALL}
    found["failed"] = _failed_share(here)
    names = ("uses", "fitted", "recommended", "own_error", "own", "notes", "diagnostic_errors")
    found |= {name: here.get(name) for name in names}
    columns = {key: array.values.tolist() for key, array in found.items() if array is not None}
    others = {str(one.name): abs(one.values) for one in roles.having(here, roles.SCORE)}

    def standing(i: int, method: str) -> Standing:
        row = {key: column[i] for key, column in columns.items()}

        def number(key: str) -> float:
            return abs(float(row.get(key, math.nan)))

        remarks = [row.get(key, "") for key in (roles.FAULTS, "notes", "diagnostic_errors")]
        uses = number("uses")
        if not by_simulation:  # what a method that takes all it can get was left with
            uses = np.fmin(uses, number(roles.COEFFICIENTS_USED))
        return Standing(
            method=method,
            uses=int(uses),
            fitted=number("fitted") == 1,
            recommended=number("recommended") == 1,
            own_error=number("own_error") == 1,
            own=number("own") == 1,
            sound=number(roles.SOUND) != 0,
            score=accuracies[i].error if by_simulation else number(roles.COEFFICIENT_ERROR),
            z=accuracies[i],
            beyond=beyond[i],
            typical_error=number(roles.Z_ERROR),
            held_out_error=number(roles.HELD_OUT_ERROR),
            held_out_dense_error=number(roles.HELD_OUT_DENSE_ERROR),
            coefficient_error=number(roles.COEFFICIENT_ERROR),
            other_scores={k: float(v[i]) for k, v in others.items() if not np.isnan(v[i])},
            remarks=list(filter(None, remarks)),
            failed_share=number("failed"),
        )

    return [standing(i, method) for i, method in enumerate(here["method"].values.tolist())]


def equal(first: float, second: float) -> bool:
    """Whether two scores differ only by rounding."""
    return math.isclose(max(first, EXACT), max(second, EXACT), rel_tol=1e-9)


def alike(first: Standing, second: Standing) -> bool:
    """Whether the data cannot tell two methods apart.

    The score weighs the points by their spacing, and χ by their errors, so both must agree. The
    simulations' errors move χ by about 1, however large it is. A score of unknown error leaves
    the decision to χ; with no χ either, only equal scores are alike.
    """
    gap = abs(first.score - second.score)
    scores_differ = gap > _SIGMAS * math.hypot(first.z.error_std, second.z.error_std)
    chis_agree = abs(first.z.chi - second.z.chi) <= _SIGMAS
    return equal(first.score, second.score) or (chis_agree and not scores_differ)


def grouped(best_first: Iterable[T], same: Callable[[T, T], bool]) -> list[list[T]]:
    """Each joins the best group whose leader it resembles, so that ties cannot form a chain."""
    groups: list[list[T]] = []
    for one in best_first:
        if home := next((group for group in groups if same(group[0], one)), None):
            home.append(one)
        else:
            groups.append([one])
    return groups
