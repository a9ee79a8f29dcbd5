"""A user's simulation results."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from hscore._errors import InputError, warn
from hscore._notation import counted
from hscore._numerics.types import Array
from hscore._plugins.records import Simulation
from hscore._readers.conditions import Conditions, Stated, checked_options
from hscore._readers.time_series import Points, averaged, find_runs
from hscore._readers.units import PRESSURES, STATES, Units
from hscore._tables.columns import (
    LARGEST_ERROR,
    Columns,
    ErrorColumn,
    MissingColumnsError,
    Roles,
    assign_roles,
    assignments,
)
from hscore._tables.headings import plain
from hscore._tables.numbers import MISSING, parse
from hscore._tables.selection import choose_table, listed, only, rows_by_dimension
from hscore._tables.table import Row, Table
from hscore._tables.text import log
from hscore._virial.conventions import dimension

_VOCABULARY = (*STATES, *PRESSURES, "d", "N", "kT", "beta", "sigma", "radius", "time")
# A column headed sigma with values below this holds errors, and not a diameter.
_SMALLEST_DIAMETER = 0.1
# A capital T that rises through more rows than these is the time.
_LONGEST_TEMPERATURE_SCAN = 20


def _is_diameter(roles: Roles, column: int) -> bool:
    """Of a column headed sigma: one that follows a pressure is its error, if that needs one."""
    table, values = roles.table, np.array(roles.table.values(column))
    if not (values >= _SMALLEST_DIAMETER).all():
        return False
    if column == 0 or roles.roles[column - 1] not in PRESSURES:
        return True
    has_error = any(re.search("[(±]", row.cells[column - 1]) for row in table.rows)
    return has_error or bool((values > LARGEST_ERROR * np.array(table.values(column - 1))).all())


def _is_time(table: Table, column: int) -> bool:
    """Of a column headed t or T: the time rises, except where a new run starts."""
    rises = np.diff(table.values(column)) > 0
    fewest = 1 if table.heading(column) == "t" else _LONGEST_TEMPERATURE_SCAN
    return len(rises) >= fewest and bool(rises.mean() > 0.9)


def _settled(roles: Roles) -> Roles:
    """The roles of headings with two meanings, from the values under them."""
    table = roles.table
    for column in roles.unassigned():
        name = plain(table.heading(column))
        if name == "n":  # or the number of a run, or a density
            are_counts = not any(value < 2 for value in table.values(column))
            roles = roles.with_role(column, "N" if are_counts else None)
        elif name == "sigma" and roles.errors[column] and _is_diameter(roles, column):
            roles = roles.with_role(column, "sigma")
        elif name == "t":
            roles = roles.with_role(column, "time" if _is_time(table, column) else "kT")
        role = roles.roles[column]
        if name in ("t", "sigma") and role and roles.roles.count(role) > 1:
            roles = roles.with_role(column, None)  # a heading that leaves no doubt comes first
    return roles


def _roles(table: Table, given: Mapping[str, str], options: Mapping[str, float]) -> Roles:
    roles = _settled(assign_roles(table, _VOCABULARY, given))
    present = {*roles.roles}
    # A line such as "eta = 0.3" gives the state only if no unknown column might hold it.
    is_understood = all(
        role or error for role, error in zip(roles.roles, roles.errors, strict=True)
    )
    is_stated = {"eta", "density"} & table.rows[0].settings.keys()
    has_state = (
        present & {*STATES}
        or {"eta", "density"} & options.keys()
        or (is_stated and (is_understood or "time" in present or given))
    )
    if has_state and present & {*PRESSURES}:
        return roles
    lacking = "Z or pressure" if has_state else "eta or density"
    headings = f"its headings are {list(table.header)}" if table.header else "it has no header"
    one_state = "" if has_state else "; or give the density of all its rows with --density"
    raise MissingColumnsError(
        f"{table.place}: cannot tell which column is {lacking}, as {headings}. Say so with "
        f"--columns, by position (eta,Z,error or density,pressure) or as density=1,Z=3{one_state}"
    )


def _of_one_size(roles: Roles, rows: Sequence[Row]) -> list[Row]:
    """The rows that list no more than one diameter."""
    columns = [i for i, role in enumerate(roles.roles) if role == "sigma"]

    def is_mixture(row: Row) -> bool:
        cells = [row.cells[i] for i in columns if not parse(row.cells[i])]
        stated = row.settings.get("sigma")
        if stated and not columns and stated.key.lower() == "diameters":
            return stated.several or stated.value.count(",") > roles.table.has_decimal_commas
        return any(len({*map(float, re.findall(r"\d*\.?\d+", cell))}) > 1 for cell in cells)

    mixtures = {row.line for row in rows if is_mixture(row)}
    if mixtures:
        warn(
            f"{roles.table.place}, line {listed(sorted(mixtures))}: left out, as a mixture "
            "cannot be compared with the fluid of one size"
        )
    return [row for row in rows if row.line not in mixtures]


def _flagged(roles: Roles, rows: Sequence[Row]) -> tuple[str, ...]:
    columns = [i for i, role in enumerate(roles.roles) if role == "flags"]
    flags = [
        f"line {row.line} ({row.cells[i]})"
        for row in rows
        for i in columns
        if row.cells[i].lower() not in {*MISSING, "0", "ok", "false"}
    ]
    return (f"the file flags {listed(flags)}",) if flags else ()


def _require(units: Units, holds: Array, column: int, expected: str) -> None:
    if not holds.all():
        row = units.conditions.rows[int(np.argmin(holds))]
        raise units.conditions.roles.table.bad(row, column, expected)


def _packing_fraction(units: Units, may_be_zero: bool) -> Array:
    roles, options = units.conditions.roles, units.conditions.options
    table, state = roles.table, roles.find(*STATES)
    is_fixed = {"eta", "density"} & options.keys()
    if state is None or (is_fixed and state[0] == "volume"):
        return units.fixed_packing_fraction()
    role, column = state
    if is_fixed:
        raise InputError(
            f"{table.place} has its {role} in {table.label(column)}; drop --{min(is_fixed)}"
        )
    units.took(f"{role} from {table.label(column)}")
    eta = units.packing_fraction(role, column)
    inside = (eta < 1) & ((eta >= 0) if may_be_zero else (eta > 0))
    _require(units, inside, column, f"a {role} with 0 < η < 1 (--columns settles which it is)")
    if role == "eta" and not roles.assigned and (density := roles.find("density")):
        agree = np.isclose(units.packing_fraction(*density), eta, rtol=0.02, atol=0.005)
        if not agree.all():
            raise InputError(
                f"{table.place}, line {units.conditions.rows[int(np.argmin(agree))].line}: eta and "
                f"density disagree at d = {units.d}; check -d, or choose one with "
                f"--columns eta={column + 1}"
            )
    return eta


def _particles(units: Units, column: int) -> Array:
    conditions = units.conditions
    corrected = conditions.is_corrected(column)
    if corrected.any():
        units.took("already corrected for finite size, as the file says")
    stated = (
        None if corrected.all() else conditions.particles(conditions.roles.table.heading(column))
    )
    if stated:
        units.took(stated)
    return np.where(corrected, math.inf, stated.values if stated else math.nan)


def _described(table: Table, errors: ErrorColumn) -> str:
    kind = {0: "error", 1: "relative error", 0.01: "error in per cent"}[errors.scale]
    return f"its {kind} from {table.label(errors.column)}"


def _simulation(conditions: Conditions, d: int) -> Simulation:
    roles, rows, table = conditions.roles, conditions.rows, conditions.roles.table
    taken: list[Stated | str] = []
    units = Units(conditions, d, taken.append)
    role, column = roles.find(*PRESSURES) or ("Z", 0)
    errors, state = roles.error_of(column), roles.find(*STATES)

    eta = _packing_fraction(units, may_be_zero=role in ("Z", "Z-1"))
    taken += [
        f"{role} from {table.label(column)}",
        *([_described(table, errors)] if errors else []),
    ]
    measured = units.compressibility(role, column, errors, eta)
    used = [column, *([errors.column] if errors else []), *(state[1:] if state else [])]
    used += [one.column for one in taken if isinstance(one, Stated) and one.column is not None]
    table.require_one_decimal_mark(rows, used)
    points = Points(
        eta, measured.z, measured.error, _particles(units, column), _flagged(roles, rows)
    )

    count = counted(len(rows), "row")
    log.info("%s: %s; %s", table.place, count, ", ".join(dict.fromkeys(map(str, taken))))
    if unused := roles.unused_errors(used):
        message = f"{table.place}: did not use {listed(map(table.label, unused))}"
        if np.isnan(points.error).all():
            warn(
                f"{message}; if that is the standard error of {role}, in the same unit, say "
                f"--columns error={unused[0] + 1}"
            )
        else:
            log.info("%s", message)

    if runs := find_runs(roles, rows, points, has_state_column=state is not None):
        # A single reading of a fluctuating pressure may well be negative.
        points = averaged(table.place, points, measured, runs, conditions.options.get("discard", 0))
    elif conditions.options.get("discard"):
        raise InputError(f"--discard is for a time series, and {table.place} holds none")
    else:
        _require(units, points.z > 0, column, f"a positive {role}")
    if (points.z <= 0).any():
        raise InputError(f"{table.place}: the mean of {table.label(column)} is not positive")
    for remark in points.remarks:
        warn(f"{table.place}: {remark}")
    return Simulation(
        table.name,
        d,
        points.eta,
        points.z,
        points.error,
        citation="the user's file",
        particles=points.particles,
        note=" ".join(f"{remark[0].upper()}{remark[1:]}." for remark in points.remarks),
    )


def read_simulations(
    source: Any,
    dimensions: Collection[int] | None,
    columns: Columns = None,
    *,
    block: int | str | None = None,
    encoding: str | None = None,
    **conditions: Any,
) -> dict[int, Simulation]:
    """As `read_simulation`, for each of the file's dimensions that is among those given."""
    given, options = assignments(columns), checked_options(conditions)
    roles = choose_table(
        source, lambda table: _roles(table, given, options), given.values(), block, encoding
    )
    found = {
        d: _simulation(Conditions(roles, pure, options), d)
        for d, rows in rows_by_dimension(roles, dimensions).items()
        if (pure := _of_one_size(roles, rows))
    }
    if not found:
        raise InputError(f"{roles.table.place} holds only mixtures, and no fluid of one size")
    return found


def read_simulation(
    path: Any,
    d: int | None = None,
    *,
    columns: Columns = None,
    block: int | str | None = None,
    encoding: str | None = None,
    particles: float | None = None,
    kT: float | None = None,
    sigma: float | None = None,
    density: float | None = None,
    eta: float | None = None,
    discard: float | None = None,
) -> Simulation:
    """A table of η or density, Z or pressure, and perhaps errors; or a time series, averaged.

    `path` may also be an open file or a DataFrame. `columns` names what the header does not:
    "density,Z,error" or {"density": 1, "Z": "Z_run"}. `block` picks one of several tables or
    sheets. `particles`, `kT` and `sigma` overrule the file's, and `density` or `eta` gives the
    state of a file that has none. `discard` is the share to leave out at the start of a series.
    Z is returned as measured: `check` and `compare` allow for `particles`.
    """
    found = read_simulations(
        path,
        None if d is None else [dimension(d)],
        columns,
        block=block,
        encoding=encoding,
        particles=particles,
        kT=kT,
        sigma=sigma,
        density=density,
        eta=eta,
        discard=discard,
    )
    return only(found, path)
