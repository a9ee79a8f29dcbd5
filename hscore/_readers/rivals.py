"""Other ways to read a file, each of which differs in one thing that the user did not state."""

import contextlib
import itertools
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from hscore._errors import HscoreWarning, InputError
from hscore._readers.conditions import SOURCES, Conditions, Stated, checked_options
from hscore._readers.hints import hints_at
from hscore._readers.logs.table import Log
from hscore._readers.reading import Reading, Run
from hscore._readers.simulation_columns import simulation_roles
from hscore._readers.time_series import is_series
from hscore._readers.units import PRESSURES, STATES
from hscore._tables.headings import looks_like_error
from hscore._tables.table import Table
from hscore._tables.text import log

# Each condition's option, the roles that can state it, and the value that it has by default.
_CONDITIONS = {
    "kT": (("kT", "beta"), "1"),
    "sigma": (("sigma", "radius"), "1"),
    "mass": (("mass",), "1"),
    "particles": (("N",), "inf"),
}
# What headings are often used loosely for.
_LOOSELY = {"pressure": "Z", "density": "eta"}
_MOST_MENTIONS = 20


@attrs.frozen
class Rival:
    """`take` is the option that reads the file so, and `keep` the one that rules it out.

    `is_supported` if the headings of the columns that it takes suggest as much.
    """

    claim: str
    take: str
    keep: str
    is_supported: bool = False
    columns: Mapping[str, int] = attrs.field(factory=dict)
    options: Mapping[str, Any] = attrs.field(factory=dict)
    table: Table | None = None

    def of(self, reading: Reading) -> Reading:
        assigned = {**reading.roles.assigned, **self.columns}
        given = {role: str(column + 1) for role, column in assigned.items()}
        options = {**reading.options, **checked_options(self.options)}
        roles = simulation_roles(self.table or reading.roles.table, given, options)
        return attrs.evolve(reading, roles=roles, options=options)


@contextlib.contextmanager
def _in_silence() -> Iterator[None]:
    was_disabled, log.disabled = log.disabled, True
    try:
        with warnings.catch_warnings(action="ignore", category=HscoreWarning):
            yield
    finally:
        log.disabled = was_disabled


def _naming(conditions: Conditions, columns: Mapping[str, int]) -> str:
    assigned = {**conditions.roles.assigned, **columns}
    return "--columns " + ",".join(f"{role}={column + 1}" for role, column in assigned.items())


def _by_columns(
    conditions: Conditions, columns: Mapping[str, int], keep: str, is_supported: bool = False
) -> Rival:
    label = conditions.roles.table.label
    claim = " and ".join(f"{label(column)} is {role}" for role, column in columns.items())
    return Rival(claim, _naming(conditions, columns), keep, is_supported, columns)


def _spare_columns(conditions: Conditions) -> list[int]:
    """Those of positive numbers, to which neither a heading nor a program gives a sure meaning."""
    roles, table = conditions.roles, conditions.roles.table
    return [
        i
        for i in roles.unassigned()
        if (i in table.custom if isinstance(table, Log) else not looks_like_error(table.heading(i)))
        and (roles.roles[i] is None or table.heading(i).lower() in ("t", "n"))
        and (np.array(table.values(i)) > 0).all()
    ]


def _is_steady(conditions: Conditions, column: int) -> bool:
    """Within a time series, only the temperature may fluctuate."""
    values = conditions.roles.table.values(column)
    return not is_series(conditions.roles) or bool(np.mean(np.diff(values) == 0) > 0.5)


def _as_read(conditions: Conditions, option: str) -> tuple[Stated | None, str]:
    """A condition as it was taken, and the option that confirms it."""
    roles, default = _CONDITIONS[option]
    stated = conditions.particles() if option == "particles" else conditions.stated(option)
    if found := conditions.roles.find(*roles):
        return stated, _naming(conditions, dict([found]))
    return stated, f"--{option} {f'{np.nanmax(stated.values):.10g}' if stated else default}"


def _own_settings_only(table: Table, roles: tuple[str, ...]) -> Table:
    """The table in which no block inherits these settings from the one before."""
    rows, end = [], 0
    for _, block in itertools.groupby(table.rows, lambda row: row.block):
        for row in block:
            own = {k: one for k, one in row.settings.items() if k not in roles or one.line > end}
            rows.append(row._replace(settings=own))
        end = rows[-1].line
    return attrs.evolve(table, rows=tuple(rows))


def _of_condition(conditions: Conditions, option: str, spare: list[int]) -> Iterator[Rival]:
    """It is in an unused column; it is not to be applied; or another line gives it."""
    table, (roles, default) = conditions.roles.table, _CONDITIONS[option]
    stated, keep = _as_read(conditions, option)
    for column, role in itertools.product(spare, roles):
        yield _by_columns(conditions, {role: column}, keep, hints_at(table.heading(column), role))
    is_sure = conditions.is_log and option != "sigma"
    if stated and not is_sure and (stated.is_setting or option != "particles"):
        yield Rival(
            f"{stated} does not apply", f"--{option} {default}", keep, options={option: default}
        )
        if stated.is_setting and table.rows[0].block != table.rows[-1].block:
            claim = f"{stated} applies only to the block below it"
            own = _own_settings_only(table, roles)
            yield Rival(claim, "so above each block, or pick one with --block", keep, table=own)
    mentions = [(role, one) for role, one in table.mentions if role in roles]
    for role, one in mentions[:_MOST_MENTIONS]:
        with contextlib.suppress(InputError):
            number = checked_options({option: one.value})[option]
            value = f"{SOURCES[option][role](number) if option in SOURCES else number:.10g}"
            claim = f"{one.key} = {one.value} on line {one.line} applies"
            yield Rival(claim, f"--{option} {value}", keep, options={option: value})


def _of_quantities(conditions: Conditions, spare: list[int]) -> Iterator[Rival]:
    """A heading is used loosely, or the state is in another column than the one taken."""
    roles, table = conditions.roles, conditions.roles.table
    state, pressure = roles.find(*STATES), roles.find(*PRESSURES)
    for role, column in filter(None, (state, pressure)):
        has_unit = role == "density" and "sigma" in conditions.options
        if role in _LOOSELY and not (role in roles.assigned or has_unit or conditions.is_log):
            keep = _naming(conditions, {role: column})
            yield _by_columns(conditions, {_LOOSELY[role]: column}, keep)
    if {*STATES} & {*roles.assigned, *conditions.options}:
        return
    keep = _naming(conditions, dict([state])) if state else "the state with --density or --eta"
    for column, other in enumerate(roles.roles):
        if other in STATES and (other, column) != state:
            yield _by_columns(conditions, {other: column}, keep)
    for column, role in itertools.product(spare, ("eta", "density", "volume", "side")):
        is_supported = not state and hints_at(table.heading(column), role)
        yield _by_columns(conditions, {role: column}, keep, is_supported)


def _of_mixtures(conditions: Conditions, spare: list[int]) -> Iterator[Rival]:
    """Two unused columns are a second diameter and a fraction."""
    heading = conditions.roles.table.heading
    for size, share in itertools.permutations(spare, 2):
        if hints_at(heading(size), "mixture") or hints_at(heading(share), "mixture"):
            for fraction in ("x1", "x2"):
                yield _by_columns(conditions, {"sigma2": size, fraction: share}, "--sigma 1")


def _rivals(reading: Reading) -> list[Rival]:
    conditions = Conditions(reading.roles, reading.roles.table.rows, reading.options)
    spare, found = _spare_columns(conditions), list[Rival]()
    steady = [column for column in spare if _is_steady(conditions, column)]
    for option, (roles, _) in _CONDITIONS.items():
        if option not in reading.options and not {*roles} & {*reading.roles.assigned}:
            with contextlib.suppress(InputError):  # a faulty setting that the reading did not need
                found += _of_condition(conditions, option, spare if option == "kT" else steady)
    found += _of_quantities(conditions, steady)
    if not {"sigma", "diameters"} & {*reading.options}:
        found += _of_mixtures(conditions, steady)
    supported = [one for one in found if one.is_supported]
    for first, second in itertools.combinations(supported, 2):
        keep = f"{first.keep} {second.keep}"
        found.append(_by_columns(conditions, {**first.columns, **second.columns}, keep, True))
    return sorted(found, key=lambda one: not one.is_supported)


def rival_runs(reading: Reading) -> Iterator[tuple[Rival, list[Run]]]:
    """Each rival that can be read at all, with its runs. The supported ones come first."""
    with _in_silence():
        rivals = _rivals(reading)
    for rival in rivals:
        try:
            with _in_silence():
                runs = rival.of(reading).runs()
        except InputError:
            continue
        yield rival, runs
