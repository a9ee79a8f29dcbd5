"""The executors of the command line: local processes, or a Dask cluster."""

import contextlib
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import Any

import hscore
from hscore.commands import say

_CONNECTION_SECONDS = 10
_MOST_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more


def cores() -> int:
    available = getattr(os, "sched_getaffinity", None)
    return len(available(0)) if available else os.cpu_count() or 1


def local_count(asked: int | None, runs: int) -> int:
    """How many processes to start."""
    allowed = _MOST_ON_WINDOWS if sys.platform == "win32" else runs
    return max(1, min(asked or cores(), runs, allowed))


def _end_with_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def local_processes(count: int) -> Iterator[Executor]:
    with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _end_with_parent) as pool:
        try:
            yield pool
        except KeyboardInterrupt:
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise


def _tell_of_waiting(client: Any, finished: threading.Event) -> None:
    had_workers = True
    with contextlib.suppress(Exception):  # a lost scheduler is reported by the runs
        while not finished.is_set():
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                say("the Dask scheduler has no workers; waiting for one")
            had_workers = has_workers
            finished.wait(_CONNECTION_SECONDS)


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """Dask gives the task of a lost worker to another."""
    try:
        from distributed import Client
    except ImportError as error:
        raise hscore.UnsupportedError(
            '--scheduler needs Dask: install hscore with its extra, as in pip install ".[cluster]"'
        ) from error
    try:
        client = Client(address, timeout=_CONNECTION_SECONDS)
    except (OSError, ValueError, RuntimeError) as error:
        raise hscore.InputError(f"no Dask scheduler answers at {address}: {error}") from error
    # Its tracebacks add nothing to the error that a lost cluster raises.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    finished = threading.Event()
    threading.Thread(target=_tell_of_waiting, args=(client, finished), daemon=True).start()
    with client:
        try:
            yield client.get_executor(pure=False)
        finally:
            finished.set()
