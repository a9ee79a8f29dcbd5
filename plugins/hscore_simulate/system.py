"""What is simulated: the spheres and their cell, and how long the run is."""

import hashlib
import math
import numbers
import warnings
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, sphere_volume

# In more dimensions, no cell that is wide enough has collisions that can be found in time.
MOST_DIMENSIONS, MOST_PARTICLES = 18, 4_000_000
# In largest diameters. Below 2 a sphere could touch two images of another; the rest is the skin.
_SHORTEST_PERIOD, _USUAL_PERIOD = 2.1, 2.5
_USUAL_PARTICLES = 1024
_FRACTIONS_TOLERANCE = 1e-3
# Of the diameters. Smaller spheres would be lost in the rounding of their positions.
_SMALLEST_RATIO = 1e-6


def whole(name: str, value: Any, least: int, most: float) -> int:
    """`value` as an int; it may be written as 1e6."""
    if isinstance(value, numbers.Real) and least <= float(value) <= most and value % 1 == 0:
        return int(float(value))
    raise hscore.InputError(
        f"{name} must be a whole number from {least} to {most:,.0f}, not {value}"
    )


def positive(name: str, values: Any) -> list[float]:
    """One number or several."""
    try:
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        array = np.array([math.nan])
    if array.ndim != 1 or not array.size or not np.all((array > 0) & np.isfinite(array)):
        raise hscore.InputError(f"{name} must be positive numbers, not {values!r:.60}")
    return [float(value) for value in array]


@attrs.frozen
class System:
    """`counts` spheres of each diameter, in the cell of the checkerboard lattice D_d."""

    d: int
    eta: float
    diameters: tuple[float, ...]
    counts: tuple[int, ...]

    @property
    def particles(self) -> int:
        return sum(self.counts)

    @property
    def fractions(self) -> tuple[float, ...]:
        return tuple(count / self.particles for count in self.counts)

    @property
    def relative(self) -> tuple[float, ...]:
        """The diameters, in the largest."""
        return tuple(diameter / max(self.diameters) for diameter in self.diameters)

    @property
    def sizes(self) -> Array:
        """The diameter of each species in units of the lattice, whose cell has the volume 2."""
        relative = np.array(self.relative)
        filled = sphere_volume(self.d) * math.fsum(relative**self.d * self.counts)
        return np.asarray(relative * (2 * self.eta / filled) ** (1 / self.d))

    @property
    def radii(self) -> Array:
        return np.repeat(self.sizes / 2, self.counts)

    @property
    def period(self) -> float:
        """The shortest distance from a sphere to its own image, in largest diameters."""
        return math.sqrt(2) / float(self.sizes.max())

    @property
    def fewest_particles(self) -> int:
        """In a cell that is just wide enough."""
        return math.ceil(self.particles * (_SHORTEST_PERIOD / self.period) ** self.d)

    def __str__(self) -> str:
        return f"η = {self.eta:g}, N = {self.particles}"


@attrs.frozen
class Run:
    """One system, followed until it has `collisions` or `precision`, whichever comes first."""

    system: System
    seed: int
    equilibration: int  # collisions for each sphere before measuring
    collisions: int | None
    precision: float | None
    start: str = "fluid"
    replica: int = 0
    pairs: bool = False
    free_energy: bool = False

    @property
    def target(self) -> str:
        """The options that say how long it runs."""
        limits = {"collisions": self.collisions, "precision": self.precision}
        given = [f"{name}={value}" for name, value in limits.items() if value]
        extras = ["free_energy"] if self.free_energy else []
        return " ".join([*given, f"equilibration={self.equilibration}", *extras])

    def random_numbers(self) -> np.random.Generator:
        """Its own stream: the same whatever other runs are made, and unrelated to theirs."""
        variant = () if (self.start, self.replica) == ("fluid", 0) else (self.start, self.replica)
        identity = repr((attrs.astuple(self.system), self.seed, *variant)).encode()
        return np.random.default_rng(int.from_bytes(hashlib.sha256(identity).digest()))


def _counts(particles: int, fractions: Sequence[float]) -> tuple[int, ...]:
    """The whole numbers nearest to each share that still add up."""
    edges = np.rint(particles * np.cumsum([0, *fractions]) / sum(fractions)).astype(int)
    return tuple(np.diff(edges).tolist())


def _composition(diameters: Any, fractions: Any) -> tuple[tuple[float, ...], list[float]]:
    sizes = tuple(positive("diameters", diameters))
    shares = [1.0] if fractions is None else positive("fractions", fractions)
    if len(shares) != len(sizes):
        raise hscore.InputError(f"give one number fraction for each of the {len(sizes)} diameters")
    if min(sizes) < _SMALLEST_RATIO * max(sizes):
        raise hscore.InputError(
            f"the diameters {max(sizes):g} and {min(sizes):g} are too unequal: the smallest must "
            f"be at least {_SMALLEST_RATIO:g} of the largest"
        )
    if abs(sum(shares) - 1) > _FRACTIONS_TOLERANCE:
        raise hscore.InputError(f"the fractions add up to {sum(shares):g}, not 1")
    return sizes, shares


def system(d: int, eta: float, particles: float | None, diameters: Any, fractions: Any) -> System:
    """The system, or the reason why it cannot be simulated."""
    d = whole("d", d, 2, MOST_DIMENSIONS)
    sizes, shares = _composition(diameters, fractions)
    densest = (len(set(sizes)) == 1 and hscore.landmark(d, "close_packing")) or 1.0
    if eta >= densest:
        raise hscore.InputError(f"η = {eta:g} cannot be reached: close packing is at {densest:.4g}")

    def particles_for(period: float) -> int:
        mean_volume = sphere_volume(d) * float(np.power(np.divide(sizes, max(sizes)), d) @ shares)
        return math.ceil(2 * (period / math.sqrt(2)) ** d * eta / mean_volume)

    def power_of_two_for(period: float) -> int:
        return max(_USUAL_PARTICLES, 1 << (particles_for(period) - 1).bit_length())

    fewest = particles_for(_SHORTEST_PERIOD)
    if fewest > MOST_PARTICLES:
        raise hscore.InputError(
            f"at η = {eta:g} in d = {d}, a cell {_SHORTEST_PERIOD} diameters wide holds "
            f"{fewest:.2g} spheres, and at most {MOST_PARTICLES:,} can be simulated; that allows "
            f"η up to {eta * MOST_PARTICLES / fewest:.2g}"
        )
    if particles is None:
        particles = power_of_two_for(_USUAL_PERIOD)
        if particles > MOST_PARTICLES:
            particles = min(power_of_two_for(_SHORTEST_PERIOD), MOST_PARTICLES)
    count = whole("the number of particles", particles, 4, MOST_PARTICLES)
    made = System(d, eta, sizes, _counts(count, shares))
    if not all(made.counts):
        raise hscore.InputError(f"{count} particles leave none for the fraction {min(shares):g}")
    if made.period < _SHORTEST_PERIOD:
        raise hscore.InputError(
            f"the cell is too small at {made}: it repeats every {made.period:.2f} diameters, and "
            f"must be {_SHORTEST_PERIOD} wide; use at least {fewest} particles"
        )
    if not np.allclose(made.fractions, shares, rtol=1e-9, atol=0):
        message = f"the nearest that {count} particles come to these fractions is {made.counts}"
        warnings.warn(message, hscore.HscoreWarning, stacklevel=2)
    return made
