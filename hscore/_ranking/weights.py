"""How much each simulated point counts in an RMS error."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hscore._numerics.types import Array
from hscore._virial.conventions import sphere_volume
from hscore._virial.series import VirialSeries

# Past this density disks feel their transition, and every virial method is off by the same 11 %.
LAST_DENSITY_OF_DISKS = 0.80
_ROUNDING = 1e-6  # of a packing fraction that was worked out from a density


def range_weights(eta: Array, start: float | None = None) -> Array:
    """Each point's share of the range from `start` to the densest: the part nearest to it.

    Points at one η split their share. The range starts by default at the first, as for a crystal.
    """
    distinct, which, copies = np.unique(eta, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        return np.ones(len(eta)) / len(eta)
    middles = (distinct[:-1] + distinct[1:]) / 2
    edges = np.array([distinct[0] if start is None else start, *middles, distinct[-1]])
    shares: Array = np.diff(edges) / (edges[-1] - edges[0])
    return shares[which] / copies[which]


def are_disks(d: int | VirialSeries) -> bool:
    """A series that states its own range is of another model, which has not their transition."""
    return d.d == 2 and not d.eta_max if isinstance(d, VirialSeries) else d == 2


def stable_weights(eta: Array, *, of_disks: bool) -> Array:
    end = LAST_DENSITY_OF_DISKS * sphere_volume(2) if of_disks else math.inf
    is_judged = eta <= end * (1 + _ROUNDING)
    weights = np.zeros(eta.shape)
    weights[is_judged] = range_weights(eta[is_judged], start=0.0)
    return weights


def fluid_weights(d: int | VirialSeries, eta: ArrayLike) -> Array:
    """The weights of points of the stable fluid in the RMS error by which methods are ranked.

    Each point stands for the stretch of η that is nearest to it, from 0 to the densest point, so
    their spacing does not matter. The weights add up to 1. Disks past density 0.80 get 0.
    Give a series in place of `d` if it may be of another model.
    """
    return stable_weights(np.asarray(eta, dtype=float), of_disks=are_disks(d))
