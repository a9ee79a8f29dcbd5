"""Comparisons joined with xarray rank like one run, or are refused."""

from pathlib import Path

import pytest
import xarray as xr

import hscore
from hscore._archive.normal_form import require_comparison
from hscore._ranking.ranks import rank

FORMAT_1 = Path(__file__).parents[2] / "data/format-1.nc"
SECOND_RELEASE = FORMAT_1.with_name("format-1-second-release.nc")
RECIPE = {"data_vars": "all", "coords": "all", "compat": "equals", "join": "outer"}
# This keeps the data of the first part only.
FORGETFUL = {"data_vars": "minimal", "coords": "minimal", "compat": "override", "join": "outer"}
each_join = pytest.mark.parametrize("options", [RECIPE, FORGETFUL], ids=["recipe", "forgetful"])


def run(methods, ds=3, **options):
    return hscore.compare(methods, ds, samples=0, **options)


@pytest.mark.filterwarnings("error::FutureWarning")
@pytest.mark.parametrize("coming_defaults", [False, True])
@pytest.mark.parametrize("dim", ["method", "d"])
def test_joined_comparisons_rank_like_one(dim, coming_defaults):
    methods, ds = ["pade", "pieprzyk"], [2, 3]
    parts = [run(m, ds) for m in methods] if dim == "method" else [run(methods, d) for d in ds]
    with xr.set_options(use_new_combine_kwarg_defaults=coming_defaults):
        joined = xr.concat(parts, dim, **RECIPE)
    whole, unjoined = run(methods, ds), require_comparison(joined)
    assert repr(rank(joined, 3)) == repr(rank(whole, 3))
    assert [name for name in whole if {*unjoined[name].dims} != {*whole[name].dims}] == []


def test_twins_are_kept_apart():
    ranking = rank(xr.concat([run("pade")] * 2, "method", **RECIPE), 3)
    assert [one.method for one in ranking.standings] == ["pade", "pade (2)"]


def test_runs_of_different_dimensions_join_along_method():
    joined = xr.concat([run("pade", 3), run("levin", 4)], "method", **RECIPE)
    assert [rank(joined, d).choice.method for d in (3, 4)] == ["pade", "levin"]


@each_join
def test_other_grids_are_refused(options):
    parts = [run("pade", eta=[0.1]), run("levin", eta=[0.2])]
    with pytest.raises(hscore.InputError, match="differ in eta"):
        rank(xr.concat(parts, "method", **options), 3)


@each_join
def test_other_coefficients_are_refused(options):
    parts = [run("pade", source="percus-yevick-virial"), run("branch-point")]
    named = "from percus-yevick-virial" if options is RECIPE else ""
    with pytest.raises(hscore.InputError, match=f"differ in virial coefficients.*{named}"):
        rank(xr.concat(parts, "method", **options), 3)


@each_join
@pytest.mark.parametrize("read", [hscore.load, xr.load_dataset])
@pytest.mark.parametrize("order", [1, -1])
def test_an_old_archive_without_the_new_simulations_is_refused(options, read, order, tmp_path):
    new = run("virial:terms=3", [3, 5]).drop_vars("approximant")
    old = read(FORMAT_1).sel(d=[3, 5]).drop_vars("approximant", errors="ignore")
    joined = xr.concat([old, new][::order], "method", **options)
    with pytest.raises(hscore.InputError, match=r"differ in .*simulations|hscore\.load"):
        hscore.report(joined, tmp_path / "joined.html")


def test_an_old_archive_joins_a_new_run_on_the_same_data(tmp_path):
    old = hscore.load(FORMAT_1).sel(d=[3])
    joined = xr.concat([old, run("levin", eta=old["eta"].values[0])], "method", **RECIPE)
    assert {"levin", "branch-point"} <= {one.method for one in rank(joined, 3).contenders}
    hscore.report(joined, tmp_path / "joined.html")


@each_join
@pytest.mark.parametrize("order", [1, -1])
def test_old_and_new_results_are_scored_alike(options, order, tmp_path):
    old = hscore.load(SECOND_RELEASE).sel(d=[2])
    joined = xr.concat([old, run("pade", 2)][::order], "method", **options)
    by_name = {one.method: one for one in rank(joined, 2).standings}
    assert by_name["pade"].score == pytest.approx(by_name["pade (2)"].score, rel=1e-9)
    assert by_name["pade"].rank == by_name["pade (2)"].rank
    hscore.report(joined, tmp_path / "joined.html")


def test_an_archive_of_the_second_release_is_ranked_on_the_rms():
    old = hscore.load(SECOND_RELEASE)
    pade = next(one for one in rank(old, 2).standings if one.method == "pade")
    assert pade.score == pytest.approx(run("pade", 2)["fluid_rms"].item(), rel=1e-9)
    # Its families have only the typical error, so the figure says so, and uses it throughout.
    figure = hscore.figures(old, 2)["convergence"]
    assert figure.layout.yaxis.title.text.startswith("typical")
    point = next(t for t in figure.data if t.name == "pade" and len(t.x) == 1)
    assert point.y[0] == pytest.approx(100 * pade.typical_error, rel=1e-6)


@each_join
@pytest.mark.parametrize("kind", ["crystals", "mixtures"])
def test_other_crystals_or_mixtures_are_refused(options, kind):
    def part(z):
        crystal = hscore.Simulation("mine", 3, [0.6], [z], phase="crystal")
        mixture = hscore.MixtureSimulation("mine", 3, [1, 0.5], [0.5, 0.5], 0.5, z)
        data = crystal if kind == "crystals" else mixture
        return run(["carnahan-starling", "hall-crystal"], simulations=data)

    with pytest.raises(hscore.InputError, match=f"differ in simulated {kind}"):
        rank(xr.concat([part(15), part(16)], "method", **options), 3)


def test_the_releases_way_of_joining_still_works():
    joined = xr.concat([run("pade"), run("levin")], "method", **RECIPE | {"coords": "different"})
    assert repr(rank(joined, 3)) == repr(rank(run(["pade", "levin"]), 3))
