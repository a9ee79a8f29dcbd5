"""The equation of state that users hold."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

import attrs
import numpy as np

from hscore._eos import derivatives, expansion, sampling
from hscore._eos.arrays import BLOCK, elementwise, in_blocks
from hscore._eos.error_bars import ErrorBars, Query
from hscore._eos.inverse import RisingBranch
from hscore._eos.propagation import LinearErrorBars, nudged
from hscore._eos.sampling import DEFAULT_SAMPLES
from hscore._eos.thermodynamics import NEED_FREE_ENERGY, PROPERTIES, Thermodynamics
from hscore._errors import (
    CoefficientOverflowError,
    DomainWarning,
    InputError,
    unknown_name,
    warn,
    warn_outside,
    whole_number,
)
from hscore._fitting.fit import Builder
from hscore._fitting.result import Fit
from hscore._forms.base import Form, Singularity
from hscore._forms.rational import Rational
from hscore._numerics.types import Array
from hscore._virial.conventions import CONVENTIONS
from hscore._virial.series import VirialSeries

# Each function of η, with its name in tables.
_LABELS = {name: label for name, (label, _) in PROPERTIES.items()} | {
    "chemical_potential": "chemical_potential"
}
# Samples that are enough for a radius which must be estimated from hundreds of coefficients.
_RADIUS_SAMPLES = 100


class EquationOfState:
    """One method in one dimension, as `hscore.build` returns it.

    Properties take η as a scalar, an array or a labelled array. Outside the domain, from
    `domain_start` up to `domain_end`, they are NaN, with one `DomainWarning` a call.
    """

    def __init__(
        self,
        form: Form,
        series: VirialSeries,
        builder: Builder,
        *,
        spec: str,
        citation: str,
        close_packing: float,
        recipe: Callable[[], "EquationOfState"],
        phase: str = "fluid",
        fit: Fit | None = None,
        held: Mapping[str, float] | None = None,
    ) -> None:
        self.form, self.series, self.d = form, series, series.d
        self.spec, self.citation, self.phase = spec, citation, phase
        given = 0 if form.anchor else len(series)
        self.matches = given if form.matches is None else form.matches
        self.uses = max(len(series), self.matches) if form.uses is None else form.uses
        self.fitted, self.valid, self.own_error = form.fitted, form.valid, form.own_error
        self.fit = fit
        if fit:
            self.uses = int(fit.orders.max(initial=self.uses))
            self.fitted, self.own_error = self.fitted or bool(fit.eta.size), False
        if fit and fit.eta.size:  # its data vouch for it, and at low density so does the ideal gas
            self._vouch_for(fit.eta.min() if form.anchor else 0, fit.eta.max())
        if series.eta_max:
            self._vouch_for(0, series.eta_max)
        parameters = {**form.parameters, **(held or {}), **(fit.constants if fit else {})}
        self.parameters: Mapping[str, float] = {k: float(v) for k, v in parameters.items()}
        self._held = held or {}
        self._builder, self._recipe = builder, recipe
        self._thermodynamics = Thermodynamics(form, self.d, close_packing)
        self._rising = RisingBranch(self._thermodynamics)
        self.domain_start = float(self._thermodynamics.start)
        self.domain_end = float(self._thermodynamics.end)
        self._bars: dict[tuple[int, int], ErrorBars] = {}

    def _vouch_for(self, low: float, high: float) -> None:
        self.valid = float(max(self.valid[0], low)), float(min(self.valid[1], high))

    def compressibility_factor(self, eta: Any) -> Any:
        """Z = P/(ρkT)."""
        if type(eta) is float and self.domain_start < eta < self.domain_end:
            z = self.form.scalar_z(eta)
            if z is not None:
                return z
        return self._property("compressibility_factor", eta)

    def pressure(self, eta: Any) -> Any:
        """Pσ^d/kT."""
        return self._property("pressure", eta)

    def excess_free_energy(self, eta: Any) -> Any:
        """Excess Helmholtz free energy per particle, in kT."""
        return self._property("excess_free_energy", eta)

    def excess_chemical_potential(self, eta: Any) -> Any:
        """Excess chemical potential, in kT."""
        return self._property("excess_chemical_potential", eta)

    def activity_coefficient(self, eta: Any) -> Any:
        """exp(excess chemical potential)."""
        return self._property("activity_coefficient", eta)

    def isothermal_compressibility(self, eta: Any) -> Any:
        """Compressibility relative to the ideal gas: S(0)."""
        return self._property("isothermal_compressibility", eta)

    def contact_value(self, eta: Any) -> Any:
        """g(σ+)."""
        return self._property("contact_value", eta)

    def chemical_potential(self, eta: Any) -> Any:
        """ln(ρσ^d) plus the excess chemical potential, in kT."""
        return self._property("chemical_potential", eta)

    def derivative(self, name: str, eta: Any, order: int = 1) -> Any:
        """The derivative in η of the property of this name, such as "pressure"."""
        if name not in _LABELS:
            raise unknown_name("property", name, _LABELS)
        return self._property(name, eta, _checked_order(order))

    def _property(self, name: str, eta: Any, order: int = 0) -> Any:
        label = f"{_LABELS[name]}_derivative_{order}" if order else _LABELS[name]
        return elementwise(partial(self._values, name, order), eta, "η", label)

    def _values(self, name: str, order: int, points: Array) -> Array:
        state = self._thermodynamics
        compute = partial(derivatives.derivative, state, name, order)
        outside: list[Array] = []

        def masked(column: Array) -> Any:
            if column.min() > self.domain_start and column.max() < self.domain_end:
                return compute(column)
            inside = state.contains(column)
            outside.extend([] if inside.all() else [column[~inside]])
            return np.where(inside, compute(np.where(inside, column, state.origin)), np.nan)

        values = in_blocks(masked, points, BLOCK // (1 + order))
        if name in NEED_FREE_ENERGY and not state.has_free_energy:
            self._warn_no_free_energy(name)
            return np.full_like(values, np.nan)
        if outside:
            self._warn_outside("η", np.concatenate(outside), self._domain)
        elif not isinstance(self.form, Rational) and np.isnan(values).any():
            what = f"derivative {order} of the {name}" if order else f"the {name}"
            where = f"η = {points[np.isnan(values)][0]:g}"
            warn(f"{what} of {self.spec} cannot be found reliably at {where}; the result is NaN")
        return values

    @property
    def _domain(self) -> str:
        start = f"{self.domain_start:.6g} <" if self.form.anchor else "0 ≤"
        return f"{start} η < {self.domain_end:.6g}"

    def _warn_no_free_energy(self, name: str) -> None:
        message = f"{self.spec} does not start from the ideal gas, so its {name} is NaN"
        warn(message, DomainWarning)

    def _warn_outside(self, name: str, values: Array, domain: str) -> None:
        warn_outside(name, values, f"{self.spec} at d = {self.d}", domain)

    def packing_fraction(self, pressure: Any = None, *, chemical_potential: Any = None) -> Any:
        """The η of a pressure Pσ^d/kT or of a chemical potential, where the pressure rises.

        That is the stretch from `stable_start` to `stable_end`.
        """
        if (pressure is None) == (chemical_potential is None):
            raise InputError("give either a pressure or a chemical_potential")
        name = "pressure" if chemical_potential is None else "chemical_potential"
        values = pressure if chemical_potential is None else chemical_potential
        return elementwise(partial(self._inverse, name), values, name, "eta")

    @np.errstate(all="ignore")
    def _inverse(self, name: str, points: Array) -> Array:
        eta = in_blocks(partial(self._rising.packing_fraction, name), points)
        if name in NEED_FREE_ENERGY and not self._thermodynamics.has_free_energy:
            self._warn_no_free_energy(name)
        elif np.isnan(eta).any():
            least, greatest = (limit.item() for limit in self._rising.limits(name))
            missed = points[np.isnan(eta)]
            gap = ", where no η gives this value" if least < missed[0] < greatest else ""
            self._warn_outside(name, missed, f"{least:.6g} ≤ {name} ≤ {greatest:.6g}{gap}")
        return eta

    @cached_property
    @np.errstate(all="ignore")
    def stable_start(self) -> float:
        """The η from which the pressure rises to the anchor; 0 if there is no anchor."""
        start = float(self._rising.low.item())
        return self.domain_start if start < self.domain_start + 1e-9 else start

    @cached_property
    @np.errstate(all="ignore")
    def stable_end(self) -> float:
        """The η up to which the pressure rises; at most `domain_end`."""
        end = float(self._rising.high.item())
        return self.domain_end if end > self.domain_end * (1 - 1e-9) else end

    def _checked_count(self, asked: int) -> int:
        count = whole_number("the number of coefficients", asked, 1, expansion.MAX_ORDER)
        reliable = expansion.reliable_orders(self.form, self.d, count)
        if reliable < count:
            warn(f"rounding error spoils the series of {self.spec} from b_{reliable + 1} on")
        return count

    @np.errstate(all="ignore")
    def virial_coefficients(self, count: int, convention: str = "b") -> Array:
        """b_1 to b_count, or the same as "reduced" B_n/B_2^(n-1) or "sigma" B_n/σ^(d(n-1))."""
        count = self._checked_count(count)
        values = expansion.coefficients(self.form, self.d, count, convention)
        if np.isinf(values).any():
            raise CoefficientOverflowError(
                f"{CONVENTIONS[convention]} of {self.spec} at d = {self.d} overflows a double "
                f"from n = {np.argmax(np.isinf(values)) + 1}; ask for B_n/B_2^(n-1) with "
                'convention="reduced", or use log_virial_coefficients'
            )
        return values

    @np.errstate(all="ignore")
    def log_virial_coefficients(self, count: int) -> tuple[Array, Array]:
        """sgn(b_n) and ln|b_n| for n = 1 to count, which never overflow."""
        count = self._checked_count(count)
        return expansion.log_coefficients(self.form, self.d, count)

    @cached_property
    def singularities(self) -> tuple[Singularity, ...]:
        """Nearest first. Of a formula that declares none, only those that bound the domain."""
        points = self.form.singular_points()
        if points is None:
            ends = (self.domain_start, self.domain_end)
            points = [Singularity(x, "unknown") for x in ends if 0 < x < self._thermodynamics.limit]
        plain = [
            attrs.evolve(
                point,
                location=complex(point.location),
                residue=(complex if np.imag(point.location) else np.real)(complex(point.residue)),
                exponent=float(np.real(point.exponent)),
            )
            for point in points
            if np.isfinite(point.location)
        ]
        return tuple(sorted(plain, key=lambda p: (np.float32(abs(p.location)), -p.location.imag)))

    @cached_property
    @np.errstate(all="ignore")
    def radius_of_convergence(self) -> float:
        """Of the virial series, in η; NaN if it is unknown, or there is no series."""
        return float(expansion.radius_of_convergence(self.form, self.d))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a user should know before quoting a number."""
        notes = [*self.form.notes, *(self.fit.notes if self.fit else ())]
        is_of_spheres = len(self.series) > 1 and not self.series.eta_max
        if is_of_spheres and not math.isclose(self.series[2], 2.0 ** (self.d - 1), rel_tol=1e-3):
            notes.append(f"b_2 is {self.series[2]:g}, not 2^(d-1): is the convention right?")
        for point in self.singularities:
            eta = point.location
            if point.spurious and 0 <= eta.imag < eta.real < self._thermodynamics.limit:
                notes.append(f"pole-zero pair at η = {eta if eta.imag else eta.real:.4g}")
        first_kink = min(self._thermodynamics.kinks, default=math.inf)
        if first_kink < 2.0**-self.d / 8 and not self.form.anchor:
            notes.append(f"the virial series is that of the branch below η = {first_kink:.4g}")
        if self.form.anchor and math.isnan(self.form.anchor.std):
            notes.append("no error is known for the anchor, so those of free energies are NaN")
        return (*notes, *filter(None, [self._unknown_errors]))

    @cached_property
    def _unknown_errors(self) -> str:
        unknown = ", ".join(f"b_{n + 1}" for n in np.flatnonzero(np.isnan(self.series.std)))
        return unknown and f"no error is known for {unknown}, so the error bars are NaN"

    @np.errstate(all="ignore")
    def _error_bars(self, samples: int, seed: int) -> ErrorBars:
        key = sampling.checked(samples, seed)
        bars = self._bars.get(key)
        if bars is None:
            bars = self._drawn(*key)
            # The last two are kept, since a radius may take fewer samples than all else.
            self._bars = dict([*self._bars.items()][-1:]) | {key: bars}
        return bars

    def _drawn(self, samples: int, seed: int) -> ErrorBars:
        setting = self.d, self._thermodynamics.origin, self._thermodynamics.limit
        if self._unknown_errors:
            return ErrorBars([], *setting)
        if self.fit:
            forms = list(nudged(self._builder, self.series, self.fit))
            return LinearErrorBars(forms, *setting, samples, seed)
        batches = sampling.draw(self.form, self._builder, self.series, samples, seed)
        return ErrorBars(batches, *setting)

    def uncertainty(
        self,
        name: str,
        at: Any = None,
        *,
        samples: int = DEFAULT_SAMPLES,
        seed: int = 0,
        convention: str = "b",
        at_pressure: bool = False,
        at_chemical_potential: bool = False,
        order: int = 0,
    ) -> Any:
        """One standard error of a property at `at`, by Monte Carlo over the coefficients.

        It holds the published errors of the coefficients, taken as independent, and those of
        fitted constants and of an anchor. It holds the method's own error only if `own_error` is
        true.

        With `at_pressure` or `at_chemical_potential`, `at` is that quantity, which is held fixed
        instead of η. With an `order`, the error is that of the derivative. `name` may also be
        "packing_fraction", "virial_coefficients" (`at` is their number), "parameters",
        "radius_of_convergence", or "singularities" for the nearest one, whose real and imaginary
        parts each carry their own error.
        """
        samples, seed = sampling.checked(samples, seed)
        others: dict[str, Callable[[int, int], Any]] = {
            "virial_coefficients": partial(self._coefficient_errors, at, convention),
            "parameters": self._parameter_errors,
            "radius_of_convergence": self._radius_error,
            "singularities": self._singularity_error,
        }
        known = [*_LABELS, "packing_fraction", *others]
        if name not in known:
            raise unknown_name("property", name, known)
        if order and name not in _LABELS:
            raise InputError(f"{name} has no derivative in η, so it takes no order")
        if self._unknown_errors:
            warn(self._unknown_errors)
        if name in others:
            with np.errstate(all="ignore"):
                return others[name](samples, seed)
        fixed = _fixed(name, at_pressure, at_chemical_potential)
        query = Query(name, fixed, _checked_order(order))
        errors = partial(self._property_errors, query, samples, seed)
        return elementwise(errors, at, "the point", f"{name}_std")

    def _property_errors(self, query: Query, samples: int, seed: int, at: Array) -> Array:
        sampling.check_work(at.size, samples)
        eta = at if query.fixed == "eta" else self._inverse(query.fixed, at)
        central = self._values(query.name, query.order, at) if query.fixed == "eta" else eta
        errors, exists = np.full(at.shape, np.nan), ~np.isnan(central)
        bars = self._error_bars(samples, seed)
        errors[exists] = bars.of_property(query, at[exists], eta[exists])
        return errors

    def _coefficient_errors(self, count: int, convention: str, samples: int, seed: int) -> Array:
        count = len(self.virial_coefficients(count, convention))
        sampling.check_work(count * count // 8, samples)
        return self._error_bars(samples, seed).of_coefficients(count, convention)

    def _parameter_errors(self, samples: int, seed: int) -> dict[str, float]:
        bars = self._error_bars(samples, seed)
        exact = dict.fromkeys(self._held, 0.0)
        if self.fit:
            exact |= zip(self.fit.names, self.fit.std.tolist(), strict=True)
        return {k: exact[k] if k in exact else bars.of_parameter(k) for k in self.parameters}

    def _radius_error(self, samples: int, seed: int) -> float:
        if math.isnan(self.radius_of_convergence):
            return math.nan
        if self.form.singular_points() is None and not self.own_error:
            samples = min(samples, _RADIUS_SAMPLES)
        from_inputs = self._error_bars(samples, seed).of_radius()
        return math.hypot(from_inputs, expansion.radius_error(self.form, self.d))

    def _singularity_error(self, samples: int, seed: int) -> complex:
        return self._error_bars(samples, seed).of_nearest_singularity()

    def failed_share(self, eta: Any, *, samples: int = DEFAULT_SAMPLES, seed: int = 0) -> Any:
        """The share of samples that could not be built, or whose domain does not hold η."""
        samples, seed = sampling.checked(samples, seed)

        def share(points: Array) -> Array:
            sampling.check_work(points.size, samples)
            return self._error_bars(samples, seed).failed_share(points)

        return elementwise(share, eta, "η", "failed_share")

    def __reduce__(self) -> tuple[Any, ...]:
        """What is pickled is the way to build the equation again, with no registry."""
        return self._recipe, ()

    def __deepcopy__(self, memo: object = None) -> "EquationOfState":
        twin = object.__new__(type(self))
        twin.__dict__ = self.__dict__ | {"parameters": dict(self.parameters)}
        return twin

    __copy__ = __deepcopy__

    def _repr_latex_(self) -> str | None:
        """For a notebook, which shows the plain text if this is None."""
        from hscore._export.paper import for_notebook

        return for_notebook(self)

    def __repr__(self) -> str:
        basis = f"b_1..b_{len(self.series)} of {self.series.source!r}"
        radius, anchor = self.radius_of_convergence, self.form.anchor
        extent = f"radius of convergence {'unknown' if math.isnan(radius) else f'{radius:.4g}'}"
        if anchor:
            extent = f"a {self.phase} anchored at η = {anchor.eta:.6g}"
        lines = [
            f"<EquationOfState {self.spec}, d = {self.d}",
            f"from {basis if len(self.series) > 1 else 'a fixed formula'}"
            + (", fitted to simulation" if self.fitted else ""),
            f"domain {self._domain}, {extent}",
            ", ".join(f"{name} = {value:.7g}" for name, value in self.parameters.items()),
            *self.notes,
        ]
        return "\n  ".join(filter(None, lines)) + ">"


def _checked_order(order: object) -> int:
    return whole_number("the order of a derivative", order, 0, derivatives.MAX_ORDER)


def _fixed(name: str, at_pressure: bool, at_chemical_potential: bool) -> str:
    """What an error bar holds fixed."""
    if at_pressure and at_chemical_potential:
        raise InputError("give either at_pressure or at_chemical_potential, not both")
    if at_chemical_potential:
        return "chemical_potential"
    return "pressure" if at_pressure or name == "packing_fraction" else "eta"
