"""The errors of `reference`, as solutions that are each off by one standard error."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import attrs
import numpy as np

from hscore.numerics import Array, Correlations
from hscore_structure import correction, reference

# For very unequal sizes at very high density: the errors of ln g at contact and of the bridge
# function, as the simulated mixtures show them.
_AT_CONTACT, _IN_BRIDGE = 0.01, 0.035
# Likewise of 1/S(0), for waves in the spheres' volume and in their surface, as two good mixing
# rules differ. The first is relative.
_IN_VOLUME, _IN_SURFACE = 0.01, 0.12
# Sizes count as very unequal once their logarithms differ by this. Equal ones keep this share of
# those errors, which is about the error of the fit.
_UNEQUAL, _LEAST_SHARE = 0.15, 0.1
# The bridge function's error is made of waves with the period of the shells, and with half of it.
_WAVE_NUMBERS, _ONSET, _FADING = (7.0, 14.0), 0.1, 1.4

# What to change in the central `Bridge`.
Change = dict[str, Any]


def _stiffer(state: Any, amount: float, power: int) -> Change:
    """1/S(0) is raised by this amount, for a wave in that power of the diameter."""
    weights = np.outer(state.diameters, state.diameters) ** power / state.moment(2 * power)
    return {"direct_at_zero": state.direct_at_zero - amount * weights / (state.density or 1)}


def _of_one_size(state: Any, bridge: reference.Bridge) -> Iterator[Change]:
    """Those of the equation of state, and those of the fit."""
    contact_std, compressibility_std = state.errors
    yield {"contact_values": state.contact_values + contact_std}
    yield _stiffer(state, compressibility_std / state.compressibility**2, state.d)
    for error in correction.fitted(state.d).errors_at(state.eta):
        yield {"amounts": bridge.amounts + error}


def _doubt(state: Any) -> Array:
    """For each pair, from 0 to 1. It grows with the density and its neighbours' unlikeness."""
    logs = np.log(state.diameters)
    unlike = np.sqrt(np.subtract.outer(logs, logs) ** 2 @ state.volume_shares)
    share = np.tanh(np.add.outer(unlike, unlike) / (2 * _UNEQUAL))
    crowding = 1 - 1 / state.contact_values
    return np.asarray(np.maximum(share, _LEAST_SHARE) * crowding**2)


def _of_mixture(state: Any) -> Iterator[Change]:
    """Carrying the fit over to other sizes errs far more than the fit does."""
    doubt, (contact_std, compressibility_std) = _doubt(state), state.errors
    past_a_wall = np.maximum(reference.flatness(state) / reference.FLATTEST, 1)
    contact_std = np.hypot(contact_std, _AT_CONTACT * doubt * past_a_wall**2 * state.contact_values)
    yield {"contact_values": state.contact_values + contact_std}
    overall = state.volume_shares @ doubt @ state.volume_shares
    share = math.hypot(compressibility_std / state.compressibility, _IN_VOLUME * overall)
    in_volume = state.moment(2 * state.d) / state.moment(state.d) ** 2 / state.compressibility
    yield _stiffer(state, share * in_volume, state.d)
    yield _stiffer(state, _IN_SURFACE * overall, state.d - 1)

    def wave(number: float, phase: float, gap: Array) -> Array:
        gap = gap / state.typical_diameter
        size = -np.expm1(-gap / _ONSET) * np.exp(-gap / _FADING) / (1 + gap) ** (state.d - 2)
        return np.asarray(_IN_BRIDGE * doubt * size * np.cos(number * gap + phase))

    for number, phase in itertools.product(_WAVE_NUMBERS, (0, math.pi / 2)):
        yield {"error": partial(wave, number, phase)}


def errors(state: Any) -> list[Correlations]:
    if state.d == 1:  # the closed form is exact
        return [reference.solve(state)]
    bridge, found = reference.central(state)
    changes = _of_one_size(state, bridge) if len(state.diameters) == 1 else _of_mixture(state)
    return [attrs.evolve(bridge, **change).solved(found) for change in changes]
