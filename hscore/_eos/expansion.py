"""High-order coefficients and the nearest singularity of a form."""

import numpy as np

from hscore._errors import UnsupportedError
from hscore._forms.base import Form, locations
from hscore._forms.rational import Rational
from hscore._numerics import power_series as ps
from hscore._numerics.power_series import rescale
from hscore._numerics.types import Array
from hscore._virial.conventions import log2_unit

MAX_ORDER = 1000
# The orders from which a radius is estimated, in blocks.
_BLOCKS = np.arange(64, 256).reshape(8, -1)
_LOWER, _HIGHER = slice(5), slice(3, None)
# A bias of the fit that falls as 1/n or faster, as at poles and branch points, is under this many
# times the difference between the lower and the higher orders.
_REMAINING_DRIFT = 3
# The most by which the lower and the higher orders may disagree on it.
_DRIFT = 0.03
# A coefficient is lost if this change of unit moves it by this share of so many neighbours.
_OTHER_UNIT, _LOST, _NEIGHBOURS = 1.01, 1e-4, 4


def _log2_scale(form: Form, d: int, count: int) -> int:
    """A unit of η in which `count` coefficients neither overflow nor underflow."""
    if form.anchor:
        raise UnsupportedError("a branch that is anchored away from η = 0 has no virial series")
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


def reliable_orders(form: Form, d: int, count: int) -> int:
    """How many of the first `count` coefficients survive rounding error.

    The series of a formula can lose its digits, as that of 1/exp(η) does, and so can one from a
    recurrence. So it is made again in another unit of η, which rounds differently.
    """
    if isinstance(form, Rational) or count < _NEIGHBOURS:
        return count
    scale = 2.0 ** _log2_scale(form, d, count)
    series = form.taylor(count, scale)
    again = form.taylor(count, scale * _OTHER_UNIT) / _OTHER_UNIT ** np.arange(count)
    # A coefficient that happens to be small is judged by those before it.
    padded = np.pad(abs(series), (_NEIGHBOURS - 1, 0))
    size = np.lib.stride_tricks.sliding_window_view(padded, _NEIGHBOURS).max(axis=-1)
    lost = abs(again - series) > _LOST * size + 1e-290
    return int(np.argmax(lost)) if lost.any() else count


def nearest_singularity(form: Form) -> Array:
    """The one closest to η = 0, in the upper half plane; NaN if there is none or it is unknown."""
    points = ps.stack([np.nan, *locations(form.singular_points() or ()).T]).astype(complex)
    index = np.argmin(np.nan_to_num(np.abs(points), nan=np.inf), axis=-1)
    nearest = np.take_along_axis(points, index[..., None], axis=-1)[..., 0]
    return np.asarray(nearest.real + 1j * np.abs(nearest.imag))


def radius_of_convergence(form: Form, d: int) -> Array:
    """From the singularities, or else from the growth of the coefficients; NaN if unknown."""
    if form.anchor:
        return np.array(np.nan)
    if form.singular_points() is not None:
        return np.asarray(
            np.nan_to_num(np.abs(nearest_singularity(form)), nan=np.inf, posinf=np.inf)
        )
    return _estimated_radius(form, d)[0]


def radius_error(form: Form, d: int) -> float:
    """How far the radius may be off if it is estimated from the coefficients; else 0."""
    return 0.0 if form.singular_points() is not None else float(_estimated_radius(form, d)[1])


def _estimated_radius(form: Form, d: int) -> tuple[Array, Array]:
    """From the growth of the coefficients, with the error of that estimate."""
    count = int(_BLOCKS.max()) + 1
    logs = log_coefficients(form, d, count)[1]
    if logs.ndim == 1 and reliable_orders(form, d, count) < count:
        return np.array(np.nan), np.array(np.nan)
    # The largest coefficient of each block, once the trend is taken out, steps over oscillations.
    rise = logs[..., _BLOCKS[-1]].max(axis=-1) - logs[..., _BLOCKS[0]].max(axis=-1)
    trend = np.nan_to_num(rise / (_BLOCKS[-1, 0] - _BLOCKS[0, 0]), neginf=0)
    level = logs[..., _BLOCKS] - trend[..., None, None] * _BLOCKS
    n = _BLOCKS[:, 0] + np.argmax(level, axis=-1)
    peaks = np.take_along_axis(logs, n, axis=-1)

    def fitted(blocks: slice, *, power: bool = True) -> Array:
        return _fitted_radius(n[..., blocks], peaks[..., blocks], power)

    # Without a singularity the estimate grows with the order for ever. A steep power of n mimics
    # that in the plain fit, and a slow oscillation in the other, but neither does in both.
    lower, radius, higher = map(fitted, (_LOWER, slice(None), _HIGHER))
    plain_drift = fitted(_HIGHER, power=False) / fitted(_LOWER, power=False)
    settles = np.minimum(plain_drift, higher / lower) < 1 + _DRIFT
    error = _REMAINING_DRIFT * np.ptp([lower, radius, higher], axis=0)
    is_polynomial = np.isneginf(peaks[..., -1])
    return (
        np.where(is_polynomial, np.inf, np.where(settles, radius, np.nan)),
        np.where(is_polynomial, 0, np.where(settles, error, np.nan)),
    )


def _fitted_radius(n: Array, logs: Array, power: bool) -> Array:
    """R of the fit ln|b_n| = a - n ln R, to which `power` adds γ ln n."""
    columns = [-n, n**0, np.log(n)] if power else [-n, n**0]
    return np.asarray(
        np.exp((np.linalg.pinv(np.stack(columns, axis=-1)) @ logs[..., None])[..., 0, 0])
    )
