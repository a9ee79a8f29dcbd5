"""The packing fraction of each row. Where a file states it in several ways, they must agree."""

import contextlib
from collections.abc import Iterator

import attrs
import numpy as np

from hscore._errors import InputError, warn
from hscore._numerics.types import Array
from hscore._readers.conditions import Stated
from hscore._readers.units import STATES, Units

_FIXED = ("eta", "density", "volume")
# Room for a density and a packing fraction that were each rounded to two digits.
_RELATIVE_SLACK, _ABSOLUTE_SLACK = 0.02, 0.005


def _in_text(units: Units) -> Iterator[Stated]:
    """The settings that state one state for all the rows."""
    for name in _FIXED:
        with contextlib.suppress(InputError):  # such as a list of the densities in the table
            stated = units.conditions.in_text(name)
            if stated and not np.isnan(stated.values).any():
                yield stated


def _witnesses(units: Units, eta: Array) -> Iterator[tuple[Stated, Array]]:
    """Every statement of the state that can be understood, with the η that it gives."""
    conditions, silent = units.conditions, attrs.evolve(units, took=lambda _: None)
    for column, role in enumerate(conditions.roles.roles):
        with contextlib.suppress(InputError):
            if role == "volume":
                per_particle = silent.packing_fraction("V/N", column)
                role = "V/N" if _agree(per_particle, eta, units.d).all() else role
            if role in STATES:
                yield conditions.column(role, column), silent.packing_fraction(role, column)
    # Above a table of several states, such a setting is about something else.
    for stated in _in_text(units) if not np.ptp(eta) else ():
        with contextlib.suppress(InputError):
            yield stated, silent.fixed_packing_fraction(stated)


def _agree(one: Array, other: Array, d: int) -> Array:
    """Past three dimensions a fluid's η halves with each, and so does the slack."""
    slack = _ABSOLUTE_SLACK / 2 ** max(d - 3, 0)
    return np.isclose(one, other, rtol=_RELATIVE_SLACK, atol=slack)


def _require_agreement(units: Units, eta: Array, source: Stated) -> None:
    conditions, place = units.conditions, units.conditions.roles.table.place
    is_option = source.column is None and not source.is_setting
    for witness, other in _witnesses(units, eta):
        if (agree := _agree(other, eta, units.d)).all():
            if witness.column not in (None, source.column):
                units.took(attrs.evolve(witness, name=f"confirmed by the {witness.name}"))
            continue
        at = int(np.argmin(agree))
        conflict = (
            f"{place}, line {conditions.rows[at].line}: {source} and {witness} disagree at "
            f"d = {units.d}, as they make η = {eta[at]:.4g} and {other[at]:.4g}"
        )
        if is_option and witness.is_setting:
            warn(f"{conflict}; the option counts")
        elif is_option:
            raise InputError(f"{conflict}; drop {source.origin}")
        else:
            choice = f"--{source.name}" if source.is_setting else f"--columns {source.name}="
            choice += "" if source.column is None else str(source.column + 1)
            raise InputError(f"{conflict}; check -d, --sigma and --mass, or choose with {choice}")


def packing_fraction(units: Units, may_be_zero: bool) -> Array:
    """From an option, or else a column, or else a setting."""
    conditions = units.conditions
    roles, table = conditions.roles, conditions.roles.table
    option = next((name for name in _FIXED if name in conditions.options), None)
    if not option and (found := roles.find(*STATES)):
        role, column = found
        eta = units.packing_fraction(role, column)
        inside = (eta < 1) & ((eta >= 0) if may_be_zero else (eta > 0))
        if not inside.all():
            expected = f"a {role} with 0 < η < 1 (--columns settles which it is)"
            raise table.bad(conditions.rows[int(np.argmin(inside))], column, expected)
        if role not in roles.assigned:
            _require_agreement(units, eta, conditions.column(role, column))
        return eta
    stated = conditions.stated(option) if option else next(_in_text(units), None)
    if stated is None:
        raise InputError(f"{table.place} does not state one density; give --density or --eta")
    eta = units.fixed_packing_fraction(stated)
    if (eta >= 1).any():
        raise InputError(f"{table.place}: {stated} makes η = {eta.max():g}, which is not below 1")
    _require_agreement(units, eta, stated)
    return eta
