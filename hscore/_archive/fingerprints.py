"""Which data each method was judged on, so that no join can rank different data together.

A join may keep the data of only its first part. So each cell carries a digest of its own.
"""

import hashlib
import itertools

import numpy as np
import xarray as xr

from hscore._errors import InputError

NAME = "judged_on"
# Every release stores these variables.
_DATA = {
    "virial coefficients": ("b_known", "b_known_std"),
    "simulations": ("sim_eta", "sim_Z", "sim_Z_std", "sim_stable"),
    "eta": ("eta",),
}
# A cell of an earlier release has no digest of these, and nor has one that met no such data.
_LATER_DATA = {
    "simulated crystals": (
        *("crystal_sim_eta", "crystal_sim_Z", "crystal_sim_Z_std", "crystal_sim_stable"),
        "crystal_sim_free_energy",
    ),
    "simulated mixtures": ("mixture_eta", "mixture_Z", "mixture_diameters", "mixture_fractions"),
    "simulated g(r)": ("pair_eta", "pair_g", "pair_diameters", "pair_fractions"),
}
_ALL_DATA = _DATA | _LATER_DATA
_ABSENT = "-"


def _digest(data: xr.Dataset, names: tuple[str, ...]) -> str:
    """Blind to padding, and to the last bits, which differ between machines."""
    columns = (data[name].values.ravel() for name in names if name in data.variables)
    text = " ".join(f"{x:.10g}" for column in columns for x in column[~np.isnan(column)])
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _fingerprint(data: xr.Dataset) -> str:
    nothing = _digest(data, ())
    later = (_digest(data, names).replace(nothing, _ABSENT) for names in _LATER_DATA.values())
    return " ".join([*(_digest(data, names) for names in _DATA.values()), *later])


def _fingerprints(results: xr.Dataset) -> xr.DataArray:
    """From the data that the Dataset holds, which in a join may differ from method to method."""
    data = results[[name for name in itertools.chain(*_ALL_DATA.values()) if name in results]]
    dims = [dim for dim in ("method", "d") if dim in data.dims]
    found = np.empty([data.sizes[dim] for dim in dims], dtype=object)
    for index in np.ndindex(found.shape):
        here = data.isel(dict(zip(dims, index, strict=True)))
        found[index] = _fingerprint(here)
    return xr.DataArray(found, dims=dims)


def _unmarked(results: xr.Dataset) -> xr.DataArray:
    """The cells that were run, but have no fingerprint."""
    was_run = results["status"] != ""
    return was_run & (results[NAME] == "") if NAME in results else was_run


def with_fingerprints(results: xr.Dataset) -> xr.Dataset:
    """With one for each cell that lacks it."""
    if "status" not in results or not (unmarked := _unmarked(results)).any():
        return results
    marks = _fingerprints(results).broadcast_like(unmarked).where(unmarked, results.get(NAME, ""))
    meaning = "digests of the coefficients, simulations and grid that the method was judged on"
    return results.assign({NAME: (marks.dims, marks.values.astype(object), {"long_name": meaning})})


def _sources(here: xr.Dataset, methods: list[int]) -> str:
    """Where the coefficients of two methods came from, if the join has kept that."""
    origins = here.get("b_known_source")
    if origins is None or "method" not in origins.dims:
        return ""
    first, second = ({*origins.isel(method=i).values.tolist()} - {""} for i in methods)
    only = [", ".join(sorted(a - b)) or "no other" for a, b in ((first, second), (second, first))]
    return f" (from {only[0]}, against {only[1]})" if first != second else ""


def require_same_data(results: xr.Dataset) -> None:
    """Refuse a join whose methods were judged on different data in any one dimension."""
    has_own_data = "method" in results["b_known"].dims
    if NAME in results and _unmarked(results).any() and not has_own_data:
        raise InputError(
            "these results join an older archive, and do not say what its methods were judged on; "
            "open it with hscore.load before joining"
        )
    results = with_fingerprints(results)
    for position, d in enumerate(results["d"].values):
        here = results.isel(d=position)
        marks = {
            mark: (i, dict(zip(_ALL_DATA, mark.split(), strict=False)))
            for i, mark in enumerate(here[NAME].values)
            if mark
        }
        for (i, first), (j, second) in itertools.combinations(marks.values(), 2):
            if differing := [
                name
                for name in _ALL_DATA
                if len({first.get(name, _ABSENT), second.get(name, _ABSENT)} - {_ABSENT}) > 1
            ]:
                raise InputError(
                    f"at d = {d}, {here['method'].values[i]} and {here['method'].values[j]} come "
                    f"from comparisons that differ in {' and '.join(differing)}"
                    f"{_sources(here, [i, j])}, so they cannot be ranked together; "
                    "compare them in one run"
                )
