"""What each method is: its equation, parameters and source."""

import re

import attrs
import xarray as xr
from markupsafe import Markup

from hscore._notation import bracketed
from hscore._report.optional import texts
from hscore._report.typeset import mathml


@attrs.frozen
class Description:
    """One method in one dimension. It has no `equations` if the archive holds none."""

    summary: str
    citation: str
    equations: list[Markup]
    parameters: list[str]


def _in_order(name: str) -> list[str | int]:
    """So that a2 comes before a10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", name))]


def _parameters(one: xr.Dataset) -> list[str]:
    values, errors = one["parameters"].to_series().dropna(), one["parameters_std"].to_series()
    names = sorted(values.index, key=_in_order)
    return [f"{name} = {bracketed(values[name], errors[name])}" for name in names]


def descriptions(results: xr.Dataset, d: int) -> dict[str, Description]:
    """Of every method that could be built in dimension `d`."""
    here = results.sel(d=d)
    summaries, citations, equations = (texts(here, n) for n in ("summary", "citation", "equation"))
    fitted_values = here[[name for name in ("parameters", "parameters_std") if name in here]]
    return {
        method: Description(
            summary=summaries.get(method, ""),
            citation=citations.get(method, ""),
            equations=[mathml(line) for line in equations.get(method, "").splitlines()],
            parameters=_parameters(fitted_values.sel({"method": method})) if fitted_values else [],
        )
        for method, status in texts(here, "status").items()
        if status == "ok"
    }
