"""Many approximants of one series: which are sound, and which agree."""

from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, convert, pade
from hscore_differential.approximant import Shape, shapes
from hscore_differential.solutions import Solutions

FEWEST_TERMS, MOST_TERMS = 4, 20
# A Z this many scatters from the rest has run into an unstable solution.
LEAP = 10
_MOST_FITTED = 40


def exact_rational(series: hscore.VirialSeries) -> hscore.Rational | None:
    """The rational function that an errorless series is, with coefficients to spare, if any."""
    count = min(len(series), MOST_TERMS)
    if np.any(series.std > 0):
        return None
    p, q = pade(series.b, count // 2, (count - 1) // 2)
    if len(p) + len(q) >= count:
        return None
    form = hscore.Rational(p, q, notes=["the series is that of a rational function, given here"])
    return form if np.allclose(form.taylor(len(series), 1), series.b, rtol=1e-9, atol=0) else None


def is_defective(solutions: Solutions, d: int) -> Array:
    """Whether each equation is singular on or near the fluid's range of η."""
    reach, zeros = min(1.2 * hscore.fluid_range(d), 0.95), solutions.zeros
    in_the_way = (zeros.real < reach) & (abs(zeros.imag) < 0.3 * zeros.real)
    return np.asarray(in_the_way.any(axis=-1) | np.isnan(solutions.sides).any(axis=(0, 2)))


def scatter(values: Array) -> Array:
    """Half the central 68 % range along the first axis."""
    return np.asarray(np.diff(np.percentile(values, [16, 84], axis=0), axis=0)[0] / 2)


@attrs.frozen(slots=False, eq=False)
class Members:
    """Approximants, each built from its own row of `inputs`: B_n/B_2^(n-1).

    An input is normal, with the deviation that its row of `roots` gives from unit normals.
    """

    d: int
    shapes: Sequence[Shape]
    inputs: Array
    roots: Array
    known: Array

    def pick(self, index: Array) -> "Members":
        chosen = [self.shapes[i] for i in index]
        subset = Members(self.d, chosen, self.inputs[index], self.roots[index], self.known)
        vars(subset).update(solutions=self.solutions.pick(index), z=self.z[index])  # already known
        return subset

    def fit(self, inputs: Array) -> Solutions:
        """Each member on its own stack of inputs, joined."""
        return Solutions.join([s.fit(c, self.d) for s, c in zip(self.shapes, inputs, strict=True)])

    @cached_property
    def solutions(self) -> Solutions:
        return self.fit(self.inputs)

    @cached_property
    def z(self) -> Array:
        """Z at the top of the fluid range."""
        top = np.where(is_defective(self.solutions, self.d), np.nan, hscore.fluid_range(self.d))
        return np.asarray(self.solutions.pick(slice(None), rough=True).z(top[None])[0])

    @cached_property
    def predicted(self) -> Array:
        return self.solutions.taylor(len(self.known) + 3, 1 / self.solutions.b2)

    @property
    def terms(self) -> int:
        return max(shape.terms for shape in self.shapes)

    @property
    def matches(self) -> int:
        kept = np.append((self.inputs == self.known).all(axis=0), False)
        return min(int(np.argmin(kept)), *(shape.terms for shape in self.shapes))

    def sound(self) -> Array:
        """The members that are regular in the fluid, and have no stray singularity near 0."""
        good = ~is_defective(self.solutions, self.d)
        if good.any():
            good &= self.solutions.radius >= np.median(self.solutions.radius[good]) / 2
        index = np.flatnonzero(good)
        return np.asarray(index[np.isfinite(self.z[index] + self.predicted[index].sum(axis=1))])

    def by_agreement(self) -> "Members":
        """Sorted by distance from the median, in Z and the first three unknown coefficients."""
        keys = np.column_stack([self.predicted[:, -3:], self.z])
        offsets = abs(keys - np.median(keys, axis=0))
        scale = np.median(offsets, axis=0) + 1e-14 * abs(keys).min(axis=0) + 1e-300
        return self.pick(np.argsort(((offsets / scale) ** 2).sum(axis=1), kind="stable"))

    def refitted(self, later: Array, errors: Array) -> "Members":
        """Least squares: the inputs move within their errors to meet the `later` orders too."""
        count, size = len(self.shapes), self.terms
        shift, step = np.zeros((count, size, 1)), 1e-3
        spread = self.roots[..., :size]
        for _ in range(4):
            trials = shift + step * np.eye(size, size + 1)
            solutions = self.fit(self.known + (spread @ trials).swapaxes(1, 2))
            predicted = solutions.taylor(len(self.known), 1 / solutions.b2)
            misses = ((predicted - self.known)[:, later] / errors).reshape(count, size + 1, -1)
            misses[~(abs(misses) < 1e12).all(axis=(1, 2))] = 0  # a member that broke stays put
            slopes = (misses[:, :-1] - misses[:, -1:]) / step
            u, singular, _ = np.linalg.svd(
                np.dstack([slopes, np.tile(np.eye(size), (count, 1, 1))])
            )
            root = u / singular[:, None]
            pull = slopes @ misses[:, -1, :, None] + shift
            shift = shift - root @ (root.swapaxes(1, 2) @ pull)
        return attrs.evolve(self, inputs=self.known + (spread @ shift)[..., 0], roots=spread @ root)


def ensemble(
    series: hscore.VirialSeries, orders: Sequence[int], ks: Sequence[int], depth: int
) -> Members:
    """The sound approximants that end at the last `depth` informative coefficients."""
    series = series.first(max(FEWEST_TERMS, min(len(series), _MOST_FITTED)))
    known = series.reduced
    errors = np.nan_to_num(convert(series.std, series.d, "b", "reduced"))

    def members_of(chosen: Sequence[Shape]) -> Members:
        inputs = np.tile(known, (len(chosen), 1))
        return Members(
            series.d, chosen, inputs, np.tile(np.diag(errors), (len(chosen), 1, 1)), known
        )

    def informative(predicted: Array) -> Array:
        """The orders that are known better than they are predicted. Others add only noise."""
        predicted = predicted[:, : len(known)]
        miss = abs(np.median(predicted, axis=0) - known)
        return np.asarray(np.maximum(scatter(predicted), miss / 3) >= errors)

    groups: list[tuple[list[Shape], Array, Array]] = []
    first_noisy = len(known) + 1
    for n in range(FEWEST_TERMS, min(len(known), MOST_TERMS) + 1):
        if len(groups) >= depth and not informative(groups[-1][2])[n - 1]:
            first_noisy = n
            break
        candidates = [shape for k in ks for order in orders for shape in shapes(n, order, k)]
        if not candidates:
            continue
        members = members_of(candidates)
        index = members.sound()
        if len(groups) >= depth:
            earlier = np.concatenate([z for _, z, _ in groups[-depth:]])
            index = index[abs(members.z[index] - np.median(earlier)) <= LEAP * scatter(earlier)]
        if 4 * len(index) >= len(candidates):
            groups.append(
                ([candidates[i] for i in index], members.z[index], members.predicted[index])
            )
    if not groups:
        raise hscore.BuildError("nearly every approximant is singular in the fluid range")
    members = members_of([shape for group in groups[-depth:] for shape in group[0]])
    predicted = groups[-1][2][:, : len(known)]
    later = informative(predicted) & (np.arange(len(known)) >= first_noisy)
    if later.any():
        # Past the first noisy order, others may tell more than the members can extrapolate.
        # A tenth of the scatter stands for each member's own error at those orders.
        refitted = members.refitted(later, np.hypot(errors, scatter(predicted) / 10)[later])
        index = refitted.sound()
        members = refitted.pick(index) if 2 * len(index) > len(members.shapes) else members
    return members
