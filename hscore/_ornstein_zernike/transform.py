"""Fourier transforms of radial functions in any dimension, by quadrature."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from hscore._numerics.types import Array
from hscore._virial.conventions import sphere_volume

# c(r) is negligible past this distance, and the transforms have converged by this wave number.
_LONGEST_DISTANCE = 5.0
_HIGHEST_WAVE_NUMBER = 60.0
_NODES = 12
_R_PANEL, _K_PANEL = 0.25, 0.5


def _panels(breaks: Iterable[float], widest: float) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on panels that end at each break."""
    pieces = [
        np.linspace(low, high, math.ceil((high - low) / widest) + 1)[1:]
        for low, high in itertools.pairwise(sorted({0.0, *breaks}))
    ]
    edges = np.concatenate([[0.0], *pieces])
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    half_width = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half_width * (nodes + 1)).ravel(), (half_width * weights).ravel()


class RadialTransform:
    """Fourier transforms of radial functions in d dimensions, which may jump at `contacts`."""

    def __init__(self, d: int, contacts: Iterable[float]) -> None:
        self.d = d
        self.r, dr = _panels([*contacts, _LONGEST_DISTANCE], _R_PANEL)
        self.k, dk = _panels([_HIGHEST_WAVE_NUMBER], _K_PANEL)
        surface = d * 2.0**d * sphere_volume(d)
        self._r_volume = surface * self.r ** (d - 1) * dr
        # A sharp end to the wave numbers would ring at every distance.
        taper = np.exp(-((self.k / (0.7 * _HIGHEST_WAVE_NUMBER)) ** 8))
        self._k_volume = surface * self.k ** (d - 1) * dk * taper / (2 * math.pi) ** d
        self._waves = self._mean_wave(self.r)

    def _mean_wave(self, r: Array) -> Array:
        """exp(i k·r), averaged over directions."""
        from scipy.special import hyp0f1

        return np.asarray(hyp0f1(self.d / 2, -(np.outer(r, self.k) ** 2) / 4))

    def forward(self, values: Array) -> Array:
        return np.asarray(np.tensordot(values * self._r_volume, self._waves, 1))

    def integral(self, values: Array) -> Array:
        """The transform at k = 0."""
        return np.asarray(values @ self._r_volume)

    def inverse(self, values: Array, r: Array | None = None) -> Array:
        waves = self._waves if r is None else self._mean_wave(r)
        return np.asarray(np.tensordot(values * self._k_volume, waves.T, 1))
