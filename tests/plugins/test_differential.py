import mpmath as mp
import numpy as np
import pytest

import hscore
from hscore.numerics import multiply, power, sphere_volume


def exact_series(d, b):
    return hscore.VirialSeries(d, b, np.zeros(len(b)))


def test_first_order_finds_a_power_law_with_its_exponents():
    b = multiply(power([1, -1 / 0.8], -1.75, 12), power([1, 2.5], 0.5, 12), 12)
    eos = hscore.build("differential:degree=2", series=exact_series(3, b))
    found = [(point.location, point.exponent) for point in eos.singularities]
    assert np.ravel(found) == pytest.approx([-0.4, 0.5, 0.8, -1.75], rel=1e-11)
    assert eos.virial_coefficients(12) == pytest.approx(b, rel=1e-11)
    assert eos.compressibility_factor(0.7) == pytest.approx(8**1.75 * 2.75**0.5, rel=1e-11)
    free = mp.quad(
        lambda x: ((1 - x / 0.8) ** -1.75 * (1 + 2.5 * x) ** 0.5 - 1) / x,
        [0, 0.5, 0.7],
        method="gauss-legendre",
    )
    assert eos.excess_free_energy(0.7) == pytest.approx(float(free), rel=1e-11)


def test_second_order_finds_a_hypergeometric_function():
    with mp.workdps(40):
        b = mp.taylor(
            lambda x: mp.hyp2f1(0.3, 1.7, 1.2, (1 + x) / 2) / mp.hyp2f1(0.3, 1.7, 1.2, 0.5), 0, 11
        )
    eos = hscore.build("differential:degree=2,order=2", series=exact_series(1, [*map(float, b)]))
    expected = mp.hyp2f1(0.3, 1.7, 1.2, 0.95) / mp.hyp2f1(0.3, 1.7, 1.2, 0.5)
    assert eos.compressibility_factor(0.9) == pytest.approx(float(expected), rel=1e-8)


@pytest.mark.parametrize("method", ["differential", "consensus"])
def test_the_singularity_of_percus_yevick_is_found(method):
    exact = hscore.build("percus-yevick", d=5)
    eos = hscore.build(method, series=exact_series(5, exact.virial_coefficients(14)))
    nearest = eos.singularities[0]
    assert (nearest.location, nearest.exponent) == pytest.approx((-0.0566243, 1.5), rel=1e-3)
    assert eos.compressibility_factor(0.19) == pytest.approx(
        exact.compressibility_factor(0.19), rel=1e-5
    )


@pytest.mark.parametrize(("d", "name", "density"), [(3, "bannerman", 0.94), (2, "kolafa", 0.75)])
def test_consensus_is_within_0_02_percent_of_simulation(d, name, density):
    (data,) = (one for one in hscore.simulations(d) if one.name.startswith(name))
    chosen, eos = data.eta <= density * sphere_volume(d), hscore.build("consensus", d=d)
    z, bar = (
        eos.compressibility_factor(data.eta[chosen]),
        eos.uncertainty("compressibility_factor", data.eta[chosen]),
    )
    assert z == pytest.approx(data.Z[chosen], rel=2e-4)
    assert np.all(2 * bar < 2e-3 * z)
    assert np.sum(abs(z - data.Z[chosen]) > 2 * np.hypot(bar, data.Z_std[chosen])) <= 1


@pytest.mark.parametrize("method", ["consensus", "differential"])
@pytest.mark.parametrize("d", range(6, 10))
def test_ten_coefficients_predict_three_more(method, d):
    known = hscore.virial_series(d)
    predicted = hscore.build(method, series=known.first(10)).virial_coefficients(13)
    assert np.all(
        abs(predicted - known.b[:13]) <= np.maximum(0.02 * abs(known.b), 2 * known.std)[:13]
    )


def test_two_sigma_bars_hold_about_95_percent_of_hidden_coefficients():
    inside = []
    for d in range(2, 10):
        known = hscore.virial_series(d)
        for given in range(7, len(known), 2):
            eos, top = (
                hscore.build("consensus", series=known.first(given)),
                min(given + 3, len(known)),
            )
            bar = np.hypot(
                eos.uncertainty("virial_coefficients", top, samples=400), known.std[:top]
            )
            inside += [*(abs(eos.virial_coefficients(top) - known.b[:top]) <= 2 * bar)[given:]]
    # Two binomial deviations of about 35 independent trials, and not all of the hundred.
    assert 0.88 < np.mean(inside) < 1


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
