"""The bundled theories, against mpmath, closed forms and other programs."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate

import hscore
import hscore.testing

K = [0, 1e-9, 1e-4, 0.01, 0.5, 1.0, 2.1, 3, 6.8, 20, 300, 1e5]


def laplace(eta, z=None, chi=None):
    """Yuste and Santos's transform of r g(r); without Z and S(0), it is Wertheim's."""
    e, s4, l2 = mp.mpf(eta), 0, 0
    if z:
        z_py, chi_py = (1 + 2 * e + 3 * e**2) / (1 - e) ** 2, (1 - e) ** 4 / (1 + 2 * e) ** 2
        third = z - mp.mpf(1) / 3
        s4 = (1 - e) / (36 * e * third) * (1 - mp.sqrt(1 + third * (chi / chi_py - 1) / (z - z_py)))
        l2 = -3 * (z - 1) * s4
    l1 = (2 + e + 12 * e * l2 - 24 * e * s4) / (2 + 4 * e)
    s1 = 3 * e * (4 * l2 - 8 * s4 - 1) / (2 + 4 * e)
    s2 = -(1 - e + (8 * e - 2) * l2 - 24 * e * s4) / (2 + 4 * e)
    s3 = -((1 - e) ** 2 + 12 * e * (1 - e) * l2 + 72 * e**2 * s4) / (12 * e * (1 + 2 * e))
    return [l2, l1, 1], [s4, s3, s2, s1, 1][0 if z else 1 :]


def exact_factor(eta, top, bottom, k):
    t = mp.mpc(0, k or 1e-20)
    g = t / (12 * mp.mpf(eta) * (1 - mp.exp(t) * mp.polyval(bottom, t) / mp.polyval(top, t)))
    return float(1 - 24 * mp.mpf(eta) * ((t * t * g - 1) / t**3).real)


def exact_radial(eta, top, bottom, r):
    """The residues of each shell's term."""
    total = 0
    for root in mp.polyroots(bottom, extraprec=200):
        rest = [bottom[0]]
        for coefficient in bottom[1:-1]:
            rest.append(rest[-1] * root + coefficient)
        for n in range(1, math.floor(r) + 1):

            def term(t, n=n, rest=rest):
                return t * (mp.polyval(top, t) / mp.polyval(rest, t)) ** n * mp.exp(t * (r - n))

            total += mp.diff(term, root, n - 1) / mp.factorial(n - 1)
    return float(-total.real / (12 * eta * r))


@pytest.mark.parametrize("eta", [0.01, 0.3, 0.49])
@pytest.mark.parametrize("theory", ["percus-yevick", "rational"])
def test_closed_forms_are_those_of_the_laplace_transform(theory, eta):
    pair = hscore.structure(theory, d=3, eta=eta, fluid="carnahan-starling")
    with mp.workdps(200):
        e = mp.mpf(eta)
        z = (1 + e + e**2 - e**3) / (1 - e) ** 3
        chi = (1 - e) ** 4 / (1 + 4 * e + 4 * e**2 - 4 * e**3 + e**4)
        polynomials = laplace(eta, z, chi) if theory == "rational" else laplace(eta)
        factors = [exact_factor(eta, *polynomials, k) for k in K]
    assert pair.structure_factor(K) == pytest.approx(factors, rel=1e-11)
    r = [1, 1.001, 1.5, 1.99, 2.02, 3.1, 4.5]
    with mp.workdps(30):
        radial = [exact_radial(eta, *polynomials, one) for one in r]
    # The transform ends at k = 400, and misses a kink in the third derivative of about 1000.
    assert pair.radial_distribution(r) == pytest.approx(radial, abs=1e-5)
    assert pair.radial_distribution(1) == pytest.approx(radial[0], rel=1e-12)


def test_percus_yevicks_direct_correlation_is_wertheims_cubic():
    eta, r = 0.4, np.array([0, 0.3, 0.999])
    a, b = (1 + 2 * eta) ** 2 / (1 - eta) ** 4, (1 + eta / 2) ** 2 / (1 - eta) ** 4
    pair = hscore.structure("percus-yevick", d=3, eta=eta)
    assert pair.direct_correlation(r) == pytest.approx(-a + 6 * eta * b * r - eta * a * r**3 / 2)
    assert pair.direct_correlation([1, 1.5]).tolist() == [0, 0]


def test_percus_yevick_is_sasmodels():
    from sasmodels.core import load_model
    from sasmodels.direct_model import call_kernel

    k = np.linspace(0.5, 40, 80)  # below that, its formula cancels
    kernel = load_model("hardsphere", dtype="double", platform="dll").make_kernel([k])
    theirs = call_kernel(kernel, {"radius_effective": 0.5, "volfraction": 0.4, "background": 0})
    assert hscore.structure("percus-yevick", d=3, eta=0.4).structure_factor(k) == pytest.approx(
        theirs, rel=1e-9
    )


@pytest.mark.parametrize("count", [3, 12])
def test_percus_yevicks_mixtures_are_mixscatters(count):
    import mixscatter

    radii, k = np.linspace(60, 20, count), np.linspace(0.005, 0.3, 40)
    fractions = np.arange(1, count + 1) / np.arange(1, count + 1).sum()
    mix = mixscatter.Mixture(radius=radii, number_fraction=fractions)
    liquid = mixscatter.PercusYevick(k, mix, volume_fraction_total=0.4)
    measured = mixscatter.measurable_structure_factor(liquid, mixscatter.SimpleSphere(k, mix, 1.0))
    pair = hscore.structure("percus-yevick", d=3, eta=0.4, diameters=2 * radii, fractions=fractions)
    assert pair.measured_structure_factor(k) == pytest.approx(measured, rel=1e-8)
    weighted = pair.structure_factor(k) * np.sqrt(np.outer(fractions, fractions))
    theirs = np.moveaxis(liquid.number_weighted_partial_structure_factor, -1, 0)
    assert weighted == pytest.approx(theirs, abs=1e-9)


@pytest.mark.parametrize("theory", ["percus-yevick", "reference"])
def test_rods_are_exact(theory):
    eta, k = 0.7, np.array(K[3:])
    pair, p = hscore.structure(theory, d=1, eta=eta), eta / (1 - eta)
    gap = p * np.exp(-1j * k) / (p + 1j * k)
    assert pair.structure_factor(k) == pytest.approx(((1 + gap) / (1 - gap)).real, rel=1e-9)
    for r in (1, 1.5, 2, 2.7, 9.3, 40.2):
        terms = (
            p**n * (r - n) ** (n - 1) / math.factorial(n - 1) * math.exp(-p * (r - n))
            for n in range(1, math.floor(r) + 1)
        )
        assert pair.radial_distribution(r) == pytest.approx(sum(terms) / eta, rel=1e-12)


def test_unequal_rods_have_exponential_gaps():
    pair = hscore.structure("percus-yevick", d=1, eta=0.6, diameters=[1, 0.4], fractions=[0.3, 0.7])
    gaps = np.array([0, 0.1, 0.3])
    exact = np.exp(-pair.density / 0.4 * gaps) / 0.4
    assert pair.radial_distribution(0.7 + gaps)[:, 0, 1] == pytest.approx(exact, abs=1e-5)


def test_percus_yevick_in_five_dimensions_is_freasier_and_isbisters():
    eta = 0.15
    root = math.sqrt(1 + 18 * eta + 6 * eta**2)
    contact = (root**3 - 1 + 33 * eta + 87 * eta**2 + 6 * eta**3) / (60 * eta * (1 - eta) ** 3)
    pair = hscore.structure("percus-yevick", d=5, eta=eta)
    assert pair.radial_distribution(1) == pytest.approx(contact, rel=1e-5)


def test_verlet_weis_is_its_definition():
    eta, r = 0.45, np.linspace(1, 20, 3801)
    w = eta * (1 - eta / 16)
    smaller = hscore.structure("percus-yevick", d=3, eta=w)
    a = 0.75 * w**2 * (1 - 0.7117 * w - 0.114 * w**2) / (1 - w) ** 4
    mu = 24 * a / (w * smaller.radial_distribution(1))
    g = smaller.radial_distribution(r * (eta / w) ** (1 / 3))
    g += a / r * np.exp(-mu * (r - 1)) * np.cos(mu * (r - 1))
    pair = hscore.structure("verlet-weis", d=3, eta=eta)
    assert pair.radial_distribution(r) == pytest.approx(g, abs=1e-5)
    outside = integrate.simpson(r * (g - 1) * np.sin(7 * r) / 7, x=r)
    core = (math.sin(7) - 7 * math.cos(7)) / 7**3
    assert pair.structure_factor(7) == pytest.approx(1 + 24 * eta * (outside - core), abs=1e-4)


@pytest.mark.parametrize(
    ("d", "eta", "fluid"),
    [
        (1, 0.6, "tonks"),
        (2, 0.6, "henderson"),
        (3, 1e-7, "carnahan-starling"),
        (3, 0.002, "carnahan-starling"),
        (3, 0.49, "carnahan-starling"),
        (5, 0.17, "branch-point"),
        (9, 0.02, "pade"),
    ],
)
def test_consistent_has_the_contact_value_and_compressibility_of_its_equation(d, eta, fluid):
    eos = hscore.build(fluid, d)
    pair = hscore.structure("consistent", eta=eta, fluid=eos)
    assert pair.radial_distribution(1) == pytest.approx(eos.contact_value(eta), rel=1e-9)
    assert pair.structure_factor(0) == pytest.approx(eos.isothermal_compressibility(eta), rel=1e-7)
    assert pair.fluid is eos


def test_a_consistent_mixture_has_its_rules_pressure_and_compressibility():
    sizes = {"diameters": [2, 1.2], "fractions": [0.3, 0.7], "rule": "linear"}
    mix = hscore.mixture("pieprzyk", 3, **sizes)
    pair = hscore.structure("consistent", d=3, eta=0.4, fluid="pieprzyk", **sizes)
    contacts = pair.radial_distribution([2, 1.6, 1.2])[[0, 1, 2], [0, 0, 1], [0, 1, 1]]
    assert contacts == pytest.approx(mix.contact_values(0.4)[np.triu_indices(2)])
    roots = np.sqrt(mix.fractions)
    stiffness = roots @ np.linalg.inv(pair.structure_factor(0)) @ roots
    assert 1 / stiffness == pytest.approx(mix.isothermal_compressibility(0.4))


@pytest.mark.parametrize(
    ("theory", "state", "cause"),
    [
        ("rational", {"d": 3, "eta": 0.4, "fluid": "virial:terms=3"}, "above Percus-Yevick"),
        ("consistent", {"d": 1, "eta": 0.97, "fluid": "tonks"}, "no solution"),
    ],
)
def test_a_state_with_no_solution_is_refused(theory, state, cause):
    with pytest.raises(hscore.BuildError, match=cause):
        hscore.structure(theory, **state)


@pytest.mark.parametrize(
    ("theory", "d"), [*((one.name, 3) for one in hscore.installed("theories")), ("reference", 1)]
)
def test_every_theory_conforms(theory, d):
    assert hscore.testing.check_theory(theory, d)
