"""Before a user's code is blamed, the reading of the user's file is doubted."""

from collections.abc import Sequence

import attrs
import numpy as np
import xarray as xr

from hscore._check.causes import explaining_size
from hscore._check.points import References, deviations_of, judged_of
from hscore._errors import InputError, warn
from hscore._notation import percent
from hscore._numerics.types import Array
from hscore._plugins.records import Simulation
from hscore._readers.conditions import Conditions
from hscore._readers.hints import word_of_mixture
from hscore._readers.logs.table import Log
from hscore._readers.reading import Reading, Run
from hscore._readers.rivals import Rival, rival_runs
from hscore._readers.simulation import reading_of
from hscore._readers.time_series import is_series
from hscore._readers.units import PRESSURES
from hscore._tables.columns import Roles

# A reading that leaves less than this share of the deviation explains it, if not to the last digit.
# Less is asked of one that the headings support, as the rest may be a true fault.
_UNEXPLAINED_SHARE, _UNEXPLAINED_IF_SUPPORTED = 0.05, 0.5
_USUAL_PARTICLES = 100


def _numbers(runs: Sequence[Run]) -> Array:
    """η, Z and N of each point."""
    sizes = [run.particles if isinstance(run, Simulation) else 0 for run in runs]
    return np.array([np.hstack(x) for x in ([r.eta for r in runs], [r.Z for r in runs], sizes)])


def _fails(judged: xr.Dataset) -> bool:
    return bool(judged.sizes["point"]) and not deviations_of(judged).are_chance


def _unexplained(others: Sequence[Run], judged: xr.Dataset, references: References) -> float:
    """The share of the deviation that these runs leave: 0 if they pass, 1 if fewer are judged."""
    try:
        points = judged_of(references.points(others))
    except InputError:  # such as a mixture of impossible sizes
        return 1.0
    if points.sizes["point"] < judged.sizes["point"]:
        return 1.0
    before, after = (float(abs(one["relative_deviation"]).max()) for one in (judged, points))
    return after / before if _fails(points) else 0.0


def _explaining_rival(
    reading: Reading, runs: Sequence[Run], judged: xr.Dataset, references: References
) -> Rival | None:
    """The first that explains the deviations, or else the supported one that comes nearest."""
    first, nearest, least = _numbers(runs), None, _UNEXPLAINED_IF_SUPPORTED
    for rival, others in rival_runs(reading):
        numbers = _numbers(others)
        if numbers.shape != first.shape or np.array_equal(numbers, first, equal_nan=True):
            continue
        share = _unexplained(others, judged, references)
        if share < _UNEXPLAINED_SHARE:
            return rival
        if rival.is_supported and share < least:
            nearest, least = rival, share
    return nearest


def _reread(
    reading: Reading, runs: Sequence[Run], judged: xr.Dataset, references: References
) -> tuple[Reading, Sequence[Run]]:
    """A rival reading that explains the deviations, or else the same one; and its runs."""
    if rival := _explaining_rival(reading, runs, judged, references):
        finding = f"{reading.roles.table.place}: the deviations are explained if {rival.claim}"
        if not rival.is_supported:
            raise InputError(f"{finding}. If so, say {rival.take}; if not, say {rival.keep}")
        warn(f"{finding}, as the heading suggests. So the file is read with {rival.take}")
        better = rival.of(reading)
        return better, better.runs()
    table, is_one_size = reading.roles.table, all(isinstance(run, Simulation) for run in runs)
    word = word_of_mixture(" ".join([table.title, *table.header]))
    if word and is_one_size and "sigma" not in reading.options:
        raise InputError(
            f"{table.place} fails as spheres of one size, but has the word {word!r}. If it is of "
            "a mixture, give --diameters and --fractions; if not, give --sigma"
        )
    return reading, runs


def _noted(run: Simulation, note: str) -> Simulation:
    return attrs.evolve(run, note=f"{run.note} {note}".strip())


def _with_size(run: Simulation, judged: xr.Dataset, references: References) -> Simulation:
    """A time series is never that of an infinite system, so any usual N may explain it."""
    if not (judged["system"] == "fluid").all():
        return run
    size = explaining_size(references.fluid, judged["eta"].values, deviations_of(judged))
    if not size or size < _USUAL_PARTICLES:
        return run
    gap = percent(float(abs(judged["relative_deviation"]).max()))
    return _noted(
        attrs.evolve(run, particles=size),
        f"The file gives no N, and Z misses that of an infinite system by {gap}. It passes only "
        f"with N = {size:.0f}, which was inferred from that very miss, so a fault of that size "
        "would pass too. Give the true N with --particles.",
    )


def _with_centre_of_mass(run: Simulation, references: References) -> Simulation:
    """LAMMPS and HOOMD-blue define the pressure without it, if the total momentum is held at 0."""
    whole = attrs.evolve(run, Z=run.Z + 1 / run.particles)
    if _fails(judged_of(references.points([whole]))):
        return run
    return _noted(
        whole,
        "1/N was added to Z, as the program counts N − 1 particles in the ideal part of the "
        "pressure; without that it fails.",
    )


def _is_from_dynamics(roles: Roles) -> bool:
    """Whether the pressure is a program's own, and not the βP of its Monte Carlo."""
    role, column = roles.find(*PRESSURES) or ("Z", 0)
    is_bare = role == "pressure" and "beta" not in roles.table.heading(column)
    return is_bare and isinstance(roles.table, Log)


def best_reading(runs: Sequence[Run], points: xr.Dataset, references: References) -> Sequence[Run]:
    """The runs themselves, unless they come from a file, fail, and its reading is to blame.

    A better reading is taken where the headings support it. Otherwise an error names the options.
    """
    reading, judged = reading_of(runs), judged_of(points)
    if not (reading and _fails(judged)):
        return runs
    reading, runs = _reread(reading, runs, judged, references)
    run, judged = runs[0], judged_of(references.points(runs))
    if not (is_series(reading.roles) and _fails(judged)):
        return runs
    table, is_dynamics = reading.roles.table, _is_from_dynamics(reading.roles)
    if len(runs) == 1 and isinstance(run, Simulation):
        if np.isnan(run.particles).all():
            runs = [_with_size(run, judged, references)]
        elif is_dynamics and np.isfinite(run.particles).all():
            runs = [_with_centre_of_mass(run, references)]
    still_fails = runs[0] is run
    conditions = Conditions(reading.roles, table.rows, reading.options)
    if still_fails and is_dynamics and not conditions.stated("kT"):
        raise InputError(f"{table.place} has no temperature, and fails with kT = 1; give --kT")
    return runs
