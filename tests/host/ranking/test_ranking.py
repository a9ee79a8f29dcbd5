"""Ranks, ties and the choice, on simulations made up here in a dimension that has no others."""

import numpy as np
import pytest

import hscore
from hscore._archive import roles
from hscore._ranking.ranks import rank, rankings
from hscore._report import sentences
from hscore._report.rows import z_overview

D, NOISE = 10, 2e-4
ETA = np.linspace(0.001, 0.01, 10)
B2 = 2.0 ** (D - 1)
SERIES = hscore.VirialSeries(D, B2 ** np.arange(8) / np.arange(1, 9))


def truth(eta):
    return 1 + B2 * eta


def simulation(**options):
    z = truth(ETA) * (1 + NOISE * np.random.default_rng(1).normal(size=len(ETA)))
    return hscore.Simulation("mock", D, ETA, z, NOISE * z, **options)


class Barred(hscore.Rational):
    own_error = True

    def replicas(self, count, rng):
        return self


@pytest.fixture
def ranking_of(register):
    """Rank methods whose Z is off by so many errors: name -> their number at high density."""

    def run(offsets, data=None, **forms):
        for name, sigmas in offsets.items():
            numerator = [1, B2 * (1 + sigmas * NOISE)]
            form = forms.get(name, hscore.Rational)(numerator)
            register(hscore.Method(name, lambda series, form=form: form, terms=0))
        results = hscore.compare(
            list(offsets), series=SERIES, simulations=data or simulation(), samples=0
        )
        return rank(results, D)

    return run


def ranks(ranking):
    return {one.method: one.rank for one in ranking.standings}


def test_methods_within_the_noise_share_a_rank(ranking_of):
    ranking = ranking_of({"true": 0, "near": 0.3, "far": 20, "twin": 20.1, "wild": 200})
    assert ranks(ranking) == {"true": 1, "near": 1, "far": 3, "twin": 3, "wild": 5}
    assert [one.tied for one in ranking.standings] == [True] * 4 + [False]
    assert "cannot tell it from" in sentences.reason(ranking)
    assert "wild has rank 5 of 5" in sentences.where(ranking, ranking.standings[-1])


def test_ties_are_not_chained_through_neighbours(ranking_of):
    found = ranks(ranking_of({f"m{i}": 0.4 * i for i in range(25)}))
    assert found["m0"] == found["m1"] == 1
    assert len(set(found.values())) > 5
    assert found["m10"] > 1


def test_one_bad_point_breaks_a_tie(register):
    for name, kink in (("true", 0), ("kinked", 8 * NOISE)):
        top = np.zeros(41)
        top[:2], top[-1] = (1, B2), kink * truth(ETA[-1]) / ETA[-1] ** 40
        register(hscore.Method(name, lambda series, top=top: hscore.Rational(top), terms=0))
    results = hscore.compare(["true", "kinked"], series=SERIES, simulations=simulation(), samples=0)
    true, kinked = rank(results, D).standings
    assert (true.z.within_noise, kinked.z.within_noise) == (True, False)
    assert (true.rank, kinked.rank) == (1, 2)


def test_without_errors_only_equal_scores_tie(ranking_of):
    bare = hscore.Simulation("bare", D, ETA, truth(ETA))
    ranking = ranking_of({"a": 1, "b": 1, "c": 1.01}, bare)
    assert (ranks(ranking), sentences.tie_rule(ranking)) == ({"a": 1, "b": 1, "c": 3}, "")


def test_among_equals_the_choice_has_a_full_error_bar(ranking_of):
    assert ranking_of({"bare": 0, "barred": 0.6}, barred=Barred).choice.method == "barred"
    assert ranking_of({"bare": 0, "barred": 9}, barred=Barred).choice.method == "bare"


def test_coefficients_stay_as_a_second_score():
    ranking = rank(hscore.compare(["virial", "pade", "carnahan-starling"], 3, samples=0), 3)
    by_name = {one.method: one for one in ranking.standings}
    known = hscore.virial_series(3)
    assert ranking.by_simulation
    assert by_name["virial"].coefficient_error == 1  # it takes every hidden order for 0
    assert by_name["virial"].coefficient_rank == 3
    assert f"b_{len(known)}" in sentences.coefficient_basis(ranking)


def test_notes_of_simulations_reach_the_archive_and_the_ranking():
    data = simulation(note="Made up.")
    results = hscore.compare("virial", series=SERIES, simulations=data, samples=0)
    assert results["source_note"].sel(source="mock") == "Made up."
    assert rank(results, D).notes == ["Made up."]


def test_only_fluids_are_ranked(register):
    register(hscore.Method("frozen", lambda s: hscore.Rational([1, 4]), terms=0, phase="glass"))
    results = hscore.compare(["frozen", "pade"], 3, samples=0)
    assert results["phase"].values.tolist() == ["glass", "fluid"]
    assert ranks(rank(results, 3)) == {"pade": 1}


def declaring(name, role, value=lambda case: 1 / case.eos.uses):
    return hscore.Diagnostic(name, lambda case: {name: ((), value(case), {"role": role})})


def test_a_diagnostic_declares_a_further_score(register):
    register(declaring("thrift", "score"))
    (standing,) = rank(hscore.compare("pade", 3, samples=0), 3).standings
    assert standing.other_scores["thrift"] == 1 / 7


@pytest.mark.parametrize(
    ("role", "value", "message"),
    [
        ("Z_error", 0.0, "which stable_typical has"),
        ("scor", 0.0, "Did you mean 'score'"),
        ("score", "good", "one real number"),
    ],
)
def test_a_wrong_declaration_spoils_only_its_own_diagnostic(register, role, value, message):
    register(declaring("mine", role, lambda case: value))
    results = hscore.compare("pade", 3, samples=0)
    assert message in results["diagnostic_errors"].item()
    assert rank(results, 3).choice.score == pytest.approx(results["fluid_rms"].item(), rel=1e-12)


def test_the_ranking_goes_by_roles_and_not_by_names(small):
    names = {name: f"my_{name}" for name in roles.BY_NAME.keys() - {roles.TYPICAL_ERROR}}
    for d in (1, 3):
        assert repr(rank(small.rename(names), d)) == repr(rank(small, d))


def test_an_archive_that_declares_no_role_ranks_by_the_names_of_format_1(request):
    old = hscore.load(request.path.parents[2] / "data/format-1.nc")
    today = hscore.compare(old["method"].values, 3, samples=0)["fluid_rms"]
    for d, scores in ((3, today), (5, old["backtest_error"].sel(d=5))):
        best = rank(old, d).standings[0]
        assert (best.rank, best.score) == (1, pytest.approx(float(scores.min()), rel=1e-6))
        assert rank(old, d).top == old["eta"].sel(d=d)[-1]


def test_a_measure_of_the_users_own_sets_the_ranks(small):
    mine = small.drop_vars(["stable_typical", "stable_typical_std"])
    mine["thrift"] = (small["uses"] / 100).assign_attrs(role="Z_error")
    ranking = rank(mine, 3)
    assert (ranking.standings[0].method, ranking.standings[0].score) == ("carnahan-starling", 0.03)
    assert "thrift" in sentences.basis(ranking)
    assert "RMS" not in sentences.reason(ranking) + sentences.headline([ranking])


def test_a_method_is_a_fit_only_where_it_was_fitted():
    results = hscore.compare(["luban-michels", "pade"], [3, 4, 5], samples=0)
    groups = z_overview(rankings(results)).groups
    assert [list(rows["luban-michels"]) for rows in groups.values()] == [[3, 5], [4]]
    unfitted, fitted = sentences.standings(rankings(results), ["luban-michels"])
    assert "4" not in unfitted
    assert "at d = 4, among the methods fitted" in fitted
