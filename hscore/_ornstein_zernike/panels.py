"""Functions of one variable, held as their values at Gauss-Legendre nodes."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from hscore._numerics.types import Array

NODES = 12
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(NODES)
_TO_POWERS = np.linalg.inv(np.vander(_NODES))
_TO_LEGENDRE = np.linalg.inv(np.polynomial.legendre.legvander(_NODES, NODES - 1))


def spaced(breaks: Iterable[float], widest: float) -> Array:
    """Edges from the least break to the greatest, with one at each."""
    ordered = sorted(set(breaks))
    pieces = [
        np.linspace(low, high, math.ceil((high - low) / widest) + 1)[1:]
        for low, high in itertools.pairwise(ordered)
    ]
    return np.concatenate([ordered[:1], *pieces])


class Panels:
    """The nodes and weights between some edges. Values have the nodes along their first axis."""

    def __init__(self, edges: Array) -> None:
        self.edges, self.end = edges, float(edges[-1])
        self._half_widths = np.diff(edges) / 2
        self.middles = edges[:-1] + self._half_widths
        self.nodes = (self.middles[:, None] + self._half_widths[:, None] * _NODES).ravel()
        self.weights = (self._half_widths[:, None] * _WEIGHTS).ravel()

    def _by_panel(self, values: Array) -> Array:
        return values.reshape(len(self.middles), NODES, -1)

    def interpolate(self, values: Array, x: Array) -> Array:
        """At a row of points between the outer edges."""
        return self.interpolate_each(values, x[:, None]).reshape(len(x), *values.shape[1:])

    def interpolate_each(self, values: Array, x: Array) -> Array:
        """Each column of `values` at its own column of points."""
        panel = np.searchsorted(self.edges[1:-1], x, side="right")
        local = (x - self.middles[panel]) / self._half_widths[panel]
        powers = (_TO_POWERS @ self._by_panel(values)).swapaxes(0, 1)
        places = panel * powers.shape[-1] + np.arange(powers.shape[-1])
        result: Array = powers[0].take(places)
        for coefficients in powers[1:]:
            result *= local
            result += coefficients.take(places)
        return result

    def roughness(self, values: Array) -> Array:
        """Each panel's last Legendre coefficients: about the error of interpolating on it."""
        return np.asarray(abs(_TO_LEGENDRE[-2:] @ self._by_panel(values)).max(axis=(1, 2)))
