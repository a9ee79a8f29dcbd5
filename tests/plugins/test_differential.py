import mpmath as mp
import numpy as np
import pytest
from scipy.optimize import least_squares

import hscore
from hscore.numerics import multiply, pad, power
from hscore_differential.approximant import Equations, Shape
from hscore_differential.least_squares import adjust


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


def test_derivatives_of_any_order_are_those_of_the_function():
    def z(x):
        return (1 - x / 0.8) ** -1.75 * (1 + 2.5 * x) ** 0.5 / (1 - x) ** 2

    with mp.workdps(40):
        b, expected = mp.taylor(z, 0, 7), [float(mp.diff(z, x, 5)) for x in (0.3, 0.6)]
    eos = hscore.build("differential:degree=2,k=2", series=exact_series(3, [*map(float, b)]))
    found = eos.derivative("compressibility_factor", [0.3, 0.6], order=5)
    assert found == pytest.approx(expected, rel=1e-9)


def test_the_least_squares_fit_agrees_with_scipy():
    n, shape = np.arange(12), Shape((0, 1), 1)  # solved by a + b x + c (1 + r x)^g
    truth = 0.4 * power([1, 0.9], 0.6, 12) + pad([0.6, 0.3], 12)
    errors = abs(truth) * 1e-5 * 2.0**n * (n > 1)
    given = truth + errors * np.random.default_rng(0).standard_normal(12)

    def misses(parameters):
        size, rate, exponent = parameters
        return (size * power([1, rate], exponent, 12) - given)[2:] / errors[2:]

    best = least_squares(misses, [0.4, 0.9, 0.6], xtol=1e-15, ftol=1e-15, gtol=1e-15, jac="3-point")
    (fitted,), (noise,) = adjust(Equations([shape], 4.0), given, errors)
    assert (fitted - given)[2:] / errors[2:] == pytest.approx(best.fun, abs=1e-4)
    leverage = np.diag(best.jac @ np.linalg.pinv(best.jac))
    assert np.sum(noise**2, axis=1)[2:] / errors[2:] ** 2 == pytest.approx(leverage, abs=1e-4)
