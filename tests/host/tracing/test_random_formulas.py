"""Random formulas: each way in which the host evaluates one must agree with mpmath."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import hscore
from building import built

NUMPY = {"where": np.where, "erf": special.erf, "atan": np.arctan} | {
    name: getattr(np, name) for name in ("exp", "expm1", "log", "log1p", "sqrt", "sin", "tanh")
}
MPMATH = {name: getattr(mp, name) for name in NUMPY if name != "where"} | {
    "where": lambda condition, chosen, other: chosen if condition else other
}
KINK = 0.4375
# Each keeps a quantity positive, so that every formula is regular up to close packing.
UNARY = [
    "exp(-{})",
    "log(2 + {})",
    "sqrt(1 + {})",
    "(1 + {})**-1.5",
    "(2 + sin({}))",
    "tanh(1 + {})",
    "atan(1 + {})",
    "erf(0.5 + {})",
    "({})**2",
    "(0.5**({}))",
]
BINARY = ["({} + {})", "({} * {})", "({} / (1 + {}))", f"where(e < {KINK}, {{}}, {{}})"]
LEAVES = ["e", "0.7", "(1/(1 - e))", "(log1p(e)/e)", "(expm1(e)/e)", "(-log(1 - e)/e)"]

terms = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: (
        st.builds(str.format, st.sampled_from(UNARY), inner)
        | st.builds(str.format, st.sampled_from(BINARY), inner, inner)
    ),
    max_leaves=6,
)


def function(text, names):
    return eval(f"lambda e: {text}", dict(names))


def close(found, expected, scale=1.0):
    return np.allclose(found, np.array(expected, float), rtol=1e-10, atol=1e-10 * scale)


def series_at_zero(f, count):
    """By Cauchy's formula on a small circle, which never divides 0 by 0."""
    circle = [mp.expjpi(mp.mpf(k) / 12) / 64 for k in range(24)]
    values = [f(x) for x in circle]
    return [mp.re(mp.fdot(values, [x**-n for x in circle])) / 24 for n in range(count)]


@given(terms, st.sampled_from(["Formula", "FreeEnergy", "Implicit"]))
def test_values_series_derivatives_inverse_and_export(term, kind):
    text = f"e * (4 + e * {term}) / (1 - e)"
    ours, theirs = function(text, NUMPY), function(text, MPMATH)
    if kind == "FreeEnergy":
        eos = built(hscore.FreeEnergy(ours))
    elif kind == "Formula":
        eos = built(hscore.Formula(lambda e: 1 + ours(e)))
    else:
        smooth = text.replace(str(KINK), "2")  # a branch cannot be followed across a jump
        ours, theirs = function(smooth, NUMPY), function(smooth, MPMATH)
        eos = built(hscore.Implicit(lambda e, z: np.log(z / (1 + ours(e)))))
    eta = np.array([1e-7, 0.03, 0.31, 0.62])
    with mp.workdps(40):
        series = np.array(series_at_zero(function(text.replace("e < ", "e.real < "), MPMATH), 8))
        local = np.array([list(mp.diffs(theirs, mp.mpf(x), 4)) for x in eta])
    if kind == "FreeEnergy":
        series = series * np.arange(8)
        local = eta[:, None] * local[:, 1:] + np.arange(4) * local[:, :-1]
    series[0], local[:, 0] = 1, local[:, 0] + 1

    assert eos.domain_end == pytest.approx(hscore.landmark(3, "close_packing"))
    assert close(eos.virial_coefficients(8), series, float(max(abs(series))))
    assert close([eos.compressibility_factor(float(x)) for x in eta], local[:, 0])
    for order in range(4):
        found = eos.derivative("compressibility_factor", eta, order)
        assert close(found, local[:, order], math.factorial(order))
    stable = eta < eos.stable_end
    pressure = (eta * local[:, 0] * 6 / np.pi).astype(float)
    assert np.allclose(eos.packing_fraction(pressure[stable]), eta[stable], rtol=1e-10, atol=0)
    if kind != "Implicit":
        exported = {}
        exec(hscore.export(eos, "python"), exported)
        z = next(
            value for name, value in exported.items() if name.lower().startswith(("z", "comp"))
        )
        assert close([z(x) for x in eta], local[:, 0])
