"""`simulate`: from its arguments to jobs, and from the finished jobs to rows and files."""

import concurrent.futures as futures
import contextlib
import itertools
import logging
import math
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import hscore
from hscore.commands import check_target
from hscore_simulate import configurations, crystal, doubts, estimate, netcdf, pair_file, tuning
from hscore_simulate.engine import SimulationError
from hscore_simulate.jobs import Job
from hscore_simulate.records import Records
from hscore_simulate.request import Request
from hscore_simulate.scheduling import carry_out
from hscore_simulate.system import Run, positive, system, whole
from hscore_simulate.workers import cores

_log = logging.getLogger("hscore.simulate")
_PathLike = str | os.PathLike[str]
_USUAL_COLLISIONS, _MOST_COLLISIONS = 1_000_000, 1e13
_FINEST_PRECISION, _COARSEST_PRECISION = 1e-6, 0.1
_MOST_WORKERS = 10_000
_STARTS = ("fluid", "grow", "crystal")


def _limits(collisions: float | None, precision: float | None) -> tuple[int | None, float | None]:
    if precision is not None:
        precision = positive("precision", precision)[0]
        if not _FINEST_PRECISION <= precision <= _COARSEST_PRECISION:
            raise hscore.InputError(
                f"precision is the relative error of Z, from {_FINEST_PRECISION:g} to "
                f"{_COARSEST_PRECISION:g}, not {precision:g}"
            )
    if collisions is None:
        return None if precision else _USUAL_COLLISIONS, precision
    return whole("collisions", collisions, tuning.FEWEST_COLLISIONS, _MOST_COLLISIONS), precision


def _check_start(start: str, species: int, has_pairs: bool, has_free_energy: bool) -> None:
    if start not in _STARTS:
        raise hscore.InputError(f"start must be one of {', '.join(_STARTS)}, not {start!r:.40}")
    if start != "crystal" and has_free_energy:
        raise hscore.InputError("the free energy is measured only with --start crystal")
    if start == "crystal" and species > 1:
        raise hscore.InputError("a crystal has spheres of one size")
    if start == "crystal" and has_pairs:
        raise hscore.InputError("g(r) is measured only in a fluid, not with --start crystal")


def _check_files(
    d: int, output: _PathLike | None, pairs: _PathLike | None, save: _PathLike | None
) -> None:
    """Refuse a file before the work, not after."""
    if pairs is not None and Path(str(pairs)).suffix != ".nc":
        raise hscore.InputError(f"g(r) is written as netCDF, so name a file.nc, not {pairs}")
    if save is not None:
        configurations.check_name(Path(save), d)
    targets = [check_target(path) for path in (output, pairs, save) if path is not None]
    if len(set(targets)) < len(targets):
        raise hscore.InputError(
            "the runs, the pairs and the configuration each need their own file"
        )
    for path in filter(None, (pairs, save)):
        is_ours = configurations.is_our_gsd if Path(path).suffix == ".gsd" else netcdf.is_ours
        target = check_target(path)
        if target.exists() and target.stat().st_size and not is_ours(target):
            raise hscore.FileError(
                f"{path} is not a file that hscore simulate wrote, so it is left as it is; "
                "move it, or write somewhere else"
            )


def _work(
    jobs: Sequence[Job],
    executor: futures.Executor | None,
    at_once: int,
    progress: Callable[[int, int], object] | None,
    records: Records | None,
) -> list[hscore.HscoreError]:
    """Carry the jobs out, and return what went wrong."""
    sizes = [(one, one.engine.cost().collisions) for job in jobs for one in job.replicas]
    total = sum(size for _, size in sizes)

    def report() -> None:
        if progress:
            progress(total - sum(round(one.share_left * size) for one, size in sizes), total)

    def kept() -> str:
        finished = f"{sum(bool(job.row) for job in jobs)} of {len(jobs)} states are finished"
        if not records:
            return f"{finished}; without -o, the work on the others is lost"
        return (
            f"{finished}; {records.path} keeps all the work, and the same command goes on from it"
        )

    lost: list[hscore.HscoreError] = []
    with contextlib.ExitStack() as stack:
        pool = executor or stack.enter_context(futures.ThreadPoolExecutor(at_once))
        try:
            carry_out(jobs, pool, at_once, report)
        except SimulationError as error:
            lost.append(SimulationError(f"{error}. {kept()}"))
        except KeyboardInterrupt:
            _log.info(kept())
            raise
    return lost + [job.failure for job in jobs if job.failure]


def _hand_over(jobs: Sequence[Job], pairs: _PathLike | None, save: _PathLike | None) -> None:
    """Write the files of the finished jobs, and warn of their doubts."""
    finished = [(job, job.row) for job in jobs if job.row]
    if finished and pairs is not None:
        pair_file.write(pairs, [(row, job.ends) for job, row in finished])
    if finished and save is not None:
        configurations.write(Path(save), [end for job, _ in finished for end in job.ends])
    for job, row in finished:
        for doubt in doubts.to_warn_of(job.request.run, row):
            warnings.warn(f"{job.request.run.system}: {doubt}", hscore.HscoreWarning, stacklevel=3)


def simulate(
    d: int,
    eta: float | Sequence[float],
    *,
    particles: int | Sequence[int] | None = None,
    collisions: float | None = None,
    precision: float | None = None,
    seed: int = 0,
    diameters: Sequence[float] = (1.0,),
    fractions: Sequence[float] | None = None,
    equilibration: int = 400,
    start: str = "fluid",
    free_energy: bool = False,
    replicas: int = 1,
    output: _PathLike | None = None,
    pairs: _PathLike | None = None,
    save: _PathLike | None = None,
    executor: futures.Executor | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[dict[str, Any]]:
    """Simulate each `eta` with each number of `particles`, and return a row for each state.

    Each of a state's `replicas` begins from its own `start`, and gives each sphere `equilibration`
    collisions. It then measures until it has `collisions`, or until the relative error of the
    pooled Z_N is `precision`, whichever comes first. A "crystal" can also give its `free_energy`.

    Rows are added to the CSV file `output`, from which an interrupted or a longer call goes on.
    g(r) is written to the netCDF file `pairs`, and the last configurations to `save`.

    Up to `workers` runs are under way at once, on the `executor` or else on threads.
    `progress(done, total)` follows the collisions. If a state fails, the others still run. Whatever
    then ends the call, even Ctrl-C, has the finished rows as its attribute `rows`.
    """
    _check_start(start, len(positive("diameters", diameters)), pairs is not None, free_energy)
    settings = (
        whole("seed", seed, 0, 2**53),
        whole("equilibration", equilibration, 0, 1e8),
        *_limits(collisions, precision),
    )
    replicas = whole("replicas", replicas, 1, _MOST_WORKERS)
    usual_workers = _MOST_WORKERS if executor else cores()
    workers = usual_workers if workers is None else whole("workers", workers, 1, _MOST_WORKERS)
    sizes = [None] if particles is None else positive("particles", particles)
    states = itertools.product(positive("η", eta), sizes)
    systems = [
        crystal.system(d, *state) if start == "crystal" else system(d, *state, diameters, fractions)
        for state in states
    ]
    runs = [
        Run(one, *settings, start=start, pairs=pairs is not None, free_energy=bool(free_energy))
        for one in dict.fromkeys(systems)
    ]
    _check_files(d, output, pairs, save)

    records = None if output is None else Records(output)
    states_wanted = pairs is not None or save is not None
    jobs = [Job(Request(run, replicas), records, states_wanted) for run in runs]
    is_here = isinstance(executor, futures.ProcessPoolExecutor | futures.ThreadPoolExecutor | None)
    memory = estimate.machine_memory() if is_here else math.inf
    at_once = estimate.announce([one for job in jobs for one in job.replicas], workers, memory)
    try:
        failures = _work(jobs, executor, at_once, progress, records)
        _hand_over(jobs, pairs, save)
        if failures:
            raise type(failures[0])(". Also, ".join(map(str, failures)))
    except BaseException as error:
        error.rows = [job.row for job in jobs if job.row]  # type: ignore[attr-defined]
        raise
    return [job.row for job in jobs if job.row]
