import numpy as np
import pytest
import xarray as xr

import hscore
from hscore.testing import check_diagnostic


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
