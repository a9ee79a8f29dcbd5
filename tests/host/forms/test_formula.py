import mpmath as mp
import numpy as np
import pytest

import hscore
from building import built
from hscore.numerics import polyval


@pytest.fixture
def build(register):
    def make(function, d=1):
        register(hscore.Method("mine", lambda series: hscore.Formula(function), terms=0))
        return hscore.build("mine", d=d)

    return make


NAMES = {
    "arctan": "atan",
    "arctanh": "atanh",
    "arcsin": "asin",
    "arccos": "acos",
    "arcsinh": "asinh",
}


@pytest.mark.parametrize(
    "name",
    [
        *NAMES,
        "sqrt",
        "cbrt",
        "log",
        "log10",
        "log1p",
        "exp",
        "expm1",
        "sin",
        "cos",
        "tan",
        "sinh",
        "cosh",
        "tanh",
    ],
)
def test_series_and_slope_of_each_function(build, name):
    ours, theirs = getattr(np, name), getattr(mp, NAMES.get(name, name))
    eos = build(lambda x: 1 + x * ours(0.3 + x / 2))
    with mp.workdps(40):
        series = mp.taylor(lambda x: 1 + x * theirs(0.3 + x / 2), 0, 9)
        stiffness = mp.diff(lambda x: x + x * x * theirs(0.3 + x / 2), 0.4)
    assert eos.virial_coefficients(10) == pytest.approx(np.array(series, float), rel=1e-11)
    assert eos.isothermal_compressibility(0.4) == pytest.approx(float(1 / stiffness), rel=1e-13)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: -np.log(1 - x) / x,
        lambda x: -1 / x * np.log(1 - x),
        lambda x: -(x**-2) * (x * np.log(1 - x)),
    ],
)
def test_a_formula_may_divide_zero_by_zero(build, function):
    eos = build(function)
    assert eos.virial_coefficients(30) == pytest.approx(1 / np.arange(1, 31), rel=1e-14)
    assert eos.compressibility_factor(0.0) == 1
    assert eos.excess_free_energy(1e-12) == pytest.approx(5e-13, rel=1e-11, abs=0)
    assert eos.excess_free_energy(0.9) == pytest.approx(
        float(mp.nsum(lambda n: 0.9**n / (n * n + n), [1, mp.inf]))
    )


@pytest.mark.parametrize(
    "function",
    [
        lambda x: 1 / (1 - x / 0.37),
        lambda x: (1 - x / 0.37) ** -2,
        lambda x: 0.1369 / (0.1369 - 0.74 * x + x * x),
        lambda x: 1 + x + 1e-9 * x / (0.37 - x),
        lambda x: 2 - np.sqrt(1 - x / 0.37),
        lambda x: 1 - np.log1p(-x / 0.37),
        lambda x: 1 / np.polyval([-1 / 0.37, 1], x),
    ],
)
def test_an_undeclared_singularity_ends_the_domain(build, function):
    eos = build(function)
    assert eos.domain_end == pytest.approx(0.37, rel=1e-7)
    assert eos.radius_of_convergence == pytest.approx(0.37, rel=0.01)
    with pytest.warns(hscore.DomainWarning):
        assert np.isnan(eos.compressibility_factor(0.5))


def test_a_complex_pair_limits_the_radius_but_not_the_domain(build):
    def z(x):
        return 1 + x / ((x - 0.3) ** 2 + 1e-4)

    eos = build(z)
    assert eos.domain_end == 1
    assert eos.radius_of_convergence == pytest.approx(0.3, rel=0.01)
    exact = 100 * (np.arctan(40) + np.arctan(30))
    assert eos.excess_free_energy(0.7) == pytest.approx(exact, rel=1e-11)


def test_an_unsupported_function_is_named(build):
    with pytest.raises(hscore.BuildError, match=r"numpy\.floor"):
        build(lambda x: 1 + np.floor(x))


@pytest.mark.parametrize(
    "form",
    [
        hscore.Formula(lambda e: 1 + 4 * e + e**2.5),
        hscore.Formula(lambda e: 1 + e**0.1),
        hscore.Formula(lambda e: 1 + 4 * e + e**3 * np.log(e)),
        hscore.FreeEnergy(lambda e: 4 * e + e**2.5),
        hscore.Implicit(lambda e, z: z - 1 - 4 * e - (e * z) ** 2.5),
    ],
)
def test_what_is_finite_at_zero_but_has_no_power_series_is_told_so(form):
    with pytest.raises(hscore.BuildError, match="finite at η = 0 but has no power series"):
        built(form)


@pytest.mark.parametrize("function", [lambda e: 1 - np.log(e), lambda e: e**-0.5, lambda e: 1 / e])
def test_what_diverges_at_zero_is_told_so(function):
    with pytest.raises(hscore.BuildError, match="diverges"):
        built(hscore.Formula(function))


def test_the_zeros_of_a_long_sum_of_fractions_are_found_together(build):
    """A Borel-Padé sum. The weights of its nearest poles are far below rounding error."""
    top, bottom = [1, 16.248, 56.633, 59.654, 30.499], [1, 0.248, -0.3345]
    nodes, weights = np.polynomial.laguerre.laggauss(40)
    runs = []

    def z(e):
        runs.append(e)
        terms = zip(nodes, weights, strict=True)
        return sum(w * polyval(top, t * e) / polyval(bottom, t * e) for t, w in terms)

    eos = build(z, d=5)
    # Each of 40 poles takes 15 runs if it is searched for and examined alone.
    assert len(runs) < 100
    assert min(abs(nodes * eos.domain_end / max(np.roots(bottom[::-1])) - 1)) < 1e-12
    assert eos.virial_coefficients(3) == pytest.approx([1, 16, 2 * (56.9675 - 0.248 * 16)], 1e-11)


@pytest.mark.parametrize(
    ("function", "radius"),
    [
        (lambda e: 1 + 16 * e / (1 - e) + 970 * (e / (1 - e)) ** 7, 1),
        # None of these was in view when the error's factor was chosen.
        (lambda e: (1 + e) ** 5 * (1 - e / 0.9) ** -9.5, 0.9),
        (lambda e: 1 + np.log1p(4 * e) ** 2 / (1 - e) ** 3, 0.25),
        (lambda e: (1 + 2 * e + 5 * e * e) ** -0.3, 5**-0.5),
        (lambda e: (1 + 7 * e) ** 3.5 + 30 * e * (1 + 7 * e) ** 0.25, 1 / 7),
    ],
)
def test_the_bar_of_an_estimated_radius_holds_the_true_one(build, function, radius):
    eos = build(function)
    error = eos.uncertainty("radius_of_convergence", samples=10)
    # The manual promises the estimate to about 1 %, so a bar of several would be idle.
    assert abs(eos.radius_of_convergence - radius) <= error < 0.03 * radius
