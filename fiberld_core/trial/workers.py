"""Running many jobs through joblib, on whichever backend the caller has chosen."""

import os
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from itertools import chain, islice
from typing import Any, TypeVar

import psutil
from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import LokyBackend, get_active_backend

from fiberld_core.errors import FiberLDError

T = TypeVar("T")
_RESTARTS = 2
_JOBS_A_ROUND = 16  # for each worker, where a backend gives results only in whole lists


class WorkersStopped(FiberLDError):
    """Worker processes that died again and again."""


def _end_with(parent: int) -> None:
    """However the parent ends, its workers must not stay behind."""

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.25)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _results(tasks: Iterator[Any], n_jobs: int | None) -> Iterator[Any]:
    backend = get_active_backend()[0]
    options: dict[str, Any] = {"batch_size": 1, "max_nbytes": None}
    if isinstance(backend, LokyBackend) and "initializer" not in backend.backend_kwargs:
        options |= {"initializer": _end_with, "initargs": (os.getpid(),)}
    if backend.supports_return_generator:
        results = Parallel(n_jobs, return_as="generator", **options)(tasks)
        try:
            for result in results:  # noqa: UP028 (closed below, without joblib's warning)
                yield result
        finally:
            with warnings.catch_warnings(action="ignore"):
                results.close()
        return
    size = _JOBS_A_ROUND * effective_n_jobs(n_jobs)
    with Parallel(n_jobs, **options) as parallel:
        while some := list(islice(tasks, size)):
            yield from parallel(some)


def in_order(
    function: Callable[..., T], jobs: Iterable[tuple[Any, ...]], n_jobs: int | None
) -> Iterator[T]:
    """`function(*job)` for each job. The jobs of a worker that is killed are run again."""
    fresh, under_way = iter(jobs), deque[tuple[Any, ...]]()

    def tasks(again: list[tuple[Any, ...]]) -> Iterator[Any]:
        for index, job in enumerate(chain(again, fresh)):
            if index >= len(again):
                under_way.append(job)
            yield delayed(function)(*job)

    for _ in range(1 + _RESTARTS):
        with suppress(BrokenProcessPool):
            for result in _results(tasks(list(under_way)), n_jobs):
                under_way.popleft()
                yield result
            return
    raise WorkersStopped(
        "The workers were stopped again and again, perhaps for lack of memory. Close other "
        "programs, or use fewer workers."
    )
