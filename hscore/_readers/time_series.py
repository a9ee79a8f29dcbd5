"""Rows that follow one run in time, reduced to one point for each state."""

import itertools
import math
import re
from collections.abc import Hashable, Sequence

import attrs
import numpy as np

from hscore._errors import InputError, warn
from hscore._notation import bracketed
from hscore._numerics.averaging import average, is_running_mean, samples_of
from hscore._numerics.types import Array
from hscore._readers.conditions import Conditions
from hscore._readers.units import PRESSURES, STATES, Measured
from hscore._tables.columns import Roles
from hscore._tables.numbers import MISSING, parse
from hscore._tables.selection import describe_blocks
from hscore._tables.table import Row, Table
from hscore._tables.text import Text, listed, log

# A run that goes on from another prints their common step again, to within this share of Z.
_REPEATED = 1e-3
_TELLING_ROWS = 10


@attrs.frozen
class Points:
    """What a `Simulation` is made of, with remarks that whoever uses it should see.

    `rows` has the index of each point's row, or of the first row of its series.
    """

    rows: Sequence[int]
    eta: Array
    z: Array
    error: Array
    particles: Array
    remarks: tuple[str, ...] = ()


def _clock(roles: Roles) -> int | None:
    clocks = (i for i, role in enumerate(roles.roles) if role == "time")
    return roles.assigned.get("time", next(clocks, None))


def is_series(roles: Roles) -> bool:
    """Whether the rows are readings with no errors, along a clock or all of one state."""
    table, clock = roles.table, _clock(roles)
    if any(roles.errors) or any(re.search(r"\d[(±]", cell) for cell in table.rows[0].cells):
        return False
    if clock is None:
        return not {*STATES} & {*roles.roles}
    return bool(2 * np.sum(np.diff(table.values(clock)) > 0) >= len(table.rows))


def _is_half_written(rows: Sequence[Row], text: Text) -> bool:
    """Whether the last row lacks cells, or the file stops within its last number."""
    *recent, last = rows[len(rows) // 2 - 1 :]
    if last.line < len(text.lines):
        return False
    cell, above = last.cells[-1], [row.cells[-1] for row in recent]
    if last.misfit:
        return not cell
    # Only many rows show how long a number should be.
    is_short = len(rows) >= _TELLING_ROWS and len(cell) < min(map(len, above))
    return text.is_cut and bool(parse(above[-1])) and (is_short or not parse(cell))


def measured_rows(roles: Roles, text: Text) -> Table:
    """The table less the rows of a series that a program had yet to measure, or to finish."""
    table, rows = roles.table, roles.table.rows
    if len(rows) < 3 or not is_series(roles):
        return table
    if _is_half_written(rows, text):
        warn(f"{table.place}, line {rows[-1].line}: left out, as it is only half written")
        rows = rows[:-1]
    columns = [i for i, role in enumerate(roles.roles) if role in PRESSURES]
    is_blank = [
        not row.misfit and all(row.cells[i].lower().lstrip("-") in MISSING for i in columns)
        for row in rows
    ]
    # A series that ends without values has blown up, and is refused with the first such line.
    end = max((i for i, blank in enumerate(is_blank) if not blank), default=0)
    if blank := {row.line for row in itertools.compress(rows[:end], is_blank)}:
        warn(f"{table.place}, line {listed(sorted(blank))}: left out, as it has no pressure")
    return attrs.evolve(table, rows=tuple(row for row in rows if row.line not in blank))


def _unsteady_blocks(blocks: Array, eta: Array) -> list[int]:
    """The runs of a log that compress the box or print one row, if some other run does neither."""
    own = {int(block): eta[blocks == block] for block in np.unique(blocks)}
    unsteady = [block for block, values in own.items() if len(values) < 2 or np.ptp(values)]
    return unsteady if len(unsteady) < len(own) else []


def find_runs(conditions: Conditions, points: Points) -> list[list[int]]:
    """The indices of the rows of each state, or nothing if they are results and not a series.

    A series has no errors, and either a time that rises or nothing else that tells its rows apart.
    """
    roles, rows, clock = conditions.roles, conditions.rows, _clock(conditions.roles)
    if not np.isnan(points.error).all() or ({*STATES} & {*roles.roles} and clock is None):
        return []
    table = attrs.evolve(roles.table, rows=tuple(rows))
    time = np.arange(len(rows)) if clock is None else np.array(table.values(clock))
    blocks = np.array([row.block for row in rows])

    def repeats(i: int, before: int) -> bool:
        is_join = blocks[i] != blocks[before] and time[i] == time[before]
        return is_join and math.isclose(points.z[i], points.z[before], rel_tol=_REPEATED)

    left_out = _unsteady_blocks(blocks, points.eta) if conditions.is_log else []
    if left_out:
        warn(f"{table.place}: left out block {listed(left_out)}, as no series at one density")
    states: dict[Hashable, list[int]] = {}
    species: Sequence[Hashable] = conditions.mixtures or [()] * len(rows)
    for i, state in enumerate(
        zip(points.eta, np.nan_to_num(points.particles), species, strict=True)
    ):
        if blocks[i] in left_out:
            continue
        run = states.setdefault(state, [])
        if run and repeats(i, run[-1]):
            log.info("%s, line %d: left out, as it repeats a step", table.place, rows[i].line)
        else:
            run.append(i)
    runs = list(states.values())
    if any(len(run) < 2 for run in runs):
        if len(rows) > 2 and (np.diff(time) > 0).all() and np.ptp(points.eta) < 0.1 * points.eta[0]:
            warn(f"{table.place}: the density varies in time, so the rows are not averaged")
        return []
    for run in runs:
        goes_back = ~(np.diff(time[run]) > 0)
        if (np.diff(blocks[run]) > 0)[goes_back | (clock is None)].any():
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


def _samples(z: Array, kt: Array, discard: float) -> tuple[Array, bool]:
    """The series to average, and whether it had to be recovered from a running mean."""
    start = int(discard * len(z))
    if is_running_mean(z):
        return samples_of(z)[start:], True
    z, weights = z[start:], kt[start:] / kt[start:].mean()
    # Z is the mean pressure over the mean temperature, and this series has that mean.
    ratio = np.mean(weights * z)
    return ratio + weights * (z - ratio), False


def averaged(
    name: str, points: Points, measured: Measured, runs: Sequence[list[int]], discard: float
) -> Points:
    """One point for each run. One that drifts or is too short has no known error."""
    means, errors, remarks = [], [], []
    for run in runs:
        samples, is_running = _samples(measured.z[run], measured.kt[run], discard)
        result, where = average(samples), f"at η = {points.eta[run[0]]:.6g}"
        mean, error, how = float(result.mean), float(result.safe_error(among=len(runs))), ""
        if result.drift:
            error = math.nan
            remarks.append(
                f"Z drifts {where}, by {result.drift:+.2g} from the first half of the series to "
                "the second, so its error is unknown; --discard 0.2 leaves out the first fifth"
            )
        elif math.isnan(error):
            remarks.append(
                f"the series {where} is too short for its correlation time, or too even, to give "
                "its mean an error"
            )
        else:
            how = f"; the error is widened by {error / result.error - 1:.0%} for its own error"
        if is_running:
            log.info("%s: the series %s is a running mean, and was unfolded", name, where)
        shown = bracketed(mean, error)
        log.info("%s: averaged %d rows %s to Z = %s%s", name, len(samples), where, shown, how)
        means.append(mean)
        errors.append(error)
    firsts = [run[0] for run in runs]
    return Points(
        firsts,
        points.eta[firsts],
        np.array(means),
        np.array(errors),
        points.particles[firsts],
        (*points.remarks, *remarks),
    )
