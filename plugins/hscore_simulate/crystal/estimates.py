"""From the sums of a run to Z, the displacements and the free energy, with their errors."""

from collections.abc import Iterator

import attrs
import numpy as np

from hscore.numerics import Array, blocked_ratio
from hscore_simulate.crystal import springs
from hscore_simulate.crystal.chords import FORCE, SQUARE, WORK
from hscore_simulate.crystal.solid import Solid

_SIGMAS = 5.0
# In sweeps. Shorter blocks are not independent.
_MEMORY = 16


@attrs.frozen(eq=False)
class Measurements:
    """`sums` has the shape (blocks, SUMS, COPIES), and each block has so many `sweeps`."""

    solid: Solid
    stiffnesses: Array
    sums: Array
    sweeps: Array

    @property
    def _forces(self) -> Array:
        """For each sphere. Every contact was found from both its sides."""
        return np.asarray(self.sums[:, FORCE] / (2 * self.solid.particles))

    @property
    def _squares(self) -> Array:
        """For each sphere. They were taken from the others' centre of mass, not that of all."""
        particles = self.solid.particles
        return np.asarray(self.sums[:, SQUARE] * (1 - 1 / particles) ** 2 / particles)

    @property
    def _imbalance(self) -> Array:
        """Zero on average, by equipartition: contacts and springs share kT for each freedom."""
        particles = self.solid.particles
        work = self.sums[:, WORK] / (2 * particles) + 2 * self.stiffnesses * self._squares
        return np.asarray(work - self.solid.d * (1 - 1 / particles) * self.sweeps[:, None])

    def _steadied(self, sums: Array) -> Array:
        """Less the noise that they share with the imbalance. Near close packing that is all."""
        imbalance, scatter = (
            one - np.outer(self.sweeps, one.sum(axis=0) / self.sweeps.sum())
            for one in (self._imbalance, sums)
        )
        slopes = np.sum(scatter * imbalance, axis=0) / np.sum(imbalance**2, axis=0)
        return np.asarray(sums - slopes * self._imbalance)

    def _mean(self, sums: Array) -> tuple[float, float]:
        """For each sweep, with its error. Columns are independent copies, and join end to end."""
        sweeps = np.tile(self.sweeps, sums.shape[1])
        found = blocked_ratio(sums.T.ravel(), sweeps, min(len(sweeps), sweeps.sum() / _MEMORY))
        return found.value, found.std

    def _free(self, sums: Array) -> Array:
        return sums[:, self.stiffnesses == 0]

    def z(self) -> tuple[float, float]:
        force, std = self._mean(self._free(self._steadied(self._forces)))
        return 1 + force / self.solid.d, std / self.solid.d

    def mean_square(self) -> tuple[float, float]:
        return self._mean(self._free(self._squares))

    def free_energy(self) -> tuple[float, float]:
        weights = springs.quadrature(self.solid.gap).weights
        released, std = self._mean(self._steadied(self._squares) @ weights[:, None])
        return springs.tied_free_energy(self.solid) - released, std

    def doubts(self) -> Iterator[str]:
        imbalance, std = self._mean(self._imbalance.sum(axis=1, keepdims=True))
        if abs(imbalance) > _SIGMAS * std:
            yield "not equilibrated: the forces do not balance"
        middle = len(self.sweeps) // 2
        early, late = (
            attrs.evolve(self, sums=self.sums[half], sweeps=self.sweeps[half]).z()
            for half in (slice(middle), slice(middle, None))
        )
        if abs(early[0] - late[0]) > _SIGMAS * np.hypot(early[1], late[1]):
            yield "not equilibrated: the pressure drifts"
