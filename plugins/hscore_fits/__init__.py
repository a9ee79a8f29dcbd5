"""The most accurate fits to simulation: polynomials in x = η/(1 - η)."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import hscore
from hscore.numerics import polyval, sphere_volume


def _table(name: str) -> Any:
    lines = Path(__file__).with_name(f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return np.loadtxt([line for line in lines if line[:1].isdigit()], delimiter=",")


def _fit(rows: Any, d: int, max_density: float, uses: int) -> hscore.Formula:
    powers = rows[:, -2].astype(int)
    coefficients = np.bincount(powers, weights=rows[:, -1])
    return hscore.Formula(
        lambda eta: polyval(coefficients, eta / (1 - eta)),
        singularities=[hscore.Singularity(1.0, residue=coefficients[-1], exponent=-powers.max())],
        parameters={f"A{power}": coefficients[power] for power in powers},
        matches=2 if d == 2 else 3,
        uses=uses,
        fitted=True,
        valid=(0.0, max_density * sphere_volume(d)),
    )


def kolafa_rottner(series: hscore.VirialSeries, max_density: float) -> hscore.Formula:
    rows = _table("kolafa-rottner-2006")
    return _fit(rows[rows[:, 1] == max_density], 2, max_density, uses=10)


def pieprzyk(series: hscore.VirialSeries) -> hscore.Formula:
    return _fit(_table("pieprzyk-2019"), 3, 1.02, uses=12)


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    # Each fit counts as having seen every coefficient that was known when it was made.
    yield hscore.Method(
        "kolafa-rottner",
        kolafa_rottner,
        summary="fit to simulation of disks, up to density 0.88, 0.89 or 0.90",
        citation="J. Kolafa & M. Rottner, Mol. Phys. 104, 3435 (2006)",
        parameters=[hscore.Parameter("max_density", 0.9, choices=[0.88, 0.89, 0.9])],
        dimensions=[2],
        terms=0,
    )
    yield hscore.Method(
        "pieprzyk",
        pieprzyk,
        summary="fit to simulation of spheres, up to density 1.02",
        citation="S. Pieprzyk et al., Phys. Chem. Chem. Phys. 21, 6886 (2019), Eq. (4)",
        dimensions=[3],
        terms=0,
    )
