"""The table of `hscore eval`: every property at some states, with errors and remarks."""

import math
import warnings
from typing import Any

import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._eos.sampling import check_work
from hscore._eos.thermodynamics import PROPERTIES
from hscore._errors import HscoreWarning
from hscore._numerics.types import Array
from hscore._plugins.data import fluid_range, landmark
from hscore._virial.conventions import sphere_volume


def _remarks(eos: EquationOfState, eta: Array, failed: Array) -> list[str]:
    freezing = landmark(eos.d, "freezing")
    end = math.inf if eos.d == 1 or eos.phase != "fluid" else fluid_range(eos.d)
    flags = {
        "past freezing" if freezing else "past the usual range": eta > end,
        "outside the method's range": (eta < eos.valid[0]) | (eta > eos.valid[1]),
        "past the pressure's maximum": eta > eos.stable_end,
        "below the pressure's minimum": eta < eos.stable_start,
    }
    if eos.phase == "crystal":
        flags["below melting"] = eta < (landmark(eos.d, "melting") or 0)
    inside = eos._thermodynamics.contains(eta)
    return [
        "; ".join(
            [text for text, flagged in flags.items() if flagged[i]]
            + [f"{failed[i]:.1%} of samples fail"] * bool(failed[i] > 0)
        )
        if inside[i]
        else "outside the domain"
        for i in range(len(eta))
    ]


def evaluate(
    eos: EquationOfState, variable: str, values: Array, samples: int, seed: int
) -> list[dict[str, Any]]:
    """A row for each of `values`, which are of "eta", "density" or "pressure"."""
    check_work(values.size, samples)
    volume = sphere_volume(eos.d)

    def spread(name: str) -> Any:
        fixed = variable == "pressure"
        if not samples or (fixed and name == "pressure"):
            return eta * (0 if samples else math.nan)
        at = values if fixed else eta
        return eos.uncertainty(name, at, samples=samples, seed=seed, at_pressure=fixed)

    eta = values * volume if variable == "density" else values
    if variable == "pressure":
        eta = eos.packing_fraction(values)
    columns = {"eta": eta, "density": values if variable == "density" else eta / volume}
    if variable != "pressure":
        eos.compressibility_factor(eta)  # warns once of points outside the domain
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HscoreWarning)
        if variable == "pressure":
            columns["eta_std"] = spread("packing_fraction")
            columns["density_std"] = columns["eta_std"] / volume
        for method, (name, _) in PROPERTIES.items():
            columns[name], columns[f"{name}_std"] = getattr(eos, method)(eta), spread(method)
        failed = eos.failed_share(eta, samples=samples, seed=seed) if samples else math.nan * eta
    table = np.column_stack([*columns.values(), failed]).tolist()
    names = [*columns, "failed_share", "note"]
    remarks = _remarks(eos, eta, failed)
    return [
        dict(zip(names, [*row, note], strict=True))
        for row, note in zip(table, remarks, strict=True)
    ]
