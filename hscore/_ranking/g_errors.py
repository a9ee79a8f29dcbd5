"""Simulated g(r), and how close a theory comes to it once the noise is set aside."""

import math

import attrs
import numpy as np
import xarray as xr

from hscore._numerics.types import Array

# A mean square is told from another, or from 0, by more than this many standard errors.
_SIGMAS = 2.0
# Among thousands of shells, noise alone would often reach three standard errors.
SIGNIFICANT = 4.0
# A run only estimates the variance of its noise, to about this share.
_DOUBT_OF_VARIANCE = 0.1


@attrs.frozen
class GError:
    """A theory's deviations from simulation, in a few numbers. NaN if it lacks a state.

    `mean_square` is that of Δg less that of the noise, so it may be negative. No RMS below
    `resolution` can be told from 0. `largest` is of Δg, and `contact` the largest relative error
    of a contact value. Both count only what stands out from the noise, and are 0 if nothing does.
    """

    mean_square: float = math.nan
    resolution: float = math.nan
    largest: float = math.nan
    contact: float = math.nan

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.maximum(self.mean_square, 0)))

    @property
    def within_noise(self) -> bool:
        return self.rms < self.resolution

    @property
    def shown(self) -> float:
        """The RMS, or an upper bound on it if it is within the noise."""
        return math.hypot(self.rms, self.resolution) if self.within_noise else self.rms


def _largest(misses: Array, noise: Array) -> float:
    if not misses.size:
        return math.nan
    return float(abs(misses)[abs(misses) > SIGNIFICANT * noise].max(initial=0))


class GStates:
    """Simulated states, along the axes (states, pairs, shells). Unknown noise is not set aside."""

    def __init__(self, states: xr.Dataset) -> None:
        self.g, self.contact = states["pair_g"].values, states["pair_contact"].values
        self._noise = np.nan_to_num(states["pair_g_std"].values)
        self._contact_noise = np.nan_to_num(states["pair_contact_std"].values) / self.contact
        widths = np.nan_to_num(states["pair_r_outer"].values - states["pair_r_inner"].values)
        self._shares = widths / widths.sum(axis=(1, 2), keepdims=True)

    def _shells(self, g: Array, weights: Array) -> tuple[Array, Array, Array]:
        """The weight, deviation and noise of each shell that counts, given the states' weights."""
        shares = weights[:, None, None] * self._shares
        counts = shares > 0
        return shares[counts], (g - self.g)[counts], self._noise[counts]

    def error(self, g: Array, contact: Array, weights: Array) -> GError:
        shares, misses, noise = self._shells(g, weights)
        if not misses.size or np.isnan(misses).any():
            return GError()
        by_chance = math.sqrt(2 * shares**2 @ noise**4)
        spread_of_noise = math.hypot(by_chance, _DOUBT_OF_VARIANCE * shares @ noise**2)
        is_known = (weights[:, None] > 0) & np.isfinite(self.contact)
        return GError(
            mean_square=float(shares @ (misses**2 - noise**2)),
            resolution=math.sqrt(_SIGMAS * spread_of_noise),
            largest=_largest(misses, noise),
            contact=_largest((contact / self.contact - 1)[is_known], self._contact_noise[is_known]),
        )

    def alike(self, first: Array, second: Array, weights: Array) -> bool:
        """Whether the noise could reverse the order of two theories' mean squares."""
        shares, misses, noise = self._shells(first, weights)
        _, others, _ = self._shells(second, weights)
        gap = shares @ (misses**2 - others**2)
        gap_std = 2 * np.linalg.norm(shares * (misses - others) * noise)
        return bool(abs(gap) <= _SIGMAS * gap_std)
