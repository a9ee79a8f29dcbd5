"""An antiderivative as a table of polynomials: built once, then as cheap as Horner's rule."""

import functools
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from hscore._numerics.types import Array

_NODES = 16
_MAX_PANELS = 4000


def graded_grid(singularities: Iterable[complex], kinks: Sequence[float]) -> Array:
    """The kinks, and points of [0, 1] that crowd towards each singularity."""
    offsets = 2.0 ** -np.arange(47)
    parts = [np.linspace(0, 1, 5), np.array(kinks)]
    for location in singularities:
        centre = min(max(location.real, 0.0), 1.0)
        reach = offsets[offsets >= abs(location - centre) / 2]
        parts += [centre - reach, centre + reach]
    # Not np.unique, nor np.median below: each imports numpy.ma, a tenth of a command's time.
    return np.array(sorted({x for x in np.concatenate(parts).tolist() if 0 <= x <= 1}))


@functools.cache
def _rule() -> tuple[Array, Array, Array]:
    """Nodes; values to Chebyshev terms; those to the powers of the mean from -1 to t."""
    from numpy.polynomial import chebyshev

    nodes = chebyshev.chebpts1(_NODES)
    means = np.zeros((_NODES, _NODES))
    for j, term in enumerate(np.eye(_NODES)):
        mean = chebyshev.cheb2poly(chebyshev.chebdiv(chebyshev.chebint(term, lbnd=-1), [1, 1])[0])
        means[: len(mean), j] = mean
    return nodes, np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1)), means


class Antiderivative:
    """∫ f from 0 to u, for u in [0, 1]. `f` maps (points, 1) to (points, samples)."""

    def __init__(self, f: Callable[[Array], Array], edges: Array, tolerance: float) -> None:
        nodes, to_chebyshev, to_mean = _rule()
        left, width = edges[:-1], np.diff(edges)
        previous = np.full(len(left), np.inf)
        panels = []
        while len(left):
            points = left + width * (nodes[:, None] + 1) / 2
            values = f(points.reshape(-1, 1)).reshape(_NODES, len(left), -1)
            terms = np.tensordot(to_chebyshev, values, axes=1)
            tail = np.abs(terms[-2:]).max(axis=0) / np.abs(terms).max(axis=0)
            # A panel in which f overflows is split, to save the part before that.
            is_partial = np.isfinite(values).any(axis=0) & ~np.isfinite(terms).all(axis=0)
            error = np.sort(np.nan_to_num(tail) + is_partial)[:, tail.shape[-1] // 2]
            # A small error that halving did not cure is the rounding noise of f.
            noise = (error > previous / 8) & (error < 1e-9 + 1e-14 / (1 - left))
            split = (error > tolerance) & ~noise & (width > 1e-14) & (len(left) < _MAX_PANELS)
            panels.append((left[~split], width[~split], terms[:, ~split].swapaxes(0, 1)))
            left = np.concatenate([left[split], left[split] + width[split] / 2])
            width, previous = np.tile(width[split] / 2, 2), np.tile(error[split], 2)
        left, width, terms = (np.concatenate(part) for part in zip(*panels, strict=True))
        order = np.argsort(left)
        self._left, self._stretch = left[order], 2 / width[order]
        self._means = np.tensordot(to_mean, terms[order], axes=(1, 1))
        areas = self._means.sum(axis=0) * width[order, None]
        self._before = np.concatenate([0 * areas[:1], np.cumsum(areas[:-1], axis=0)])

    def __call__(self, u: Array) -> Array:
        panel = np.searchsorted(self._left, u, side="right") - 1
        samples = self._before.shape[1]
        cell = panel * samples + np.arange(samples) if samples > 1 else panel
        offset = u - self._left.take(panel)
        t = offset * self._stretch.take(panel) - 1
        # Offset times the mean of f keeps full relative precision as u goes to 0.
        mean = self._means[-1].take(cell)
        for term in self._means[-2::-1]:
            mean *= t
            mean += term.take(cell)
        return np.asarray(self._before.take(cell) + offset * mean)
