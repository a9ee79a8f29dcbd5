"""Compiling with Numba, and keeping the result on disk safely.

Numba's own cache notices a change only in a function's own file, and lists all its versions in one
index that two processes can corrupt. So here each version gets an index to itself, named after
everything that decides its machine code. Processes that race then write the same thing.
"""

import ast
import functools
import hashlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any, TypeAlias, TypeVar, cast

import numba
from llvmlite import binding
from numba.extending import overload

# A kernel's whole number of any width or sign. An unsigned index spares a check for negative ones.
Index: TypeAlias = Any
# The kernels allocate nothing, so they need no reference counts, which cost a few per cent. A test
# guards the undocumented `_nrt`, which turns them off.
_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "forceinline": True}
_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Make a kernel, which Python and other kernels can call with positional arguments."""
    sources = _digest_of_sources(function.__module__)  # now, as an upgrade may replace the files

    @functools.cache
    def version(kinds: tuple[Any, ...]) -> Any:
        identity = repr((sources, kinds, numba.__version__, _processor()))
        renamed = _renamed(function, hashlib.sha256(identity.encode()).hexdigest()[:16])
        try:
            return numba.njit(cache=True, nogil=True, **_OPTIONS)(renamed)
        except RuntimeError:  # no folder can be written to
            return numba.njit(nogil=True, **_OPTIONS)(renamed)

    @functools.wraps(function)
    def kernel(*arguments: Any) -> Any:
        return version(tuple(map(numba.typeof, arguments)))(*arguments)

    overload(kernel, jit_options=_OPTIONS, strict=False)(lambda *_: function)
    return cast(_Function, kernel)


def _renamed(function: Callable[..., Any], suffix: str) -> FunctionType:
    """A copy under another name, after which Numba names its files."""
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = f"{function.__name__}_{suffix}"
    return copy


def _processor() -> tuple[str, str]:
    """Machines of several kinds may share one folder."""
    return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()


@functools.cache
def _digest_of_sources(module: str) -> str:
    """Of a module and all that it imports from its own package, directly or not."""
    package = module.partition(".")[0]
    root = Path(sys.modules[package].__path__[0]).parent
    sources: dict[Path, bytes] = {}
    waiting = [module]
    while waiting:
        path = _file_that_defines(root, waiting.pop())
        if path not in sources:
            sources[path] = path.read_bytes()
            waiting += [name for name in _imports(sources[path]) if name.startswith(f"{package}.")]
    return hashlib.sha256(b"".join(sources.values())).hexdigest()


def _imports(source: bytes) -> Iterator[str]:
    """The full name of each thing imported. The project has no relative imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _file_that_defines(root: Path, name: str) -> Path:
    """`name` is that of a module, or of something in one."""
    place = root.joinpath(*name.split("."))
    files = (
        file
        for module in (place, place.parent)
        for file in (module.with_suffix(".py"), module / "__init__.py")
    )
    return next(file for file in files if file.is_file())
