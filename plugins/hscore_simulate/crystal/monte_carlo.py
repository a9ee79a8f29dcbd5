"""The engine: a run is a chain of batches of sweeps, each with random numbers of its own.

The driver counts collisions. Here one of those is a visit to a sphere, which moves it along every
axis in every copy, and takes about as long.
"""

import functools
import math
import time

import attrs
import numpy as np

from hscore.numerics import Array
from hscore_simulate.crystal import choice, chords, defects, sizes, springs
from hscore_simulate.crystal.chords import COPIES, SWEEPS_PER_ROUND
from hscore_simulate.crystal.estimates import Measurements
from hscore_simulate.crystal.solid import Solid
from hscore_simulate.engine import Configuration, Cost, Row, State
from hscore_simulate.memory import aligned
from hscore_simulate.system import Run

_NUMBERS_IN_A_BATCH = 2**17
_FEWEST_BLOCKS, _USUAL_BLOCKS = 32, 256
# The cost model, in seconds: a move, what each neighbour adds to it, and a segment.
_MOVE, _NEIGHBOUR, _SEGMENT = 1e-7, 6e-9, 4.0
# In nearest distances. A wider cell has slower waves, and is given longer to equilibrate.
_QUICK_WIDTH = 16
# The relative error of Z is about this × the gap/sqrt(visits).
_NOISE = 0.5


@attrs.frozen(eq=False)
class MonteCarlo:
    """The state's `batches` are those measured, and are negative while it equilibrates."""

    run: Run
    solid: Solid

    @property
    def cell(self) -> str:
        return self.solid.cell.lattice.name

    @functools.cached_property
    def _stiffnesses(self) -> Array:
        tied = springs.quadrature(self.solid.gap).stiffnesses
        return tied if self.run.free_energy else np.zeros(COPIES)

    @property
    def _shape(self) -> tuple[int, int, int]:
        return self.solid.particles, self.solid.d, COPIES

    @property
    def _rounds(self) -> int:
        """In a batch."""
        return max(1, _NUMBERS_IN_A_BATCH // math.prod(self._shape))

    @property
    def _visits(self) -> int:
        """In a batch."""
        return self._rounds * SWEEPS_PER_ROUND * self.solid.particles

    def _batches(self, visits: float) -> int:
        return max(math.ceil(visits / self._visits), _FEWEST_BLOCKS)

    @property
    def _equilibration(self) -> int:
        sweeps = self.run.equilibration * max(1, self.solid.cell.width / _QUICK_WIDTH) ** 2
        return math.ceil(sweeps * self.solid.particles / self._visits)

    @property
    def _most(self) -> float:
        return self._batches(self.run.collisions) if self.run.collisions else math.inf

    @property
    def _expected(self) -> int:
        if not self.run.precision:
            return int(self._most)
        free_share = np.mean(self._stiffnesses == 0)
        visits = (_NOISE * self.solid.gap / self.run.precision) ** 2 / free_share
        return int(min(self._batches(visits), self._most))

    @property
    def _seconds_per_batch(self) -> float:
        return self._visits * self.solid.d * (_MOVE + _NEIGHBOUR * len(self.solid.cage))

    def cost(self) -> Cost:
        batches = self._equilibration + self._expected
        numbers = 8 * math.prod(self._shape) + 3 * self.solid.particles * len(self.solid.cage)
        return Cost(batches * self._visits, batches * self._seconds_per_batch, 4.0 * numbers)

    def _first_state(self) -> State:
        return {
            "u": np.zeros(self._shape, np.float32),
            "first_u": np.zeros(self._shape, np.float32),
            "batches": -self._equilibration,
            "sums": np.zeros((0, len(chords.SUMS), COPIES)),
            "sweeps": np.zeros(0),
            "seconds": 0.0,
            "free_energy": self.run.free_energy,
        }

    def _batch(self, cages: chords.Cages, u: Array, number: int) -> Array:
        """Move the spheres in place, with their centre of mass at zero, and return the sums."""
        key = int(self.run.random_numbers().integers(2**63))
        rng = np.random.default_rng([key, number])
        shape = (self._rounds, *self._shape)
        fractions = rng.random(shape, np.float32)
        slacks = np.full(shape, np.inf, np.float32)
        if self.run.free_energy:
            stiffnesses = np.float32(self._stiffnesses * (1 - 1 / self.solid.particles))
            energies = rng.standard_exponential(shape, np.float32)
            np.divide(energies, stiffnesses, out=slacks, where=stiffnesses > 0)
        total = np.zeros(self._shape[1:], np.float32)
        sums = np.zeros((self._rounds, len(chords.SUMS), COPIES))
        chords.sweep_rounds(cages, u, total, fractions, slacks, sums)
        u -= u.mean(axis=0)
        return np.asarray(sums.sum(axis=0))

    def advance(self, state: State | None) -> State:
        state = state or self._first_state()
        first, is_measuring = state["batches"], state["batches"] >= 0
        block = max(1, self._expected // _USUAL_BLOCKS)
        length = min(_SEGMENT / self._seconds_per_batch, self._expected)
        end = int(min(first + block * max(1, length // block), self._most if is_measuring else 0))

        cages = self.solid.cages()
        u = aligned(self.solid.particles * self.solid.d, COPIES, np.float32).reshape(self._shape)
        u[:] = state["u"]
        began = time.thread_time()
        numbers = np.arange(first, end) + self._equilibration
        blocks = np.split(numbers, range(block, len(numbers), block))
        sums = [sum(self._batch(cages, u, number) for number in one) for one in blocks]
        moved = state | {"u": u, "batches": end}
        if not is_measuring:
            return moved | {"first_u": u}
        sweeps = [len(one) * self._rounds * SWEEPS_PER_ROUND for one in blocks]
        return moved | {
            "sums": np.concatenate([state["sums"], sums]),
            "sweeps": np.append(state["sweeps"], sweeps),
            "seconds": state["seconds"] + time.thread_time() - began,
        }

    def resumed(self, saved: State) -> State | None:
        return saved if saved["free_energy"] == self.run.free_energy else None

    def done(self, state: State) -> int:
        return int(self._equilibration + state["batches"]) * self._visits

    def _measurements(self, state: State) -> Measurements:
        return Measurements(self.solid, self._stiffnesses, state["sums"], state["sweeps"])

    def is_complete(self, state: State) -> bool:
        if state["batches"] >= self._most or defects.has_melted(self.solid, state["u"]):
            return True
        if not self.run.precision or len(state["sweeps"]) < _FEWEST_BLOCKS:
            return False
        z, z_std = self._measurements(state).z()
        return z_std <= self.run.precision * z

    def measured(self, state: State) -> Row:
        solid, u, measurements = self.solid, state["u"], self._measurements(state)
        row = {"collisions": max(state["batches"], 0) * self._visits, "seconds": state["seconds"]}
        estimates = {"Z_N": measurements.z, "mean_square": measurements.mean_square}
        if self.run.free_energy:
            estimates["free_energy_N"] = measurements.free_energy
        if defects.has_melted(solid, u):  # its spheres then pass through all but their own cage
            unknown = {name + end: math.nan for name in estimates for end in ("", "_std")}
            return row | unknown | {"flags": ["melted"]}
        for name, estimate in estimates.items():
            row[name], row[f"{name}_std"] = estimate()
        signs = {
            "spheres hop between sites": defects.has_hopped(solid, u),
            "sheared": defects.has_sheared(state["first_u"], u),
        }
        return row | {"flags": [*filter(signs.get, signs), *measurements.doubts()]}

    def results(self, pooled: Row) -> Row:
        shift, doubt = sizes.z_shift(self.solid, pooled["Z_N"])
        row = pooled | {
            "Z": pooled["Z_N"] + shift,
            "Z_std": math.hypot(pooled["Z_N_std"], doubt),
            "ensemble_shift": shift,
            "ensemble_shift_std": doubt,
            "cell_shift": 0.0,
            "cell_shift_std": 0.0,
        }
        if self.run.free_energy:
            shift, doubt = sizes.free_energy_shift(self.solid, pooled["mean_square"])
            row["excess_free_energy"] = pooled["free_energy_N"] + shift
            row["excess_free_energy_std"] = math.hypot(pooled["free_energy_N_std"], doubt)
        return row

    def configuration(self, state: State) -> Configuration:
        """The copy without springs. Its velocities are drawn afresh, as Monte Carlo has none."""
        cell, basis = self.solid.cell, self.solid.basis
        velocities = self.run.random_numbers().standard_normal(self._shape[:2])
        positions = cell.sites @ basis + state["u"][..., 0]
        return Configuration(positions, velocities - velocities.mean(axis=0), cell.periods @ basis)


def engine(run: Run) -> MonteCarlo:
    return MonteCarlo(run, choice.solid(run.system.d, run.system.eta, run.system.particles))
