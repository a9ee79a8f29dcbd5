import numpy as np
import pytest
from scipy import stats

import hscore
from hscore_reference import fitted_to
from hscore_reference.fit import Points
from leave_out import misses, one_at_a_time


@pytest.mark.parametrize("d", range(2, 10))
def test_it_passes_through_the_simulations_and_the_coefficients(d):
    eos, known = hscore.build("reference", d), hscore.virial_series(d).first(10)
    assert eos.fitted
    assert eos.own_error
    for one in hscore.simulations(d):
        judged = (one.Z_std > 0) & (one.eta <= eos.valid[1])
        sigmas = (eos.compressibility_factor(one.eta[judged]) - one.Z[judged]) / one.Z_std[judged]
        assert np.all(abs(sigmas) < 3.5)  # one chance in twenty over all 100 points
    assert np.all(
        abs(eos.virial_coefficients(10) - known.b) <= 3.5 * known.std + 1e-10 * abs(known.b)
    )


@pytest.mark.parametrize(("d", "rival"), [(2, "kolafa-rottner"), (3, "pieprzyk")])
def test_it_is_as_close_to_the_published_simulations_as_the_published_fit(d, rival):
    (data,) = (one for one in hscore.simulations(d) if np.isfinite(one.Z_std).all())
    eta, z, std = (column[np.array(data.stable)] for column in (data.eta, data.Z, data.Z_std))
    ours, theirs = (
        np.sum(((hscore.build(name, d).compressibility_factor(eta) - z) / std) ** 2)
        for name in ("reference", rival)
    )
    assert ours < max(theirs, len(eta))


def test_points_left_out_lie_as_far_off_as_the_bars_say():
    sigmas = np.concatenate([one_at_a_time(d) for d in (4, 6, 8)])
    assert stats.chi2.ppf(1e-3, len(sigmas)) < sigmas @ sigmas < stats.chi2.isf(1e-3, len(sigmas))


@pytest.mark.parametrize("d", range(4, 10))
def test_it_is_valid_as_far_as_its_data_with_a_narrow_bar(d):
    eos, (data,) = hscore.build("reference", d), hscore.simulations(d)
    assert eos.valid == (0, data.eta.max())
    eta = np.linspace(0, eos.valid[1], 40)
    bar = eos.uncertainty("compressibility_factor", eta, samples=20_000)
    # The bar is itself sampled, to 1 %.
    assert np.all(bar / eos.compressibility_factor(eta) < 5e-4 * 1.03)


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_its_bars_cover_the_densest_point_when_the_last_few_are_left_out(count):
    sigmas = np.array([misses(d, range(-count, 0))[-1] for d in range(4, 10)])
    assert sigmas @ sigmas < stats.chi2.isf(1e-3, len(sigmas))


def test_it_can_be_fitted_to_a_users_runs_alone():
    truth, eta = hscore.build("reference", 5), np.linspace(0.05, 0.18, 6)
    z = truth.compressibility_factor(eta)
    eos = hscore.build("reference", 5, simulations=hscore.Simulation("mine", 5, eta, z, 1e-4 * z))
    assert eos.valid == (0, 0.18)
    assert eos.compressibility_factor(eta) == pytest.approx(z, rel=1e-4)


def test_its_bars_cover_a_known_equation_from_noisy_data():
    """Percus-Yevick at d = 5, with the errors of the real coefficients and simulations."""
    truth, rng = hscore.build("percus-yevick", 5), np.random.default_rng(0)
    b, b_std = truth.virial_coefficients(12), hscore.virial_series(5).std
    eta = np.linspace(0.02, 0.2, 10)
    z, at, sigmas = truth.compressibility_factor(eta), np.array([[0.19]]), []
    for _ in range(20):
        series = hscore.VirialSeries(5, rng.normal(b, b_std), b_std)
        form = fitted_to(series, Points(eta, rng.normal(z, 2e-4 * z), 2e-4 * z))
        miss = form.z(at).item() - truth.compressibility_factor(0.19)
        sigmas.append(miss / form.replicas(500, rng).z(at).std())
    assert stats.chi2.ppf(1e-3, 20) < np.sum(np.square(sigmas)) < stats.chi2.isf(1e-3, 20)


def test_its_domain_ends_before_the_polynomial_runs_away():
    with pytest.warns(hscore.DomainWarning):
        assert np.isnan(hscore.build("reference", 2).compressibility_factor(0.75))


def test_coefficients_of_another_fluid_are_refused():
    with pytest.raises(hscore.BuildError, match="contradict the simulations"):
        hscore.build("reference", 3, source="percus-yevick-virial")


def test_a_users_uncorrected_simulation_does_not_enter(register):
    before = hscore.build("reference", 3).compressibility_factor(0.4)
    register(hscore.Simulation("mine", 3, [0.4], [7.5], [1e-6]))
    assert hscore.build("reference", 3).compressibility_factor(0.4) == before


def test_disks_are_vouched_for_only_as_far_as_they_were_fitted():
    assert 0.4 < hscore.build("reference", 2, fit_range=(0, 0.5)).valid[1] <= 0.5
