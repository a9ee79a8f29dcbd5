from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hscore
from hscore import VirialSeries, numerics
from hscore._notation import bracketed

B = [1, 4, 10, 18, 28, 41, 55]


@pytest.mark.parametrize(
    "make", [tuple, iter, lambda b: np.array(b, np.int8), lambda b: map(Fraction, b), np.float32]
)
def test_any_sequence_of_reals_is_as_good_as_floats(make):
    ours, floats = (
        hscore.build("pade", series=VirialSeries(3, b)) for b in (make(B), map(float, B))
    )
    assert ours.parameters == floats.parameters


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((3, [1, 4, np.nan]), "b_3 must be finite"),
        ((3, [1, np.inf]), "b_2 must be finite"),
        ((3, [1, 4, 10 + 1j]), "b_3 must be a real"),
        ((3, [1, "4"]), "b_2 must be a real"),
        ((3, [1, 10**400]), "b_2 does not fit"),
        ((3, [4, 10]), "b_1 must be 1, not 4"),
        ((3, []), "number of coefficients"),
        ((3, iter(int, 1)), "limit of 200"),
        ((0, B), "d must be a whole number .* not 0"),
        ((2.5, B), "not 2.5"),
        ((np.nan, B), "not nan"),
        ((3, [1, 4], [0]), "1 entries for 2"),
        ((3, [1, 4], [0, -1]), "std of b_2"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message) as raised:
        VirialSeries(*arguments)
    assert isinstance(raised.value, hscore.HscoreError)


def test_too_few_coefficients_are_never_padded():
    with pytest.raises(hscore.InputError, match=r"10 coefficients are needed .* has 7"):
        hscore.build("pade:num=4,den=5", series=VirialSeries(3, B))


def test_one_series_in_three_conventions_gives_one_result():
    n = np.arange(7)
    forms = {"b": np.array(B), "reduced": B / 4.0**n, "sigma": B * (np.pi / 6) ** n}
    for convention, values in forms.items():
        series = VirialSeries(3, values, convention=convention)
        assert series.b == pytest.approx(B, rel=1e-14)
        eos = hscore.build("virial", series=series)
        assert eos.virial_coefficients(7, convention) == pytest.approx(values, rel=1e-14)


def test_a_wrong_convention_is_remarked_on():
    eos = hscore.build("pade", series=VirialSeries(3, B / 4.0 ** np.arange(7)))
    assert "convention" in eos.notes[0]


def test_overflow_is_named_and_the_reduced_coefficients_remain():
    eos = hscore.build("branch-point", d=9)
    with pytest.raises(OverflowError, match='convention="reduced"'):
        eos.virial_coefficients(150)
    reduced, (sign, log) = eos.virial_coefficients(150, "reduced"), eos.log_virial_coefficients(150)
    assert sign[-1] == np.sign(reduced[-1])
    assert log[-1] == pytest.approx(np.log(abs(reduced[-1])) + 149 * np.log(256))
    # A series that grows slowly must not underflow on the way, either.
    slow = hscore.build("rescaled-virial:degree=0", d=9).virial_coefficients(400)
    assert slow[-1] == pytest.approx(np.prod(np.arange(400.0, 408)) / 40320)


series_st = st.lists(st.floats(-1, 1), min_size=6, max_size=6).map(lambda c: np.array([1, *c]))


@given(series_st, series_st)
def test_division_undoes_multiplication(a, b):
    assert numerics.divide(numerics.multiply(a, b), b, 7) == pytest.approx(a, abs=1e-12)


@given(series_st, st.floats(-3, 3))
def test_powers_add(a, exponent):
    product = numerics.multiply(numerics.power(a, exponent, 7), a, 7)
    assert product == pytest.approx(numerics.power(a, exponent + 1, 7), abs=1e-10)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (6.94127, 2.2e-4, "6.9413(2)"),
        (6.94127, 1.4e-4, "6.94127(14)"),
        (6.94127, 9.96e-4, "6.9413(10)"),
        (-12345.6, 31, "-1.235(3)e4"),
        (1.234e-7, 3e-10, "1.234(3)e-7"),
        (2.5, 0, "2.5"),
        (2.5, np.nan, "2.5(?)"),
    ],
)
def test_bracket_notation(value, error, text):
    assert bracketed(value, error) == text
