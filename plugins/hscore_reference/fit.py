"""Least squares for the a_k, with a penalty that expects them to shrink geometrically.

There are more a_k than the data can fix, so each is given a normal prior of width A q^k. What the
data leave open then shows in the covariance, where a shorter polynomial would hide it. A, q and
the basis's r are those under which the data are most probable.
"""

import functools

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, convert, pad
from hscore_reference.basis import Basis

# Later coefficients are too noisy to tell anything about Z.
MOST_ORDERS = 12
# Neighbouring high powers differ little between u = 0 and 1, so a few stand for them all.
_POWERS = np.array([*range(13), 14, 17, 20, 24, 29, 35, 42, 50, 60])
_NEGLIGIBLE_WIDTH = 1e-3
_RADII_OVER_TOP = 2.0 ** np.arange(-5, 2.1, 0.5)
# The stable fluid alone can favour a faster decay, which the dense fluid rules out. The bars past
# the data are then several times too small.
_DECAYS = np.array([0.7, 0.8, 0.9, 1.0])
_AMPLITUDES = 10.0 ** np.arange(-4, 1, 0.125)
# Past the data the polynomial runs away. It is trusted until its error bar is this share of Z.
_WIDEST_BAR = 0.01
# A fit to part of the fluid should still predict the rest, where a wider bar is allowed.
_WIDEST_BAR_IN_FLUID, _PAST_FREEZING = 0.1, 1.01


@attrs.frozen(eq=False)
class Points:
    """Simulated Z, with its errors."""

    eta: Array
    z: Array
    std: Array


@attrs.frozen(slots=False, eq=False)
class Fit:
    """The a_k of `powers` are normal: `mean` plus `root` times independent unit normals."""

    basis: Basis
    powers: Array
    mean: Array
    root: Array
    exact_orders: int
    chi_squared: float
    data: int
    surprise: float  # -2 ln of the data's probability, less a constant

    @functools.cached_property
    def reach(self) -> float:
        """The η at which the equation's domain ends."""
        eta = np.geomspace(self.basis.top, 0.99, 1000)
        terms = self.basis.values(self.powers, eta)
        z, z_std = 1 + terms @ self.mean, np.linalg.norm(terms @ self.root, axis=1)
        in_fluid = eta < _PAST_FREEZING * hscore.fluid_range(self.basis.d)
        widest = np.where(in_fluid, _WIDEST_BAR_IN_FLUID, _WIDEST_BAR)
        return float(eta[z_std > widest * z].min(initial=1))

    def polynomial(self, values: Array) -> Array:
        """The coefficient of every power of u, zeros too."""
        full = np.zeros((*values.shape[:-1], self.powers[-1] + 1))
        full[..., self.powers] = values
        return full


def _fit_in_basis(basis: Basis, known: Array, errors: Array, points: Points) -> Fit:
    """`known` are B_n/B_2^(n-1) from n = 2 on."""
    terms = basis.series(_POWERS, len(known) + 1, 1 / basis.b2)[1:]

    # The leading exact coefficients fix the first a_k, as each power of u starts one order later.
    fixed = int(np.cumprod(errors == 0).sum())
    leading = np.linalg.solve(terms[:fixed, :fixed], known[:fixed])

    # The rest, in units of their errors: design @ (the other a_k) ≈ target.
    measured = errors > 0
    std = np.concatenate([errors[measured], points.std])
    design = np.vstack([terms[measured], basis.values(_POWERS, points.eta)]) / std[:, None]
    target = np.concatenate([known[measured], points.z - 1]) / std - design[:, :fixed] @ leading
    design = design[:, fixed:]

    # Along the singular directions of the design the data are independent, each with the
    # variance 1 + (A s)². That gives the probability of the data for every A and q at once.
    widths = _DECAYS[:, None] ** (_POWERS[fixed:] - fixed)
    widths[widths < _NEGLIGIBLE_WIDTH] = 0
    left, strengths, right = np.linalg.svd(design * widths[:, None])
    size = max(design.shape)
    strengths, projected = (pad(x, size) for x in (strengths, target @ left))
    variance = 1 + (_AMPLITUDES[:, None, None] * strengths) ** 2
    surprise = (np.log(variance) + projected**2 / variance).sum(axis=-1)
    a, q = np.unravel_index(surprise.argmin(), surprise.shape)

    free = design.shape[1]
    root = _AMPLITUDES[a] * widths[q, :, None] * right[q].T / np.sqrt(variance[a, q, :free])
    pull = _AMPLITUDES[a] * strengths[q] * projected[q] / np.sqrt(variance[a, q])
    mean = root @ pull[:free]
    used = fixed + np.count_nonzero(widths[q])
    return Fit(
        basis=basis,
        powers=_POWERS[:used],
        mean=np.concatenate([leading, mean])[:used],
        root=np.vstack([np.zeros((fixed, free)), root])[:used],
        exact_orders=fixed + 1,
        chi_squared=float(np.sum((design @ mean - target) ** 2)),
        data=len(target),
        surprise=float(surprise[a, q]),
    )


def fit(series: hscore.VirialSeries, points: Points) -> Fit:
    series, top = series.first(min(len(series), MOST_ORDERS)), float(points.eta.max())
    radii = _RADII_OVER_TOP * top / (1 - top)
    bases = [Basis(series.d, float(f"{r:.3g}"), top) for r in radii]
    known, errors = convert([series.b, series.std], series.d, "b", "reduced")[:, 1:]
    fits = (_fit_in_basis(basis, known, errors, points) for basis in bases)
    return min(fits, key=lambda one: one.surprise)
