"""From Z of N particles to Z of an infinite system."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._errors import BuildError, DomainWarning, InputError
from hscore._finite_size.ensemble import ensemble_shift
from hscore._finite_size.shifts import finite_size_shifts
from hscore._numerics.types import Array
from hscore._plugins.data import landmark
from hscore._plugins.records import Simulation

# A box need not be a cube. One that fits a triangular lattice has a side shorter by this factor.
_SHORT_SIDE = 0.93
# Each η costs a solution of the Ornstein-Zernike equation, so more than these are interpolated.
_MOST_SOLUTIONS = 8
# How many standard deviations of its density a small system is taken to explore.
_REACH = 2.0
# A crystal's shift is exact only at close packing. Near melting it is off by up to this share.
_CRYSTAL_DOUBT = 0.5


def _next_order(eos: EquationOfState, eta: Array, particles: Array, here: Array) -> Array:
    """The size of the term in 1/N²: how the shift bends over the densities that N explore.

    It is negligible except close to a continuous transition, which a small system feels early.
    `here` is the ensemble shift at `eta`.
    """
    reach = _REACH * eta * np.sqrt(eos.isothermal_compressibility(eta) / particles)
    reach = np.minimum(reach, eta / 2)
    # Two widths, as the bend over one may vanish by chance.
    bends = [
        abs(ensemble_shift(eos, eta + k * reach) - 2 * here + ensemble_shift(eos, eta - k * reach))
        / k**2
        for k in (0.5, 1)
    ]
    return np.where(eta + reach < eos.stable_end, np.maximum(*bends) / particles, math.nan)


def _wrapping(d: int, eta: float, particles: float, **species: Any) -> float:
    """How far correlations that wrap round the box can move Z, over the usual shapes of box."""
    sizes = []
    boxes = [("cubic", 1.0), ("checkerboard", 1.0), ("cubic", _SHORT_SIDE**d)]
    for cell, share in boxes:
        try:
            shifts = finite_size_shifts(d, eta, share * particles, cell=cell, **species)
        except (InputError, BuildError):  # too narrow a box, or too dense a fluid
            break
        sizes.append(math.hypot(shifts.cell, shifts.cell_std))
    return max(sizes, default=math.nan)


def _box_error(d: int, eta: Array, particles: Array) -> Array:
    nodes = np.unique(eta)
    if len(nodes) > _MOST_SOLUTIONS:
        nodes = np.linspace(nodes[0], nodes[-1], _MOST_SOLUTIONS)
    # Three digits of N are plenty, and bound the work for a file in which N fluctuates.
    sizes = np.array([float(f"{n:.3g}") for n in particles])
    error = np.empty_like(eta)
    for size in np.unique(sizes):
        own = sizes == size
        first = np.searchsorted(nodes, eta[own].min(), side="right") - 1
        around = nodes[first : np.searchsorted(nodes, eta[own].max()) + 1]
        values = np.maximum([_wrapping(d, float(x), float(size)) for x in around], 1e-300)
        error[own] = np.exp(np.interp(eta[own], around, np.log(values)))
    return error


@np.errstate(all="ignore")
def correction(eos: EquationOfState, eta: Array, particles: Array) -> tuple[Array, Array]:
    """What to add to Z of so many particles, and the error of doing so.

    Both are 0 where N is infinite or unknown. The error is NaN where no correction is known: in
    a glass, and in a fluid's box under two diameters wide.
    """
    if eos.phase == "crystal":
        # The centre of mass moves freely, so only N - 1 spheres are caged, as among rods.
        shift = np.where(
            np.isfinite(particles), (eos.compressibility_factor(eta) - 1) / particles, 0
        )
        return shift, _CRYSTAL_DOUBT * shift
    is_finite = np.isfinite(particles) & (eta > 0)
    is_fluid = is_finite & (eta < (landmark(eos.d, "melting") or eos.domain_end))
    is_fluid &= eos.phase == "fluid"
    shift, error = np.zeros_like(eta), np.where(is_finite, math.nan, 0.0)
    if is_fluid.any():
        x, n = eta[is_fluid], particles[is_fluid]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DomainWarning)
            here = ensemble_shift(eos, x)
            first, second = here / n, _next_order(eos, x, n, here)
        # Where the series in 1/N does not fall, its first term is only more uncertainty.
        converges = second < abs(first)
        shift[is_fluid] = np.where(converges, first, 0)
        unsure = np.where(converges, second, np.hypot(first, second))
        error[is_fluid] = np.hypot(unsure, _box_error(eos.d, x, n))
    return shift, error


def mixture_correction(
    d: int, eta: float, particles: float, diameters: Sequence[float], fractions: Sequence[float]
) -> tuple[float, float]:
    """As `correction`, for one state of a mixture. The shift comes from its structure alone."""
    if not math.isfinite(particles):
        return 0.0, 0.0
    species = {"diameters": diameters, "fractions": fractions}
    try:
        shifts = finite_size_shifts(d, eta, particles, diameters=diameters, fractions=fractions)
    except (InputError, BuildError):
        return 0.0, math.nan
    return shifts.ensemble, math.hypot(shifts.ensemble_std, _wrapping(d, eta, particles, **species))


def to_infinite(simulation: Simulation, eos: EquationOfState) -> Simulation:
    """The results of an infinite system, with errors widened for the box's unknown shape.

    `eos` supplies the derivatives of the pressure. Points whose N is unknown stay as they are.
    """
    shift, error = correction(eos, simulation.eta, simulation.particles)
    return attrs.evolve(
        simulation,
        Z=simulation.Z + shift,
        Z_std=np.hypot(simulation.Z_std, error),
        particles=np.where(np.isnan(simulation.particles), math.nan, math.inf),
    )
