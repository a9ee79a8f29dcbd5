"""Eq. (8): Z = 1 + [1 + Σ c_j η^j - (1 + 2 a1 η + a2 η²)^(N + 1/2)] / [A (1 - η)^k]."""

import math
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

import hscore
from hscore.numerics import multiply, pad, polyval, power

_ROUNDING = 1e-14


def branch_point(series: hscore.VirialSeries, order: int, k: float | None) -> hscore.Form:
    k, m = series.d if k is None else k, 2 * order + 2
    excess, weights = series.b - pad([1], m + 3), power([1, -1], k, m + 3)
    t = multiply(excess, weights, m + 3)  # (Z - 1)(1 - η)^k
    vanishes = abs(t) <= _ROUNDING * multiply(abs(excess), abs(weights), m + 3)
    head, t_m = t[..., :m], t[..., m]
    if vanishes[..., m:].all():
        return _rational_limit(head, pad([1], 1), k, "no branch point")
    if vanishes[..., m].any():
        raise hscore.BuildError(
            f"there is no solution: the term of power {m} of (Z - 1)(1 - η)^k vanishes, but the "
            "next two do not; choose another order or k"
        )
    a1 = -t[..., m + 1] / t_m
    gap = (2 * order + 4) * (a1**2 - t[..., m + 2] / t_m)  # a2 - a1²
    if np.all(abs(gap) <= 100 * _ROUNDING * a1**2):
        return _rational_limit(multiply(t, [1, a1], m + 1), pad([1, a1], 2), k, "a pole instead")
    a2 = a1**2 + gap
    s = power([1, 2 * a1, a2], order + 0.5, m)
    amplitude = -power([1, 1], order + 0.5, order + 2)[-1] * gap ** (order + 1) / t_m

    c = s + head * np.asarray(amplitude)[..., None]

    def numerator(eta: Any) -> Any:
        # The paper's form cancels as η, a2 - a1² or t_m goes to 0. This equal one does not.
        line = 1 + a1 * eta
        root = np.sqrt(line * line + gap * eta * eta)
        tail = polyval(_tail_weights(order), line / (root + line)) / (root + line)
        return polyval(head, eta) + t_m * eta**m * tail

    def as_printed(eta: Any) -> Any:
        top = polyval(c, eta) - polyval([1, 2 * a1, a2], eta) ** (order + 0.5)
        return 1 + top / (amplitude * (1 - eta) ** k)

    branch_points = [-1 / (a1 + sign * np.sqrt(-gap + 0j)) for sign in (1, -1)]
    points = [hscore.Singularity(x, "branch point", exponent=order + 0.5) for x in branch_points]
    if k:
        kind = "branch point" if k % 1 else "pole"
        points.append(hscore.Singularity(1.0, kind, numerator(np.float64(1)), -k))
    parameters = {"a1": a1, "a2": a2, "A": amplitude} | {f"c{j}": c[..., j] for j in range(1, m)}
    return hscore.Formula(
        lambda eta: 1 + numerator(eta) / (1 - eta) ** k,
        typeset=as_printed,
        singularities=points,
        parameters=parameters | {"k": k},
    )


@cache
def _tail_weights(order: int) -> list[float]:
    """u, such that root^(2N + 1) less its terms below η^m is s_m η^m u(v)/(root + line).

    Here v = line/(root + line), and s_m is that power's term of order m.
    """
    # With root + line = 1: root = 1 - v and root² - line² = 1 - 2v, which divides out N + 1 times.
    count, binomial = order + 1, Fraction(1)
    tail = np.array([Fraction((-1) ** j * math.comb(2 * order + 1, j)) for j in range(count)])
    for i in range(count):
        low = 2 * order + 1 - 2 * i
        for j in range(max(count - low, 0)):
            tail[low + j] -= binomial * math.comb(i, j) * (-2) ** j
        binomial *= (order + Fraction(1, 2) - i) / (i + 1)
    inverse = np.array([Fraction(math.comb(order + j, j) * 2**j) for j in range(count)])
    return [float(u / binomial) for u in multiply(tail, inverse, count)]


def _rational_limit(top: Any, bottom: Any, k: float, reason: str) -> hscore.Form:
    """Z = 1 + top/(bottom (1 - η)^k)."""
    notes = [f"degenerate limit: these coefficients give {reason}"]
    if k % 1:
        ends = [1.0, *hscore.numerics.roots(bottom).T]
        return hscore.Formula(
            lambda eta: 1 + polyval(top, eta) / (polyval(bottom, eta) * (1 - eta) ** k),
            singularities=list(map(hscore.Singularity, ends, ["branch point", "pole"])),
            parameters={"k": k},
            notes=notes,
        )
    count = max(top.shape[-1], int(k) + bottom.shape[-1])
    numerator = pad(top, count) + multiply(bottom, power([1, -1], k, count), count)
    return hscore.Rational(numerator, bottom, poles={1: k}, parameters={"k": k}, notes=notes)
