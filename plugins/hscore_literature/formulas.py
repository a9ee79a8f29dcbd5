"""Published formulas with tuned constants.

None was read from its own paper, so we cannot tell exactly what it was tuned on. Each therefore
counts as a fit, and as having seen every coefficient that was known when it was made.
"""

import numpy as np

import hscore
from hscore.numerics import pad, polyval, sphere_volume


def hansen_goos(series: hscore.VirialSeries) -> hscore.Formula:
    c = [9, -19, 47 / 3, -2.635232, -1.265575, 0.041212, 0.248245, -0.096495]
    return hscore.Formula(
        lambda eta: 8 * np.log1p(-eta) / eta + polyval(c, eta) / (1 - eta) ** 3,
        singularities=[hscore.Singularity(1.0, residue=sum(c), exponent=-3)],
        matches=3,
        uses=12,
        fitted=True,
    )


def liu(series: hscore.VirialSeries) -> hscore.Rational:
    if series.d == 2:
        top, matches, uses = [1, 0, 1 / 8, 1 / 18, -4 / 21], 2, 10
    else:
        top, matches, uses = [1, 1, 1, -8 / 13, -1, 1 / 2], 3, 12
    return hscore.Rational(top, poles={1: series.d}, matches=matches, uses=uses, fitted=True)


def kolafa_labik_malijevsky(series: hscore.VirialSeries) -> hscore.Formula:
    a = pad([1, 4, 6, 2.36476838, -0.869855149, 1.1062803, -1.09504933, 0.637614043], 23)
    a[[10, 14, 22]] = -0.227939731, 0.109894767, -0.00906797261
    return hscore.Formula(
        lambda eta: polyval(a, eta / (1 - eta)),
        singularities=[hscore.Singularity(1.0, residue=a[22], exponent=-22)],
        matches=3,
        uses=10,
        fitted=True,
        # Past the densest simulations of the fluid, its high powers soon take over.
        valid=(0.0, 1.02 * sphere_volume(3)),
    )


def hall(series: hscore.VirialSeries) -> hscore.Rational:
    top, bottom = [1, 1, 1, -0.67825, -1, -0.5, -1.7], [1, -3, 3, -1.04305]
    return hscore.Rational(top, bottom, matches=3, uses=7, fitted=True)


METHODS = [
    hscore.Method(
        "hansen-goos",
        hansen_goos,
        summary="a logarithm and a tuned polynomial over (1 - η)³",
        citation="H. Hansen-Goos, J. Chem. Phys. 144, 164506 (2016), second-hand",
        dimensions=[3],
        terms=0,
    ),
    hscore.Method(
        "liu",
        liu,
        summary="a polynomial with simple tuned fractions over (1 - η)^d",
        citation="H. Liu, Mol. Phys. 119, e1886364 (2021), second-hand; "
        "H. Liu, Mol. Phys. 119, e1905897 (2021), second-hand",
        dimensions=[2, 3],
        terms=0,
    ),
    hscore.Method(
        "kolafa-labik-malijevsky",
        kolafa_labik_malijevsky,
        summary="fit to simulation of spheres, stable and metastable",
        citation="J. Kolafa, S. Labík & A. Malijevský, Phys. Chem. Chem. Phys. 6, 2335 (2004), "
        "second-hand",
        dimensions=[3],
        terms=0,
    ),
    hscore.Method(
        "hall",
        hall,
        summary="a tuned rational function with its pole at close packing",
        citation="K. R. Hall, J. Chem. Phys. 57, 2252 (1972), third-hand",
        dimensions=[3],
        terms=0,
    ),
]
