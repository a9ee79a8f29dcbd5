"""Replicas, and the error of a run that stops at a precision."""

import math

import numpy as np
import pytest
from scipy import stats

import hscore
from hscore_simulate import fluid, simulate, tuning
from hscore_simulate.analysis import mean_approach_speed
from hscore_simulate.dynamics import DURATION
from hscore_simulate.pooling import pooled
from hscore_simulate.system import Run, system

SHORT = {"particles": 100, "collisions": 2e4, "equilibration": 100}


def replicas(values, errors):
    common = {"collisions": 1, "seconds": 1, "flags": []}
    return [common | {"Z_N": z, "Z_N_std": std} for z, std in zip(values, errors, strict=True)]


def test_replicas_are_independent_and_pooled():
    (one,) = simulate(2, 0.4, **SHORT)
    (many,) = simulate(2, 0.4, replicas=16, **SHORT)
    assert (many["replicas"], many["collisions"], many["flags"]) == (16, 320000, "")
    assert 0 < abs(many["Z_N"] - one["Z_N"]) < 4 * one["Z_N_std"]
    # One error, from 16 blocks, is itself uncertain by 18 %.
    assert one["Z_N_std"] / many["Z_N_std"] == pytest.approx(4, rel=3 * 0.18)


def test_a_bias_that_hides_in_one_replicas_error_is_flagged_in_their_mean():
    hasty = {"particles": 200, "collisions": 4000, "equilibration": 6}
    assert simulate(2, 0.4, **hasty)[0]["flags"] == ""
    with pytest.warns(hscore.HscoreWarning, match="equilibration is too short"):
        simulate(2, 0.4, replicas=64, **hasty)


def test_replicas_share_the_work_of_a_precision():
    (row,) = simulate(2, 0.4, particles=100, precision=2e-3, replicas=4)
    assert row["Z_N_std"] / row["Z_N"] == pytest.approx(2e-3, rel=0.3)


def test_replicas_that_disagree_are_flagged_and_get_the_error_of_their_scatter():
    found = pooled(replicas([7.0, 7.2], [0.02, 0.02]))
    assert found["flags"] == ["the replicas disagree on Z_N"]
    assert (found["Z_N"], found["Z_N_std"]) == pytest.approx((7.1, 0.1))


def test_replicas_that_agree_are_seldom_flagged():
    rng, trials = np.random.default_rng(0), 3000
    blocks = rng.standard_normal((trials, 4, 16))
    errors = blocks.std(axis=-1, ddof=1) / 4
    alarms = sum(bool(pooled(one)["flags"]) for one in map(replicas, blocks.mean(axis=-1), errors))
    assert alarms <= stats.binom.isf(1e-3, trials, 1e-3)


def test_stopping_at_a_precision_does_not_bias_the_error(monkeypatch):
    """On collisions that come at random, for which Z is known. Uncorrected, the ratio is 1.18."""
    monkeypatch.setattr(fluid.doubts, "about", lambda *_: [])
    run = Run(system(3, 0.4, 256, [1], None), 0, 0, None, 4e-3)
    engine, rng, found = fluid.Fluid(run, tuning.plan(run)), np.random.default_rng(0), []
    plan, size, z = engine.plan, run.system.sizes[0], 7.0
    pace = size * mean_approach_speed(run.system) / (3 * 256 * (z - 1))
    state = dict.fromkeys(("origins", "positions", "velocities", "seconds", "pace"), 0)
    for _ in range(600):
        blocks = np.full((8000, 3), size * plan.block)
        blocks[:, DURATION] = rng.gamma(plan.block, pace, len(blocks))
        state |= {"collisions": 0}
        while not state["collisions"] or not engine.is_complete(state):
            state["collisions"] += plan.segment
            state["blocks"] = blocks[: state["collisions"] // plan.block]
        row = engine.measured(state)
        found.append((row["Z_N"] - z, row["Z_N_std"]))
    scatter, stated = np.sqrt(np.mean(np.square(found), axis=0))
    assert scatter / stated == pytest.approx(1, abs=3 / math.sqrt(2 * len(found)))
