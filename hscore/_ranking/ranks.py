"""Which fluid equation to use in each dimension, from the Dataset alone."""

import enum
import math
from collections.abc import Callable, Iterator

import attrs
import xarray as xr

from hscore._archive import roles
from hscore._archive.normal_form import require_comparison
from hscore._notation import EXACT
from hscore._ranking.points import Accuracy, Points, fluid_points, holds_disks
from hscore._ranking.standings import Standing, alike, equal, grouped, read_standings

RMS = "RMS"


class Grounds(enum.Enum):
    """Why a method is chosen."""

    EXACT_Z = enum.auto()
    CLOSEST_Z = enum.auto()
    EXACT_COEFFICIENTS = enum.auto()
    GENERAL_PURPOSE = enum.auto()
    CLOSEST_COEFFICIENTS = enum.auto()
    NONE_SCORED = enum.auto()


@attrs.frozen(kw_only=True)
class Ranking:
    """The fluids of one dimension, best first, and the choice among them.

    `top` is the top of the fluid range. The simulated `points` rank the methods, the `dense` ones
    are shown apart, and `notes` are those of the simulations. The `measure` of the error in Z is
    the RMS, or else the name of a diagnostic's variable. `coefficients_given` is how many were
    left visible for the second score, if that is known.
    """

    d: int
    of_disks: bool
    top: float
    by_simulation: bool
    measure: str
    points: Points
    dense: Points
    coefficients_given: int | None
    notes: list[str]
    standings: list[Standing]
    choice: Standing | None
    grounds: Grounds

    @property
    def has_held_out_errors(self) -> bool:
        return any(one.has_held_out_errors for one in self.standings)

    @property
    def has_coefficient_ranks(self) -> bool:
        return any(one.coefficient_rank for one in self.standings)

    @property
    def contenders(self) -> list[Standing]:
        """Those that are ranked and sound."""
        return [one for one in self.standings if one.rank and one.sound]

    @property
    def best_unfitted(self) -> Standing | None:
        return next((one for one in self.contenders if not one.fitted), None)

    def peers(self, standing: Standing) -> list[Standing]:
        """Those among which its rank counts."""
        return [one for one in self.standings if one.rank and one.fitted == standing.fitted]


def _places(
    standings: list[Standing],
    score: Callable[[Standing], float],
    same: Callable[[Standing, Standing], bool],
) -> Iterator[tuple[int, list[Standing]]]:
    """Each rank (1, 1, 3 and so on) with those that share it. Fits are counted apart."""
    scored = [one for one in standings if math.isfinite(score(one))]
    # Among equals, the simplest recommended method comes first.
    scored.sort(key=lambda one: (max(score(one), EXACT), not one.recommended, one.uses))
    ahead = {True: 0, False: 0}
    for group in grouped(scored, lambda a, b: a.fitted == b.fitted and same(a, b)):
        yield ahead[group[0].fitted] + 1, group
        ahead[group[0].fitted] += len(group)


def in_order(standings: list[Standing]) -> list[Standing]:
    """Fill in the ranks, and return the best first, and last those that have no rank."""
    ranked: list[Standing] = []
    for place, group in _places(standings, lambda one: one.score, alike):
        fewest = min((one.uses for one in ranked if not one.fitted), default=math.inf)
        for one in group:
            one.rank, one.tied = place, len(group) > 1
            one.best_for_its_size = not one.fitted and one.uses < fewest
        ranked += group
    for place, group in _places(
        standings,
        lambda one: one.coefficient_error,
        lambda a, b: equal(a.coefficient_error, b.coefficient_error),
    ):
        for one in group:
            one.coefficient_rank = place
    return ranked + [one for one in standings if one.rank is None]


def _choice_on_z(sound: list[Standing]) -> tuple[Standing, Grounds]:
    best = sound[0]
    if best.score < EXACT:
        return best, Grounds.EXACT_Z
    equals = [one for one in sound if alike(best, one)]
    # Of two full error bars, a fit's rests on more data.
    choice = min(equals, key=lambda one: (not one.own_error, not one.recommended, not one.fitted))
    return choice, Grounds.CLOSEST_Z


def _choice_on_coefficients(
    sound: list[Standing], rest: list[Standing]
) -> tuple[Standing | None, Grounds]:
    if sound and sound[0].score < EXACT:
        return sound[0], Grounds.EXACT_COEFFICIENTS
    if general := next((one for one in [*sound, *rest] if one.recommended and one.sound), None):
        return general, Grounds.GENERAL_PURPOSE
    return (sound[0], Grounds.CLOSEST_COEFFICIENTS) if sound else (None, Grounds.NONE_SCORED)


def _coefficients_given(here: xr.Dataset) -> int | None:
    given = roles.declared(here, roles.COEFFICIENTS_GIVEN)
    return int(given.max()) if given is not None and given.notnull().any() else None


def working(results: xr.Dataset, d: int, phase: str) -> xr.Dataset:
    """The results of the methods of one phase that could be built in one dimension."""
    is_working = (results["status"].sel(d=d).values == "ok") & (results["phase"].values == phase)
    return results.isel(d=results.indexes["d"].get_loc(d), method=is_working)


def _accuracies(here: xr.Dataset, points: Points) -> list[Accuracy]:
    """From the deviations, which every release has stored, so that all are scored alike."""
    deviations = roles.declared(here, roles.Z_DEVIATION)
    if deviations is None:
        return [Accuracy()] * here.sizes["method"]
    return [points.accuracy(row) for row in deviations.transpose("method", ...).values]


def _as_declared(here: xr.Dataset, accuracies: list[Accuracy]) -> list[Accuracy]:
    """With the errors that a diagnostic gives in a measure of its own."""

    def column(role: str) -> list[float]:
        found = roles.declared(here, role)
        return [math.nan] * len(accuracies) if found is None else abs(found.values).tolist()

    columns = map(column, (roles.Z_ERROR, roles.Z_ERROR_STD, roles.Z_ERROR_WORST))
    return [
        attrs.evolve(one, error=error, error_std=error_std, largest=largest)
        for one, error, error_std, largest in zip(accuracies, *columns, strict=True)
    ]


def _measure(here: xr.Dataset) -> str:
    """The RMS, unless a diagnostic brings a measure of its own. Empty if Z is not judged."""
    declared = roles.declared(here, roles.Z_ERROR)
    name = "" if declared is None else str(declared.name)
    has_deviations = roles.declared(here, roles.Z_DEVIATION) is not None
    return RMS if has_deviations and name in ("", roles.TYPICAL_ERROR) else name


def _rank(results: xr.Dataset, d: int) -> Ranking:
    here = working(results, d, "fluid")
    (points, dense), measure = fluid_points(here), _measure(here)
    by_simulation = bool(measure and points)
    accuracies = _accuracies(here, points)
    if measure != RMS:
        accuracies = _as_declared(here, accuracies)
    standings = in_order(
        read_standings(here, accuracies, _accuracies(here, dense), by_simulation=by_simulation)
    )
    rest = [one for one in standings if one.rank is None]
    sound = [one for one in standings if one.rank and one.sound]
    choice, grounds = (
        _choice_on_z(sound) if by_simulation and sound else _choice_on_coefficients(sound, rest)
    )
    notes = here["sim_note"].values.tolist() if by_simulation and "sim_note" in here else []
    return Ranking(
        d=d,
        of_disks=holds_disks(here),
        top=float(here["fluid_end"]),
        by_simulation=by_simulation,
        measure=measure,
        points=points,
        dense=dense,
        coefficients_given=_coefficients_given(here),
        notes=list(filter(None, dict.fromkeys(notes))),
        standings=standings,
        choice=choice,
        grounds=grounds,
    )


def rank(results: xr.Dataset, d: int) -> Ranking:
    """Rank on the stable fluid's simulations, or else on coefficients hidden from all alike."""
    return _rank(require_comparison(results), d)


def rankings(results: xr.Dataset) -> list[Ranking]:
    results = require_comparison(results)
    return [_rank(results, d) for d in results["d"].values.tolist()]
