"""Rows that follow one run in time, reduced to one point for each state."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from hscore._errors import InputError, warn
from hscore._notation import bracketed
from hscore._numerics.averaging import average
from hscore._numerics.types import Array
from hscore._readers.units import Measured
from hscore._tables.columns import Roles
from hscore._tables.selection import describe_blocks
from hscore._tables.table import Row
from hscore._tables.text import log


@attrs.frozen
class Points:
    """What a `Simulation` is made of, with remarks that whoever uses it should see."""

    eta: Array
    z: Array
    error: Array
    particles: Array
    remarks: tuple[str, ...] = ()


def find_runs(
    roles: Roles, rows: Sequence[Row], points: Points, has_state_column: bool
) -> list[list[int]]:
    """The indices of the rows of each state, or nothing if they are results and not a series.

    A series has no errors, and either a time that rises or nothing else that tells its rows apart.
    """
    clocks = [i for i, role in enumerate(roles.roles) if role == "time"]
    if not np.isnan(points.error).all() or (has_state_column and not clocks):
        return []
    states: dict[tuple[float, float], list[int]] = {}
    for i, state in enumerate(zip(points.eta, np.nan_to_num(points.particles), strict=True)):
        states.setdefault(state, []).append(i)
    runs, table = list(states.values()), attrs.evolve(roles.table, rows=tuple(rows))
    clock = roles.assigned.get("time", clocks[0] if clocks else None)
    time = np.arange(len(rows)) if clock is None else np.array(table.values(clock))
    if any(len(run) < 2 for run in runs):
        if len(rows) > 2 and (np.diff(time) > 0).all() and np.ptp(points.eta) < 0.1 * points.eta[0]:
            warn(f"{table.place}: the density varies in time, so the rows are not averaged")
        return []
    for run in runs:
        blocks = np.array([rows[i].block for i in run])
        goes_back = ~(np.diff(time[run]) > 0)
        if (np.diff(blocks) > 0)[goes_back | (clock is None)].any():
            raise InputError(
                f"{table.name} holds several runs at one state; choose with --block: "
                + describe_blocks([table])
            )
        if goes_back.any():
            if np.ptp(time[run]):
                line = rows[run[int(np.argmax(goes_back)) + 1]].line
                warn(f"{table.place}, line {line}: the time does not rise, so nothing is averaged")
            return []
    return runs


def averaged(
    name: str, points: Points, measured: Measured, runs: Sequence[Sequence[int]], discard: float
) -> Points:
    """One point for each run. One that drifts or is too short has no known error."""
    means, errors, remarks = [], [], []
    for run in runs:
        kept = list(run[int(discard * len(run)) :])
        z, weights = measured.z[kept], measured.kt[kept] / measured.kt[kept].mean()
        # Z is the mean pressure over the mean temperature, and this series has that mean.
        ratio = np.mean(weights * z)
        result = average(ratio + weights * (z - ratio))
        where = f"at η = {points.eta[run[0]]:.6g}"
        error, remark = result.error, ""
        if result.drift:
            error = math.nan
            remark = (
                f"Z drifts {where}, by {result.drift:+.2g} from the first half of the series to "
                "the second, so its error is unknown; --discard 0.2 leaves out the first fifth"
            )
        elif math.isnan(error):
            remark = f"the series {where} is too short, or too even, to give its mean an error"
        blocks = "" if remark else f", with the error of {result.blocks} blocks"
        mean = bracketed(result.mean, error)
        log.info("%s: averaged %d rows %s to Z = %s%s", name, len(kept), where, mean, blocks)
        means.append(result.mean)
        errors.append(error)
        if remark:
            remarks.append(remark)
    firsts = [run[0] for run in runs]
    return Points(
        points.eta[firsts],
        np.array(means),
        np.array(errors),
        points.particles[firsts],
        (*points.remarks, *remarks),
    )
