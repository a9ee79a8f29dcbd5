"""The theory `reference`: its equation of state, its runs, its error bars, and SasView."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import hscore
from hscore._structure.shells import shell_means


@pytest.mark.parametrize(("d", "eta"), [(2, 0.3), (3, 1e-5), (3, 0.483), (8, 0.004)])
def test_the_table_and_the_solver_both_have_the_reference_equation(d, eta):
    eos, k = hscore.build("reference", d), np.linspace(0, 150, 100)
    pair = hscore.structure("reference", d, eta=eta)
    assert pair.radial_distribution(1) == pytest.approx(eos.contact_value(eta), rel=1e-9)
    assert pair.structure_factor(0) == pytest.approx(eos.isothermal_compressibility(eta), rel=1e-6)
    solved = hscore.structure("reference", eta=eta, fluid=eos)
    assert pair.structure_factor(k) == pytest.approx(solved.structure_factor(k), rel=2e-6)


def test_error_bars_are_the_equations_at_contact_and_larger_beyond():
    eos, pair = hscore.build("reference", 5), hscore.structure("reference", 5, eta=0.17)
    inside, contact, beyond = pair.uncertainty("radial_distribution", [0.5, 1, 1.1])
    assert (inside, contact) == pytest.approx((0, eos.uncertainty("contact_value", 0.17)))
    assert 1e-4 < beyond < 0.003
    at_zero = eos.uncertainty("isothermal_compressibility", 0.17)
    assert pair.uncertainty("structure_factor", 0) == pytest.approx(at_zero, rel=0.01)


def test_nearly_equal_sizes_are_nearly_the_pure_fluid():
    r, state = np.linspace(1, 4, 50), {"d": 3, "eta": 0.45}
    pure = hscore.structure("reference", **state).radial_distribution(r)
    mixed = hscore.structure("reference", **state, diameters=[1, 1 - 1e-6], fractions=[0.5, 0.5])
    assert mixed.radial_distribution(r)[:, 0, 1] == pytest.approx(pure, abs=3e-4)


def test_a_mixtures_long_waves_are_those_of_its_chemical_potentials():
    sizes, fractions, eos = np.array([1, 0.5]), np.array([0.2, 0.8]), hscore.build("reference", 3)
    pair = hscore.structure("reference", eta=0.4, fluid=eos, diameters=sizes, fractions=fractions)
    densities = pair.density * fractions

    def potentials(rho):
        mix = hscore.mixture(eos, diameters=sizes, fractions=rho / rho.sum())
        return np.log(rho) + mix.excess_chemical_potentials(np.pi / 6 * rho @ sizes**3)

    slopes = [potentials(densities + h) - potentials(densities - h) for h in 1e-5 * np.eye(2)]
    inverse = np.sqrt(np.outer(densities, densities)) * slopes / 2e-5
    assert pair.structure_factor(0) == pytest.approx(np.linalg.inv(inverse), rel=1e-5)


def test_disks_near_their_transition_are_not_vouched_for():
    with pytest.warns(hscore.HscoreWarning, match="past the range"):
        assert hscore.structure("reference", 2, eta=0.675).valid[1] == pytest.approx(0.6565)
    with pytest.raises(hscore.BuildError, match="cannot be brought"):
        hscore.structure("reference", 2, eta=0.68)


def test_the_manuals_sasview_model_runs_in_sasmodels(tmp_path):
    from sasmodels.core import load_model
    from sasmodels.direct_model import call_kernel

    manual = (Path(__file__).parents[2] / "docs" / "structure.md").read_text(encoding="utf-8")
    path, q = tmp_path / "hscore_spheres.py", np.linspace(0.001, 0.2, 30)
    path.write_text(re.search(r"## A SasView model.*?```python\n(.*?)```", manual, re.DOTALL)[1])

    def curve(name, **constants):
        kernel = load_model(name, dtype="double", platform="dll").make_kernel([q])
        return call_kernel(kernel, {"background": 0, **constants})

    factor = hscore.structure("reference", 3, eta=0.45).structure_factor(80 * q)
    assert curve(str(path), radius_effective=40, volfraction=0.45) == pytest.approx(factor)
    product = curve(f"sphere@{path}", radius=40, volfraction=0.45, radius_effective_mode=1)
    assert product == pytest.approx(0.45 * factor * curve("sphere", radius=40))


def densest(d, species):
    runs = [one for one in hscore.installed("pairs") if (one.d, len(one.diameters)) == (d, species)]
    stable = [one for one in runs if one.eta <= min(hscore.fluid_range(d), 0.65)]
    return max(stable, key=lambda one: (one.eta, one.diameters.min()))


@pytest.mark.parametrize(("d", "species"), [*((d, 1) for d in range(2, 10)), (3, 2)])
def test_the_stored_fit_follows_the_catalogs_runs(d, species):
    run = densest(d, species)
    sizes = {"diameters": run.diameters, "fractions": run.fractions}
    pair = hscore.structure("reference", d, eta=run.eta, **sizes)
    means = partial(shell_means, d=d, diameters=run.diameters, edges=run.edges)
    misses = run.g - means(pair.radial_distribution)
    own = means(partial(pair.uncertainty, "radial_distribution")) if species > 1 else 0
    sigmas = misses[run.g > 0] / np.hypot(run.g_std, own)[run.g > 0]
    # Three standard deviations of the RMS, and 10 % for the errors of the errors.
    assert np.sqrt(np.mean(sigmas**2)) < 1.1 + 3 / np.sqrt(2 * len(sigmas))


def test_an_equation_that_does_not_know_its_error_gives_no_bars():
    pair = hscore.structure("reference", 3, eta=0.3, fluid="carnahan-starling")
    assert not pair.own_error
    assert np.isnan(pair.uncertainty("radial_distribution", [1, 1.5])).all()
    assert hscore.structure("reference", eta=0.3, fluid=hscore.build("reference", 3)).own_error


@pytest.mark.parametrize(("large", "eta"), [(0.02, 0.4), (0.02, 0.49), (0.008, 0.4)])
def test_a_few_large_spheres_among_small_ones_are_solved(large, eta):
    sizes = {"diameters": [1, 0.2], "fractions": [large, 1 - large]}
    pair, mix = (
        hscore.structure("reference", 3, eta=eta, **sizes),
        hscore.mixture("reference", 3, **sizes),
    )
    roots = np.sqrt(pair.fractions)
    stiffness = roots @ np.linalg.solve(pair.structure_factor(0), roots)
    assert 1 / stiffness == pytest.approx(mix.isothermal_compressibility(eta), rel=1e-3)


def test_mixed_rods_have_the_numerical_error_that_the_manual_states():
    r, state = np.linspace(1, 4, 601), {"d": 1, "eta": 0.9}
    exact = hscore.structure("reference", **state).radial_distribution(r)
    mixed = hscore.structure("reference", **state, diameters=[1, 1 - 1e-7], fractions=[0.5, 0.5])
    assert mixed.radial_distribution(r)[:, 0, 0] == pytest.approx(exact, abs=3.5e-3)
