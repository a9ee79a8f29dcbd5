"""Hands each run's segments to an executor, one after another, and collects the results."""

import concurrent.futures as futures
import contextlib
import itertools
import os
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

import hscore
from hscore.numerics import Array
from hscore_simulate import analysis, segment, tuning
from hscore_simulate.engine import SimulationError
from hscore_simulate.records import COLUMNS, Records, Row, identity
from hscore_simulate.system import Run, positive, system, whole
from hscore_simulate.workers import cores

_USUAL_COLLISIONS, _MOST_COLLISIONS = 1_000_000, 1e13
_FINEST_PRECISION, _COARSEST_PRECISION = 1e-6, 0.1


class _Job:
    """A run and all that it has measured so far."""

    def __init__(self, run: Run, records: Records | None) -> None:
        self.run, self.plan, self._records = run, tuning.plan(run), records
        self.row = records.finished(run) if records else None
        self.state: segment.State | None = None
        self._blocks: Array = np.zeros((0, 3))
        if records and not self.row and (saved := records.load_checkpoint(run)):
            self._blocks = saved.pop("blocks")
            self.state = segment.State(**saved)

    @property
    def total(self) -> int:
        return self.plan.equilibration + self.plan.expected

    @property
    def done(self) -> int:
        if self.row:
            return self.total
        counted = self.plan.equilibration + self.state.collisions if self.state else 0
        return min(counted, self.total - 1)  # a precision may take longer than expected

    def _is_complete(self, collisions: int) -> bool:
        if collisions == self.run.collisions:
            return True
        if not self.run.precision or collisions < self.plan.shortest:
            return False
        z, z_std = analysis.measured_z(self.run.system, self._blocks)
        return z_std <= self.run.precision * z

    def take(self, state: segment.State, blocks: Array) -> None:
        self.state, self._blocks = state, np.concatenate([self._blocks, blocks])
        if self._is_complete(state.collisions):
            found = identity(self.run) | analysis.results(self.run, self.plan, state, self._blocks)
            self.row, self.state = {name: found[name] for name in COLUMNS}, None
        if self._records and self.row:
            self._records.add(self.row)
            self._records.drop_checkpoint(self.run)
        elif self._records:
            arrays = attrs.asdict(state, recurse=False) | {"blocks": self._blocks}
            self._records.save_checkpoint(self.run, arrays)


def _carry_out(
    jobs: Sequence[_Job], executor: futures.Executor, at_once: int, report: Callable[[], object]
) -> None:
    waiting = [job for job in jobs if not job.row]
    running: dict[futures.Future[tuple[segment.State, Array]], _Job] = {}
    refusals: list[hscore.HscoreError] = []
    try:
        while waiting or running:
            while waiting and len(running) < at_once:
                job = waiting.pop(0)
                running[executor.submit(segment.advance, job.run, job.plan, job.state)] = job
            for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                job = running.pop(future)
                if isinstance(error := future.exception(), hscore.HscoreError):
                    refusals.append(error)  # one state that cannot be reached spoils no other
                    continue
                job.take(*future.result())
                waiting = waiting if job.row else [job, *waiting]
                report()
    except futures.BrokenExecutor as error:
        raise SimulationError(
            "a worker process died; if there is an output file, the same command goes on from it"
        ) from error
    finally:
        for future in running:
            future.cancel()
    if refusals:
        raise refusals[0]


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


def _warn_of_doubts(run: Run, row: Row) -> None:
    doubts = [row["flags"]] if row["flags"] else []
    if run.precision and row["cell_shift_std"] > run.precision * row["Z"]:
        doubts.append(
            "the cell's shift is less certain than the precision asked; use more particles"
        )
    for doubt in doubts:
        warnings.warn(f"{run.system}: {doubt}", hscore.HscoreWarning, stacklevel=3)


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
    output: str | os.PathLike[str] | None = None,
    executor: futures.Executor | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[dict[str, Any]]:
    """Simulate each `eta` with each number of `particles`, and return a row for each run.

    A run first gives each sphere `equilibration` collisions. It then measures until it has
    `collisions`, or until the relative error of Z_N is `precision`, whichever comes first.
    Rows are added to the CSV file `output`, from which an interrupted call goes on.

    Up to `workers` runs are under way at once, on the `executor` or else on threads.
    `progress(done, total)` follows the collisions.
    """
    settings = (
        whole("seed", seed, 0, 2**53),
        whole("equilibration", equilibration, 0, 1e8),
        *_limits(collisions, precision),
    )
    sizes = [None] if particles is None else positive("particles", particles)
    states = itertools.product(positive("η", eta), sizes)
    runs = [Run(system(d, one, size, diameters, fractions), *settings) for one, size in states]
    usual_workers = len(runs) if executor else cores()
    at_once = usual_workers if workers is None else whole("workers", workers, 1, 10_000)
    records = None if output is None else Records(output)
    jobs = [_Job(run, records) for run in dict.fromkeys(runs)]

    def report() -> None:
        if progress:
            progress(sum(job.done for job in jobs), sum(job.total for job in jobs))

    with (
        contextlib.nullcontext(executor)
        if executor
        else futures.ThreadPoolExecutor(at_once) as pool
    ):
        _carry_out(jobs, pool, at_once, report)
    rows = [job.row for job in jobs if job.row]
    for job, row in zip(jobs, rows, strict=True):
        _warn_of_doubts(job.run, row)
    return rows
