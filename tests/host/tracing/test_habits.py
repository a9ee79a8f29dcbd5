"""What people write out of NumPy habit gives the right number, or an error that names the cause."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special as sp

import hscore
from building import ETA0, built, carnahan_starling, hansen_goos, speedy
from hscore import Formula

cs, hg = carnahan_starling, hansen_goos


@pytest.mark.parametrize(
    "guarded",
    [
        lambda e: np.where(e > 0, hg(e), 1),
        lambda e: np.where(e == 0, 1, hg(e)),
        lambda e: np.where(e != 0, hg(e), np.ones_like(e)),
        lambda e: np.where(abs(e) < 1e-8, 1 + 4 * e, hg(e)),
        lambda e: np.where(np.isclose(e, 0), 1, hg(e)),
        lambda e: np.where(e * e > 0, hg(e), 1),
        lambda e: hg(np.clip(e, 1e-12, None)),
        lambda e: hg(np.maximum(e, 1e-300)),
        lambda e: np.select([e > 0], [hg(e)], default=1),
        lambda e: np.piecewise(e, [e > 0], [hg, 1]),
        lambda e: np.divide(e * hg(e), e, out=np.ones_like(e), where=e > 0),
        lambda e: hg(np.asarray(e)),
    ],
)
def test_a_guard_against_zero_changes_nothing(guarded):
    eos = built(Formula(guarded))
    with mp.workdps(40):
        exact = float(hg(mp.mpf(0.01), mp.log))
    assert eos.compressibility_factor([0, 0.01]) == pytest.approx([1, exact], rel=1e-13)
    assert eos.virial_coefficients(4) == pytest.approx([1, 4, 10, 18.364768], rel=1e-12)
    assert eos.domain_end == pytest.approx(ETA0)


def test_a_wide_guard_is_a_branch_and_gets_a_note():
    eos = built(Formula(lambda e: np.where(e < 1e-3, 1 + 4 * e, cs(e))))
    assert eos.compressibility_factor([5e-4, 2e-3]) == pytest.approx([1.002, cs(2e-3)], rel=1e-14)
    assert "branch below η = 0.001" in eos.notes[0]


def squared_in_place(e):
    z = 1 + e
    np.multiply(z, z, out=z)
    return z


def aliased(e):
    x = e
    x /= 0.74
    return 1 + x + e


def masked(e):
    z = np.ones_like(e)
    z[e > 0] = 2
    return z


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda e: np.sum([c * e**k for k, c in enumerate([1, 4, 10])]), "np.sum"),
        (lambda e: np.prod([1 + e, 1 + 3 * e]), "np.prod"),
        (lambda e: np.sum(np.array([1, 4, 10]) * e ** np.arange(3)), "Python's sum"),
        (squared_in_place, "out="),
        (aliased, "/="),
        (masked, "indexing"),
        (lambda e: 1 + e if e < 0.5 else 2, "`if`"),
        (lambda e: cs(e) if np.all(e < 0.5) else 13, "`if`"),
        (lambda e: np.arctan(1 + 1j * e).real, "arctan on complex"),
        (lambda e: max(1 + e, 1.2), "np.maximum"),
        (lambda e: math.exp(e), "write np.exp for math.exp"),
        (lambda e: 1 + np.floor(e), r"numpy\.floor"),
        (lambda e: sp.airy(e)[0], r"scipy\.special\.airy"),
        (lambda e: sp.hyp1f1(1 + e, 2, 0.5), "only the last argument"),
        (lambda e: 1 + 1j * e, "complex"),
        (lambda e: 1 + np.sqrt(e), "no virial series"),
        (lambda e: 1 + e * np.log(e), "no virial series"),
        (lambda e: 1 + 1 / e, "no virial series"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(function, cause):
    with pytest.raises(hscore.BuildError, match=cause):
        built(Formula(function))


def test_dividing_in_place_leaves_the_callers_array_alone():
    def z(e):
        e /= 0.8
        return 1 / (1 - e)

    eos, eta = built(Formula(z)), np.array([0.1, 0.4])
    assert eos.excess_free_energy(eta) == pytest.approx(-np.log([0.875, 0.5]), rel=1e-13)
    assert eos.compressibility_factor(eta) == pytest.approx([1 / 0.875, 2], rel=1e-14)
    assert eta.tolist() == [0.1, 0.4]
    assert eos.virial_coefficients(3) == pytest.approx([1, 1.25, 1.5625])


@pytest.mark.parametrize(
    "joined",
    [
        lambda e: np.where(e < 0.5, cs(e), speedy(e)),
        lambda e: (e < 0.5) * cs(e) + (e >= 0.5) * speedy(e),
        lambda e: np.where((e >= 0.5) & (e < 1), speedy(e) + 0 * np.log(e - 0.4), cs(e)),
    ],
)
def test_an_idle_branch_ends_nothing_and_the_kink_is_found(joined):
    eos = built(Formula(joined))
    assert eos.domain_end == pytest.approx(ETA0)
    assert eos.compressibility_factor(0.601 * ETA0) == pytest.approx(cs(0.601 * ETA0), rel=1e-13)
    exact = 5 + mp.quad(lambda e: (speedy(e) - 1) / e, [0.5, 0.6])
    assert eos.excess_free_energy(0.6) == pytest.approx(float(exact), rel=1e-12)
    assert eos.stable_end == pytest.approx(0.5)  # the pressure drops there


@pytest.mark.parametrize(
    "function",
    [
        lambda e: np.where(e < 0.5, cs(e), np.sqrt(0.4 - e)),
        lambda e: np.where(e < 0.5, 1 / (1 - 2 * e), 3),
        lambda e: np.where(e < 0.2, cs(e), 1 / (1 - 2 * e)),
        lambda e: (1 - 2 * e) / (1 - 2 * e) ** 2,
        lambda e: (1 - 4 * e * e + 1e-9 * e) / (1 - 2 * e),
        lambda e: np.tan(np.pi * e) + 1,
        lambda e: sp.gamma(1 - 2 * e),
        lambda e: sp.hyp2f1(1, 2, 1.5, 2 * e),
        lambda e: 1 - sp.lambertw(-2 * e / np.e).real,
    ],
)
def test_a_true_singularity_still_ends_the_domain(function):
    assert built(Formula(function)).domain_end == pytest.approx(0.5, rel=1e-9)


@pytest.mark.parametrize(
    "onset",
    [lambda x: np.where(x > 0, x**1.5, 0), lambda x: np.maximum(x, np.zeros(x.shape)) ** 1.5],
)
def test_a_power_may_set_in_at_a_transition(onset):
    eos = built(Formula(lambda e: cs(e) + e * onset(e - 0.3)))
    assert eos.domain_end == pytest.approx(ETA0)
    assert eos.excess_free_energy(0.5) == pytest.approx(5 + 0.2**2.5 / 2.5, rel=1e-12)


def test_a_pole_is_found_in_a_high_dimension():
    eos = built(Formula(lambda e: 1 / (1 - 2.0**49 * e)), d=50)
    assert eos.domain_end == pytest.approx(2.0**-49, rel=1e-12, abs=0)


def test_a_singularity_missing_from_the_list_is_found():
    form = Formula(lambda e: 1 / (1 - 2 * e) / (1 - e), singularities=[hscore.Singularity(1)])
    eos = built(form)
    assert eos.domain_end == pytest.approx(0.5)
    assert eos.radius_of_convergence == pytest.approx(0.5)


@pytest.mark.parametrize("x", [0.5, 0.31])
def test_a_removable_point_ends_nothing(x):
    eos = built(Formula(lambda e: (x**3 - e**3) / (x - e) / (x * x) / (1 - e)))
    eta = x + np.array([0, 1e-15, -1e-9, 1e-4, 0.2])

    def z(e):
        return (1 + e / x + (e / x) ** 2) / (1 - e)

    assert eos.domain_end == pytest.approx(ETA0)
    assert eos.compressibility_factor(eta) == pytest.approx(z(eta), rel=1e-13)
    third = [float(mp.diff(z, mp.mpf(e), 3)) for e in eta]
    assert eos.derivative("compressibility_factor", eta, 3) == pytest.approx(third, rel=1e-10)
    assert eos.virial_coefficients(60)[-1] == pytest.approx(1 + 1 / x + 1 / x**2, rel=1e-12)
    assert eos.radius_of_convergence == pytest.approx(1, rel=0.01)


def test_a_formula_that_cancels_badly_near_zero_keeps_its_digits():
    eos = built(Formula(lambda e: -6 * (np.log(1 - e) + sum(e**k / k for k in range(1, 6))) / e**6))
    eta = np.array([0.01, 0.07, 0.2])
    exact = sum(6 * eta**k / (k + 6) for k in range(40))
    assert eos.compressibility_factor(eta) == pytest.approx(exact, rel=1e-12)


def exponential(d):
    """exp of the polynomial that matches seven coefficients."""
    b = hscore.virial_series(d).b[:7]
    slope = hscore.numerics.divide(hscore.numerics.derivative(b), b, 6)
    return lambda e: np.exp(hscore.numerics.polyval([0, *(slope / np.arange(1, 7))], e))


def test_the_inverse_of_a_steep_formula_converges():
    eos = built(Formula(exponential(5)), d=5)
    assert eos.packing_fraction(10) == pytest.approx(0.14741, abs=5e-6)
    pressures = 10.0 ** np.arange(-20, 40, 3)
    assert eos.pressure(eos.packing_fraction(pressures)) == pytest.approx(pressures, rel=1e-12)
    steeper = built(Formula(exponential(6)), d=6)  # which overflows inside its domain
    mu = steeper.chemical_potential(0.05)
    assert steeper.packing_fraction(chemical_potential=mu) == pytest.approx(0.05, rel=1e-12)


def test_an_entire_function_has_no_finite_radius():
    assert built(Formula(exponential(3))).radius_of_convergence == math.inf
    disguised = built(Formula(lambda e: 1 / exponential(3)(e)))
    assert not math.isfinite(disguised.radius_of_convergence)
    with pytest.warns(hscore.HscoreWarning, match="rounding error spoils the series"):
        disguised.virial_coefficients(200)


SPECIAL = {
    "erf": (sp.erf, mp.erf),
    "erfc": (sp.erfc, mp.erfc),
    "erfi": (sp.erfi, mp.erfi),
    "erfcx": (sp.erfcx, lambda u: mp.exp(u * u) * mp.erfc(u)),
    "dawsn": (sp.dawsn, lambda u: mp.sqrt(mp.pi) / 2 * mp.exp(-u * u) * mp.erfi(u)),
    "ndtr": (sp.ndtr, mp.ncdf),
    "expit": (sp.expit, mp.sigmoid),
    "logit": (sp.logit, lambda u: mp.log(u / (1 - u))),
    "exprel": (sp.exprel, lambda u: mp.expm1(u) / u),
    "xlogy": (
        lambda u: sp.xlogy(u, u) + sp.xlog1py(2, u),
        lambda u: u * mp.log(u) + 2 * mp.log1p(u),
    ),
    "expi": (sp.expi, mp.ei),
    "exp1": (sp.exp1, mp.e1),
    "spence": (sp.spence, lambda u: mp.pi**2 / 6 - mp.log(u) * mp.log(1 - u) - mp.polylog(2, u)),
    "lambertw": (sp.lambertw, mp.lambertw),
    "lambertw -1": (lambda u: sp.lambertw(-u / 3, -1).real, lambda u: mp.lambertw(-u / 3, -1).real),
    "gamma": (sp.gamma, mp.gamma),
    "gamma below 0": (lambda u: sp.gamma(u - 2), lambda u: mp.gamma(u - 2)),
    "gammaln": (sp.gammaln, mp.loggamma),
    "digamma": (sp.digamma, mp.digamma),
    "beta": (lambda u: sp.beta(u, 1.5), lambda u: mp.beta(u, 1.5)),
    "gammainc": (lambda u: sp.gammainc(2.5, u), lambda u: mp.gammainc(2.5, 0, u, regularized=True)),
    "betainc": (
        lambda u: sp.betainc(2, 0.5, u),
        lambda u: mp.betainc(2, 0.5, 0, u, regularized=True),
    ),
    "hyp0f1": (lambda u: sp.hyp0f1(1.5, u), lambda u: mp.hyp0f1(1.5, u)),
    "hyp1f1": (lambda u: sp.hyp1f1(0.5, 2, u), lambda u: mp.hyp1f1(0.5, 2, u)),
    "hyp2f1": (lambda u: sp.hyp2f1(1, 2.5, 1.5, u), lambda u: mp.hyp2f1(1, 2.5, 1.5, u)),
    "ellipk": (sp.ellipk, mp.ellipk),
    "ellipe": (sp.ellipe, mp.ellipe),
    "jv": (lambda u: sp.jv(1.5, u), lambda u: mp.besselj(1.5, u)),
    "yv": (lambda u: sp.yv(0.5, u), lambda u: mp.bessely(0.5, u)),
    "i0": (sp.i0, lambda u: mp.besseli(0, u)),
    "kv": (lambda u: sp.kv(0.3, u), lambda u: mp.besselk(0.3, u)),
    "steep tanh": (lambda u: np.tanh(900 * u) + u, lambda u: mp.tanh(900 * u) + u),
    "cbrt below 0": (lambda u: np.cbrt(u - 2), lambda u: -mp.cbrt(2 - u)),
}


@pytest.mark.parametrize("name", SPECIAL)
def test_special_functions_give_series_and_derivatives(name):
    ours, theirs = SPECIAL[name]

    def energy(e, f):
        return e * f(0.3 + e / (2 + e)) + e * e / (1 - e)

    with mp.workdps(30):
        a = np.array(mp.taylor(lambda e: energy(e, theirs), 0, 11), float)
        local = np.array(mp.taylor(lambda e: energy(e, theirs), 0.4, 4), float)
    eos = built(hscore.FreeEnergy(lambda e: energy(e, ours)))
    assert eos.virial_coefficients(12)[1:] == pytest.approx((a * np.arange(12))[1:], rel=1e-11)
    found = [eos.derivative("excess_free_energy", 0.4, n) / math.factorial(n) for n in range(5)]
    assert found == pytest.approx(local, rel=1e-11)
    assert eos.domain_end == pytest.approx(ETA0)
    plain = built(Formula(lambda e: 1 + energy(e, ours)))
    assert plain.virial_coefficients(12)[1:] == pytest.approx(a[1:], rel=1e-11)


def test_scipy_still_hands_over_the_ufuncs_named_lambertw_and_zeta():
    """These two names are SciPy's private ones, and the tracing of formulas relies on them."""

    class Listener:
        def __array_ufunc__(self, ufunc, method, *operands):
            return ufunc.__name__, operands.index(self)

    assert sp.lambertw(Listener()) == ("_lambertw", 0)
    assert sp.zeta(2, Listener()) == ("_zeta", 1)
