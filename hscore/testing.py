"""The conformance checks that every bundled method passes, for plugin authors' own tests."""

import warnings
from typing import Any

import numpy as np

import hscore
from hscore._eos.thermodynamics import NEED_FREE_ENERGY, PROPERTIES

__all__ = ["check_diagnostic", "check_method", "check_source"]


def _require(condition: Any, subject: object, claim: str) -> None:
    if not np.all(condition):
        raise AssertionError(f"{subject}: {claim}")


def _check_coefficients(eos: hscore.EquationOfState, known: hscore.VirialSeries, name: str) -> None:
    count = min(eos.matches, len(known))
    if count:
        # A solve loses digits on the scale of the largest B_n/B_2^(n-1), which is 1.
        miss = abs(eos.virial_coefficients(count, "reduced") - known.reduced[:count])
        wrong = miss > 1e-9 * abs(known.reduced[:count]) + 1e-12
        _require(
            ~wrong, name, f"says it matches {count} coefficients, but misses b_{wrong.argmax() + 1}"
        )
    eta = min(eos.radius_of_convergence, eos.domain_end, 2.0**-eos.d) / 4
    summed = np.polynomial.polynomial.polyval(
        eta * 2.0 ** (eos.d - 1), eos.virial_coefficients(40, "reduced")
    )
    claim = "its series does not sum to its Z: is the radius of convergence overstated?"
    _require(np.isclose(summed, eos.compressibility_factor(eta), rtol=1e-9), name, claim)


def _check_thermodynamics(eos: hscore.EquationOfState, name: str) -> None:
    top = 0.8 * min(eos.stable_end, hscore.fluid_range(eos.d))
    eta = top * np.array([[0, 1e-9, 0.1], [0.4, 0.7, 1]])
    pressure = 0.99 * eos.pressure(eta)
    is_fluid = abs(eos.compressibility_factor(0.0) - 1) < 1e-9
    for method in PROPERTIES:
        if is_fluid or method not in (*NEED_FREE_ENERGY, "contact_value"):
            values = getattr(eos, method)(eta)
            _require(
                values.shape == eta.shape and np.isfinite(values), name, f"{method} is not finite"
            )
    _require(
        np.isclose(eos.pressure(eos.packing_fraction(pressure)), pressure, rtol=1e-9, atol=0),
        name,
        "the inverse fails",
    )
    # Central differences at this step are good to about 1e-9.
    x, sides = 0.6 * top, 0.6 * top * np.array([1 - 1e-5, 1 + 1e-5])
    slope = np.diff(sides * eos.compressibility_factor(sides)) / np.diff(sides)
    _require(
        abs(slope - 1 / eos.isothermal_compressibility(x)) < 1e-6 * (abs(slope) + 1),
        name,
        "its slope is not that of its Z",
    )
    if is_fluid:
        slope = np.diff(eos.excess_free_energy(sides)) / np.diff(sides)
        _require(
            np.isclose(1 + x * slope, eos.compressibility_factor(x), rtol=1e-6),
            name,
            "its free energy is not that of its Z",
        )
    if not np.isnan(eos.series.std).any():
        _require(
            eos.uncertainty("compressibility_factor", x, samples=50) >= 0,
            name,
            "most of its samples fail",
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hscore.DomainWarning)
        outside = eos.compressibility_factor([-0.1, eos.domain_end, 1.2])
    _require(np.isnan(outside), name, "Z has a value outside its domain")


def check_method(spec: str, d: int, *, source: str = "best") -> bool:
    """Raise AssertionError if the method is at odds with itself; False if it does not support d.

    It must give back the coefficients that it says it matches; its series, Z, slope, free energy
    and inverse must agree; and its error bars must exist.
    """
    try:
        eos = hscore.build(spec, d, source=source)
    except hscore.UnsupportedError:
        return False
    _check_coefficients(eos, hscore.virial_series(d, source), f"{spec} at d = {d}")
    _check_thermodynamics(eos, f"{spec} at d = {d}")
    return True


def check_source(name: str) -> None:
    """Raise AssertionError if the source lacks a citation, or if its convention looks wrong."""
    from hscore._numerics.conventions import exact_low_orders
    from hscore._plugins.registry import registry

    _, source = registry().find(hscore.CoefficientSource, name)
    _require(bool(source.citation), name, "has no citation")
    for d in source.dimensions:
        reduced = hscore.virial_series(d, name).reduced
        exact = list(exact_low_orders(d).values())[: len(reduced)]
        plausible = np.allclose(reduced[:3], exact, rtol=1e-3) and np.all(abs(reduced[:12]) < 1.001)
        _require(plausible, name, f"its values at d = {d} are not B_n/B_2^(n-1)")


def check_diagnostic(name: str, d: int = 3) -> None:
    """Raise AssertionError if the diagnostic fails on any installed method."""
    from hscore._plugins.registry import registry

    registry().find(hscore.Diagnostic, name)
    for errors in hscore.compare(dimensions=d, samples=20)["diagnostic_errors"].values.flat:
        _require(f"diagnostic {name!r}" not in errors, name, errors)
