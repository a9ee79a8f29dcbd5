"""A user's simulation results."""

import math
import re
from collections.abc import Collection

from hscore._errors import InputError
from hscore._files.names import plain
from hscore._files.numbers import parse
from hscore._files.selection import default_of, only, select
from hscore._files.table import Columns, Row, Table, log
from hscore._files.writing import PathLike
from hscore._numerics.conventions import dimension, sphere_volume
from hscore._plugins.records import Simulation

_ROLES = ("eta", "density", "Z", "pressure", "error", "d")
# The units that each quantity silently assumes to be 1.
_UNITS = {
    "density": ("sigma", "diameter"),
    "pressure": ("sigma", "diameter", "kt", "kbt", "t", "temperature", "beta"),
}


def _column(table: Table, first: str, second: str) -> tuple[str, int]:
    found = table.find(first, second)
    if found is None:
        headings = f"its headings are {table.header}" if table.header else "it has no header"
        raise InputError(
            f"{table.name}: cannot tell which column is {first} or {second}, as {headings}. Say so "
            "with --columns, by position (eta,Z,error or density,pressure) or as density=1,Z=3"
        )
    return found


def _check_units(table: Table, row: Row, role: str, column: int, d: int) -> None:
    heading = plain(table.header[column]) if table.header else ""
    if (power := re.search(r"sigma(\d)", heading)) and int(power[1]) != d:
        raise InputError(f"{table.name}: {table.label(column)} is for d = {power[1]}, not d = {d}")
    if role in table.assigned or "sigma" in heading:
        return
    stated = {
        **row.settings,
        **{plain(name): row[i] for i, name in enumerate(table.header) if not table.roles[i]},
    }
    for unit in _UNITS.get(role, ()):
        if (value := parse(stated.get(unit, ""))) and value[0] != 1:
            raise InputError(
                f"{table.name}, line {row.line}: {unit} = {value[0]:g}, but {role} is read in "
                "units of σ and kT. Convert it, or confirm that it is so with "
                f"--columns {role}={column + 1}"
            )


def read_simulations(
    path: PathLike, dimensions: Collection[int] | None, columns: Columns = None
) -> dict[int, Simulation]:
    table = Table(path, _ROLES, columns)
    (x_role, x), (y_role, y) = _column(table, "eta", "density"), _column(table, "Z", "pressure")
    errors = table.error_column(y)
    density = table.find("density") if x_role == "eta" and not table.assigned else None
    points: dict[int, list[tuple[float, float, float]]] = {}
    for row in table.rows:
        d = table.dimension(row, default_of(dimensions))
        _check_units(table, row, x_role, x, d)
        _check_units(table, row, y_role, y, d)
        eta = table.number(row, x)[0] * (sphere_volume(d) if x_role == "density" else 1)
        if not (0 < eta < 1 or (eta == 0 and y_role == "Z")):
            raise table.bad(row, x, f"a {x_role} with 0 < η < 1 (--columns settles which it is)")
        if density and not math.isclose(
            table.number(row, density[1])[0] * sphere_volume(d), eta, rel_tol=0.02, abs_tol=0.005
        ):
            raise InputError(
                f"{table.name}, line {row.line}: eta and density disagree at d = {d}; check -d, "
                f"or choose one with --columns eta={x + 1}"
            )
        value, error = table.number(row, y, errors)
        if value <= 0:
            raise table.bad(row, y, f"a positive {y_role}")
        unit = eta / sphere_volume(d) if y_role == "pressure" else 1
        # No simulation is exact, so an error of 0 stands for one that was not measured.
        points.setdefault(d, []).append((eta, value / unit, error / unit or math.nan))
    used = [f"{x_role} from {table.label(x)}", f"{y_role} from {table.label(y)}"]
    used += [] if errors is None else [f"its error from {table.label(errors)}"]
    log.info("%s: %d rows; %s", table.name, len(table.rows), ", ".join(used))
    return {
        d: Simulation(table.name, d, *zip(*rows, strict=True), citation="the user's file")
        for d, rows in select(points, table.name, dimensions).items()
    }


def read_simulation(path: PathLike, d: int | None = None, *, columns: Columns = None) -> Simulation:
    """A table of η or density, Z or pressure, and perhaps errors.

    `columns` names what the header does not: "density,Z,error" or {"density": 1, "Z": "Z_run"}.
    """
    return only(read_simulations(path, None if d is None else [dimension(d)], columns), path)
