"""A user's virial coefficients."""

import math
from collections.abc import Collection, Iterator, Mapping

from hscore._errors import InputError
from hscore._files.convention import recognise
from hscore._files.names import index_in
from hscore._files.numbers import MISSING
from hscore._files.selection import default_of, only, select
from hscore._files.table import Columns, Row, Table, log
from hscore._files.writing import PathLike
from hscore._numerics.conventions import (
    CONVENTIONS,
    MAX_DIMENSION,
    convert,
    dimension,
    exact_low_orders,
)
from hscore._numerics.series import MAX_TERMS, VirialSeries
from hscore._plugins.data import best_entries

_ROLES = ("d", "n", "value", "error")
_Cell = tuple[int, int, Row, int]  # d, n, and where the value stands


def _wide_cells(table: Table) -> Iterator[_Cell]:
    across = "n" if table.roles[0] == "d" else "d"
    for row in table.rows:
        down = table.whole(row, 0, MAX_DIMENSION)
        for column, heading in enumerate(table.header):
            index = index_in(heading, across)
            if index and row[column].lower() not in MISSING:
                yield (down, index, row, column) if across == "n" else (index, down, row, column)


def _infer_roles(table: Table) -> None:
    """With no header: n, value[, error] if the first column counts up; else d comes before."""
    for roles in (["n", "value", "error"], ["d", "n", "value", "error"]):
        at = roles.index("n")
        counts = all(row[at].isdecimal() for row in table.rows)
        keys = [tuple(row.cells[: at + 1]) for row in table.rows]
        if counts and len(set(keys)) == len(keys) > 1 and at + 2 <= table.width <= len(roles):
            table.roles = list(roles[: table.width])
            return


def _long_cells(table: Table, default: int | None) -> Iterator[_Cell]:
    if not (table.header or table.assigned):
        _infer_roles(table)
    order, value = table.find("n"), table.find("value")
    if not (order and value):
        raise InputError(
            f"{table.name}: cannot tell which columns hold n and the value; say so with --columns, "
            "by position (n,value,error) or as n=1,value=3. A wide table needs the header d,3,4,5"
        )
    log.info(
        "%s: n from %s, the value from %s", table.name, *map(table.label, (order[1], value[1]))
    )
    for row in table.rows:
        yield table.dimension(row, default), table.whole(row, order[1], MAX_TERMS), row, value[1]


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
    values, errors, origins = zip(*(entries[n] for n in orders), strict=True)
    source = f"{name}, read as {CONVENTIONS[convention]}"
    return VirialSeries(d, values, errors, convention="reduced", source=source, origins=origins)


def read_all_coefficients(
    path: PathLike,
    dimensions: Collection[int] | None,
    convention: str | None = None,
    columns: Columns = None,
) -> dict[int, VirialSeries]:
    table = Table(path, _ROLES, columns)
    found: dict[int, dict[int, tuple[float, float]]] = {}
    heading = ""
    cells = _wide_cells(table) if table.is_wide else _long_cells(table, default_of(dimensions))
    for d, n, row, column in cells:
        if n in found.setdefault(dimension(d), {}):
            raise InputError(f"{table.name}, line {row.line}: n = {n} at d = {d} is given twice")
        found[d][n] = table.number(row, column, table.error_column(column))
        heading = table.header[column] if table.header else ""
    found = select(found, table.name, dimensions)
    evidence = "--convention"
    if convention is None:
        convention, evidence = recognise(found, table.name, heading, table.title)
    series = {d: _series(d, given, convention, table.name) for d, given in found.items()}
    log.info(
        "%s: convention %s, %s, from %s", table.name, convention, CONVENTIONS[convention], evidence
    )
    return series


def read_coefficients(
    path: PathLike, d: int | None = None, *, convention: str | None = None, columns: Columns = None
) -> VirialSeries:
    """A table of n, value, and perhaps d and error; or a wide one of d by n.

    The convention ("b", "reduced" or "sigma") is recognised if not given, and the series'
    `source` says which was taken. Low orders that the file leaves out come from the catalog.
    """
    dimensions = None if d is None else [dimension(d)]
    return only(read_all_coefficients(path, dimensions, convention, columns), path)
