"""From the sums of a run to Z, its errors, and the reasons to doubt it."""

import contextlib
import functools
import math
from typing import Any

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, blocked_ratio, ensemble_shift, finite_size_shifts
from hscore_simulate import segment
from hscore_simulate.dynamics import CONTACTS, DURATION, VIRIAL
from hscore_simulate.system import Run, System
from hscore_simulate.tuning import Plan

_DRIFT_SIGMAS = 4.5
# In collisions of each sphere. A dense fluid's pressure has a weak, slow part that shorter blocks
# miss, and that is too small for the growth of the error with block length to reveal.
_MEMORY = 25
# In squared diameters. A sphere that only rattles in its cage stays well below this.
_CAGED = 0.2


def _mean_approach_speed(system: System) -> float:
    """Of a colliding pair along its line of centres, at fixed energy. √π for large N."""
    freedom = system.d * (system.particles - 1)
    gamma_ratio = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2))
    return math.sqrt(2 * math.pi / freedom) * gamma_ratio


def measured_z(system: System, blocks: Array) -> tuple[float, float]:
    """The canonical Z of N spheres, and its error.

    Z = 1 + Σ Δv·r/(d N kT t), where each Δv·r is a contact distance times an approach speed.
    That speed's mean is known exactly, and using it spares a fifth of the collisions.
    """
    collisions_per_sphere = blocks[:, CONTACTS].sum() / system.radii.sum()
    rate = blocked_ratio(blocks[:, CONTACTS], blocks[:, DURATION], collisions_per_sphere / _MEMORY)
    factor = _mean_approach_speed(system) / (system.d * system.particles)
    return 1 + factor * rate.value, factor * rate.std


def _doubts(run: Run, plan: Plan, state: segment.State, blocks: Array) -> list[str]:
    system = run.system
    contacts, duration = blocks[:, CONTACTS], blocks[:, DURATION]
    early, _, late = (measured_z(system, part) for part in np.array_split(blocks, 3))
    speed = blocked_ratio(blocks[:, VIRIAL], contacts)
    travelled = np.mean(
        np.sum((state.positions - state.origins) ** 2, axis=1) / (2 * system.radii) ** 2
    )
    signs = {
        "the pressure drifts": abs(early[0] - late[0])
        > _DRIFT_SIGMAS * math.hypot(early[1], late[1]),
        "the error grows with the block length": not blocked_ratio(contacts, duration).has_plateau,
        "the collision speeds are not thermal": (
            abs(speed.value - _mean_approach_speed(system)) > _DRIFT_SIGMAS * speed.std
        ),
        "the spheres have not left their cages": travelled < _CAGED,
    }
    doubts = ["crystallised"] if segment.is_crystalline(run, plan, state) else []
    return doubts + [f"not equilibrated: {sign}" for sign, seen in signs.items() if seen]


def finite_size(system: System) -> dict[str, float]:
    """Both shifts and their errors; NaN where the fluid is too dense for the closure."""
    try:
        shifts = finite_size_shifts(
            system.d,
            system.eta,
            system.particles,
            cell="checkerboard",
            diameters=system.diameters,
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


def results(run: Run, plan: Plan, state: segment.State, blocks: Array) -> dict[str, Any]:
    z, z_std = measured_z(run.system, blocks)
    shifts, flags = finite_size(run.system), _doubts(run, plan, state, blocks)
    if math.isnan(shifts["cell_shift"]):
        flags.append("too dense for the finite-size shifts to be known")
    return {
        "Z": z + shifts["ensemble_shift"] - shifts["cell_shift"],
        "Z_std": math.hypot(z_std, shifts["ensemble_shift_std"], shifts["cell_shift_std"]),
        "Z_N": z,
        "Z_N_std": z_std,
        **shifts,
        "collisions": state.collisions,
        "seconds": round(state.seconds, 4),
        "flags": "; ".join(flags),
    }
