"""Step 5 of docs/consensus.md: the one member that stands for an ensemble."""

import numpy as np

from hscore.numerics import Array
from hscore_differential.ensemble import ONE_SIGMA, Ensemble, quantile

# What a deviation counts for in choosing the central member. Z matters most.
Z_IMPORTANCE, COEFFICIENT_IMPORTANCE, RADIUS_IMPORTANCE, CLEARANCE_IMPORTANCE = 3, 0.6, 0.5, 0.3
PREDICTED_ORDERS = 3
# Clearances that differ by less than this fraction are equally good.
CLEARANCE_RESOLUTION = 0.1


def central_member(pool: Ensemble, eligible: Array) -> int:
    """The eligible member that fits the series and lies nearest the middle of all."""
    members, weights = pool.members, pool.weights
    everyone = np.ones(len(members), dtype=bool)
    fitting = best_fitting(pool, everyone)

    def deviation(values: Array, voters: Array, resolution: float = 0) -> Array:
        offsets = abs(values - quantile(values[voters], weights[voters], 0.5))
        scatter = quantile(offsets, weights, ONE_SIGMA) + resolution
        return np.nan_to_num(offsets / scatter, nan=0)

    # A member that misses known coefficients has no say on the next ones, nor on their growth.
    predicted = members.coefficients(len(pool.known) + PREDICTED_ORDERS)[:, -PREDICTED_ORDERS:]
    clearance = np.log(members.solutions.clearance(pool.reach))
    deviations = [
        Z_IMPORTANCE * deviation(pool.z, everyone),
        *(COEFFICIENT_IMPORTANCE * deviation(order, fitting) for order in predicted.T),
        RADIUS_IMPORTANCE * deviation(np.log(members.solutions.radius), fitting),
        CLEARANCE_IMPORTANCE * deviation(clearance, everyone, CLEARANCE_RESOLUTION),
    ]
    candidates = np.flatnonzero(best_fitting(pool, eligible))
    return int(candidates[np.argmin(np.linalg.norm(deviations, axis=0)[candidates])])


def best_fitting(pool: Ensemble, among: Array) -> Array:
    """Those with an acceptable χ², or one as good as is typical of their highest level."""
    chi_squared, terms = pool.members.chi_squared, pool.members.terms
    typical = np.median(chi_squared[among & (terms == terms[among].max())])
    return np.asarray(among & (chi_squared <= max(pool.acceptable_chi_squared, typical)))
