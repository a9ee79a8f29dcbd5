"""What `compare` takes, and what it records."""

import re

import numpy as np
import pytest

import hscore
from hscore._cli.compare_summary import summarise
from hscore._compare.best_method import best_method
from hscore._compare.method_rows import expand
from hscore._ranking.ranks import rank


def carnahan_starling(eta):
    return (1 + eta + eta**2 - eta**3) / (1 - eta) ** 3


def test_a_spec_takes_ranges():
    results = hscore.compare("branch-point:order=0..2", 3, samples=0)
    assert results["method"].values.tolist() == [f"branch-point:order={i}" for i in range(3)]
    assert results["uses"].values.ravel().tolist() == [5, 7, 9]
    assert expand("m:a=-1..0,k=1/2,b= 2 .. 3") == [
        f"m:a={a},k=1/2,b={b}" for a in (-1, 0) for b in (2, 3)
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": "pade:num=3..1"}, "lower end first"),
        ({"methods": "pade:num=0..999999999"}, "limit"),
        ({"methods": "pade:num=1.5..3"}, "1.5..3"),
        ({"methods": [3]}, "hscore.build"),
        ({"eta": [0.1, 1.2]}, "not 1.2"),
        ({"eta": [np.nan]}, "nan|NaN|finite"),
        ({"eta": [[0.1]]}, "one row"),
        ({"eta": []}, "one row"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(hscore.InputError, match=message):
        hscore.compare(**{"methods": "pade", "dimensions": 3} | arguments)


def test_built_equations_are_compared_as_they_are():
    mine = hscore.build("virial:terms=3", series=hscore.VirialSeries(3, [1, 4, 11]))
    flat = hscore.build("virial:terms=3", d=2)
    results = hscore.compare([mine, flat, "virial:terms=3", mine], eta=[0.1], samples=0)
    assert results["d"].values.tolist() == [2, 3]
    assert results["method"].values.tolist() == ["virial:terms=3 (2)", "virial:terms=3"]
    assert results["Z"].sel(d=3).values.ravel() == pytest.approx([1.51, 1.5])
    with pytest.raises(hscore.InputError, match="d = 3"):
        hscore.compare(mine, 2)
    assert "built for d = 3" in hscore.compare(mine, [2, 3], samples=0)["message"].values[0, 0]


def test_a_built_equation_brings_its_own_dimension():
    eos = hscore.build("virial:terms=3", series=hscore.VirialSeries(12, [1, 2048, 1e5]))
    assert hscore.compare(eos, samples=0)["status"].sel(d=12) == "ok"


def test_a_grid_changes_the_table_and_not_the_verdict():
    methods = ["carnahan-starling", "close-packing-pole", "pade"]
    usual = hscore.compare(methods, 3, samples=20).sel(d=3)
    mine = hscore.compare(methods, 3, samples=20, eta=[0.2, 0.1, 0.8]).sel(d=3)
    z = mine["Z"].sel(approximant="carnahan-starling")
    assert z["eta"].values.tolist() == [0.1, 0.2, 0.8]
    assert z.values == pytest.approx([*carnahan_starling(z["eta"][:2].values), np.nan], nan_ok=True)
    for name in ("sound", "stable_typical", "sensitivity_Z", "fluid_end", "wide_Z_std"):
        np.testing.assert_allclose(mine[name], usual[name], rtol=1e-9)


def test_curves_go_on_through_the_metastable_points(small):
    here = small.sel(d=3)
    eta = here["wide_eta"].dropna("wide_point")
    assert eta[-1] >= here["sim_eta"].max() > here["fluid_end"]
    z = here["wide_Z"].sel(approximant="carnahan-starling", wide_point=eta["wide_point"])
    assert z.values == pytest.approx(carnahan_starling(eta.values))
    bars = hscore.build("pade", d=3).uncertainty("compressibility_factor", eta.values, samples=50)
    assert here["wide_Z_std"].sel(approximant="pade")[: len(eta)].values == pytest.approx(bars)


def test_a_crystal_is_measured_where_it_exists(register):
    def free_volume(series):
        return hscore.Formula(lambda e: 3 / (1 - e / 0.74), valid=(0.55, 0.74), anchor=(0.6, 7, 0))

    register(hscore.Method("cells", free_volume, terms=0, phase="crystal"))
    here = hscore.compare("cells", 3, samples=20).squeeze(["method", "d"])
    assert (here["status"], here["diagnostic_errors"], here["sound"]) == ("ok", "", 1)
    assert here["b"].isnull().all()
    eta = here["wide_eta"].values
    dense = (eta > 0.55) & (eta < 0.74)
    assert eta[dense].max() > 0.735
    assert here["wide_Z"].values[dense] == pytest.approx(3 / (1 - eta[dense] / 0.74))


def test_each_order_of_a_family_scores_as_it_would_alone():
    results = hscore.compare(["pade:num=2", "carnahan-starling"], 3, samples=0).sel(d=3)
    assert results["method_family"].values.tolist() == ["pade", ""]
    pade = results.sel(family="pade")
    assert pade["terms"].values.tolist() == list(range(3, len(hscore.virial_series(3)) + 1))
    assert pade["family_spec"].sel(terms=[6, 7, 8]).values.tolist() == [
        "pade:num=3,den=2",
        "pade:num=3,den=3",
        "pade:num=4,den=3",
    ]
    alone = hscore.compare(pade["family_spec"].values, 3, samples=0).sel(d=3)
    np.testing.assert_array_equal(pade["family_error"], alone["stable_typical"])
    np.testing.assert_allclose(pade["family_rms"], alone["fluid_rms"], rtol=1e-12)
    np.testing.assert_array_equal(pade["family_error_worst"], alone["stable_max"])


def test_a_third_partys_family_is_found_from_its_terms(register):
    def build(series, pairs, flavour):
        if pairs == 4:
            raise ZeroDivisionError
        return hscore.Rational(series.b)

    parameters = [hscore.Parameter("pairs", 3), hscore.Parameter("flavour", 1)]
    register(
        hscore.Method("mine", build, parameters=parameters, terms=lambda pairs, **_: 2 * pairs)
    )
    results = hscore.compare(["mine:flavour=2", "pade"], 3, samples=0).sel(d=3)
    assert results["own"].values.tolist() == [1, 0]
    errors = results["family_error"].sel(family="mine:flavour=2").dropna("terms")
    assert errors["terms"].values.tolist() == [4, 6, 10, 12]
    assert (errors.diff("terms") < 0).all()


def test_a_diagnostic_keeps_a_name_that_the_families_use(register):
    register(hscore.Diagnostic("mine", lambda case: {"sizes": ("terms", [1.0, 2.0])}))
    with pytest.warns(hscore.HscoreWarning, match="'terms'"):
        results = hscore.compare("pade", 3, samples=0)
    assert results["sizes"].shape == (1, 1, 2)


def test_a_users_simulation_is_shifted_for_its_size():
    eta = 0.5 * np.pi / 6
    data = hscore.Simulation("mine", 3, [eta], [3.268], [1e-4], particles=1000)
    here = hscore.compare("virial", 3, simulations=data, samples=0).sel(d=3).isel(sim_point=-1)
    # Kolafa & Rottner's formula gives 1.02068/N at ρ = 0.5.
    assert here["sim_shift"] == pytest.approx(1.02068e-3, rel=1e-3)
    assert here["sim_Z"] == pytest.approx(3.268 + here["sim_shift"])
    assert here["sim_particles"] == 1000


def test_the_shift_uses_the_users_coefficients_where_there_are_no_others():
    series = hscore.VirialSeries(10, [1, *512 * 50.0 ** np.arange(9)])  # Z = 1 + 512η/(1 - 50η)
    data = hscore.Simulation("mine", 10, [0.01], [11.24], [1e-3], particles=1e6)
    results = hscore.compare("virial", series=series, simulations=data, samples=0)
    slope, curvature = 31.72, 8192  # of ηZ
    assert 1e6 * results["sim_shift"].item() == pytest.approx(0.01 * curvature / (2 * slope))


def test_the_formula_is_kept_for_typesetting(small):
    equations = small["equation"].sel(d=3)
    assert equations.sel(approximant="carnahan-starling").item().startswith(r"Z(\eta) =")
    assert equations.sel(approximant="consensus").item().startswith(r"Q_0(\eta) F")


def test_mixing_rules_are_held_against_simulated_mixtures(register):
    register(hscore.MixtureSimulation("mine", 3, [1, 0.3], [1 / 16, 15 / 16], 0.45, 5.7012, 0.0012))
    here = hscore.compare("pieprzyk", 3, samples=0).sel(d=3)
    state = here.isel(mixture_point=here["mixture_source"].values.tolist().index("mine"))
    assert state["mixture_fluid"] == "pieprzyk"
    assert state["mixture_diameters"][:2].values.tolist() == [1, 0.3]
    assert state["mixture_deviation"].sel(rule="bmcsl") == pytest.approx(
        5.659386 / 5.7012 - 1, abs=1e-6
    )


def test_a_users_mixture_judges_the_rules_or_is_named_as_unused(capsys):
    mine = hscore.MixtureSimulation("mine", 3, [1, 0.3], [1 / 16, 15 / 16], 0.45, 5.7012, 0.0012)
    results = hscore.compare("pieprzyk", 3, simulations=mine, samples=0)
    last = results.sel(d=3, rule="bmcsl").isel(mixture_point=-1)
    assert last["mixture_source"] == "mine"
    assert last["mixture_deviation"] == pytest.approx(5.659386 / 5.7012 - 1, abs=1e-6)
    summarise(results, "table", full=False)
    assert re.search(r"bmcsl .* 0\.73 % \(0\.73 %\)$", capsys.readouterr().out, re.MULTILINE)
    with pytest.warns(hscore.HscoreWarning, match="mine at d = 3 judges no mixing rule"):
        hscore.compare("speedy-crystal", 3, simulations=[mine], samples=0)
    with pytest.raises(hscore.InputError, match="d = 3, which is not among"):
        hscore.compare("pade", 2, simulations=mine)


@pytest.mark.parametrize("d", [1, 3])
def test_the_quick_choice_is_the_comparisons(d):
    assert best_method(d) == rank(hscore.compare(dimensions=d, samples=0), d).choice.method
