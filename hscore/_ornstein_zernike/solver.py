"""The approximate pair structure of a hard-sphere mixture, from the Ornstein-Zernike equation.

The closure is g = 1 + (exp(αγ) - 1)/α outside the cores, with γ = h - c. It is Percus-Yevick's
at α = 0 and the hypernetted chain at α = 1. Lengths are in the largest diameter.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from hscore._errors import BuildError
from hscore._numerics.types import Array
from hscore._virial.conventions import sphere_volume

# c(r) is negligible past this distance, and the transforms have converged by this wave number.
_LONGEST_DISTANCE = 5.0
_HIGHEST_WAVE_NUMBER = 60.0
_NODES = 12
_R_PANEL, _K_PANEL = 0.25, 0.5
_SMALLEST_DENSITY_STEP = 1 / 64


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


_transform = functools.lru_cache(maxsize=4)(RadialTransform)


class Structure:
    """One mixture under one closure. Functions of r and k have the axes (species, species, ...)."""

    def __init__(
        self, d: int, diameters: Sequence[float], fractions: Sequence[float], alpha: float
    ) -> None:
        contacts = np.add.outer(diameters, diameters) / 2
        self.transform = _transform(d, frozenset(contacts.flat))
        self._in_core = self.transform.r < contacts[..., None]
        self._weights = np.sqrt(np.outer(fractions, fractions))[..., None]
        self._alpha = alpha
        self._density = 0.0
        self._gamma: Array = np.zeros(self._in_core.shape)

    def _direct(self, gamma: Array) -> Array:
        outside = np.where(self._in_core, 0, gamma)
        tail = np.expm1(self._alpha * outside) / self._alpha - outside if self._alpha else 0
        return np.asarray(np.where(self._in_core, -1 - gamma, tail))

    def _matrices(self, gamma: Array, density: float) -> Array:
        """sqrt(ρ_i ρ_j) ĉ_ij, with k along the first axis."""
        scaled = density * self._weights * self.transform.forward(self._direct(gamma))
        return np.asarray(np.moveaxis(scaled, -1, 0))

    def _residual(self, gamma: Array, density: float) -> Array:
        c = self._matrices(gamma, density)
        indirect = np.linalg.solve(np.eye(len(gamma)) - c, c @ c)
        scaled = self.transform.inverse(np.moveaxis(indirect, 0, -1))
        return np.asarray(scaled / (density * self._weights) - gamma)

    def _step_to(self, density: float) -> bool:
        from scipy import optimize

        residual: Any = functools.partial(self._residual, density=density)
        try:
            with np.errstate(all="ignore"):
                gamma = optimize.newton_krylov(
                    residual,
                    self._gamma,
                    f_tol=1e-8 * (1 + abs(self._gamma).max()),
                    maxiter=20,
                )
        except (optimize.NoConvergence, ValueError):
            return False
        if np.linalg.eigvalsh(self._matrices(gamma, density)).max() >= 1:  # S(k) < 0
            return False
        self._density, self._gamma = density, gamma
        return True

    def modes(self, density: float) -> tuple[Array, Array]:
        """The eigenvalues of sqrt(ρ_i ρ_j) ĉ_ij at k = 0, and at each k. S is 1/(1 - each)."""
        step = density / 4
        while self._density != density:
            if not self._step_to(min(self._density + step, density)):
                step /= 2
            if step < _SMALLEST_DENSITY_STEP * density:
                raise BuildError("the Ornstein-Zernike equation has no solution at this density")
        at_zero = self.transform.integral(density * self._weights * self._direct(self._gamma))
        return np.linalg.eigvalsh(at_zero), np.linalg.eigvalsh(self._matrices(self._gamma, density))
