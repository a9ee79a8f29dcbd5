"""What the host needs to know about Z(η)."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import attrs
import numpy as np

from hscore._errors import BuildError
from hscore._numerics import power_series as ps
from hscore._numerics.roots import first_positive
from hscore._numerics.types import Array
from hscore._tracing.survey import Patch


@attrs.frozen
class Singularity:
    """A point near which Z behaves as (1 - η/location)^exponent.

    `residue` is that term's amplitude at a pole, as in the papers: Z ≈ residue/(1 - η/location)
    at a simple one. `spurious` marks a pole that a nearby zero all but cancels,
    unless it is one of a row that traces a branch cut.
    """

    location: Any
    kind: str = "pole"
    residue: Any = math.nan
    exponent: Any = math.nan
    spurious: bool = False


class Anchor(NamedTuple):
    """The excess free energy at one η, with its standard error: NaN if that is unknown."""

    eta: float
    free_energy: Any
    std: float = math.nan


def _anchor(given: Any) -> Anchor | None:
    if given is None:
        return None
    try:
        eta, free_energy, std = Anchor(*given)
        if 0 < eta < 1 and np.isfinite(free_energy).any() and not (std < 0 or std == math.inf):
            return Anchor(float(eta), free_energy, float(std))
    except (TypeError, ValueError):
        pass
    raise BuildError(
        "an anchor is (η, excess free energy) or (η, excess free energy, its error), with "
        f"0 < η < 1, not {given!r:.60}"
    )


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Form:
    """Z(η) as a builder returns it. Subclass it only if no ready-made form fits.

    With an `anchor` it lives on the regular stretch around that η, and has no virial series.
    A form built from sampled coefficients has parameters of shape (samples,). Its methods get η
    of shape (points, 1) or (points, samples), inside the domain.
    """

    parameters: Mapping[str, Any] = attrs.field(factory=dict)
    matches: int | None = None
    uses: int | None = None
    fitted: bool = False
    valid: tuple[float, float] = (0.0, math.inf)
    kinks: Sequence[float] = ()
    notes: Sequence[str] = ()
    anchor: Anchor | None = attrs.field(default=None, converter=_anchor)

    accurate_near_zero: ClassVar[bool] = False

    @property
    def definition(self) -> Sequence[str]:
        """LaTeX equations that define Z, for a form that has no `closed_form`."""
        return ()

    def _lacks(self, method: str) -> NotImplementedError:
        return NotImplementedError(f"the form {type(self).__name__} must define `{method}`")

    def z(self, eta: Array) -> Array:
        """Z. Near η = 0 the host uses `taylor` instead."""
        raise self._lacks("z(eta)")

    def slope(self, eta: Array) -> Array:
        """dZ/dη."""
        raise self._lacks("slope(eta)")

    def taylor(self, count: int, scale: float) -> Array:
        """The first `count` coefficients of Z in powers of η/scale, along the last axis."""
        raise self._lacks("taylor(count, scale)")

    def taylor_at(self, eta: Array, count: int, step: float) -> Array | None:
        """The same for Z(η + step t) in powers of t, or None for the host to difference `slope`."""
        return None

    def singular_points(self) -> Sequence[Singularity] | None:
        """Every singularity, in any order, or None if they are not known."""
        return None

    def end(self, limit: float) -> Array:
        """The first singularity above η = 0 or the anchor, or `limit` if that comes first."""
        points = locations(self.singular_points() or ())
        return first_positive(np.where(points.real > origin(self), points, np.nan), limit)

    def domain_start(self, limit: float) -> Array:
        """The first singularity below the anchor, or `limit` if that comes first; else 0."""
        if not self.anchor:
            return np.zeros(())
        points = locations(self.singular_points() or ())
        below = (points.imag == 0) & (points.real <= self.anchor.eta)
        return np.asarray(np.max(points.real, axis=-1, where=below, initial=limit))

    def all_kinks(self) -> Sequence[float]:
        """The `kinks`, and any that were found in looking for the ends of the domain."""
        return self.kinks

    def patches(self) -> Sequence[Patch]:
        """The stretches where the closed form divides 0 by 0, away from η = 0."""
        return ()

    def check(self, eta: Array) -> None:
        """Raise BuildError if the form is written wrongly. Some η may be outside its domain."""

    @property
    def own_error(self) -> bool:
        """Whether `replicas` exists, so that the error bars include the method's own error."""
        return False

    def replicas(self, count: int, rng: np.random.Generator) -> "Form":
        """A sampled form whose scatter is the whole uncertainty, if `own_error` is true."""
        raise self._lacks("replicas(count, rng)")

    def closed_form(self, eta: Any, *, typeset: bool = False) -> Any:
        """Z in NumPy operations, for export as code or `typeset`; None if there is no formula."""
        return None

    def free_energy(self, eta: Array) -> Array | None:
        """The excess free energy in closed form, or None for the host to integrate."""
        return None

    def scalar_z(self, eta: float) -> float | None:
        """A shortcut to Z at one float, or None if there is none."""
        return None


def no_series(name: str, function: Callable[[Array], Any], scale: float) -> BuildError:
    """The error for a function whose expansion about η = 0 failed, with the reason."""
    # Rounding hides a smaller η from a formula that cancels. Steps that shrink show a limit.
    values = np.ravel(function(scale * np.array([[1e-3], [1e-6], [1e-9]])))
    first, second = abs(np.diff(values))
    if second <= 0.9 * first + 1e-6 * abs(values[0]):
        return BuildError(
            f"{name} is finite at η = 0 but has no power series there, so there is no virial "
            "series; the usual cause is a fractional power or a logarithm of η"
        )
    return BuildError(
        f"{name} is NaN or infinite at η = 0, or diverges there, so there is no virial series; a "
        "branch that lives away from η = 0 needs an anchor"
    )


def origin(form: Form) -> float:
    """The η from which the domain spreads and the free energy is integrated."""
    return form.anchor.eta if form.anchor else 0.0


def locations(singularities: Sequence[Singularity]) -> Array:
    """Their locations along the last axis."""
    return ps.stack([np.nan, *(point.location for point in singularities)]).astype(complex)[..., 1:]
