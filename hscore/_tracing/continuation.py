"""One branch z(η) of F(η, z) = 0, followed by prediction and correction for all samples at once.

See Allgower & Georg, Introduction to Numerical Continuation Methods (SIAM, 2003). Predictions are
made for arcsinh z, which is linear near z = 0 and grows slowly towards a pole.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hscore._numerics.types import Array
from hscore._tracing.dual import with_slope

Equation = Callable[[Any, Any], Any]

_NEWTON_STEPS = 8
# After a relative correction this small, the next would be rounding error.
_CONVERGED = 1e-9
# A solution that rounding error in F moves by more than this is not given out.
_VERIFIED = 1e-7
# A step must rise as the slopes at its ends say, to within this share. Else it has left the branch.
_BEND = 0.05
_LONGEST_STEP = 0.125
_MOST_STEPS = 1000


def correct(equation: Equation, eta: Any, z: Array, noise: Any = 0.0) -> tuple[Array, Array]:
    """z by Newton's method, NaN unless it converges to within `noise`; and ∂F/∂z."""
    for _ in range(_NEWTON_STEPS):
        value, slope = with_slope(equation, eta, z, by=1)
        change = np.real(value / slope)
        z = z - change
        if not np.any(abs(change) > _CONVERGED * abs(z)):
            break
    verified = abs(change) <= _VERIFIED * abs(z) + 1e-15 + noise
    return np.where(verified & np.isfinite(z), z, np.nan), np.real(slope) + 0 * z


class Node(NamedTuple):
    """A point of the branch: η, arcsinh z, and the slope of that."""

    eta: Array
    height: Array
    slope: Array


class Branch:
    """The solution from a known point in one direction, as far as it has been asked for.

    The first `step` has the sign of that direction. `scale` is the η below which steps need not
    shrink with η.
    """

    def __init__(self, equation: Equation, eta: Array, z: Array, step: Array, scale: Array) -> None:
        self._equation, self._step, self._scale = equation, step, scale
        # The sign of ∂F/∂z, which can change only at a singularity.
        self._side = np.real(with_slope(equation, eta, z, by=1)[1]) + 0 * z
        self._nodes = [self._node(eta, z, self._side)]
        self._table = np.empty((3, 0, 0))
        self._forward = 1.0 if np.any(step > 0) else -1.0
        # Samples only need their ends well enough to be counted.
        self._resolution = 1e-14 if self._step.size == 1 else 1e-6

    def _node(self, eta: Array, z: Array, f_z: Array) -> Node:
        f_eta = np.real(with_slope(self._equation, eta, z)[1])
        return Node(eta, np.arcsinh(z), -f_eta / (f_z * np.hypot(1, z)))

    def _advance(self, going: Array) -> None:
        """Try one step. A sample that fails keeps its place, and will try a shorter one."""
        last, step = self._nodes[-1], self._step
        eta = np.where(going, last.eta + step, np.nan)
        guess = np.sinh(last.height + step * last.slope)
        z, f_z = correct(self._equation, eta, guess, _noise(eta, guess, last.slope))
        node = self._node(eta, z, f_z)
        rise, expected = node.height - last.height, step * (last.slope + node.slope) / 2
        allowed = _BEND * abs(rise) + 1e-4 * abs(step) / self._scale + 1e-12
        bend = np.maximum(abs(rise - expected), abs(rise - step * last.slope) / 8) / allowed
        good = (bend <= 1) & (np.sign(f_z) == np.sign(self._side)) & (abs(rise) < 2)
        if good.any():
            self._nodes.append(
                Node(*(np.where(good, *pair) for pair in zip(node, last, strict=True)))
            )
        longest = _LONGEST_STEP * np.maximum(abs(eta), self._scale)
        length = np.where(good, np.where(bend < 0.4, 1.5, 0.7), 0.4) * abs(step)
        self._step = np.where(going, self._forward * np.fmin(length, longest), step)

    def reach(self, goal: Any) -> Array:
        """How far each sample gets towards `goal`."""
        while True:
            here = self._nodes[-1].eta
            is_short = self._forward * (goal - here) > 0
            is_stuck = ~(abs(self._step) > self._resolution * np.maximum(here, self._scale))
            going = is_short & ~is_stuck
            if not going.any() or len(self._nodes) > _MOST_STEPS:
                # A singularity at the goal itself can only be approached.
                arrived = ~is_short | (abs(goal - here) < 1e3 * self._resolution * self._scale)
                return np.where(arrived, goal, here)
            self._advance(going)

    def _around(self, eta: Array) -> tuple[Node, Node]:
        """The nodes before and after each η, by a binary search in each sample."""
        if self._table.shape[1] < len(self._nodes):
            self._table = np.array(self._nodes).swapaxes(0, 1).copy()
        count, samples = len(self._nodes), np.arange(len(self._step))
        index = np.zeros(np.broadcast_shapes(eta.shape, samples.shape), dtype=int)
        for bit in reversed(range(count.bit_length())):
            trial = np.minimum(index + 2**bit, count - 1)
            index = np.where(
                self._forward * (eta - self._table[0, trial, samples]) >= 0, trial, index
            )
        following = np.minimum(index + 1, count - 1)
        return Node(*self._table[:, index, samples]), Node(*self._table[:, following, samples])

    def z(self, eta: Array) -> Array:
        """The solution, corrected from a cubic through the nearest nodes; NaN if it fails."""
        self.reach(self._forward * np.fmax.reduce(self._forward * eta, axis=None, initial=-np.inf))
        left, right = self._around(eta)
        width = right.eta - left.eta
        t = np.where(width == 0, 0, (eta - left.eta) / width)
        rise = right.height - left.height
        bulge = (1 - t) * (width * left.slope - rise) - t * (width * right.slope - rise)
        guess = np.sinh(left.height + t * rise + t * (1 - t) * bulge)
        z, f_z = correct(self._equation, eta, guess, _noise(eta, guess, left.slope))
        return np.where(np.sign(f_z) == np.sign(self._side), z, np.nan)


def _noise(eta: Array, z: Array, slope: Array) -> Array:
    """The change of z that the rounding error of η makes, which is large beside a singularity."""
    return np.asarray(1e-15 * abs(eta * slope) * np.hypot(1, z))
