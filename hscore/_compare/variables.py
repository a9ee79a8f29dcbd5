"""What the archive records of one dimension, and of one equation of state."""

from collections.abc import Sequence

import numpy as np

from hscore._compare.cells import Cell, entry
from hscore._compare.dimension_inputs import DimensionInputs, column
from hscore._eos.equation import EquationOfState
from hscore._eos.expansion import coefficients
from hscore._eos.thermodynamics import PROPERTIES
from hscore._errors import BuildError
from hscore._numerics.types import Array
from hscore._plugins.data import fluid_range, landmarks
from hscore._plugins.records import Simulation
from hscore._virial.conventions import convert, sphere_volume
from hscore._virial.series import VirialSeries


def _landmarks(series: VirialSeries) -> Cell:
    marks = landmarks(series)
    meanings = {
        "eta": "packing fraction of each landmark",
        "pressure": "measured pressure Pσ^d/kT at each landmark",
        "pressure_std": "standard error of that pressure",
        "citation": "source of each landmark",
    }
    return {
        f"landmark_{name}": entry(
            [getattr(mark, name) for mark in marks.values()], meaning, landmark=list(marks)
        )
        for name, meaning in meanings.items()
        if marks
    }


def _states(sets: Sequence[Simulation], stable: str) -> dict[str, tuple[Array, str]]:
    """What is recorded of the simulations of any phase, with its meaning."""
    return {
        "eta": (column(sets, "eta"), "packing fraction of each simulation"),
        "Z": (column(sets, "Z"), "simulated compressibility factor"),
        "Z_std": (column(sets, "Z_std"), "standard error of the simulated Z"),
        "stable": (column(sets, "stable"), f"1 on the {stable} branch, 0 on the metastable one"),
        "source": (column(sets, "name"), "source of each simulation"),
        "note": (column(sets, "note"), "what to know of each simulation"),
    }


def _simulations(used: Sequence[Simulation], given: Sequence[Simulation]) -> Cell:
    if not used:
        return {}
    columns = _states(used, "stable fluid") | {
        "particles": (column(given, "particles"), "number of particles of Z as it was given"),
        "shift": (column(used, "Z") - column(given, "Z"), "added to Z for an infinite system"),
    }
    return {f"sim_{name}": entry(*both, "sim_point") for name, both in columns.items()}


def _crystal_simulations(sets: Sequence[Simulation]) -> Cell:
    if not sets:
        return {}
    meaning = "simulated excess free energy per particle, in kT"
    columns = _states(sets, "stable crystal") | {
        "particles": (column(sets, "particles"), "number of particles of each simulation"),
        "free_energy": (column(sets, "excess_free_energy"), meaning),
        "free_energy_std": (column(sets, "excess_free_energy_std"), f"error of the {meaning}"),
    }
    return {f"crystal_sim_{name}": entry(*both, "crystal_point") for name, both in columns.items()}


def of_inputs(inputs: DimensionInputs, given: Sequence[Simulation], orders: int) -> Cell:
    """Everything that went in. `given` are the simulations before their shift for N."""
    known = inputs.series
    n = range(1, min(len(known), orders) + 1)
    return {
        "eta": entry(inputs.eta, "packing fraction", "point"),
        "wide_eta": entry(inputs.wide_grid, "packing fraction, on past the fluid", "wide_point"),
        "fluid_end": entry(fluid_range(known), "packing fraction at the top of the fluid"),
        "other_model": entry(bool(known.eta_max), "1 if the series is not that of hard spheres"),
        "b_known": entry(known.b[:orders], "known virial coefficient b_n", n=n),
        "b_known_std": entry(known.std[:orders], "standard error of the known b_n", n=n),
        "b_known_source": entry(known.origins[:orders], "source of the known b_n", n=n),
        **_landmarks(known),
        **_simulations(inputs.simulations, given),
        **_crystal_simulations(inputs.crystals),
    }


def facts(eos: EquationOfState) -> Cell:
    """What the equation says of itself, which is all that a ranking needs of it."""
    return {
        "uses": entry(eos.uses, "highest order of coefficient that the method has seen"),
        "matches": entry(eos.matches, "highest order up to which it gives them back exactly"),
        "fitted": entry(eos.fitted, "1 if tuned on simulation data"),
        "own_error": entry(eos.own_error, "1 if the error bars include the method's own error"),
        "domain_start": entry(eos.domain_start, "packing fraction at which the domain starts"),
        "domain_end": entry(eos.domain_end, "packing fraction at which the domain ends"),
        "valid_min": entry(eos.valid[0], "lowest packing fraction that its authors vouch for"),
        "valid_max": entry(eos.valid[1], "highest packing fraction that its authors vouch for"),
        "notes": entry("; ".join(eos.notes), "what to know before quoting a number"),
    }


def _spread(eos: EquationOfState, name: str, eta: Array, inputs: DimensionInputs) -> Array:
    if not (inputs.samples and eta.size):
        return np.nan * eta
    return np.asarray(eos.uncertainty(name, eta, samples=inputs.samples, seed=inputs.seed))


def _properties(eos: EquationOfState, inputs: DimensionInputs) -> Cell:
    eta, cell = inputs.eta, {}
    # The free energy comes first. Its table needs Z at other points, and would otherwise displace
    # the samples' Z on this grid, which all the properties share.
    order = sorted(PROPERTIES, key=lambda method: method != "excess_free_energy")
    errors = {method: _spread(eos, method, eta, inputs) for method in order}
    for method, (name, meaning) in PROPERTIES.items():
        cell[name] = entry(getattr(eos, method)(eta), meaning, "point")
        cell[f"{name}_std"] = entry(errors[method], f"standard error of the {meaning}", "point")
    started = eta > eos.domain_start if eos.form.anchor else eta >= 0
    if (broken := eta[~np.isfinite(cell["Z"].data) & started & (eta < eos.domain_end)]).size:
        raise BuildError(f"Z is NaN or infinite at η = {broken[0]:.4g}, inside its domain")
    failed = np.nan * eta
    if inputs.samples:
        failed = eos.failed_share(eta, samples=inputs.samples, seed=inputs.seed)
    cell["failed_share"] = entry(failed, "share of samples that failed or end before η", "point")
    return cell


def _curves(eos: EquationOfState, inputs: DimensionInputs, z_std: Array) -> Cell:
    """Z on the wide grid. Error bars are dear: `z_std`, those on the main grid, are used again."""
    eta = inputs.wide_grid
    errors = np.nan * eta
    _, here, there = np.intersect1d(eta, inputs.eta, return_indices=True)
    errors[here] = z_std[there]
    # Nobody trusts a fluid's equation among the solids.
    end = inputs.metastable_grid[-1] if eos.phase == "fluid" else np.inf
    missing = ~np.isin(eta, inputs.eta) & (eta <= end)
    errors[missing] = _spread(eos, "compressibility_factor", eta[missing], inputs)
    z = eos.compressibility_factor(eta)
    columns = {
        "Z": (z, "compressibility factor along wide_eta"),
        "Z_std": (errors, "standard error of the compressibility factor along wide_eta"),
        "pressure": (eta * z / sphere_volume(eos.d), "pressure Pσ^d/kT along wide_eta"),
    }
    return {f"wide_{name}": entry(*both, "wide_point") for name, both in columns.items()}


def _coefficients(eos: EquationOfState, inputs: DimensionInputs, orders: int) -> Cell:
    reduced, reduced_std = np.full((2, orders), np.nan)
    if not eos.form.anchor:
        reduced = coefficients(eos.form, eos.d, orders, "reduced")
    finite = int(np.cumprod(np.isfinite(reduced)).sum())
    if inputs.samples and finite:
        reduced_std[:finite] = eos.uncertainty(
            "virial_coefficients",
            finite,
            samples=inputs.samples,
            seed=inputs.seed,
            convention="reduced",
        )
    b, b_std = convert([reduced, reduced_std], eos.d, "reduced", "b")
    return {
        "b": entry(b, "virial coefficient b_n that the method implies", "n"),
        "b_std": entry(b_std, "standard error of b_n", "n"),
        "b_reduced": entry(reduced, "B_n/B_2^(n-1) that the method implies", "n"),
    }


def _parameters(eos: EquationOfState, inputs: DimensionInputs) -> Cell:
    names, errors = list(eos.parameters), {}
    if inputs.samples:
        errors = eos.uncertainty("parameters", samples=inputs.samples, seed=inputs.seed)
    return {
        "parameters": entry([*eos.parameters.values()], "value of each parameter", parameter=names),
        "parameters_std": entry(
            [errors.get(name, np.nan) for name in names],
            "standard error of each parameter",
            parameter=names,
        ),
    }


def _crystal_deviations(eos: EquationOfState, sets: Sequence[Simulation]) -> Cell:
    if eos.phase != "crystal" or not sets:
        return {}
    eta, z, free_energy = (column(sets, name) for name in ("eta", "Z", "excess_free_energy"))
    return {
        "crystal_deviation": entry(
            eos.compressibility_factor(eta) / z - 1, "Z/Z_simulated - 1", "crystal_point"
        ),
        "crystal_free_energy_deviation": entry(
            eos.excess_free_energy(eta) - free_energy,
            "excess free energy less the simulated one, in kT",
            "crystal_point",
        ),
    }


def _equation(eos: EquationOfState) -> Cell:
    from hscore._export.paper import latex_lines  # SymPy, which `check` does without

    try:
        lines = latex_lines(eos)
    except Exception:  # a method's numbers stand whether or not it can be typeset
        lines = []
    return {"equation": entry("\n".join(lines), "the closed form in LaTeX, one equation a line")}


def outputs(eos: EquationOfState, inputs: DimensionInputs, orders: int) -> Cell:
    """Properties, coefficients and parameters, with their error bars, and the formula."""
    properties = _properties(eos, inputs)
    return (
        properties
        | _curves(eos, inputs, properties["Z_std"].data)
        | _coefficients(eos, inputs, orders)
        | _parameters(eos, inputs)
        | _crystal_deviations(eos, inputs.crystals)
        | _equation(eos)
    )
