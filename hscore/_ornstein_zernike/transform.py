"""Fourier transforms of radial functions in any dimension, by quadrature.

Functions have r or k along their first axis.
"""

import math

import numpy as np

from hscore._numerics.balls import mean_wave
from hscore._numerics.types import Array
from hscore._ornstein_zernike.panels import Panels
from hscore._virial.conventions import sphere_volume

# Radians across one panel: of the fastest wave in r, and of the furthest distance in k.
R_PHASE, K_PHASE = 25.0, 16.0


def ball_volume(d: int) -> float:
    """Of the ball of radius 1."""
    return float(2.0**d * sphere_volume(d))


def _contract(matrix: Array, weights: Array, values: Array) -> Array:
    weighted = weights[:, None] * values.reshape(len(values), -1)
    return np.asarray((matrix @ weighted).reshape(len(matrix), *values.shape[1:]))


class Inverse:
    """From the nodes of some panels in k to any distances r."""

    def __init__(self, d: int, k: Panels, r: Array) -> None:
        self.waves = mean_wave(d, np.outer(r, k.nodes))
        # A sharp end to the wave numbers would ring at every distance.
        taper = np.exp(-((k.nodes / (0.7 * k.end)) ** 8))
        shells = d * ball_volume(d) * (k.nodes / (2 * math.pi)) ** (d - 1) / (2 * math.pi)
        self._volumes = shells * k.weights * taper

    def __call__(self, values: Array) -> Array:
        return _contract(self.waves, self._volumes, values)


class RadialTransform:
    """Between panels in r and in k. Functions of r may jump at the edges of their panels."""

    def __init__(self, d: int, r: Panels, k: Panels, marks: Array) -> None:
        """`marks` are further distances, which follow the nodes in `r` and weigh nothing."""
        self.d, self.r_panels, self.k_panels = d, r, k
        self.r, self.k = np.append(r.nodes, marks), k.nodes
        self.volumes = d * ball_volume(d) * self.r ** (d - 1) * np.append(r.weights, 0 * marks)
        self.inverse = Inverse(d, k, self.r)

    def forward(self, values: Array) -> Array:
        return _contract(self.inverse.waves.T, self.volumes, values)

    def integral(self, values: Array) -> Array:
        """The transform at k = 0."""
        return np.tensordot(self.volumes, values, 1)
