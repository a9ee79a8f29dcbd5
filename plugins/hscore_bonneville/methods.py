"""A fluid with a pole at random close packing, Speedy's glass, and the two joined."""

import math
from typing import Any

import numpy as np

import hscore
from hscore.numerics import multiply, pad, polyval, roots

RCP = 2 / math.pi
SPEEDY_RESIDUE = 2.765

# The paper takes a''_1 and a''_2 from the coefficients, and smooths the later ones.
_EXACT_DEGREE = 2


def terms(rcp: float | None, fit: str, degree: int) -> int:
    exact_degree = min(degree, _EXACT_DEGREE) if fit == "least-squares" else degree
    return 0 if fit == "published" else exact_degree + 3


def constants(rcp: float | None, fit: str, degree: int) -> list[hscore.Constant]:
    later = range(_EXACT_DEGREE + 1, degree + 1) if fit == "least-squares" else ()
    return [hscore.Constant(f"a{q}") for q in later]


def bonneville(
    series: hscore.VirialSeries, rcp: float | None, fit: str, degree: int = 5, **fitted: Any
) -> hscore.Rational:
    """Eq. (7): Z = 1 + b_2 η + b_3 η² (1 + Σ a''_q η^q) / [(1 - η/rcp)(1 - η)²]."""
    notes = []
    if rcp is None and not series.eta_max:
        rcp = RCP if series.d == 3 else hscore.landmark(series.d, "random_close_packing")
    if rcp is None and fit == "least-squares":  # the fitted terms make up for a misplaced pole
        rcp = hscore.landmark(series, "close_packing")
        notes = ["random close packing is not known here, so the pole is at close packing"]
    if fit == "published" and (series.d, degree) != (3, 5):
        raise hscore.UnsupportedError(
            "Eq. (8) is of degree 5, at d = 3; fit=coefficients builds others"
        )
    if rcp is None:
        raise hscore.UnsupportedError("random close packing is not known here; give rcp")
    bottom = multiply([1, -1 / rcp], [1, -2, 1])
    facts: dict[str, Any]
    if fit == "published":  # Eq. (8)
        b2, b3, facts = 4, 10, {"matches": 3, "uses": 8}
        a = np.array([1, -1.7343, 0.4063, -0.0617, -0.0617 * 0.8 / rcp, -0.0617 * 0.9 / rcp**2])
    else:
        b2, b3, facts = series[2], series[3], {"notes": notes}
        a = multiply(series.b[..., 2:] / series.b[..., 2:3], bottom, len(series) - 2)
        a = pad(a, degree + 1) + pad([*[0] * a.shape[-1], *fitted.values()], degree + 1)
    count = max(degree + 3, 5)
    top = multiply([1, b2], bottom, count) + multiply([0, 0, b3], a, count)
    parameters: dict[str, Any] = {f"a''{q}": a[..., q] for q in range(1, degree + 1)}
    parameters |= {"rcp": rcp, "A": polyval(top, rcp) / (1 - rcp) ** 2}
    return hscore.Rational(top, poles={rcp: 1, 1: 2}, parameters=parameters, **facts)


def speedy_glass(series: hscore.VirialSeries, rcp: float, residue: float) -> hscore.Rational:
    """Eq. (1): Z = A/(1 - η/rcp)."""
    return hscore.Rational(
        [residue],
        poles={rcp: 1},
        parameters={"rcp": rcp, "A": residue},
        matches=0,
        fitted=True,
        valid=(hscore.landmark(3, "melting") or 0.0, rcp),
        notes=["a glass branch alone has no free energy; bonneville-glass joins it to the fluid"],
    )


def bonneville_glass(series: hscore.VirialSeries, rcp: float, residue: float) -> hscore.Formula:
    """Eq. (8) up to the crossing where the glass takes over, then Eq. (1)."""
    fluid, glass = bonneville(series, RCP, "published"), speedy_glass(series, rcp, residue)
    gap = multiply(fluid.numerator, [1, -1 / rcp])
    gap -= residue * pad(multiply([1, -1 / RCP], [1, -2, 1]), len(gap))
    crossings = sorted(x.real for x in roots(gap) if not x.imag and 0 < x.real < min(rcp, RCP))
    # The glass is the stiffer branch, so it takes over where the fluid falls below it.
    slope = hscore.numerics.derivative(gap)
    transition = next((x for x in crossings if polyval(slope, x) < 0), None)
    if transition is None:
        raise hscore.BuildError(
            f"the glass with rcp = {rcp:g} and residue = {residue:g} never rises through the "
            "fluid; raise the one or lower the other"
        )

    def z(eta: Any) -> Any:
        return np.where(eta < transition, fluid.z(eta), glass.z(eta))

    return hscore.Formula(
        z,
        singularities=[hscore.Singularity(rcp, residue=residue, exponent=-1)],
        kinks=[transition],
        parameters={"rcp": rcp, "A": residue, "transition": transition},
        matches=fluid.matches,
        uses=fluid.uses,
        fitted=True,
        notes=["the virial series is the fluid branch's, which has its own pole at 2/π"]
        if rcp != RCP
        else [],
    )
