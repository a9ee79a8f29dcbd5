"""Datasets to and from netCDF."""

import numbers
import threading
from pathlib import Path

import xarray as xr

from hscore._errors import FileError, InputError
from hscore._files.writing import PathLike, replacing

FORMAT = 1
_REQUIRED = ("method", "d", "status", "message", "eta", "b_known")
# The netCDF library crashes if two threads enter it, even for separate files.
_NETCDF = threading.Lock()


def _portable(results: xr.Dataset) -> xr.Dataset:
    """Text of any length, with no width or other encoding left over from an earlier file."""
    results = results.drop_encoding()
    for name, variable in list(results.variables.items()):
        if variable.dtype.kind in "UTO":
            values = variable.to_numpy().astype(object)
            values[values != values] = ""  # the NaN that concat pads text with
            results[name] = xr.Variable(variable.dims, values, variable.attrs)
    return results


def save(results: xr.Dataset, path: PathLike) -> None:
    """Write a compressed netCDF-4 archive. If that fails, the previous file stays whole."""
    if not isinstance(results, xr.Dataset) or "hscore_format" not in results.attrs:
        raise InputError("save takes a Dataset from hscore.compare, with its attributes")
    results = _portable(results)
    for name, array in list(results.data_vars.items()):
        if array.dtype.kind == "c":
            results = results.drop_vars([name])
            for part in ("real", "imag"):
                results[f"{name}_{part}"] = getattr(array, part).assign_attrs(complex_of=name)
    encoding = {
        name: {"zlib": True, "complevel": 4}
        for name, variable in results.variables.items()
        if variable.dtype.kind in "fiu" and variable.size > 256
    }
    with replacing(path) as temporary, _NETCDF:
        try:
            results.to_netcdf(temporary, engine="netcdf4", encoding=encoding)
        except (TypeError, ValueError) as error:
            raise InputError(f"netCDF cannot hold this, so {path} is unchanged: {error}") from error
        except RuntimeError as error:
            raise OSError(f"{error} (is the disk full?)") from error


def load(path: PathLike) -> xr.Dataset:
    """Read an archive into memory. No plugin is needed."""
    file = Path(path).expanduser()
    try:
        with file.open("rb") as stream:
            signature = stream.read(4)
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror}") from error
    if not signature.startswith((b"\x89HDF", b"CDF")):
        raise InputError(f"{path} is {'not a netCDF file' if signature else 'empty'}")
    try:
        with (
            _NETCDF,
            xr.open_dataset(file.resolve(), engine="netcdf4", decode_times=False) as opened,
        ):
            _check_format(opened, path)
            results = _portable(opened.load())
    except InputError:
        raise
    except Exception as error:  # the library's errors for a damaged file are of many types
        raise InputError(f"{path} is truncated or damaged: {error}") from error
    results.set_close(None)
    for name in {a.attrs["complex_of"] for a in results.values() if "complex_of" in a.attrs}:
        real, imaginary = results[f"{name}_real"], results[f"{name}_imag"]
        results[name] = real.astype(complex)
        results[name].values.imag = imaginary.values
        results[name].attrs = {k: v for k, v in real.attrs.items() if k != "complex_of"}
        results = results.drop_vars([real.name, imaginary.name])
    return results


def _check_format(results: xr.Dataset, path: PathLike) -> None:
    version = results.attrs.get("hscore_format")
    if not isinstance(version, numbers.Real) or version < 1:
        raise InputError(f"{path} is a netCDF file, but not an hscore archive: no hscore_format")
    if float(version) > FORMAT:
        raise InputError(
            f"{path} has archive format {version}, newer than format {FORMAT}, which this hscore "
            "reads; upgrade hscore"
        )


def require_comparison(results: xr.Dataset) -> xr.Dataset:
    """The Dataset, if it has what a ranking or a report needs."""
    if not isinstance(results, xr.Dataset):
        raise InputError(
            f"expected a Dataset from hscore.compare or hscore.load, not {results!r:.60}"
        )
    if missing := [name for name in _REQUIRED if name not in results.variables]:
        raise InputError(
            f"these results are not a whole comparison: they lack {', '.join(missing)}"
        )
    for dim in ("method", "d"):
        if dim not in results.dims:
            raise InputError(f"these results have lost the dimension {dim}; select with a list")
    return results
