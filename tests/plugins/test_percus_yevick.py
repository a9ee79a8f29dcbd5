import mpmath as mp
import numpy as np
import pytest

import hscore
import oracles

ROUTES = ["virial", "compressibility"]


def series(d, route):
    return hscore.virial_series(d, f"percus-yevick-{route}")


@pytest.mark.parametrize("d", [1, 3, 5, 7, 9])
@mp.workdps(60)
def test_odd_dimensions_match_the_exact_solution_within_the_stated_error(d):
    exact = oracles.baxter_series(d, 24) if d > 1 else dict.fromkeys(ROUTES, [1] * 24)
    for route in ROUTES:
        ours = series(d, route)
        assert np.all(abs(ours.b - np.array(exact[route], dtype=float)) <= ours.std)
        assert ours.b == pytest.approx(np.array(exact[route], dtype=float), rel=1e-6)
        assert np.all(ours.std[:10] < 1e-6 * abs(ours.b[:10]))


@pytest.mark.parametrize(
    ("d", "route"), [(1, "virial"), (3, "virial"), (3, "compressibility"), (5, "virial")]
)
def test_closed_forms_agree(d, route):
    closed = hscore.build("percus-yevick", d=d, route=route).virial_coefficients(10)
    assert series(d, route).b[:10] == pytest.approx(closed, rel=1e-8)


@pytest.mark.parametrize("d", [2, 4, 6, 8])
def test_even_dimensions_have_the_exact_third_coefficient(d):
    for route in ROUTES:
        ours = series(d, route)
        assert abs(ours[3] - hscore.virial_series(d)[3]) <= ours.std[2]
        assert ours.origins[3] == f"percus-yevick-{route}"
