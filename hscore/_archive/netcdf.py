"""Datasets to and from netCDF."""

import contextlib
import numbers
import signal
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from hscore._archive.fingerprints import with_fingerprints
from hscore._archive.normal_form import labelled, plain_text, with_approximant
from hscore._errors import FileError, HscoreError, InputError
from hscore._writing import PathLike, check_target, replacing

FORMAT = 1
# The netCDF library crashes if two threads enter it, even for separate files.
_NETCDF = threading.Lock()
_WORTH_COMPRESSING = 256  # values


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back until the end. Interrupted, xarray waits for a lock that it holds itself."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    pressed: list[Any] = []
    signal.signal(signal.SIGINT, lambda *arguments: pressed.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            handler(*pressed[0])


@contextlib.contextmanager
def _for_netcdf(file: Path) -> Iterator[Path]:
    """Sole use of the library, and a name for the file that it accepts: it takes only UTF-8."""
    with _NETCDF, _uninterrupted():
        if str(file).isprintable():
            yield file
            return
        with tempfile.TemporaryDirectory() as folder:
            link = Path(folder, "archive.nc")
            link.symlink_to(file)
            yield link


def _encoding(name: object, variable: xr.Variable) -> dict[str, object]:
    """CF-1.8 has no 64-bit integer, and a dimension's labels must be characters, not strings."""
    encoding: dict[str, object] = {}
    if variable.dtype.kind in "fiu" and variable.size > _WORTH_COMPRESSING:
        encoding |= {"zlib": True, "complevel": 4}
    if variable.dtype.kind in "iu" and np.array_equal(variable, variable.astype("int32")):
        encoding["dtype"] = "int32"
    if variable.dtype.kind == "O" and variable.dims == (name,):
        encoding["dtype"] = "S1"
    return encoding


def save(results: xr.Dataset, path: PathLike) -> None:
    """Write a compressed netCDF-4 archive. If that fails, the previous file stays whole."""
    if not isinstance(results, xr.Dataset) or "hscore_format" not in results.attrs:
        raise InputError("save takes a Dataset from hscore.compare, with its attributes")
    results = with_approximant(plain_text(results))
    for name, array in list(results.data_vars.items()):
        if array.dtype.kind == "c":
            results = results.drop_vars([name])
            for part in ("real", "imag"):
                results[f"{name}_{part}"] = getattr(array, part).assign_attrs(complex_of=name)
    encoding = {name: _encoding(name, variable) for name, variable in results.variables.items()}
    with replacing(path) as temporary, _for_netcdf(temporary) as alias:
        try:
            results.to_netcdf(alias, engine="netcdf4", encoding=encoding)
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
            _for_netcdf(file.resolve()) as alias,
            xr.open_dataset(alias, engine="netcdf4", decode_times=False) as opened,
        ):
            _check_format(opened, path)
            results = plain_text(opened.load())
    except InputError:
        raise
    except Exception as error:  # the library's errors for a damaged file are of many types
        raise InputError(f"{path} is truncated or damaged: {error}") from error
    results.set_close(None)
    if "approximant" not in results:  # the earliest archives lack these coordinates
        results = with_approximant(labelled(results))
    for name in {a.attrs["complex_of"] for a in results.values() if "complex_of" in a.attrs}:
        real, imaginary = results[f"{name}_real"], results[f"{name}_imag"]
        results[name] = real.astype(complex)
        results[name].values.imag = imaginary.values
        results[name].attrs = {k: v for k, v in real.attrs.items() if k != "complex_of"}
        results = results.drop_vars([real.name, imaginary.name])
    return with_fingerprints(results)


def _check_format(results: xr.Dataset, path: PathLike) -> None:
    version = results.attrs.get("hscore_format")
    if not isinstance(version, numbers.Real) or version < 1:
        raise InputError(f"{path} is a netCDF file, but not an hscore archive: no hscore_format")
    if float(version) > FORMAT:
        raise InputError(
            f"{path} has archive format {version}, newer than format {FORMAT}, which this hscore "
            "reads; upgrade hscore"
        )


def check_replaceable(path: Path) -> None:
    """Refuse, before a long run, to put an archive in the place of anything but an archive."""
    check_target(path)
    file = path.expanduser()
    if file.exists() and file.stat().st_size:
        try:
            load(file)
        except HscoreError as error:
            raise FileError(
                f"{error}. It is left as it is: move it, or name another folder with -o"
            ) from error
