"""How well a fit predicts the simulations that it has not seen."""

import math

import numpy as np

import hscore
from hscore.numerics import Array, fluid_weights, range_weights
from hscore_diagnostics.variables import Variables, rms, variable

_DENSE_SHARE = 0.25


def _misses(case: hscore.Case, eta: Array, z: Array, low: float, high: float) -> Array:
    """The relative errors at these points, of a fit that saw nothing from `low` to `high`."""
    assert case.refit_without is not None
    try:
        refit = case.refit_without(low, high)
    except (hscore.BuildError, hscore.InputError):  # the other points cannot fix the constants
        return math.nan * z
    misses, exists = math.inf * z, (refit.domain_start <= eta) & (eta < refit.domain_end)
    misses[exists] = refit.compressibility_factor(eta[exists]) / z[exists] - 1
    return misses


def _ranked_points(case: hscore.Case) -> tuple[Array, Array, Array]:
    """η, Z and the weight of each stable point of the equation's phase that counts in its rank."""
    sets = {"fluid": case.simulations, "crystal": case.crystals}.get(case.eos.phase, ())
    rows = np.hstack([np.zeros((3, 0)), *(np.array([one.eta, one.Z, one.stable]) for one in sets)])
    eta, z = rows[:2, rows[2] == 1]
    weights = fluid_weights(case.known, eta) if case.eos.phase == "fluid" else range_weights(eta)
    return eta[weights > 0], z[weights > 0], weights[weights > 0]


def _scores(case: hscore.Case) -> tuple[float, float]:
    eta, z, weights = _ranked_points(case)
    states = np.unique(eta)
    if not states.size:
        return math.nan, math.nan

    # Runs of one state go out together, or each would give the other away.
    alone = np.empty_like(z)
    for state in states:
        here = eta == state
        alone[here] = _misses(case, eta[here], z[here], state, state)

    # Whatever is denser goes too, stable or not, so that this is a true extrapolation.
    cut = states[-math.ceil(_DENSE_SHARE * len(states))]
    dense = eta >= cut
    together = _misses(case, eta[dense], z[dense], cut, math.inf)
    return rms(alone, weights), rms(together, weights[dense])


def held_out(case: hscore.Case) -> Variables:
    """Refit without some simulations, and score the prediction of them."""
    # NaN and not silence, which would have the search for the best method ask each method in turn.
    alone, dense = _scores(case) if case.refit_without else (math.nan, math.nan)
    return {
        "held_out_error": variable(
            alone, "RMS relative error of Z, each point left out in turn", role="held_out_error"
        ),
        "held_out_dense_error": variable(
            dense,
            "RMS relative error of Z, the densest quarter left out together",
            role="held_out_dense_error",
        ),
    }
