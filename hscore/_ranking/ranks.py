"""Which fluid equation to use in each dimension, from the Dataset alone."""

import math
from collections.abc import Callable, Iterator

import attrs
import xarray as xr

from hscore._archive import roles
from hscore._archive.normal_form import require_comparison
from hscore._ranking.standings import EXACT as EXACT
from hscore._ranking.standings import TIE_RULE, alike, equal, grouped, read_standings
from hscore._ranking.standings import Standing as Standing
from hscore._ranking.standings import percent as percent


@attrs.frozen(kw_only=True)
class Ranking:
    """The fluids of one dimension, best first, and the verdict.

    `basis` and `coefficient_basis` say what the two scores measure, and `notes` are those of the
    simulations. `top` is the top of the fluid range.
    """

    d: int
    top: float
    by_simulation: bool
    basis: str
    coefficient_basis: str
    tie_rule: str
    notes: list[str]
    standings: list[Standing]
    choice: Standing | None
    reason: str

    def where(self, standing: Standing) -> str:
        """A sentence or two on how one method fares."""
        fault = f" It is unsound: {standing.warnings[0]}." if _has_fault(standing) else ""
        if standing.rank is None:
            return f"{standing.method} could not be scored at d = {self.d}.{fault}"
        peers = [one for one in self.standings if one.rank and one.fitted == standing.fitted]
        verb = "shares rank" if standing.tied else "has rank"
        among = "fitted to simulation" if standing.fitted else "not fitted to simulation"
        measure = "typical error in Z" if self.by_simulation else "error on hidden coefficients"
        figure = "below 1e-12" if standing.score < EXACT else percent(standing.score)
        rival = f", against {percent(peers[0].score)} for {peers[0].method}" * (standing.rank > 1)
        return (
            f"{standing.method} {verb} {standing.rank} of {len(peers)} at d = {self.d}, among the "
            f"methods {among}. Its {measure} is {figure}{rival}.{fault}"
        )


def _has_fault(standing: Standing) -> bool:
    return not standing.sound and bool(standing.warnings)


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


def _miss(one: Standing) -> str:
    if one.worst < one.score:  # the score cannot fall below the simulations' errors
        return f"off by at most {percent(one.worst)}, about the simulations' error or less"
    return f"typically off by {percent(one.score)}, and at worst by {percent(one.worst)}"


def _choice_on_z(sound: list[Standing]) -> tuple[Standing, str]:
    best = sound[0]
    if best.score < EXACT:
        return best, "It gives the known Z exactly."
    equals = [one for one in sound if alike(best, one)]
    # Of two full error bars, a fit's rests on more data.
    choice = min(equals, key=lambda one: (not one.own_error, not one.recommended, not one.fitted))
    if others := [one.method for one in equals if one is not choice]:
        rivals = others[0] if len(others) == 1 else f"{len(others)} other methods"
        reason = f"The simulations cannot tell it from {rivals}"
        reason += ", and its error bar includes its own error" * choice.own_error
        reason += f". Its Z is {_miss(choice)}."
    else:
        reason = f"It is the sound method closest to simulation: its Z is {_miss(choice)}."
    if choice.fitted:
        reason += " It is a fit to simulations, so this is no prediction."
        if unfitted := next((one for one in sound if not one.fitted), None):
            reason += f" The best that is not a fit is {unfitted.method}, {_miss(unfitted)}."
    return choice, reason


def _choice_on_coefficients(
    sound: list[Standing], rest: list[Standing]
) -> tuple[Standing | None, str]:
    best = sound[0] if sound else None
    if best and best.score < EXACT:
        return best, "It gives the hidden coefficients exactly."
    if general := next((one for one in [*sound, *rest] if one.recommended and one.sound), None):
        reason = "It is the general-purpose estimate"
        reason += ", and its error bar includes its own error" * general.own_error + "."
        if best and general.rank:
            rival = f"; {best.method} does best, with {percent(best.score)}"
            reason += f" It predicts the hidden coefficients within {percent(general.score)}"
            reason += (", the best of any method" if best is general else rival) + "."
        return general, reason
    if best:
        return best, f"It predicts the hidden coefficients best, within {percent(best.score)}."
    return None, "No sound method could be scored."


def _coefficient_basis(here: xr.Dataset) -> str:
    given = roles.declared(here, roles.COEFFICIENTS_GIVEN)
    if given is None or not given.notnull().any():
        return "the error in predicting hidden coefficients"
    count = int(given.max())
    return f"the error in predicting b_{count + 1} to b_{count + 3} from at most the first {count}"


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
    choice, reason = (
        _choice_on_z(sound) if points and sound else _choice_on_coefficients(sound, rest)
    )
    has_second = any(one.coefficient_rank for one in standings)
    coefficient_basis = _coefficient_basis(here) if has_second else ""
    if points:
        basis = f"the typical deviation of Z from {points} simulated points of the stable fluid"
    elif ranked:
        basis = (
            f"{coefficient_basis}. There is no simulation here, and good coefficients do not "
            "prove a good Z"
        )
    else:
        basis = "nothing: there is no simulation, and no method could be tested on hidden orders"
    notes = here["sim_note"].values.tolist() if points and "sim_note" in here else []
    return Ranking(
        d=d,
        top=float(here["fluid_end"]),
        by_simulation=points > 0,
        basis=basis,
        coefficient_basis=coefficient_basis,
        tie_rule=TIE_RULE if any(math.isfinite(one.chi) for one in ranked) else "",
        notes=list(filter(None, dict.fromkeys(notes))),
        standings=ranked + rest,
        choice=choice,
        reason=reason,
    )


def rank(results: xr.Dataset, d: int) -> Ranking:
    """Rank on the stable fluid's simulations, or else on coefficients hidden from all alike."""
    return _rank(require_comparison(results), d)


def rankings(results: xr.Dataset) -> list[Ranking]:
    results = require_comparison(results)
    return [_rank(results, d) for d in results["d"].values.tolist()]
