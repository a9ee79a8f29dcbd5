"""What the simulations add to Verlet's bridge function, for one size.

It is x² Σ a_mn X_m(x) R_n(s), with cubic B-splines in x = η/top and in the gap s = r - 1. It
vanishes at contact, and as η² in a dilute gas. `catalog/fit_structure.py` finds the a_mn.
"""

import functools
from pathlib import Path

import attrs
import numpy as np

from hscore.numerics import Array

FILE = Path(__file__).with_name("correction.npz")
_ROOT_UNIT = 1e-4
_DEGREE = 3
_DENSITY_KNOTS = np.array([0, 0.35, 0.58, 0.75, 0.88, 1])
# The gap at which the correction ends. From d = 5 on it is the last.
_REACH = {2: 5.5, 3: 4.2, 4: 3.0}
_SHORT_REACH = 2.0
# Knots are closest in the first shell, and are doubled at the kink at r = 2.
_GAP_KNOTS = np.concatenate(
    [[0, 0.06], np.arange(2, 13) / 12, np.arange(10, 15) / 10, np.arange(11, 41) / 7]
)


def _spline(knots: Array, amounts: Array, x: Array) -> Array:
    """Outside the knots it keeps its values at the ends."""
    from scipy.interpolate import BSpline

    spline = BSpline(np.pad(knots, _DEGREE, mode="edge"), amounts, _DEGREE)
    return np.asarray(spline(np.clip(x, knots[0], knots[-1])))


def _centres(knots: Array) -> Array:
    """Where each B-spline mostly lies."""
    return np.convolve(np.pad(knots, _DEGREE - 1, mode="edge"), np.ones(_DEGREE) / _DEGREE, "valid")


@attrs.frozen
class Basis:
    d: int
    top: float

    @property
    def _gap_knots(self) -> Array:
        return _GAP_KNOTS[_REACH.get(self.d, _SHORT_REACH) >= _GAP_KNOTS]

    def curve(self, amounts: Array, gap: Array) -> Array:
        """The splines that would leave a value at contact, or a kink at the end, are left out."""
        return _spline(self._gap_knots, np.pad(amounts, (1, 2)), gap)

    def in_density(self, eta: float) -> Array:
        """The value of each spline in x, times x²."""
        x, each = eta / self.top, np.eye(len(_DENSITY_KNOTS) + _DEGREE - 1)
        return np.asarray(x**2 * _spline(_DENSITY_KNOTS, each, np.array(x)))

    @property
    def centres(self) -> tuple[Array, Array]:
        """Of the splines in x, and of those in the gap."""
        return _centres(_DENSITY_KNOTS), _centres(self._gap_knots)[1:-2]


@attrs.frozen(eq=False)
class Correction:
    """`mean` holds the a_mn. Their covariance is `root` times its transpose, over its last axis."""

    basis: Basis
    mean: Array
    root: Array

    def at(self, eta: float) -> Array:
        """The amount of each spline in the gap."""
        return np.asarray(self.basis.in_density(eta) @ self.mean)

    def errors_at(self, eta: float) -> Array:
        """Independent errors of those amounts, one in each row, the largest first."""
        root = np.tensordot(self.basis.in_density(eta), self.root, 1)
        directions, sizes, _ = np.linalg.svd(root, full_matrices=False)
        return np.asarray((directions * sizes).T)


def store(found: Correction) -> None:
    """Replaces one dimension's. Three digits of a triangular root are enough for an error bar."""
    stored, d = dict(np.load(FILE)) if FILE.exists() else {}, found.basis.d
    triangle = np.linalg.qr(found.root.reshape(found.mean.size, -1).T).R.T
    root = (triangle / _ROOT_UNIT).reshape(found.root.shape).astype(np.float16)
    stored |= {f"top_{d}": found.basis.top, f"mean_{d}": found.mean, f"root_{d}": root}
    np.savez_compressed(FILE, **stored)


@functools.cache
def fitted(d: int) -> Correction:
    with np.load(FILE) as file:
        top, mean, root = (file[f"{name}_{d}"].astype(float) for name in ("top", "mean", "root"))
    return Correction(Basis(d, float(top)), mean, root * _ROOT_UNIT)
