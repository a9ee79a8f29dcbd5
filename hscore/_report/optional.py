"""Variables that an archive may lack."""

import math
from typing import Any

import xarray as xr


def texts(results: xr.Dataset, name: str) -> dict[Any, str]:
    """A text variable by its labels, less the empty entries."""
    if name not in results:
        return {}
    entries = results[name].to_series().items()
    return {label: text for label, text in entries if text and isinstance(text, str)}


def numbers(results: xr.Dataset, name: str) -> dict[str, float]:
    """A number for each method of one dimension; NaN if the archive lacks it."""
    methods = results["method"].values.tolist()
    values = results[name].values.tolist() if name in results else [math.nan] * len(methods)
    return dict(zip(methods, values, strict=True))
