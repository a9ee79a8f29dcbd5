"""Is my simulation code right?"""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from hscore._check.causes import about_size
from hscore._check.doubt import best_reading
from hscore._check.points import References, deviations_of, judged_of, transition, valid_range
from hscore._eos.equation import EquationOfState
from hscore._errors import DomainWarning, InputError
from hscore._notation import counted, percent
from hscore._plugins import data
from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.records import MixtureSimulation, Simulation
from hscore._readers.reading import Run


def _verdict(references: References, points: xr.Dataset) -> tuple[str, list[str]]:
    """The verdict, and the sentences that explain it."""
    judged = judged_of(points)
    if not judged.sizes["point"]:
        reasons = ", ".join(dict.fromkeys(n.partition(":")[0] for n in points["note"].values))
        sentence = f"no point can be judged ({reasons})"
        if (lacking := points["note"].str.startswith("no error")).any():
            largest = percent(float(abs(points["relative_deviation"][lacking]).max()))
            sentence += f"; the largest deviation is {largest}"
        return "undecided", [f"{sentence}."]
    deviations = deviations_of(judged)
    fails = not deviations.are_chance
    is_fluid = (judged["system"] == "fluid").all()
    relative = deviations.errors / judged["reference"].values
    span = " to ".join(dict.fromkeys(percent(float(x)) for x in (relative.min(), relative.max())))
    sentences = [
        f"χ² = {deviations.chi_squared:.3g} for {len(relative)} judged; the worst is "
        f"{deviations.worst:.3g} standard errors off, and the largest deviation is "
        f"{percent(float(abs(judged['relative_deviation']).max()))}.",
        f"One standard error, with the reference's own, is {span} of Z.",
        *about_size(references.fluid if is_fluid else None, judged, deviations, fails),
    ]
    if left_out := points.sizes["point"] - len(relative):
        sentences.append(f"Of {points.sizes['point']} points, {left_out} could not be judged.")
    return ("inconsistent" if fails else "consistent"), sentences


def _equations(references: References, points: xr.Dataset) -> list[EquationOfState]:
    """Those that the points are set against. Mixtures use the fluid."""
    solid = points["system"].isin(["crystal", "glass"])
    used = [None if solid.all() else references.fluid, references.solid if solid.any() else None]
    return [eos for eos in used if eos]


def _about_references(references: References, runs: Sequence[Run], points: xr.Dataset) -> list[str]:
    sentences, systems = [], points["system"].values
    for eos in _equations(references, points):
        is_tested = eos.phase != "glass" and data.simulations(eos.d, eos.phase)
        if not (eos.own_error or eos.d == 1 or is_tested):
            sentences.append(f"The error of {eos.spec} is unknown beyond that of its coefficients.")
    if any(isinstance(run, MixtureSimulation) for run in runs):
        source = f"; its own error comes from {references.rule_error}" if references.d > 1 else ""
        sentences.append(f"Mixtures follow the rule {references.rule.name}{source}.")
    stated = sum(len(r.eta) for r in runs if isinstance(r, Simulation) and r.phase == "crystal")
    if not references.named and (inferred := np.sum(systems == "crystal") - stated):
        sentences.append(
            f"Past melting, {counted(inferred, 'point')} near the crystal's pressure counted as "
            "the crystal; --phase states it."
        )
    is_dense = (systems == "fluid") & (points["eta"].values > transition(references.d)[1])
    if left_out := int(np.sum(is_dense & (points["note"].values != ""))):
        sentences.append(
            f"Past melting, {counted(left_out, 'point')} counted as a fluid and went unjudged; "
            "--phase crystal judges a crystal."
        )
    return sentences


def _checked_runs(given: object) -> Sequence[Run]:
    runs: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    if not runs or not all(isinstance(run, Simulation | MixtureSimulation) for run in runs):
        raise InputError(
            "check takes an hscore.Simulation, a MixtureSimulation or a list of them, such as "
            f"read_simulation and read_runs return, not {given!r:.60}"
        )
    if len(dimensions := sorted({run.d for run in runs})) > 1:
        raise InputError(f"check takes runs of one dimension, and these have d = {dimensions}")
    return runs


def check(
    simulation: Run | Sequence[Run],
    reference: str | EquationOfState | None = None,
    *,
    rule: str | MixingRule | None = None,
) -> xr.Dataset:
    """Simulation results against a reference: by default the best-ranked method installed.

    It takes a fluid, a crystal, a mixture, or a list of them. `rule` is the mixing rule.
    `attrs["verdict"]` is "consistent", "inconsistent" or "undecided". If results from a file fail,
    and would pass were the file read otherwise, that reading is taken or an error names it.
    """
    runs = _checked_runs(simulation)
    references = References(runs[0].d, reference, rule)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", DomainWarning)
        points = references.points(runs)
        if (better := best_reading(runs, points, references)) is not runs:
            runs, points = better, references.points(better)
        verdict, sentences = _verdict(references, points)
        sentences += _about_references(references, runs, points)
    equations = _equations(references, points)
    ranges = ["{} (η from {:.4g} to {:.4g})".format(x.spec, *valid_range(x)) for x in equations]
    against = f"Against {' and '.join(ranges) or 'nothing'}:"
    explanation = " ".join(
        [against, *sentences, *dict.fromkeys(run.note for run in runs if run.note)]
    )
    if (points["system"] == "fluid").all():
        points = points.drop_vars("system")
    specs = " and ".join(eos.spec for eos in equations)
    return points.assign_attrs(reference=specs, verdict=verdict, explanation=explanation)
