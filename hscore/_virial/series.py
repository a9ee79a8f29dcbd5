"""The known virial coefficients of one dimension."""

import copy
import itertools
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

import attrs
import numpy as np

from hscore._errors import InputError, whole_number
from hscore._numerics.types import Array
from hscore._virial.conventions import convert, dimension

MAX_TERMS = 200


def _real_entries(values: Any, label: str) -> Array:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{label}n must be a sequence that starts at n = 1, not {values!r}")
    entries = []
    for n, raw in enumerate(itertools.islice(values, MAX_TERMS + 1), start=1):
        entry = raw.item() if getattr(raw, "shape", None) == () else raw
        if not isinstance(entry, numbers.Real | Decimal):
            raise InputError(f"{label}{n} must be a real number, not {entry!r}")
        try:
            entries.append(float(entry))
        except OverflowError:
            raise InputError(f"{label}{n} does not fit in a double") from None
    whole_number("the number of coefficients", len(entries), 1, MAX_TERMS)
    return np.array(entries)


@attrs.frozen(init=False, eq=False, repr=False)
class VirialSeries:
    """Coefficients b_1, b_2, ... of Z = Σ b_n η^(n-1), with one standard error each.

    An error that is not given is NaN. `series[n]` is b_n; inside a builder it may be an array
    with one value for each Monte Carlo sample, and `b` then has a leading sample axis.
    `convention` says how `b` and `std` are given: "b", "reduced" or "sigma".

    A series of another model, such as a lattice gas, states `eta_max`, the top of its own range.
    It then gets none of the landmarks and simulations of spheres.
    """

    d: int
    b: Array
    std: Array
    source: str
    origins: tuple[str, ...]
    eta_max: float | None = None

    def __init__(
        self,
        d: int,
        b: Iterable[Any],
        std: Iterable[Any] | None = None,
        *,
        convention: str = "b",
        source: str = "user",
        origins: Iterable[str] | None = None,
        eta_max: float | None = None,
    ) -> None:
        d = dimension(d)
        if eta_max is not None and not (isinstance(eta_max, numbers.Real) and 0 < eta_max < 1):
            raise InputError(f"eta_max must lie between 0 and 1, not {eta_max!r}")
        values = convert(_real_entries(b, "b_"), d, convention, "b")
        if std is None:
            errors = np.full(len(values), math.nan)
        else:
            errors = convert(_real_entries(std, "std of b_"), d, convention, "b")
        if len(errors) != len(values):
            raise InputError(f"std has {len(errors)} entries for {len(values)} coefficients")
        for n, (value, error) in enumerate(zip(values, errors, strict=True), start=1):
            if not math.isfinite(value):
                raise InputError(f"b_{n} must be finite, not {value}")
            if error < 0 or math.isinf(error):
                raise InputError(f"std of b_{n} must be finite and ≥ 0, or NaN, not {error}")
        if values[0] != 1:
            raise InputError(f"b_1 must be 1, not {values[0]:g}: the series starts at b_1")
        errors[0] = 0.0
        if len(values) > 1 and math.isclose(values[1], 2.0 ** (d - 1), rel_tol=1e-14):
            values[1], errors[1] = 2.0 ** (d - 1), np.nan_to_num(errors[1])
        values.flags.writeable = errors.flags.writeable = False
        names = (source,) * len(values) if origins is None else tuple(origins)
        self.__attrs_init__(d, values, errors, source, names, eta_max and float(eta_max))

    def __len__(self) -> int:
        return len(self.std)

    def __getitem__(self, n: int) -> Any:
        return self.b.T[whole_number("the order n", n, 1, len(self)) - 1]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.b.T)

    @property
    def reduced(self) -> Array:
        """B_n/B_2^(n-1), first n = 1."""
        return convert(self.b, self.d, "b", "reduced")

    def first(self, count: int) -> "VirialSeries":
        """The series cut after b_count."""
        if count > len(self):
            raise InputError(
                f"{count} coefficients are needed (b_1 to b_{count}), but {self.source!r} has "
                f"{len(self)} at d = {self.d}; lower the order or bring more"
            )
        count = whole_number("count", count, 1, len(self))
        return replaced(
            self, b=self.b[..., :count], std=self.std[:count], origins=self.origins[:count]
        )

    def __repr__(self) -> str:
        shown = np.array2string(
            self.b, separator=", ", threshold=24, formatter={"all": "{:.7g}".format}
        )
        extent = f"{len(self)} terms" + (f", eta_max={self.eta_max:g}" if self.eta_max else "")
        return f"VirialSeries(d={self.d}, source={self.source!r}, {extent}, b={shown})"


def replaced(series: VirialSeries, **changes: object) -> VirialSeries:
    """A copy that skips validation, which a stack of samples would not pass."""
    other = copy.copy(series)
    for name, value in changes.items():
        object.__setattr__(other, name, value)
    return other
