"""The contact values of a mixture, from those of one size and the mixture's pressure.

To first order, (1 - η) g_ij = 1 + t_ij, where t_ij = s_ij η/(1 - η) and s_ij is known exactly.
It is 0 for points, and grows with both sizes. Beyond that, (1 - η) g is taken to be one cubic in t
for all pairs (after Santos, Yuste & López de Haro, J. Chem. Phys. 123, 234512). The pure fluid
fixes it: two of its spheres have its contact value, and one against a wall has its Z. What the
pairs then miss of the mixture's pressure is shared out in proportion to t².
"""

import numpy as np

from hscore._mixtures.clusters import one_component
from hscore._mixtures.composition import Composition
from hscore._numerics.types import Array

TERMS = 4
_TINY = 1e-100


def powers(composition: Composition) -> Array:
    """s_ij to the powers from 0, along a first axis."""
    return np.asarray((composition.contact_slopes - 1) ** np.arange(TERMS)[:, None, None])


def terms(
    composition: Composition, eta: Array, mean: Array, effective: Array, pure: Array
) -> Array:
    """The coefficients of those `powers` in g_ij, along a last axis.

    `mean` is the mixture's (Z - 1)/(b_2 η), and `pure` that of one size at the η `effective`.
    """
    if composition.d == 1:  # rods of all lengths have one contact value
        return mean[..., None] * np.eye(TERMS)[0]
    b2, b3 = one_component(composition.d)
    of_pair, of_wall = b3 / b2 - 1, b2 - 1
    y, pure_y = eta / (1 - eta), effective / (1 - effective)

    def curvature(g: Array, s: float) -> Array:
        return np.asarray(((1 - effective) * g - 1 - s * pure_y) / s**2)

    at_pair, at_wall = curvature(pure, of_pair), curvature(1 + b2 * effective * pure, of_wall)
    cubic = (at_wall - at_pair) / (of_wall - of_pair)
    stretch = np.maximum(y, _TINY) / np.maximum(pure_y, _TINY)
    found = [1.0, y, (at_pair - cubic * of_pair) * stretch**2, cubic * stretch**3]
    coefficients = np.stack(np.broadcast_arrays(*found, mean)[:-1], axis=-1) / (1 - eta)[..., None]
    means = (powers(composition) * composition.collision_shares).sum(axis=(1, 2))
    coefficients[..., 2] += (mean - coefficients @ means) / max(means[2], _TINY)
    return np.asarray(coefficients)
