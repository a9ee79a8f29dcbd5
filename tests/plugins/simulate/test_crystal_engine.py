"""The crystal's Monte Carlo, against what is known exactly, and its flags."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hscore
from hscore_simulate import crystal
from hscore_simulate.crystal import defects, sizes, springs
from hscore_simulate.crystal.lattice import Cell, Lattice, cells, densest
from hscore_simulate.crystal.monte_carlo import MonteCarlo
from hscore_simulate.crystal.solid import Solid
from hscore_simulate.system import Run, System

KISSING_NUMBERS = {3: 12, 4: 24, 5: 40, 6: 72, 7: 126, 8: 240}


def cell_of(lattice, side):
    return Cell(lattice, side * np.eye(lattice.d, dtype=int))


def engine_of(solid, collisions, seed=0, equilibration=100, free_energy=False):
    system = System(solid.d, solid.eta, (1.0,), (solid.particles,))
    run = Run(system, seed, equilibration, collisions, None, "crystal", free_energy=free_energy)
    return MonteCarlo(run, solid)


def last_state(engine, state=None):
    while state is None or not engine.is_complete(state):
        state = engine.advance(state)
    return state


def row_of(solid, collisions, **settings):
    engine = engine_of(solid, collisions, **settings)
    return engine.results(engine.measured(last_state(engine)))


@pytest.mark.parametrize("d", KISSING_NUMBERS)
def test_the_lattices_are_the_densest(d):
    lattice = densest(d)
    assert lattice.close_packing == pytest.approx(hscore.landmark(d, "close_packing"), rel=1e-13)
    assert len(lattice.within(1)) == KISSING_NUMBERS[d]
    assert not len(lattice.within(0.999))


@given(st.integers(3, 8), st.data())
def test_a_site_and_its_images_have_one_index(d, data):
    cell = data.draw(st.sampled_from(cells(densest(d), 600)))
    repeats = data.draw(st.lists(st.integers(-3, 3), min_size=d, max_size=d))
    assert cell.index(cell.sites + repeats @ cell.periods).tolist() == list(range(cell.particles))
    assert np.exp(1j * cell.phases @ cell.periods.T) == pytest.approx(1)


def test_the_usual_cell_of_spheres_is_a_cube():
    cell = crystal.choice.solid(3, 0.6, 500).cell
    edges = cell.periods @ cell.lattice.basis
    in_cubes = np.linalg.solve(
        edges.T, (cell.lattice.within(5 * math.sqrt(2)) @ densest(3).basis).T
    )
    assert np.isclose(in_cubes, np.rint(in_cubes)).all(axis=0).sum() == 6


@pytest.mark.parametrize(
    ("d", "eta", "particles", "message"),
    [
        (3, 0.6, 1024, "nearest numbers that do are .*864, 1000, 1331"),
        (6, 0.2, 1000, "lattice E6.* 729, 4096"),
        (3, 0.7405, None, "close packing is at 0.74048"),
        (2, 0.8, None, "disks have no true crystal"),
        (9, 0.05, None, "layers .* slide"),
    ],
)
def test_what_cannot_be_simulated(d, eta, particles, message):
    with pytest.raises(hscore.InputError, match=message):
        crystal.system(d, eta, particles)


def test_rods_have_their_exact_free_energy():
    eta, rods = 0.95, 32
    row = row_of(Solid(cell_of(densest(1), rods), eta), 2_000_000, free_energy=True)
    exact, share = -math.log(1 - eta), 1 - 1 / rods
    assert row["free_energy_N_std"] < 1.5e-3
    assert abs(row["free_energy_N"] - share * exact) < 4 * row["free_energy_N_std"]
    assert abs(row["excess_free_energy"] - exact) < 4 * row["free_energy_N_std"] < exact / rods / 10
    assert row["Z_N"] == pytest.approx(1 + share * eta / (1 - eta), rel=1e-5)


def test_the_quadrature_is_exact_for_a_harmonic_crystal():
    """Σu² is then a sum of 1/(2λ + κ), with κ gap² from 0.003 for the longest waves."""
    stiffnesses = 4 * (np.arange(1, 20_000) / 20_000) ** (2 / 3)  # a Debye spectrum
    nodes, weights = springs.quadrature(1.0)
    found = weights @ np.mean(1 / (2 * nodes[:, None] + stiffnesses), axis=1)
    assert found == pytest.approx(np.mean(np.log1p(2 * 36 / stiffnesses)) / 2, abs=1e-6)


def test_the_missing_waves_of_a_chain():
    """The product of 4 sin²(πk/N) is N², and the mean of its inverse is (N² - 1)/12N."""
    rods = 50
    solid = Solid(cell_of(densest(1), rods), 0.9)
    shift, _ = sizes.free_energy_shift(solid, (rods**2 - 1) / (12 * rods))
    stirling = math.log(2 * math.pi * rods) / 2 + 1 / (12 * rods)
    expected = stirling - math.log(2 * math.pi) / 2 - math.log(0.9 * math.sqrt(rods))
    assert shift == pytest.approx(expected / rods, abs=1e-5)  # the grid has 1.3e5 waves


@pytest.mark.parametrize(("d", "particles"), [(3, 108), (6, 64)])
def test_z_tends_to_that_of_the_free_volume(d, particles):
    """What is left is of order 1, against a Z of 1,000 d."""
    eta = 0.999 * densest(d).close_packing
    row = row_of(crystal.choice.solid(d, eta, particles), 10_000)
    assert row["Z"] == pytest.approx(1000 * d, abs=d / 2)
    assert not row["flags"]


def test_the_scatter_over_seeds_is_the_stated_error():
    solid = crystal.choice.solid(3, 0.56, 108)
    rows = [row_of(solid, 10_000, seed=seed, free_energy=True) for seed in range(12)]
    for name in ("Z_N", "free_energy_N"):
        values, errors = ([row[name + end] for row in rows] for end in ("", "_std"))
        chi_squared = np.var(values) * len(rows) / np.mean(np.square(errors))
        assert 1.8 < chi_squared < 31.3  # 0.1 % at each end, for 11 degrees of freedom


def test_a_longer_run_goes_on_from_a_shorter_one():
    solid = crystal.choice.solid(3, 0.6, 108)
    short, long = engine_of(solid, 10_000), engine_of(solid, 500_000)
    continued, whole = last_state(long, long.resumed(last_state(short))), last_state(long)
    assert np.array_equal(continued["u"], whole["u"])
    assert continued["sums"].sum(axis=0) == pytest.approx(whole["sums"].sum(axis=0), rel=1e-12)
    assert engine_of(solid, 500_000, free_energy=True).resumed(whole) is None


def test_no_two_spheres_overlap():
    engine = engine_of(crystal.choice.solid(3, 0.545, 256), 10_000)
    found = engine.configuration(last_state(engine))
    apart = (found.positions[:, None] - found.positions) @ np.linalg.inv(found.cell)
    distances = np.linalg.norm((apart - np.rint(apart)) @ found.cell, axis=-1)
    assert 1 - 1e-6 < distances[np.triu_indices(256, 1)].min() < 1.001


def test_a_melt_is_flagged_and_has_no_numbers():
    row = row_of(crystal.choice.solid(3, 0.42, 108), 10_000, free_energy=True)
    assert row["flags"] == ["melted"]
    assert np.isnan([row["Z"], row["excess_free_energy"]]).all()


def test_hops_are_flagged():
    solid = crystal.choice.solid(3, 0.62, 108)
    u = np.zeros((108, 3, 1))
    assert not defects.has_hopped(solid, u)
    u[0, :, 0] = solid.basis[0]
    assert defects.has_hopped(solid, u)
    # Two spheres that are not in each other's cage meet halfway.
    second = np.array([1, 0, 1])
    u[0, :, 0] = 0.2 * second @ solid.basis
    u[solid.cell.index(second[None]), :, 0] = -u[0, :, 0]
    assert solid.shells == 1
    assert defects.has_hopped(solid, u)


def test_the_densest_lattice_of_nine_dimensions_shears():
    """Its layers of E8 lie in each other's deepest holes. Half of all spheres slide together."""
    basis = np.pad(densest(8).basis, (0, 1))
    basis[8] = np.append((basis[0] + basis[2])[:8] / 2, math.sqrt(1 / 2))
    lattice = Lattice("Λ9", basis)
    assert lattice.close_packing == pytest.approx(hscore.landmark(9, "close_packing"))

    class Laminated(Solid):
        shells, cage = 1, lattice.within(1.25)

    engine = engine_of(Laminated(cell_of(lattice, 2), 0.04), 1000, equilibration=24)
    state = last_state(engine)
    assert defects.has_sheared(state["first_u"], state["u"])
