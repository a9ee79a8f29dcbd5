"""The species of a simulated mixture, as columns, settings or options state them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from hscore._errors import InputError
from hscore._tables.columns import Roles
from hscore._tables.headings import plain
from hscore._tables.numbers import MISSING, parse
from hscore._tables.table import Row

# The names that --columns knows.
SPECIES_ROLES = ("diameters", "fractions", "sigma1", "sigma2", "sigma3", "x1", "x2", "x3")
_LABEL = r"[1-9abc]|l|s|large|small|big"
# A size, or the ratio of one to another, as in sigma2/sigma1.
_SIZE = re.compile(rf"(sigma|diam(?:eter)?|d|radius|r)({_LABEL})(?:/\1({_LABEL}))?")
_AMOUNT = re.compile(rf"(x|(?:mole|number)?fraction|n)({_LABEL})")
_LISTS = {"diameters": "diameters", "diameter": "diameters", "fractions": "fractions"}
_LISTS |= {"molefractions": "fractions", "numberfractions": "fractions"}
_NUMBER = r"\d*\.?\d+(?:[eE][+-]?\d+)?"
# Fractions typed to three decimals miss 1 by this much.
_ROUNDED_TOTAL = 1.001e-3

Numbers = tuple[float, ...]


@attrs.frozen
class Species:
    """Diameters and number fractions, of which a file may lack some. N is NaN unless counted."""

    diameters: Numbers
    fractions: Numbers
    particles: float = math.nan

    def mean_diameter(self, d: int) -> float:
        """That of a sphere with the mean volume."""
        return float((np.power(self.diameters, d) @ np.array(self.fractions)) ** (1 / d))

    @property
    def is_complete(self) -> bool:
        numbers = self.diameters + self.fractions
        return len(self.diameters) == len(self.fractions) and not math.isnan(sum(numbers))

    def checked(self, place: str) -> "Species":
        diameters, total = self.diameters, sum(self.fractions)
        if not self.is_complete:
            raise InputError(
                f"{place} is of a mixture, but does not give the diameter and the number fraction "
                "of each species. Give --diameters and --fractions, or name their columns, as in "
                "--columns sigma1=2,sigma2=3,x1=4. If it is of one size, give --sigma"
            )
        if min(diameters) <= 0 or min(self.fractions) < 0 or abs(total - 1) > _ROUNDED_TOTAL:
            raise InputError(
                f"{place}: a mixture needs diameters above 0 and fractions that add up to 1, "
                f"not {list(diameters)} and {list(self.fractions)}"
            )
        return attrs.evolve(self, fractions=tuple(x / total for x in self.fractions))


def numbers_in(text: str) -> Numbers:
    """The list that a text starts with: 1 0.3, or [1, 0.3], or 1 and 0.3."""
    start = re.match(rf"(?:{_NUMBER}|[\s,;:(\[\"]|and)*", text)
    return tuple(map(float, re.findall(_NUMBER, start[0] if start else "")))


def species_columns(roles: Roles) -> dict[str, int]:
    """The columns that may describe the species, by their plain names."""
    free = (i for i in roles.unassigned() if roles.roles[i] in (None, "sigma"))
    names = {plain(roles.table.heading(i)): i for i in free} | dict(roles.assigned)
    return {
        name: column
        for name, column in names.items()
        if name in _LISTS or _SIZE.fullmatch(name) or _AMOUNT.fullmatch(name)
    }


def _labelled(stated: Mapping[str, str]) -> Species | None:
    """From an entry for each species, such as sigma1, sigma2 and x1."""
    sizes, amounts, are_counts = dict[str, float](), dict[str, float](), False
    for name, text in stated.items():
        value = (parse(text) or (math.nan,))[0]
        if size := _SIZE.fullmatch(name):
            kind, label, unit = size.groups()
            if unit:
                value *= sizes.setdefault(unit, 1.0)
            sizes.setdefault(label, 2 * value if kind in ("r", "radius") and not unit else value)
        elif amount := _AMOUNT.fullmatch(name):
            amounts[amount[2]], are_counts = value, amount[1] == "n"
    if len(sizes) == 1 and amounts and "sigma2" in stated:  # the first is the unit of length
        sizes = {"1": 1.0} | sizes
    if len({*sizes.values()}) < 2:
        return None
    lacking, total = sizes.keys() - amounts.keys(), sum(amounts.values())
    if amounts.keys() - sizes.keys() or len(lacking) > 1 or (are_counts and (lacking or not total)):
        return Species(tuple(sizes.values()), ())
    labels, scale = sorted(sizes), total if are_counts else 1
    fractions = (amounts.get(label, 1 - total) / scale for label in labels)
    diameters = (sizes[label] for label in labels)
    return Species(tuple(diameters), tuple(fractions), total if are_counts else math.nan)


def species_of(
    roles: Roles, rows: Sequence[Row], options: Mapping[str, Any]
) -> list[Species | None]:
    """For each row its mixture, or None for spheres of one size."""
    columns, found = species_columns(roles), dict[tuple[Any, ...], Species | None]()

    def species(row: Row) -> Species | None:
        stated = {plain(one.key): one.value + one.several for one in row.settings.values()}
        cells = {name: row.cells[column] for name, column in columns.items()}
        stated |= {name: cell for name, cell in cells.items() if cell.lower() not in MISSING}
        if "sigma" in options:  # it states one size, which only a row's own list overrules
            stated = {name: cell for name, cell in cells.items() if name in _LISTS}
        lists = {
            _LISTS[name]: numbers_in(text)
            for name, text in stated.items()
            if name in _LISTS and not parse(text)
        }
        one = _labelled(stated) or Species(lists.get("diameters", ()), lists.get("fractions", ()))
        given = {name: options[name] for name in ("diameters", "fractions") if name in options}
        one = attrs.evolve(one, **given)
        return one if len({*one.diameters}) > 1 or given else None

    keys = [(id(row.settings), *(row.cells[i] for i in columns.values())) for row in rows]
    for key, row in zip(keys, rows, strict=True):
        if key not in found:
            found[key] = species(row)
    if any(found.values()) and any(map(_SIZE.fullmatch, columns)):
        # A row that leaves them all blank may mean those of the row above, and not one size.
        blank = (key for key in found if all(cell.lower() in MISSING for cell in key[1:]))
        found |= {key: found[key] or Species((math.nan,), ()) for key in blank}
    return [found[key] for key in keys]
