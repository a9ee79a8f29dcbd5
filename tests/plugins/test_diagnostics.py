import numpy as np
import pytest

import hscore


def cell(spec, d, **options):
    return hscore.compare(spec, d, **{"samples": 0} | options).squeeze(["method", "d"])


def test_only_unused_coefficients_are_scored():
    errors = cell("branch-point:order=0", 3, source="clisby-mccoy-2006")["b_error"]
    assert np.isnan(errors.sel(n=slice(1, 5))).all()
    assert 100 * errors.sel(n=slice(7, 10)).values == pytest.approx(
        [-0.69, -1.23, -3.03, -5.0], abs=0.05
    )


def test_the_two_branches_are_scored_apart():
    result, (data,) = cell("carnahan-starling", 3), hscore.simulations(3)
    off = (1 + data.eta + data.eta**2 - data.eta**3) / (1 - data.eta) ** 3 - data.Z
    assert 100 * result["stable_max"] == pytest.approx(0.291, abs=5e-4)
    assert result["metastable_rms"] == pytest.approx(np.sqrt(np.mean((off / data.Z)[15:] ** 2)))
    assert result["stable_max_sigma"] == pytest.approx(abs(off / data.Z_std)[:15].max())


def test_first_negative_coefficient():
    firsts = [
        cell(spec, 3, source="clisby-mccoy-2006")["first_negative"]
        for spec in ("branch-point", "pade", "rescaled-virial")
    ]
    assert firsts == pytest.approx([59, 57, np.nan], nan_ok=True)


def test_unsound_methods_are_caught():
    assert cell("close-packing-pole", 3)["faults"] == "pole inside the fluid, at η = 0.3774"
    assert (
        "pressure falls"
        in cell("virial:terms=3", 3, series=hscore.VirialSeries(3, [1, 4, -20]))["faults"].item()
    )
    assert cell("carnahan-starling", 3)["sound"] == 1


def test_z_below_1_is_unsound_even_where_the_pressure_rises():
    result = cell("virial:terms=3", 3, series=hscore.VirialSeries(3, [1, -0.1, 1]))
    assert result["faults"].item().startswith("Z is below 1")
    assert result["sound"] == 0


def test_a_solid_is_judged_over_its_own_range(register):
    def solid(series, start):
        return hscore.Formula(lambda e: 5 + 0.1 / (e - 0.5), valid=(start, 0.7), anchor=(0.65, 6))

    parameters = [hscore.Parameter("start", 0.62)]
    register(hscore.Method("solid", solid, parameters=parameters, terms=0, phase="crystal"))
    assert cell("solid", 3)["sound"] == 1
    assert cell("solid:start=0.51", 3)["faults"] == "the pressure falls with density up to η = 0.6"


def test_sensitivity_of_a_polynomial_is_its_last_term():
    result, b = cell("virial", 3), hscore.virial_series(3).b[:7]
    assert result["sensitivity_Z"] == pytest.approx(
        0.01 * b[6] * 0.49188**6 / np.polyval(b[::-1], 0.49188)
    )


def test_the_back_test_hides_what_it_scores(register):
    def cheat(series):
        return hscore.Rational(series.b)

    register(hscore.Method("takes-all", cheat))
    result = cell("takes-all", 7, samples=20)
    assert (result["backtest_given"], result["backtest_error"], result["backtest_coverage"]) == (
        10,
        1,
        0,
    )
    assert "backtest_error" not in cell("virial:terms=11", 7)
    assert "backtest_error" not in cell("wang-ma", 3)


def test_branches_may_be_flagged_with_ones_and_zeros():
    data = hscore.Simulation("mine", 4, [0.1, 0.2], [2.2, 9], stable=np.array([1, 0]))
    result = cell("pade", 4, simulations=data)
    off = abs(hscore.build("pade", d=4).compressibility_factor(data.eta) / data.Z - 1)
    assert [result["stable_max"], result["metastable_max"]] == pytest.approx(off)
