"""The conformance checks that every bundled method passes, for plugin authors' own tests."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

import hscore
from hscore._eos.thermodynamics import NEED_FREE_ENERGY, PROPERTIES
from hscore._numerics.types import Array
from hscore._virial.conventions import exact_low_orders

__all__ = ["check_diagnostic", "check_method", "check_source", "check_theory"]

# Of S(k), for the correlations beyond the last distance that is summed.
_STRUCTURE_TOLERANCE = 2e-3
# 2^d η in the dilute gas.
_DILUTE = 2e-3


def _require(condition: ArrayLike, subject: object, claim: str) -> None:
    if not np.all(condition):
        raise AssertionError(f"{subject}: {claim}")


def _check_coefficients(eos: hscore.EquationOfState, known: hscore.VirialSeries, name: str) -> None:
    if eos.form.anchor:
        _require(not eos.matches, name, "is anchored, so it can match no coefficient")
        return
    count = min(eos.matches, len(known))
    if count:
        # A solve loses digits on the scale of the largest B_n/B_2^(n-1), which is 1.
        miss = abs(eos.virial_coefficients(count, "reduced") - known.reduced[:count])
        wrong = miss > 1e-9 * abs(known.reduced[:count]) + 1e-12
        _require(
            ~wrong, name, f"says it matches {count} coefficients, but misses b_{wrong.argmax() + 1}"
        )
    eta = (
        np.nanmin([eos.radius_of_convergence, eos.domain_end, *eos.form.all_kinks(), 2.0**-eos.d])
        / 4
    )
    summed = np.polynomial.polynomial.polyval(
        eta * 2.0 ** (eos.d - 1), eos.virial_coefficients(40, "reduced")
    )
    claim = "its series does not sum to its Z: is the radius of convergence overstated?"
    _require(np.isclose(summed, eos.compressibility_factor(eta), rtol=1e-9), name, claim)


def _trial_points(eos: hscore.EquationOfState) -> Array:
    """Six values of η in the stable range, in a shape that is not a row."""
    anchor = eos.form.anchor
    if anchor:
        _require(eos.stable_start < anchor.eta < eos.stable_end, eos.spec, "its anchor is unstable")
        low, high = max(eos.stable_start, eos.valid[0]), min(eos.stable_end, eos.valid[1])
        return np.asarray(low + (high - low) * np.array([[0.1, 0.2, 0.3], [0.45, 0.6, 0.8]]))
    top = 0.8 * min(eos.stable_end, hscore.fluid_range(eos.series))
    return np.asarray(top * np.array([[0, 1e-9, 0.1], [0.4, 0.6, 0.99]]))


def _check_values(eos: hscore.EquationOfState, eta: Array, name: str) -> None:
    has_free_energy = eos._thermodynamics.has_free_energy
    for method in PROPERTIES:
        if has_free_energy or method not in (*NEED_FREE_ENERGY, "contact_value"):
            values = getattr(eos, method)(eta)
            # The activity coefficient may overflow where its logarithm does not.
            may_overflow = method == "activity_coefficient"
            is_finite = values.shape == eta.shape and np.isfinite(values) | may_overflow
            _require(is_finite, name, f"{method} is not finite")
    for method in ["pressure", "chemical_potential"] if has_free_energy else ["pressure"]:
        # Judged by the values, since η is ill-defined where they level off.
        values = getattr(eos, method)(eta)
        target = 0.99 * values + 0.01 * values[0, 1]
        back = getattr(eos, method)(eos.packing_fraction(**{method: target}))
        _require(
            np.isclose(back, target, rtol=1e-9, atol=0), name, f"the inverse of {method} fails"
        )
    outside = eos.compressibility_factor([eos.domain_start - 0.1, eos.domain_end, 1.2])
    _require(np.isnan(outside), name, "Z has a value outside its domain")


def _check_slopes(eos: hscore.EquationOfState, x: float, name: str) -> None:
    def agrees(function: Callable[[Array], Array], slope: float) -> bool:
        # Central differences at this step are good to about 1e-9.
        sides = x * np.array([1 - 1e-6, 1 + 1e-6])
        difference = (np.diff(function(sides)) / np.diff(sides)).item()
        return bool(abs(difference - slope) < 1e-6 * (abs(slope) + 1 / x))

    z, stiffness = eos.compressibility_factor(x), 1 / eos.isothermal_compressibility(x)
    claim = "its slope is not that of its Z"
    _require(agrees(eos.compressibility_factor, (stiffness - z) / x), name, claim)
    slope, curvature = (partial(eos.derivative, "pressure", order=order) for order in (1, 2))
    _require(agrees(slope, curvature(x)), name, "its higher derivatives are not those of its Z")
    if eos._thermodynamics.has_free_energy:
        claim = "its free energy is not that of its Z"
        _require(agrees(eos.excess_free_energy, (z - 1) / x), name, claim)


def check_method(spec: str, d: int, *, source: str = "best") -> bool:
    """Raise AssertionError if the method is at odds with itself; False if it does not support d.

    It must give back the coefficients that it says it matches; its series, Z, derivatives, free
    energy and inverses must agree; and its error bars must exist.
    """
    try:
        eos = hscore.build(spec, d, source=source)
    except hscore.UnsupportedError:
        return False
    name, eta = f"{spec} at d = {d}", _trial_points(eos)
    _check_coefficients(eos, hscore.virial_series(d, source), name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hscore.HscoreWarning)
        _check_values(eos, eta, name)
        _check_slopes(eos, eta[1, 1], name)
    if not np.isnan(eos.series.std).any():
        error = eos.uncertainty("compressibility_factor", eta[1, 1], samples=50)
        _require(error >= 0, name, "most of its samples fail")
    return True


def check_source(name: str) -> None:
    """Raise AssertionError if the source lacks a citation, or if its convention looks wrong."""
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


def _check_structure(pair: "hscore.PairStructure") -> None:
    from hscore._numerics.balls import mean_wave
    from hscore._ornstein_zernike.panels import Panels, spaced
    from hscore._ornstein_zernike.transform import ball_volume

    d, contacts = pair.d, np.add.outer(pair.diameters, pair.diameters) / 2
    r = Panels(spaced([0.0, *contacts.flat, 2 + 18 / d], 0.25))
    k = np.linspace(2, 12, 21) + d / 2
    g, factor = pair.radial_distribution(r.nodes), pair.structure_factor(k)
    _require(np.isfinite(g) & (g >= 0), pair, "g is negative or not finite")
    _require(np.isclose(factor, factor.swapaxes(1, 2)), pair, "S is not symmetric in the species")
    _require(np.linalg.eigvalsh(factor) > 0, pair, "S is not positive")
    far = pair.structure_factor(1e4) - np.eye(len(contacts))
    _require(abs(far) < 1e-3, pair, "S does not tend to 1 at large k")
    waves = d * ball_volume(d) * r.weights * r.nodes ** (d - 1) * mean_wave(d, np.outer(k, r.nodes))
    densities = pair.density * np.sqrt(np.outer(pair.fractions, pair.fractions))
    transform = np.eye(len(contacts)) + densities * np.tensordot(waves, g - 1, 1)
    claim = "S is not the transform of g: does its c(k) keep the cores empty?"
    _require(abs(transform - factor) < _STRUCTURE_TOLERANCE, pair, claim)
    if pair.own_error:
        errors = pair.uncertainty("radial_distribution", r.nodes)
        _require(np.isfinite(errors), pair, "its error bars are not finite")


def check_theory(name: str, d: int) -> bool:
    """Raise AssertionError if the theory is at odds with itself; False if it does not support d.

    At a moderate density, S must be positive, tend to 1, and be the transform of a g that is 0 in
    the cores. In a dilute gas, S(0) and the contact value must follow the virial series.
    """
    from hscore._plugins.registry import registry

    _, theory = registry().find(hscore.StructureTheory, name)
    if not theory.applies(d):
        return False
    top = min(hscore.fluid_range(d), (d + 1) / 2**d)
    for sizes in ([1.0], [1.0, 0.7])[: 2 if theory.mixtures else 1]:
        shares = [1 / len(sizes)] * len(sizes)
        _check_structure(hscore.structure(name, d, eta=top / 3, diameters=sizes, fractions=shares))
    eta = _DILUTE / 2**d
    dilute = hscore.structure(name, d, eta=eta)
    # The next terms are smaller by about 2^d η.
    second = (1 - dilute.structure_factor(0)) / _DILUTE
    _require(abs(second - 1) < 10 * _DILUTE, dilute, "S(0) lacks the second virial coefficient")
    third = (dilute.radial_distribution(1) - 1) / (exact_low_orders(d)[3] * _DILUTE / 2)
    _require(abs(third - 1) < 10 * _DILUTE, dilute, "g lacks the third virial coefficient")
    return True
