"""Crystals are told from fluids, in any dimension, by the directions of their bonds."""

import numpy as np

from hscore.numerics import Array

_MOST_BONDS = 1500
# E_8, the most isotropic of the dense lattices, first shows at this degree.
_HIGHEST_DEGREE = 8
# A fluid's order is a few over the number of bonds. A lattice has about d² directions of bond,
# and an order of a few over that: 1 for disks, 0.33 for fcc and 0.14 for D_4.
_FLUID_NOISE, _CRYSTAL_ORDER = 20.0, 0.6


def bond_order(directions: Array) -> float:
    """The largest of Steinhardt's Q_l²: a Gegenbauer polynomial, averaged over pairs of bonds."""
    d = directions.shape[1]
    cosine = directions @ directions.T
    before, polynomial, orders = np.ones_like(cosine), cosine, []
    for n in range(1, _HIGHEST_DEGREE):
        following = ((2 * n + d - 2) * cosine * polynomial - n * before) / (n + d - 2)
        before, polynomial = polynomial, following
        orders.append(polynomial.mean())
    return float(max(orders[::2]))  # a bond has no sense, so only even degrees count


def has_aligned_bonds(separations: Array, particles: int) -> bool:
    """Whether the 2d shortest bonds of each sphere line up across the whole cell."""
    d, lengths = separations.shape[1], np.linalg.norm(separations, axis=1)
    shortest = np.argsort(lengths)[: particles * d]
    sample = shortest[:: len(shortest) // _MOST_BONDS + 1]
    if not len(sample):
        return False
    order = bond_order(separations[sample] / lengths[sample, None])
    return order > max(_CRYSTAL_ORDER / d**2, _FLUID_NOISE / len(sample))
