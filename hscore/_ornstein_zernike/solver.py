"""The approximate pair structure of a hard-sphere mixture, from the Ornstein-Zernike equation.

The closure is g = 1 + (exp(αγ) - 1)/α outside the cores, with γ = h - c. It is Percus-Yevick's
at α = 0 and the hypernetted chain at α = 1. Lengths are in the largest diameter.
"""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from hscore._errors import BuildError
from hscore._numerics.types import Array
from hscore._ornstein_zernike.transform import RadialTransform

_SMALLEST_DENSITY_STEP = 1 / 64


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
