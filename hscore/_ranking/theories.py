"""The theories of structure, ranked against the simulated g(r)."""

import math

import attrs
import numpy as np
import xarray as xr

from hscore._numerics.types import Array
from hscore._ranking.g_errors import GError, GStates
from hscore._ranking.points import holds_disks
from hscore._ranking.standings import grouped
from hscore._ranking.weights import stable_weights


@attrs.define(kw_only=True, eq=False)
class TheoryStanding:
    """One theory at the states of one ranking. Ranks count among the fitted, or among the rest.

    `error` is over the states that rank it, and `by_state` at each state alone. `status` is the
    archive's at each state, and `problem` the first message there.
    """

    theory: str
    fitted: bool
    own: bool
    fluid: str
    g: Array
    error: GError
    by_state: list[GError]
    status: list[str]
    problem: str
    rank: int | None = None
    tied: bool = False


@attrs.frozen(kw_only=True, eq=False)
class TheoryRanking:
    """The theories for one size, or for mixtures, in one dimension: best first.

    `states` holds the archive's variables of the states, and `weights` their shares in the score.
    """

    d: int
    mixed: bool
    states: xr.Dataset
    weights: Array
    standings: list[TheoryStanding]

    @property
    def sources(self) -> list[str]:
        """Of each state."""
        return list(self.states["pair_source"].values)

    def peers(self, standing: TheoryStanding) -> list[TheoryStanding]:
        """Those among which its rank counts."""
        return [one for one in self.standings if one.rank and one.fitted == standing.fitted]


def _weights(states: xr.Dataset, mixed: bool) -> Array:
    """Mixtures count alike. One size is weighted as for Z, so that its dense fluid sets no rank."""
    eta = states["pair_eta"].values
    if mixed:
        return np.full(len(eta), 1 / len(eta))
    weights, is_stable = np.zeros(len(eta)), eta <= float(states["fluid_end"])
    weights[is_stable] = stable_weights(eta[is_stable], of_disks=holds_disks(states))
    return weights


def _standing(row: xr.Dataset, simulated: GStates, weights: Array) -> TheoryStanding:
    """From the variables of one theory, which lack its g if no theory has given one."""
    is_solved = row["theory_status"].values == "ok"
    g, contact = np.nan * simulated.g, np.nan * simulated.contact
    fluid = ""
    if is_solved.any():
        g[is_solved] = row["theory_g"].values[is_solved]
        contact[is_solved] = row["theory_contact"].values[is_solved]
        fluid = max(row["theory_fluid"].values)
    return TheoryStanding(
        theory=row["theory"].item(),
        fitted=row["theory_fitted"].item() == 1,
        own=row["theory_own"].item() == 1,
        fluid=fluid,
        g=g,
        error=simulated.error(g, contact, weights),
        by_state=[simulated.error(g, contact, alone) for alone in np.eye(len(weights))],
        status=row["theory_status"].values.tolist(),
        problem=next(filter(None, row["theory_message"].values), ""),
    )


def _in_order(
    standings: list[TheoryStanding], simulated: GStates, weights: Array
) -> list[TheoryStanding]:
    """Fill in the ranks. A theory that misses a state has no score, and comes last."""
    scored = [one for one in standings if math.isfinite(one.error.rms)]
    scored.sort(key=lambda one: one.error.mean_square)

    def same(first: TheoryStanding, second: TheoryStanding) -> bool:
        return first.fitted == second.fitted and simulated.alike(first.g, second.g, weights)

    ranked: list[TheoryStanding] = []
    for group in grouped(scored, same):
        ahead = sum(one.fitted == group[0].fitted for one in ranked)
        for one in group:
            one.rank, one.tied = ahead + 1, len(group) > 1
        ranked += group
    return ranked + [one for one in standings if one.rank is None]


def _rank(here: xr.Dataset, mixed: bool) -> TheoryRanking | None:
    """None unless there are such states, and a theory that is meant for them."""
    species = np.isfinite(here["pair_diameters"].values).sum(axis=1)
    here = here.isel(pair_state=species > 1 if mixed else species == 1)
    is_tried = ~np.isin(here["theory_status"].values, ["", "unsupported"])
    if not is_tried.any():
        return None
    simulated, weights = GStates(here), _weights(here, mixed)
    rows = (here.isel(theory=place) for place in np.flatnonzero(is_tried.any(axis=1)))
    standings = [_standing(row, simulated, weights) for row in rows]
    return TheoryRanking(
        d=int(here["d"]),
        mixed=mixed,
        states=here.drop_dims("theory"),
        weights=weights,
        standings=_in_order(standings, simulated, weights),
    )


def theory_rankings(results: xr.Dataset) -> list[TheoryRanking]:
    """From a Dataset in normal form: in each dimension for one size, and then for mixtures."""
    if "theory_status" not in results:
        return []
    names = [name for name in map(str, results) if name.startswith(("pair_", "theory_"))]
    names += [name for name in ("fluid_end", "other_model") if name in results]
    part = results[names].transpose("theory", "pair_state", "pair", "shell", ...)
    found = (_rank(part.sel(d=d), mixed) for d in part["d"].values for mixed in (False, True))
    return list(filter(None, found))
