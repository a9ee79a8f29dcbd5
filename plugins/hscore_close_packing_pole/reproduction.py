"""Every number and the figure of Santos, López de Haro & Yuste (1995)."""

from collections.abc import Iterator
from typing import SupportsFloat

import numpy as np

import hscore

# In the order of Fig. 1's caption: from top to bottom at its right end.
_METHODS = (
    "close-packing-pole",
    "baram-luban",
    "pade:num=3,den=4",
    "woodcock",
    "henderson",
    "levin",
    "andrews",
    "scaled-particle",
)
_SOURCE = "santos-lopez-de-haro-yuste-1995"


def _columns() -> dict[str, hscore.EquationOfState]:
    return {spec: hscore.build(spec, d=2, source=_SOURCE) for spec in _METHODS}


def compute() -> Iterator[tuple[str, SupportsFloat]]:
    columns, known = _columns(), hscore.virial_series(2, _SOURCE)
    proposed = columns["close-packing-pole"]
    eta0 = proposed.parameters["eta0"]
    (data,) = (one for one in hscore.simulations(2) if one.name == "erpenbeck-luban-1985")
    yield from ((f"Table I, b_{n}, known", known[n]) for n in (2, 3, 4))
    off, b7 = {}, {}
    for spec, eos in columns.items():
        b, z = eos.virial_coefficients(10), eos.compressibility_factor(data.eta)
        yield from ((f"Table I, b_{n}, {spec}", b[n - 1]) for n in range(2, 11))
        yield from zip((f"Table II, {eta0 / eta:.1f}, {spec}" for eta in data.eta), z, strict=True)
        off[spec], b7[spec] = 100 * abs(z / data.Z - 1), abs(b[6] - known[7])
    yield "Eq. (4), alpha_H", columns["henderson"].parameters["alpha"]
    yield "Eq. (5), alpha_A", columns["andrews"].parameters["alpha"]
    y = 1 / 1.4
    as_printed = (1 + 3 * y) / (1 - y) + sum((known[n] - 4) * y ** (n - 1) for n in range(2, 7))
    yield "Eq. (7) as printed, at 1.4", as_printed
    yield "Section II, largest % error of Eq. (2)", off["close-packing-pole"].max()
    yield (
        "Section II, its b_7 beats those of Eqs. (6) and (7)",
        (b7["close-packing-pole"] < min(b7["baram-luban"], b7["woodcock"])),
    )
    yield (
        "Section II, it beats the other simple equations at 1.4",
        (off["close-packing-pole"][-1] < min(off["henderson"][-1], off["scaled-particle"][-1])),
    )
    right_end = [eos.compressibility_factor(0.82) for eos in columns.values()]
    yield "Fig. 1, the order of the curves at the right end", (np.diff(right_end) < 0).all()
    poles = [point.location for point in proposed.singularities]
    yield (
        "Section III, the two poles",
        np.allclose(poles, [eta0, eta0 / (2 * eta0 - 1)], rtol=1e-14, atol=0),
    )
    yield (
        "Section III, Andrews is no better than scaled-particle",
        off["andrews"].max() > off["scaled-particle"].max(),
    )
    nodes, weights = np.polynomial.legendre.leggauss(40)
    eta = 0.35 * (nodes + 1)
    integral = 0.35 * weights @ ((proposed.compressibility_factor(eta) - 1) / eta)
    yield (
        "Eq. (10) is the integral of Eq. (2)",
        abs(proposed.excess_free_energy(0.7) / integral - 1) < 1e-12,
    )
    rods = hscore.build("close-packing-pole", d=1).virial_coefficients(20)
    yield "Section III, exact for rods", np.allclose(rods, 1, rtol=1e-14, atol=0)
    spheres = hscore.build("close-packing-pole", d=3)
    yield (
        "Section III, unsatisfactory for spheres: a pole in the fluid",
        spheres.domain_end < hscore.fluid_range(3),
    )


def figures() -> Iterator[hscore.Figure]:
    eta = np.linspace(0.68, 0.82, 71)
    curves = [
        hscore.Curve(spec, eta, eos.compressibility_factor(eta)) for spec, eos in _columns().items()
    ]
    yield hscore.Figure("Fig. 1: disks in the metastable region", "η", "Z", curves)
