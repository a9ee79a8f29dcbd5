"""Whether a family of approximants converges: its error in Z at every order it can reach.

A method's orders are its whole-number parameters on which `Method.terms` depends. They are raised
in turn from their defaults, so that Padé approximants climb [3/3], [4/3], [4/4], and lowered in
the reverse order.
"""

import collections
import contextlib
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import attrs

from hscore._archive import roles
from hscore._compare.assembly import Assembly
from hscore._compare.cells import Cell, entry
from hscore._compare.diagnostics import Diagnostics
from hscore._compare.dimension_inputs import DimensionInputs
from hscore._compare.method_rows import MethodRow, MethodRows
from hscore._plugins.building import Spec
from hscore._plugins.records import Parameter

_FEWEST_TERMS = 3  # with b_1 and b_2 alone, all families are much the same
_MOST_TERMS = 32
_SCORES = (roles.Z_ERROR, roles.Z_ERROR_WORST, roles.Z_DEVIATION)


def _terms(spec: Spec) -> int:
    """0 where there is no number: a plugin's function may refuse values in any way."""
    with contextlib.suppress(Exception):
        return int(spec.terms or 0)
    return 0


def _moved(spec: Spec, order: Parameter, direction: int) -> Spec:
    """With the next allowed value of this parameter, or as it is if there is none."""
    value = spec.values[order.name]
    allowed = [x for x in order.choices or [value + direction] if (x - value) * direction > 0]
    nearest = min(allowed, key=lambda x: abs(x - value), default=value)
    if not order.minimum <= nearest <= order.maximum:
        return spec
    return attrs.evolve(spec, values={**spec.values, order.name: nearest})


def _is_order(spec: Spec, parameter: Parameter) -> bool:
    if parameter.kind is not int or spec.values[parameter.name] is None:
        return False
    below, above = (_moved(spec, parameter, direction) for direction in (-1, 1))
    return _terms(below) < _terms(spec) or _terms(spec) < _terms(above)


def _walk(spec: Spec, orders: Sequence[Parameter], direction: int) -> Iterator[Spec]:
    for order in itertools.islice(itertools.cycle(orders[::direction]), 2 * _MOST_TERMS):
        spec = _moved(spec, order, direction)
        yield spec


@attrs.frozen
class Family:
    """`label` is the spec without its orders; `members` are by the coefficients that they use."""

    label: str
    members: Mapping[int, Spec]

    def reaches(self, inputs: DimensionInputs) -> bool:
        terms, first = min(self.members.items())
        return MethodRow(first).has(inputs.d) and terms <= len(inputs.series)


def family_of(spec: Spec) -> Family | None:
    """None for a method that has no order, or is not a fluid."""
    orders = [one for one in spec.method.parameters if _is_order(spec, one)]
    if not orders or spec.method.phase != "fluid":
        return None
    defaults = {one.name: one.default for one in orders}
    label = attrs.evolve(spec, values={**spec.values, **defaults}).text()
    middle = {name: value for name, value in defaults.items() if value is not None}
    start = attrs.evolve(spec, values={**spec.values, **middle})
    members: dict[int, Spec] = {}
    for member in (start, *_walk(start, orders, 1), *_walk(start, orders, -1)):
        if _FEWEST_TERMS <= (terms := _terms(member)) <= _MOST_TERMS:
            members.setdefault(terms, member)
    return Family(label, dict(sorted(members.items()))) if members else None


def _scores(member: Spec, inputs: DimensionInputs, diagnostics: Diagnostics) -> dict[str, float]:
    """By role, with the deviations reduced to their RMS.

    An order that cannot be built has none, which is a finding and not a failure.
    """
    found: dict[str, float] = {}

    def record(cell: Cell, _: str) -> None:
        for one in cell.values():
            if one.role == roles.Z_DEVIATION:
                found.setdefault(one.role, inputs.ranked_points.accuracy(one.data).error)
            elif one.role in _SCORES:
                found.setdefault(one.role, float(one.data))

    with contextlib.suppress(Exception):
        diagnostics.judge(inputs.case(MethodRow(member).equation(inputs)), record)
    return found


def _row(family: Family, inputs: DimensionInputs, diagnostics: Diagnostics) -> Cell:
    """The orders that the known coefficients allow."""
    members = {n: spec for n, spec in family.members.items() if n <= len(inputs.series)}
    scores = [_scores(member, inputs, diagnostics) for member in members.values()]
    typical, worst, rms = ([one.get(role, math.nan) for one in scores] for role in _SCORES)
    specs, terms = [spec.text(defaults=True) for spec in members.values()], list(members)
    return {
        "family_spec": entry(specs, "spec of each order of the family", terms=terms),
        "family_rms": entry(rms, "RMS relative error of its Z, as it is ranked", terms=terms),
        "family_error": entry(typical, "typical relative error of its Z", terms=terms),
        "family_error_worst": entry(worst, "largest relative error of its Z", terms=terms),
    }


class Convergence:
    """Each family at every order, wherever a simulation can judge it. There are no error bars."""

    def __init__(self, rows: MethodRows, all_inputs: Sequence[DimensionInputs]) -> None:
        self._family_of = {
            label: family
            for label, row in rows.items()
            if isinstance(row, MethodRow) and (family := family_of(row.spec))
        }
        pairs = [
            (family.label, inputs)
            for family, inputs in itertools.product(self._family_of.values(), all_inputs)
            if inputs.simulations and family.reaches(inputs)
        ]
        self._pending = set(pairs)
        self._diagnostics = Diagnostics(_SCORES)
        most = max((len(inputs.series) for _, inputs in pairs), default=0)
        self.table = Assembly({
            "method": list(rows),
            "d": [inputs.d for inputs in all_inputs],
            "family": list(dict.fromkeys(name for name, _ in pairs)),
            "terms": range(_FEWEST_TERMS, min(most, _MOST_TERMS) + 1),
        })  # fmt: skip
        for label, family in self._family_of.items():
            name = entry(family.label, "family of the method")
            self.table.add({"method_family": name}, method=label)

    def groups(self, labels: Sequence[str]) -> list[list[int]]:
        """The positions of the methods, each family together, since it is scored once."""
        found: dict[object, list[int]] = collections.defaultdict(list)
        for position, label in enumerate(labels):
            family = self._family_of.get(label)
            found[family.label if family else position].append(position)
        return list(found.values())

    def add(self, label: str, inputs: DimensionInputs) -> None:
        """Score the family of this method, unless another of its members has had that done."""
        family = self._family_of.get(label)
        if family and (family.label, inputs) in self._pending:
            self._pending.remove((family.label, inputs))
            scores = _row(family, attrs.evolve(inputs, samples=0), self._diagnostics)
            self.table.add(scores, family=family.label, d=inputs.d)
