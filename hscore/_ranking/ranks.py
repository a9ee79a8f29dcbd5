"""Which fluid equation to use in each dimension, from the Dataset alone."""

import enum
import math
from collections.abc import Callable, Iterator

import attrs
import xarray as xr

from hscore._archive import roles
from hscore._archive.normal_form import require_comparison
from hscore._notation import EXACT
from hscore._ranking.standings import Standing, alike, equal, grouped, read_standings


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

    `top` is the top of the fluid range, `points` the number of simulated points that judge Z, and
    `notes` are those of the simulations. `coefficients_given` is how many were left visible for
    the second score, if that is known.
    """

    d: int
    top: float
    points: int
    coefficients_given: int | None
    notes: list[str]
    standings: list[Standing]
    choice: Standing | None
    grounds: Grounds

    @property
    def by_simulation(self) -> bool:
        return self.points > 0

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


def _ranked(standings: list[Standing]) -> list[Standing]:
    """Fill in the ranks, and return those that have one, best first."""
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
    return ranked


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


def _rank(results: xr.Dataset, d: int) -> Ranking:
    everything = results.sel(d=d)
    is_ranked = (everything["status"] == "ok") & (everything["phase"] == "fluid")
    here = everything.isel(method=is_ranked.values)
    has_score = roles.declared(here, roles.Z_ERROR) is not None and "sim_stable" in here
    points = int((here["sim_stable"] == 1).sum()) if has_score else 0
    standings = read_standings(here, by_simulation=points > 0)
    ranked = _ranked(standings)
    rest = [one for one in standings if one.rank is None]
    sound = [one for one in ranked if one.sound]
    choice, grounds = (
        _choice_on_z(sound) if points and sound else _choice_on_coefficients(sound, rest)
    )
    notes = here["sim_note"].values.tolist() if points and "sim_note" in here else []
    return Ranking(
        d=d,
        top=float(here["fluid_end"]),
        points=points,
        coefficients_given=_coefficients_given(here),
        notes=list(filter(None, dict.fromkeys(notes))),
        standings=ranked + rest,
        choice=choice,
        grounds=grounds,
    )


def rank(results: xr.Dataset, d: int) -> Ranking:
    """Rank on the stable fluid's simulations, or else on coefficients hidden from all alike."""
    return _rank(require_comparison(results), d)


def rankings(results: xr.Dataset) -> list[Ranking]:
    results = require_comparison(results)
    return [_rank(results, d) for d in results["d"].values.tolist()]
