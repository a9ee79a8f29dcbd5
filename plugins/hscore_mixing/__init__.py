"""Three ways from a one-component fluid to an additive mixture.

Each gives the excess free energy per particle. Rods need no rule: a mixture of them has the free
energy of equal rods at the same packing fraction.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

import hscore

# b_3 - 2 b_2 + 1 vanishes as the small spheres shrink to points. Below this it is rounding error.
_ROUNDING = 1e-13


def _free_volume(eta: Any) -> Any:
    """The excess free energy of points among spheres, which makes Z = 1/(1 - η)."""
    return -np.log1p(-eta)


def surplus(eta: Any, mix: Any, pure: Any) -> Any:
    """What exceeds the free-volume term is the pure fluid's at an effective η, rescaled.

    The effective e has e/(1 - e) = η/[λ (1 - η)]. The mixture's b_2 and b_3 fix λ and the scale.
    """
    if mix.d == 1:
        return pure.free_energy(eta)
    second = (mix.b2 - 1) / (pure.b2 - 1)
    third = np.maximum(mix.b3 - 2 * mix.b2 + 1, _ROUNDING) / (pure.b3 - 2 * pure.b2 + 1)
    dilution = second / third  # λ
    effective = eta / (eta + dilution * (1 - eta))
    pure_surplus = pure.free_energy(effective) - _free_volume(effective)
    return _free_volume(eta) + dilution * second * pure_surplus


def linear(eta: Any, mix: Any, pure: Any) -> Any:
    """The sum of the free-volume term and the pure fluid's that has the mixture's b_2 and b_3."""
    if mix.d == 1:
        return pure.free_energy(eta)
    weight = (mix.b3 - mix.b2) / (pure.b3 - pure.b2)
    return (mix.b2 - weight * pure.b2) * _free_volume(eta) + weight * pure.free_energy(eta)


def bmcsl(eta: Any, mix: Any, pure: Any) -> Any:
    """Carnahan-Starling for mixtures. It takes nothing from the pure fluid that it is given."""
    m1, m2, m3 = (mix.moment(k) for k in (1, 2, 3))
    second, third = m1 * m2 / m3, m2**3 / m3**2
    void = 1 - eta
    return (1 - third) * _free_volume(eta) + eta / void * (3 * second + third / void)


@hscore.hookimpl
def hscore_mixing_rules() -> Iterator[hscore.MixingRule]:
    yield hscore.MixingRule(
        "surplus",
        surplus,
        summary="the pure fluid at an effective packing fraction; exact b_2 and b_3",
        citation="A. Santos, Phys. Rev. E 86, 040102 (2012); second-hand, and extended to any d",
        default=True,
    )
    yield hscore.MixingRule(
        "linear",
        linear,
        summary="linear in the pure fluid's Z at the same packing fraction; exact b_2 and b_3",
        citation="A. Santos, M. López de Haro & S. B. Yuste, J. Chem. Phys. 122, 024514 (2005); "
        "second-hand",
    )
    yield hscore.MixingRule(
        "bmcsl",
        bmcsl,
        summary="Boublík-Mansoori-Carnahan-Starling-Leland; ignores the pure fluid's equation",
        citation="G. A. Mansoori et al., J. Chem. Phys. 54, 1523 (1971); second-hand",
        dimensions=[3],
    )
