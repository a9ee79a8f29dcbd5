"""High-order coefficients and the nearest singularity of a form."""

import numpy as np

from hscore._forms.base import Form, locations
from hscore._numerics import power_series as ps
from hscore._numerics.conventions import log2_unit, rescale
from hscore._numerics.types import Array

MAX_ORDER = 1000


def _log2_scale(form: Form, d: int, count: int) -> int:
    """A unit of η in which `count` coefficients neither overflow nor underflow."""
    scale = 1 - d
    for probe in (32, 128):
        if count > probe:
            series = np.atleast_2d(form.taylor(probe, 2.0**scale))
            series[:, : probe // 2] = 0
            radii = ps.growth_radius(series)
            if np.isfinite(radii).any():
                scale += round(np.log2(np.median(radii[np.isfinite(radii)])))
    return scale


def coefficients(form: Form, d: int, count: int, convention: str) -> Array:
    """The first `count` virial coefficients; infinite where they overflow."""
    scale = _log2_scale(form, d, count)
    return rescale(form.taylor(count, 2.0**scale), log2_unit(convention, d) - scale)


def log_coefficients(form: Form, d: int, count: int) -> tuple[Array, Array]:
    """sgn(b_n) and ln|b_n|, which never overflow."""
    scale = _log2_scale(form, d, count)
    series = form.taylor(count, 2.0**scale)
    return np.sign(series), np.log(np.abs(series)) - scale * np.log(2) * np.arange(count)


def nearest_singularity(form: Form) -> Array:
    """The one closest to η = 0, in the upper half plane; NaN if there is none or it is unknown."""
    points = ps.stack([np.nan, *locations(form.singular_points() or ()).T]).astype(complex)
    index = np.argmin(np.nan_to_num(np.abs(points), nan=np.inf), axis=-1)
    nearest = np.take_along_axis(points, index[..., None], axis=-1)[..., 0]
    return np.asarray(nearest.real + 1j * np.abs(nearest.imag))


def radius_of_convergence(form: Form, d: int) -> Array:
    """From the singularities, or else from the growth of the coefficients (to about 1 %)."""
    if form.singular_points() is not None:
        return np.asarray(
            np.nan_to_num(np.abs(nearest_singularity(form)), nan=np.inf, posinf=np.inf)
        )
    # Fit ln|b_n| = a + γ ln n - n ln R to the largest coefficient of each block of orders.
    logs = log_coefficients(form, d, 256)[1]
    blocks = np.arange(64, 256).reshape(8, -1)
    trend = (logs[..., blocks[-1]].max(axis=-1) - logs[..., blocks[0]].max(axis=-1)) / 168
    level = (logs - np.nan_to_num(trend)[..., None] * np.arange(256))[..., blocks]
    n = blocks[:, 0] + np.argmax(level, axis=-1)
    peaks = np.take_along_axis(logs, n, axis=-1)
    fit = np.linalg.pinv(np.stack([n**0, np.log(n), -n], axis=-1)) @ peaks[..., None]
    return np.where(np.isneginf(peaks[..., -1]), np.inf, np.exp(fit[..., 2, 0]))
