"""What the archive records of one dimension, and of one equation of state."""

import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._eos.expansion import coefficients
from hscore._eos.thermodynamics import PROPERTIES
from hscore._errors import BuildError
from hscore._numerics.conventions import convert
from hscore._numerics.series import VirialSeries
from hscore._numerics.types import Array
from hscore._plugins.data import landmarks
from hscore._plugins.records import Simulation
from hscore._study.cells import Cell, entry


def inputs(known: VirialSeries, simulations: list[Simulation], eta: Array, orders: int) -> Cell:
    """Everything that went in."""
    n = range(1, min(len(known), orders) + 1)
    marks = landmarks(known.d)
    cell = {
        "eta": entry(eta, "packing fraction", "point"),
        "b_known": entry(known.b[:orders], "known virial coefficient b_n", n=n),
        "b_known_std": entry(known.std[:orders], "standard error of the known b_n", n=n),
        "b_known_source": entry(known.origins[:orders], "source of the known b_n", n=n),
    }
    if marks:
        etas, citations = zip(*((mark.eta, mark.citation) for mark in marks.values()), strict=True)
        cell["landmark_eta"] = entry(etas, "packing fraction of each landmark", landmark=[*marks])
        cell["landmark_citation"] = entry(citations, "source of each landmark", landmark=[*marks])
    if simulations:
        for name, meaning in (
            ("eta", "packing fraction of each simulation"),
            ("Z", "simulated compressibility factor"),
            ("Z_std", "standard error of the simulated Z"),
            ("stable", "1 on the stable fluid branch, 0 on the metastable one"),
        ):
            column = np.concatenate([getattr(one, name) for one in simulations])
            cell[f"sim_{name}"] = entry(column, meaning, "sim_point")
        names = [one.name for one in simulations for _ in one.eta]
        cell["sim_source"] = entry(names, "source of each simulation", "sim_point")
    return cell


def outputs(eos: EquationOfState, eta: Array, orders: int, samples: int, seed: int) -> Cell:
    """Properties, coefficients and parameters, with their error bars."""

    def spread(name: str, at: Array | int, convention: str = "b") -> Array:
        if not samples:
            return np.full(at if isinstance(at, int) else len(at), np.nan)
        bars = eos.uncertainty(name, at, samples=samples, seed=seed, convention=convention)
        return np.asarray(bars)

    cell = {}
    for method, (name, meaning) in PROPERTIES.items():
        cell[name] = entry(getattr(eos, method)(eta), meaning, "point")
        cell[f"{name}_std"] = entry(
            spread(method, eta), f"standard error of the {meaning}", "point"
        )
    if (broken := eta[~np.isfinite(cell["Z"].data) & (eta < eos.domain_end)]).size:
        raise BuildError(f"Z is NaN or infinite at η = {broken[0]:.4g}, inside its domain")
    reduced = coefficients(eos.form, eos.d, orders, "reduced")
    finite = int(np.cumprod(np.isfinite(reduced)).sum())
    reduced_std = np.append(
        spread("virial_coefficients", finite, "reduced"), reduced[finite:] * np.nan
    )
    b, b_std = convert([reduced, reduced_std], eos.d, "reduced", "b")
    names = list(eos.parameters)
    errors = eos.uncertainty("parameters", samples=samples, seed=seed) if samples else {}
    failed = eos.failed_share(eta, samples=samples, seed=seed) if samples else np.nan * eta
    return cell | {
        "failed_share": entry(failed, "share of samples that failed or end before η", "point"),
        "b": entry(b, "virial coefficient b_n that the method implies", "n"),
        "b_std": entry(b_std, "standard error of b_n", "n"),
        "b_reduced": entry(reduced, "B_n/B_2^(n-1) that the method implies", "n"),
        "parameters": entry([*eos.parameters.values()], "value of each parameter", parameter=names),
        "parameters_std": entry(
            [errors.get(name, np.nan) for name in names],
            "standard error of each parameter",
            parameter=names,
        ),
        "uses": entry(eos.uses, "highest order of coefficient that the method has seen"),
        "matches": entry(eos.matches, "highest order up to which it gives them back exactly"),
        "fitted": entry(eos.fitted, "1 if tuned on simulation data"),
        "own_error": entry(eos.own_error, "1 if the error bars include the method's own error"),
        "domain_end": entry(eos.domain_end, "packing fraction at which the domain ends"),
        "valid_min": entry(eos.valid[0], "lowest packing fraction that its authors vouch for"),
        "valid_max": entry(eos.valid[1], "highest packing fraction that its authors vouch for"),
        "notes": entry("; ".join(eos.notes), "what to know before quoting a number"),
    }
