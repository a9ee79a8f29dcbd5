"""The stretch on which the pressure rises, and η there from a pressure or a chemical potential."""

from functools import cached_property

import numpy as np

from hscore._eos.thermodynamics import Side, Thermodynamics
from hscore._numerics.roots import bisect, solve_increasing
from hscore._numerics.types import Array

# The width, relative to its η, across which the pressure is compared at a kink.
_ACROSS = 1e-10


class RisingBranch:
    """The stable part of the domain: from η = 0 upwards, or both ways from an anchor."""

    def __init__(self, state: Thermodynamics) -> None:
        self.state = state

    def _is_unstable(self, eta: Array) -> Array:
        # Rounding can put the last points beyond a pole, where Z is negative or NaN.
        state = self.state
        return np.asarray(~((state.stiffness(eta) > 0) & (state.compressibility_factor(eta) > 0)))

    def _last_stable(self, side: Side) -> Array:
        edges = side.grid
        count = 8 if self.state.sampled else 4 + 512 // len(edges)
        steps = np.linspace(0, 1, count, endpoint=False)[:, None]
        fractions = np.sort((edges[:-1] + steps * np.diff(edges)).ravel())
        grid = side.eta(np.append(fractions, 1 - 1e-15)[:, None])
        unstable = self._is_unstable(grid)
        grid = np.broadcast_to(grid, unstable.shape)
        last = grid[-1:]
        if unstable.any():
            row = np.argmax(unstable, axis=0)[None]
            bracket = (np.take_along_axis(grid, i, axis=0) for i in (np.maximum(row - 1, 0), row))
            last = np.where(unstable.any(axis=0), bisect(self._is_unstable, *bracket)[0], last)
        for kink in self.state.kinks:  # where the pressure may drop at a stroke
            sides = kink * np.array([[1 - _ACROSS], [1 + _ACROSS]])
            below, above = self.state.pressure(sides)
            is_on_the_way = (kink - side.origin) * (last - kink) > 0
            nearer = sides[int(kink < side.origin)]
            last = np.where(is_on_the_way & (above < below * (1 - _ACROSS)), nearer, last)
        return last

    @cached_property
    def high(self) -> Array:
        return self._last_stable(self.state.above)

    @cached_property
    def low(self) -> Array:
        state = self.state
        return self._last_stable(state.below) if state.form.anchor else np.zeros((1, 1))

    def limits(self, name: str) -> tuple[Array, Array]:
        """The least and the greatest "pressure" or "chemical_potential" on the branch."""
        compute = getattr(self.state, name)
        least, greatest = compute(self.low), compute(self.high)
        # Within rounding error of a pole, the free energy has no value.
        return np.where(np.isnan(least), -np.inf, least), np.where(
            np.isnan(greatest), np.inf, greatest
        )

    def packing_fraction(self, name: str, target: Array) -> Array:
        """The η at which that property is `target`; NaN where the branch does not reach it."""
        state, (least, greatest) = self.state, self.limits(name)
        target = np.where(
            (least <= target) & (target <= greatest) & (target < np.inf), target, np.nan
        )

        def residual(eta: Array) -> tuple[Array, Array]:
            eta = np.where(np.isnan(eta), self.low, eta)
            value = getattr(state, name)(eta)
            # A value is missing only where it overflows, or within rounding error of a pole.
            value = np.where(np.isnan(value), np.copysign(np.inf, eta - state.origin), value)
            slope = state.stiffness(eta) / (state.volume if name == "pressure" else eta)
            return np.where(value == target, 0, value - target), slope

        if state.form.anchor:
            start = state.origin + 0 * target
        else:  # the ideal gas, kept well short of the end
            ideal = state.volume * (
                target if name == "pressure" else np.exp(np.minimum(target, 99))
            )
            start = ideal / (1 + ideal / (0.9 * self.high))
        return solve_increasing(residual, start, self.low, self.high)
