"""Approximants that are built from the virial series, in any dimension."""

import numpy as np

import hscore
from hscore.numerics import derivative, divide, multiply, pad, polyval
from hscore_literature.quadratic import algebraic


def luban_michels(series: hscore.VirialSeries, fit: str | None) -> hscore.Rational:
    """Z = 1 + b_2 η [1 + (g_1 - ζ r) η]/[1 - ζ r η + (ζ - 1) g_2 η²], with ζ = ζ_0 + slope η.

    Here g_j = b_(j+2)/b_2 and r = b_4/b_3. Any ζ gives back b_2 to b_4.
    """
    published = series.d == 4 if fit is None else fit == "published"
    g = (series.b[..., 1:] / series.b[..., 1:2]).T
    r = g[2] / g[1]
    if published:
        if series.d != 4:
            raise hscore.UnsupportedError(
                "their fit is known here only for d = 4; fit=coefficients builds the others"
            )
        zeta, slope = 1.2973, -0.062 / (np.pi**2 / 16)  # ζ_1 over close packing
    elif np.all(g == 1):  # any ζ is exact for rods
        zeta, slope = 1.0, 0.0
    else:  # the formula solved for ζ, and expanded in η
        above = [g[1] * g[2] - g[3], g[2] ** 2 - g[4]]
        zeta, slope = divide(above, [g[2] * (g[1] - r), g[2] ** 2 - r * g[3]], 2).T
    top = [0, 1, g[1] - zeta * r, -slope * r]
    bottom = pad([1, -zeta * r, (zeta - 1) * g[2] - slope * r, slope * g[2]], 4)
    count = 4 if published else 6
    return hscore.Rational(
        bottom + multiply([series[2]], top),
        bottom,
        parameters={"zeta0": zeta, "slope": slope},
        matches=count,
        uses=count,
        fitted=published,
    )


def exponential(series: hscore.VirialSeries, terms: int) -> hscore.Formula:
    """ln Z = Σ c_j η^j, the integral of the series of Z'/Z."""
    c = np.zeros_like(series.b)
    c[..., 1:] = divide(derivative(series.b), series.b, terms - 1) / np.arange(1, terms)
    parameters = {f"c{j}": c[..., j] for j in range(1, terms)}
    return hscore.Formula(
        lambda eta: np.exp(polyval(c, eta)), singularities=[], parameters=parameters
    )


METHODS = [
    hscore.Method(
        "luban-michels",
        luban_michels,
        summary="a rational function of b_2 to b_4, with a factor that is linear in η",
        citation="M. Luban & J. P. J. Michels, Phys. Rev. A 41, 6796 (1990), second-hand",
        parameters=[
            hscore.Parameter(
                "fit",
                None,
                kind=str,
                choices=["published", "coefficients"],
                help="published at d = 4",
            )
        ],
        terms=lambda fit: 4 if fit == "published" else 6,
    ),
    hscore.Method(
        "exponential",
        exponential,
        summary="the exponential of a polynomial",
        citation="The series of ln Z, a standard construction with no single source",
        parameters=[hscore.Parameter("terms", 7, minimum=2, maximum=40)],
        terms=lambda terms: terms,
    ),
    hscore.Method(
        "algebraic",
        algebraic,
        summary="the root of a quadratic with polynomial coefficients (Hermite-Padé)",
        citation="Hermite-Padé approximation, a standard construction with no single source",
        parameters=[hscore.Parameter("terms", 8, minimum=3, maximum=24)],
        terms=lambda terms: terms,
    ),
]
