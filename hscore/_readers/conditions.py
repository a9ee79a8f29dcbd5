"""The conditions of a simulation: N, kT, σ and a fixed density, and where each was stated."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from hscore._errors import InputError, warn
from hscore._numerics.types import Array
from hscore._tables.columns import Roles
from hscore._tables.headings import plain
from hscore._tables.lines import Setting, settings_in
from hscore._tables.numbers import MISSING, normalise, parse, parse_count
from hscore._tables.selection import listed
from hscore._tables.table import Row

# The roles that can state each condition, and how it follows from them.
_SOURCES: dict[str, dict[str, Callable[[Array], Array]]] = {
    "kT": {"kT": lambda value: value, "beta": lambda value: 1 / value},
    "sigma": {"sigma": lambda value: value, "radius": lambda value: 2 * value},
    "density": {"density": lambda value: value},
    "eta": {"eta": lambda value: value},
}
_CORRECTED = ("corrected", "applied", "extrapolated", "done", "yes")


@attrs.frozen
class Stated:
    """A condition's value in each row, NaN where none is stated, and where it comes from."""

    name: str
    values: Array
    origin: str
    column: int | None = None
    is_setting: bool = False

    def __str__(self) -> str:
        known = self.values[~np.isnan(self.values)]
        ends = dict.fromkeys(f"{value:.7g}" for value in (known.min(), known.max()))
        return f"{self.name} = {' to '.join(ends)} from {self.origin}"


def _number(text: str) -> float:
    """A number or a fraction such as 2/3; NaN for anything else."""
    top, slash, bottom = text.partition("/")
    numerator, denominator = parse(top), parse(bottom if slash else "1")
    if numerator and denominator and denominator[0]:
        return numerator[0] / denominator[0]
    return math.nan


def _option(name: str, given: Any, is_valid: Callable[[float], bool], expected: str) -> float:
    text = normalise(str(given)).strip()
    value = (parse_count(text) or math.nan) if name == "particles" else _number(text)
    if not is_valid(value):
        raise InputError(f"--{name} must be {expected}, not {given!r:.40}")
    return value


def _is_count(value: float) -> bool:
    return value == math.inf or (value >= 2 and value.is_integer())


def checked_options(given: Mapping[str, Any]) -> dict[str, float]:
    """The conditions that the user gave, as numbers. None stands for one that was not given."""
    rules: dict[str, tuple[Callable[[float], bool], str]] = {
        "particles": (_is_count, "a whole number from 2, such as 4000 or 64^2, or inf"),
        "eta": (lambda value: 0 < value < 1, "between 0 and 1"),
        "discard": (lambda value: 0 <= value < 1, "a share from 0 to below 1, such as 0.2"),
    }
    positive = (lambda value: value > 0, "a positive number")
    options = {
        name: _option(name, value, *rules.get(name, positive))
        for name, value in given.items()
        if value is not None
    }
    if {"eta", "density"} <= options.keys():
        raise InputError("give --eta or --density, not both")
    return options


def _from_settings(
    name: str, settings: Sequence[Setting | None], read: Callable[[Setting], float]
) -> Stated | None:
    values = {one: read(one) for one in dict.fromkeys(settings) if one}
    lines = [one.line for one, value in values.items() if not math.isnan(value)]
    if not lines:
        return None
    each = np.array([values[one] if one else math.nan for one in settings])
    return Stated(name, each, f"line {listed(lines, 3)}", is_setting=True)


@attrs.frozen
class Conditions:
    """Of some rows of a table. An option overrules a column, and a column a setting."""

    roles: Roles
    rows: Sequence[Row]
    options: Mapping[str, float]

    def _given(self, name: str, option: str) -> Stated | None:
        if option not in self.options:
            return None
        return Stated(name, np.full(len(self.rows), self.options[option]), f"--{option}")

    def positive(self, column: int) -> Array:
        table = self.roles.table
        values = np.array([table.number(row, column)[0] for row in self.rows])
        if (values <= 0).any():
            raise table.bad(self.rows[int(np.argmax(values <= 0))], column, "a positive number")
        return values

    def _setting(self, name: str, setting: Setting) -> float:
        place = f"{self.roles.table.place}, line {setting.line}"
        if not re.match(r"[+-]?\.?\d", setting.value) or re.search(r"/\D", setting.value):
            return math.nan  # a definition, as in "density = N/V" or "beta = 1/kT"
        value = _number(setting.value)
        if setting.key == "t" and value != 1:
            warn(f"{place}: took t = {setting.value} for a time; if it is kT, give --kT")
            return math.nan
        if setting.several or not value > 0:
            raise InputError(f"{place}: {setting.key} is not one positive number; give --{name}")
        return value

    def stated(self, name: str) -> Stated | None:
        """kT, sigma, density or eta."""
        if given := self._given(name, name):
            return given
        sources = _SOURCES[name]
        if found := self.roles.find(*sources):
            role, column = found
            values = sources[role](self.positive(column))
            table = self.roles.table
            if (
                table.heading(column) == "t"
                and role not in self.roles.assigned
                and any(values != 1)
            ):
                raise InputError(
                    f"{table.place}: {table.label(column)} may be the temperature or the time; "
                    f"say --columns kT={column + 1} or time={column + 1}"
                )
            return Stated(name, values, table.label(column), column)
        for role, convert in sources.items():
            settings = [row.settings.get(role) for row in self.rows]
            if stated := _from_settings(name, settings, lambda one: self._setting(name, one)):
                return attrs.evolve(stated, values=convert(stated.values))
        return None

    def _count(self, text: str) -> float:
        value = parse_count(text, self.roles.table.has_decimal_commas) or math.nan
        return value if _is_count(value) else math.nan

    def _count_in(self, setting: Setting) -> float:
        count = math.nan if setting.several else self._count(setting.value)
        if math.isnan(count) and setting.value[:1].isdigit():
            warn(
                f"{self.roles.table.place}, line {setting.line}: this is not one number of "
                "particles, so N is unknown; --particles gives it"
            )
        return count

    def particles(self, heading: str = "") -> Stated | None:
        """N as the file states it, which may be in the `heading` of the values: Z (N = 500)."""
        table = self.roles.table
        if given := self._given("N", "particles"):
            return given
        if found := self.roles.find("N"):
            cells = [row.cells[found[1]] for row in self.rows]
            counts = {cell: self._count(cell) for cell in set(cells)}
            values = np.array([counts[cell] for cell in cells])
            unread = [
                row.line
                for row, cell in zip(self.rows, cells, strict=True)
                if math.isnan(counts[cell]) and cell.lower() not in MISSING
            ]
            if unread:
                warn(
                    f"{table.place}, line {listed(unread)}: {table.label(found[1])} holds no "
                    "number of particles, so N is unknown there"
                )
            if not np.isnan(values).all():
                return Stated("N", values, table.label(found[1]), found[1])
        in_heading = dict(settings_in(heading, 0)).get("N")
        if in_heading and _is_count(count := self._count(in_heading.value)):
            return Stated("N", np.full(len(self.rows), count), f"the heading {heading}")
        settings = [row.settings.get("N") for row in self.rows]
        return _from_settings("N", settings, self._count_in)

    def is_corrected(self, column: int) -> Array:
        """For each row, whether the file says that this column is for an infinite system."""
        heading = plain(self.roles.table.heading(column))
        # Z_N is as measured, so a Z beside it is not.
        beside_measured = self.roles.roles[column] == "Z" and "Z_N" in self.roles.roles
        if heading == "zn" or heading.startswith("zinf") or beside_measured:
            return np.full(len(self.rows), heading != "zn")
        said = (row.settings.get("finite size") for row in self.rows)
        return np.array([one is not None and one.value.lower() in _CORRECTED for one in said])
