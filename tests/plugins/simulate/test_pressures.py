"""Short versions of tests/benchmarks/validation.py. Seeds are fixed; the limit is four sigma."""

import math

import numpy as np
import pytest
from scipy import signal, stats

import hscore
from hscore.numerics import blocked_ratio, sphere_volume
from hscore_simulate import simulate
from hscore_simulate.order import bond_order


def published(d, name, density):
    (data,) = (one for one in hscore.simulations(d) if one.name.startswith(name))
    i = np.argmin(abs(data.eta - density * sphere_volume(d)))
    return data.eta[i], data.Z[i]


@pytest.mark.parametrize(("d", "name", "density"), [(3, "bannerman", 0.7), (2, "kolafa", 0.6)])
def test_a_small_system_is_corrected_to_the_published_limit(d, name, density):
    eta, z = published(d, name, density)
    (row,) = simulate(d, eta, particles=128, precision=4e-4)
    assert row["Z_N_std"] <= 1.07 * 4e-4 * row["Z_N"]  # raised by its own noise, from 128 blocks
    assert abs(row["Z"] - z) < 4 * row["Z_std"]
    assert abs(row["Z_N"] - z) > 4 * row["Z_N_std"]  # so the correction is tested


@pytest.mark.filterwarnings("ignore:.*crystallised")  # so few disks come and go from order
def test_the_canonical_pressure_of_72_disks():
    """Li et al., J. Chem. Phys. 157, 234111 (2022), in a square box."""
    (row,) = simulate(2, 0.65, particles=72, collisions=4e6)
    assert abs(row["Z_N"] - 6.901074 * sphere_volume(2) / 0.65) < 4 * row["Z_N_std"]


@pytest.mark.parametrize("d", [2, 3, 9])
def test_a_dilute_gas_follows_the_virial_series(d):
    eta = 0.25 / 2 ** (d - 1)
    (row,) = simulate(d, eta, particles=256, collisions=1e5, equilibration=40)
    series = hscore.build("virial:terms=8", d).compressibility_factor(eta)
    assert abs(row["Z"] - series) < 4 * row["Z_std"] < 0.02 * (series - 1)


def test_the_scatter_over_seeds_is_the_stated_error():
    rows = [
        simulate(3, 0.35, particles=100, collisions=2e4, equilibration=100, seed=seed)[0]
        for seed in range(40)
    ]
    z, errors = np.array([[row["Z_N"], row["Z_N_std"]] for row in rows]).T
    chi_squared = np.sum((z - z.mean()) ** 2) / np.mean(errors**2)
    assert stats.chi2.ppf(1e-3, 39) < chi_squared < stats.chi2.isf(1e-3, 39)


def test_blocking_finds_the_error_of_a_correlated_series():
    memory, count, rng = 0.9, 4096, np.random.default_rng(0)
    series = signal.lfilter([1], [1, -memory], rng.standard_normal((100, count)))
    errors = [blocked_ratio(one, np.ones(count)).std for one in series]
    # 128 blocks hold all but 15 % of the error, and longer ones are taken when they show more.
    assert np.mean(errors) * (1 - memory) * math.sqrt(count) == pytest.approx(1, abs=0.15)
    assert not blocked_ratio(np.arange(count, dtype=float), np.ones(count)).has_plateau


def test_bond_order_is_steinhardts():
    steps = np.array(np.meshgrid(*[[-1, 0, 1]] * 3)).reshape(3, -1).T
    fcc = steps[(steps**2).sum(axis=1) == 2] / math.sqrt(2)
    assert math.sqrt(bond_order(fcc)) == pytest.approx(0.57452, abs=5e-6)


def test_a_crystal_is_flagged():
    with pytest.warns(hscore.HscoreWarning, match="crystallised"):
        (row,) = simulate(2, 0.76, particles=200, collisions=5e5)
    assert "crystallised" in row["flags"]


def test_a_run_that_starts_at_once_is_flagged():
    with pytest.warns(hscore.HscoreWarning, match="not equilibrated"):
        simulate(3, 0.49, particles=2048, collisions=2e4, equilibration=0)


@pytest.mark.parametrize(
    ("d", "eta", "settings", "flag"),
    [
        (3, 0.3, {"particles": 20000, "equilibration": 10, "collisions": 4e4}, "too short"),
        (2, 0.68, {"particles": 30, "collisions": 1e5}, "too small for disks"),
        (2, 0.65, {"particles": 30, "collisions": 1e5}, "too small for disks"),
        (3, 0.6, {"diameters": [1, 0.1], "fractions": [0.1, 0.9], "particles": 1000}, "cages"),
    ],
)
def test_wrong_results_that_look_steady_are_flagged(d, eta, settings, flag):
    with pytest.warns(hscore.HscoreWarning, match=flag):
        simulate(d, eta, **{"collisions": 5e5} | settings)


def test_a_short_run_near_freezing_warns_of_its_error_and_keeps_its_place():
    with pytest.warns(hscore.HscoreWarning, match="third larger.*128,000 collisions"):
        (row,) = simulate(3, 0.46, particles=256, collisions=5e4, replicas=3)
    assert row["flags"] == ""
    simulate(3, 0.46, particles=256, collisions=128_000)


def test_a_grown_start_reaches_the_same_fluid():
    eta, z = published(3, "bannerman", 0.8)
    (row,) = simulate(3, eta, particles=256, collisions=3e5, start="grow")
    assert row["start"] == "grow"
    assert abs(row["Z"] - z) < 4 * row["Z_std"]


@pytest.mark.filterwarnings("ignore:.*(not equilibrated|crystallised|too dense)")
def test_growing_reaches_a_density_at_which_pushing_jams():
    settings = {"diameters": [1, 0.7], "fractions": [0.5, 0.5], "particles": 200}
    with pytest.raises(hscore.InputError, match="--start grow"):
        simulate(2, 0.845, collisions=1e4, **settings)
    (row,) = simulate(2, 0.845, collisions=1e4, equilibration=4000, start="grow", **settings)
    assert row["Z_N"] > 50


@pytest.mark.filterwarnings("ignore:.*not equilibrated")
def test_a_few_large_spheres_among_tiny_ones_start_and_have_a_z():
    unequal = {"diameters": [1, 0.02], "fractions": [0.001, 0.999], "particles": 3000}
    (row,) = simulate(3, 0.2, collisions=2000, equilibration=2, **unequal)
    # The tiny spheres are an ideal gas in the volume that the large ones leave.
    assert abs(row["Z"] - 1 / (1 - 0.2 * 1.02**3)) < 4 * row["Z_std"] + 0.01  # their own b_2 η


@pytest.mark.parametrize(
    ("arguments", "settings", "reason"),
    [
        ((3, 0.3), {"diameters": [1e300, 1e-300], "fractions": [0.5, 0.5]}, "too unequal"),
        ((20, 1e-6), {}, "from 2 to 18"),
        ((18, 1e-3), {}, "allows η up to"),
        ((16, 3e-5), {}, "fewer particles may do"),
        ((3, 0.3), {"start": "melt"}, "one of fluid, grow, crystal"),
        ((3, 0.3), {"free_energy": True}, "only with --start crystal"),
        ((3, 0.3), {"replicas": 0}, "replicas must be"),
        ((9, 0.019), {"particles": 100}, "too small.*at least 2[0-9][0-9] particles"),
        ((3, 0.75), {}, "close packing"),
        ((3, 0.70), {"particles": 200}, "jam"),
        ((3, 1e-9), {}, "too rare"),
        ((1, 0.5), {}, "d must be"),
        ((3, -0.1), {}, "positive"),
        ((3, "x"), {}, "positive"),
        ((3, 0.3), {"diameters": [1, 0.5]}, "one number fraction for each"),
        ((3, 0.3), {"diameters": [1, 0.5], "fractions": [0.5, 0.6]}, "add up to 1.1"),
        ((3, 0.3), {"diameters": [1, 0.5], "fractions": [1e-5, 1 - 1e-5]}, "leave none"),
        ((3, 0.3), {"collisions": 10}, "collisions must be"),
        ((3, 0.3), {"precision": 5}, "relative error"),
        ((3, 0.3), {"particles": 100.5}, "whole number"),
    ],
)
def test_refusals_give_the_reason(arguments, settings, reason):
    with pytest.raises(hscore.InputError, match=reason):
        simulate(*arguments, **settings)
