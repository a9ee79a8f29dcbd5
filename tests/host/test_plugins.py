import json

import numpy as np
import pytest
import xarray as xr

import hscore
from hscore.testing import check_diagnostic

METHOD = """
import hscore

@hscore.hookimpl
def hscore_approximant_builders():
    yield hscore.Method({!r}, lambda series: hscore.Rational(series.b), terms=3)
"""


@pytest.fixture
def install(tmp_path):
    """A distribution with one entry point, in the folder that the `cli` fixture runs in."""

    def make(distribution, entry_point, code):
        info = tmp_path / f"{distribution}-2.5.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(
            f"Metadata-Version: 2.1\nName: {distribution}\nVersion: 2.5\n"
        )
        (info / "entry_points.txt").write_text(f"[hscore]\n{entry_point} = {distribution}\n")
        (tmp_path / f"{distribution}.py").write_text(code)

    return make


def listed(cli, *arguments):
    return {row["name"]: row for row in json.loads(cli(*arguments, "--format", "json").stdout)}


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise RuntimeError('boom')", "boom"),
        ("raise SystemExit('boom')", "boom"),
        (
            METHOD.format("x").replace("builders", "builder"),
            "Did you mean 'hscore_approximant_builders'",
        ),
        (METHOD.format("x").replace("@hscore.hookimpl", ""), "not marked"),
        (METHOD.format("x").replace("builders()", "builders(d)"), "hscore_approximant_builders"),
        (METHOD.format("x").replace("terms", "dimensions"), "'dimensions' must be"),
        (METHOD.format("a:b"), "no colon"),
        (METHOD.partition("yield")[0] + "yield 5", "which is no hscore.Method"),
    ],
)
def test_a_broken_plugin_is_named_and_the_rest_works(cli, install, code, message):
    install("broken", "shaky", code)
    done = cli("eval", "tonks", "-d", "1", "--eta", "0.5")
    assert "shaky" in done.stderr
    assert "0.5" in done.stdout
    row = listed(cli, "list", "plugins")["shaky"]
    assert (row["status"], row["version"]) == ("error", "2.5")
    assert message in row["message"]


def test_two_distributions_may_share_an_entry_point_name(cli, install):
    install("one", "same", METHOD.format("first"))
    install("two", "same", METHOD.format("second"))
    assert {"first", "second"} <= listed(cli, "list", "methods").keys()


def test_a_contested_name_is_an_error_that_names_both_until_one_is_off(cli, install):
    install("rival", "upstart", METHOD.format("pade"))
    arguments = ("eval", "pade", "-d", "3", "--eta", "0.1")
    error = cli(*arguments, status=2).stderr
    assert "'classic'" in error
    assert "'upstart'" in error
    assert "1.5 " in cli("--disable", "classic", *arguments).stdout
    assert "1.52" in cli(*arguments, HSCORE_DISABLE="upstart").stdout
    assert listed(cli, "--disable", "upstart", "list", "plugins")["upstart"]["status"] == "disabled"


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda series: 1 / 0, "ZeroDivisionError"),
        (lambda series: [1, 2], "not an hscore.Rational"),
        (lambda series: hscore.Rational([1, np.nan]), "NaN"),
        (lambda series: hscore.Rational(np.ones((2, 3))), "shape"),
        (lambda series: hscore.Formula(lambda eta: np.ones(5)), "shape"),
        (lambda series: hscore.Formula(lambda eta: np.where(eta < 0.3, 1 + eta, np.nan)), "NaN"),
        (lambda series: hscore.Rational([1, 4], parameters={"a": "text"}), "ValueError"),
    ],
)
def test_a_faulty_method_spoils_only_its_own_cells(register, build, message):
    register(hscore.Method("faulty", build))
    results = hscore.compare(["faulty", "pade"], 3, samples=10)
    assert results["status"].values.tolist() == [["failed"], ["ok"]]
    assert "faulty" in results["message"].values[0, 0]
    assert message in results["message"].values[0, 0]
    assert np.isnan(results["Z"][0]).all()
    assert np.isfinite(results["Z"][1]).all()


@pytest.mark.parametrize(
    "run",
    [
        lambda case: 1 / 0,
        lambda case: 5,
        lambda case: {"Z": 1.0},
        lambda case: {"status": "fine"},
        lambda case: {"a/b": 1.0},
        lambda case: {"x": ("point", [1.0, 2.0])},
        lambda case: {"x": ("d", [1.0])},
        lambda case: {"x": None},
    ],
)
def test_a_faulty_diagnostic_is_named_and_spoils_nothing(register, run, tmp_path):
    register(hscore.Diagnostic("faulty", run))
    results = hscore.compare("pade", 3, samples=0)
    assert "diagnostic 'faulty'" in results["diagnostic_errors"].item()
    assert (results["status"].item(), results["sound"].item()) == ("ok", 1)
    hscore.save(results, tmp_path / "saved.nc")


def test_a_diagnostic_may_add_labelled_dimensions(register):
    def run(case):
        at = [0.01, case.eos.d / 100]
        return xr.Dataset({"probe": ("at", case.eos.pressure(at))}, {"at": at})

    register(hscore.Diagnostic("probe", run))
    probe = hscore.compare("pade", [2, 3], samples=0)["probe"].squeeze("method")
    assert probe.sel(d=3, at=0.03) == hscore.build("pade", d=3).pressure(0.03)
    assert np.isnan(probe.sel(d=2, at=0.03))


def test_check_diagnostic_reports_a_failure(register):
    register(hscore.Diagnostic("faulty", lambda case: 1 / 0))
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        check_diagnostic("faulty", d=1)


def test_a_faulty_source_leaves_best_alone(register):
    register(
        hscore.CoefficientSource("bad", lambda d: {5: (np.nan, 0)}, dimensions=[3], in_best=True)
    )
    with pytest.warns(hscore.HscoreWarning, match="source 'bad'"):
        assert len(hscore.virial_series(3)) == 12


def test_registering_again_replaces(register):
    for slope in (1, 2):
        register(
            hscore.Method("mine", lambda series, slope=slope: hscore.Rational([1, slope]), terms=0)
        )
    assert hscore.build("mine", d=1).compressibility_factor(0.5) == 2


@pytest.mark.parametrize(
    ("spec", "options", "message"),
    [
        ("branchpoint", {}, "Did you mean 'branch-point'"),
        ("pade:nun=3", {}, "Did you mean 'num'"),
        ("pade", {"dem": 3}, "Did you mean 'den'"),
        ("pade", {"source": "clisby-mcoy-2006"}, "Did you mean 'clisby-mccoy-2006'"),
        ("wang-ma:fit=simulaton", {}, "Did you mean 'simulation'"),
        ("pade:num=2.5", {}, "num must be a whole number"),
        ("pade:num", {}, "key=value"),
        ("pade:num=3", {"num": 4}, "twice"),
        ("branch-point:k=nan", {}, "k must be"),
        ("tonks", {}, "is for d = 1, not d = 3"),
    ],
)
def test_a_bad_spec_says_what_would_work(spec, options, message):
    with pytest.raises(hscore.InputError, match=message):
        hscore.build(spec, d=3, **options)
