"""A function of r, to any distance, from its Fourier transform."""

import functools
from collections.abc import Callable

import numpy as np

from hscore._errors import BuildError
from hscore._numerics.types import Array
from hscore._ornstein_zernike.panels import Panels, spaced
from hscore._ornstein_zernike.transform import K_PHASE, R_PHASE, Inverse, ball_volume

_FIRST_BAND = 4.0
# The highest wave number of each band. Far correlations are made of the first peaks of S(k) alone.
CUTOFFS = (400.0, 128.0, 64.0, 32.0)
_SMOOTH = 1e-5
_MOST_HALVINGS = 10
_DIED_OUT = 1e-10
_MOST_WAVES = 30_000_000


@functools.lru_cache(maxsize=8)
def _inverse(d: int, k_edges: tuple[float, ...], r_edges: tuple[float, ...]) -> Inverse:
    return Inverse(d, Panels(np.array(k_edges)), Panels(np.array(r_edges)).nodes)


def resolved(d: int, function: Callable[[Array], Array], edges: Array) -> tuple[Panels, Array]:
    """Panels that are narrow enough for the peaks of a transform, and its values on them.

    They are halved an octave at a time, so that many functions share a few sets of panels.
    """
    for _ in range(_MOST_HALVINGS):
        panels = Panels(edges)
        values = function(panels.nodes)
        is_rough = ~(panels.roughness(values) <= _SMOOTH * max(abs(values).max(), ball_volume(d)))
        if not is_rough.any():
            return panels, values
        octaves = np.floor(np.log2(panels.middles))
        edges = np.union1d(edges, panels.middles[np.isin(octaves, octaves[is_rough])])
    raise BuildError("S(k) is not finite and smooth at this density")


class Inversion:
    """Tabulates bands of distance as they are needed, each reaching twice as far as the last."""

    def __init__(self, d: int, transform: Callable[[Array], Array]) -> None:
        self._d, self._transform = d, transform
        self._bands: list[tuple[Panels, Array]] = []

    def _band(self, index: int) -> tuple[Panels, Array]:
        if index == len(self._bands):
            end = _FIRST_BAND * 2**index
            cutoff = CUTOFFS[min(index, len(CUTOFFS) - 1)] + 4 * max(self._d - 9, 0)
            r = Panels(spaced([end / 2 if index else 0.0, end], R_PHASE / cutoff))
            k, values = resolved(self._d, self._transform, spaced([0.0, cutoff], K_PHASE / end))
            if len(r.nodes) * len(k.nodes) > _MOST_WAVES:
                raise BuildError(f"the correlations past {r.edges[0]:g} diameters are out of reach")
            self._bands.append((r, _inverse(self._d, tuple(k.edges), tuple(r.edges))(values)))
        return self._bands[index]

    def __call__(self, r: Array) -> Array:
        """At a row of distances."""
        result = np.zeros((len(r), *self._band(0)[1].shape[1:]))
        index, pending = 0, np.full(len(r), True)
        while pending.any():
            panels, values = self._band(index)
            inside = pending & (r <= panels.end)
            result[inside] = panels.interpolate(values, r[inside])
            if abs(values[-len(values) // 4 :]).max() < _DIED_OUT:
                break
            index, pending = index + 1, pending & ~inside
        return result
