"""One least-squares fit to a crystal's pressures and free energies.

The excess free energy is a = -d ln δ + Σ a_k (δ/δ_max)^k, where δ is the gap between neighbours
at their sites, in diameters, and δ_max the widest that was simulated. The logarithm is the free
volume's, which is exact at close packing. Z = 1 + η da/dη is linear in the same a_k.
"""

import itertools
from typing import Any, NamedTuple

import attrs
import numpy as np

from hscore.numerics import Array, polyval

_FEWEST_TERMS = 3
# Akaike's: a term must lower χ² by this much to count.
_COST_OF_A_TERM = 2
# Runs share the doubt about the shifts for size, which does not average away. So all the Z may
# also move together, and all the free energies, by this share of each one's variance.
_SHARED_VARIANCE = 0.5


class Points(NamedTuple):
    """Simulated values, with their errors."""

    eta: Array
    value: Array
    std: Array


@attrs.frozen
class Basis:
    d: int
    close_packing: float
    lowest: float  # the η at which δ = δ_max

    def gap(self, eta: Any) -> Any:
        return (self.close_packing / eta) ** (1 / self.d) - 1

    @property
    def widest_gap(self) -> float:
        return float(self.gap(self.lowest))

    def free_energy(self, coefficients: Array, eta: Any) -> Any:
        gap = self.gap(eta)
        return polyval(coefficients, gap / self.widest_gap) - self.d * np.log(gap)

    def in_free_energy(self, terms: int, eta: Array) -> tuple[Array, Array]:
        """The free volume's part, and what each a_k adds: a row for each η."""
        gap = self.gap(eta)
        return -self.d * np.log(gap), np.vander(gap / self.widest_gap, terms, increasing=True)

    def in_z(self, terms: int, eta: Array) -> tuple[Array, Array]:
        """The same for Z."""
        pole = 1 + 1 / self.gap(eta)  # -d × the derivative of ln δ in ln η
        powers = self.in_free_energy(terms, eta)[1]
        return 1 + pole, -pole[:, None] / self.d * np.arange(terms) * powers


@attrs.frozen(eq=False)
class Fit:
    """The a_k are normal: `mean` plus `root` times independent unit normals."""

    basis: Basis
    mean: Array
    root: Array
    chi_squared: float
    degrees_of_freedom: int

    def z(self, eta: Array) -> tuple[Array, Array]:
        """With its error."""
        known, terms = self.basis.in_z(len(self.mean), eta)
        return known + terms @ self.mean, np.linalg.norm(terms @ self.root, axis=1)


def _fit_with(terms: int, basis: Basis, z: Points, energy: Points) -> Fit:
    parts = basis.in_z(terms, z.eta), basis.in_free_energy(terms, energy.eta)
    known, design = (np.concatenate(part) for part in zip(*parts, strict=True))
    std = np.append(z.std, energy.std)
    design, target = design / std[:, None], (np.append(z.value, energy.value) - known) / std
    left, strengths, right = np.linalg.svd(design, full_matrices=False)
    response = (right.T / strengths) @ left.T  # of the a_k, to each run's moving by its error
    mean = response @ target
    of_z, of_energy = np.split(response, [len(z.eta)], axis=1)
    together = np.column_stack([of_z.sum(axis=1), of_energy.sum(axis=1)])
    root = np.hstack([response, np.sqrt(_SHARED_VARIANCE) * together])
    return Fit(basis, mean, root, float(np.sum((design @ mean - target) ** 2)), len(std) - terms)


def fit(basis: Basis, z: Points, energy: Points) -> Fit:
    """With one term more than the data ask for, so that the errors cover what is left out."""
    counts = range(_FEWEST_TERMS, len(np.unique(z.eta)) + 1)
    fits = [_fit_with(terms, basis, z, energy) for terms in counts]
    _, longer = min(
        itertools.pairwise(fits),
        key=lambda pair: pair[0].chi_squared + _COST_OF_A_TERM * len(pair[0].mean),
    )
    return longer
