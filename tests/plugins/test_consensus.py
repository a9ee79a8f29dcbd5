"""The two ensembles. Their coverage on many series is measured in benchmarks/accuracy.py."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hscore
from hscore.numerics import power, sphere_volume

Z = "compressibility_factor"
both = pytest.mark.parametrize("method", ["consensus", "differential"])


def exact_series(d, b):
    return hscore.VirialSeries(d, b, np.zeros(len(b)))


def diverging_at(pole, terms):
    """The series of (1 - η/pole)^-1.5 + c η/(1 - η)², with b_2 = 4, and that function."""
    c = 4 - 1.5 / pole
    series = exact_series(3, power([1, -1 / pole], -1.5, terms) + c * np.arange(terms))
    return series, lambda eta: (1 - eta / pole) ** -1.5 + c * eta / (1 - eta) ** 2


def with_changed(series, n, factor):
    b = series.b.copy()
    b[n - 1] *= factor
    return hscore.VirialSeries(series.d, b, series.std)


def says(eos, words):
    return any(words in note for note in eos.notes)


@both
def test_the_singularity_of_percus_yevick_is_found(method):
    exact = hscore.build("percus-yevick", d=5)
    eos = hscore.build(method, series=exact_series(5, exact.virial_coefficients(14)))
    nearest = eos.singularities[0]
    assert (nearest.location, nearest.exponent) == pytest.approx((-0.0566243, 1.5), rel=1e-3)
    assert eos.compressibility_factor(0.19) == pytest.approx(
        exact.compressibility_factor(0.19), rel=1e-5
    )


@pytest.mark.parametrize(("d", "name", "density"), [(3, "bannerman", 0.94), (2, "kolafa", 0.75)])
def test_consensus_is_within_its_bar_and_0_1_percent_of_simulation(d, name, density):
    (data,) = (one for one in hscore.simulations(d) if one.name.startswith(name))
    chosen, eos = data.eta <= density * sphere_volume(d), hscore.build("consensus", d=d)
    z, bar = (
        eos.compressibility_factor(data.eta[chosen]),
        eos.uncertainty("compressibility_factor", data.eta[chosen]),
    )
    assert z == pytest.approx(data.Z[chosen], rel=1e-3)
    assert np.all(2 * bar < 2e-3 * z)
    assert np.sum(abs(z - data.Z[chosen]) > 2 * np.hypot(bar, data.Z_std[chosen])) <= 1


@both
@pytest.mark.parametrize("d", range(6, 10))
def test_ten_coefficients_predict_three_more(method, d):
    known = hscore.virial_series(d)
    predicted = hscore.build(method, series=known.first(10)).virial_coefficients(13)
    assert np.all(
        abs(predicted - known.b[:13]) <= np.maximum(0.02 * abs(known.b), 2 * known.std)[:13]
    )


def test_two_sigma_bars_hold_hidden_coefficients():
    inside = []
    for d in range(2, 10):
        known = hscore.virial_series(d)
        for cut in range(7, len(known), 3):
            eos, top = (
                hscore.build("consensus", series=known.first(cut)),
                min(cut + 3, len(known)),
            )
            bar = np.hypot(
                eos.uncertainty("virial_coefficients", top, samples=400), known.std[:top]
            )
            inside += [*(abs(eos.virial_coefficients(top) - known.b[:top]) <= 2 * bar)[cut:]]
    # Two binomial deviations of about 25 independent trials.
    assert np.mean(inside) > 0.86


def test_consensus_uses_no_simulation(register):
    before = hscore.build("consensus", d=4).compressibility_factor(0.3)
    register(hscore.Simulation("wild", 4, [0.1, 0.3], [5, 50], [1e-3, 1e-3]))
    assert hscore.build("consensus", d=4).compressibility_factor(0.3) == before


def test_consensus_takes_a_series_of_any_dimension():
    x = 2.0**11  # Z = 1 + x η (1 + x η)^(1/5), with η = 13/4096 at the top of the range
    series = exact_series(12, np.append(1, x * power([1, x], 0.2, 9)))
    eos = hscore.build("consensus", series=series)
    assert eos.compressibility_factor(13 / 4096) == pytest.approx(1 + 6.5 * 7.5**0.2, rel=1e-3)


@pytest.mark.parametrize("noise", [0, 1e-8, 1e-4])
def test_consensus_on_carnahan_starling(noise):
    exact = hscore.build("carnahan-starling", d=3)
    std = noise * exact.virial_coefficients(10) * (np.arange(10) > 3)
    b = exact.virial_coefficients(10) + std * np.random.default_rng(0).standard_normal(10)
    eos = hscore.build("consensus", series=hscore.VirialSeries(3, b, std))
    miss = abs(eos.compressibility_factor(0.45) - exact.compressibility_factor(0.45))
    assert miss <= 3 * eos.uncertainty("compressibility_factor", 0.45) + 1e-13
    assert miss <= 100 * noise + 1e-13


def test_consensus_warns_of_freezing_disks():
    assert "freezing" in hscore.build("consensus", d=2).notes[0]


@both
def test_four_coefficients_are_refused(method):
    with pytest.raises(hscore.BuildError, match="5 coefficients are needed"):
        hscore.build(method, series=hscore.virial_series(5).first(4))


@both
@pytest.mark.parametrize("terms", [5, 6, 7])
def test_a_short_series_has_a_bar_that_covers_the_long_one_and_says_so(method, terms):
    short = hscore.build(method, series=hscore.virial_series(5).first(terms))
    long = hscore.build(method, d=5).compressibility_factor(0.19)
    assert abs(short.compressibility_factor(0.19) - long) < 2 * short.uncertainty(Z, 0.19)
    assert says(short, f"only {terms} parameters")


@both
@pytest.mark.parametrize(("pole", "eta"), [(0.55, 0.49), (0.5, 0.47), (0.3, 0.27)])
def test_a_singularity_that_the_members_agree_on_is_real(method, pole, eta):
    series, z = diverging_at(pole, 12)
    eos = hscore.build(method, series=series)
    assert (
        abs(eos.compressibility_factor(eta) - z(eta)) < 2 * eos.uncertainty(Z, eta) < z(eta) / 100
    )
    assert eos.radius_of_convergence == pytest.approx(pole, rel=1e-3)
    assert says(eos, "inside the fluid range") == (pole < hscore.fluid_range(3))


@both
@pytest.mark.parametrize("d", range(2, 10))
def test_the_coefficients_grow_as_the_radius_says(method, d):
    eos = hscore.build(method, d=d)
    logs = eos.log_virial_coefficients(1000)[1]
    # The largest of 50 orders, since those of a complex pair oscillate. A power n^γ moves this
    # estimate by γ ln 2/500.
    growth = (logs[-50:].max() - logs[450:500].max()) / 500
    assert np.exp(-growth) == pytest.approx(eos.radius_of_convergence, rel=0.03)


@both
def test_it_says_when_it_contradicts_its_inputs(method):
    assert says(hscore.build(method, d=9), "disagree")
    series = hscore.virial_series(8)
    sound, faulty = (
        hscore.build(method, series=s) for s in (series, with_changed(series, 13, 1.01))
    )
    assert not sound.notes
    assert says(faulty, "at b_13")
    assert faulty.uncertainty(Z, 0.035) > sound.uncertainty(Z, 0.035)


@both
def test_it_refuses_when_the_members_differ_by_more_than_z(method):
    with pytest.raises(hscore.BuildError, match="no honest error bar"):
        hscore.build(method, series=with_changed(hscore.virial_series(8), 11, 1.5))


def test_it_says_when_it_leaves_out_orders():
    assert says(hscore.build("consensus", series=diverging_at(0.55, 50)[0]), "to b_50")


def test_noisy_orders_without_errors_are_left_out():
    known = hscore.virial_series(8)
    bare, full = (
        hscore.build("consensus", series=s) for s in (hscore.VirialSeries(8, known.b), known)
    )
    miss = bare.compressibility_factor(0.035) - full.compressibility_factor(0.035)
    assert abs(miss) < 2 * full.uncertainty(Z, 0.035)
    assert says(bare, "leaves out")


def test_differential_gives_the_kind_asked_for():
    assert hscore.build("differential:order=2,k=2", d=4).parameters["order"] == 2
    with pytest.raises(hscore.BuildError, match="no approximant of order 2"):
        hscore.build("differential:order=2,terms=5", d=4)


def test_the_bar_of_a_derivative_is_that_of_the_compressibility():
    eos, eta = hscore.build("consensus", d=4), 0.3
    chi = eos.isothermal_compressibility(eta)
    expected = eos.uncertainty("isothermal_compressibility", eta) / chi**2 / sphere_volume(4)
    # Equal but for the curvature of 1/χ over a scatter of under 1 %.
    assert eos.uncertainty("pressure", eta, order=1) == pytest.approx(expected, rel=0.01)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(2, 12), st.integers(6, 14), st.floats(0.3, 2.5), st.floats(0.1, 0.9))
def test_an_exact_series_is_given_back_unless_a_note_says_otherwise(d, terms, rate, exponent):
    g = (power([1, rate], exponent, terms - 1) + power([1, -1 / (2 * d)], -1.3, terms - 1)) / 2
    series = hscore.VirialSeries(d, [1, *g], np.zeros(terms), convention="reduced")
    eos = hscore.build("consensus", series=series)
    same = np.allclose(eos.virial_coefficients(terms, "reduced"), series.reduced, rtol=1e-8)
    assert same or says(eos, "leaves out")


@pytest.mark.parametrize("terms", [12, 14, 16])
def test_a_pole_that_is_weaker_than_the_factor_taken_out_has_its_own_exponent(terms):
    n = np.arange(1, terms + 1)  # a double pole and a logarithm at η = 1
    eos = hscore.build("consensus", series=exact_series(3, 9 / n + (15 * n - 31) / 2))
    nearest = eos.singularities[0]
    assert (nearest.location, nearest.exponent) == pytest.approx((1, -2), abs=0.05)
    assert eos.parameters["exponent"] == nearest.exponent


@both
@pytest.mark.parametrize("terms", [10, 12])
def test_the_singularities_are_those_of_z_and_not_of_its_equation(method, terms):
    b = hscore.build("carnahan-starling", d=3).virial_coefficients(terms)
    eos = hscore.build(method, series=hscore.VirialSeries(3, b, 0.01 * (np.arange(terms) > 3)))
    (pole,) = eos.singularities
    assert (pole.location, pole.exponent) == pytest.approx((1, -3), rel=1e-9)
    assert eos.radius_of_convergence == pytest.approx(1, rel=1e-9)


def test_a_weak_singularity_is_kept_and_an_absent_one_is_not():
    def radius(amplitude):
        """Of (1 - η/0.8)^-1.75, plus so much of a root at η = -0.3."""
        b = (1 - amplitude) * power([1, -1 / 0.8], -1.75, 14)
        b += amplitude * power([1, 1 / 0.3], 0.5, 14)
        b[0] = 1
        series = exact_series(3, b)
        return hscore.build("differential:degree=3,order=2", series=series).radius_of_convergence

    # The equation of the sum has a further zero at η = -1/18, where no solution is singular.
    assert [radius(0.5), radius(1e-3)] == pytest.approx([0.3, 0.3], rel=1e-6)
    assert radius(0) == pytest.approx(0.8, rel=1e-9)


@pytest.mark.parametrize("count", [18, 19])
def test_a_series_that_pade_fits_to_rounding_is_not_thereby_rational(count):
    n = np.arange(1, count + 1)  # Z has a logarithm beside its double pole
    eos = hscore.build("consensus", series=exact_series(3, 9 / n + (15 * n - 31) / 2))
    assert not says(eos, "rational")
    exact = -9 * np.log(0.3) / 0.7 + 7.5 / 0.3**2 - 15.5 / 0.3
    miss = abs(eos.compressibility_factor(0.7) - exact)
    assert miss < 3 * eos.uncertainty("compressibility_factor", 0.7)
