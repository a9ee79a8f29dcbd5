"""Z = H(η)/(1 - η)^d, where H is exact below its degree and its last coefficient is tuned."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import hscore
from hscore.numerics import Array, multiply, pad, power

# Eqs. (16) to (21): the shared coefficients, and the tuned last one of each degree.
_SHARED = [1, 1, 1, -0.6352, -0.8699, 0.236, 0.2078, -0.2749]
_LAST = {3: -1, 4: -0.7, 5: 0.337, 6: 0.17, 7: -0.08, 8: 0.4}
_PAPERS_TERMS = 10


def constants(degree: int, fit: str) -> list[hscore.Constant]:
    return [hscore.Constant(f"a{degree}")] if fit == "least-squares" else []


def wang_ma(
    series: hscore.VirialSeries,
    degree: int,
    fit: str,
    simulations: Sequence[hscore.Simulation] | None = None,
    **fitted: Any,
) -> hscore.Rational:
    d = series.d
    if fit == "published":
        if d != 3 or degree not in _LAST:
            raise hscore.UnsupportedError(
                "the published polynomials are of degree 3 to 8, at d = 3; "
                "fit=coefficients builds others"
            )
        # H_3 is Carnahan-Starling, which was not tuned here.
        tuned = degree > 3
        uses = _PAPERS_TERMS if tuned else 3
        return _form([*_SHARED[:degree], _LAST[degree]], d, matches=3, uses=uses, fitted=tuned)
    exact = multiply(series.first(degree).b, power([1, -1], d, degree), degree)
    if fit == "least-squares":
        return _form(_ending_in(fitted[f"a{degree}"], exact), d)
    if fit == "coefficients":
        # The paper stops at b_10; the orders after it are too noisy to steer a minimax.
        uses = max(degree + 1, min(len(series), max(_PAPERS_TERMS, degree + 2)))
        known, spread = series.first(uses).b[..., degree:], power([1, -1], -d, uses)
        base, step = multiply(exact, spread, uses)[..., degree:], spread[: uses - degree]
    else:
        uses, sets = degree, hscore.simulations(series) if simulations is None else simulations
        points = [
            (x, z) for s in sets for x, z, ok in zip(s.eta, s.Z, s.stable or (), strict=True) if ok
        ]
        if not points:
            raise hscore.UnsupportedError("no simulation is installed; fit=coefficients needs none")
        eta, known = np.array(points).T
        base = exact @ eta ** np.arange(degree)[:, None] / (1 - eta) ** d
        step = eta**degree / (1 - eta) ** d
    last = _minimax((known - base) / step, step / abs(known))
    h = _ending_in(last, exact)
    return _form(h, d, matches=degree, uses=uses, fitted=fit == "simulation")


def _ending_in(last: Any, exact: Array) -> Array:
    degree = exact.shape[-1]
    return pad(exact, degree + 1) + pad([*[0] * degree, last], degree + 1)


def _minimax(targets: Array, weights: Array) -> Array:
    """The c with the least max weight |c - target|: the worst pair's weighted mean."""
    t, w = np.broadcast_arrays(targets, weights)
    (t1, w1), (t2, w2) = (t[..., :, None], w[..., :, None]), (t[..., None, :], w[..., None, :])
    conflict = ((t1 - t2) * w1 * w2 / (w1 + w2)).reshape(*t.shape[:-1], -1)
    balance = ((w1 * t1 + w2 * t2) / (w1 + w2)).reshape(conflict.shape)
    return np.take_along_axis(balance, conflict.argmax(axis=-1)[..., None], axis=-1)[..., 0]


def _form(h: Any, d: int, **facts: Any) -> hscore.Rational:
    parameters = {f"a{j}": a for j, a in enumerate(np.asarray(h).T) if j}
    return hscore.Rational(h, poles={1: d}, parameters=parameters, **facts)


def wang_disks(series: hscore.VirialSeries) -> hscore.Rational:
    """Eq. (1)."""
    return _form([1, 0, 0.128, 0, -0.06, 0, -0.11], 2, matches=2, uses=_PAPERS_TERMS, fitted=True)
