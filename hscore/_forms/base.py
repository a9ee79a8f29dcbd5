"""What the host needs to know about Z(η)."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from hscore._numerics import power_series as ps
from hscore._numerics.roots import first_positive
from hscore._numerics.types import Array


@attrs.frozen
class Singularity:
    """A point near which Z behaves as (1 - η/location)^exponent.

    `residue` is that term's amplitude at a pole, as in the papers: Z ≈ residue/(1 - η/location)
    at a simple one. `spurious` marks a pole that a nearby zero all but cancels.
    """

    location: Any
    kind: str = "pole"
    residue: Any = math.nan
    exponent: Any = math.nan
    spurious: bool = False


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Form:
    """Z(η) as a builder returns it. Use `Rational` or `Formula`; subclass for an implicit Z.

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

    accurate_near_zero: ClassVar[bool] = False

    def z(self, eta: Array) -> Array:
        """Z. Near η = 0 the host uses `taylor` instead."""
        raise NotImplementedError

    def slope(self, eta: Array) -> Array:
        """dZ/dη."""
        raise NotImplementedError

    def taylor(self, count: int, scale: float) -> Array:
        """The first `count` coefficients of Z in powers of η/scale, along the last axis."""
        raise NotImplementedError

    def singular_points(self) -> Sequence[Singularity] | None:
        """Every singularity, in any order, or None if they are not known."""
        return None

    def end(self, limit: float) -> Array:
        """The first singularity on the positive real axis, or `limit` if that comes first."""
        return first_positive(locations(self.singular_points() or ()), limit)

    @property
    def own_error(self) -> bool:
        """Whether `replicas` exists, so that the error bars include the method's own error."""
        return False

    def replicas(self, count: int, rng: np.random.Generator) -> "Form":
        """A sampled form whose scatter is the whole uncertainty, if `own_error` is true."""
        raise NotImplementedError

    def closed_form(self, eta: Any, *, typeset: bool = False) -> Any:
        """Z in NumPy operations, for export as code or `typeset`; None if there is no formula."""
        return None

    def free_energy(self, eta: Array) -> Array | None:
        """The excess free energy in closed form, or None for the host to integrate."""
        return None

    def scalar_z(self, eta: float) -> float | None:
        """A shortcut to Z at one float, or None if there is none."""
        return None


def locations(singularities: Sequence[Singularity]) -> Array:
    """Their locations along the last axis."""
    return ps.stack([np.nan, *(point.location for point in singularities)]).astype(complex)[..., 1:]
