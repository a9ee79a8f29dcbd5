"""The spread of each result over the samples of one equation of state."""

from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from hscore._eos import expansion
from hscore._eos.arrays import BLOCK, in_blocks
from hscore._eos.derivatives import derivative
from hscore._eos.inverse import RisingBranch
from hscore._eos.sampling import Batch, spread
from hscore._eos.thermodynamics import Thermodynamics
from hscore._forms.base import Form
from hscore._numerics.types import Array
from hscore._progress import with_progress

# With several batches, so many values are gathered at once: each pass pays to set them up again.
_GATHERED = 4_000_000
# At a fixed pressure, the samples' η is first looked for within this fraction of the central one.
_MARGIN = 0.02

Window = tuple[float, float]


@attrs.frozen
class Query:
    """A property, or its derivative, at a `fixed` "eta", "pressure" or "chemical_potential"."""

    name: str
    fixed: str = "eta"
    order: int = 0


class ErrorBars:
    """Statistics of the samples. A batch of one has nothing to scatter; none means "unknown"."""

    def __init__(self, batches: Sequence[Batch], d: int, origin: float, limit: float) -> None:
        self._batches, self._d, self._origin, self._limit = batches, d, origin, limit
        self._count = max(sum(batch.size for batch in batches), 1)
        self._kept: tuple[Batch, Window, RisingBranch] | None = None

    def _window(self, eta: Array, margin: float = 1e-9) -> Window:
        """A range that holds `eta`. Looking no further spares most of the search for poles."""
        inside = (eta > 0) & (eta < self._limit)
        low = np.min(eta, where=inside, initial=0.999 * self._origin)
        high = np.max(eta, where=inside, initial=max(1.001 * self._origin, 2.0**-self._d / 64))
        return float(low) * (1 - margin), min(self._limit, float(high) * (1 + margin))

    def _branch(self, batch: Batch, window: Window) -> RisingBranch:
        kept = self._kept
        if kept is None or kept[0] is not batch or kept[1] != window:
            state = Thermodynamics(
                batch.form(), self._d, window[1], lowest=window[0], sampled=True, shift=batch.shift
            )
            kept = self._kept = batch, window, RisingBranch(state)
        return kept[2]

    def _values(self, window: Window, query: Query, at: Array) -> Array:
        parts, first = [], 0
        for batch in with_progress(self._batches, f"batches of samples for the {query.name}"):
            is_shared = at.shape[-1] == 1 or len(self._batches) == 1
            own = at if is_shared else at[:, first : first + batch.size]
            branch, rows = self._branch(batch, window), max(1, 8 * BLOCK // batch.size)
            blocks = (own[start : start + rows] for start in range(0, len(own), rows))
            parts.append(np.concatenate([_evaluate(branch, query, block) for block in blocks]))
            first += batch.size
        return np.concatenate(parts, axis=-1) if parts else np.nan * at

    @np.errstate(all="ignore")
    def values(self, name: str, at: Array, fixed: str = "eta") -> Array:
        """A property or "packing_fraction" in each sample, NaN outside that sample's domain.

        `at` has the shape (points, 1) or (points, samples), and the result (points, samples or 1).
        """
        window = self._window(at) if fixed == "eta" else (0.0, self._limit)
        return self._values(window, Query(name, fixed), at)

    def _reduce(
        self, statistic: Callable[[Array], Array], window: Window, query: Query, points: Array
    ) -> Array:
        size = max(1, (_GATHERED if len(self._batches) > 1 else 8 * BLOCK) // self._count)
        return in_blocks(lambda at: statistic(self._values(window, query, at)), points, size)

    def of_property(self, query: Query, points: Array, eta: Array) -> Array:
        """The error at each of `points`, where the equation of state itself has this `eta`."""
        if query.fixed == "eta":
            return self._reduce(spread, self._window(eta), query, points)
        errors = self._reduce(_spread_of_all, self._window(eta, _MARGIN), query, points)
        strayed = np.isnan(errors)
        errors[strayed] = self._reduce(spread, (0.0, self._limit), query, points[strayed])
        return errors

    def failed_share(self, eta: Array) -> Array:
        share = self._reduce(_failed, self._window(eta), Query("compressibility_factor"), eta)
        return share if self._batches else np.nan * share

    def _gather(self, measure: Callable[[Form], Any]) -> Array:
        """One number for each sample."""
        parts = [np.atleast_1d(measure(batch.form())) for batch in self._batches]
        return np.concatenate(parts or [np.array([np.nan])])

    @np.errstate(all="ignore")
    def coefficients(self, count: int, convention: str) -> Array:
        """The virial coefficients, in the shape (samples or 1, count)."""
        parts = [
            expansion.coefficients(b.form(), self._d, count, convention) for b in self._batches
        ]
        return np.vstack(parts or [np.full(count, np.nan)])

    def of_coefficients(self, count: int, convention: str) -> Array:
        return np.array([spread(column) for column in self.coefficients(count, convention).T])

    def of_parameter(self, name: str) -> float:
        values = self._gather(lambda form: form.parameters.get(name, np.nan))
        return float(spread(values.astype(float)))

    def of_radius(self) -> float:
        radius = self._gather(lambda form: expansion.radius_of_convergence(form, self._d))
        return 0.0 if np.isinf(radius).all() else float(spread(radius))

    def of_nearest_singularity(self) -> complex:
        nearest = self._gather(expansion.nearest_singularity) * (1 + 0j)
        return complex(spread(nearest.real), spread(nearest.imag))


def _failed(values: Array) -> Array:
    return np.asarray(np.mean(~np.isfinite(values), axis=-1))


def _spread_of_all(values: Array) -> Array:
    return np.where(_failed(values), np.nan, spread(values))


def _evaluate(branch: RisingBranch, query: Query, at: Array) -> Array:
    state = branch.state
    eta = at if query.fixed == "eta" else branch.packing_fraction(query.fixed, at)
    if query.name == "packing_fraction":
        return eta
    inside = state.contains(eta)
    safe = eta if inside.all() else np.where(inside, eta, state.origin)
    return np.where(inside, derivative(state, query.name, query.order, safe), np.nan)
