"""Which method to use in each dimension, from the Dataset alone."""

import math
from typing import Any

import attrs
import numpy as np
import xarray as xr

from hscore._study.archive import require_comparison

EXACT = 1e-12


def percent(share: float) -> str:
    """A relative error with two significant digits."""
    if math.isnan(share):
        return "–"
    if share < EXACT:
        return "exact"
    if share >= 10:
        return "> 1000 %"
    return f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')} %"


@attrs.define
class Standing:
    """One method in one dimension. `rank` counts among the fitted, or among the rest."""

    method: str
    uses: int
    fitted: bool
    recommended: bool
    own_error: bool
    sound: bool
    score: float
    worst: float
    warnings: list[str]
    rank: int | None = None
    best_for_its_size: bool = False


@attrs.frozen
class Ranking:
    """The methods of one dimension, best first, and the verdict."""

    d: int
    by_simulation: bool
    basis: str
    standings: list[Standing]
    choice: Standing | None
    reason: str


def _standings(here: xr.Dataset, by_simulation: bool) -> list[Standing]:
    def column(name: str, default: Any = math.nan) -> list[Any]:
        return list(here[name].values) if name in here else [default] * here.sizes["method"]

    uses = np.array(column("uses"))
    if not by_simulation:  # what a method that takes all it can get was left with
        uses = np.fmin(uses, column("backtest_uses"))
    texts = zip(
        *(column(name, "") for name in ("faults", "notes", "diagnostic_errors")), strict=True
    )
    score = "stable_typical" if by_simulation else "backtest_error"
    rows = zip(
        here["method"].values.tolist(),
        uses.astype(int).tolist(),
        *(
            [bool(flag == 1) for flag in column(name)]
            for name in ("fitted", "recommended", "own_error")
        ),
        [bool(flag != 0) for flag in column("sound")],
        column(score),
        column("stable_max"),
        [list(filter(None, parts)) for parts in texts],
        strict=True,
    )
    standings = [Standing(*row) for row in rows]
    if "failed_share" in here:
        for one, share in zip(standings, here["failed_share"].values[:, -1], strict=True):
            if share >= 0.01 and one.sound:
                one.warnings.append(f"{percent(share)} of its samples fail or end inside the fluid")
    return standings


def _choose(
    ranked: list[Standing], rest: list[Standing], by_simulation: bool
) -> tuple[Standing | None, str]:
    sound = [one for one in ranked if one.sound]
    general = next((one for one in [*sound, *rest] if one.recommended and one.sound), None)
    best = sound[0] if sound else None
    if best and best.score < EXACT and not by_simulation:
        return best, "It gives the hidden coefficients exactly."
    if best and by_simulation:
        reason = (
            f"Closest to simulation: typically {percent(best.score)}, "
            f"at worst {percent(best.worst)}."
        )
        if best.fitted:
            reason += " It is a fit, so that is in-sample."
            if unfitted := next((one for one in sound if not one.fitted), None):
                reason += f" Best unfitted: {unfitted.method} ({percent(unfitted.score)}, "
                reason += f"at worst {percent(unfitted.worst)})."
        return best, reason
    if general:
        reason = "The general-purpose estimate" + ", with a full error bar" * general.own_error
        if best and general.rank:
            rival = "the least" if best is general else f"{best.method}: {percent(best.score)}"
            reason += f". It misses hidden coefficients by {percent(general.score)} ({rival})"
        reason += "."
        return general, reason
    if best:
        return best, f"It misses the hidden coefficients by the least: {percent(best.score)}."
    return None, "No sound method could be scored."


def rank(results: xr.Dataset, d: int) -> Ranking:
    """Rank on the stable fluid's simulations, or else on coefficients hidden from all alike."""
    here = require_comparison(results).sel(d=d)
    here = here.isel(method=(here["status"] == "ok").values)
    points = int((here["sim_stable"] == 1).sum()) if "stable_typical" in here else 0
    standings = _standings(here, points > 0)
    scored = [one for one in standings if math.isfinite(one.score)]
    # Among equals, the simplest recommended method comes first.
    scored.sort(key=lambda one: (max(one.score, EXACT), not one.recommended, one.uses))
    for one in scored:
        peers = [other for other in scored if other.fitted == one.fitted]
        better = [other for other in peers if max(other.score, EXACT) < one.score * (1 - 1e-9)]
        one.rank = len(better) + 1
        one.best_for_its_size = not one.fitted and all(other.uses > one.uses for other in better)
    rest = [one for one in standings if one.rank is None]
    if points:
        basis = f"the typical deviation from {points} simulation points of the stable fluid"
    elif scored:
        given = int(here["backtest_given"].max())
        basis = (
            f"the error in predicting orders {given + 1} to {given + 3} from at most the first "
            f"{given}. There is no simulation here, and good coefficients do not prove a good Z"
        )
    else:
        basis = "nothing: there is no simulation, and no method could be tested on hidden orders"
    return Ranking(d, points > 0, basis, scored + rest, *_choose(scored, rest, points > 0))


def rankings(results: xr.Dataset) -> list[Ranking]:
    return [rank(results, d) for d in require_comparison(results)["d"].values.tolist()]
