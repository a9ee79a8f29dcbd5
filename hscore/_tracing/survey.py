"""Where a formula stops being regular, changes branch, or only seems to be singular."""

from collections.abc import Callable
from typing import Any, NamedTuple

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
    end, patches = grid[-1], []
    zeros = _zeros(function, forward, "guards", trace.guards, grid)
    # Nearest first, so that none is examined beyond the first singularity.
    for zero in sorted(zeros, key=lambda zero: np.nanmin(forward * zero)):
        if not np.any(forward * (zero - end) <= 0):
            continue
        width = _patch_width(function, zero)
        is_passed = width > 0
        if trace.switches:
            is_passed |= _is_join(function, zero)
        end = forward * np.fmin(forward * end, forward * np.where(is_passed, np.nan, zero))
        if width.any():
            patches.append(Patch(zero, width))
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
    switches = [] if sampled else trace.switches
    kinks = [zero.item() for zero in _zeros(function, forward, "switches", switches, grid)]
    passed = {kink for kink in kinks if forward * (kink - end[0]) < 0 and kink > LOOK_AHEAD}
    return Survey(end if sampled else end.reshape(()), tuple(sorted(passed)), tuple(patches))


def _cells(marked: Array) -> list[tuple[Array, Array]]:
    """The row of each sample's first mark and whether it has one; then of its second, and so on."""
    order = np.argsort(~marked, axis=0, kind="stable")[: marked.sum(axis=0).max()]
    return list(zip(order, np.take_along_axis(marked, order, axis=0), strict=True))


def _sides(table: Array, rows: Array) -> tuple[Array, Array]:
    samples = np.arange(len(rows))
    return table[rows, samples], table[rows + 1, samples]


class _Bracket(NamedTuple):
    """For each sample, a cell of the grid where guard or switch number `which` may vanish."""

    which: int
    found: Array
    low: Array
    high: Array
    sign: Array
    must_fall: Array  # it may only touch zero, so the search is for its least modulus
    size: Array


def _brackets(index: int, guard: Array, grid: Array) -> list[_Bracket]:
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
    size, samples = np.fmax.accumulate(abs(value), axis=0), np.arange(grid.shape[1])
    return [
        _Bracket(
            index,
            found,
            *_sides(grid, rows),
            sign=np.sign(value[rows, samples]),
            must_fall=~crosses[rows, samples],
            size=size[rows, samples],
        )
        for rows, found in _cells(turns | crosses)
    ]


def _zeros(
    function: Function, forward: float, kind: str, on_grid: list[Array], grid: Array
) -> list[Array]:
    """The zeros of all "guards" or "switches", each with NaN for the samples that lack it.

    One run of the formula gives every guard, so all are narrowed together.
    """
    brackets = [one for i, guard in enumerate(on_grid) for one in _brackets(i, guard, grid)]
    if not brackets:
        return []
    which, found, low, high, sign, must_fall, size = map(np.array, zip(*brackets, strict=True))

    def value_and_slope(eta: Array) -> Array:
        """Of each bracket's own guard, for η of the shape (points, brackets, samples)."""
        rows = eta.reshape(-1, eta.shape[-1])
        every = getattr(expand(function, rows, forward, 2)[1], kind)
        own = (np.broadcast_to(every[i], (*rows.shape, 2)).reshape(*eta.shape, 2) for i in which)
        return np.moveaxis(np.stack([guard[:, j] for j, guard in enumerate(own)], axis=1), -1, 0)

    def is_past(eta: Array) -> Array:
        value, slope = value_and_slope(eta.reshape(-1, *low.shape))
        return np.reshape(~(value * sign > 0) | must_fall & ~(slope * sign < 0), eta.shape)

    before, zeros = bisect(is_past, low, high)
    vanishes = found & (abs(value_and_slope(before[None])[0, 0]) <= _VANISHED * size)
    return list(np.where(vanishes, zeros, np.nan)[vanishes.any(axis=1)])


def _patch_width(function: Function, centre: Array) -> Array:
    """How far to each side the formula agrees with its series at `centre`: 0 at a singularity.

    It does agree where a factor cancels, and where the zero lies in a branch that is not taken.
    """
    series = expand(function, centre, centre, PATCH_TERMS, limit=True)[0]
    if not np.isfinite(series[..., 0]).any():
        return np.zeros(centre.shape)
    fractions = np.array(_PATCH_WIDTHS)[:, None]
    sides = np.vstack([-fractions, fractions])
    direct = expand(function, centre * (1 + sides), 1.0, 2)[0][..., 0]
    agrees = abs(ps.polyval(series, sides) - direct) <= 1e-12 * (1 + abs(direct))
    widest = (fractions * agrees.reshape(2, len(fractions), -1).all(axis=0)).max(axis=0)
    return np.asarray(np.nan_to_num(widest * centre))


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
