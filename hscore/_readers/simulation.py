"""A user's simulation results."""

import weakref
from collections.abc import Collection, Sequence
from typing import Any

import attrs

from hscore._plugins.records import Simulation
from hscore._readers.conditions import checked_options
from hscore._readers.logs import read_log
from hscore._readers.reading import Reading, Run
from hscore._readers.simulation_columns import simulation_roles
from hscore._readers.time_series import measured_rows
from hscore._tables.columns import Columns, assignments
from hscore._tables.selection import blocks_of, choose_among, only
from hscore._tables.text import read_texts
from hscore._virial.conventions import dimension

# How each record was read, and how many came of it. The records themselves stay plain data, and
# an altered copy of one is no longer the file's.
_ORIGINS: weakref.WeakKeyDictionary[Run, tuple[Reading, int]] = weakref.WeakKeyDictionary()


def reading_of(runs: Sequence[Run]) -> Reading | None:
    """The reading that gave just these records, if there is one."""
    origin = _ORIGINS.get(runs[0])
    is_whole = origin and origin[1] == len(runs) and all(_ORIGINS.get(r) == origin for r in runs)
    return origin[0] if origin and is_whole else None


def _runs(reading: Reading) -> list[Run]:
    runs = reading.runs()
    _ORIGINS.update(dict.fromkeys(runs, (reading, len(runs))))
    return runs


def _reading(
    source: Any,
    dimensions: Collection[int] | None,
    columns: Columns = None,
    *,
    block: int | str | None = None,
    encoding: str | None = None,
    **conditions: Any,
) -> Reading:
    given, options = assignments(columns), checked_options(conditions)
    texts = read_texts(source, encoding)
    blocks = read_log(texts[0], dimensions) or blocks_of(texts, given.values())
    roles = choose_among(blocks, lambda table: simulation_roles(table, given, options), block)
    text = next(one for one in texts if one.sheet == roles.table.sheet)
    return Reading(attrs.evolve(roles, table=measured_rows(roles, text)), options, dimensions)


def read_all_runs(
    source: Any, dimensions: Collection[int] | None, columns: Columns = None, **options: Any
) -> list[Run]:
    """As `read_runs`, for each of the file's dimensions that is among those given."""
    return _runs(_reading(source, dimensions, columns, **options))


def read_runs(path: Any, d: int | None = None, **options: Any) -> list[Run]:
    """All that a file holds of one dimension: fluids, crystals and mixtures.

    It takes the options of `read_simulation`, and `diameters` and `fractions` for a file that does
    not state them. Each phase gives a `Simulation`, and each state of a mixture a
    `MixtureSimulation`, whose Z is shifted to an infinite system where N is known.
    """
    runs = read_all_runs(path, None if d is None else [dimension(d)], **options)
    only({run.d: run for run in runs}, path)
    return runs


def read_simulations(
    source: Any, dimensions: Collection[int] | None, columns: Columns = None, **options: Any
) -> dict[int, Simulation]:
    """As `read_simulation`, for each of the file's dimensions that is among those given."""
    runs = _runs(attrs.evolve(_reading(source, dimensions, columns, **options), is_single=True))
    return {run.d: run for run in runs if isinstance(run, Simulation)}


def read_simulation(
    path: Any,
    d: int | None = None,
    *,
    columns: Columns = None,
    block: int | str | None = None,
    encoding: str | None = None,
    particles: float | None = None,
    kT: float | None = None,
    sigma: float | None = None,
    mass: float | None = None,
    density: float | None = None,
    eta: float | None = None,
    phase: str | None = None,
    discard: float | None = None,
) -> Simulation:
    """A table of η or density, Z or pressure, and perhaps errors; or a time series, averaged.

    `path` may also be an open file or a DataFrame. `columns` names what the header does not:
    "density,Z,error" or {"density": 1, "Z": "Z_run"}. `block` picks one of several tables or
    sheets. `particles`, `kT`, `sigma` and `phase` overrule the file's, `mass` divides a density of
    mass, and `density` or `eta` gives the state of a file that has none. `discard` is the share to
    leave out at the start of a series. Z is returned as measured: `check` and `compare` allow for
    `particles`. Mixtures, and crystals beside a fluid, are left to `read_runs`.
    """
    found = read_simulations(
        path,
        None if d is None else [dimension(d)],
        columns,
        block=block,
        encoding=encoding,
        particles=particles,
        kT=kT,
        sigma=sigma,
        mass=mass,
        density=density,
        eta=eta,
        phase=phase,
        discard=discard,
    )
    return only(found, path)
