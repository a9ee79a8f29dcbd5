"""From a method spec to an equation of state."""

import functools
import math
import pickle
from collections.abc import Callable, Mapping, Sequence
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
from hscore._fitting.constant import Constant
from hscore._fitting.fit import FitWarning, Model, check_domain, fit
from hscore._fitting.result import Fit
from hscore._forms.base import Form
from hscore._plugins import data, fit_data
from hscore._plugins.data import BEST, landmark, virial_series
from hscore._plugins.records import CoefficientSource, Method, Parameter, Simulation
from hscore._plugins.registry import Plugin, registry
from hscore._virial.conventions import dimension
from hscore._virial.series import VirialSeries


@attrs.frozen(slots=False)
class Spec:
    """A method with a value for each of its parameters, and for the constants that are `held`.

    It is fitted to the `simulations`, which are the installed ones if None, and to the
    coefficients up to `fitted_orders`.
    """

    plugin: Plugin
    method: Method
    values: Mapping[str, Any]
    held: Mapping[str, float] = attrs.field(factory=dict)
    simulations: Sequence[Simulation] | None = None
    fitted_orders: int = 0

    def text(self, *, defaults: bool = False) -> str:
        """The spec as it is typed, with or without the values that are defaults."""
        pairs = [
            f"{p.name}={self.values[p.name]}"
            for p in self.method.parameters
            if self.values[p.name] != (None if defaults else p.default)
        ]
        pairs += [f"{name}={value}" for name, value in self.held.items()]
        return f"{self.method.name}:{','.join(pairs)}".removesuffix(":")

    def _at_values(self, declared: Any) -> Any:
        return declared(**self.values) if callable(declared) else declared

    @property
    def terms(self) -> int | None:
        terms: int | None = self._at_values(self.method.terms)
        return terms

    @property
    def takes_simulations(self) -> bool:
        return bool(self._at_values(self.method.takes_simulations))

    @functools.cached_property
    def declared(self) -> list[Constant]:
        """All the constants, held or not."""
        try:
            declared = list(self._at_values(self.method.constants))
            names = [*self.values, *(constant.name for constant in declared)]
            if twice := [one.name for one in declared if names.count(one.name) > 1]:
                raise InputError(f"the name {twice[0]} is used twice")
        except Exception as error:
            culprit = f"the constants of {self.method.name} of plugin {self.plugin}"
            raise PluginError(f"{culprit} are wrong: {describe(error)}") from error
        return declared

    @property
    def constants(self) -> list[Constant]:
        """Those that are left to fit."""
        return [constant for constant in self.declared if constant.name not in self.held]

    @property
    def can_be_fitted(self) -> bool:
        return bool(self.constants) or self.takes_simulations

    def with_simulations(self, sets: Sequence[Simulation]) -> "Spec":
        """With its constants fitted to those of its phase. A fit of its own stays as it is."""
        is_wanted = self.constants and all(one.phase == self.method.phase for one in sets)
        return attrs.evolve(self, simulations=sets) if is_wanted else self

    def check_dimension(self, d: int) -> None:
        if self.method.dimensions is not None and d not in self.method.dimensions:
            supported = ", ".join(map(str, self.method.dimensions))
            raise UnsupportedError(f"{self.method.name} is for d = {supported}, not d = {d}")

    def form(self, series: VirialSeries, /, **fitted: Any) -> Form:
        # In their declared order, for a builder that takes them as **constants.
        constants = {one.name: {**self.held, **fitted}[one.name] for one in self.declared}
        sets = {"simulations": self.simulations} if self.takes_simulations else {}
        form = self.method.build(series, **self.values, **constants, **sets)
        if not isinstance(form, Form):
            raise TypeError(f"it returned {form!r:.60}, not an hscore.Rational or another Form")
        return form

    def _with_data(self, series: VirialSeries) -> "Spec":
        """With its simulations spelt out, so that a refit or another process has the same."""
        if not self.can_be_fitted:
            return self
        sets, phase = self.simulations, self.method.phase
        if sets is None:
            sets = [] if phase == "glass" else data.simulations(series, phase)
        return attrs.evolve(self, simulations=fit_data.stable(sets) if self.constants else sets)

    def _fit(self, given: VirialSeries, known: VirialSeries, limit: float) -> Fit:
        if not (self.simulations or self.fitted_orders):
            raise UnsupportedError(
                "there are no simulations to fit its constants to; bring your own, or fit them "
                "to the coefficients"
            )
        # The search takes an error for a bad step, so a faulty builder must show itself first.
        first = self.form(given, **{one.name: one.start for one in self.constants})
        check_form(first, given.d, limit)
        return fit(
            Model(self.form, given, self.constants),
            fit_data.points(self.simulations or ()),
            known.first(min(self.fitted_orders, len(known))) if self.fitted_orders else None,
        )

    def _equation(self, series: VirialSeries) -> EquationOfState:
        given = series if self.terms is None else series.first(max(self.terms, 1))
        limit = landmark(series, "close_packing") or 1.0
        found = self._fit(given, series, limit) if self.constants else None
        form = self.form(given, **found.constants if found else {})
        check_form(form, series.d, limit)
        eos = EquationOfState(
            form,
            given,
            self.form,
            spec=self.text(),
            citation=self.method.citation,
            close_packing=limit,
            recipe=_Recipe(self, series),
            phase=self.method.phase,
            fit=found,
            held=self.held,
        )
        check_agreement(eos, f"plugin {self.plugin}")
        if found:
            check_domain(found, eos.domain_start, eos.domain_end)
        return eos

    @np.errstate(all="ignore")
    def build(self, series: VirialSeries) -> EquationOfState:
        """The equation of state, tried once so that a faulty builder is named here."""
        self.check_dimension(series.d)
        try:
            return self._with_data(series)._equation(series)
        except (HscoreError, FitWarning) as error:  # a warning may be set to raise
            error.args = (f"{self.text()} at d = {series.d}: {error}",)
            raise
        except Exception as error:
            raise PluginError(
                f"{self.text()} of plugin {self.plugin} failed at d = {series.d}: {describe(error)}"
            ) from error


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


def refitter(eos: EquationOfState) -> Callable[[float, float], EquationOfState] | None:
    """Fits the equation again without the simulations between two η; None if it has seen none."""
    assert isinstance(eos._recipe, _Recipe)
    spec, series = eos._recipe.spec, eos._recipe.series
    if not (sets := spec.simulations):
        return None

    def refit_without(low: float, high: float) -> EquationOfState:
        if not fit_data.within(sets, low, high):
            return eos
        return attrs.evolve(spec, simulations=fit_data.without(sets, low, high)).build(series)

    return refit_without


def find_method(text: str) -> tuple[Plugin, Method]:
    """The method that a spec names."""
    if not isinstance(text, str):
        raise InputError(f"a method is given as text such as 'name:key=value', not {text!r}")
    return registry().find(Method, text.partition(":")[0].strip())


def _held_value(constant: Constant, given: Any) -> float:
    like = Parameter(constant.name, 0.0, minimum=constant.minimum, maximum=constant.maximum)
    if not math.isfinite(value := like.parse(given)):
        raise InputError(f"{constant.name} must be finite, not {given!r}")
    return float(value)


def parse_spec(text: str, overrides: Mapping[str, Any] | None = None) -> Spec:
    """Resolve "name" or "name:key=value,key=value"."""
    plugin, method = find_method(text)
    given = dict(overrides or {})
    for option in filter(str.strip, text.partition(":")[2].split(",")):
        key, equals, value = (part.strip() for part in option.partition("="))
        if not equals:
            raise InputError(f"{option!r} in {text!r} must be written as key=value")
        if key in given:
            raise InputError(f"{key} is given twice for {method.name}")
        given[key] = value
    known = {parameter.name: parameter for parameter in method.parameters}
    values = {key: p.parse(given[key]) if key in given else p.default for key, p in known.items()}
    constants = {one.name: one for one in Spec(plugin, method, values).constants}
    for key in given.keys() - known.keys() - constants.keys():
        raise unknown_name(f"parameter of {method.name}", key, [*known, *constants])
    held = {key: _held_value(one, given[key]) for key, one in constants.items() if key in given}
    return Spec(plugin, method, values, held)


@functools.cache
def ideal_gas(d: int) -> VirialSeries:
    """All that a fixed formula is given."""
    return VirialSeries(d, [1], source="exact")


def chosen_series(
    spec: Spec, d: int | None, source: str | None, series: VirialSeries | None
) -> VirialSeries:
    """The user's own series, or what the spec needs of a source."""
    if series is not None:
        if not isinstance(series, VirialSeries):
            raise InputError(f"series must be an hscore.VirialSeries, not {series!r:.60}")
        if source is not None:
            raise InputError("give either series or source, not both")
        if d is not None and dimension(d) != series.d:
            raise InputError(f"d = {d} was asked for, but the series has d = {series.d}")
        return series
    if d is None:
        raise InputError(f"give the dimension, as in build({spec.text()!r}, d=3), or a series")
    d = dimension(d)
    spec.check_dimension(d)
    if spec.method.terms == 0 and not spec.fitted_orders:
        if source not in (None, BEST):
            registry().find(CoefficientSource, source, also=(BEST,))
        return ideal_gas(d)
    return virial_series(d, BEST if source is None else source)


def build(
    spec: str, d: int | None, *, source: str | None = None, series: VirialSeries | None = None
) -> EquationOfState:
    """The equation of a spec. Any constants are fitted to the installed simulations."""
    parsed = parse_spec(spec)
    return parsed.build(chosen_series(parsed, d, source, series))


def as_equation(given: str | EquationOfState, d: int | None) -> EquationOfState:
    """The equation of a spec, or one that is already built, for a use that assumes spheres."""
    if not isinstance(given, EquationOfState):
        if d is None:
            raise InputError(f"give the dimension of {given!r:.60}, as in d=3")
        return build(given, d)
    if d is not None and dimension(d) != given.d:
        raise InputError(f"{given.spec} was built for d = {given.d}, not d = {d}")
    if given.series.eta_max:
        raise UnsupportedError(
            f"this needs an equation of hard spheres, but {given.spec} is built on a series of "
            f"another model: it states its own range, up to η = {given.series.eta_max:g}"
        )
    return given
