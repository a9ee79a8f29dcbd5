"""Which singularities of z(x) lie on the sheet of the virial series.

z(x) is singular where dx/dz = 0 and where z = ∞, but x(z) has many branches. A point counts if
the path from it along which arg x is constant, and |x| falls, ends at z = 0: that path is a ray
in the plane of x. Following it also picks the branch of each logarithm.
"""

import numpy as np

from hscore.numerics import Array

_STEP = 0.4
_MAX_STEPS = 400


def principal_singularities(
    zeros: Array, weights: Array, turns: Array, multiplicity: int, lead: Array
) -> tuple[Array, Array]:
    """x at each side of each of `turns`, and at each way to z = ∞; NaN if on another sheet.

    ln x = ln z + Σ weights ln(1 - z/zeros), and d ln x/dz → lead/z^(multiplicity + 1).
    """
    poles = np.concatenate([0 * zeros[:1], zeros])[:, None]
    residues = np.concatenate([0 * weights[:1] + 1, weights])[:, None]
    special = np.concatenate([poles, turns[:, None]])
    curvature = -(residues / (turns - poles) ** 2).sum(axis=0)
    room = np.sort(abs(turns - special), axis=0)[1]
    aside = 0.1 * room * np.exp(0.5j * np.angle(-1 / curvature))
    ways = 2 * np.pi * np.arange(multiplicity).reshape(-1, *[1] * np.ndim(lead))
    far = 8 * abs(special).max(axis=0) * np.exp(1j * (np.angle(lead) + ways) / max(multiplicity, 1))
    starts = np.concatenate([turns + aside, turns - aside, far])
    # ln x at the singular point, less ln x at the start of its path.
    ratios = [(turns - poles) / (turns + side - poles) for side in (aside, -aside)]
    ratio = np.concatenate([*ratios, far / (far - poles)], axis=1)
    x = np.exp((residues * np.log(ratio)).sum(axis=0) + _log_x(starts, poles, residues, special))
    x = np.where(abs(x.imag) < 1e-12 * abs(x), x.real, x)
    first, second, infinite = np.split(x, [len(turns), 2 * len(turns)])
    return np.concatenate([first, np.where(np.isclose(first, second), np.nan, second)]), infinite


def _log_x(starts: Array, poles: Array, residues: Array, special: Array) -> Array:
    """ln x at each start whose path of descent ends at z = 0, on that path's branch."""
    poles, residues, special = (
        np.broadcast_to(a, (len(a), *starts.shape)).reshape(len(a), -1)
        for a in (poles, residues, special)
    )
    z = starts.flatten()
    # Within this distance of a sink, its own term leads every path into it.
    gaps = np.sort(abs(poles - special[:, None]), axis=0)[1]
    capture = np.where(residues.real > 0, 0.2 * gaps, 0)
    turned = np.zeros(poles.shape)
    live = np.flatnonzero(np.isfinite(z))
    for _ in range(_MAX_STEPS):
        here, p, c = z[live], poles[:, live], residues[:, live]
        distances = abs(here - special[:, live])
        step = _STEP * distances.min(axis=0)
        going = ~(distances[: len(p)] < capture[:, live]).any(axis=0) & (step > 1e-9 * abs(here))
        if not going.any():
            break
        middle = here - step / 2 * np.sign((c / (here - p)).sum(axis=0)).conj()
        there = here - going * step * np.sign((c / (middle - p)).sum(axis=0)).conj()
        turned[:, live] += np.angle((there - p) / (here - p))
        z[live], live = there, live[going]
    descent = (residues * (np.log(abs((z - poles) / (starts.ravel() - poles))) + 1j * turned)).sum(
        0
    )
    at_end = np.log(z) + (residues[1:] * np.log(1 - z / poles[1:])).sum(axis=0)
    return np.where(abs(z) < capture[0], at_end - descent, np.nan).reshape(starts.shape)
