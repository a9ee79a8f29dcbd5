"""Free energies, implicit equations, anchored branches, and subclasses of Form."""

import math

import attrs
import mpmath as mp
import numpy as np
import pytest

import hscore
from building import ETA0, built, carnahan_starling, speedy
from hscore import Formula, FreeEnergy, Implicit
from hscore._eos.thermodynamics import PROPERTIES
from hscore.testing import check_method

NAMES = [*PROPERTIES, "chemical_potential"]
VOLUME = math.pi / 6
# The half-width of the central 68 % has a relative error of 0.96/sqrt(samples); allow four of them.
NOISE = 4 * 0.96 / math.sqrt(2000)


@attrs.frozen(slots=False, eq=False)
class Bare(hscore.Form):
    """Carnahan-Starling with no more than the first release asked of a subclass."""

    start: float = 1.0  # a name of its own, which the host must leave alone

    def z(self, eta):
        return carnahan_starling(eta)

    def slope(self, eta):
        return self.start * (4 + 4 * eta - 2 * eta**2) / (1 - eta) ** 4

    def taylor(self, count, scale):
        n = np.arange(count)
        return np.maximum(n * n + 3 * n, 1) * scale**n


WAYS = {
    "rational": hscore.Rational([1, 1, 1, -1], poles={1: 3}),
    "formula": Formula(carnahan_starling),
    "free energy": FreeEnergy(lambda e: e * (4 - 3 * e) / (1 - e) ** 2),
    "implicit": Implicit(lambda e, z: z * (1 - e) ** 3 - (1 + e + e * e - e**3)),
    "nonlinear": Implicit(lambda e, z: np.log(z) + z - np.log(c := carnahan_starling(e)) - c),
    "0/0": Implicit(lambda e, z: (z - 1) / e - (4 - 2 * e) / (1 - e) ** 3),
    "subclass": Bare(),
}


def exact(name, e):
    z, a = carnahan_starling(e), e * (4 - 3 * e) / (1 - e) ** 2
    if name == "chemical_potential":
        return mp.log(e / VOLUME) + a + z - 1
    return {
        "compressibility_factor": z,
        "pressure": e * z / VOLUME,
        "excess_free_energy": a,
        "excess_chemical_potential": a + z - 1,
        "activity_coefficient": mp.exp(a + z - 1),
        "isothermal_compressibility": (1 - e) ** 4 / (1 + 4 * e + 4 * e**2 - 4 * e**3 + e**4),
        "contact_value": (1 - e / 2) / (1 - e) ** 3,
    }[name]


@pytest.mark.parametrize("way", WAYS)
def test_every_way_to_write_an_equation_gives_the_same(way):
    eos, eta = built(WAYS[way]), np.array([1e-9, 0.02, 0.3, 0.55, 0.73])
    assert (eos.domain_start, eos.domain_end) == pytest.approx((0, ETA0))
    assert not abs(eos.radius_of_convergence - 1) > 0.01  # right, or unknown
    assert eos.virial_coefficients(8) == pytest.approx([1, 4, 10, 18, 28, 40, 54, 70], rel=1e-11)
    for name in NAMES:
        with mp.workdps(40):
            expected = [list(mp.diffs(lambda e, n=name: exact(n, e), mp.mpf(x), 3)) for x in eta]
        for order, row in enumerate(np.array(expected, float).T):
            tolerance = 1e-6 if way == "subclass" and order else 1e-11
            assert eos.derivative(name, eta, order) == pytest.approx(row, rel=tolerance), name
    back = eos.packing_fraction(chemical_potential=eos.chemical_potential(eta))
    assert back == pytest.approx(eta, rel=1e-13)


def test_derivatives_of_high_order_are_right_or_nan():
    with mp.workdps(60):
        expected = float(mp.diff(lambda e: exact("excess_free_energy", e), mp.mpf(0.6), 30))
    for way in ("rational", "formula", "free energy", "implicit"):
        found = built(WAYS[way]).derivative("excess_free_energy", 0.6, order=30)
        assert found == pytest.approx(expected, rel=1e-11)
    with pytest.warns(hscore.HscoreWarning, match="cannot be found reliably"):
        assert np.isnan(built(Bare()).derivative("excess_free_energy", 0.6, order=30))


@pytest.mark.parametrize("spec", ["alexanian", "consensus", "baram-luban", "bonneville-glass"])
def test_each_derivative_integrates_to_the_one_before(spec):
    eos, (nodes, weights) = hscore.build(spec, d=3), np.polynomial.legendre.leggauss(20)
    for order in range(1, 5):
        integral = 0.1 * weights @ eos.derivative("pressure", 0.35 + 0.1 * nodes, order)
        ends = eos.derivative("pressure", [0.25, 0.45], order - 1)
        assert integral == pytest.approx(ends[1] - ends[0], rel=1e-6)


@pytest.mark.parametrize(
    ("function", "end", "z"),
    [
        (lambda e, z: z - 1 - e * z * z, 0.25, lambda e: 2 / (1 + np.sqrt(1 - 4 * e))),
        (lambda e, z: z * (1 - 2 * e) ** 2 - 1, 0.5, lambda e: (1 - 2 * e) ** -2),
        (lambda e, z: e - e * z / (1 + e * z), 1, lambda e: 1 / (1 - e)),
        (lambda e, z: z - 1 - 1e-7 * e / (0.37 - e), 0.37, lambda e: 1 + 1e-7 * e / (0.37 - e)),
        (lambda e, z: (z - 1 - e) * (z - 2 + e), 0.5, lambda e: 1 + e),
        (
            lambda e, z: (z - 1) * (z - 2 + 2 * e) - 1e-6 * e,
            1,
            lambda e: 1.5 - e - np.sqrt((0.5 - e) ** 2 + 1e-6 * e),
        ),
    ],
)
def test_an_implicit_branch_is_followed_to_its_end_and_no_further(function, end, z):
    eos, eta = built(Implicit(function), d=1), end * np.array([0, 0.01, 0.5, 0.9, 0.9999])
    assert eos.domain_end == pytest.approx(end, rel=1e-7)
    assert eos.compressibility_factor(eta) == pytest.approx(z(eta), rel=1e-10)


def almarza(e, z):
    p = e * z / VOLUME
    terms = [3, -1.807846, 11.56350, 141.6000, -2609.260, 19328.09]
    return z - p / 2**0.5 - sum(c / p**k for k, c in enumerate(terms))


CRYSTALS = {
    "formula": lambda **facts: Formula(speedy, **facts),
    "implicit": lambda **facts: Implicit(lambda e, z: z - speedy(e), **facts),
}


@pytest.mark.parametrize("way", CRYSTALS)
def test_an_anchored_branch_lives_around_its_anchor(way):
    eos = built(CRYSTALS[way](anchor=(0.545, 5.919, 1e-3)))
    assert (eos.domain_start, eos.domain_end) == pytest.approx((0.601 * ETA0, ETA0), rel=1e-9)
    least = mp.findroot(lambda e: mp.diff(lambda x: x * speedy(x), e), 0.475)
    assert eos.stable_start == pytest.approx(float(least), rel=1e-9)
    eta = np.array([0.48, 0.545, 0.73])
    a = [5.919 + mp.quad(lambda e: (speedy(e) - 1) / e, mp.linspace(0.545, x, 4)) for x in eta]
    assert eos.excess_free_energy(eta) == pytest.approx(np.array(a, float), rel=1e-12)
    assert eos.packing_fraction(eos.pressure(eta)) == pytest.approx(eta, rel=1e-12)
    assert eos.uncertainty("chemical_potential", eta) == pytest.approx(1e-3, rel=NOISE)
    assert not eos.uncertainty("pressure", eta).any()
    with pytest.warns(hscore.DomainWarning, match="0.445029 < η"):
        assert np.isnan(eos.compressibility_factor(0.3))
    with pytest.warns(hscore.DomainWarning):
        assert np.isnan(eos.packing_fraction(5))
    with pytest.raises(hscore.UnsupportedError, match="no virial series"):
        eos.virial_coefficients(3)


def test_an_anchor_without_an_error_has_an_unknown_one():
    eos = built(Formula(speedy, anchor=(0.545, 5.919)))
    assert np.isnan(eos.uncertainty("excess_free_energy", 0.6))
    assert "anchor" in eos.notes[0]


def test_an_implicit_crystal_and_the_choice_of_its_root():
    eos = built(Implicit(almarza, anchor=(0.545, 5.919)))
    found = eos.compressibility_factor(VOLUME * np.array([1.04, 1.2]))
    assert found == pytest.approx([11.2157, 19.4685], abs=5e-5)
    two = Implicit(lambda e, z: (z - 9 * e) * (z - 20 * e), anchor=(0.5, 1), guess=9)
    assert built(two).compressibility_factor(0.6) == pytest.approx(12)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Implicit(lambda e, z: z - 2 - e), "needs an anchor"),
        (lambda: Implicit(lambda e, z: (z - 1) ** 2 - e * e), "not a simple root"),
        (lambda: Implicit(lambda e, z: z * z + 1, anchor=(0.5, 1)), "no Z"),
        (lambda: Implicit(lambda e, z: (z - 4) * (z - 9), anchor=(0.5, 1)), "may be 4, 9"),
        (lambda: FreeEnergy(lambda e: 4 * e - 1), "give the excess"),
        (lambda: FreeEnergy(lambda e: np.log(e) + 4 * e), "give the excess"),
        (lambda: Formula(speedy, anchor=0.545), "an anchor is"),
        (lambda: Formula(speedy, anchor=(5.9, 0.545)), "an anchor is"),
        (lambda: Formula(speedy, anchor=(0.8, 5)), "past close packing"),
        (lambda: Formula(lambda e: np.sqrt(0.5 - e), anchor=(0.6, 5)), "NaN"),
        (lambda: Bare(start=1.01), "may disagree"),
    ],
)
def test_a_form_that_cannot_work_is_refused(make, cause):
    with pytest.raises(hscore.BuildError, match=cause):
        built(make())


def test_a_missing_method_is_named():
    class NoSlope(Bare):
        slope = hscore.Form.slope

    with pytest.raises(hscore.PluginError, match="NoSlope must define `slope"):
        built(NoSlope())


SAMPLED = {
    "free energy": lambda s: FreeEnergy(lambda e: 4 * e + s[7] * e**2 / (1 - e)),
    "implicit": lambda s: Implicit(lambda e, z: z - 1 - 4 * e * z**0.5 - s[7] * e**6 * z / 50),
    "anchored": lambda s: Formula(lambda e: speedy(e) * s[7] / 53, anchor=(0.545, s[6], 0)),
    "anchored, looped": lambda s: Formula(
        lambda e, c=float(s[7]): speedy(e) * c / 53, anchor=(0.545, s[6], 0)
    ),
    "anchored implicit": lambda s: Implicit(
        lambda e, z: almarza(e, z) + s[7] - 53, anchor=(0.545, 5.9, 0), valid=(0.5, ETA0)
    ),
}


@pytest.mark.parametrize("way", SAMPLED)
def test_new_forms_conform_and_their_bars_agree_with_linear_propagation(register, way):
    register(hscore.Method("mine", lambda s: attrs.evolve(SAMPLED[way](s), matches=0), terms=7))
    assert check_method("mine", 3)
    eos = hscore.build("mine", d=3)
    b, steps = eos.series.b, np.diag(eos.series.std)[5:]
    moved = [hscore.build("mine", series=hscore.VirialSeries(3, b + step)) for step in steps]
    samples, mu = 100 if "looped" in way else 2000, eos.chemical_potential(0.52)
    for measure, name, at, options in [
        (lambda e: e.chemical_potential(0.52), "chemical_potential", 0.52, {}),
        (lambda e: e.derivative("pressure", 0.52, 2), "pressure", 0.52, {"order": 2}),
        (
            lambda e: e.packing_fraction(chemical_potential=mu),
            "packing_fraction",
            mu,
            {"at_chemical_potential": True},
        ),
    ]:
        expected = math.hypot(*(measure(other) - measure(eos) for other in moved))
        found = eos.uncertainty(name, at, samples=samples, **options)
        assert found == pytest.approx(expected, rel=4 * 0.96 / math.sqrt(samples)), name
