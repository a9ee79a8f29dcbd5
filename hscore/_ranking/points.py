"""Simulated points, and how close an equation comes to them."""

import math
from typing import NamedTuple

import attrs
import numpy as np
import xarray as xr
from scipy.special import chdtrc

from hscore._numerics.types import Array
from hscore._ranking.weights import range_weights, stable_weights

# How often noise alone may keep a perfect equation from counting as within the noise.
_FALSE_ALARMS = 0.01


@attrs.frozen
class Accuracy:
    """Relative deviations from simulation, in a few numbers. NaN if any deviation is undefined.

    `chi`, the square root of χ², rests on the points that have an error. `within_noise` needs all
    of them to have one.
    """

    error: float = math.nan
    error_std: float = math.nan
    largest: float = math.nan
    chi: float = math.nan
    within_noise: bool = False


@attrs.frozen(eq=False)
class Points:
    """Those simulated points that have a weight. `noise` is the relative error of their Z."""

    _eta: Array
    _z: Array
    _noise: Array
    _weights: Array

    def __len__(self) -> int:
        return int(np.count_nonzero(self._weights))

    @property
    def eta(self) -> Array:
        return self._eta[self._weights > 0]

    @property
    def z(self) -> Array:
        return self._z[self._weights > 0]

    @property
    def noise(self) -> float:
        """The RMS of the errors that are known, which is what a perfect equation would score."""
        known = (self._weights > 0) & (self._noise > 0)
        if not known.any():
            return math.nan
        return math.sqrt(np.average(self._noise[known] ** 2, weights=self._weights[known]))

    @np.errstate(all="ignore")
    def accuracy(self, deviation: Array) -> Accuracy:
        """From Z/Z_simulated - 1 at every point, weighted or not. Its `error` is the RMS."""
        counted = self._weights > 0
        if not counted.any():
            return Accuracy()
        miss, noise, weights = deviation[counted], self._noise[counted], self._weights[counted]
        rms = math.sqrt(weights @ miss**2)
        # The variance of a square is 4 miss² noise² + 2 noise⁴, which holds below the noise too.
        spread = math.sqrt(weights**2 @ (miss**2 * noise**2 + noise**4 / 2))
        sigmas = (miss / noise)[noise > 0]
        chi = float(np.linalg.norm(sigmas)) if sigmas.size and math.isfinite(rms) else math.nan
        return Accuracy(
            error=rms,
            error_std=spread / math.hypot(rms, self.noise),
            largest=float(abs(miss).max()),
            chi=chi,
            within_noise=sigmas.size == miss.size
            and bool(chdtrc(miss.size, chi**2) > _FALSE_ALARMS),
        )


class Split(NamedTuple):
    """The points of one phase: those that set the ranks, and the rest."""

    ranked: Points
    beyond: Points


def _split(eta: Array, z: Array, z_std: Array, weights: Array) -> Split:
    is_beyond = np.isfinite(eta) & (weights == 0)
    others = np.zeros(eta.shape)
    others[is_beyond] = range_weights(eta[is_beyond])
    return Split(Points(eta, z, z_std / z, weights), Points(eta, z, z_std / z, others))


def _columns(here: xr.Dataset, prefix: str) -> list[Array]:
    names = (f"{prefix}_{name}" for name in ("eta", "Z", "Z_std", "stable"))
    return [here[name].values if name in here else np.empty(0) for name in names]


def holds_disks(here: xr.Dataset) -> bool:
    """Whether the results of one dimension are of hard disks, and not of another model."""
    return int(here["d"]) == 2 and float(here.get("other_model", 0)) != 1


def split_fluid(eta: Array, z: Array, z_std: Array, stable: Array, *, of_disks: bool) -> Split:
    weights = np.zeros(eta.shape)
    weights[stable == 1] = stable_weights(eta[stable == 1], of_disks=of_disks)
    return _split(eta, z, z_std, weights)


def fluid_points(here: xr.Dataset) -> Split:
    """From the results of one dimension. Beyond the ranked points lies the dense fluid."""
    return split_fluid(*_columns(here, "sim"), of_disks=holds_disks(here))


def crystal_points(here: xr.Dataset) -> Split:
    """From the results of one dimension. Beyond the ranked points the crystal is metastable."""
    eta, z, z_std, stable = _columns(here, "crystal_sim")
    weights = np.zeros(eta.shape)
    weights[stable == 1] = range_weights(eta[stable == 1])
    return _split(eta, z, z_std, weights)
