"""Signs that the spheres no longer make the perfect crystal. `u` has the shape (N, d, copies)."""

import numpy as np

from hscore.numerics import Array
from hscore_simulate.crystal.solid import SHELLS, Solid

# The root mean square displacement in nearest distances. Crystals melt at under 0.2.
_MOLTEN = 0.3
# In nearest distances: that from a site to the hole between it and a second neighbour.
_HOLE = 0.71
# In diameters, less the rounding.
_CONTACT = 1 - 1e-5
# Vibrations forget their displacements, but for a few long waves. A slipped layer does not.
_LASTING_SHARE = 1 / 3


def has_melted(solid: Solid, u: Array) -> bool:
    return bool(np.sum(u**2, axis=1).mean(axis=0).max() > (_MOLTEN * solid.spacing) ** 2)


def has_hopped(solid: Solid, u: Array) -> bool:
    """Whether a sphere has left its cage, or overlaps one of the next shell."""
    distances = np.linalg.norm(u, axis=1)
    if distances.max() > _HOLE * solid.spacing:
        return True
    next_shell = SHELLS[solid.shells]
    far_enough = np.argwhere(distances > (next_shell * solid.spacing - 1) / 2)
    around, sites = solid.cell.lattice.within(next_shell), solid.cell.sites
    bonds = around @ solid.basis
    for i, copy in far_enough:
        others = solid.cell.index(sites[i] + around)
        separations = bonds + u[others, :, copy] - u[i, :, copy]
        if np.linalg.norm(separations, axis=1).min() < _CONTACT:
            return True
    return False


def has_sheared(earlier: Array, u: Array) -> bool:
    lasting = np.sum(earlier * u, axis=(0, 1)) / np.sum(u**2, axis=(0, 1))
    return bool(lasting.max() > _LASTING_SHARE)
