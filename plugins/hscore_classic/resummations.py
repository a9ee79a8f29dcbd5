"""Standard ways to sum a truncated virial series."""

import math

import numpy as np

import hscore
from hscore import numerics


def _named(symbol: str, coefficients: numerics.Array) -> dict[str, numerics.Array]:
    return {f"{symbol}{j}": value for j, value in enumerate(coefficients.T) if j}


def virial(series: hscore.VirialSeries, terms: int) -> hscore.Rational:
    return hscore.Rational(series.b)


def rescaled_virial(series: hscore.VirialSeries, degree: int, k: float | None) -> hscore.Rational:
    """Z = (1 + Σ C_n η^n)/(1 - η)^k."""
    k = series.d if k is None else k
    c = numerics.multiply(series.b, numerics.power([1, -1], k, degree + 1), degree + 1)
    return hscore.Rational(c, poles={1: k}, parameters=_named("C", c) | {"k": k})


def pade(series: hscore.VirialSeries, num: int, den: int) -> hscore.Rational:
    """Z = (1 + Σ D_n η^n)/(1 + Σ E_n η^n)."""
    p, q = numerics.pade(series.b, num, den)
    degrees = {"num": p.shape[-1] - 1, "den": q.shape[-1] - 1}
    matches, notes = len(series), []
    if degrees != {"num": num, "den": den}:
        notes = [
            "Padé [{}/{}] is singular here and reduces to [{num}/{den}]".format(num, den, **degrees)
        ]
        residual = numerics.multiply(series.b, q, matches) - numerics.pad(p, matches)
        missed = abs(residual) > 1e-10 * numerics.multiply(abs(series.b), abs(q), matches)
        if missed.any():
            matches = int(np.argmax(missed))
            notes.append(f"no approximant of these degrees matches b_{matches + 1}")
    parameters = degrees | _named("D", p) | _named("E", q)
    return hscore.Rational(p, q, parameters=parameters, matches=matches, notes=notes)


def levin(series: hscore.VirialSeries, terms: int) -> hscore.Rational:
    if not series.b.all():
        raise hscore.BuildError("Levin's weights divide by each coefficient, and one of them is 0")
    # Whole-number weights, scaled only at the end, keep p and q exact for a geometric series.
    weights = [(-1) ** n * math.comb(terms, n) * (terms - n) ** (terms - 1) for n in range(terms)]
    q = np.array(weights, dtype=float) * series.b[..., -1:] / series.b[..., ::-1]
    p, q = numerics.multiply(series.b, q, terms - 1) / float(weights[0]), q / float(weights[0])
    return hscore.Rational(p, q, parameters=_named("p", p) | _named("q", q))


METHODS = [
    hscore.Method(
        "virial",
        virial,
        summary="the truncated virial series",
        citation="J. E. Mayer & M. G. Mayer, Statistical Mechanics (Wiley, 1940), Chap. 13",
        parameters=[hscore.Parameter("terms", 7, minimum=1, maximum=200)],
        terms=lambda terms: terms,
    ),
    hscore.Method(
        "rescaled-virial",
        rescaled_virial,
        summary="a polynomial over (1 - η)^k",
        citation="M. Baus & J. L. Colot, Phys. Rev. A 36, 3912 (1987)",
        parameters=[
            hscore.Parameter("degree", 6, minimum=0, maximum=100),
            hscore.Parameter("k", None, minimum=0, maximum=200, help="d"),
        ],
        terms=lambda degree, k: degree + 1,
    ),
    hscore.Method(
        "pade",
        pade,
        summary="the Padé approximant [num/den] of Z",
        citation="F. H. Ree & W. G. Hoover, J. Chem. Phys. 40, 939 (1964)",
        parameters=[
            hscore.Parameter("num", 3, minimum=0, maximum=40),
            hscore.Parameter("den", 3, minimum=0, maximum=40),
        ],
        terms=lambda num, den: num + den + 1,
    ),
    hscore.Method(
        "levin",
        levin,
        summary="Levin's sequence transformation",
        citation="J. J. Erpenbeck & M. Luban, Phys. Rev. A 32, 2920 (1985)",
        parameters=[hscore.Parameter("terms", 6, minimum=2, maximum=24)],
        terms=lambda terms: terms,
    ),
]
