"""η, Z and its error from some rows of a table, with a word on all that was taken or left."""

import math
from collections.abc import Collection

import numpy as np

from hscore._errors import InputError, warn
from hscore._notation import counted
from hscore._numerics.types import Array
from hscore._readers.composition import species_columns
from hscore._readers.conditions import DEFAULT, SOURCES, Conditions, Stated
from hscore._readers.hints import hints_at
from hscore._readers.state import packing_fraction
from hscore._readers.time_series import Points, averaged, find_runs
from hscore._readers.units import PRESSURES, Units
from hscore._tables.headings import looks_like_error
from hscore._tables.numbers import MISSING
from hscore._tables.text import listed, log

_ERROR_KINDS = {0: "error", 1: "relative error", 0.01: "error in per cent"}
# These columns sort the rows, and are read elsewhere.
_SORTING = ("d", "phase", "flags")


def _flagged(conditions: Conditions) -> tuple[str, ...]:
    columns = [i for i, role in enumerate(conditions.roles.roles) if role == "flags"]
    flags = [
        f"line {row.line} ({row.cells[i]})"
        for row in conditions.rows
        for i in columns
        if row.cells[i].lower() not in {*MISSING, "0", "ok", "false"}
    ]
    return (f"the file flags {listed(flags)}",) if flags else ()


def _particles(units: Units, column: int) -> Array:
    conditions = units.conditions
    corrected = conditions.is_corrected(column)
    if corrected.any():
        units.took("already corrected for finite size, as the file says")
    if corrected.all():
        return np.full(len(corrected), math.inf)
    stated = conditions.particles(conditions.roles.table.heading(column))
    units.took(stated or "N unknown, so taken as infinite")
    return np.where(corrected, math.inf, stated.values if stated else math.nan)


def _mention_unused_columns(
    conditions: Conditions, used: Collection[int], taken: Collection[Stated], lacks_error: bool
) -> None:
    """A warning if a heading suggests what had to be assumed, and otherwise a note."""
    roles, table = conditions.roles, conditions.roles.table
    unused = [i for i in range(table.width) if i not in used and roles.roles[i] not in _SORTING]
    if unused:
        log.info("%s: did not use %s", table.place, listed(map(table.label, unused), 30))
    assumed = [role for one in taken if one.origin == DEFAULT for role in SOURCES[one.name]]
    for column in (i for i in unused if not roles.roles[i]):
        heading, label = table.heading(column), table.label(column)
        if lacks_error and looks_like_error(heading):
            warn(
                f"{table.place}: did not use {label}; if that is the standard error, in the same "
                f"unit, say --columns error={column + 1}"
            )
        for role in dict.fromkeys(assumed):
            if hints_at(heading, role) and {*table.values(column)} != {1}:
                warn(
                    f"{table.place}: did not use {label}; if that is the {role}, say "
                    f"--columns {role}={column + 1}"
                )


def _mention_unused_settings(conditions: Conditions, taken: Collection[Stated]) -> None:
    """Those in a sentence or with another table, and a mass, which a density need not hold."""
    table, names = conditions.roles.table, {"N", *(one.name for one in taken)}
    wanted = {role for name in names for role in SOURCES.get(name, [name])}
    in_force = {one for row in table.rows for one in row.settings.values()}
    if any(one.name == "mass" and one.origin == DEFAULT for one in taken):
        in_force = {one for one in in_force if one.key.lower() != "mass"}
    if apart := [
        f"{one.key} = {one.value:.20} on line {one.line}"
        for role, one in table.mentions
        if role in wanted and one not in in_force
    ]:
        log.info("%s: did not use %s", table.place, listed(apart, 3))


def read_points(conditions: Conditions, d: int) -> Points:
    roles, rows, table = conditions.roles, conditions.rows, conditions.roles.table
    taken: list[Stated | str] = []
    units = Units(conditions, d, taken.append)
    role, column = roles.find(*PRESSURES) or ("Z", 0)
    errors = roles.error_of(column)

    eta = packing_fraction(units, may_be_zero=role in ("Z", "Z-1"))
    taken.append(conditions.column(role, column))
    if errors:
        taken.append(conditions.column(f"its {_ERROR_KINDS[errors.scale]}", errors.column))
    measured = units.compressibility(role, column, errors, eta)
    numeric = [x.column for x in taken if isinstance(x, Stated) and x.column is not None]
    particles = _particles(units, column)
    counts = {x.column for x in taken if isinstance(x, Stated) and x.name == "N"}
    table.require_one_decimal_mark(rows, [i for i in numeric if i not in counts])
    species = species_columns(roles)
    if conditions.mixtures or "diameters" in species:
        taken += [conditions.column(*pair) for pair in species.items()]
    points = Points(
        range(len(rows)), eta, measured.z, measured.error, particles, _flagged(conditions)
    )

    count = counted(len(rows), "row") + " of mixtures" * bool(conditions.mixtures)
    log.info("%s: %s; %s", table.place, count, ", ".join(dict.fromkeys(map(str, taken))))
    runs = find_runs(conditions, points)
    stated = [one for one in taken if isinstance(one, Stated)]
    used = [one.column for one in stated if one.column is not None]
    used += [i for i, has in enumerate(roles.roles) if runs and has == "time"]
    _mention_unused_columns(conditions, used, stated, bool(np.isnan(points.error).all()))
    _mention_unused_settings(conditions, stated)

    if runs:  # a single reading of a fluctuating pressure may well be negative
        points = averaged(table.place, points, measured, runs, conditions.options.get("discard", 0))
        if (points.z <= 0).any():
            raise InputError(f"{table.place}: the mean of {table.label(column)} is not positive")
    elif conditions.options.get("discard"):
        raise InputError(f"--discard is for a time series, and {table.place} holds none")
    elif (points.z <= 0).any():
        raise table.bad(rows[int(np.argmax(points.z <= 0))], column, f"a positive {role}")
    for remark in points.remarks:
        warn(f"{table.place}: {remark}")
    return points
