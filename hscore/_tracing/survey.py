"""Where a formula stops being regular, changes branch, or only seems to be singular."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from hscore._numerics import power_series as ps
from hscore._numerics.roots import bisect
from hscore._numerics.types import Array
from hscore._tracing.taylor import LOOK_AHEAD, expand

# A guard that falls to this fraction of its earlier size has vanished.
_VANISHED = 1e-12
# A patch is this many terms of a series, over the widest of these fractions of its η that fits.
PATCH_TERMS = 24
_PATCH_WIDTHS = (2.0**-12, 2.0**-8, 2.0**-4)

Function = Callable[[Any], Any]


@attrs.frozen(eq=False)
class Patch:
    """Near `centre` the formula divides 0 by 0, so within `width` of it its series stands in."""

    centre: Array
    width: Array


@attrs.frozen(eq=False)
class Survey:
    """The first singularity of each sample, with the kinks and patches on the way to it."""

    end: Array
    kinks: tuple[float, ...] = ()
    patches: tuple[Patch, ...] = ()


def survey(function: Function, origin: float, far: Any, first: float, *, sampled: bool) -> Survey:
    """Follow a formula from `origin` up or down to `far`, which is the end if it has no other.

    The scan starts at the fraction `first` of the way, and is coarser for a sampled formula.
    """
    per_decade, evenly = (3, 32) if sampled else (10, 128)
    near = np.geomspace(first, 0.9, round(-per_decade * np.log10(first)))
    fractions = np.sort(np.append(near, np.linspace(0, 1, evenly + 1)[1:]))
    grid = origin + (far - origin) * fractions[:, None]
    forward = 1.0 if np.all(far >= origin) else -1.0
    series, trace = expand(function, grid, forward, 2)
    values = series[..., 0] + 0 * grid
    grid = np.broadcast_to(grid, values.shape)
    stops, patches = [grid[-1]], []
    for index, guard in enumerate(trace.guards):
        for zero in _zeros(_part(function, forward, "guards", index), guard, grid):
            width = _patch_width(function, zero)
            stops.append(np.where((width > 0) | _is_join(function, zero), np.nan, zero))
            if width.any():
                patches.append(Patch(zero, width))
    end = forward * np.fmin.reduce(forward * np.array(stops))
    # A branch may also take over where its root or logarithm has no value.
    lost = np.isnan(values) & bool(trace.guards) & (forward * (grid - end) < 0)
    for patch in patches:
        lost &= ~(abs(grid - patch.centre) < patch.width)
    for rows, found in _cells(lost[1:] & ~lost[:-1])[:1]:
        _, edge = bisect(
            lambda eta: np.isnan(expand(function, eta, forward, 2)[0][..., 0]),
            *_sides(grid, rows),
        )
        end = np.where(found, edge, end)
    kinks = [] if sampled else _kinks(function, forward, trace.switches, grid)
    passed = {kink for kink in kinks if forward * (kink - end[0]) < 0 and kink > LOOK_AHEAD}
    return Survey(end if sampled else end.reshape(()), tuple(sorted(passed)), tuple(patches))


def _part(function: Function, forward: float, kind: str, index: int) -> Callable[[Array], Array]:
    """The value and slope of one guard or switch, as a function of η."""
    return lambda eta: getattr(expand(function, eta, forward, 2)[1], kind)[index]


def _cells(marked: Array) -> list[tuple[Array, Array]]:
    """The row of each sample's first mark and whether it has one; then of its second, and so on."""
    order = np.argsort(~marked, axis=0, kind="stable")[: marked.sum(axis=0).max()]
    return list(zip(order, np.take_along_axis(marked, order, axis=0), strict=True))


def _sides(table: Array, rows: Array) -> tuple[Array, Array]:
    samples = np.arange(len(rows))
    return table[rows, samples], table[rows + 1, samples]


def _zeros(evaluate: Callable[[Array], Array], guard: Array, grid: Array) -> list[Array]:
    """Where a guard crosses or touches zero: either way, its modulus stops falling there."""
    value, slope, _ = np.broadcast_arrays(guard[..., 0], guard[..., 1], grid)
    falling = value * slope < 0
    keeps_sign = value[:-1] * value[1:] > 0
    # A minimum cannot be a zero if the tangent at neither side of its cell comes close to one.
    reach = abs(value / slope)
    is_shallow = np.minimum(reach[:-1], reach[1:]) > 2 * abs(np.diff(grid, axis=0))
    turns = falling[:-1] & ~(keeps_sign & (falling[1:] | is_shallow))
    crosses = (value[:-1] * value[1:] <= 0) & (value[:-1] != 0)
    if not np.any(turns | crosses):
        return []
    size, zeros = np.fmax.accumulate(abs(value), axis=0), []
    for rows, found in _cells(turns | crosses):
        sign, must_fall = np.sign(_sides(value, rows)[0]), ~crosses[rows, np.arange(len(rows))]

        def is_past(eta: Array, sign: Array = sign, must_fall: Array = must_fall) -> Array:
            here = evaluate(eta)
            return np.asarray(~(here[..., 0] * sign > 0) | must_fall & ~(here[..., 1] * sign < 0))

        before, zero = bisect(is_past, *_sides(grid, rows))
        vanishes = abs(evaluate(before)[..., 0]) <= _VANISHED * _sides(size, rows)[0]
        if np.any(found & vanishes):
            zeros.append(np.where(found & vanishes, zero, np.nan))
    return zeros


def _patch_width(function: Function, centre: Array) -> Array:
    """How far to each side the formula agrees with its series at `centre`: 0 at a singularity.

    It does agree where a factor cancels, and where the zero lies in a branch that is not taken.
    """
    series = expand(function, centre, centre, PATCH_TERMS, limit=True)[0]
    width = np.zeros(centre.shape)
    for fraction in _PATCH_WIDTHS if np.isfinite(series[..., 0]).any() else ():
        sides = fraction * np.array([[-1.0], [1.0]])
        direct = expand(function, centre * (1 + sides), 1.0, 2)[0][..., 0]
        agrees = abs(ps.polyval(series, sides) - direct) <= 1e-12 * (1 + abs(direct))
        width = np.where(agrees.all(axis=0), fraction * centre, width)
    return np.nan_to_num(width)


def _is_join(function: Function, eta: Array) -> Array:
    """Whether two branches meet at η, and neither diverges: (η - η_g)^1.5 may start at η_g."""
    offsets = np.array([[-1e-6], [-1e-12], [1e-12], [1e-6]])
    series, trace = expand(function, eta * (1 + offsets), 1.0, 2)
    z = series[..., 0]
    is_bounded = np.all(abs(z[[1, 2]] - z[[0, 3]]) < 1e-2 * (1 + abs(z[[0, 3]])), axis=0)
    switches = (np.broadcast_to(switch[..., 0], z.shape) for switch in trace.switches)
    return np.asarray(
        is_bounded & np.any([gap[0] * gap[3] < 0 for gap in switches] or [False], axis=0)
    )


def _kinks(function: Function, forward: float, switches: list[Array], grid: Array) -> list[float]:
    return [
        zero.item()
        for index, switch in enumerate(switches)
        for zero in _zeros(_part(function, forward, "switches", index), switch, grid)
    ]
