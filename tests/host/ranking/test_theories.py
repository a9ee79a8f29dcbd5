"""Theories of structure against simulated g(r): here rods, whose g is known exactly."""

import itertools
import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import hscore
from hscore._archive.normal_form import require_comparison
from hscore._cli.compare_summary import summarise
from hscore._compare.pair_shells import PairShells
from hscore._compare.workers import on_every_core
from hscore._ranking.theories import theory_rankings
from hscore._report import theory_words

EDGES = np.linspace(1, 3, 201)
NOISE = 0.01
JOIN = {"data_vars": "all", "coords": "all", "compat": "equals", "join": "outer"}


def exact_g(r, eta):
    """Zernike and Prins's, as far as r = 3."""
    p = eta / (1 - eta)
    return (p * math.exp(-p * (r - 1)) + (r > 2) * p**2 * (r - 2) * math.exp(-p * (r - 2))) / eta


def rods(eta, offset=0.0):
    bins = itertools.pairwise(EDGES)
    g = np.array([quad(exact_g, low, high, (eta,))[0] / (high - low) for low, high in bins])
    g += offset + np.random.default_rng(round(100 * eta)).normal(0, NOISE, len(g))
    contact = {"contact_values": 1 / (1 - eta), "contact_values_std": 1e-3}
    return hscore.PairSimulation("rods", 1, eta, EDGES, g, NOISE, **contact)


def compare(states):
    return hscore.compare("pade", 1, simulations=states, samples=0)


def standings(results):
    (ranking,) = theory_rankings(require_comparison(results))
    return {one.theory: one for one in ranking.standings}


def frail(gamma, r, state):
    if state.eta > 0.4:
        raise hscore.BuildError("it does not converge")
    return 1 + gamma


@pytest.fixture(scope="module")
def judged():
    theories = [
        hscore.StructureTheory("chain", bridge=lambda gamma, r, state: 0, summary="<i>mine"),
        hscore.StructureTheory("tuned", bridge=lambda gamma, r, state: 0, fitted=True),
        hscore.StructureTheory("twin", closure=lambda gamma, r, state: 1 + gamma),
        hscore.StructureTheory("frail", closure=frail),
        hscore.StructureTheory("broken", closure=lambda gamma, r, state: 1 / 0),
    ]
    for theory in theories:
        hscore.register(theory)
    try:
        with on_every_core():
            return compare([rods(0.3), rods(0.5)])
    finally:
        for theory in theories:
            hscore.unregister(theory)


def test_an_exact_theory_is_within_the_noise_and_shares_its_rank(judged):
    found = standings(judged)
    exact = found["percus-yevick"]
    assert exact.error.within_noise
    assert exact.error.resolution < NOISE / math.sqrt(2)  # that of one shell
    assert (exact.error.largest, exact.error.contact) == (0, 0)
    assert (exact.rank, exact.tied, found["twin"].rank) == (1, True, 1)


def test_a_poor_theory_has_its_own_errors_and_a_fit_is_ranked_apart(judged):
    found = standings(judged)
    chain = hscore.StructureTheory("chain", bridge=lambda gamma, r, state: 0)
    at_contact = hscore.structure(chain, 1, eta=0.5).radial_distribution(1.0)
    assert found["chain"].error.contact == pytest.approx(at_contact / 2 - 1)
    # They are one theory. Only the exact `reference` is ahead of the one that is marked as a fit.
    assert found["chain"].rank > found["tuned"].rank == 2


def test_an_error_below_the_noise_of_a_bin_is_measured():
    offset, count = 0.006, 500
    states = [rods(eta, offset) for eta in (0.1, 0.2, 0.3, 0.4, 0.5)]
    error = standings(compare(states))["percus-yevick"].error
    # Two bins make a shell. The variance of a square is 4 offset² noise² + 2 noise⁴.
    noise = NOISE / math.sqrt(2)
    spread = math.sqrt((4 * offset**2 * noise**2 + 2 * noise**4) / count)
    assert error.mean_square == pytest.approx(offset**2, abs=3 * spread)
    assert not error.within_noise


def test_a_missed_state_costs_the_rank_and_spoils_nothing_else(judged, capsys):
    found = standings(judged)
    assert (found["frail"].rank, found["frail"].status) == (None, ["ok", "unsolved"])
    assert found["frail"].by_state[0].within_noise
    assert (found["broken"].rank, found["broken"].status) == (None, ["failed", "failed"])
    summarise(judged, "table", full=False)
    printed, warned = capsys.readouterr()
    assert "frail is unranked at d = 1: no solution at η = 0.5." in " ".join(printed.split())
    assert warned.count("broken failed") == 1


def test_the_figures_and_the_page_come_from_the_archive(judged, tmp_path):
    hscore.save(judged, tmp_path / "results.nc")
    loaded = hscore.load(tmp_path / "results.nc")
    figures = hscore.figures(loaded, 1)
    curve = next(one for one in figures["g"].data if one.name == "percus-yevick")
    r, g = np.array(curve.x[:-1]), curve.y[:-1]
    # A shell's mean differs from its middle by width² g″/24, and g″ is below 4.
    assert g == pytest.approx([exact_g(x, 0.5) for x in r], abs=0.02**2 * 4 / 24)
    errors = next(one for one in figures["g-error"].data if one.name == "frail (yours)")
    assert errors.y[1] is None
    hscore.report(loaded, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ">Structure</button>" in page
    assert "no solution" in page
    assert "&lt;i&gt;mine" in page


@pytest.mark.parametrize("dim", ["method", "d"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_join_with_a_plain_comparison_keeps_the_ranking(judged, dim, order):
    plain = hscore.compare("pade", 1 if dim == "method" else 3, samples=0)
    assert "theory" not in plain.dims
    joined = standings(xr.concat([judged, plain][::order], dim, **JOIN))
    alone = standings(judged)
    assert {name: (one.rank, repr(one.error)) for name, one in joined.items()} == {
        name: (one.rank, repr(one.error)) for name, one in alone.items()
    }


def test_a_join_of_other_simulations_is_refused(judged):
    with pytest.raises(hscore.InputError, match=r"differ in simulated g\(r\)"):
        require_comparison(xr.concat([judged, compare(rods(0.2))], "method", **JOIN))


def test_a_registered_theory_meets_the_installed_mixtures(register):
    edges, sizes = np.linspace(0.5, 2, 31), {"diameters": [1, 0.5], "fractions": [0.5, 0.5]}
    contacts = np.array([[1, 0.75], [0.75, 0.5]])
    ideal = 1.0 * (edges[:-1, None, None] >= contacts - 1e-9)
    register(hscore.PairSimulation("gas", 1, 1e-6, edges, 1.01 * ideal, **sizes))
    register(hscore.StructureTheory("mine", closure=lambda gamma, r, state: 1 + gamma))
    (ranking,) = theory_rankings(require_comparison(hscore.compare("tonks", 1, samples=0)))
    mine = next(one for one in ranking.standings if one.own)
    assert mine.error.rms == pytest.approx(0.01, abs=1e-5)  # g - 1 is of the order of η
    (sentence,) = theory_words.own_theories([ranking])
    assert sentence.startswith("Among the unfitted theories of g(r) for mixtures, mine is")


def test_bins_inside_the_core_are_refused():
    with pytest.raises(hscore.InputError, match="no bin past contact"):
        compare(hscore.PairSimulation("mine", 1, 0.3, [0.1, 0.2], [1.0]))


@given(st.integers(1, 9), st.floats(0.002, 0.2), st.floats(0.25, 1))
def test_merged_shells_hold_the_mean_over_their_volume(d, width, small):
    edges = np.arange(0.1, 4, width)
    # The mean of r over a shell, with the weight r^(d-1).
    means = d / (d + 1) * np.diff(edges ** (d + 1)) / np.diff(edges**d)
    g = means[:, None, None] * np.ones((2, 2))
    sizes = {"diameters": [1, small], "fractions": [0.5, 0.5]}
    shells = PairShells(hscore.PairSimulation("r", d, 0.01, edges, g, **sizes))
    inner, outer = shells.inner, shells.outer
    expected = d / (d + 1) * (outer ** (d + 1) - inner ** (d + 1)) / (outer**d - inner**d)
    assert shells.means(g) == pytest.approx(expected, nan_ok=True)
    assert np.all(inner[:, 0] >= shells.contacts - 1e-9)
