"""c(k) of one size at any η, interpolated between solutions, for programs that fit η."""

import numpy as np

from hscore._numerics.types import Array
from hscore._ornstein_zernike.panels import Panels, spaced
from hscore._ornstein_zernike.spectrum import Spectrum, fit_edge
from hscore._plugins.structure_records import StructureTheory
from hscore._structure.solving import correlations
from hscore._structure.state import State

# In shares of the highest η. c(k) changes ever faster with the density.
_STRETCHES = np.array([0, 0.5, 0.8, 1])
_WAVE_NUMBERS = Panels(np.union1d(spaced([0.0, 20.0], 0.5), spaced([20.0, 100.0], 2.0)))
_EDGE = np.linspace(100, 400, 400)


class Table:
    """Each stretch of η is solved when it is first needed."""

    def __init__(self, theory: StructureTheory, state: State, top: float) -> None:
        self._theory, self._state, self._edges = theory, state, top * _STRETCHES
        self._stretches: dict[int, tuple[Panels, Array, Array]] = {}

    def _stretch(self, index: int) -> tuple[Panels, Array, Array]:
        if index not in self._stretches:
            panel, state = Panels(self._edges[index : index + 2]), self._state
            solved = [correlations(self._theory, state.at(eta)) for eta in panel.nodes]
            values = [one.direct(_WAVE_NUMBERS.nodes) for one in solved]
            edges = [
                fit_edge(state.d, state.contacts, _EDGE, one.direct(_EDGE), one.contact_values)
                for one in solved
            ]
            self._stretches[index] = panel, np.array(values), np.array(edges)
        return self._stretches[index]

    def direct(self, eta: float) -> Spectrum:
        panel, *tables = self._stretch(int(np.searchsorted(self._edges[1:-1], eta)))
        values, edge = (panel.interpolate(table, np.array([eta]))[0] for table in tables)
        return Spectrum(self._state.d, self._state.contacts, _WAVE_NUMBERS, values, edge)
