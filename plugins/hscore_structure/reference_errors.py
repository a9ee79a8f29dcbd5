"""The errors of `reference`, as solutions that are each off by one standard error."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import attrs
import numpy as np

from hscore.numerics import Array, Correlations, solve_closure
from hscore_structure import correction, reference, tuning

# For very unequal sizes at very high density: the errors of ln g at contact, of the bridge
# function, and of the compressibility's logarithm. They are set by the simulated mixtures.
_AT_CONTACT, _IN_BRIDGE, _IN_COMPRESSIBILITY = 0.01, 0.035, 0.01
# Sizes count as very unequal once their logarithms differ by this. Equal ones keep this share of
# those errors, which is about the error of the fit.
_UNEQUAL, _LEAST_SHARE = 0.25, 0.15
# The bridge function's error is made of waves with the period of the shells, and with half of it.
_WAVE_NUMBERS, _ONSET, _FADING = (7.0, 14.0), 0.1, 1.2


def _of_one_size(state: Any) -> Iterator[Correlations]:
    """Those of the equation of state, and those of the fit."""
    central, bridge = reference.tuned(state), reference.bridge(state)
    contact_std, compressibility_std = state.errors

    def moved(compressibility: float = state.compressibility, **changes: Any) -> Correlations:
        closure = attrs.evolve(bridge, **changes).closure
        return tuning.tune(state, closure, compressibility, central).solution

    yield moved(contact_values=state.contact_values + contact_std)
    yield moved(state.compressibility + compressibility_std)
    for error in correction.fitted(state.d).errors_at(state.eta):
        yield moved(amounts=bridge.amounts + error)


def _doubt(state: Any) -> Array:
    """For each pair, from 0 to 1. It grows with the density and its neighbours' unlikeness."""
    logs = np.log(state.diameters)
    volumes = state.fractions * state.diameters**state.d / state.moment(state.d)
    unlike = np.sqrt(np.subtract.outer(logs, logs) ** 2 @ volumes)
    share = np.tanh(np.add.outer(unlike, unlike) / (2 * _UNEQUAL))
    crowding = 1 - 1 / state.contact_values
    return np.asarray(np.maximum(share, _LEAST_SHARE) * crowding**2)


def _of_mixture(state: Any) -> Iterator[Correlations]:
    """Carrying the fit over to other sizes errs far more than the fit does."""
    central, bridge, doubt = reference.tuned(state), reference.bridge(state), _doubt(state)
    contact_std, compressibility_std = state.errors

    def moved(**changes: Any) -> Correlations:
        closure = attrs.evolve(bridge, **changes).closure(central.constant)
        return solve_closure(state, closure, central.solution)

    def wave(gap: Array, number: float, phase: float) -> Array:
        gap = gap / state.typical_diameter
        size = -np.expm1(-gap / _ONSET) * np.exp(-gap / _FADING) / (1 + gap) ** (state.d - 1)
        return np.asarray(_IN_BRIDGE * doubt * size * np.cos(number * gap + phase))

    contact_std = np.hypot(contact_std, _AT_CONTACT * doubt * state.contact_values)
    yield moved(contact_values=state.contact_values + contact_std)
    own = _IN_COMPRESSIBILITY * (state.fractions @ doubt @ state.fractions) * state.compressibility
    compressibility = state.compressibility + math.hypot(compressibility_std, own)
    yield tuning.tune(state, bridge.closure, compressibility, central).solution
    for number in _WAVE_NUMBERS:
        for phase in (0, math.pi / 2):
            yield moved(error=partial(wave, number=number, phase=phase))


def errors(state: Any) -> Iterator[Correlations]:
    if state.d == 1:  # the closed form is exact
        return iter([reference.solve(state)])
    return _of_one_size(state) if len(state.diameters) == 1 else _of_mixture(state)
