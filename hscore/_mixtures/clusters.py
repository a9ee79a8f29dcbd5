"""The exact second and third virial coefficients of additive hard spheres, in any dimension.

Volumes are in units in which a sphere of diameter σ has the volume σ^d. Spheres i and j then
exclude each other from V_ij = (σ_i + σ_j)^d, and

    B_ij = V_ij / 2,      B_ijk = [V_ij V_ik cap(θ_i) + the same with j, and with k, first] / 3.

θ_i is the angle at sphere i when the three touch, and cap(θ) the share of a ball's volume that
a plane cuts off at the polar angle θ. This follows from Euler's theorem: the cluster integral is
homogeneous in the three contact distances, and its derivative in each is an overlap of two balls.
"""

import functools
from collections.abc import Iterator

import numpy as np

from hscore._numerics.balls import cap, overlap
from hscore._numerics.types import Array

# B_ijk is analytic in ln σ within π of the real axis, and grows no faster than σ^d. So this many
# Chebyshev nodes interpolate it to about 1e-13 over a span of min(2, 6/d) in ln σ.
_NODES = 20
_WIDEST_PANEL = 2.0
_LOG_GROWTH_PER_PANEL = 6.0


def _direct_sums(sizes: Array, weights: Array, d: int) -> Array:
    """`partner_sums`, by visiting every triplet."""
    contact = sizes[:, None] + sizes
    excluded = contact**d
    triplets = np.zeros(len(sizes))
    for i, share in enumerate(sizes / contact):
        # With share_j = σ_j/(σ_i + σ_j), sin²(θ_i/2) is share_j share_k.
        caps = cap(np.outer(share, share), d)
        over_k = excluded[i] * (caps @ (weights * excluded[i]))
        triplets[i] += weights @ over_k / 3
        triplets += 2 * weights[i] * over_k / 3
    return np.array([excluded @ weights / 2, triplets])


def _panels(diameters: Array, d: int) -> Iterator[tuple[Array, Array, Array]]:
    """For each span of ln σ: its species, the sizes that stand for them, and the matrix that
    interpolates from those sizes to the species.
    """
    width = min(_WIDEST_PANEL, _LOG_GROWTH_PER_PANEL / d)
    smallest = diameters.min()
    panel_of, position = np.divmod(np.log(diameters / smallest) / width, 1)
    for panel in sorted(set(panel_of.tolist())):
        members = np.flatnonzero(panel_of == panel)
        if len(members) <= _NODES:
            yield members, diameters[members], np.eye(len(members))
            continue
        from numpy.polynomial.chebyshev import chebpts1, chebvander

        nodes = chebpts1(_NODES)
        to_chebyshev = np.linalg.inv(chebvander(nodes, _NODES - 1))
        interpolate = chebvander(2 * position[members] - 1, _NODES - 1) @ to_chebyshev
        yield members, smallest * np.exp(width * (panel + (nodes + 1) / 2)), interpolate


def partner_sums(diameters: Array, fractions: Array, d: int) -> Array:
    """Two rows, with an entry for each species i: Σ_j x_j B_ij and Σ_jk x_j x_k B_ijk.

    Crowded species are interpolated from a few sizes, so the cost is linear in their number.
    """
    panels = list(_panels(diameters, d))
    sizes = np.concatenate([sizes for _, sizes, _ in panels])
    weights = np.concatenate([fractions[members] @ matrix for members, _, matrix in panels])
    at_sizes = _direct_sums(sizes, weights, d)
    sums, start = np.empty((2, len(diameters))), 0
    for members, own, matrix in panels:
        sums[:, members] = at_sizes[:, start : start + len(own)] @ matrix.T
        start += len(own)
    return sums


def contact_slopes(diameters: Array, fractions: Array, d: int) -> Array:
    """∂g_ij/∂η at η = 0: the volume that a touching pair both deny to a third sphere, in the mean,
    over the mean volume of a sphere.
    """
    shared = np.zeros((len(diameters), len(diameters)))
    for members, sizes, matrix in _panels(diameters, d):
        for size, weight in zip(sizes, fractions[members] @ matrix, strict=True):
            reach = diameters + size
            shared += weight * overlap(d, reach[:, None], reach, diameters[:, None] + diameters)
    return np.asarray((shared + shared.T) / (2 * fractions @ diameters**d))


@functools.cache
def one_component(d: int) -> tuple[float, float]:
    """b_2 and b_3 of equal spheres."""
    b2, b3 = _direct_sums(np.ones(1), np.ones(1), d)[:, 0]
    return float(b2), float(b3)
