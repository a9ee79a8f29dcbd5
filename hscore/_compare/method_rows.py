"""The rows of a comparison, from specs, ranges of specs and built equations."""

import itertools
import math
import re
from collections.abc import Iterable

import attrs

from hscore._compare.dimension_inputs import DimensionInputs
from hscore._eos.equation import EquationOfState
from hscore._errors import InputError, PluginError, UnsupportedError
from hscore._plugins.building import Spec, parse_spec, spec_of
from hscore._plugins.records import Method
from hscore._plugins.registry import installed

MOST = 1000
_RANGE = re.compile(r"(?<==)\s*(-?\d{1,9})\s*\.\.\s*(-?\d{1,9})\s*(?=,|$)")


@attrs.frozen
class MethodRow:
    """A spec to build in each dimension, or the equations that the user built from it."""

    spec: Spec
    built: dict[int, EquationOfState] = attrs.field(factory=dict)

    def has(self, d: int) -> bool:
        dimensions = self.built or self.spec.method.dimensions
        return dimensions is None or d in dimensions

    def equation(self, inputs: DimensionInputs) -> EquationOfState:
        d = inputs.d
        if self.built and d not in self.built:
            ds = ", ".join(map(str, sorted(self.built)))
            raise UnsupportedError(f"{self.spec.text()} was built for d = {ds}, not d = {d}")
        self.spec.check_dimension(d)
        if self.built:
            return self.built[d]
        if isinstance(inputs.known, UnsupportedError) and self.spec.terms != 0:
            raise inputs.known
        sets = inputs.crystals if self.spec.method.phase == "crystal" else inputs.simulations
        return self.spec.with_simulations(sets).build(inputs.series)


# A name that two plugins claim is an error if it is asked for, and otherwise a failed row.
MethodRows = dict[str, MethodRow | PluginError]


def expand(text: str) -> list[str]:
    """A spec for each value of its ranges: "name:order=0..3" gives four."""
    ranges = [range(int(low), int(high) + 1) for low, high in _RANGE.findall(text)]
    if not all(ranges):
        raise InputError(f"a range in {text!r} is empty: write the lower end first, as in 0..3")
    if math.prod(map(len, ranges)) > MOST:
        raise InputError(f"{text!r} asks for more than the limit of {MOST} methods")
    *heads, tail = _RANGE.split(text)[::3]  # the text around the ranges
    return [
        "".join(f"{head}{value}" for head, value in zip(heads, values, strict=True)) + tail
        for values in itertools.product(*ranges)
    ]


def every_method() -> MethodRows:
    found: MethodRows = {}
    for name in sorted({method.name for method in installed(Method)}):
        try:
            found[name] = MethodRow(parse_spec(name))
        except PluginError as error:
            found[name] = error
    if not found:
        raise InputError("no method is installed")
    return found


def _add_built(found: dict[str, MethodRow], eos: EquationOfState, typed: set[str]) -> None:
    """Equations of one spec share a row, unless they are of one dimension."""
    spec = spec_of(eos)
    numbered = (f"{eos.spec} ({count})" for count in itertools.count(2))
    for label in itertools.chain([eos.spec], numbered):
        if label not in typed:
            row = found.setdefault(label, MethodRow(spec))
            if row.spec.method is spec.method and row.built.setdefault(eos.d, eos) is eos:
                return


def chosen(methods: Iterable[object]) -> MethodRows:
    """By label, in the order given. A spec's label is its text."""
    items: list[str | EquationOfState] = []
    for method in methods:
        if isinstance(method, str):
            items += expand(method.strip())
        elif isinstance(method, EquationOfState):
            items.append(method)
        else:
            raise InputError(
                "a method is given as text such as 'name:key=value', or as an equation from "
                f"hscore.build, not {method!r:.60}"
            )
    if len(items) > MOST:
        raise InputError(f"methods must hold from 1 to the limit of {MOST} entries")
    typed = {item for item in items if isinstance(item, str)}
    found: dict[str, MethodRow] = {}
    for item in items:
        if isinstance(item, str):
            found[item] = MethodRow(parse_spec(item))
        else:
            _add_built(found, item, typed)
    return dict(found)
