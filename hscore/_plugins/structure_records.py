"""The records of pair structure: theories, and the simulations that judge them."""

import math
from collections.abc import Callable, Collection, Iterable
from typing import Any

import attrs
import numpy as np
from attrs.validators import gt, le, optional

from hscore._errors import InputError
from hscore._numerics.types import Array
from hscore._ornstein_zernike.correlations import Correlations
from hscore._plugins.records import _DIMENSIONS, _column, _name
from hscore._virial.conventions import dimension

_WAYS = ("closure", "bridge", "direct", "solve")


@attrs.frozen(eq=False)
class StructureTheory:
    """A way to g(r) and S(k). Give one of four functions, and the host derives the rest.

    - `closure(gamma, r, state)` is g outside the cores, where γ = h - c;
    - `bridge(gamma, r, state)` is ln g - γ there;
    - `direct(k, state)` is c(k);
    - `solve(state)` returns the `hscore.numerics.Correlations`, for a theory of several steps.

    Arrays have the axes (points, species, species), or broadcast to them, and lengths are in the
    largest diameter. The `state` has `d`, `eta`, `density`, `diameters`, `fractions`, `densities`
    and `contacts`, and the `contact_values` and `compressibility` of the equation `state.fluid`.

    `dimensions` is None for any, and `mixtures` says whether there may be several sizes. `fluid`
    is the spec of the theory's own equation, if that is not the best one. Past `valid(state)`, an
    η, the user is warned. `fitted` marks a theory that has seen simulations.
    `errors(state)` yields Correlations that are each off by one standard error in an independent
    way. Two options are for speed. In the dimensions that are `tabulated`, S(k) of one size is
    interpolated in η within `valid`. And `separable(k, state)` may give c(k) for any number of
    sizes as w M wᵀ, by returning w with the axes (points, species, terms) and M with (terms,
    terms), or None where it cannot.
    """

    name: str = attrs.field(validator=_name)
    closure: Callable[[Array, Array, Any], Array] | None = attrs.field(default=None, kw_only=True)
    bridge: Callable[[Array, Array, Any], Array] | None = attrs.field(default=None, kw_only=True)
    direct: Callable[[Array, Any], Array] | None = attrs.field(default=None, kw_only=True)
    solve: Callable[[Any], Correlations] | None = attrs.field(default=None, kw_only=True)
    summary: str = attrs.field(default="", kw_only=True)
    citation: str = attrs.field(default="", kw_only=True)
    dimensions: Collection[int] | None = attrs.field(
        default=None, kw_only=True, validator=optional(_DIMENSIONS)
    )
    mixtures: bool = attrs.field(default=True, kw_only=True)
    fluid: str | None = attrs.field(default=None, kw_only=True)
    valid: Callable[[Any], float] | None = attrs.field(default=None, kw_only=True)
    fitted: bool = attrs.field(default=False, kw_only=True)
    errors: Callable[[Any], Iterable[Correlations]] | None = attrs.field(default=None, kw_only=True)
    tabulated: Collection[int] = attrs.field(default=(), kw_only=True, validator=_DIMENSIONS)
    separable: Callable[[Array, Any], tuple[Array, Array] | None] | None = attrs.field(
        default=None, kw_only=True
    )

    def __attrs_post_init__(self) -> None:
        for name in (*_WAYS, "valid", "errors", "separable"):
            if not (getattr(self, name) is None or callable(getattr(self, name))):
                raise InputError(f"{name} of the theory {self.name} must be a function")
        if sum(getattr(self, way) is not None for way in _WAYS) != 1:
            raise InputError(f"the theory {self.name} needs exactly one of {', '.join(_WAYS)}")
        if self.tabulated and not self.valid:
            raise InputError(
                f"the theory {self.name} is tabulated, so it must say where it is valid"
            )

    def applies(self, d: int, species: int = 1) -> bool:
        return (self.dimensions is None or d in self.dimensions) and (self.mixtures or species == 1)


@attrs.frozen(eq=False)
class PairSimulation:
    """Simulated g(r) of one state, for an infinite system.

    `g` holds its means over the volumes of the shells between `edges`. It has the axes (shells,
    species, species), of which one size may leave out the last two. `contact_values` has the axes
    (species, species). What is unknown is NaN.
    """

    name: str
    d: int = attrs.field(converter=dimension)
    eta: float = attrs.field(validator=[gt(0), le(1)])
    edges: Array = attrs.field(converter=_column)
    g: Array = attrs.field(converter=_column)
    g_std: Array = attrs.field(default=math.nan, converter=_column)
    diameters: Array = attrs.field(default=1.0, kw_only=True, converter=_column)
    fractions: Array = attrs.field(default=1.0, kw_only=True, converter=_column)
    contact_values: Array = attrs.field(default=math.nan, kw_only=True, converter=_column)
    contact_values_std: Array = attrs.field(default=math.nan, kw_only=True, converter=_column)
    citation: str = attrs.field(default="", kw_only=True)
    note: str = attrs.field(default="", kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not np.all(np.diff(self.edges) > 0) or not np.isfinite(self.g).all():
            raise InputError(f"{self.name}: the edges must rise, and g must be finite")
        pairs = (len(self.diameters),) * 2
        shells = (len(self.edges) - 1, *pairs)
        shapes = {
            "g": shells,
            "g_std": shells,
            "contact_values": pairs,
            "contact_values_std": pairs,
        }
        for name, shape in shapes.items():
            values = getattr(self, name)
            if values.size != math.prod(shape) and (values.size > 1 or name == "g"):
                raise InputError(f"{self.name}: {name} needs the shape {shape}, not {values.shape}")
            object.__setattr__(self, name, _column(np.resize(values, shape)))
