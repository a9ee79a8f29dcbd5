"""What the hook `hscore_mixing_rules` returns."""

from collections.abc import Callable, Collection
from typing import Any

import attrs
from attrs.validators import is_callable, optional

from hscore._plugins.records import _DIMENSIONS, _name


@attrs.frozen
class MixingRule:
    """A way from a one-component fluid to an additive mixture.

    `free_energy(eta, mix, pure)` returns the mixture's excess free energy per particle, in kT.
    It is written like a `Formula`, with arithmetic and NumPy's functions, and may use:

    - `mix.d`, the dimension, and `mix.moment(k)`, the number average of diameter^k;
    - `mix.b2` and `mix.b3`, the mixture's exact coefficients of η and η² in Z;
    - `pure.b2` and `pure.b3`, the same for one component;
    - `pure.free_energy(e)`, the pure fluid's excess free energy at any packing fraction e.

    The host differentiates it for the pressure and the chemical potentials. `dimensions` is
    None for any. `default` marks the one rule that is taken when none is named.
    """

    name: str = attrs.field(validator=_name)
    free_energy: Callable[[Any, Any, Any], Any] = attrs.field(validator=is_callable())
    summary: str = attrs.field(default="", kw_only=True)
    citation: str = attrs.field(default="", kw_only=True)
    dimensions: Collection[int] | None = attrs.field(
        default=None, kw_only=True, validator=optional(_DIMENSIONS)
    )
    default: bool = attrs.field(default=False, kw_only=True)

    def applies(self, d: int) -> bool:
        return self.dimensions is None or d in self.dimensions
