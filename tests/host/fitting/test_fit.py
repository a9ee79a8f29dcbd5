import pickle

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq, curve_fit

import hscore
from building import carnahan_starling
from fitted import ETA, LINEAR, runs, solved, terms
from hscore import Constant

SAMPLES = 20_000
# Five standard errors of a spread that is found from so many samples.
SAMPLING = 5 / np.sqrt(SAMPLES)


@pytest.fixture(autouse=True)
def linear(register):
    register(LINEAR)


def fitted(z, constants, data, **keywords):
    """The fit of Z = z(η, **constants)."""
    method = hscore.Method(
        "mine",
        lambda series, **c: hscore.Formula(lambda e: z(e, **c)),
        terms=0,
        constants=constants,
    )
    hscore.register(method)
    try:
        return hscore.build("mine", 3, simulations=data, **keywords)
    finally:
        hscore.unregister(method)


def bar(eos, eta):
    return eos.uncertainty("compressibility_factor", eta, samples=SAMPLES)


def test_a_linear_fit_is_that_of_the_normal_equations():
    data = runs()
    eos, (values, covariance, chi_squared) = (
        hscore.build("linear", 3, simulations=data),
        solved(data.eta, data.Z, data.Z_std),
    )
    assert [eos.parameters["a"], eos.parameters["b"]] == pytest.approx(values, rel=1e-6)
    assert eos.fit.covariance == pytest.approx(covariance, rel=1e-6)
    assert (eos.fit.chi_squared, eos.fit.degrees_of_freedom) == (pytest.approx(chi_squared), 10)
    assert eos.uncertainty("parameters")["a"] == pytest.approx(covariance[0, 0] ** 0.5)
    assert (eos.fitted, eos.valid, eos.notes) == (True, (0, 0.48), ())
    at = terms(np.array([0.45]))[0]
    assert bar(eos, 0.45) == pytest.approx(np.sqrt(at @ covariance @ at), rel=SAMPLING)
    assert hscore.build("pade", 3).fit is None


def test_the_default_data_are_the_stable_fluid_and_a_bad_fit_is_widened():
    (data,) = hscore.simulations(3)
    _, covariance, chi_squared = solved(*np.array([data.eta, data.Z, data.Z_std])[:, data.stable])
    eos = hscore.build("linear", 3)
    assert eos.fit.degrees_of_freedom == sum(data.stable) - 2
    ratio = chi_squared / eos.fit.degrees_of_freedom
    assert eos.fit.covariance == pytest.approx(ratio * covariance, rel=1e-6)
    assert "cannot describe the data" in eos.notes[0]


def test_a_range_takes_its_points_stable_or_not():
    (data,) = hscore.simulations(3)
    eos = hscore.build("linear", 3, fit_range=(0.3, 0.6))
    assert eos.fit.eta.tolist() == data.eta[data.eta > 0.3].tolist()


def test_a_held_constant_stays_and_shows_in_the_spec():
    data = runs()
    eos = hscore.build("linear:a=1/2", 3, simulations=data)
    first, second = (terms(ETA) / data.Z_std[:, None]).T
    target = (data.Z - carnahan_starling(ETA)) / data.Z_std - first / 2
    assert eos.parameters == {"a": 0.5, "b": pytest.approx(second @ target / (second @ second))}
    assert (eos.spec, eos.fit.names, eos.uncertainty("parameters")["a"]) == (
        "linear:a=0.5",
        ("b",),
        0,
    )
    assert hscore.build("linear", 7, a=1, b=2).fit is None


def with_pole(e, amplitude, pole):
    return carnahan_starling(e) + amplitude * e**4 / (1 - e / pole)


POLE = [Constant("amplitude", 0.5), Constant("pole", 0.9, minimum=0.5)]


def test_a_nonlinear_fit_agrees_with_minpack_and_its_bar_with_refits():
    data = runs(lambda e: with_pole(e, 0.1, 0.7))
    eos = fitted(with_pole, POLE, data)
    values, covariance = curve_fit(with_pole, ETA, data.Z, [0.1, 0.7], data.Z_std, True)
    assert np.all(abs(eos.fit.values - values) < 1e-3 * eos.fit.std)
    assert eos.fit.covariance == pytest.approx(covariance, rel=1e-3)
    refits = [
        curve_fit(with_pole, ETA, z, values, data.Z_std)[0]
        for z in np.random.default_rng(0).normal(with_pole(ETA, *values), data.Z_std, (800, 12))
    ]
    scatter = np.std([with_pole(0.45, *one) for one in refits])
    assert bar(eos, 0.45) == pytest.approx(scatter, rel=4 / np.sqrt(2 * 800))


def test_bars_stay_right_where_the_valley_of_chi_squared_is_narrow_and_curved():
    """Constants drawn from the covariance would give Z a bar that is fifty times too wide."""

    def z(e, a, pole, power):
        return 1 + 4 * e * (1 + a * e) / (1 - e / pole) ** power

    def results(*values):
        energy = quad(lambda e: (z(e, *values) - 1) / e, 0, 0.4)[0]
        return z(0.45, *values), energy, brentq(lambda e: e * z(e, *values) - np.pi / 2, 0, 0.5)

    data = runs(lambda e: z(e, -0.4, 0.95, 2.8), error=1e-4)
    with pytest.warns(hscore.HscoreWarning, match="so loosely"):
        eos = fitted(z, [Constant("a"), Constant("pole", 0.9), Constant("power", 2)], data)
    noisy = np.random.default_rng(0).normal(z(ETA, *eos.fit.values), data.Z_std, (300, 12))
    refits = [curve_fit(z, ETA, one, eos.fit.values, data.Z_std)[0] for one in noisy]
    bars = [
        eos.uncertainty(name, at, samples=SAMPLES)
        for name, at in [
            ("compressibility_factor", 0.45),
            ("excess_free_energy", 0.4),
            ("packing_fraction", 3.0),
        ]
    ]
    scatter = np.std([results(*one) for one in refits], axis=0)
    assert bars == pytest.approx(scatter, rel=4 / np.sqrt(2 * 300))


def test_a_fitted_pole_gives_its_error_to_the_singularity(register):
    def build(series, amplitude, pole):
        return hscore.Rational([1, 4 - 1 / pole, amplitude], [1, -1 / pole])

    register(hscore.Method("mine", build, terms=0, constants=POLE))
    data = runs(lambda e: 1 + 4 * e + 10 * e**2 / (1 - e / 0.7))
    eos = hscore.build("mine", 3, simulations=data)
    for name in ("singularities", "radius_of_convergence"):
        assert eos.uncertainty(name, samples=SAMPLES) == pytest.approx(eos.fit.std[1], rel=SAMPLING)
    assert eos.uncertainty("virial_coefficients", 3)[0] == 0


@settings(max_examples=12)
@given(st.integers(-15, 18), st.integers(-15, 18))
def test_the_units_of_the_constants_do_not_matter(first, second):
    data, units = runs(), 10.0 ** np.array([first, second])

    def z(e, a, b):
        return carnahan_starling(e) + (a / units[0] + b / units[1] * e) * e**4 / (1 - e) ** 3

    fit = fitted(z, LINEAR.constants, data).fit
    assert np.all(abs(fit.values - units * solved(ETA, data.Z, data.Z_std)[0]) < 1e-3 * fit.std)


def test_the_bars_cover_the_truth_when_coefficients_and_points_are_both_noisy(register):
    """The constant makes up for most of a wrong b_3, so the two errors must not be added."""

    def build(series, a):
        return hscore.Rational([1, 4, series[3], a])

    register(hscore.Method("mine", build, terms=3, constants=[Constant("a")]))
    rng, sigmas = np.random.default_rng(0), []
    for seed in range(40):
        series = hscore.VirialSeries(3, [1, 4, rng.normal(10, 0.02)], [0, 0, 0.02])
        data = runs(lambda e: 1 + 4 * e + 10 * e**2 + 18 * e**3, seed=seed)
        eos = hscore.build("mine", series=series, simulations=data)
        z_miss = eos.compressibility_factor(0.5) - (1 + 2 + 2.5 + 2.25)
        a_miss = eos.parameters["a"] - 18
        sigmas.append(
            [z_miss / eos.uncertainty("compressibility_factor", 0.5), a_miss / eos.fit.std[0]]
        )
        assert eos.fit.widening < 2  # a wrong b_3 is no fault of the formula's
    totals = np.sum(np.square(sigmas), axis=0)
    assert np.all((stats.chi2.ppf(1e-3, 40) < totals) & (totals < stats.chi2.isf(1e-3, 40)))


def test_coefficients_serve_as_data_where_a_constant_moves_them():
    # Carnahan-Starling has b_5 = 28 and b_6 = 40, and the constants add a and 3a + b.
    known = hscore.virial_series(3)
    eos = hscore.build("linear", 3, simulations=[], fit_coefficients=7)
    design = np.array([[1, 0], [3, 1], [6, 3]]) / known.std[4:7, None]
    target = (known.b[4:7] - [28, 40, 54]) / known.std[4:7]
    assert eos.fit.values == pytest.approx(np.linalg.lstsq(design, target, rcond=None)[0])
    assert (eos.fit.orders.tolist(), eos.uses, eos.fitted) == ([5, 6, 7], 7, False)
    assert bar(eos, 0.4) > 0
    both = hscore.build("linear", 3, simulations=runs(), fit_coefficients=True)
    assert both.fit.degrees_of_freedom == len(ETA) + len(known) - 4 - 2


def test_points_without_errors_are_left_out_or_judged_by_their_scatter():
    data = runs()
    bare = hscore.Simulation("bare", 3, ETA, data.Z)
    eos = hscore.build("linear", 3, simulations=bare)
    _, covariance, chi_squared = solved(ETA, data.Z, data.Z)
    assert eos.fit.covariance == pytest.approx(covariance * chi_squared / 10, rel=1e-6)
    assert np.isnan(eos.fit.chi_squared)
    mixed = hscore.build("linear", 3, simulations=[bare, data])
    assert (len(mixed.fit.eta), mixed.notes) == (
        12,
        ("the fit leaves out 12 points with no error",),
    )


def test_runs_are_shifted_for_their_size_in_build_as_in_compare():
    data = runs(eta=np.array([0.3, 0.35, 0.4]), particles=500)
    results = hscore.compare("linear", 3, simulations=data, samples=0).squeeze()
    eta, z, std = (results[f"sim_{name}"].values for name in ("eta", "Z", "Z_std"))
    assert np.all(z[-3:] > data.Z)
    alone = hscore.build("linear", 3, simulations=data)
    assert alone.fit.values == pytest.approx(solved(eta[-3:], z[-3:], std[-3:])[0], rel=1e-6)
    stable = results.sim_stable.values == 1
    together = solved(eta[stable], z[stable], std[stable])[0]
    assert results.parameters.values == pytest.approx(together, rel=1e-6)


def test_a_pickle_keeps_its_data_and_needs_no_registry():
    eos = hscore.build("linear", 3, simulations=runs(), fit_coefficients=6)
    hscore.unregister(LINEAR)
    twin = pickle.loads(pickle.dumps(eos))
    assert (twin.parameters, bar(twin, 0.4)) == (eos.parameters, bar(eos, 0.4))


def test_a_builder_that_takes_one_sample_at_a_time_gets_the_same_bars(register):
    register(
        attrs.evolve(LINEAR, name="one", build=lambda s, a, b: LINEAR.build(s, float(a), float(b)))
    )
    first, second = (
        hscore.build(name, 3, simulations=runs()).uncertainty("pressure", 0.4, samples=30)
        for name in ("linear", "one")
    )
    assert first == pytest.approx(second)


@pytest.mark.parametrize("name", ["simulations", "fit_range", "fit_coefficients"])
def test_a_parameter_keeps_a_name_that_build_took_later(register, name):
    def build(series, **given):
        return hscore.Rational([1, given[name]])

    register(hscore.Method("old", build, terms=0, parameters=[hscore.Parameter(name, 2)]))
    assert hscore.build("old", 3).compressibility_factor(0.5) == 2
    assert hscore.build("old", 3, **{name: 0}).compressibility_factor(0.5) == 1
    assert hscore.build(f"old:{name}=4", 3).compressibility_factor(0.5) == 3


def cs_plus(excess):
    return lambda e, **c: carnahan_starling(e) + excess(e, **c) * e**4


ABC = [Constant("a", 1), Constant("b", 1), Constant("c", 1)]


@pytest.mark.parametrize(
    ("excess", "eta", "message"),
    [
        (lambda e, a, b, c: a + b * e + c * e * e, ETA[:3], "too few points: fitting a, b and c"),
        (lambda e, a, b, c: a * b + c * e, ETA, "cannot separate a and b at"),
        (lambda e, a, b, c: a + b + c * e, ETA, "cannot separate a and b at"),
        (lambda e, a, b, c: a + c * e, ETA, "cannot fix b,"),
        (lambda e, a, b, c: a + b * e + np.sqrt(c - 3 * e), ETA, "starting values a = 1, b = 1"),
    ],
)
def test_a_fit_that_fails_names_the_constants(excess, eta, message):
    with pytest.raises(hscore.BuildError, match=message):
        fitted(cs_plus(excess), ABC, runs(eta=eta))


def test_a_search_that_stops_short_is_refused(monkeypatch):
    monkeypatch.setattr("hscore._fitting.least_squares._MOST_EVALUATIONS", 2)
    with pytest.raises(hscore.BuildError, match=r"the fit of .*amplitude.* did not converge"):
        fitted(with_pole, POLE, runs(lambda e: with_pole(e, 0.1, 0.7)))


def test_a_pole_among_the_data_is_refused():
    constants = [Constant("amplitude", 0.1), Constant("pole", 0.39)]
    with pytest.raises(hscore.BuildError, match=r"found amplitude = .* exists only from η = 0 to"):
        fitted(with_pole, constants, runs(lambda e: with_pole(e, 0.1, 0.39)))


def test_a_bound_that_is_reached_is_named(register):
    register(attrs.evolve(LINEAR, constants=[Constant("a", maximum=0.5), Constant("b")]))
    with pytest.warns(hscore.HscoreWarning, match="a stopped at its bound, 0.5"):
        eos = hscore.build("linear", 3, simulations=runs())
    held = hscore.build("linear:a=0.5", 3, simulations=runs())
    assert eos.parameters == pytest.approx(held.parameters, rel=1e-6)


def test_constants_that_are_only_loosely_fixed_are_named():
    with pytest.warns(hscore.HscoreWarning, match="fix amplitude and pole so loosely"):
        fitted(with_pole, POLE, runs(lambda e: with_pole(e, 0.1, 0.7), error=1e-3, seed=3))


@pytest.mark.parametrize(
    ("spec", "d", "keywords", "message"),
    [
        ("pade", 3, {"simulations": runs()}, "pade has no constants"),
        ("pade", 3, {"fit_coefficients": True}, "pade has no constants"),
        ("linear", 4, {"simulations": runs()}, "runs has d = 3"),
        ("linear", 3, {"simulations": runs(phase="crystal")}, "runs is of a crystal"),
        ("linear", 3, {"simulations": "runs.csv"}, "read_simulation"),
        ("linear", 3, {"fit_range": 0.4}, "lowest and highest"),
        ("linear", 3, {"fit_range": (0.4, 0.3)}, "must rise"),
        ("linear", 3, {"fit_range": (0.6, 0.7)}, "no simulation lies between"),
        ("linear", 3, {"fit_coefficients": 4}, "none of b_1 to b_4"),
        ("linear", 12, {}, "no simulations to fit"),
        ("linear:c=1", 3, {}, "Known: a, b"),
        ("linear:a=inf", 3, {}, "a must be finite"),
    ],
)
def test_bad_input_is_named(spec, d, keywords, message):
    with pytest.raises(hscore.InputError, match=message):
        hscore.build(spec, d, **keywords)


def test_faulty_declarations_and_builders_are_named(register):
    with pytest.raises(hscore.InputError, match="a must start"):
        Constant("a", 2, maximum=1)
    register(attrs.evolve(LINEAR, constants=[Constant("a"), Constant("a")]))
    with pytest.raises(hscore.PluginError, match="a is used twice"):
        hscore.build("linear", 3)
    register(attrs.evolve(LINEAR, constants=[Constant("a")]))
    with pytest.raises(hscore.PluginError, match=r"missing .* 'b'"):
        hscore.build("linear", 3)
