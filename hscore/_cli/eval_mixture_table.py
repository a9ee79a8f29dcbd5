"""The table of `hscore eval` for a mixture."""

import math
import warnings
from typing import Any

import numpy as np

from hscore._errors import HscoreWarning
from hscore._mixtures.mixture import PER_SPECIES, PROPERTIES, Mixture
from hscore._numerics.types import Array
from hscore._plugins.data import fluid_range, landmark


def _remark(mix: Mixture, eta: float, effective: float, failed: float) -> str:
    """Where a mixture freezes is not known, but how far its pure fluid is stretched is."""
    if not 0 <= eta < mix.domain_end:
        return "outside the domain"
    fluid = mix.fluid
    limit = "freezing" if landmark(mix.d, "freezing") else "the usual range"
    flags = {
        f"past {limit}": mix.d > 1 and effective > fluid_range(mix.d),
        "outside its range": effective < fluid.valid[0] or effective > fluid.valid[1],
        "past its pressure's maximum": effective > fluid.stable_end,
        f"{failed:.1%} of its samples fail": failed > 0,
    }
    raised = " and ".join(text for text, flagged in flags.items() if flagged)
    return raised and f"pure fluid at eta = {effective:.3g}: {raised}"


def potential_column(species: int) -> str:
    """The column of one species' excess chemical potential. They count from 1."""
    return f"{PROPERTIES[PER_SPECIES]}_{species}"


def evaluate_mixture(
    mix: Mixture, variable: str, values: Array, samples: int, seed: int
) -> list[dict[str, Any]]:
    """A row for each of `values`, which are of "eta", "density" or "pressure"."""
    at_pressure = variable == "pressure"
    eta = values * mix.mean_volume if variable == "density" else values
    if at_pressure:
        eta = mix.packing_fraction(values)
    else:
        mix.compressibility_factor(eta)  # warns once of points outside the domain

    def error(name: str, value: Array) -> Any:
        if not samples or name == variable:
            return value * (0 if samples else math.nan)
        at = values if at_pressure else eta
        return mix.uncertainty(name, at, samples=samples, seed=seed, at_pressure=at_pressure)

    columns = {"eta": eta, "density": values if variable == "density" else eta / mix.mean_volume}
    with warnings.catch_warnings(action="ignore", category=HscoreWarning):
        if at_pressure:
            columns["eta_std"] = error("packing_fraction", eta)
            columns["density_std"] = columns["eta_std"] / mix.mean_volume
        for method, name in PROPERTIES.items():
            value = getattr(mix, method)(eta)
            std = error(method, value)
            if method != PER_SPECIES:
                columns |= {name: value, f"{name}_std": std}
                continue
            for i in range(len(mix.diameters)):
                column = potential_column(i + 1)
                columns |= {column: value[:, i], f"{column}_std": std[:, i]}
        effective = mix.effective_packing_fraction(eta)
        failed = np.zeros_like(eta)
        if samples and mix.uses_fluid:
            failed = mix.fluid.failed_share(effective, samples=samples, seed=seed)
    table = np.column_stack([*columns.values()]).tolist()
    return [
        dict(zip(columns, row, strict=True))
        | {"note": _remark(mix, eta[i], effective[i], failed[i])}
        for i, row in enumerate(table)
    ]
