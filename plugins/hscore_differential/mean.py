"""An equation of state made of one or more approximants."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

import hscore
from hscore.numerics import Array
from hscore_differential.ensemble import LEAP, Members, is_defective
from hscore_differential.solutions import Solutions

# These give the scatter to 0.7 %, and each keeps its whole solution in memory.
_MOST_REPLICAS = 20_000
_DISKS_END = 0.75 * np.pi / 4 + 1e-12
_DISKS = (
    "the virial series does not see freezing: above density 0.75 (η = 0.589) real disks fall "
    "below this Z by far more than its error bar"
)


def commonest(radii: Array) -> Array:
    """The quarter of the members whose radii cluster most: artefacts scatter, the truth repeats."""
    logs = np.log(np.minimum(radii, 1e3))
    distances = abs(logs[:, None] - logs)
    count = len(radii) // 4 + 1
    return np.argsort(distances[np.argmin(np.sort(distances)[:, count - 1])], kind="stable")[:count]


@attrs.frozen(slots=False, eq=False, repr=False)
class Mean(hscore.Form):
    """The mean of some solutions. The scatter of the `pool` is its own error."""

    solutions: Solutions
    pool: Members | None = None

    def z(self, eta: Array) -> Array:
        return np.asarray(self.solutions.z(eta).mean(axis=-1, keepdims=True))

    def slope(self, eta: Array) -> Array:
        return np.asarray(self.solutions.slope(eta).mean(axis=-1, keepdims=True))

    def taylor(self, count: int, scale: float) -> Array:
        return np.asarray(self.solutions.taylor(count, scale).mean(axis=0))

    def end(self, limit: float) -> Array:
        return np.asarray(self.solutions.end(limit).min())

    def singular_points(self) -> Sequence[hscore.Singularity]:
        """Those of the member with the commonest radius: the estimate of the true ones."""
        return self.solutions.singularities_of(commonest(self.solutions.radius)[0])

    @property
    def own_error(self) -> bool:
        return self.pool is not None

    def replicas(self, count: int, rng: np.random.Generator) -> Solutions:
        """Every member again, on coefficients drawn within their errors; defective draws go."""
        assert self.pool is not None
        pool, (members, _, normals) = self.pool, self.pool.roots.shape
        each = min(count, _MOST_REPLICAS) // members + 1 if pool.roots.any() else 1
        noise = pool.roots @ rng.standard_normal((members, normals, each))
        drawn = pool.fit(pool.inputs[:, None] + noise.swapaxes(1, 2))
        drawn = drawn.pick(~is_defective(drawn, pool.d), rough=True)
        top = np.array([[hscore.fluid_range(pool.d)]])
        leap = np.nan_to_num(abs(drawn.z(top) - self.z(top))[0], nan=np.inf)
        drawn = drawn.pick(leap <= LEAP * np.median(leap), rough=True)
        return attrs.evolve(
            drawn, parameters={**self.parameters, "exponent": drawn.nearest_exponent()}
        )


def estimate(chosen: Members, pool: Members, parameters: Mapping[str, float]) -> Mean:
    """The mean of `chosen`, with a warning where the pool's scatter is known to mislead."""
    form = Mean(chosen.solutions, pool, matches=chosen.matches, parameters=parameters)
    return attrs.evolve(form, valid=(0, _DISKS_END), notes=[_DISKS]) if pool.d == 2 else form
