"""A comparison in its usual shape, whether it is new, old, or joined from several."""

import collections

import numpy as np
import xarray as xr

from hscore._archive.fingerprints import require_same_data
from hscore._errors import InputError

_REQUIRED = ("method", "d", "status", "message", "eta", "b_known")
# xarray.concat gives every variable the dimension that it joins along. These do not have it.
_ABOUT_THE_RUN = (
    *("source_citation", "source_note", "rule_citation", "rule_summary"),
    *("plugin_version", "diagnostic_summary"),
    *("theory_summary", "theory_citation", "theory_fitted", "theory_own"),
)
_LACKING = {
    "method": (
        *_ABOUT_THE_RUN,
        *("eta", "wide_eta", "sim_eta", "sim_Z", "sim_Z_std", "sim_stable"),
        *("sim_source", "sim_note", "sim_particles", "sim_shift", "fluid_end", "other_model"),
        *("crystal_sim_eta", "crystal_sim_Z", "crystal_sim_Z_std", "crystal_sim_stable"),
        *("crystal_sim_source", "crystal_sim_note", "crystal_sim_particles"),
        *("crystal_sim_free_energy", "crystal_sim_free_energy_std"),
        *("b_known", "b_known_std", "b_known_source"),
        *("landmark_eta", "landmark_pressure", "landmark_pressure_std", "landmark_citation"),
        *("family_spec", "family_rms", "family_error", "family_error_worst"),
        *("mixture_eta", "mixture_Z", "mixture_Z_std", "mixture_source", "mixture_fluid"),
        *("mixture_diameters", "mixture_fractions", "mixture_deviation"),
        *("pair_eta", "pair_source", "pair_diameters", "pair_fractions"),
        *("pair_r_inner", "pair_r_outer", "pair_g", "pair_g_std", "pair_contact"),
        *("pair_contact_std", "theory_g", "theory_contact", "theory_fluid"),
        *("theory_status", "theory_message"),
    ),
    "d": (
        *_ABOUT_THE_RUN,
        *("spec", "citation", "summary", "provider", "recommended", "phase", "own"),
        "method_family",
    ),
}


def plain_text(results: xr.Dataset) -> xr.Dataset:
    """Text of any length, with no width or other encoding left over from an earlier file."""
    results = results.drop_encoding()
    texts = {}
    for name, variable in results.variables.items():
        if variable.dtype.kind in "UTO":
            values = variable.to_numpy().astype(object)
            values[values != values] = ""  # the NaN that concat pads text with
            texts[name] = xr.Variable(variable.dims, values, variable.attrs)
    return results.assign(texts)


def with_approximant(results: xr.Dataset) -> xr.Dataset:
    """A twin of the coordinate `method`, a word that xarray's `sel` keeps for itself."""
    if "method" not in results.coords:
        return results
    labels = results["method"]
    attrs = {"long_name": "method spec, for selecting"}
    return results.assign_coords(approximant=(labels.dims, labels.values.astype(object), attrs))


def labelled(results: xr.Dataset) -> xr.Dataset:
    """With a dimension that has no labels numbered from 0, so that xarray can align it."""
    bare = results.sizes.keys() - results.variables.keys()
    attrs = {"long_name": "index", "units": "1"}
    return results.assign_coords({dim: (dim, np.arange(results.sizes[dim]), attrs) for dim in bare})


def _collapsed(name: str, variable: xr.Variable, dim: str) -> xr.Variable:
    """The first value that is present along `dim`."""
    variable = variable.transpose(dim, ...)
    values = variable.values
    present = (values == values) & (values != "" if values.dtype.kind == "O" else True)
    first = np.take_along_axis(values, present.argmax(0)[None], 0)[0]
    if name == "wide_eta" and (present & (values != first)).any():
        raise InputError(
            "these results join comparisons that differ in wide_eta, so their curves cannot be "
            "drawn together; compare them in one run"
        )
    return xr.Variable(variable.dims[1:], first, variable.attrs)


def _numbered(labels: list[str]) -> list[str]:
    """A label that comes again becomes "label (2)"."""
    taken, seen, result = set(labels), collections.Counter[str](), []
    for label in labels:
        seen[label] += 1
        if seen[label] > 1:
            while f"{label} ({seen[label]})" in taken:
                seen[label] += 1
            label = f"{label} ({seen[label]})"
        result.append(label)
    return result


def _unjoined(results: xr.Dataset) -> xr.Dataset:
    """As if the parts that `xarray.concat` joined had been one run."""
    for dim, names in _LACKING.items():
        for name in names:
            if name in results.variables and dim in results.variables[name].dims:
                results[name] = _collapsed(name, results.variables[name], dim)
    if not results.indexes["d"].is_unique:
        raise InputError("these results hold a dimension twice; join such runs along method")
    if not results.indexes["method"].is_unique:
        labels = np.array(_numbered(results["method"].values.tolist()), dtype=object)
        results = results.assign_coords(method=results["method"].copy(data=labels))
    return results


def _migrated(results: xr.Dataset) -> xr.Dataset:
    """With what the earliest archives lack. They rank all as fluids, on the fluid's own grid."""
    top = results["eta"].max("point")
    phase = results.get("phase", xr.full_like(results["method"], "", dtype=object))
    return results.assign(
        fluid_end=results.get("fluid_end", top).fillna(top),
        phase=phase.where(phase != "", "fluid"),
    )


def require_comparison(results: xr.Dataset) -> xr.Dataset:
    """The Dataset in the shape that a ranking or a report needs, or an error that says why not."""
    if not isinstance(results, xr.Dataset):
        raise InputError(
            f"expected a Dataset from hscore.compare or hscore.load, not {results!r:.60}"
        )
    if missing := [name for name in _REQUIRED if name not in results.variables]:
        raise InputError(
            f"these results are not a whole comparison: they lack {', '.join(missing)}"
        )
    for dim in ("method", "d", "point"):
        if not results.sizes.get(dim):
            raise InputError(f"these results have lost the dimension {dim}; select with a list")
    results = plain_text(results)
    require_same_data(results)
    return with_approximant(_migrated(_unjoined(results)))
