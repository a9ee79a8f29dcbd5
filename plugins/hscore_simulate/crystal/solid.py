"""A cell of the lattice at one density, and the cage of neighbours that each sphere keeps."""

import functools
import math

import attrs
import numpy as np

from hscore.numerics import Array, sphere_volume
from hscore_simulate.crystal import chords
from hscore_simulate.crystal.chords import COPIES
from hscore_simulate.crystal.lattice import Cell
from hscore_simulate.memory import aligned

# The distances of the first three shells, in that of the first.
SHELLS = (1.0, math.sqrt(2), math.sqrt(3))
# A bond's length scatters by about this × the gap × sqrt(d/nearest neighbours).
_BOND_SCATTER = 2.0
# A shell is left out of the cage if it is this many of those scatters from touching.
_OUT_OF_REACH = 6.5


@attrs.frozen(eq=False)
class Solid:
    """Lengths are in the diameter."""

    cell: Cell
    eta: float

    @property
    def d(self) -> int:
        return self.cell.lattice.d

    @property
    def particles(self) -> int:
        return self.cell.particles

    @property
    def density(self) -> float:
        return self.eta / sphere_volume(self.d)

    @property
    def spacing(self) -> float:
        return math.pow(self.cell.lattice.close_packing / self.eta, 1 / self.d)

    @property
    def gap(self) -> float:
        return self.spacing - 1

    @property
    def basis(self) -> Array:
        return self.spacing * self.cell.lattice.basis

    @functools.cached_property
    def shells(self) -> int:
        """How many make the cage."""
        nearest = len(self.cell.lattice.within(SHELLS[0]))
        scatter = _BOND_SCATTER * self.gap * math.sqrt(self.d / nearest)
        return 1 if SHELLS[1] * self.spacing - 1 > _OUT_OF_REACH * scatter else 2

    @functools.cached_property
    def cage(self) -> Array:
        """The sites around the origin. A few are repeated, to fill the last batch."""
        sites = self.cell.lattice.within(SHELLS[self.shells - 1])
        return np.resize(sites, (len(sites) + -len(sites) % chords.NEIGHBOUR_BATCH, self.d))

    def cages(self) -> chords.Cages:
        sites, bonds = self.cell.sites, self.cage @ self.basis
        neighbours = [self.cell.index(sites + step) for step in self.cage]
        return chords.Cages(
            axes=(0,) * self.d,
            neighbour=np.stack(neighbours, axis=1, dtype=np.int32),
            bonds=np.column_stack([bonds, np.sum(bonds**2, axis=1) - 1]).astype(np.float32),
            leash=np.array([self.spacing], np.float32),
            others=np.array([1 / (self.particles - 1)], np.float32),
            pairs=aligned(len(bonds) * (chords.SEPARATION + self.d), COPIES, np.float32),
            chord=aligned(chords.CHORD_ROWS, COPIES, np.float32),
        )
