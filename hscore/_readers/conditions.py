"""The conditions of a simulation (N, kT, σ, the mass, a fixed state), and where each was stated."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from hscore._errors import InputError, warn
from hscore._numerics.types import Array
from hscore._readers.composition import Species, numbers_in
from hscore._readers.logs.table import Log
from hscore._tables.columns import Roles
from hscore._tables.headings import plain
from hscore._tables.lines import Setting, settings_in
from hscore._tables.numbers import MISSING, normalise, parse
from hscore._tables.table import Row
from hscore._tables.text import listed

# The roles that can state each condition, and how it follows from them.
SOURCES: dict[str, dict[str, Callable[[Array], Array]]] = {
    "kT": {"kT": lambda value: value, "beta": lambda value: 1 / value},
    "sigma": {"sigma": lambda value: value, "radius": lambda value: 2 * value},
    "mass": {"mass": lambda value: value},
    "volume": {"volume": lambda value: value},
    "density": {"density": lambda value: value},
    "eta": {"eta": lambda value: value},
}
DEFAULT = "default"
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
        if not len(known):
            return f"{self.name} from {self.origin}"
        ends = dict.fromkeys(f"{value:.7g}" for value in (known.min(), known.max()))
        origin = "by default" if self.origin == DEFAULT else f"from {self.origin}"
        return f"{self.name} = {' to '.join(ends)} {origin}"


def _number(text: str) -> float:
    """A number or a fraction such as 2/3; NaN for anything else."""
    top, slash, bottom = text.partition("/")
    numerator, denominator = parse(top), parse(bottom if slash else "1")
    if numerator and denominator and denominator[0]:
        return numerator[0] / denominator[0]
    return math.nan


def parse_count(text: str, decimal_comma: bool = False) -> float | None:
    """A number of particles: 4000, 4,000, 4e3, 64^2, 4×10^3, 4*8^3, 32x32 or inf."""
    text = text.replace("**", "^").replace("\\times", "x").replace("\\cdot", "x")
    text = re.sub(r"[{}\s'_]", "", text).lower()
    if text.lstrip("\\") in ("inf", "infinite", "infinity", "infty", "∞"):
        return math.inf
    thousands = "." if decimal_comma else ","
    if re.fullmatch(rf"[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+", text):
        text = text.replace(thousands, "")
    count = 1.0
    for factor in re.split(r"[x×*·]", text):
        base, raised, power = factor.partition("^")
        number = parse(base)
        if not number or abs(number[0]) > 1e30 or (raised and not re.fullmatch(r"[0-9]", power)):
            return None
        count *= number[0] ** int(power or 1)
    return count


def _option(name: str, given: Any, is_valid: Callable[[float], bool], expected: str) -> float:
    text = normalise(str(given)).strip()
    value = (parse_count(text) or math.nan) if name == "particles" else _number(text)
    if not is_valid(value):
        raise InputError(f"--{name} must be {expected}, not {given!r:.40}")
    return value


def _is_count(value: float) -> bool:
    return value == math.inf or (value >= 2 and value.is_integer())


def checked_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """The conditions that the user gave. None stands for one that was not given."""
    rules: dict[str, tuple[Callable[[float], bool], str]] = {
        "particles": (_is_count, "a whole number from 2, such as 4000 or 64^2, or inf"),
        "eta": (lambda value: 0 < value < 1, "between 0 and 1"),
        "discard": (lambda value: 0 <= value < 1, "a share from 0 to below 1, such as 0.2"),
    }
    positive = (lambda value: value > 0, "a positive number")
    options = {name: value for name, value in given.items() if value is not None}
    for name, value in options.items():
        if name in ("diameters", "fractions"):
            options[name] = numbers_in(
                str(value) if np.isscalar(value) else " ".join(map(str, value))
            )
            if not options[name]:
                raise InputError(f"--{name} must be a list such as 1,0.3, not {value!r:.40}")
        elif name != "phase":
            options[name] = _option(name, value, *rules.get(name, positive))
        elif value not in ("fluid", "crystal"):
            raise InputError(f"--phase must be fluid or crystal, not {value!r:.40}")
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
    """Of some rows of a table. An option overrules a column, and a column a setting.

    `mixtures` has the species of each row, and is empty for spheres of one size.
    """

    roles: Roles
    rows: Sequence[Row]
    options: Mapping[str, Any]
    mixtures: Sequence[Species] = ()

    def _given(self, name: str, option: str) -> Stated | None:
        if option not in self.options:
            return None
        return Stated(name, np.full(len(self.rows), self.options[option]), f"--{option}")

    def column(self, role: str, column: int) -> Stated:
        """That a column was used, whatever its values."""
        return Stated(role, np.empty(0), self.roles.table.label(column), column)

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
        """One of `SOURCES`."""
        if given := self._given(name, name):
            return given
        if found := self.roles.find(*SOURCES[name]):
            role, column = found
            values = SOURCES[name][role](self.positive(column))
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
        # Only a program's own definition makes a density one of mass.
        return None if name == "mass" and not self.is_log else self.in_text(name)

    @property
    def is_log(self) -> bool:
        return isinstance(self.roles.table, Log)

    def in_text(self, name: str) -> Stated | None:
        """As the settings alone state it."""
        for role, convert in SOURCES[name].items():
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
        if self.mixtures and all(one.particles > 0 for one in self.mixtures):
            return Stated("N", np.array([one.particles for one in self.mixtures]), "the species")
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
