"""c(k) at every wave number: from a table up to some k, and from the jump at contact past it."""

import attrs
import numpy as np

from hscore._numerics.balls import mean_wave
from hscore._numerics.types import Array
from hscore._ornstein_zernike.panels import Panels
from hscore._ornstein_zernike.transform import ball_volume

# The jumps of c(r) and of its first derivatives.
_TERMS = 4


def edge_shapes(d: int, contacts: Array, k: Array) -> Array:
    """The transforms of (1 - r²/σ²)^p inside each core, for p from 0 along a last axis."""
    x, powers = k[:, None, None] * contacts, np.arange(1, _TERMS)
    volumes = ball_volume(d) * np.cumprod([1, *(powers / (d / 2 + powers))])
    waves = np.stack([mean_wave(d + 2 + 2 * p, x) for p in range(_TERMS)], axis=-1)
    return np.asarray(waves * volumes * contacts[..., None] ** d)


def fit_edge(d: int, contacts: Array, k: Array, direct: Array, jumps: Array | None = None) -> Array:
    """The amounts of the `edge_shapes` in c(k), from a stretch of high wave numbers.

    The first is minus the jump of c(r) at contact, which is fitted too unless `jumps` gives it.
    """
    # Weaker kinks of c(r) have other periods in k, and a smooth window averages them out.
    window = np.sin(np.pi * (k - k[0]) / np.ptp(k)) ** 4 * (k / k[-1]) ** ((d + 1) / 2)
    shapes = np.moveaxis(window[:, None, None, None] * edge_shapes(d, contacts, k), 0, -2)
    target = np.moveaxis(window[:, None, None] * direct, 0, -1)[..., None]
    known = np.empty((*contacts.shape, 0)) if jumps is None else -jumps[..., None]
    given, free = np.split(shapes, [known.shape[-1]], axis=-1)
    scale = abs(free).max(axis=-2, keepdims=True)
    amounts = np.linalg.pinv(free / scale) @ (target - given @ known[..., None])
    return np.concatenate([known, amounts[..., 0] / scale[..., 0, :]], axis=-1)


@attrs.frozen(eq=False)
class Spectrum:
    """`values` are at the nodes of `panels`, and `edge` is what `fit_edge` gives."""

    d: int
    contacts: Array
    panels: Panels
    values: Array
    edge: Array

    def __call__(self, k: Array) -> Array:
        direct = self.panels.interpolate(self.values, np.minimum(k, self.panels.end))
        if (is_high := k > self.panels.end).any():
            direct[is_high] = (edge_shapes(self.d, self.contacts, k[is_high]) * self.edge).sum(-1)
        return direct
