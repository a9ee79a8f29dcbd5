"""Formulas that pass through complex numbers, and arctan2, against mpmath."""

import mpmath as mp
import numpy as np
import pytest

import hscore
from building import built
from exported import LANGUAGES, run

A, N = 1.3 + 2.1j, 0.4 - 0.7j


def factors(e):
    """A self-similar factor approximant, with one real factor and a conjugate pair."""
    return (1 + A * e) ** N * (1 + A.conjugate() * e) ** N.conjugate() * (1 - e / 0.7) ** -2.5


def from_complex_arrays(e):
    rates, exponents = np.array([A, np.conj(A), -1 / 0.7]), np.array([N, np.conj(N), -2.5])
    z = 1
    for rate, exponent in zip(rates, exponents, strict=True):
        z = z * (1 + rate * e) ** exponent
    return z.real


CASES = [
    (factors, factors),
    (lambda e: np.real(factors(e)), factors),
    (from_complex_arrays, factors),
    (lambda e: abs((1 + A * e) ** N) ** 2 * (1 - e / 0.7) ** -2.5, factors),
    (lambda e: (1 / (1 - A * e) ** 3).real, lambda e: 1 / (1 - A * e) ** 3),
    (lambda e: 1 + np.log(np.polyval([A, 1], e)).imag, lambda e: 1 + mp.arg(1 + A * e)),
    (lambda e: 1 + np.arctan2(2 * e, 1 - 3 * e), lambda e: 1 + mp.atan2(2 * e, 1 - 3 * e)),
    (lambda e: 1 + e * np.arctan2(1, e - 0.2) ** 2, lambda e: 1 + e * mp.atan2(1, e - 0.2) ** 2),
]


@pytest.mark.parametrize(("function", "reference"), CASES)
def test_values_series_and_derivatives(function, reference):
    eos = built(hscore.Formula(function))

    def z(e):
        return mp.re(reference(e))

    with mp.workdps(30):
        series, local = (np.array(mp.taylor(z, at, 6), float) for at in (0, 0.45))
        free_energy = mp.quad(lambda e: (z(e) - 1) / e, [0, 0.45], method="gauss-legendre")
    assert eos.virial_coefficients(7) == pytest.approx(series, rel=1e-11)
    assert eos.compressibility_factor(0.45) == pytest.approx(local[0], rel=1e-11)
    assert eos.derivative("compressibility_factor", 0.45, 3) == pytest.approx(6 * local[3], 1e-11)
    assert eos.excess_free_energy(0.45) == pytest.approx(float(free_energy), rel=1e-11)
    assert eos.domain_end == pytest.approx(0.7 if reference is factors else 0.74048, rel=1e-5)


@pytest.mark.parametrize("language", LANGUAGES)
def test_they_are_exported_in_real_closed_form(language, tmp_path):
    eos, eta = built(hscore.Formula(factors)), np.array([0, 0.2, 0.6])
    source = hscore.export(eos, language, ["compressibility_factor", "pressure_derivative"])
    assert "polynomial" not in source
    names = ("compressibility_factor", "pressure_derivative")
    z, slope = run([(source, name, eta) for name in names], language, tmp_path)
    assert z == pytest.approx(factors(eta).real, rel=1e-12)
    assert slope == pytest.approx(eos.derivative("pressure", eta), rel=1e-11)
    assert "atan" in hscore.export(eos, "latex")


def test_a_free_energy_and_an_implicit_equation_may_be_complex_too():
    eos = built(hscore.FreeEnergy(lambda e: np.log(1 + A * e) + np.log(1 + np.conj(A) * e)))
    assert eos.compressibility_factor(0.4) == pytest.approx(1 + 2 * (A / (2.5 + A)).real, 1e-13)
    assert r"a(\eta)" in hscore.export(eos, "latex")
    eos = built(hscore.Implicit(lambda e, z: z - factors(e)))
    assert eos.compressibility_factor(0.4) == pytest.approx(factors(0.4).real, rel=1e-11)


def test_complex_constants_may_be_sampled(register):
    def pair(series):
        a = series[2] / 2 + 1j * np.sqrt(series[3] - series[2] ** 2 / 4)
        return hscore.Formula(lambda e: (1 + a * e) * (1 + np.conj(a) * e))

    register(hscore.Method("pair", pair, terms=3))
    eos = hscore.build("pair", series=hscore.VirialSeries(3, [1, 4, 10], [0, 0, 0.1]))
    # Z = 1 + b_2 η + b_3 η², and 2000 samples give a bar to 2 %.
    assert eos.uncertainty("compressibility_factor", 0.5) == pytest.approx(0.025, rel=0.09)


def test_the_jump_of_arctan2_is_a_kink():
    eos = built(hscore.Formula(lambda e: 1 + e * np.arctan2(0.3 - e, -1)))
    exact = mp.quad(lambda e: mp.atan2(0.3 - e, -1), [0, 0.3, 0.5])
    assert eos.form.all_kinks() == pytest.approx([0.3])
    assert eos.excess_free_energy(0.5) == pytest.approx(float(exact), rel=1e-11)
