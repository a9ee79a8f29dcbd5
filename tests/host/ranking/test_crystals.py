"""Crystals against simulated ones, made up here for disks, which have neither in the catalog."""

import json

import numpy as np
import pytest
import xarray as xr

import hscore
from hscore._archive.normal_form import require_comparison
from hscore._cli.compare_summary import summarise
from hscore._ranking.crystals import crystal_rankings
from hscore._report.sentences import free_energy_error
from hscore._report.tables import ranking_latex

TOP = np.pi / 12**0.5
ETA = np.array([0.715, 0.75, 0.8, 0.85])  # the first is below melting
Z = 2 / (1 - ETA / TOP)
FREE_ENERGY = [np.nan, np.nan, 5, np.nan]
RUNS = hscore.Simulation(
    "runs", 2, ETA, Z, 1e-4 * Z, phase="crystal", excess_free_energy=FREE_ENERGY, note="Made up."
)


def cell(series, scale):
    return hscore.Formula(
        lambda eta: scale * 2 / (1 - eta / TOP), valid=(0.71, TOP), anchor=(0.8, 5 * scale, 0)
    )


@pytest.fixture
def results(register):
    parameters = [hscore.Parameter("scale", 1.0)]
    register(hscore.Method("cell", cell, parameters=parameters, terms=0, phase="crystal"))
    register(hscore.Landmark("rival_freezing", 2, 0.69, "a rival", pressure=9.2, pressure_std=0.1))
    return hscore.compare(["cell:scale=1.02", "cell", "henderson"], 2, simulations=RUNS, samples=0)


def test_a_users_simulation_ranks_the_crystals_and_no_fluid(results, tmp_path):
    hscore.save(results, tmp_path / "results.nc")
    ranking = crystal_rankings(require_comparison(hscore.load(tmp_path / "results.nc")))[2]
    true, high = ranking.standings
    assert (true.method, true.rank, true.z.within_noise, high.rank) == ("cell", 1, True, 2)
    assert (high.score, high.z.largest, high.beyond.largest) == pytest.approx([0.02] * 3)
    assert ranking.free_energy_errors == pytest.approx({"cell": 0, "cell:scale=1.02": 0.1})
    assert (len(ranking.points), ranking.notes) == (3, ["Made up."])
    assert "runs" not in results["sim_source"].values


def test_joined_crystals_rank_like_one_run(results):
    parts = [hscore.compare(m, 2, simulations=RUNS, samples=0) for m in ("cell", "cell:scale=1.02")]
    joined = xr.concat(parts, "method", data_vars="all", join="outer")
    found = [crystal_rankings(require_comparison(one))[2].standings for one in (joined, results)]
    assert repr(found[0]) == repr(found[1])


def test_crystals_are_shown_everywhere(results, capsys, tmp_path):
    assert r"\mbox{cell:scale=1.02} & 2 & 2 & 2 & 0.1 \\" in ranking_latex(results)
    summarise(results, "json", full=False)
    rows = json.loads(capsys.readouterr().out)
    assert [(row["rank"], row["crystal_rank"]) for row in rows] == [(None, 2), (None, 1), (1, None)]
    summarise(results, "table", full=False)
    assert "0.1 kT" in capsys.readouterr().out

    figures = hscore.figures(results, 2)
    assert {"cell", "henderson"} <= {t.name for t in figures["phases"].data if t.visible is True}
    runs = next(t for t in figures["phases"].data if t.name == "runs")
    assert runs.y == pytest.approx(4 / np.pi * ETA * Z, rel=1e-6)
    high = next(t for t in figures["crystals"].data if t.name == "cell:scale=1.02")
    assert high.y == pytest.approx([2] * 4)

    hscore.report(results, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in (
        "cell is 1st of 2 at d = 2 (exact).",
        "<th>rival</th>",
        "9.20(10)",
    ):
        assert words in page


def test_a_crystals_simulation_never_vanishes_in_silence():
    with pytest.warns(hscore.HscoreWarning, match="no equation of a crystal is compared"):
        results = hscore.compare("henderson", 2, simulations=RUNS, samples=0)
    assert results["crystal_sim_Z"].values.ravel() == pytest.approx(Z)


def test_a_crystals_own_coexistence_point_is_drawn_and_listed(results, tmp_path):
    is_cell = results["method"] == "cell"
    point = {"freezing_pressure": 9.2, "freezing_eta": 0.7, "melting_eta": 0.72}
    results = results.assign(
        {k: xr.where(is_cell, v, np.nan) + 0 * results["d"] for k, v in point.items()}
    )
    tie = [t for t in hscore.figures(results, 2)["phases"].data if t.name == "cell"][-1]
    assert (tie.x, tie.y) == ((0.7, 0.72), (9.2, 9.2))
    hscore.report(results, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Where each crystal melts" in page


def test_a_fitted_crystals_held_out_errors_are_in_its_tables(register, capsys):
    constants = [hscore.Constant("scale", 1.0)]
    register(hscore.Method("cell", cell, constants=constants, terms=0, phase="crystal"))
    ratios = np.array([1, 1, 1.03])
    runs = hscore.Simulation("runs", 2, ETA[1:], ratios * Z[1:], 0.02 * Z[1:], phase="crystal")
    results = hscore.compare("cell", 2, simulations=runs, samples=0)
    # The scale is the mean of the ratios that are left, so the misses are 1.5, 1.5 and 2.9 %.
    summarise(results, "table", full=False)
    assert "2 % (2.9 %)" in capsys.readouterr().out
    assert "& 2 & 2.9 &" in ranking_latex(results)


def test_a_free_energy_is_shown_as_no_better_than_the_simulated_one(results):
    results["crystal_sim_free_energy_std"] = 0 * results["crystal_sim_free_energy"] + 0.003
    ranking = crystal_rankings(require_comparison(results))[2]
    shown = [free_energy_error(ranking, one.method) for one in ranking.standings]
    assert shown == ["< 0.003", "0.1"]
