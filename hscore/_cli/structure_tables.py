"""The curves of `hscore structure`, and how far a user's data lie from them."""

import math
from collections.abc import Callable
from functools import partial

import attrs
import numpy as np

from hscore._cli.eval_table import MOST_PAIRED
from hscore._errors import InputError, warn
from hscore._notation import counted
from hscore._numerics.types import Array
from hscore._readers.curves import MeasuredCurve
from hscore._structure.pair import FUNCTIONS, PairStructure
from hscore._structure.shells import shell_means

# A function's values and their errors, by the name of its column.
Curves = dict[str, tuple[Array, Array]]

# A histogram's bin may reach into the core; this much of the contact distance is deeper than that.
_DEEP = 0.9
# g has left the core once it passes this; and no g(r) begins so many diameters out.
_FILLED, _FAR = 0.1, 5
# A histogram's steps differ by less than this share, for the rounding of its r.
_EVEN = 0.25


def by_pair(label: str, values: Array, errors: Array) -> Curves:
    """A column for each pair of species, which count from 1."""
    if values.shape[1:] in ((), (1, 1)):
        return {label: (values.ravel(), errors.ravel())}
    pairs = zip(*np.triu_indices(values.shape[-1]), strict=True)
    return {f"{label}_{i + 1}_{j + 1}": (values[:, i, j], errors[:, i, j]) for i, j in pairs}


def _with_errors(pair: PairStructure, name: str, points: Array) -> tuple[Array, Array]:
    values = getattr(pair, name)(points)
    return values, pair.uncertainty(name, points) if pair.own_error else math.nan * values


def _all_pairs(pair: PairStructure, values: Array) -> Array:
    """The mean over the pairs, which is the g of all particles regardless of size."""
    return values if values.ndim == 1 else np.asarray(values @ pair.fractions @ pair.fractions)


def curves(pair: PairStructure, variable: str, points: Array) -> Curves:
    """Every function of r or of k. The first is the one that takes no notice of species."""
    count, found = len(pair.diameters), {}
    if count > 1 and variable == "k":
        for name in ("measured_structure_factor", "intensity"):
            found[FUNCTIONS[name][1]] = _with_errors(pair, name, points)
        if count <= MOST_PAIRED:
            found |= by_pair("S", *_with_errors(pair, "structure_factor", points))
    elif variable == "k":
        found = by_pair("S", *_with_errors(pair, "structure_factor", points))
    else:
        g, errors = _with_errors(pair, "radial_distribution", points)
        found["g"] = _all_pairs(pair, g), _all_pairs(pair, errors)
        if count <= MOST_PAIRED:
            found |= by_pair("g", g, errors)
            found |= by_pair("c", *_with_errors(pair, "direct_correlation", points))
    return found


@attrs.frozen(eq=False)
class Overlay:
    """One of the user's curves beside the theory, at the points that can be compared."""

    label: str
    x: Array
    data: Array
    data_std: Array
    theory: Array
    theory_std: Array

    @property
    def deviation(self) -> Array:
        return np.asarray(self.data - self.theory)

    @property
    def sigmas(self) -> Array:
        """The deviations in combined standard errors; NaN where the data have none."""
        combined = np.hypot(self.data_std, np.nan_to_num(self.theory_std))
        return np.asarray(self.deviation / np.where(combined > 0, combined, np.nan))

    def verdict(self, variable: str, pair: PairStructure) -> str:
        worst = np.argmax(abs(self.deviation))
        text = (
            f"Over {counted(len(self.x), 'point')}, your {self.label} differs from "
            f"{pair.theory.name} by {np.sqrt(np.mean(self.deviation**2)):.2g} (RMS), and "
            f"at most by {self.deviation[worst]:+.2g}, at {variable} = {self.x[worst]:.5g}."
        )
        sigmas = self.sigmas[np.isfinite(self.sigmas)]
        if not len(sigmas):
            return f"{text} The file gives no errors."
        whose = "yours and the theory's" if pair.own_error else "yours; the theory's is unknown"
        return f"{text} That is {np.sqrt(np.mean(sigmas**2)):.2g} standard errors (RMS; {whose})."


def _outside_the_core(pair: PairStructure, data: MeasuredCurve) -> Array:
    """Which points of a g(r) to compare. A histogram's bin across the contact is neither value."""
    core = pair.diameters[pair.fractions > 0].min()
    is_inside = data.x < core * (1 - 1e-9)
    start = data.x[np.argmax(data.y > _FILLED)]
    is_late = start > max(core / _DEEP, data.x[0]) or data.x[0] > _FAR * core
    if len(pair.diameters) == 1 and (start < _DEEP * core or is_late):
        warn(
            f"g in {data.name} starts at r = {start:g}, and the contact is at "
            f"{core:g}. If r is in another unit, give the diameter in that unit with --diameters"
        )
    steps = np.diff(data.x)
    is_histogram = is_inside.any() and len(steps) > 1 and np.ptp(steps) < _EVEN * steps.mean()
    half_bin = steps.mean() / 2 if is_histogram else 0
    return np.asarray(data.x - half_bin >= core * (1 - 1e-9))


def _in_shells(pair: PairStructure, data: MeasuredCurve, edges: Array) -> list[Overlay]:
    def means(function: Callable[[Array], Array]) -> Array:
        return shell_means(function, pair.d, pair.diameters, edges)

    errors = means(partial(pair.uncertainty, "radial_distribution"))
    theory = by_pair("g", means(pair.radial_distribution), errors)
    return [
        Overlay(label, *(one[theory[label][0] > 0] for one in (data.x, *own, *theory[label])))
        for label, own in by_pair("g", data.y, data.std).items()
    ]


def overlays(pair: PairStructure, data: MeasuredCurve) -> list[Overlay]:
    if data.edges is not None:
        return _in_shells(pair, data, data.edges)
    if data.variable == "k" and data.x.max() * pair.diameters.max() < 1:
        warn(
            f"{data.name} ends at kσ = {data.x.max() * pair.diameters.max():.2g}, far below the "
            "first peak. If k is in another unit, give the diameter in its inverse with --diameters"
        )
    kept = _outside_the_core(pair, data) if data.variable == "r" else np.full(len(data.x), True)
    if not kept.any():
        raise InputError(
            f"every r in {data.name} is inside the core. If r is in another unit, give the "
            "diameter in that unit with --diameters"
        )
    label, theory = next(iter(curves(pair, data.variable, data.x[kept]).items()))
    return [Overlay(label, data.x[kept], data.y[kept], data.std[kept], *theory)]
