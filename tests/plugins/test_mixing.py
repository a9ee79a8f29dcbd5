"""The bundled mixing rules, against published formulas, exact limits, teqp and simulation."""

import numpy as np
import pytest

import hscore
from hscore._mixtures.deviations import rule_deviations

RULES = ["surplus", "linear", "bmcsl"]
TERNARY = {"diameters": np.array([1.3, 0.7, 0.2]), "fractions": np.array([0.1, 0.3, 0.6])}


@pytest.mark.parametrize(
    ("fluid", "d", "small", "x", "eta", "b", "expected"),
    [
        (
            "pieprzyk",
            3,
            0.3,
            1 / 16,
            0.45,
            (2.72486655, 5.68241838),
            (5.715586, 5.758826, 5.659386),
        ),
        ("kolafa-rottner", 2, 0.5, 1 / 4, 0.6, (1.89285714, 2.89215003), (6.032858, 6.014430)),
    ],
)
def test_values_from_the_formulas_for_z(fluid, d, small, x, eta, b, expected):
    for rule, z in zip(RULES, expected, strict=False):
        mix = hscore.mixture(fluid, d, diameters=[1, small], fractions=[x, 1 - x], rule=rule)
        assert (mix.b2, mix.b3) == pytest.approx(b, abs=5e-9)
        assert mix.compressibility_factor(eta) == pytest.approx(z, abs=5e-7)


def test_bmcsl_is_that_of_teqp():
    teqp = pytest.importorskip("teqp")
    # PC-SAFT with one segment and no attraction, whose hard core is 0.88 σ.
    common = {"name": "hs", "m": 1, "epsilon_over_k": 0, "BibTeXKey": ""}
    fluids = [common | {"sigma_Angstrom": size / 0.88} for size in TERNARY["diameters"]]
    model = teqp.make_model({"kind": "PCSAFT", "model": {"coeffs": fluids}})
    mix, x = hscore.mixture("pade", 3, **TERNARY, rule="bmcsl"), TERNARY["fractions"]
    for eta in (0.01, 0.3, 0.6):
        density = eta / mix.mean_volume * 1e30 / 6.02214076e23
        gradient = model.build_Psir_gradient_autodiff(300.0, density * x) / (300 * model.get_R(x))
        theirs = [model.get_Ar00(300.0, density, x), 1 + model.get_Ar01(300.0, density, x)]
        ours = [mix.excess_free_energy(eta), mix.compressibility_factor(eta)]
        assert ours == pytest.approx(theirs, rel=1e-12)
        assert mix.excess_chemical_potentials(eta) == pytest.approx(gradient, rel=1e-12)


@pytest.mark.parametrize(
    ("rule", "d"), [("bmcsl", 3), *((rule, d) for rule in RULES[:2] for d in (2, 3, 4, 9))]
)
def test_the_first_coefficients_are_exact(rule, d):
    mix = hscore.mixture("virial:terms=3", d, **TERNARY, rule=rule)
    eta = 1e-5 / mix.b2  # the next order, and rounding, each change the quotient by about 1e-5
    third = (mix.compressibility_factor(eta) - 1 - mix.b2 * eta) / eta**2
    assert third == pytest.approx(mix.b3, rel=1e-4)


@pytest.mark.parametrize("rule", RULES[:2])
def test_rods_are_exact(rule):
    mix = hscore.mixture("tonks", 1, **TERNARY, rule=rule)
    pressure = 0.8 / mix.mean_volume / 0.2
    assert mix.pressure(0.8) == pytest.approx(pressure)
    assert mix.excess_chemical_potentials(0.8) == pytest.approx(
        -np.log(0.2) + pressure * mix.diameters
    )


@pytest.mark.parametrize("rule", RULES)
def test_tracers_cost_the_free_volume_or_the_work_against_the_pressure(rule):
    mix = hscore.mixture("pade", 3, diameters=[1e-4, 1, 1e4], fractions=[0, 1, 0], rule=rule)
    point, _, wall = mix.excess_chemical_potentials(0.4)
    assert point == pytest.approx(-np.log(0.6), rel=1e-3)
    if rule == "surplus":  # the others break this sum rule
        assert wall == pytest.approx(mix.pressure(0.4) * np.pi / 6 * 1e12, rel=1e-3)


@pytest.mark.parametrize("d", [2, 3, 5])
@pytest.mark.parametrize("large", [0.5, 1e-6, 1e-10])
def test_points_among_spheres(d, large):
    """Exactly, Z = x Z_pure + (1 - x)/(1 - η)."""
    fluid, eta = hscore.build("rescaled-virial", d), hscore.fluid_range(d) / 2
    mix = hscore.mixture(fluid, diameters=[1, 1e-9], fractions=[large, 1 - large])
    exact = large * fluid.compressibility_factor(eta) + (1 - large) / (1 - eta)
    assert mix.compressibility_factor(eta) == pytest.approx(exact, rel=1e-7)
    assert mix.excess_chemical_potentials(eta)[1] == pytest.approx(-np.log1p(-eta), rel=1e-6)


def test_deviations_from_simulation():
    state = hscore.MixtureSimulation("disks", 2, [1, 0.5], [0.25, 0.75], 0.6, 6.0270)
    jammed = hscore.MixtureSimulation("jammed", 2, [1, 0.5], [0.25, 0.75], 0.99, 1e3)
    found = rule_deviations(hscore.build("kolafa-rottner", 2), [state, jammed])
    assert found["surplus"][0] == pytest.approx(6.032858 / 6.0270 - 1, abs=1e-7)
    assert np.isnan([found["surplus"][1], *found["bmcsl"]]).all()


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_the_default_rule_is_the_closest_to_the_catalog(d):
    states = [one for one in hscore.installed(hscore.MixtureSimulation) if one.d == d]
    found = rule_deviations(hscore.build("consensus", d), states)
    worst = {rule: abs(misses).max() for rule, misses in found.items() if np.isfinite(misses).all()}
    assert min(worst, key=worst.get) == "surplus"
