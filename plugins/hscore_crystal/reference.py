"""The crystal fitted to the simulations, in each dimension that has some."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

import hscore
from hscore.numerics import Array
from hscore_crystal.fit import Basis, Fit, Points, fit

_FEWEST_DENSITIES = 5
# χ² is refused this many of its standard deviations above its mean.
_MISFIT_SIGMAS = 6
# Below the data the polynomial runs away. It is trusted until its error bar is this share of Z.
_WIDEST_BAR = 0.01


@attrs.frozen(slots=False, eq=False, repr=False)
class Fitted(hscore.FreeEnergy):
    """A free energy whose error bars are those of its fit."""

    found: Fit = attrs.field(kw_only=True)

    def domain_start(self, limit: float) -> Array:
        lowest = self.found.basis.lowest
        eta = np.linspace(lowest / 2, lowest, 500)
        z, z_std = self.found.z(eta)
        return np.asarray(eta[z_std > _WIDEST_BAR * z].max(initial=max(limit, eta[0])))

    @property
    def own_error(self) -> bool:
        return True

    def replicas(self, count: int, rng: np.random.Generator) -> hscore.Form:
        normals = rng.standard_normal((count, self.found.root.shape[1]))
        return _equation(self.found, self.found.mean + normals @ self.found.root.T)


def _equation(found: Fit, values: Array) -> Fitted:
    basis = found.basis
    free_energy = functools.partial(basis.free_energy, values)
    middle = (basis.lowest + basis.close_packing) / 2
    coefficients = {f"a{power}": value for power, value in enumerate(values.T)}
    return Fitted(
        free_energy,
        found=found,
        anchor=(middle, free_energy(middle), 0.0),  # its error is in the replicas
        singularities=[hscore.Singularity(basis.close_packing, residue=basis.d, exponent=-1)],
        parameters={"widest_gap": basis.widest_gap, **coefficients},
        fitted=True,
        valid=(basis.lowest, basis.close_packing),
    )


def _points(sets: Sequence[hscore.Simulation], quantity: str) -> Points:
    """Every one that has an error and is for an infinite system."""
    rows = [
        (eta, value, std)
        for one in sets
        for eta, value, std, particles in zip(
            one.eta,
            getattr(one, quantity),
            getattr(one, f"{quantity}_std"),
            one.particles,
            strict=True,
        )
        if std > 0 and math.isfinite(value) and particles == math.inf
    ]
    return Points(*np.reshape(rows, (-1, 3)).T)


def reference_crystal(
    series: hscore.VirialSeries, simulations: Sequence[hscore.Simulation]
) -> hscore.Form:
    z, energy = _points(simulations, "Z"), _points(simulations, "excess_free_energy")
    close_packing = hscore.landmark(series.d, "close_packing")
    if not close_packing or len(set(z.eta)) < _FEWEST_DENSITIES or not len(energy.eta):
        raise hscore.UnsupportedError(
            f"the fit needs close packing, the crystal's Z at {_FEWEST_DENSITIES} densities, and "
            "its free energy at one, each with an error and for an infinite system"
        )
    found = fit(Basis(series.d, close_packing, float(z.eta.min())), z, energy)
    freedom = found.degrees_of_freedom
    if found.chi_squared > freedom + _MISFIT_SIGMAS * math.sqrt(2 * freedom):
        raise hscore.BuildError(
            "the simulations of the crystal contradict each other: "
            f"χ² = {found.chi_squared:.3g} for {freedom} degrees of freedom"
        )
    return _equation(found, found.mean)
