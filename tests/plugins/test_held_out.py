import numpy as np
import pytest

import hscore
from building import carnahan_starling
from fitted import ETA, LINEAR, runs, solved, terms
from hscore.numerics import fluid_weights


def scores(method, d=3):
    results = hscore.compare(method, d, samples=0).squeeze()
    assert results.diagnostic_errors.item() == ""
    return results.held_out_error.item(), results.held_out_dense_error.item()


def test_the_scores_of_a_linear_fit_have_a_closed_form(register):
    register(LINEAR)
    (data,) = hscore.simulations(3)
    eta, z, std = np.array([data.eta, data.Z, data.Z_std])[:, data.stable]
    weights, design = fluid_weights(3, eta), terms(eta) / std[:, None]

    def misses(values):
        return (carnahan_starling(eta) + terms(eta) @ values) / z - 1

    values, covariance, _ = solved(eta, z, std)
    alone = misses(values) / (1 - np.diag(design @ covariance @ design.T))
    dense = misses(solved(eta[:-4], z[:-4], std[:-4])[0])[-4:]  # of 15 points
    expected = [np.average(alone**2, weights=weights), np.average(dense**2, weights=weights[-4:])]
    assert scores("linear") == pytest.approx(np.sqrt(expected), rel=1e-5)


def test_a_built_equation_is_refitted_to_its_own_points(register):
    register(LINEAR)
    eos = hscore.build("linear", 3, simulations=runs(eta=ETA[:6]))  # none of the catalog's
    results = hscore.compare(eos, samples=0).squeeze()
    stable = results.sim_stable.values == 1
    weights = fluid_weights(3, results.sim_eta.values[stable])
    unseen = np.average(results.sim_deviation.values[stable] ** 2, weights=weights) ** 0.5
    assert results.held_out_error.item() == pytest.approx(unseen)


def test_reference_does_not_see_the_dense_points_when_it_extrapolates():
    (data,) = hscore.simulations(5)
    eta, z = np.array([data.eta, data.Z])[:, data.stable]
    refit = hscore.build("reference", 5, fit_range=(0, eta[-3]))  # of 8 points
    misses = refit.compressibility_factor(eta[-2:]) / z[-2:] - 1
    expected = np.average(misses**2, weights=fluid_weights(5, eta)[-2:]) ** 0.5
    assert scores("reference", 5)[1] == pytest.approx(expected)


@pytest.mark.parametrize("d", [2, 4, 9])
def test_reference_reaches_the_points_that_are_left_out(d):
    assert np.isfinite(scores("reference", d)).all()


@pytest.mark.parametrize("spec", ["pieprzyk", "wang-ma"])
def test_published_constants_cannot_be_refitted(spec):
    assert np.isnan(scores(spec)).all()


def test_a_minimax_can_be_refitted():
    assert np.isfinite(scores("wang-ma:fit=simulation")).all()


def test_a_crystal_is_held_out_too(register):
    top, eta = np.pi / 12**0.5, np.array([0.74, 0.76, 0.8, 0.86])
    free_volume, offsets = 2 / (1 - eta / top), np.array([0.1, 0.3, 0.2, 0.6])

    def cell(series, a):
        return hscore.Formula(lambda e: 2 / (1 - e / top) + a, anchor=(0.8, 5, 0.01))

    register(
        hscore.Method("cell", cell, terms=0, phase="crystal", constants=[hscore.Constant("a")])
    )
    z = free_volume + offsets
    data = hscore.Simulation("runs", 2, eta, z, [0.2] * 4, phase="crystal")
    results = hscore.compare("cell", 2, simulations=data, samples=0).squeeze()
    alone = ((offsets.sum() - offsets) / 3 - offsets) / z  # a is the mean of the other offsets
    expected = np.average(alone**2, weights=[1, 3, 5, 3]) ** 0.5
    assert results.held_out_error.item() == pytest.approx(expected)
    assert results.held_out_dense_error.item() == pytest.approx(abs(alone[-1]))

    # The free energy has the anchor's error, and that of a over ln η.
    eos = hscore.build("cell", 2, simulations=data)
    bars = eos.uncertainty("excess_free_energy", [0.8, 0.74], samples=20_000)
    assert bars == pytest.approx([0.01, np.hypot(0.01, 0.1 * np.log(0.74 / 0.8))], rel=0.035)
