"""Approximants that are built from the virial series, in any dimension."""

import numpy as np

import hscore
from hscore.numerics import Array, derivative, divide, multiply, pad, polyval

# A linear system that is conditioned worse than this is singular but for rounding.
_SINGULAR = 1e13
# A sum of terms of order 1 that is this small is zero but for rounding.
_ROUNDING = 1e-10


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


def _quadratic(w: Array, terms: int) -> tuple[Array, Array, Array]:
    """P, Q and R, with Q(0) = 1, for which P + Q w + R w² vanishes to `terms` orders.

    Each further term raises the degree of P, then Q, then R. If the equations are singular, as
    they are for a rational Z, the next lower order is taken.
    """
    p, q, r = terms // 3, (terms - 1) // 3, (terms - 2) // 3
    square = multiply(w, w, terms)
    products = [(j, w) for j in range(1, q + 1)] + [(j, square) for j in range(r + 1)]
    columns = np.stack([multiply([0] * j + [1], f, terms) for j, f in products], axis=-1)
    equations = columns[..., p + 1 :, :]  # the orders that P cannot cancel
    if w.ndim == 1 and terms > 3 and np.linalg.cond(equations) > _SINGULAR:
        return _quadratic(w, terms - 1)
    solution = np.linalg.solve(equations, -w[..., p + 1 : terms, None])
    cancelled = w[..., : p + 1] + (columns @ solution)[..., : p + 1, 0]
    return -cancelled, pad([1, *solution[..., :q, 0].T], q + 1), solution[..., q:, 0]


def algebraic(series: hscore.VirialSeries, terms: int) -> hscore.Implicit:
    """The quadratic Hermite-Padé approximant: P + Q w + R w² = 0, with w = Z - 1."""
    # With η in this unit no coefficient exceeds 1 by much, so the equations are well scaled.
    orders = np.arange(terms)
    unit = 1 / np.max(np.abs(series.b[..., terms // 2 :]) ** (1 / orders[terms // 2 :]))
    w = (series.b - pad([1], terms)) * unit**orders
    scaled = _quadratic(w, terms)
    p, q, r = (c / unit ** orders[: c.shape[-1]] for c in scaled)
    parts = [multiply(c, f, terms) for c, f in zip(scaled, ([1], w, multiply(w, w)), strict=True)]
    missed = np.atleast_2d(abs(np.sum(parts, axis=0)) > _ROUNDING).any(axis=0)
    return hscore.Implicit(
        lambda eta, z: polyval(p, eta) + polyval(q, eta) * (z - 1) + polyval(r, eta) * (z - 1) ** 2,
        parameters={
            f"{name}{j}": value
            for name, c in zip("PQR", (p, q, r), strict=True)
            for j, value in enumerate(c.T)
        },
        matches=int(missed.argmax()) if missed.any() else terms,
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
