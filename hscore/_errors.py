"""Errors and warnings, and the checks that phrase them."""

import difflib
import numbers
import sys
import warnings
from collections.abc import Collection, Iterable


class HscoreError(Exception):
    """Base of every error that hscore raises on purpose."""


class InputError(HscoreError, ValueError):
    """An argument or a file's content cannot be used."""


class UnknownNameError(InputError, LookupError):
    """Nothing installed has this name."""


class UnsupportedError(InputError):
    """The method or source does not exist in this dimension, or lacks this ability."""


class BuildError(HscoreError, ValueError):
    """The method has no solution for these coefficients."""


class CoefficientOverflowError(HscoreError, OverflowError):
    """A coefficient does not fit in a double in the convention asked for."""


class PluginError(HscoreError, RuntimeError):
    """A plugin broke its contract, or two claim one name."""


class FileError(HscoreError, OSError):
    """A file cannot be read or written."""


class HscoreWarning(UserWarning):
    """Base of every warning of hscore."""


class DomainWarning(HscoreWarning):
    """A property was asked for where the equation of state does not exist."""


def warn(message: str, category: type[HscoreWarning] = HscoreWarning) -> None:
    """Warn, naming the first line outside the host and its NumPy decorators."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("hscore.", "numpy.")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_outside(name: str, values: Collection[float], owner: str, domain: str) -> None:
    """One warning for all the `values` that lie outside a domain."""
    first = next(iter(values))
    others = f" and {len(values) - 1} more" if len(values) > 1 else ""
    message = f"{name} = {first:g}{others}: outside the domain of {owner}, {domain}"
    warn(f"{message}; the result is NaN", DomainWarning)


def unknown_name(kind: str, name: object, known: Iterable[str]) -> UnknownNameError:
    """The error for a misspelt name, with the nearest known one."""
    names = sorted(known)
    close = difflib.get_close_matches(str(name).lower(), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return UnknownNameError(f"unknown {kind} {name!r}.{hint} Known: {', '.join(names) or 'none'}.")


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """`value` as an int, or an error that states the limits."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        in_range = not value < low and value <= high
        if in_range and float(value).is_integer():
            return int(float(value))
    raise InputError(
        f"{name} must be a whole number from {low} to the limit of {high}, not {value!r}"
    )


def describe(error: BaseException) -> str:
    """One line for a message; a foreign error keeps its type."""
    return str(error) if isinstance(error, HscoreError) else f"{type(error).__name__}: {error}"
