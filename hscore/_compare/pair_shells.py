"""The shells in which a simulated g(r) is kept, and held against the theories."""

import attrs
import numpy as np

from hscore._numerics.types import Array
from hscore._plugins.structure_records import PairSimulation

# In the largest diameter. Finer bins hold mostly noise, and farther ones little error.
_WIDTH, _REACH = 0.02, 2.0
_ROUNDING = 1e-9


@attrs.frozen(eq=False)
class _Run:
    """The shells of the species i and j. `bounds` are their ends, as indices of the bins' edges."""

    i: int
    j: int
    bounds: Array


class PairShells:
    """For each pair of species, the simulation's bins from contact on, merged if they are fine.

    Results have the axes (pairs, shells), and are padded with NaN. The pairs run 11, 21, 22, 31...
    """

    def __init__(self, state: PairSimulation) -> None:
        self._pairs = np.tril_indices(len(state.diameters))
        self.contacts = np.add.outer(state.diameters, state.diameters)[self._pairs] / 2
        gaps = np.arange(0, _REACH + _WIDTH / 2, _WIDTH) - _ROUNDING
        self._runs = []
        for i, j, contact in zip(*self._pairs, self.contacts, strict=True):
            bounds = np.searchsorted(state.edges, contact + gaps * state.diameters.max())
            bounds = np.unique(np.minimum(bounds, len(state.edges) - 1))
            self._runs.append(_Run(int(i), int(j), bounds))
        self.edges = state.edges[: max(run.bounds[-1] for run in self._runs) + 1]
        self._volumes = np.diff((self.edges / self.edges[-1]) ** state.d)

    def _padded(self, rows: list[Array]) -> Array:
        table = np.full((len(rows), max(map(len, rows))), np.nan)
        for place, row in zip(table, rows, strict=True):
            place[: len(row)] = row
        return table

    def _sums(self, bins: Array) -> Array:
        """Over each shell, from an array with the axes (bins, species, species)."""
        return self._padded([
            np.add.reduceat(bins[: run.bounds[-1], run.i, run.j], run.bounds[:-1])
            for run in self._runs
        ])  # fmt: skip

    def _by_volume(self, bins: Array) -> Array:
        return np.asarray(self._volumes[:, None, None] * bins[: len(self._volumes)])

    @property
    def inner(self) -> Array:
        return self._padded([self.edges[run.bounds[:-1]] for run in self._runs])

    @property
    def outer(self) -> Array:
        return self._padded([self.edges[run.bounds[1:]] for run in self._runs])

    def means(self, g: Array) -> Array:
        return self._sums(self._by_volume(g)) / self._sums(self._by_volume(np.ones_like(g)))

    def errors(self, g_std: Array) -> Array:
        """Of those means, if the bins are independent."""
        variances = self._sums(self._by_volume(g_std) ** 2)
        return np.asarray(np.sqrt(variances) / self._sums(self._by_volume(np.ones_like(g_std))))

    def by_pair(self, matrix: Array) -> Array:
        return np.asarray(matrix[self._pairs])
