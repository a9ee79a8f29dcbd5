"""What each method is: its equation, parameters and source."""

import collections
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


def _parameters(here: xr.Dataset) -> dict[str, list[str]]:
    """Of each method, with their errors."""
    if "parameters" not in here:
        return {}
    values, errors = (here[name].to_series() for name in ("parameters", "parameters_std"))
    found = collections.defaultdict(list)
    for method, name in sorted(values.dropna().index, key=lambda key: _in_order(key[1])):
        found[method].append(f"{name} = {bracketed(values[method, name], errors[method, name])}")
    return found


def descriptions(results: xr.Dataset, d: int) -> dict[str, Description]:
    """Of every method that could be built in dimension `d`."""
    here = results.sel(d=d)
    summaries, citations, equations = (texts(here, n) for n in ("summary", "citation", "equation"))
    parameters = _parameters(here.transpose("method", ...))
    return {
        method: Description(
            summary=summaries.get(method, ""),
            citation=citations.get(method, ""),
            equations=[mathml(line) for line in equations.get(method, "").splitlines()],
            parameters=parameters.get(method, []),
        )
        for method, status in texts(here, "status").items()
        if status == "ok"
    }
