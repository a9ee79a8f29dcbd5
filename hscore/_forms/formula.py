"""Z, or the free energy, as any NumPy formula."""

import math
from collections.abc import Callable
from typing import Any

import attrs

from hscore._errors import BuildError
from hscore._forms.base import no_series
from hscore._forms.expression import Expression, check_traceable
from hscore._numerics.types import Array
from hscore._tracing.dual import with_slope
from hscore._tracing.taylor import expand


@attrs.frozen(slots=False, eq=False, repr=False)
class Formula(Expression):
    """Z = function(η), written with arithmetic and the functions of NumPy and `scipy.special`.

    Give all the `singularities` if they are known. Otherwise the host ends the domain at the
    first real one, and estimates the radius of convergence from the growth of the coefficients.
    `typeset` is the same Z as LaTeX should show it, if `function` was rearranged for accuracy.
    """

    typeset: Callable[[Any], Any] | None = attrs.field(default=None, kw_only=True)

    def _z(self, eta: Any) -> Any:
        return self.function(eta)

    def closed_form(self, eta: Any, *, typeset: bool = False) -> Any:
        return (self.typeset if typeset and self.typeset else self.function)(eta)

    def check(self, eta: Array) -> None:
        check_traceable(self.function, eta)


@attrs.frozen(slots=False, eq=False, repr=False)
class FreeEnergy(Expression):
    """The excess free energy per particle, in kT, as function(η). Then Z = 1 + η da/dη.

    The function is written as for a `Formula`, and vanishes at η = 0 unless it is anchored.
    """

    def _z(self, eta: Any) -> Any:
        return 1 + eta * with_slope(self.function, eta)[1]

    def free_energy(self, eta: Array) -> Array:
        return self._values(self.function, eta)

    def check(self, eta: Array) -> None:
        check_traceable(self.function, eta)
        if not self.anchor:
            start = expand(self.function, 0.0, float(eta.min()), 1, limit=True)[0].item()
            if math.isnan(start):
                raise no_series("the free energy", self.free_energy, float(eta.min()))
            if not abs(start) < 1e-9:
                raise BuildError(
                    f"the free energy is {start:g} at η = 0, not 0: give the excess over the "
                    "ideal gas, or an anchor"
                )
