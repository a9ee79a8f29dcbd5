"""What each column of a table holds: from its heading, or from the user's word."""

import math
import re
from collections.abc import Mapping, Sequence

import attrs

from hscore._errors import InputError, unknown_name
from hscore._tables.headings import ErrorHeading, error_in, plain, role_of
from hscore._tables.lines import is_wide_header
from hscore._tables.numbers import MISSING, normalise, parse
from hscore._tables.table import Row, Table

Columns = str | Mapping[str, str | int] | None
# The roles that --columns can give to an error column, with the scale of each.
ERRORS = {"error": 0.0, "rel_error": 1.0, "percent_error": 0.01}
# A doubtful column beside a value is its error only if it stays below this share of it.
LARGEST_ERROR = 0.2


class MissingColumnsError(InputError):
    """The table lacks what is asked for, so another block of the file may be the one meant."""


@attrs.frozen
class ErrorColumn:
    """`scale` is 0 for an absolute error, 1 for a relative one and 0.01 for one in per cent."""

    column: int
    scale: float


def assignments(columns: Columns) -> dict[str, str]:
    """From "density,Z,-,error" (by position) or "density=rho,Z=3" (by heading or number)."""
    if columns is None or isinstance(columns, Mapping):
        return {role: str(column) for role, column in (columns or {}).items()}
    if not isinstance(columns, str):
        raise InputError(f'columns takes text such as "eta,Z", or a mapping, not {columns!r:.60}')
    parts = (part.partition("=") for part in columns.split(","))
    pairs = [
        (role.strip(), column.strip() or str(i)) for i, (role, _, column) in enumerate(parts, 1)
    ]
    pairs = [(role, column) for role, column in pairs if role not in ("", "-", "_")]
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"--columns {columns} names one quantity twice")
    return dict(pairs)


@attrs.frozen
class Roles:
    """`roles` and `errors` have an entry for each column, which is None if it holds no such.

    `assigned` has the columns that the user named.
    """

    table: Table
    roles: tuple[str | None, ...]
    errors: tuple[ErrorHeading | None, ...]
    assigned: Mapping[str, int]

    def with_role(self, column: int, role: str | None) -> "Roles":
        roles, errors = list(self.roles), list(self.errors)
        roles[column], errors[column] = role, None
        return attrs.evolve(self, roles=tuple(roles), errors=tuple(errors))

    def unassigned(self) -> list[int]:
        return [i for i in range(self.table.width) if i not in self.assigned.values()]

    def _only(self, columns: Sequence[int], role: str) -> int:
        if len(columns) > 1:
            raise InputError(
                f"{self.table.place}: {' and '.join(map(self.table.label, columns))} could each "
                f"be {role}; choose with --columns {role}={columns[0] + 1}"
            )
        return columns[0]

    def find(self, *roles: str) -> tuple[str, int] | None:
        """The first of these roles that a column has, and that column."""
        if assigned := [role for role in roles if role in self.assigned]:
            return assigned[0], self.assigned[assigned[0]]
        for role in roles:
            if columns := [i for i, has in enumerate(self.roles) if has == role]:
                return role, self._only(columns, role)
        return None

    def _error_at(self, column: int) -> ErrorColumn:
        return ErrorColumn(column, (self.errors[column] or ErrorHeading()).scale)

    def error_of(self, column: int) -> ErrorColumn | None:
        """The column with the errors of this one: named by the user, after it, or else the next.

        An absolute error is preferred to a relative one.
        """
        if given := [self.assigned[role] for role in ERRORS if role in self.assigned]:
            return self._error_at(self._only(given, "error"))
        role = self.roles[column]
        own = {role, role_of(self.table.heading(column)), "Z" if role == "Z-1" else role} - {None}
        named = [i for i, error in enumerate(self.errors) if error and error.of in own]
        beside = []
        for i in range(column + 1, self.table.width):
            if (error := self.errors[i]) is None or error.of not in (None, *own):
                break
            beside.append(i)
        if self.roles.count(role) > 1:  # of several Z, each has the error that stands beside it
            named = []
        for is_absolute in (True, False):
            if fitting := [i for i in named if (self._error_at(i).scale == 0) == is_absolute]:
                return self._error_at(self._only(fitting, "error"))
            if fitting := [i for i in beside if (self._error_at(i).scale == 0) == is_absolute]:
                return self._error_at(fitting[0])
        return self._loose_error(column) or self._unnamed_error(column)

    def _loose_error(self, column: int) -> ErrorColumn | None:
        """A table's one error column, where it stands apart from the value."""
        table = self.table
        # ± always belongs to the column before it.
        loose = [
            i for i, e in enumerate(self.errors) if e == ErrorHeading() and table.heading(i) != "±"
        ]
        if len(loose) != 1 or is_wide_header(table.header):
            return None
        at, before = loose[0], self.roles[loose[0] - 1]
        if at and before in ("Z", "pressure", "Z-1", "PV0/NkT", "Z_N", "value"):
            return None
        ends_the_row = at == table.width - 1 and before in ("eta", "density")
        follows_text = all(map(math.isnan, table.values(at - 1)))
        if not at or before in ("n", "N", "d") or ends_the_row or follows_text:
            return ErrorColumn(at, 0.0)
        raise InputError(
            f"{table.place}: {table.label(at)} may or may not be the error of "
            f"{table.label(column)}; if it is, say --columns error={at + 1}, "
            "and otherwise rename it"
        )

    def _unnamed_error(self, column: int) -> ErrorColumn | None:
        """x, y and its error, under a header that names only the two."""
        table, at = self.table, column + 1
        if not table.header or at != table.width - 1 or table.header[at] or self.roles[at]:
            return None
        pairs = zip(table.values(at), table.values(column), strict=True)
        small = [0 <= e < LARGEST_ERROR * abs(value) for e, value in pairs if not math.isnan(e)]
        return ErrorColumn(at, 0.0) if small and all(small) else None

    def measured(self, row: Row, column: int, errors: ErrorColumn | None) -> tuple[float, float]:
        """A value and its absolute error, from its cell or from `errors`; NaN if it has none."""
        table = self.table
        value, own = table.number(row, column)
        if errors is None or (cell := row.cells[errors.column]).lower() in MISSING:
            return value, own
        scale = 0.01 if cell.endswith("%") else errors.scale
        if scale and not math.isnan(own):  # a share beside it only rounds what the cell says
            return value, own
        found = parse(cell.removeprefix("±").removesuffix("%").strip())
        if found is None:
            raise table.bad(row, errors.column, "a number")
        error = found[0] * scale * abs(value) if scale else found[0]
        if error < 0 or not (math.isnan(own) or math.isclose(own, error)):
            raise table.bad(row, errors.column, "one error, not negative, for the value")
        return value, error


def _role_meant(given: str, vocabulary: Sequence[str]) -> str:
    spelt = {role.lower(): role for role in vocabulary}
    error = error_in(given)
    as_error = {scale: role for role, scale in ERRORS.items()}[error.scale] if error else None
    role = spelt.get(given.lower()) or role_of(given) or as_error
    if role is None or role not in vocabulary:
        raise unknown_name("quantity in --columns", given, vocabulary)
    return role


def _column_meant(table: Table, given: str) -> int:
    wanted = plain(normalise(given))
    matches = [i for i, name in enumerate(table.header) if name == given] or [
        i for i, name in enumerate(table.header) if plain(name) == wanted
    ]
    matches = [int(given) - 1] if re.fullmatch(r"[0-9]{1,9}", given) else matches
    if len(matches) != 1 or not 0 <= matches[0] < table.width:
        raise MissingColumnsError(
            f"{table.place} has no single column {given!r}; give a number from 1 to "
            f"{table.width} or a heading. It has {table.headings}"
        )
    return matches[0]


def assign_roles(table: Table, vocabulary: Sequence[str], given: Mapping[str, str]) -> Roles:
    """The roles that the header shows, overruled by those `given`, which are in `vocabulary`."""
    header = table.header or [""] * table.width
    roles, errors = [role_of(name) for name in header], [error_in(name) for name in header]
    for i, name in enumerate(header):
        # A heading can mislead: D may be a diffusion constant, and sigma the diameter.
        if roles[i] == "d" and not is_wide_header(header):
            roles[i] = None if all(0 < value % 1 < 1 for value in table.values(i)) else "d"
        if plain(name) == "sigma" and all(value == 1 for value in table.values(i)):
            roles[i], errors[i] = "sigma", None
    assigned: dict[str, int] = {}
    for name, place in given.items():
        role, column = _role_meant(name, [*vocabulary, *ERRORS]), _column_meant(table, place)
        if column in assigned.values():
            raise InputError(f"--columns gives {table.label(column)} two meanings")
        if role in assigned:
            raise InputError(f"--columns names {role} twice")
        assigned[role] = column
        if role in ERRORS:
            shown = (errors[column] or ErrorHeading()).scale
            roles[column], errors[column] = None, ErrorHeading(None, ERRORS[role] or shown)
        else:
            roles[column], errors[column] = role, None
    return Roles(table, tuple(roles), tuple(errors), assigned)
