"""What the hooks return."""

import math
import numbers
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, SupportsFloat

import attrs
import numpy as np
from attrs.validators import deep_iterable, gt, in_, instance_of, is_callable, le, optional, or_
from numpy.typing import ArrayLike

from hscore._eos.equation import EquationOfState
from hscore._errors import InputError, unknown_name, whole_number
from hscore._fitting.constant import Constant
from hscore._forms.base import Form
from hscore._numerics.types import Array
from hscore._virial.conventions import dimension
from hscore._virial.series import VirialSeries

PHASES = ("fluid", "crystal", "glass")


def _name(record: object, _: object, name: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[^:\s]([^:\n]*[^:\s])?", name):
        kind = type(record).__name__
        raise InputError(f"a {kind}'s name must be one line of text with no colon, not {name!r}")


@attrs.frozen
class Parameter:
    """An option of a method. `kind` (int, float or str) is that of the default unless given."""

    name: str
    default: Any
    kind: type = attrs.field(kw_only=True)
    minimum: float = attrs.field(default=-1000, kw_only=True)
    maximum: float = attrs.field(default=1000, kw_only=True)
    choices: Sequence[Any] = attrs.field(default=(), kw_only=True)
    help: str = attrs.field(default="", kw_only=True)

    @kind.default
    def _kind_of_default(self) -> type:
        return float if self.default is None else type(self.default)

    def parse(self, value: Any) -> Any:
        """The checked value, from text such as "3", "0.64" or "1/8", or from Python."""
        if value is None and self.default is None:
            return None
        if self.kind is not str:
            value = self._number(value)
        if self.choices and value not in self.choices:
            raise unknown_name(self.name, value, map(str, self.choices))
        return value

    def _number(self, given: Any) -> float:
        value = given
        if isinstance(given, str):
            top, slash, bottom = given.partition("/")
            try:
                value = float(top) / (float(bottom) if slash else 1)
            except (ValueError, ZeroDivisionError):
                raise InputError(f"{self.name} must be a number, not {given!r}") from None
            value = int(value) if value.is_integer() and abs(value) < 1e15 else value
        if self.kind is int:
            return whole_number(self.name, value, int(self.minimum), int(self.maximum))
        if isinstance(value, numbers.Real) and self.minimum <= float(value) <= self.maximum:
            return float(value)
        raise InputError(
            f"{self.name} must be from {self.minimum:g} to the limit of {self.maximum:g}, "
            f"not {given!r}"
        )


_DIMENSIONS: Any = instance_of((list, tuple, range, set, frozenset))
_PARAMETERS: Any = deep_iterable(instance_of(Parameter), instance_of((list, tuple)))
_CONSTANTS: Any = or_(
    is_callable(), deep_iterable(instance_of(Constant), instance_of((list, tuple)))
)


@attrs.frozen
class Method:
    """A way to an equation of state: `build(series, **parameters)` returns its form.

    The host cuts the series to `terms` coefficients, b_1 included, and scores the method on the
    rest. `terms` is a number, a function of the parameters, 0 for a fixed formula, or None for
    all that are known. `dimensions` is None for any. `recommended` marks the estimate to
    prefer where no simulation can judge. Only methods whose `phase` is "fluid" are ranked.
    A `fallback` gives way to any other method of its name, where two would otherwise clash.

    The host fits the `constants`, which reach `build` as keywords too. A method that makes a fit
    of its own `takes_simulations`, as the keyword `simulations`. Like `terms`, either may be a
    function of the parameters.
    """

    name: str = attrs.field(validator=_name)
    build: Callable[..., Form] = attrs.field(validator=is_callable())
    summary: str = attrs.field(default="", kw_only=True)
    citation: str = attrs.field(default="", kw_only=True)
    parameters: Sequence[Parameter] = attrs.field(default=(), kw_only=True, validator=_PARAMETERS)
    dimensions: Collection[int] | None = attrs.field(
        default=None, kw_only=True, validator=optional(_DIMENSIONS)
    )
    terms: int | Callable[..., int | None] | None = attrs.field(default=None, kw_only=True)
    recommended: bool = attrs.field(default=False, kw_only=True)
    phase: str = attrs.field(default="fluid", kw_only=True, validator=in_(PHASES))
    fallback: bool = attrs.field(default=False, kw_only=True)
    constants: Sequence[Constant] | Callable[..., Sequence[Constant]] = attrs.field(
        default=(), kw_only=True, validator=_CONSTANTS
    )
    takes_simulations: bool | Callable[..., bool] = attrs.field(default=False, kw_only=True)


@attrs.frozen
class CoefficientSource:
    """A named set of coefficients: `coefficients(d)` maps n to (B_n/B_2^(n-1), its error).

    An error of 0 means exact, and NaN unknown. Only sources with `in_best` feed "best".
    """

    name: str = attrs.field(validator=_name)
    coefficients: Callable[[int], Mapping[int, tuple[float, float]]]
    dimensions: Collection[int] = attrs.field(kw_only=True, validator=_DIMENSIONS)
    citation: str = attrs.field(default="", kw_only=True)
    summary: str = attrs.field(default="", kw_only=True)
    in_best: bool = attrs.field(default=False, kw_only=True)


def _column(values: ArrayLike) -> Array:
    array = np.array(values, dtype=float, ndmin=1)
    array.flags.writeable = False
    return array


def _flags(values: ArrayLike | None) -> list[bool] | None:
    return None if values is None else np.array(values, dtype=bool, ndmin=1).tolist()


@attrs.frozen(eq=False)
class Simulation:
    """Simulated Z at packing fractions `eta`. Unknown errors are NaN.

    `stable` marks the points on the stable fluid branch; by default those up to freezing.
    `particles` is the N at which Z was measured, one for all points or one each: NaN if it is
    unknown, and infinite if Z is already that of an infinite system. The report prints `note`.
    Only runs whose `phase` is "fluid" judge fluids. Those of a "crystal" may give its
    `excess_free_energy` per particle in kT, which is NaN where it was not measured.
    """

    name: str
    d: int = attrs.field(converter=dimension)
    eta: Array = attrs.field(converter=_column)
    Z: Array = attrs.field(converter=_column)
    Z_std: Array = attrs.field(converter=_column)
    stable: Sequence[bool] | None = attrs.field(default=None, kw_only=True, converter=_flags)
    citation: str = attrs.field(default="", kw_only=True)
    particles: Array = attrs.field(default=math.nan, kw_only=True, converter=_column)
    note: str = attrs.field(default="", kw_only=True)
    phase: str = attrs.field(default="fluid", kw_only=True, validator=in_(("fluid", "crystal")))
    excess_free_energy: Array = attrs.field(kw_only=True, converter=_column)
    excess_free_energy_std: Array = attrs.field(kw_only=True, converter=_column)

    @Z_std.default
    @excess_free_energy.default
    @excess_free_energy_std.default
    def _unknown(self) -> Array:
        return math.nan * self.Z

    def __attrs_post_init__(self) -> None:
        columns = (self.eta, self.Z, self.Z_std, self.Z if self.stable is None else self.stable)
        if any(np.shape(column) != (self.eta.size,) for column in columns):
            raise InputError(f"{self.name}: eta, Z, Z_std and stable must be rows of one length")
        if {self.excess_free_energy.shape, self.excess_free_energy_std.shape} != {self.eta.shape}:
            raise InputError(f"{self.name}: the free energy and its error need a value at each eta")
        if not np.isfinite(self.eta + self.Z).all() or np.any(self.Z_std < 0):
            raise InputError(f"{self.name}: eta and Z must be finite, and Z_std not negative")
        if self.particles.shape not in ((1,), self.eta.shape) or np.any(self.particles < 2):
            raise InputError(f"{self.name}: particles must be at least 2, for all points or each")
        object.__setattr__(self, "particles", np.broadcast_to(self.particles, self.eta.shape))


@attrs.frozen(eq=False)
class MixtureSimulation:
    """Simulated Z of one additive mixture at one packing fraction, for an infinite system."""

    name: str
    d: int = attrs.field(converter=dimension)
    diameters: Array = attrs.field(converter=_column)
    fractions: Array = attrs.field(converter=_column)
    eta: float = attrs.field(validator=[gt(0), le(1)])
    Z: float
    Z_std: float = math.nan
    citation: str = attrs.field(default="", kw_only=True)
    note: str = attrs.field(default="", kw_only=True)


@attrs.frozen
class Landmark:
    """A named packing fraction, such as "freezing" or "close_packing".

    `pressure` is Pσ^d/kT there, where it has been measured. A `fallback` gives way to any other
    landmark of its name and dimension.
    """

    name: str
    d: int = attrs.field(converter=dimension)
    eta: float = attrs.field(validator=[gt(0), le(1)])
    citation: str = ""
    pressure: float = attrs.field(default=math.nan, kw_only=True)
    pressure_std: float = attrs.field(default=math.nan, kw_only=True)
    fallback: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen(eq=False)
class Case:
    """What a diagnostic judges: `eos`, against everything known in its dimension.

    `eta` is the comparison's grid, and `rebuild(series)` the same method on other coefficients.
    `refit_without(low, high)` is the same method fitted without the simulations in that range of
    η, ends included. It is None for a method that cannot be refitted. `simulations` are those of
    the fluid, and `crystals` those of the crystal.
    """

    eos: EquationOfState
    known: VirialSeries
    simulations: Sequence[Simulation]
    eta: Array
    rebuild: Callable[[VirialSeries], EquationOfState]
    samples: int
    seed: int
    refit_without: Callable[[float, float], EquationOfState] | None = None
    crystals: Sequence[Simulation] = ()


@attrs.frozen
class Diagnostic:
    """A judgement: `run(case)` returns an xarray Dataset, or a mapping that makes one."""

    name: str = attrs.field(validator=_name)
    run: Callable[[Case], Any]
    summary: str = attrs.field(default="", kw_only=True)
    citation: str = attrs.field(default="", kw_only=True)


@attrs.frozen(eq=False)
class Curve:
    """One line of a paper's figure, or its points if `markers` is true."""

    label: str
    x: ArrayLike
    y: ArrayLike
    markers: bool = False


@attrs.frozen
class Figure:
    """A paper's figure, redrawn."""

    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    note: str = ""
    y_range: tuple[float, float] | None = None


@attrs.frozen
class Reproduction:
    """A paper's numbers: `compute()` yields (item, value) for each row of the CSV `printed`."""

    name: str = attrs.field(validator=_name)
    printed: str | os.PathLike[str]
    compute: Callable[[], Iterable[tuple[str, SupportsFloat]]]
    figures: Callable[[], Iterable[Figure]] = attrs.field(default=tuple, kw_only=True)
    citation: str = attrs.field(default="", kw_only=True)
