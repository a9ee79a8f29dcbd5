"""The absolute free energy, by integration from a crystal on springs.

Frenkel & Ladd, J. Chem. Phys. 81, 3188 (1984). Springs of energy λ Σu² tie the spheres to their
sites, and dF/dλ = Σu². Stiff enough, they keep the spheres apart, and F is known. The first copy
of the crystal has no springs, and each of the others has the λ of one node of the quadrature.
"""

import math
from typing import NamedTuple

import numpy as np

from hscore.numerics import Array
from hscore_simulate.crystal import sizes
from hscore_simulate.crystal.chords import COPIES
from hscore_simulate.crystal.solid import Solid

# λ × gap² at the end. Contact is then six standard deviations away, and adds under 2e-7 kT.
_STIFFEST = 36.0


class Quadrature(NamedTuple):
    """∫ f dλ is `weights` @ f(`stiffnesses`)."""

    stiffnesses: Array
    weights: Array


def quadrature(gap: float) -> Quadrature:
    """Gauss-Legendre in t, where λ gap² = sinh² t: Σu² is smooth in √λ at first, then in ln λ."""
    nodes, weights = np.polynomial.legendre.leggauss(COPIES - 1)
    end = math.asinh(math.sqrt(_STIFFEST))
    t = np.append(0, end * (nodes + 1) / 2)
    slopes = np.sinh(2 * t) / gap**2
    return Quadrature((np.sinh(t) / gap) ** 2, np.append(0, weights) * end / 2 * slopes)


def tied_free_energy(solid: Solid) -> float:
    """The excess free energy per sphere on the stiffest springs."""
    freedoms = solid.d * (solid.particles - 1)
    in_springs = freedoms / 2 * math.log(_STIFFEST / solid.gap**2 / math.pi)
    ideal = math.log(solid.density) + sizes.ideal_gas(solid.particles)
    return (in_springs + sizes.centre_of_mass(solid)) / solid.particles - ideal
