"""The table of `hscore eval`: every property at some states, with errors and remarks."""

import itertools
import math
import warnings
from collections.abc import Mapping

import numpy as np

from hscore._cli.output import Row
from hscore._eos.equation import EquationOfState
from hscore._eos.sampling import check_work
from hscore._eos.thermodynamics import PROPERTIES
from hscore._errors import HscoreWarning
from hscore._mixtures import mixture
from hscore._mixtures.mixture import Mixture
from hscore._numerics.types import Array
from hscore._plugins.data import fluid_range, landmark
from hscore._virial.conventions import sphere_volume

# More species than this get no columns for their pairs.
MOST_PAIRED = 20


def _raised(flags: Mapping[str, bool]) -> list[str]:
    return [text for text, is_raised in flags.items() if is_raised]


def _past_the_fluid(d: int) -> str:
    return "past freezing" if landmark(d, "freezing") else "past the usual range"


def _remarks(eos: EquationOfState, eta: Array, failed: Array) -> list[str]:
    past = _past_the_fluid(eos.d)
    end = math.inf if eos.d == 1 or eos.phase != "fluid" else fluid_range(eos.d)
    if eos.series.eta_max:
        past, end = "past the series' range", eos.series.eta_max
    melting = landmark(eos.series, "melting") if eos.phase == "crystal" else None

    def remark(at: float, share: float) -> str:
        flags = {
            past: at > end,
            "outside the method's range": at < eos.valid[0] or at > eos.valid[1],
            "past the pressure's maximum": at > eos.stable_end,
            "below the pressure's minimum": at < eos.stable_start,
            "below melting": at < (melting or 0),
            f"{share:.1%} of samples fail": share > 0,
        }
        return "; ".join(_raised(flags))

    states = zip(eta, failed, eos._thermodynamics.contains(eta), strict=True)
    return [remark(at, share) if inside else "outside the domain" for at, share, inside in states]


def _mixture_remarks(mix: Mixture, eta: Array, samples: int, seed: int) -> list[str]:
    """Where a mixture freezes is not known, but how far its pure fluid is stretched is."""
    fluid, effective = mix.fluid, mix.effective_packing_fraction(eta)
    past, end = _past_the_fluid(mix.d), math.inf if mix.d == 1 else fluid_range(mix.d)
    failed = np.zeros_like(eta)
    if samples and mix.uses_fluid:
        failed = fluid.failed_share(effective, samples=samples, seed=seed)

    def remark(at: float, share: float) -> str:
        flags = {
            past: at > end,
            "outside its range": at < fluid.valid[0] or at > fluid.valid[1],
            "past its pressure's maximum": at > fluid.stable_end,
            f"{share:.1%} of its samples fail": share > 0,
        }
        raised = " and ".join(_raised(flags))
        return f"pure fluid at eta = {at:.3g}: {raised}" if raised else ""

    states = zip(effective, failed, (eta >= 0) & (eta < mix.domain_end), strict=True)
    return [remark(at, share) if inside else "outside the domain" for at, share, inside in states]


def species_column(name: str, *species: int) -> str:
    """The column of one species' share of a property, or one pair's. They count from 1."""
    return "_".join([name, *map(str, species)])


def evaluate(
    system: EquationOfState | Mixture, variable: str, values: Array, samples: int, seed: int
) -> list[Row]:
    """A row for each of `values`, which are of "eta", "density" or "pressure"."""
    check_work(values.size, samples)
    if isinstance(system, Mixture):
        volume, names = system.mean_volume, dict(mixture.PROPERTIES)
        if len(system.diameters) > MOST_PAIRED:
            del names[mixture.PER_PAIR]
    else:
        volume = sphere_volume(system.d)
        names = {method: name for method, (name, _) in PROPERTIES.items()}
    at_pressure = variable == "pressure"
    if at_pressure:
        eta = system.packing_fraction(values)
    else:
        eta = values * volume if variable == "density" else values
        system.compressibility_factor(eta)  # warns once of points outside the domain

    def error(method: str, value: Array) -> Array:
        if not samples or method == variable:
            return value * (0 if samples else math.nan)
        at = values if at_pressure else eta
        return np.asarray(
            system.uncertainty(method, at, samples=samples, seed=seed, at_pressure=at_pressure)
        )

    columns = {"eta": eta, "density": values if variable == "density" else eta / volume}
    with warnings.catch_warnings(action="ignore", category=HscoreWarning):
        if at_pressure:
            columns["eta_std"] = error("packing_fraction", eta)
            columns["density_std"] = columns["eta_std"] / volume
        for method, name in names.items():
            value = getattr(system, method)(eta)
            std = error(method, value)
            species = range(value.shape[-1])
            for index in itertools.combinations_with_replacement(species, value.ndim - 1):
                column = species_column(name, *(i + 1 for i in index))
                columns |= {column: value[:, *index], f"{column}_std": std[:, *index]}
        if isinstance(system, Mixture):
            remarks = _mixture_remarks(system, eta, samples, seed)
        else:
            columns["failed_share"] = (
                system.failed_share(eta, samples=samples, seed=seed) if samples else math.nan * eta
            )
            remarks = _remarks(system, eta, columns["failed_share"])
    table = np.column_stack([*columns.values()]).tolist()
    return [
        dict(zip(columns, row, strict=True)) | {"note": note}
        for row, note in zip(table, remarks, strict=True)
    ]
