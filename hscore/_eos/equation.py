"""The equation of state that users hold."""

import math
import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from hscore._eos import expansion, sampling
from hscore._eos.arrays import as_points, in_blocks, like
from hscore._eos.error_bars import ErrorBars
from hscore._eos.sampling import DEFAULT_SAMPLES
from hscore._eos.thermodynamics import NEED_FREE_ENERGY, PROPERTIES, Thermodynamics
from hscore._errors import (
    CoefficientOverflowError,
    DomainWarning,
    HscoreWarning,
    unknown_name,
    whole_number,
)
from hscore._forms.base import Form, Singularity
from hscore._numerics.conventions import CONVENTIONS
from hscore._numerics.series import VirialSeries
from hscore._numerics.types import Array


class EquationOfState:
    """One method in one dimension, as `hscore.build` returns it.

    Properties take η as a scalar, an array or a DataArray. Outside 0 ≤ η < `domain_end` they
    are NaN, with one `DomainWarning` a call.
    """

    def __init__(
        self,
        form: Form,
        series: VirialSeries,
        builder: Callable[[VirialSeries], Form],
        *,
        spec: str,
        citation: str,
        close_packing: float,
        recipe: Callable[[], "EquationOfState"],
    ) -> None:
        self.form, self.series, self.d = form, series, series.d
        self.spec, self.citation = spec, citation
        self.matches = len(series) if form.matches is None else form.matches
        self.uses = max(len(series), self.matches) if form.uses is None else form.uses
        self.fitted, self.valid, self.own_error = form.fitted, form.valid, form.own_error
        self.parameters: Mapping[str, float] = {k: float(v) for k, v in form.parameters.items()}
        self._builder, self._recipe = builder, recipe
        self._thermodynamics = Thermodynamics(form, self.d, close_packing)
        self.domain_end = float(self._thermodynamics.end)
        self._bars: dict[tuple[int, int], ErrorBars] = {}

    def compressibility_factor(self, eta: Any) -> Any:
        """Z = P/(ρkT)."""
        if type(eta) is float and 0.0 <= eta < self.domain_end:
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

    def _property(self, name: str, eta: Any) -> Any:
        compute, end = getattr(self._thermodynamics, name), self.domain_end
        outside: list[Array] = []

        def masked(column: Array) -> Any:
            if column.min() >= 0 and column.max() < end:
                return compute(column)
            inside = (column >= 0) & (column < end)
            outside.append(column[~inside])
            return np.where(inside, compute(np.where(inside, column, 0.0)), np.nan)

        values = in_blocks(masked, as_points(eta, "η"))
        if name in NEED_FREE_ENERGY and not self._thermodynamics.is_ideal_at_zero:
            message = f"{self.spec} does not start from the ideal gas, so its {name} is NaN"
            warnings.warn(message, DomainWarning, stacklevel=3)
        elif outside:
            self._warn_outside("η", np.concatenate(outside), f"0 ≤ η < {end:.6g}", 4)
        return like(eta, values, PROPERTIES[name][0])

    def _warn_outside(self, name: str, values: Array, domain: str, level: int) -> None:
        others = f" and {len(values) - 1} more" if len(values) > 1 else ""
        message = (
            f"{name} = {values[0]:g}{others}: outside the domain of {self.spec} at d = {self.d}, "
            f"{domain}; the result is NaN"
        )
        warnings.warn(message, DomainWarning, stacklevel=level)

    def packing_fraction(self, pressure: Any) -> Any:
        """The η of a pressure Pσ^d/kT, on the branch that rises from η = 0."""
        points = as_points(pressure, "pressure")
        eta = in_blocks(self._thermodynamics.packing_fraction, points)
        if np.isnan(eta).any():
            domain = f"0 ≤ pressure ≤ {self._thermodynamics.highest_pressure.item():.6g}"
            self._warn_outside("pressure", points[np.isnan(eta)], domain, 3)
        return like(pressure, eta, "eta")

    @cached_property
    @np.errstate(all="ignore")
    def stable_end(self) -> float:
        """The η up to which the pressure rises; at most `domain_end`."""
        end = float(self._thermodynamics.branch_end.item())
        return self.domain_end if end > self.domain_end * (1 - 1e-9) else end

    @np.errstate(all="ignore")
    def virial_coefficients(self, count: int, convention: str = "b") -> Array:
        """b_1 to b_count, or the same as "reduced" B_n/B_2^(n-1) or "sigma" B_n/σ^(d(n-1))."""
        count = whole_number("the number of coefficients", count, 1, expansion.MAX_ORDER)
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
        count = whole_number("the number of coefficients", count, 1, expansion.MAX_ORDER)
        return expansion.log_coefficients(self.form, self.d, count)

    @cached_property
    def singularities(self) -> tuple[Singularity, ...]:
        """Nearest first. Of a formula that declares none, only the one that ends the domain."""
        points = self.form.singular_points()
        if points is None:
            ends_early = self.domain_end < self._thermodynamics.limit
            points = [Singularity(self.domain_end, "unknown")] if ends_early else []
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
        """Of the virial series, in η."""
        return float(expansion.radius_of_convergence(self.form, self.d))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a user should know before quoting a number."""
        notes = list(self.form.notes)
        if len(self.series) > 1 and not math.isclose(
            self.series[2], 2.0 ** (self.d - 1), rel_tol=1e-3
        ):
            notes.append(f"b_2 is {self.series[2]:g}, not 2^(d-1): is the convention right?")
        for point in self.singularities:
            eta = point.location
            if point.spurious and 0 <= eta.imag < eta.real < self._thermodynamics.limit:
                notes.append(f"pole-zero pair at η = {eta if eta.imag else eta.real:.4g}")
        return (*notes, *filter(None, [self._unknown_errors]))

    @cached_property
    def _unknown_errors(self) -> str:
        unknown = ", ".join(f"b_{n + 1}" for n in np.flatnonzero(np.isnan(self.series.std)))
        return unknown and f"no error is known for {unknown}, so the error bars are NaN"

    def _error_bars(self, samples: int, seed: int) -> ErrorBars:
        key = count, seed = sampling.checked(samples, seed)
        if key not in self._bars:
            if self._unknown_errors or not (self.own_error or self.series.std.any()):
                form, count = self.form, 1
            elif self.own_error:
                form = self.form.replicas(count, np.random.default_rng(seed))
            else:
                form = sampling.rebuild(self._builder, self.series, count, seed)
            self._bars = {key: ErrorBars(form, count, self.d, self._thermodynamics.limit)}
        return self._bars[key]

    def uncertainty(
        self,
        name: str,
        at: Any = None,
        *,
        samples: int = DEFAULT_SAMPLES,
        seed: int = 0,
        convention: str = "b",
        at_pressure: bool = False,
    ) -> Any:
        """One standard error of a property at `at`, by Monte Carlo over the coefficients.

        It holds the published errors of the coefficients, taken as independent, and not the
        method's own error, unless `own_error` is true. `name` may also be "virial_coefficients"
        (`at` is their number), "parameters", "radius_of_convergence", or "singularities" for the
        nearest one, whose real and imaginary parts each carry their own error. With
        `at_pressure`, `at` is a pressure, which is held fixed instead of η.
        """
        unknown = math.nan if self._unknown_errors else 1.0
        known = [*PROPERTIES, "packing_fraction", "virial_coefficients", "parameters"]
        known += ["radius_of_convergence", "singularities"]
        if name not in known:
            raise unknown_name("property", name, known)
        if self._unknown_errors:
            warnings.warn(self._unknown_errors, HscoreWarning, stacklevel=2)
        with np.errstate(all="ignore"):
            bars = self._error_bars(samples, seed)
            if name == "parameters":
                return {key: unknown * bars.of_parameter(key) for key in self.parameters}
            if name == "radius_of_convergence":
                return unknown * bars.of_radius()
            if name == "singularities":
                return unknown * bars.of_nearest_singularity()
            if name == "virial_coefficients":
                count = len(self.virial_coefficients(at, convention))
                return unknown * bars.of_coefficients(count, convention)
            points = as_points(at, "the point")
            sampling.check_work(points.size, samples)
            at_pressure = at_pressure or name == "packing_fraction"
            eta = self.packing_fraction(points) if at_pressure else points
            missing = np.isnan(eta if at_pressure else getattr(self, name)(eta))
            errors = np.where(
                missing, np.nan, unknown * bars.of_property(name, points, at_pressure)
            )
        return like(at, errors, f"{name}_std")

    @np.errstate(all="ignore")
    def failed_share(self, eta: Any, *, samples: int = DEFAULT_SAMPLES, seed: int = 0) -> Any:
        """The share of samples that could not be built, or whose domain ends before η."""
        share = self._error_bars(samples, seed).failed_share(as_points(eta, "η"))
        return like(eta, share * math.nan if self._unknown_errors else share, "failed_share")

    def __reduce__(self) -> tuple[Any, ...]:
        """A formula cannot be pickled, but the way to build it again can."""
        return self._recipe, ()

    def __repr__(self) -> str:
        basis = f"b_1..b_{len(self.series)} of {self.series.source!r}"
        lines = [
            f"<EquationOfState {self.spec}, d = {self.d}",
            f"from {basis if len(self.series) > 1 else 'a fixed formula'}"
            + (", fitted to simulation" if self.fitted else ""),
            f"domain 0 ≤ η < {self.domain_end:.6g}, "
            f"radius of convergence {self.radius_of_convergence:.4g}",
            ", ".join(f"{name} = {value:.7g}" for name, value in self.parameters.items()),
            *self.notes,
        ]
        return "\n  ".join(filter(None, lines)) + ">"
