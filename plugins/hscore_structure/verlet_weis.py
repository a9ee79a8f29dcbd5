"""Verlet and Weis's correction of Percus-Yevick, for spheres of one size.

g(r) is Percus-Yevick's for slightly smaller spheres at the same number density, plus a damped wave
from contact on. So h(k) is theirs, less the thin shell between the two cores, plus the wave's.
"""

import math
from typing import Any

import numpy as np

from hscore.numerics import Array, Correlations, mean_waves
from hscore_structure import percus_yevick


def _antiderivative(rate: Array | complex, k: Array, r: float) -> Array:
    """Of 4π exp(rate (r - 1)) sin(kr)/k in r, which is the transform of exp(rate (r - 1))/r."""
    cosine, sinc = mean_waves(1, k * r)
    waves = rate * r * sinc - cosine
    return np.asarray(4 * math.pi * np.exp(rate * (r - 1)) * waves / (rate**2 + k**2))


def _first_shell(eta: float) -> tuple[Array, Array]:
    """a and t in Wertheim's r g(r) = Σ a exp(t (r - 1)), for 1 < r < 2."""
    cubic = [(1 - eta) ** 2, 6 * eta * (1 - eta), 18 * eta**2, -12 * eta * (1 + 2 * eta)]
    rates = np.roots(cubic)
    return rates * (1 + 2 * eta + (1 + eta / 2) * rates) / np.polyval(
        np.polyder(cubic), rates
    ), rates


def solve(state: Any) -> Correlations:
    if state.eta < percus_yevick.DILUTE:
        return percus_yevick.solve(state)
    w = state.eta * (1 - state.eta / 16)
    core = (1 - state.eta / 16) ** (1 / 3)
    height = 0.75 * w**2 * (1 - 0.7117 * w - 0.114 * w**2) / (1 - w) ** 4
    damping = 24 * height * (1 - w) ** 2 / (w * (1 + w / 2))
    amounts, rates = _first_shell(w)

    def direct(k: Array) -> Array:
        x = k * core
        inner, outer = (_antiderivative(rates[:, None], x, r) for r in (1, 1 / core))
        smaller = percus_yevick.equal_spheres_direct(w, x)[:, 0, 0]
        smaller = smaller / (1 - 6 * w / math.pi * smaller) - (amounts @ (outer - inner)).real
        wave = -height * _antiderivative(damping * (1j - 1), k, 1).real
        total = core**3 * smaller + wave
        return np.asarray(total / (1 + state.density * total))[:, None, None]

    smaller_spheres = percus_yevick.solve(state.at(w))

    def radial(r: Array) -> Array:
        gap = np.maximum(r - 1, 0)
        wave = height / (1 + gap) * np.exp(-damping * gap) * np.cos(damping * gap)
        return np.asarray(smaller_spheres.radial(r / core) + wave[:, None, None])

    contact = core * (amounts @ np.exp(rates * (1 / core - 1))).real + height
    return Correlations(state, direct, contact_values=np.full((1, 1), contact), radial=radial)
