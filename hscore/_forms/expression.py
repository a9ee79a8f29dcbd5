"""What the forms made of a user's function have in common."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from hscore._errors import BuildError, describe
from hscore._forms.base import Form, Singularity, origin
from hscore._numerics import power_series as ps
from hscore._numerics.types import Array
from hscore._tracing.survey import PATCH_TERMS, Patch, Survey, survey
from hscore._tracing.taylor import Trace, expand

# A series is kept, and made at least this long, since building an equation asks for so many terms.
_FEWEST_ORDERS = 16
# A unit of η for a first look at a form, while its own scale is unknown.
SHORT_STEP = 2.0**-30
# What is left of the imaginary part in a product or sum of conjugates.
_IMAGINARY_ROUNDING = 1e-9
_CAUSES = (
    "Treat η as one number, and change nothing in place. The usual causes are np.sum, np.dot or "
    "np.prod over terms (write Python's sum), `if`, min or max (write np.where, np.minimum, "
    "np.maximum), indexing (write np.where), and out= or /= on a value that has another name"
)


def _is_real(value: Array) -> Array:
    return np.asarray(abs(value.imag) <= _IMAGINARY_ROUNDING * np.maximum(abs(value.real), 1))


def real_values(function: Callable[..., Any], *arguments: Array) -> Array:
    """A formula on copies of arrays, which it may overwrite. Complex results are NaN."""
    value = np.asarray(function(*(np.array(argument) for argument in arguments)))
    if np.iscomplexobj(value):
        value = np.where(_is_real(value), value.real, np.nan)
    return np.asarray(value + 0 * arguments[0])


def check_traceable(function: Callable[[Any], Any], eta: Array) -> None:
    """Raise BuildError unless a formula gives the same on an array, on its points and on series."""
    try:
        traced = expand(function, eta, 1.0, 2)[0][..., 0] + 0 * eta
        direct = real_values(function, eta)
        alone = np.vstack([real_values(function, point[None]) for point in eta])
    except BuildError:
        raise
    except (TypeError, ValueError, IndexError, AttributeError) as error:
        raise BuildError(f"the formula fails with {describe(error)}. {_CAUSES}") from error
    if not direct.shape == traced.shape == alone.shape == eta.shape:
        raise BuildError(f"the formula's result lacks the shape of η. {_CAUSES}")
    if traced.dtype.kind != "f":
        raise BuildError("a formula must give real floats, not complex numbers or fractions")
    # Past a singularity a formula may be complex, but not where its domain starts: the last η.
    first = np.asarray(function(eta[-1:].copy()))
    if np.iscomplexobj(first) and np.isfinite(first).all() and not _is_real(first).all():
        raise BuildError(
            f"at η = {eta[-1].item():.4g} the formula gives the complex number {first.item():.4g}; "
            "give each complex factor its conjugate, or take np.real"
        )
    is_complex = np.iscomplexobj(first)
    for way, values in (("alone", alone), ("on series", traced)):
        differs = np.isfinite(traced + values) & ~(abs(direct - values) <= 1e-6 * (1 + abs(values)))
        differs &= ~(is_complex & np.isnan(direct))
        if differs.any():
            raise BuildError(
                f"at η = {eta[differs][0]:.4g} the formula gives {direct[differs][0]:.8g} in an "
                f"array, but {values[differs][0]:.8g} {way}. {_CAUSES}"
            )


@attrs.frozen(slots=False, eq=False, repr=False)
class Expression(Form):
    """A form made of a user's function. All follows from running `_z` on arrays and on series."""

    function: Callable[..., Any] = attrs.field(validator=attrs.validators.is_callable())
    singularities: Sequence[Singularity] | None = attrs.field(default=None, kw_only=True)
    # What `end` and `domain_start` have found, upwards and downwards.
    _surveys: dict[bool, Survey] = attrs.field(factory=dict, init=False)
    _expansions: dict[tuple[float, int], Array] = attrs.field(factory=dict, init=False)
    _undeclared: dict[bool, Singularity] = attrs.field(factory=dict, init=False)

    def _z(self, eta: Any) -> Any:
        """Z of an array, or of a stand-in for η."""
        raise NotImplementedError

    def _reach(self, far: Any, *, upwards: bool) -> Any:
        """How far towards `far` there is a Z to survey."""
        return far

    def _patched(
        self, function: Callable[[Any], Any], direct: Array, eta: Array, step: Any
    ) -> Array:
        """The series `direct` of `function`, mended around each point where a factor cancels."""
        count = direct.shape[-1]
        for patch in self.patches():
            near = abs(eta - patch.centre) < patch.width
            if near.any():
                centre = patch.centre
                series = expand(function, centre, centre, PATCH_TERMS + 2 * count, limit=True)[0]
                local = ps.shifted(series, eta / centre - 1, count)
                local = local * np.asarray(step / centre)[..., None] ** np.arange(count)
                direct = np.where(near[..., None], local, direct)
        return direct

    def _values(self, function: Callable[[Any], Any], eta: Array) -> Array:
        return self._patched(function, real_values(function, eta)[..., None], eta, 1.0)[..., 0]

    def z(self, eta: Array) -> Array:
        return self._values(self._z, eta)

    def slope(self, eta: Array) -> Array:
        return self.taylor_at(eta, 2, 1.0)[..., 1]

    def taylor_at(self, eta: Array, count: int, step: float) -> Array:
        direct = expand(self._z, eta, step, count)[0] + 0 * np.asarray(eta)[..., None]
        return self._patched(self._z, direct, eta, step)

    def taylor(self, count: int, scale: float) -> Array:
        removable = [patch.centre.squeeze() / scale for patch in self.patches()]
        key = scale, len(removable)
        if key not in self._expansions or self._expansions[key].shape[-1] < count:
            orders = max(count, _FEWEST_ORDERS)
            series = expand(self._z, 0.0, scale, orders, limit=True, removable=removable)[0]
            self._expansions[key] = series
        return self._expansions[key][..., :count].copy()

    def closed_form(self, eta: Any, *, typeset: bool = False) -> Any:
        return self._z(eta)

    @cached_property
    @np.errstate(all="ignore")
    def _first_run(self) -> tuple[Array, Trace]:
        return expand(self._z, np.array([origin(self)]), SHORT_STEP, 2, limit=not self.anchor)

    def singular_points(self) -> Sequence[Singularity] | None:
        if self.singularities is not None:
            return [*self.singularities, *self._undeclared.values()]
        trace = self._first_run[1]
        return None if trace.guards or trace.switches else ()

    @np.errstate(all="ignore")
    def _survey(self, declared: Array, *, upwards: bool) -> Array:
        series, trace = self._first_run
        far, sampled = self._reach(declared, upwards=upwards), len(series) > 1
        if not (trace.guards or trace.switches) or (sampled and self.singularities is not None):
            return np.asarray(far)
        # The last hair is left out: to search it for a singularity that is known costs time.
        short = far + (origin(self) - far) * 1e-9
        # In high dimensions all may happen at a tiny η, on the scale of 1/b_2.
        b2 = 1 if self.anchor else np.fmax.reduce(abs(series[:, 1]) / SHORT_STEP, initial=1)
        found = survey(self._z, origin(self), short, min(1e-6, 1e-3 / b2), sampled=sampled)
        self._surveys[upwards] = found
        goes_through = abs(found.end - short) <= 1e-15 * (origin(self) + short)
        if not sampled and not goes_through:
            self._undeclared[upwards] = Singularity(float(found.end), "unknown")
        return np.where(goes_through, far, found.end)

    def end(self, limit: float) -> Array:
        return self._survey(super().end(limit), upwards=True)

    def domain_start(self, limit: float) -> Array:
        start = super().domain_start(limit)
        return self._survey(start, upwards=False) if self.anchor else start

    def patches(self) -> Sequence[Patch]:
        return [patch for found in self._surveys.values() for patch in found.patches]

    def all_kinks(self) -> Sequence[float]:
        found = (kink for one in self._surveys.values() for kink in one.kinks)
        return sorted({*self.kinks, *found})
