"""Hands each replica's segments to an executor, one after another."""

import concurrent.futures as futures
from collections.abc import Callable, Sequence

import hscore
from hscore_simulate.engine import SimulationError, State
from hscore_simulate.jobs import Job, Replica

# In seconds. Waiting does not notice a future that a lost cluster has cancelled, so we look.
_LOOK_EVERY = 1.0


def carry_out(
    jobs: Sequence[Job], executor: futures.Executor, at_once: int, report: Callable[[], object]
) -> None:
    """A job that fails spoils no other. Raises SimulationError if the executor is lost."""
    for job in jobs:
        job.finish_if_complete()
    waiting = [(job, one) for job in jobs for one in job.replicas if not one.is_complete]
    running: dict[futures.Future[State], tuple[Job, Replica]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < at_once:
                job, replica = waiting.pop(0)
                if not job.failure:
                    running[executor.submit(replica.engine.advance, replica.state)] = job, replica
            futures.wait(running, _LOOK_EVERY, futures.FIRST_COMPLETED)
            for future in [one for one in running if one.done()]:
                job, replica = running.pop(future)
                if isinstance(error := future.exception(), hscore.HscoreError):
                    job.failure = error
                    continue
                job.take(replica, future.result())
                if not replica.is_complete:
                    waiting.insert(0, (job, replica))
                report()
    except futures.BrokenExecutor as error:
        raise SimulationError("a worker process died") from error
    except futures.CancelledError as error:
        raise SimulationError("the cluster was lost") from error
    finally:
        for future in running:
            future.cancel()
