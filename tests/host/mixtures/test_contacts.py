import numpy as np
import pytest

import hscore

SIZES = {"diameters": [1, 0.6, 0.3], "fractions": [0.125, 0.25, 0.625]}


@pytest.mark.parametrize("rule", ["surplus", "linear"])
@pytest.mark.parametrize(("d", "eta"), [(1, 0.7), (2, 0.6), (3, 0.45), (5, 0.15), (8, 0.03)])
def test_contact_values_and_compressibility_agree_with_the_pressure(d, eta, rule):
    mix = hscore.mixture("pade" if d > 1 else "tonks", d, rule=rule, **SIZES)
    x, sizes = mix.fractions, mix.diameters
    virial = x @ ((np.add.outer(sizes, sizes) / 2) ** d * mix.contact_values(eta)) @ x
    z = 1 + 2 ** (d - 1) * eta * virial / (x @ sizes**d)
    assert z == pytest.approx(mix.compressibility_factor(eta), rel=1e-12)
    sides = eta * np.array([1 - 1e-6, 1 + 1e-6])
    slope = np.diff(sides / mix.mean_volume) / np.diff(mix.pressure(sides))
    assert mix.isothermal_compressibility(eta) == pytest.approx(slope.item(), rel=1e-8)


def test_contact_values_have_their_exact_limits():
    eos, eta = hscore.build("pade", 3), 0.4
    mix = hscore.mixture(eos, diameters=[1, 1, 1e-8], fractions=[0.5, 0.5, 0])
    g = mix.contact_values(eta)
    assert (g[0, 1], g[0, 2]) == pytest.approx((eos.contact_value(eta), 1 / (1 - eta)))
    errors = mix.uncertainty("contact_values", eta)
    assert errors[0, 1] == pytest.approx(eos.uncertainty("contact_value", eta), rel=1e-4)
    wall = hscore.mixture(eos, diameters=[1, 1e8], fractions=[1, 0]).contact_values(eta)[0, 1]
    assert wall == pytest.approx(eos.compressibility_factor(eta))


def test_contact_values_of_dilute_spheres_are_lebowitzs():
    mix, eta = hscore.mixture("pieprzyk", 3, **SIZES), 1e-6
    x, sizes = mix.fractions, mix.diameters
    harmonic = 2 * np.outer(sizes, sizes) / np.add.outer(sizes, sizes)
    slopes = 1 + 1.5 * harmonic * (x @ sizes**2) / (x @ sizes**3)
    assert (mix.contact_values(eta) - 1) / eta == pytest.approx(slopes, rel=1e-4)


def test_a_rule_that_is_zero_over_zero_in_the_ideal_gas_has_its_limit():
    def white_bear_two(eta, mix, pure):
        m1, m2, m3 = (mix.moment(k) for k in (1, 2, 3))
        void, log = 1 - eta, np.log(1 - eta)
        second = (2 * eta - eta**2 + 2 * void * log) / eta
        third = (2 * eta - 3 * eta**2 + 2 * eta**3 + 2 * void**2 * log) / eta**2
        surfaces = m1 * m2 / m3 * eta / void * (3 + second)
        return -log + surfaces + m2**3 / m3**2 * (eta / void) ** 2 * (3 - third) / 2

    mix = hscore.mixture("pade", 3, rule=hscore.MixingRule("wb2", white_bear_two), **SIZES)
    assert mix.compressibility_factor([0, 1e-200, 1e-9]) == pytest.approx(1)
    assert mix.excess_chemical_potentials(0).tolist() == [0, 0, 0]
    assert (mix.excess_free_energy(0), mix.packing_fraction(0)) == (0, 0)
    assert mix.isothermal_compressibility(0) == pytest.approx(1)
    assert mix.contact_values(0) == pytest.approx(np.ones((3, 3)))
