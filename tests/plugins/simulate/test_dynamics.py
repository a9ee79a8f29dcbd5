"""The compiled kernels against plain NumPy that shares no code with them."""

import itertools

import attrs
import numpy as np
import pytest

import hscore
from hscore_simulate import neighbours, segment, simulate, tuning
from hscore_simulate.cell import Cell
from hscore_simulate.system import Run, system

# Each dimension compiles for some seconds, so these few stand for all: 1, 2 and 3 registers wide.
STATES = [
    (2, 0.6, 400, [1], None),
    (3, 0.4, 256, [1, 0.4], [0.25, 0.75]),
    (9, 0.015, 256, [1], None),
]


def nearest_images(r):
    """By trying both roundings of every coordinate."""
    d = r.shape[-1]
    best, floor = np.full(r.shape, np.inf), np.floor(r)
    for steps in itertools.product((0, 1), repeat=d):
        whole = floor + steps
        trial = r - whole
        better = (whole.sum(-1) % 2 == 0) & ((trial**2).sum(-1) < (best**2).sum(-1))
        best[better] = trial[better]
    return best


def started(d, eta, particles, diameters, fractions):
    run = Run(system(d, eta, particles, diameters, fractions), 3, 2, 2000, None)
    plan, state = tuning.plan(run), None
    while not state or state.collisions < 0:
        state, _ = segment.advance(run, plan, state)
    return run, plan, state


@pytest.mark.parametrize("case", STATES)
def test_lists_hold_exactly_the_near_pairs(case):
    run, plan, state = started(*case)
    radii, (i, j) = run.system.radii, np.triu_indices(run.system.particles, 1)
    distance = np.linalg.norm(nearest_images(state.positions[i] - state.positions[j]), axis=1)
    contact = radii[i] + radii[j]
    expected = np.sort((distance / contact)[distance < contact + plan.skin])
    lists = Cell(run.system, plan.skin).listed(state.positions)
    found = np.sort(np.linalg.norm(neighbours.separations(lists), axis=1))
    np.testing.assert_allclose(found, expected, rtol=1e-12)
    assert expected[0] > 1 - 1e-12


@pytest.mark.parametrize("case", [(2, 0.6, 60, [1], None), (3, 0.4, 64, [1, 0.4], [0.25, 0.75])])
def test_trajectory_is_that_of_all_pairs_dynamics(case):
    run, plan, state = started(*case)
    collisions, radii = 120, run.system.radii
    x, v, elapsed = state.positions.copy(), state.velocities.copy(), 0.0
    i, j = np.triu_indices(len(x), 1)
    for _ in range(collisions):
        r, u = nearest_images(x[i] - x[j]), v[i] - v[j]
        b, uu = (r * u).sum(1), (u * u).sum(1)
        square = b * b - uu * ((r * r).sum(1) - (radii[i] + radii[j]) ** 2)
        times = np.where((b < 0) & (square > 0), (-b - np.sqrt(abs(square))) / uu, np.inf)
        k = times.argmin()
        x, elapsed, normal = x + v * times[k], elapsed + times[k], r[k] + u[k] * times[k]
        kick = normal * (normal @ u[k]) / (normal @ normal)
        v[i[k]], v[j[k]] = v[i[k]] - kick, v[j[k]] + kick
    thin = attrs.evolve(plan, segment=collisions, skin=plan.skin / 8)  # many rebuilds
    after, blocks = segment.advance(run, thin, state)
    # Chaos magnifies rounding tenfold or so with each of a sphere's few collisions.
    np.testing.assert_allclose(after.positions, x, atol=1e-8)
    np.testing.assert_allclose(after.velocities, v, atol=1e-7)
    assert blocks[:, 0].sum() == pytest.approx(elapsed, rel=1e-8)


def test_an_overlap_and_a_drift_are_caught():
    run, plan, state = started(*STATES[0])
    brief = attrs.evolve(plan, segment=1)
    positions = state.positions.copy()
    positions[:6] = positions[0] + 1e-3 * np.arange(6)[:, None]
    with pytest.raises(hscore.HscoreError, match="overlap"):
        segment.advance(run, brief, attrs.evolve(state, positions=positions))
    with pytest.raises(hscore.HscoreError, match="energy has drifted"):
        segment.advance(run, brief, attrs.evolve(state, velocities=state.velocities * 1.000001))


def test_lists_that_are_too_short_grow_and_change_nothing(monkeypatch):
    settings = {"particles": 200, "collisions": 5000, "equilibration": 100}
    (usual,) = simulate(2, 0.3, **settings)
    allocate = Cell._allocate
    monkeypatch.setattr(
        Cell,
        "_allocate",
        lambda cell, room: allocate(cell, room if hasattr(cell, "lists") else 1),
    )
    assert simulate(2, 0.3, **settings)[0]["Z_N"] == usual["Z_N"]


@pytest.mark.parametrize("case", [(9, 0.015, 2500, [1], None), (3, 0.4, 3000, [1], None)])
def test_long_searches_list_every_near_pair_in_ascending_order(case):
    """Across tiles at d = 9 and bins at d = 3. The order decides the last bits of a seed's Z."""
    made = system(*case)
    skin = made.sizes[0] / 4
    lists = Cell(made, skin).listed(2 * np.random.default_rng(0).random((made.particles, made.d)))
    x = lists.x[:, : made.d]
    for i in range(0, made.particles, 499):
        r = x - x[i]
        # The nearest image is one of the nearest whole vector and the 2d next to it.
        whole = np.rint(r)[:, None] + np.vstack([np.zeros(made.d), np.eye(made.d), -np.eye(made.d)])
        distance = np.linalg.norm(r[:, None] - whole, axis=2)
        distance[whole.sum(axis=2) % 2 == 1] = np.inf
        expected = [j for j in np.flatnonzero(distance.min(axis=1) < 5 * skin) if j != i]
        assert list(lists.neighbour[i * lists.room :][: lists.length[i]]) == expected
        assert lists.earlier[i] == sum(j < i for j in expected)
