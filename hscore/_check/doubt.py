"""Before a user's code is blamed, the reading of the user's file is doubted."""

from collections.abc import Sequence

import attrs
import numpy as np
import xarray as xr

from hscore._check.causes import explaining_size
from hscore._check.points import References, deviations_of, judged_of
from hscore._errors import InputError, warn
from hscore._numerics.types import Array
from hscore._plugins.records import Simulation
from hscore._readers.hints import word_of_mixture
from hscore._readers.reading import Reading, Run
from hscore._readers.rivals import rival_runs
from hscore._readers.simulation import reading_of
from hscore._readers.time_series import is_series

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


def _explains(
    others: Sequence[Run], judged: xr.Dataset, references: References, share: float
) -> bool:
    """Whether as many points are judged as before, and they pass or come far nearer."""
    try:
        points = judged_of(references.points(others))
    except InputError:  # such as a mixture of impossible sizes
        return False
    if points.sizes["point"] < judged.sizes["point"]:
        return False
    before, after = (float(abs(one["relative_deviation"]).max()) for one in (judged, points))
    return after < share * before or not _fails(points)


def _reread(
    reading: Reading, runs: Sequence[Run], judged: xr.Dataset, references: References
) -> Sequence[Run]:
    """The runs of a rival reading that explains the deviations, or else the same runs."""
    first = _numbers(runs)
    for rival, others in rival_runs(reading):
        numbers = _numbers(others)
        is_new = numbers.shape == first.shape and not np.array_equal(numbers, first, equal_nan=True)
        share = _UNEXPLAINED_IF_SUPPORTED if rival.is_supported else _UNEXPLAINED_SHARE
        if is_new and _explains(others, judged, references, share):
            finding = f"{reading.roles.table.place}: the deviations are explained if {rival.claim}"
            if not rival.is_supported:
                raise InputError(f"{finding}. If so, say {rival.take}; if not, say {rival.keep}")
            warn(f"{finding}, as the heading suggests. So the file is read with {rival.take}")
            return rival.of(reading).runs()
    table, is_one_size = reading.roles.table, all(isinstance(run, Simulation) for run in runs)
    word = word_of_mixture(" ".join([table.title, *table.header]))
    if word and is_one_size and "sigma" not in reading.options:
        raise InputError(
            f"{table.place} fails as spheres of one size, but has the word {word!r}. If it is of "
            "a mixture, give --diameters and --fractions; if not, give --sigma"
        )
    return runs


def _with_size(run: Run, judged: xr.Dataset, references: References) -> Run:
    """A time series is never that of an infinite system, so any usual N may explain it."""
    if not (isinstance(run, Simulation) and np.isnan(run.particles).all()):
        return run
    if not ((judged["system"] == "fluid").all() and _fails(judged)):
        return run
    size = explaining_size(references.fluid, judged["eta"].values, deviations_of(judged))
    if not size or size < _USUAL_PARTICLES:
        return run
    note = (
        f"The file gives no N, and N = {size:.0f} was inferred from the deviation itself. So a "
        "small fault could hide in it; --particles gives the true N."
    )
    return attrs.evolve(run, particles=size, note=f"{run.note} {note}".strip())


def best_reading(runs: Sequence[Run], points: xr.Dataset, references: References) -> Sequence[Run]:
    """The runs themselves, unless they come from a file, fail, and its reading is to blame.

    A better reading is taken where the headings support it. Otherwise an error names the options.
    """
    reading, judged = reading_of(runs), judged_of(points)
    if not (reading and _fails(judged)):
        return runs
    runs = _reread(reading, runs, judged, references)
    if len(runs) == 1 and is_series(reading.roles):
        return [_with_size(runs[0], judged_of(references.points(runs)), references)]
    return runs
