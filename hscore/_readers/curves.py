"""A user's own g(r) or S(k)."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from hscore._errors import FileError, InputError, warn
from hscore._notation import counted
from hscore._numerics.types import Array
from hscore._tables.columns import (
    Columns,
    ErrorColumn,
    MissingColumnsError,
    Roles,
    assign_roles,
    assignments,
)
from hscore._tables.headings import error_in, looks_like_error, plain
from hscore._tables.numbers import MISSING
from hscore._tables.selection import choose_table
from hscore._tables.table import Table
from hscore._tables.text import log

_DIAMETER = r"(?:sigma|d)"
# Headings as `plain` leaves them. One in a radius, such as qR or r/a, is left for the user to name.
_HEADINGS = {
    "r": rf"r(?:star|/{_DIAMETER})?|distancer?|separation|bincent(?:er|re)s?",
    "k": rf"[kq](?:star|{_DIAMETER})?|(?:wavenumber|wavevector|scatteringvector)[kq]?",
    "g": rf"g2?(?:r(?:/{_DIAMETER})?)?|rdf|(?:radialdistribution|paircorrelation)(?:function)?",
    "S": rf"s(?:m|measured|eff)?(?:[kq]{_DIAMETER}?)?|structurefactor",
}
_FUNCTION_OF = {"r": "g", "k": "S"}
_ERROR = r"d|delta|sigma|std(?:err|dev)?|err(?:or)?|sd|sem?|unc(?:ertainty)?"
_UNITS = re.compile(r"\s*(?:\[[^\[\]]*\]|\((?![rkq]\W*(?:σ|sigma|d)?\))[^()]*\)|/\s*[nµμu]m)$")
# A heading that holds a factor changes the meaning of its numbers.
_FACTOR = re.compile(r"10|\de|%")
# By these the header is told from a title.
_COMMON = ("r", "k", "q", "g", "s", "g(r)", "s(k)", "s(q)", "rdf")
_SAME_STATE = 1e-4


@attrs.frozen(eq=False)
class MeasuredCurve:
    """g along "r", or S along "k". `std` is NaN where it is unknown.

    A histogram of hscore's own has its `edges`, and two last axes of species.
    """

    name: str
    variable: str
    x: Array
    y: Array
    std: Array
    edges: Array | None = None


def _bare(heading: str) -> str:
    units = _UNITS.search(heading)
    return plain(heading[: units.start()] if units and not _FACTOR.search(units[0]) else heading)


def _role_shown(heading: str) -> str | None:
    shown = (role for role, pattern in _HEADINGS.items() if re.fullmatch(pattern, _bare(heading)))
    return next(shown, None)


def _roles(table: Table, given: Mapping[str, str]) -> Roles:
    roles = assign_roles(table, list(_HEADINGS), given)
    for column in roles.unassigned():
        roles = roles.with_role(column, _role_shown(table.heading(column)))
    named = [x for x, y in _FUNCTION_OF.items() if {x, y} & roles.assigned.keys()]
    found = [x for x in named or _FUNCTION_OF if roles.find(x) and roles.find(_FUNCTION_OF[x])]
    if len(found) > 1:
        raise InputError(f"{table.place} holds both g and S; choose with --columns, as in S=4")
    if not found:
        headings = f"its headings are {list(table.header)}" if table.header else "it has no header"
        raise MissingColumnsError(
            f"{table.place}: cannot tell which columns are r and g, or k and S, as {headings}. "
            "Say so with --columns, by position (r,g,error or k,S) or as r=2,g=3"
        )
    for column, role in enumerate(roles.roles):
        if role and role not in (found[0], _FUNCTION_OF[found[0]]):
            roles = roles.with_role(column, None)
    return roles


def _error_column(roles: Roles, function: str, column: int) -> ErrorColumn | None:
    """The one that the user named, or one named after the function, or a plain one beside it."""
    if {"error", "rel_error", "percent_error"} & roles.assigned.keys():
        return roles.error_of(column)
    table, name = roles.table, _HEADINGS[function]
    for at in roles.unassigned():
        heading = table.heading(at)
        if re.fullmatch(rf"(?:{_ERROR})(?:{name})|(?:{name})(?:{_ERROR})", _bare(heading)):
            return ErrorColumn(at, 0.0) if not roles.roles[at] else None
        is_its_own = at == column + 1 or table.width == 3
        if is_its_own and (error := error_in(heading)) and error.of is None:
            return ErrorColumn(at, error.scale)
    for at in filter(lambda at: looks_like_error(table.heading(at)), roles.unassigned()):
        warn(f"{table.place}: {table.label(at)} is not used; --columns error={at + 1} would use it")
    return None


def _read_table(
    source: Any, columns: Columns, block: int | str | None, encoding: str | None
) -> MeasuredCurve:
    given = {"k" if role.lower() == "q" else role: at for role, at in assignments(columns).items()}
    named = [*given.values(), *_COMMON]
    roles = choose_table(source, lambda table: _roles(table, given), named, block, encoding)
    table, along = roles.table, roles.find("r", "k")
    assert along
    value = roles.find(_FUNCTION_OF[along[0]])
    assert value
    errors = _error_column(roles, *value)
    used = [along[1], value[1], *([errors.column] if errors else [])]
    for row in table.rows:
        table.require_fit(row)
    rows = [row for row in table.rows if row.cells[value[1]].lower() not in MISSING]
    if not rows:
        raise InputError(f"{table.place}: {table.label(value[1])} has no values")
    if gaps := len(table.rows) - len(rows):
        warn(f"{table.place}: left out {counted(gaps, 'row')} with no value of {value[0]}")
    table.require_one_decimal_mark(rows, used)
    points = []
    for row in rows:
        if (x := table.number(row, along[1])[0]) < 0:
            raise table.bad(row, along[1], "a number that is not negative")
        points.append((x, *roles.measured(row, value[1], errors)))
    taken = zip((along[0], value[0], "its error"), map(table.label, used), strict=False)
    listing = ", ".join(f"{what} from {label}" for what, label in taken)
    log.info("%s: %s; %s", table.place, counted(len(rows), "row"), listing)
    xs, ys, stds = np.array(sorted(points, key=lambda point: point[0])).T
    return MeasuredCurve(table.name, along[0], xs, ys, stds)


def _read_pairs(path: Path, d: int, eta: float, diameters: Array) -> MeasuredCurve:
    """The state of this η, in a file of `hscore simulate --pairs`."""
    import xarray as xr

    try:
        found = xr.load_dataset(path)
    except (OSError, ValueError) as error:
        raise FileError(f"cannot read {path} as netCDF") from error
    if not {"g", "g_std", "r_bounds", "eta"} <= {*found.variables}:
        raise InputError(f"{path} is not a file of hscore simulate --pairs")
    sizes = found["diameter"].values if "diameter" in found.variables else np.ones(1)
    states = found["eta"].values.ravel()
    matches = [i for i, one in enumerate(states) if math.isclose(one, eta, rel_tol=_SAME_STATE)]
    is_same = sizes.shape == diameters.shape and np.allclose(sizes, diameters)
    if found.attrs.get("d", d) != d or not matches or not is_same:
        raise InputError(
            f"{path} is of d = {found.attrs.get('d', d)}, diameters {sizes.tolist()} and "
            f"η = {', '.join(f'{one:g}' for one in states)}, which is not the state asked for"
        )
    found = found.isel(state=matches[-1], missing_dims="ignore")
    g, std = (found[name].values.reshape(-1, len(sizes), len(sizes)) for name in ("g", "g_std"))
    count, bounds = int(np.isfinite(g[:, 0, 0]).sum()), found["r_bounds"].values
    edges = np.append(bounds[:count, 0], bounds[count - 1, 1])
    return MeasuredCurve(str(path), "r", found["r"].values[:count], g[:count], std[:count], edges)


def read_curve(
    source: Path,
    d: int,
    eta: float,
    diameters: Array,
    *,
    columns: Columns = None,
    block: int | str | None = None,
    encoding: str | None = None,
) -> MeasuredCurve:
    """A table of r and g or of k and S, with errors or without; or the simulator's netCDF file."""
    if source.suffix.lower() == ".nc":
        return _read_pairs(source, d, eta, diameters)
    return _read_table(source, columns, block, encoding)
