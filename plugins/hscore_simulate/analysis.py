"""From the sums of a run to Z and its errors."""

import contextlib
import functools
import math

import attrs

import hscore
from hscore.numerics import Array, blocked_ratio, ensemble_shift, finite_size_shifts
from hscore_simulate.dynamics import CONTACTS, DURATION
from hscore_simulate.engine import Row
from hscore_simulate.system import System

# In collisions of each sphere. A dense fluid's pressure has a weak, slow part that shorter blocks
# miss, and that is too small for the growth of the error with block length to reveal.
_MEMORY = 25
# A cell of disks must be this many diameters wide, divided by the distance to this η. That is 9 at
# η = 0.65, where 30 disks are 4 % off and 72 are right.
_ROOM_FOR_ORDER, _HEXATIC = 0.54, 0.71
_DISKS, _NEARLY_EQUAL = 2, 0.8


def mean_approach_speed(system: System) -> float:
    """Of a colliding pair along its line of centres, at fixed energy. √π for large N."""
    freedom = system.d * (system.particles - 1)
    gamma_ratio = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2))
    return math.sqrt(2 * math.pi / freedom) * gamma_ratio


def measured_z(system: System, blocks: Array, *, waited: bool = False) -> tuple[float, float]:
    """The canonical Z of N spheres, and its error.

    Z = 1 + Σ Δv·r/(d N kT t), where each Δv·r is a contact distance times an approach speed.
    That speed's mean is known exactly, and using it spares a fifth of the collisions.

    A run that `waited` for a small error stops when the estimate of it happens to be low, on
    average by that estimate's own standard error. This is added back.
    """
    collisions_per_sphere = blocks[:, CONTACTS].sum() / system.radii.sum()
    rate = blocked_ratio(blocks[:, CONTACTS], blocks[:, DURATION], collisions_per_sphere / _MEMORY)
    factor = mean_approach_speed(system) / (system.d * system.particles)
    luck = rate.noise_of_std if waited else 0.0
    return 1 + factor * rate.value, factor * rate.std * (1 + luck)


def finite_size(system: System) -> dict[str, float]:
    """Both shifts and their errors; NaN where the fluid is too dense for the closure."""
    try:
        shifts = finite_size_shifts(
            system.d,
            system.eta,
            system.particles,
            cell="checkerboard",
            diameters=system.relative,
            fractions=system.fractions,
        )
    except hscore.BuildError:
        ensemble = ensemble_std = cell = cell_std = math.nan
    else:
        ensemble, ensemble_std, cell, cell_std = attrs.astuple(shifts)
    if len(system.diameters) == 1 and (better := _ensemble_shift_of_fit(system)):
        ensemble, ensemble_std = better, abs(better - ensemble)
    return {
        "ensemble_shift": ensemble,
        "ensemble_shift_std": ensemble_std,
        "cell_shift": cell,
        "cell_shift_std": cell_std,
    }


@functools.cache
def _fit(d: int) -> hscore.EquationOfState:
    return hscore.build("reference", d)


def _ensemble_shift_of_fit(system: System) -> float | None:
    """(ρ/2N) p″/p′ from the method `reference`, where that is installed and valid."""
    with contextlib.suppress(hscore.HscoreError):
        eos = _fit(system.d)
        if eos.fitted and system.eta <= eos.valid[1]:
            return float(ensemble_shift(eos, system.eta)) / system.particles
    return None


def _is_too_small_for_disks(system: System) -> bool:
    """The shifts know nothing of the disks' bond order, whose range diverges at the hexatic."""
    is_one_size = min(system.relative) > _NEARLY_EQUAL
    is_narrow = system.period * (_HEXATIC - system.eta) < _ROOM_FOR_ORDER
    return system.d == _DISKS and is_one_size and is_narrow


def for_infinite_system(system: System, measured: Row) -> Row:
    shifts, flags = finite_size(system), list(measured["flags"])
    if math.isnan(shifts["cell_shift"]):
        flags.append("too dense for the finite-size shifts to be known")
    elif _is_too_small_for_disks(system):
        flags.append("the cell is too small for disks this dense, so only Z_N is reliable")
    errors = measured["Z_N_std"], shifts["ensemble_shift_std"], shifts["cell_shift_std"]
    z = measured["Z_N"] + shifts["ensemble_shift"] - shifts["cell_shift"]
    return measured | shifts | {"Z": z, "Z_std": math.hypot(*errors), "flags": flags}
