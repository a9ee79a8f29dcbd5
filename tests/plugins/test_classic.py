import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hscore

CS = np.array([1] + [n * n + n - 2 for n in range(2, 13)], dtype=float)
ETA = np.linspace(0, 0.7, 15)


def test_a_singular_table_gives_the_reduced_degrees():
    eos = hscore.build("pade:num=2,den=2", series=hscore.VirialSeries(1, [1] * 5, [0] * 5))
    assert eos.parameters == {"num": 0, "den": 1, "E1": -1}
    assert "reduces to [0/1]" in eos.notes[0]


@pytest.mark.parametrize("degree", [3, 4, 5])
def test_carnahan_starling_comes_back_with_no_stray_pole(degree):
    eos = hscore.build("pade", series=hscore.VirialSeries(3, CS), num=degree, den=degree)
    (pole,) = eos.singularities
    assert (pole.location, pole.exponent, pole.residue) == pytest.approx((1, -3, 2))
    z = (1 + ETA + ETA**2 - ETA**3) / (1 - ETA) ** 3
    assert eos.compressibility_factor(ETA) == pytest.approx(z, rel=1e-13)


@pytest.mark.parametrize("degree", [4, 5])
def test_noise_leaves_no_pole_zero_pair_unflagged(degree):
    flagged, spec = 0, f"pade:num={degree},den={degree}"
    for seed in range(60):
        noise = 1e-8 * CS * (CS > 4)
        series = hscore.VirialSeries(
            3, CS + noise * np.random.default_rng(seed).standard_normal(12), noise
        )
        eos = hscore.build(spec, series=series)
        poles = np.roots(eos.form.denominator[::-1])
        if np.any((abs(poles.imag) < 0.1 * poles.real) & (poles.real < 0.49)):
            flagged += 1
            assert "pole-zero pair" in eos.notes[0]
            assert (
                "pole-zero pair" in hscore.compare(spec, series=series, samples=0)["faults"].item()
            )
    assert flagged


def test_a_table_entry_that_does_not_exist_says_what_it_matches():
    eos = hscore.build("pade:num=1,den=1", series=hscore.VirialSeries(1, [1, 0, 1]))
    assert eos.matches == 2
    assert "matches b_3" in eos.notes[1]


@given(
    st.integers(1, 12),
    st.lists(st.integers(-9, 9).filter(bool), min_size=1, max_size=3, unique=True),
)
def test_any_rational_function_is_recovered_at_any_scale(d, inverse_poles):
    q = np.poly(np.array(inverse_poles) * 2.0 ** (d - 4))
    series = hscore.VirialSeries(d, hscore.numerics.divide([1], q, 9))
    eos = hscore.build("pade:num=4,den=4", series=series)
    assert eos.form.denominator == pytest.approx(q, rel=1e-12)


def test_closed_formulas_have_their_known_series():
    n = np.arange(2, 9)
    for spec, d, expected in [
        ("carnahan-starling-kolafa", 3, np.where(n > 2, 5 * n * (n + 3) / 6 - 5, 4)),
        ("scaled-particle", 2, n),
        ("scaled-particle", 3, (3 * n * n - 3 * n + 2) / 2),
        ("henderson:alpha=1/8", 2, n + (n - 2) / 8),
    ]:
        assert hscore.build(spec, d=d).virial_coefficients(8)[1:] == pytest.approx(expected)


def test_poles_that_trace_a_cut_are_not_spurious():
    assert not hscore.build("pade:num=5,den=5", d=8).singularities[0].spurious
    # 1 + η (1 + η)^1.5 has a cut, and no defect at any order.
    b = [1, *hscore.numerics.power([1, 1], 1.5, 14)]
    points = hscore.build("pade:num=8,den=6", series=hscore.VirialSeries(1, b)).singularities
    assert all(point.location.real < -1 and not point.spurious for point in points)
    # Noise makes one on the positive axis, beside the poles of the cut.
    points = hscore.build("pade:num=7,den=7", d=8).singularities
    assert [point.location.real > 0 for point in points if point.spurious] == [True]
