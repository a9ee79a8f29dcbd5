"""The RMS over the fluid: its weights, its error, and what it leaves out."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import hscore
from hscore._ranking.points import split_fluid
from hscore._ranking.ranks import rank
from hscore._report import sentences
from hscore.numerics import fluid_weights

NOISE = 2e-4


def points(eta):
    ones = np.ones(len(eta))
    return split_fluid(np.asarray(eta), ones, NOISE * ones, ones, of_disks=False).ranked


@given(st.lists(st.floats(0.001, 0.6), min_size=1, max_size=20))
def test_weights_add_up_to_1_and_a_repeated_point_shares_its_own(eta):
    once, twice = fluid_weights(3, eta), fluid_weights(3, eta + eta[::-1])
    assert once.sum() == pytest.approx(1)
    assert twice == pytest.approx(np.append(once, once[::-1]) / 2)


@pytest.mark.parametrize("crowding", [0.5, 1, 2])
def test_the_spacing_of_the_points_does_not_matter(crowding):
    eta = 0.5 * np.linspace(0, 1, 101)[1:] ** crowding
    exact = np.sqrt(quad(lambda x: x**6, 0, 0.5)[0] / 0.5)
    # The trapezoid rule's error is (7/4) (step/range)² here, and no step at the top exceeds 2 %.
    assert points(eta).accuracy(eta**3).error == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("sigmas", [0, 10])
def test_the_scores_error_is_its_scatter_over_repeated_simulations(sigmas):
    judged, deviation = points(np.linspace(0.05, 0.5, 10)), np.full(10, sigmas * NOISE)
    draws = deviation + NOISE * np.random.default_rng(0).normal(size=(2000, 10))
    found = [judged.accuracy(draw) for draw in draws]
    # Four standard errors of the scatter are 6 %, and a first-order estimate adds 2 %.
    scatter = np.std([one.error for one in found])
    assert judged.accuracy(deviation).error_std == pytest.approx(scatter, rel=0.08)
    marked = np.mean([one.within_noise for one in found])
    assert marked == pytest.approx(0 if sigmas else 0.99, abs=0.009)


def test_disks_are_judged_up_to_density_080_and_the_rest_is_shown_apart():
    ranking = rank(hscore.compare("scaled-particle", 2, samples=0), 2)
    eta, z = (np.concatenate([getattr(s, k) for s in hscore.simulations(2)]) for k in ("eta", "Z"))
    miss, is_judged = abs(1 / (1 - eta) ** 2 / z - 1), eta < 0.801 * np.pi / 4
    (one,) = ranking.standings
    assert ranking.points.eta.max() == pytest.approx(0.8 * np.pi / 4)
    assert one.z.largest == pytest.approx(miss[is_judged].max())
    assert one.beyond.largest == pytest.approx(miss[~is_judged].max())
    assert "past density 0.80" in sentences.dense_verdict(ranking)


def test_the_headline_is_the_rms_against_the_true_fluid():
    """`baram-luban` is good at low density and hopeless at freezing."""
    ranking = rank(hscore.compare("baram-luban", 8, samples=0), 8)
    eta = np.linspace(0, ranking.points.eta.max(), 1000)
    z, true = (hscore.build(m, 8).compressibility_factor(eta) for m in ("baram-luban", "reference"))
    # Eight points resolve this steep a curve to about a twentieth.
    assert ranking.standings[0].score == pytest.approx(
        np.sqrt(np.mean((z / true - 1) ** 2)), rel=0.07
    )


def test_a_point_of_unknown_error_cannot_be_within_it():
    ones = np.ones(2)
    eta, noise = np.array([0.1, 0.2]), np.array([NOISE, np.nan])
    judged = split_fluid(eta, ones, noise, ones, of_disks=False).ranked
    found = judged.accuracy(np.array([0, 0.1]))
    assert (found.chi, found.within_noise, found.error) == (0, False, pytest.approx(0.05))


def test_another_model_in_the_plane_is_judged_over_its_whole_range(tmp_path):
    series = hscore.VirialSeries(2, [1, 2, 3], eta_max=0.7)
    eta = np.array([0.3, 0.69])
    z = (1 + 2 * eta + 3 * eta**2) / [1, 1.1]
    runs = hscore.Simulation("mine", 2, eta, z, [1e-3, 1e-3])
    results = hscore.compare("virial:terms=3", series=series, simulations=runs, samples=0)
    ranking, expected = rank(results, 2), 0.1 * np.sqrt((0.69 - 0.495) / 0.69)
    assert not ranking.dense
    assert ranking.standings[0].score == pytest.approx(expected)
    assert results["fluid_rms"].item() == pytest.approx(expected)
    hscore.report(results, tmp_path / "report.html")
    assert "Disks are judged" not in (tmp_path / "report.html").read_text(encoding="utf-8")
