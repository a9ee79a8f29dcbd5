"""What every method of one dimension is judged against, and on which grids."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._errors import UnsupportedError
from hscore._numerics.types import Array
from hscore._plugins import data
from hscore._plugins.building import ideal_gas, refitter, spec_of
from hscore._plugins.records import Case, Simulation
from hscore._ranking.points import Points, split_fluid
from hscore._ranking.weights import are_disks
from hscore._virial.series import VirialSeries

_STEPS = 50  # over the fluid range
_FINER = 4  # the curves of solids are steep, and get this many points to each such step
_MOST_BEYOND = 400


def fluid_grid(d: int | VirialSeries) -> Array:
    return np.linspace(0, data.fluid_range(d), _STEPS + 1)


def series_or_ideal(d: int, known: VirialSeries | UnsupportedError) -> VirialSeries:
    return known if isinstance(known, VirialSeries) else ideal_gas(d)


def column(sets: Sequence[Simulation], name: str) -> Array:
    """One attribute of the simulations, at each of their points in turn."""
    return np.concatenate([np.broadcast_to(getattr(one, name), one.eta.shape) for one in sets])


@attrs.frozen(eq=False)
class DimensionInputs:
    """One dimension of a comparison. `known` is the error to give if it has no coefficients.

    `simulations` are those of the fluid, and `crystals` those of the crystal.
    """

    d: int
    known: VirialSeries | UnsupportedError
    simulations: Sequence[Simulation]
    eta: Array
    crystals: Sequence[Simulation] = ()
    with_solids: bool = False
    samples: int = 0
    seed: int = 0

    @property
    def series(self) -> VirialSeries:
        return series_or_ideal(self.d, self.known)

    @property
    def ranked_points(self) -> Points:
        columns = (column(self.simulations, name) for name in ("eta", "Z", "Z_std", "stable"))
        return split_fluid(*columns, of_disks=are_disks(self.series)).ranked

    def case(self, eos: EquationOfState) -> Case:
        return Case(
            eos=eos,
            known=self.series,
            simulations=self.simulations,
            eta=self.eta,
            rebuild=spec_of(eos).build,
            samples=self.samples,
            seed=self.seed,
            refit_without=refitter(eos),
            crystals=self.crystals,
        )

    @property
    def metastable_grid(self) -> Array:
        """The fluid's grid, continued in steps no wider to the last simulated point."""
        fluid = fluid_grid(self.series)
        top, step = fluid[-1], fluid[1]
        last = max((one.eta.max(initial=0) for one in self.simulations), default=top)
        count = min(math.ceil((last - top) / step - 1e-9), _MOST_BEYOND)
        return np.append(fluid, np.linspace(top, last, max(count, 0) + 1)[1:])

    @property
    def wide_grid(self) -> Array:
        """That grid, continued to close packing if a crystal or a glass is compared."""
        grid = self.metastable_grid
        if not self.with_solids:
            return grid
        end = data.landmark(self.series, "close_packing") or 1.0
        step = max(grid[1] / _FINER, (end - grid[-1]) / _MOST_BEYOND)
        return np.append(grid, np.arange(grid[-1], end, step)[1:])
