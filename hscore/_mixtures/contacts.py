"""The contact values of a mixture, from those of one size and the mixture's pressure.

To first order, (1 - η) g_ij = 1 + t_ij, where t_ij = s_ij η/(1 - η) and s_ij is known exactly.
It is 0 for points, and grows with both sizes. Beyond that, (1 - η) g is taken to be one cubic in t
for all pairs (after Santos, Yuste & López de Haro, J. Chem. Phys. 123, 234512). The pure fluid
fixes it: two of its spheres have its contact value, and one against a wall has its Z.

Unlike disks and spheres touch about 1 % less often than any function of t alone allows, so they
are lowered. Simulations in higher dimensions show no such effect. What the pairs then miss of the
mixture's pressure is shared out in proportion to t².
"""

import numpy as np

from hscore._mixtures.clusters import one_component
from hscore._mixtures.composition import Composition
from hscore._numerics.types import Array

_POWERS = 4
# How far unlike spheres are lowered, and the (σ_i - σ_j)/(σ_i + σ_j) at which half of that is
# reached. Both are fitted to simulated mixtures of spheres.
_LOWERING, _HALF_UNLIKE = 0.036, 0.2
_TINY = 1e-100


def shapes(composition: Composition) -> Array:
    """The matrices that the contact values are a sum of, along a first axis."""
    sizes = composition.diameters
    powers = (composition.contact_slopes - 1) ** np.arange(_POWERS)[:, None, None]
    unlike = (np.subtract.outer(sizes, sizes) / np.add.outer(sizes, sizes)) ** 2
    # It vanishes for a point and for a wall, which the cubic has exactly.
    lowered = unlike / (unlike + _HALF_UNLIKE**2) * (1 - unlike**2)
    depth = _LOWERING if composition.d <= 3 else 0.0
    return np.concatenate([powers, -depth * lowered * powers])


def terms(
    composition: Composition, eta: Array, mean: Array, effective: Array, pure: Array
) -> Array:
    """The amounts of those `shapes`, along a last axis.

    `mean` is the mixture's (Z - 1)/(b_2 η), and `pure` that of one size at the η `effective`.
    """
    if composition.d == 1:  # rods of all lengths have one contact value
        return np.asarray(mean[..., None] * np.eye(2 * _POWERS)[0])
    b2, b3 = one_component(composition.d)
    of_pair, of_wall = b3 / b2 - 1, b2 - 1
    y, pure_y = eta / (1 - eta), effective / (1 - effective)

    def curvature(g: Array, s: float) -> Array:
        return np.asarray(((1 - effective) * g - 1 - s * pure_y) / s**2)

    at_pair, at_wall = curvature(pure, of_pair), curvature(1 + b2 * effective * pure, of_wall)
    slope = (at_wall - at_pair) / (of_wall - of_pair)
    stretch = np.maximum(y, _TINY) / np.maximum(pure_y, _TINY)
    found = [1.0, y, (at_pair - slope * of_pair) * stretch**2, slope * stretch**3]
    cubic = np.stack(np.broadcast_arrays(*found, mean)[:-1], axis=-1) / (1 - eta)[..., None]
    crowding = (of_pair * y / (1 + of_pair * y))[..., None]
    amounts = np.concatenate([cubic, crowding**2 * cubic], axis=-1)
    means = (shapes(composition) * composition.collision_shares).sum(axis=(1, 2))
    amounts[..., 2] += (mean - amounts @ means) / max(means[2], _TINY)
    return np.asarray(amounts)
