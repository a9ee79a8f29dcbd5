"""A user's virial coefficients."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from hscore._errors import InputError, warn
from hscore._plugins.data import best_entries
from hscore._readers.convention import recognise
from hscore._tables.columns import Columns, MissingColumnsError, Roles, assign_roles, assignments
from hscore._tables.headings import index_in, looks_like_error
from hscore._tables.lines import is_wide_header
from hscore._tables.numbers import MISSING
from hscore._tables.selection import choose_table, only, rows_by_dimension, select
from hscore._tables.table import Row, Table
from hscore._tables.text import listed, log
from hscore._virial.conventions import CONVENTIONS, convert, dimension, exact_low_orders
from hscore._virial.series import MAX_TERMS, VirialSeries

# For each d, the order n of each value with its row and column.
_Places = dict[int, list[tuple[int, Row, int]]]


def _is_wide(roles: Roles) -> bool:
    return is_wide_header(roles.table.header) and not roles.assigned


def _guessed(table: Table) -> dict[str, str]:
    """With no header: n, value[, error] if the first column counts up; else d comes before."""
    for names in (["n", "value", "error"], ["d", "n", "value", "error"]):
        at = names.index("n")
        if not at + 2 <= table.width <= len(names):
            continue
        orders = (row.cells[at] for row in table.rows)
        counts = all("." not in cell and index_in(cell, "n") for cell in orders)
        keys = [tuple(row.cells[: at + 1]) for row in table.rows]
        if counts and len(set(keys)) == len(keys) > 1:
            return assignments(",".join(names[: table.width]))
    return {}


def _roles(table: Table, given: Mapping[str, str]) -> Roles:
    given = given if given or table.header else _guessed(table)
    roles = assign_roles(table, ("d", "n", "value"), given)
    if not (_is_wide(roles) or {"n", "value"} <= {*roles.roles}):
        raise MissingColumnsError(
            f"{table.place}: cannot tell which columns hold n and the value, as it has "
            f"{table.headings}; say so with --columns, by position (n,value,error) or as "
            "n=1,value=3. A wide table needs the header d,3,4,5"
        )
    return roles


def _wide_places(roles: Roles, wanted: Collection[int] | None) -> _Places:
    table = roles.table
    across = "n" if roles.roles[0] == "d" else "d"
    indices = {i: index for i, h in enumerate(table.header) if (index := index_in(h, across))}

    for column, heading in enumerate(table.header):
        if not heading and not all(map(math.isnan, table.values(column))):
            raise InputError(f"{table.place}: {table.label(column)} has values, but no heading")

    def filled(row: Row) -> list[int]:
        return [column for column in indices if row.cells[column].lower() not in MISSING]

    places: _Places = {}
    if across == "n":
        for d, rows in rows_by_dimension(roles, wanted).items():
            if found := [(indices[i], row, i) for row in rows for i in filled(row)]:
                places[d] = found
    else:
        for row in table.rows:
            table.require_fit(row)
            n = table.whole(row, 0, "n", MAX_TERMS)
            for column in filled(row):
                places.setdefault(dimension(indices[column]), []).append((n, row, column))
    if not places:
        raise InputError(f"{table.place} has no value in the dimensions asked for")
    return select(places, table.place, wanted)


def _long_places(roles: Roles, wanted: Collection[int] | None) -> _Places:
    table = roles.table
    order, value = (found[1] for name in ("n", "value") if (found := roles.find(name)))
    log.info("%s: n from %s, the value from %s", table.place, *map(table.label, (order, value)))
    return {
        d: [(table.whole(row, order, "n", MAX_TERMS), row, value) for row in rows]
        for d, rows in rows_by_dimension(roles, wanted).items()
    }


def _values(roles: Roles, places: _Places) -> dict[int, dict[int, tuple[float, float]]]:
    table = roles.table
    cells = [(row, column) for own in places.values() for _, row, column in own]
    errors = {column: roles.error_of(column) for column in {column for _, column in cells}}
    used = [*errors, *(error.column for error in errors.values() if error)]
    found: dict[int, dict[int, tuple[float, float]]] = {d: {} for d in places}
    for d, own in places.items():
        for n, row, column in own:
            if n in found[d]:
                raise InputError(
                    f"{table.place}, line {row.line}: n = {n} at d = {d} is given twice"
                )
            found[d][n] = roles.measured(row, column, errors[column])
    table.require_one_decimal_mark([row for row, _ in cells], used)
    unused = [i for i in range(table.width) if i not in used and roles.roles[i] not in ("d", "n")]
    if unused and not _is_wide(roles):
        is_lost = any(looks_like_error(table.heading(i)) for i in unused)
        tell = warn if is_lost and not any(errors.values()) else log.info
        tell(f"{table.place}: did not use {listed(map(table.label, unused))}")
    return found


def _series(
    d: int, given: Mapping[int, tuple[float, float]], convention: str, name: str
) -> VirialSeries:
    known = {n: (value, 0.0, "exact") for n, value in exact_low_orders(d).items()} | best_entries(d)
    entries = dict(known)
    for n, pair in given.items():
        value, error = convert(pair, d, convention, "reduced", [n, n]).tolist()
        exact = known[n][0] if n in known and not known[n][1] else math.nan
        if n == 2 and math.isclose(value, exact, rel_tol=0.01):
            continue  # B_2 defines the unit; its rounding is no information
        if math.isnan(error) and math.isclose(value, exact, rel_tol=1e-3):
            error = abs(value - exact)
        entries[n] = value, error, name
    orders = range(1, max(given) + 1)
    if missing := [n for n in orders if n not in entries]:
        raise InputError(f"{name} has no n = {missing[0]} at d = {d}, and neither has the catalog")
    if filled := [str(n) for n in orders if n > 2 and n not in given]:
        log.info("%s: took n = %s at d = %d from the best known values", name, ", ".join(filled), d)
    for n in orders:
        if np.isinf(convert(entries[n][:2], d, "reduced", "b", [n, n])).any():
            warn(f"{name}: b_{n} at d = {d} overflows a double, so only n ≤ {n - 1} are used")
            orders = range(1, n)
            break
    values, errors, origins = zip(*(entries[n] for n in orders), strict=True)
    source = f"{name}, read as {CONVENTIONS[convention]}"
    return VirialSeries(d, values, errors, convention="reduced", source=source, origins=origins)


def read_all_coefficients(
    source: Any,
    dimensions: Collection[int] | None,
    convention: str | None = None,
    columns: Columns = None,
    *,
    block: int | str | None = None,
    encoding: str | None = None,
) -> dict[int, VirialSeries]:
    """As `read_coefficients`, for each of the file's dimensions that is among those given."""
    given = assignments(columns)
    roles = choose_table(source, lambda one: _roles(one, given), given.values(), block, encoding)
    table = roles.table
    places = (_wide_places if _is_wide(roles) else _long_places)(roles, dimensions)
    found = _values(roles, places)
    evidence = "--convention"
    if convention is None:
        last_column = list(places.values())[-1][-1][2]
        convention, evidence = recognise(found, table.name, table.heading(last_column), table.title)
    series = {d: _series(d, values, convention, table.name) for d, values in found.items()}
    log.info(
        "%s: convention %s, %s, from %s", table.name, convention, CONVENTIONS[convention], evidence
    )
    return series


def read_coefficients(
    path: Any,
    d: int | None = None,
    *,
    convention: str | None = None,
    columns: Columns = None,
    block: int | str | None = None,
    encoding: str | None = None,
) -> VirialSeries:
    """A table of n, value, and perhaps d and error; or a wide one of d by n.

    `path` may also be an open file or a DataFrame. The convention ("b", "reduced" or "sigma") is
    recognised if not given, and the series' `source` says which was taken. Low orders that the
    file leaves out come from the catalog. `block` picks one of several tables or sheets.
    """
    dimensions = None if d is None else [dimension(d)]
    found = read_all_coefficients(
        path, dimensions, convention, columns, block=block, encoding=encoding
    )
    return only(found, path)
