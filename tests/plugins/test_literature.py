"""The rivals from the literature, against their check values and against mpmath."""

import mpmath as mp
import numpy as np
import pytest

import hscore

ETA = [1e-9, 0.01, 0.2, 0.45]


def hansen_goos(e):
    c = [9, -19, mp.mpf(47) / 3, -2.635232, -1.265575, 0.041212, 0.248245, -0.096495]
    return 8 * mp.log(1 - e) / e + sum(a * e**k for k, a in enumerate(c)) / (1 - e) ** 3


def kolafa_labik_malijevsky(e):
    x = e / (1 - e)
    return (
        1 + 4 * x + 6 * x**2 + 2.36476838 * x**3 - 0.869855149 * x**4 + 1.1062803 * x**5
        - 1.09504933 * x**6 + 0.637614043 * x**7 - 0.227939731 * x**10 + 0.109894767 * x**14
        - 0.00906797261 * x**22
    )  # fmt: skip


def hall(e):
    top = 1 + e + e**2 - 0.67825 * e**3 - e**4 - e**5 / 2 - 1.7 * e**6
    return top / ((1 - e) ** 3 - 0.04305 * e**3)


@pytest.mark.parametrize(
    ("spec", "d", "formula"),
    [
        ("hansen-goos", 3, hansen_goos),
        ("kolafa-labik-malijevsky", 3, kolafa_labik_malijevsky),
        ("hall", 3, hall),
        ("liu", 3, lambda e: (1 + e + e**2 - 8 * e**3 / 13 - e**4 + e**5 / 2) / (1 - e) ** 3),
        ("liu", 2, lambda e: (1 + e**2 / 8 + e**3 / 18 - 4 * e**4 / 21) / (1 - e) ** 2),
    ],
)
def test_a_published_formula(spec, d, formula):
    eos = hscore.build(spec, d=d)
    with mp.workdps(40):
        expected = [float(formula(mp.mpf(e))) for e in ETA]
    assert eos.compressibility_factor(ETA) == pytest.approx(expected, rel=1e-13)
    assert eos.fitted
    # It claims every coefficient that it has exactly, and no other.
    known = hscore.virial_series(d).b[: eos.matches + 1]
    exact = np.isclose(eos.virial_coefficients(len(known)), known, rtol=1e-12, atol=0)
    assert exact.tolist() == [True] * eos.matches + [False]


def test_check_values():
    def z(spec, d, eta):
        return hscore.build(spec, d=d).compressibility_factor(eta)

    assert z("hansen-goos", 3, 0.01) == pytest.approx(1.0410187, abs=5e-8)
    assert z("luban-michels", 4, 0.3) == pytest.approx(10.724, abs=5e-4)
    assert hscore.build("exponential", d=5).packing_fraction(10) == pytest.approx(0.14741, abs=5e-6)
    assert hscore.build("hall", d=3).domain_end == pytest.approx(np.pi / 18**0.5, abs=5e-5)


@pytest.mark.parametrize("d", [2, 3, 4, 7])
def test_luban_michels_from_six_coefficients(d):
    eos = hscore.build("luban-michels:fit=coefficients", d=d)
    _, b2, b3, b4 = eos.series.b[:4]
    eta = hscore.fluid_range(d) / 2
    zeta = eos.parameters["zeta0"] + eos.parameters["slope"] * eta
    top = 1 + (b3 / b2 - zeta * b4 / b3) * eta
    bottom = 1 - zeta * b4 / b3 * eta + (zeta - 1) * b4 / b2 * eta**2
    assert eos.compressibility_factor(eta) == pytest.approx(1 + b2 * eta * top / bottom, rel=1e-12)
    assert eos.virial_coefficients(6) == pytest.approx(eos.series.b, rel=1e-11)
    assert (eos.fitted, eos.uses) == (False, 6)


def test_luban_michels_is_a_fit_only_where_it_was_published():
    assert [hscore.build("luban-michels", d=d).fitted for d in (3, 4)] == [False, True]
    with pytest.raises(hscore.UnsupportedError, match="only for d = 4"):
        hscore.build("luban-michels:fit=published", d=3)


@pytest.mark.parametrize(("d", "terms"), [(3, 2), (3, 7), (6, 10)])
def test_exponential(d, terms):
    eos, eta = hscore.build("exponential", d=d, terms=terms), hscore.fluid_range(d) / 2
    with mp.workdps(40):
        c = mp.taylor(lambda e: mp.log(mp.polyval(eos.series.b[::-1].tolist(), e)), 0, terms - 1)
        expected = float(mp.exp(mp.polyval(c[::-1], eta)))
    assert eos.compressibility_factor(eta) == pytest.approx(expected, rel=1e-11)
    assert eos.radius_of_convergence == np.inf


@pytest.mark.parametrize(("d", "terms"), [(2, 5), (3, 7), (3, 8), (5, 9), (9, 7)])
def test_algebraic(d, terms):
    eos = hscore.build("algebraic", d=d, terms=terms)
    eta = min(eos.domain_end, hscore.fluid_range(d)) / 2
    degrees = [terms // 3, (terms - 1) // 3, (terms - 2) // 3]
    with mp.workdps(80):  # P + Q Z + R Z² = 0, solved for Z itself and with P(0) = 1
        b = np.array([mp.mpf(value) for value in eos.series.b])
        series = [np.array([1] + [0] * terms), b, np.convolve(b, b)]
        shifts = [(k, j) for k, degree in enumerate(degrees) for j in range(degree + 1)]
        rows = mp.matrix([[series[k][n - j] * (n >= j) for k, j in shifts] for n in range(terms)])
        c = [1, *mp.lu_solve(rows[:, 1:], -rows[:, 0])]
        z = mp.mpf(1)
        for x in mp.linspace(0, eta, 200):
            p, q, r = (
                sum(a * x**j for a, (k, j) in zip(c, shifts, strict=True) if k == which)
                for which in range(3)
            )
            roots = [(-q + sign * mp.sqrt(q * q - 4 * p * r)) / (2 * r) for sign in (1, -1)]
            z = min(roots, key=lambda root, z=z: abs(root - z))
    assert eos.compressibility_factor(eta) == pytest.approx(float(z), rel=1e-10)
    assert eos.matches == terms


@pytest.mark.parametrize(("d", "terms"), [(2, 5), (3, 9), (3, 11), (5, 8)])
def test_algebraic_ends_where_the_followed_branch_does(d, terms):
    eos = hscore.build("algebraic", d=d, terms=terms)
    followed = hscore.Implicit(eos.form.function).end(hscore.landmark(d, "close_packing"))
    # Two zeros that nearly coincide are known only to the square root of the rounding error,
    # in each of the two calculations.
    assert eos.domain_end == pytest.approx(followed.item(), rel=2 * np.finfo(float).eps ** 0.5)


@pytest.mark.parametrize("spec", ["luban-michels", "algebraic", "algebraic:terms=12"])
def test_exact_for_rods(spec):
    eos = hscore.build(spec, d=1)
    assert eos.compressibility_factor(0.9) == pytest.approx(10, rel=1e-12)
    assert eos.matches == len(eos.series)


def test_algebraic_finds_a_square_root_branch_point():
    exact = hscore.Formula(lambda e: 3 + 2 * e - 2 * np.sqrt(1 - 2 * e))
    series = hscore.VirialSeries(3, exact.taylor(8, 1.0))
    eos = hscore.build("algebraic", series=series)
    assert (eos.domain_end, eos.radius_of_convergence) == pytest.approx((0.5, 0.5), rel=1e-8)
    assert eos.compressibility_factor(0.4) == pytest.approx(exact.function(0.4), rel=1e-11)


@pytest.mark.parametrize("name", ["luban-michels", "exponential", "algebraic"])
def test_samples_are_built_at_once(register, name):
    (method,) = (one for one in hscore.installed("methods") if one.name == name)
    calls = []

    def counted(series, **parameters):
        calls.append(series.b.shape)
        return method.build(series, **parameters)

    register(hscore.Method("counted", counted, parameters=method.parameters, terms=method.terms))
    error = hscore.build("counted", d=3).uncertainty("compressibility_factor", 0.4, samples=200)
    assert 0 < error < 0.01
    assert len(calls) < 10
