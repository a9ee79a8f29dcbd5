"""Every number and figure of Bonneville."""

from collections.abc import Iterator
from typing import SupportsFloat

import numpy as np

import hscore
from hscore.numerics import Array, multiply


def _table() -> tuple[Array, Array, float]:
    """a_q and a''_q for q = 0..9, and the pole."""
    eos = hscore.build("bonneville:fit=coefficients,degree=9", d=3, source="bonneville")
    double = np.array([1, *(eos.parameters[f"a''{q}"] for q in range(1, 10))])
    return multiply(double, np.arange(1, 11), 10), double, eos.parameters["rcp"]


def compute() -> Iterator[tuple[str, SupportsFloat]]:
    single, double, rcp = _table()
    cited = np.append(
        hscore.virial_series(3, "clisby-mccoy-2006").b,
        hscore.virial_series(3, "wheatley-2013").b[10:],
    )
    for q in range(10):
        yield f"Table 1, B_{q + 3}", cited[q + 2]
        yield f"Table 1, a_{q}", single[q]
        yield f"Table 1, a''_{q}", double[q]
        yield f"Table 1, a''_{q} xi_0^{q}", double[q] * rcp**q
    yield "Introduction, 2/pi", rcp
    yield from ((f"Eq. (8), a''_{q}", double[q]) for q in (1, 2, 3))
    yield from (
        (f"Eq. (8), factor of (xi/xi_0)^{j}", double[3 + j] / double[3] * rcp**j) for j in (1, 2)
    )
    fluid = hscore.build("bonneville", d=3)
    yield from (
        (f"Discussion, B_{n} of Eq. (8)", fluid.virial_coefficients(n)[-1]) for n in range(4, 9)
    )
    yield "Eq. (9), residue", fluid.singularities[0].residue
    joined = hscore.build("bonneville-glass", d=3)
    yield "Discussion, expected residue", joined.singularities[0].residue
    transition = joined.parameters["transition"]
    yield "Discussion, crossing with Eq. (1)", transition
    sides = transition + np.array([-1e-9, 1e-9])
    yield (
        "Discussion, the pressure is continuous there",
        np.ptp(np.log(joined.pressure(sides))) < 1e-6,
    )
    yield (
        "Discussion, the compressibility is not",
        np.ptp(np.log(joined.isothermal_compressibility(sides))) > 1e-2,
    )


def figures() -> Iterator[hscore.Figure]:
    single, double, _ = _table()
    curves = [
        hscore.Curve(name, np.arange(10), a, markers=True)
        for name, a in (("a_q", single), ("a''_q", double))
    ]
    note = "The caption names a_q and the text a''_q, so both are drawn."
    yield hscore.Figure("Fig. 1: coefficients by index", "q", "coefficient", curves, note=note)
    eta = np.linspace(0.48, 0.58, 101)
    curves = [
        hscore.Curve(spec, eta, hscore.build(spec, d=3).compressibility_factor(eta))
        for spec in ("carnahan-starling", "speedy-glass", "bonneville")
    ]
    for one in hscore.simulations(3):
        curves.append(
            hscore.Curve(one.name, one.eta[one.eta > 0.48], one.Z[one.eta > 0.48], markers=True)
        )
    yield hscore.Figure("Fig. 2: around the glass transition", "ξ", "Z", curves)
