"""From a method spec to an equation of state."""

import functools
import pickle
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from hscore._eos.agreement import check_agreement, check_form
from hscore._eos.equation import EquationOfState
from hscore._errors import (
    HscoreError,
    InputError,
    PluginError,
    UnsupportedError,
    describe,
    unknown_name,
)
from hscore._forms.base import Form
from hscore._plugins.data import BEST, landmark, virial_series
from hscore._plugins.records import CoefficientSource, Method
from hscore._plugins.registry import Plugin, registry
from hscore._virial.conventions import dimension
from hscore._virial.series import VirialSeries


@attrs.frozen
class Spec:
    """A method with a value for each of its parameters."""

    plugin: Plugin
    method: Method
    values: Mapping[str, Any]

    def text(self, *, defaults: bool = False) -> str:
        """The spec as it is typed, with or without the values that are defaults."""
        pairs = [
            f"{p.name}={self.values[p.name]}"
            for p in self.method.parameters
            if self.values[p.name] != (None if defaults else p.default)
        ]
        return f"{self.method.name}:{','.join(pairs)}".removesuffix(":")

    @property
    def terms(self) -> int | None:
        terms = self.method.terms
        return terms(**self.values) if callable(terms) else terms

    def check_dimension(self, d: int) -> None:
        if self.method.dimensions is not None and d not in self.method.dimensions:
            supported = ", ".join(map(str, self.method.dimensions))
            raise UnsupportedError(f"{self.method.name} is for d = {supported}, not d = {d}")

    def form(self, series: VirialSeries) -> Form:
        form = self.method.build(series, **self.values)
        if not isinstance(form, Form):
            raise TypeError(f"it returned {form!r:.60}, not an hscore.Rational or another Form")
        return form

    @np.errstate(all="ignore")
    def build(self, series: VirialSeries) -> EquationOfState:
        """The equation of state, tried once so that a faulty builder is named here."""
        self.check_dimension(series.d)
        try:
            given = series if self.terms is None else series.first(max(self.terms, 1))
            form = self.form(given)
            limit = landmark(series.d, "close_packing") or 1.0
            check_form(form, series.d, limit)
            eos = EquationOfState(
                form,
                given,
                self.form,
                spec=self.text(),
                citation=self.method.citation,
                close_packing=limit,
                recipe=_Recipe(self, given),
                phase=self.method.phase,
            )
            check_agreement(eos, f"plugin {self.plugin}")
        except HscoreError as error:
            error.args = (f"{self.text()} at d = {series.d}: {error}",)
            raise
        except Exception as error:
            raise PluginError(
                f"{self.text()} of plugin {self.plugin} failed at d = {series.d}: {describe(error)}"
            ) from error
        return eos


@attrs.frozen
class _Recipe:
    """Builds an equation again in another process, where its method may not be registered."""

    spec: Spec
    series: VirialSeries

    def __call__(self) -> EquationOfState:
        return self.spec.build(self.series)

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # which takes lambdas and a script's own functions by value

        return pickle.loads, (cloudpickle.dumps(functools.partial(self.spec.build, self.series)),)


def spec_of(eos: EquationOfState) -> Spec:
    """What an equation of state was built from, whatever is registered by that name now."""
    assert isinstance(eos._recipe, _Recipe)
    return eos._recipe.spec


def parse_spec(text: str, overrides: Mapping[str, Any] | None = None) -> Spec:
    """Resolve "name" or "name:key=value,key=value"."""
    if not isinstance(text, str):
        raise InputError(f"a method is given as text such as 'name:key=value', not {text!r}")
    name, _, options = text.partition(":")
    plugin, method = registry().find(Method, name.strip())
    given = dict(overrides or {})
    for option in filter(str.strip, options.split(",")):
        key, equals, value = (part.strip() for part in option.partition("="))
        if not equals:
            raise InputError(f"{option!r} in {text!r} must be written as key=value")
        if key in given:
            raise InputError(f"{key} is given twice for {method.name}")
        given[key] = value
    known = {parameter.name: parameter for parameter in method.parameters}
    for key in given.keys() - known.keys():
        raise unknown_name(f"parameter of {method.name}", key, known)
    values = {key: p.parse(given[key]) if key in given else p.default for key, p in known.items()}
    return Spec(plugin, method, values)


@functools.cache
def ideal_gas(d: int) -> VirialSeries:
    """All that a fixed formula is given."""
    return VirialSeries(d, [1], source="exact")


def build(
    spec: str,
    /,
    d: int | None = None,
    *,
    source: str | None = None,
    series: VirialSeries | None = None,
    **parameters: Any,
) -> EquationOfState:
    """The equation of state of a method, such as "name" or "name:key=value".

    Give the dimension `d`, with a named `source` if not "best", or give your own `series`.
    """
    parsed = parse_spec(spec, parameters)
    if series is not None:
        if not isinstance(series, VirialSeries):
            raise InputError(f"series must be an hscore.VirialSeries, not {series!r:.60}")
        if source is not None:
            raise InputError("give either series or source, not both")
        if d is not None and dimension(d) != series.d:
            raise InputError(f"d = {d} was asked for, but the series has d = {series.d}")
        return parsed.build(series)
    if d is None:
        raise InputError(f"give the dimension, as in build({spec!r}, d=3), or a series")
    d = dimension(d)
    parsed.check_dimension(d)
    if parsed.method.terms == 0:
        if source not in (None, BEST):
            registry().find(CoefficientSource, source, also=(BEST,))
        return parsed.build(ideal_gas(d))
    return parsed.build(virial_series(d, BEST if source is None else source))


def as_equation(given: str | EquationOfState, d: int | None) -> EquationOfState:
    """The equation of a spec, or one that is already built."""
    if not isinstance(given, EquationOfState):
        if d is None:
            raise InputError(f"give the dimension of {given!r:.60}, as in d=3")
        return build(given, d)
    if d is not None and dimension(d) != given.d:
        raise InputError(f"{given.spec} was built for d = {given.d}, not d = {d}")
    return given
