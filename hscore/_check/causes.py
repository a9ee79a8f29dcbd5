"""What the number of particles has to do with a deviation."""

import math

import attrs
import numpy as np
import xarray as xr

from hscore._eos.equation import EquationOfState
from hscore._finite_size.correction import correction
from hscore._finite_size.ensemble import ensemble_shift
from hscore._numerics.significance import Deviations
from hscore._numerics.types import Array

# Fewer particles than these explain nothing: nobody simulates so few.
_FEWEST_PARTICLES = 16


def explaining_size(eos: EquationOfState, eta: Array, deviations: Deviations) -> float | None:
    """The one number of particles whose shift would account for the deviations, if there is one."""
    slope, trial = -ensemble_shift(eos, eta), deviations
    for _ in range(2):  # the second fit knows which points the box's shape blurs
        weights = slope / trial.errors**2
        inverse, precision = weights @ deviations.values, weights @ slope
        # A size that is not clearly finite explains nothing, however wide its errors.
        if not (inverse > 3 * math.sqrt(precision) and precision / inverse >= _FEWEST_PARTICLES):
            return None
        size = float(round(precision / inverse))
        shift, error = correction(eos, eta, np.full(len(eta), size))
        trial = attrs.evolve(
            deviations.less(-shift), systematic=np.hypot(deviations.systematic, error)
        )
    return size if trial.are_chance else None


def _explaining_convention(z: Array, particles: Array, deviations: Deviations) -> str | None:
    """Molecular dynamics fixes the total momentum, and two common ways to forget that."""
    slips = {
        "takes kT from dN degrees of freedom, and not from d(N − 1)": (z - 1) / particles,
        "counts N − 1 particles in the ideal part of the pressure, as LAMMPS does": -1 / particles,
    }
    return next((slip for slip, by in slips.items() if deviations.less(by).are_chance), None)


def about_size(
    eos: EquationOfState | None, judged: xr.Dataset, deviations: Deviations, fails: bool
) -> list[str]:
    """How N was allowed for and, if the check fails, whether it could be the cause.

    `eos` is the fluid, if all the points are judged against it.
    """
    eta, z, particles = (judged[name].values for name in ("eta", "Z", "particles"))
    sentences = []
    if np.isfinite(particles).any():
        sentences.append(
            "Z was shifted from its N to an infinite system, and the finite-size error from the "
            "box's unknown shape is allowed for."
        )
        sizes = np.where(np.isnan(particles), math.inf, particles)
        slip = fails and _explaining_convention(z, sizes, deviations)
        if slip:
            sentences.append(f"The deviations are those of molecular dynamics that {slip}.")
    lacks_n = fails and np.isnan(particles).all()
    if eos and lacks_n and (size := explaining_size(eos, eta, deviations)):
        sentences.append(
            f"No N was given, and the finite-size shift of about N = {size:.0f} particles would "
            "explain the deviations. If your system is of that size, give it with --particles."
        )
    elif np.isnan(particles).any():
        sentences.append(
            "Where no N is given, Z is taken as that of an infinite system; finite-size effects "
            "shift it by order 1/N, and --particles allows for them."
        )
    return sentences
