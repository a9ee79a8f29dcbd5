"""Which columns of a table hold a simulation's state, its pressure and its conditions."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from hscore._readers.composition import SPECIES_ROLES
from hscore._readers.logs.table import Log
from hscore._readers.units import PRESSURES, STATES
from hscore._tables.columns import LARGEST_ERROR, MissingColumnsError, Roles, assign_roles
from hscore._tables.headings import plain
from hscore._tables.table import Table

_CONDITIONS = ("d", "N", "kT", "beta", "sigma", "radius", "mass", "time", "phase")
_VOCABULARY = (*STATES, *PRESSURES, *_CONDITIONS, *SPECIES_ROLES)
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
        elif name == "phase":
            roles = roles.with_role(column, name)
        role = roles.roles[column]
        if name in ("t", "sigma") and role and roles.roles.count(role) > 1:
            roles = roles.with_role(column, None)  # a heading that leaves no doubt comes first
    return roles


def _defined(roles: Roles, log: Log) -> Roles:
    """A program's word on its own columns replaces what their headings suggest."""
    for column in roles.unassigned():
        meaning = log.meanings[column]
        if meaning or roles.roles[column]:  # a column of errors stays one
            roles = roles.with_role(column, None if meaning in roles.assigned else meaning)
    return roles


def simulation_roles(table: Table, given: Mapping[str, str], options: Mapping[str, Any]) -> Roles:
    roles = assign_roles(table, _VOCABULARY, given)
    roles = _defined(roles, table) if isinstance(table, Log) else _settled(roles)
    present = {*roles.roles}
    # A line such as "eta = 0.3" gives the state only if no unknown column might hold it.
    is_understood = all(
        role or error for role, error in zip(roles.roles, roles.errors, strict=True)
    )
    is_stated = {"eta", "density", "volume"} & table.rows[0].settings.keys()
    has_state = (
        present & {*STATES}
        or {"eta", "density"} & options.keys()
        or (is_stated and (is_understood or "time" in present or given or isinstance(table, Log)))
    )
    if has_state and present & {*PRESSURES}:
        return roles
    lacking = "Z or pressure" if has_state else "eta or density"
    one_state = "" if has_state else "; or give the density of all its rows with --density"
    raise MissingColumnsError(
        f"{table.place}: cannot tell which column is {lacking}, as it has {table.headings}. Say "
        "so with --columns, by position (eta,Z,error or density,pressure) or as "
        f"density=1,Z=3{one_state}"
    )
