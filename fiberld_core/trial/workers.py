"""Running many jobs in parallel, so that no run can break another.

All visitors of a dashboard share one pool of worker processes. joblib's `Parallel` kills that pool
whenever one of its users fails or stops early. So jobs are handed to the pool directly, unless the
caller has chosen a joblib backend.
"""

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from fiberld_core.errors import FiberLDError

# joblib and psutil are imported where they are used, so that the first page need not load them.
if TYPE_CHECKING:
    from joblib.externals.loky import ProcessPoolExecutor

T = TypeVar("T")
Job = tuple[Any, ...]

# How often a job is run again after its worker has died.
_RETRIES = 2
# One job runs and one waits: no worker idles, and another visitor's turn comes soon.
_JOBS_PER_WORKER = 2
# The same for a backend that gives its results only in whole lists, and idles between them.
_JOBS_PER_WORKER_IN_A_LIST = 16
# Seconds until an idle worker ends and frees its memory.
_SHARED_IDLE_SECONDS, _RETRY_IDLE_SECONDS = 300, 10
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class WorkersStopped(FiberLDError):
    """Worker processes that died again and again."""


def _prepare_worker(parent_id: int) -> None:
    """Leaves Ctrl+C to the parent, and ends this worker with it, however the parent ends."""
    import psutil

    def end_with_parent() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(parent_id)
            if psutil.WINDOWS:
                parent.wait()
            else:
                while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.25)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


class _Pool:
    """Worker processes that start with the first job, and start afresh after one has died."""

    def __init__(self, size: int, idle_seconds: int) -> None:
        self.size, self._idle_seconds = size, idle_seconds
        self._executor: ProcessPoolExecutor | None = None
        self._lock = threading.Lock()

    def submit(self, function: Callable[..., T], job: Job) -> Future[T]:
        from joblib import cpu_count
        from joblib.externals.loky import ProcessPoolExecutor

        with self._lock:
            if self._executor:
                with suppress(BrokenProcessPool):
                    return self._executor.submit(function, *job)
            threads = str(max(cpu_count() // self.size, 1))
            self._executor = ProcessPoolExecutor(
                self.size,
                timeout=self._idle_seconds,
                initializer=_prepare_worker,
                initargs=(os.getpid(),),
                env={name: os.environ.get(name, threads) for name in _THREAD_LIMITS},
            )
            return self._executor.submit(function, *job)

    def kill(self) -> None:
        with self._lock:
            if self._executor:
                self._executor.shutdown(kill_workers=True)
            self._executor = None


_shared_pools: dict[int, _Pool] = {}


def _retried(function: Callable[..., T], job: Job, private_pool: _Pool) -> T:
    """Runs a lost job again, apart from the shared pool: it may be what killed the worker."""
    for _ in range(_RETRIES):
        with suppress(BrokenProcessPool):
            return private_pool.submit(function, job).result()
    raise WorkersStopped(
        "The processes that do the work were stopped again and again, perhaps for lack of memory. "
        "Close other programs, or use fewer workers."
    )


def _in_shared_pool(function: Callable[..., T], jobs: Iterator[Job], size: int) -> Iterator[T]:
    pool = _shared_pools.setdefault(size, _Pool(size, _SHARED_IDLE_SECONDS))
    private_pool = _Pool(1, _RETRY_IDLE_SECONDS)
    submitted: deque[tuple[Job, Future[T]]] = deque()
    unfinished: set[Future[T]] = set()
    try:
        while True:
            unfinished = {future for future in unfinished if not future.done()}
            for job in islice(jobs, _JOBS_PER_WORKER * size - len(unfinished)):
                future = pool.submit(function, job)
                submitted.append((job, future))
                unfinished.add(future)
            if not submitted:
                return
            if not submitted[0][1].done():
                # Without a timeout, Windows would not deliver Ctrl+C.
                wait(unfinished, timeout=1, return_when=FIRST_COMPLETED)
                continue
            job, future = submitted.popleft()
            is_lost = isinstance(future.exception(), BrokenProcessPool)
            yield _retried(function, job, private_pool) if is_lost else future.result()
    except KeyboardInterrupt:
        # The whole program is being stopped, and would otherwise wait for the running jobs.
        pool.kill()
        raise
    finally:
        private_pool.kill()


def _in_joblib(function: Callable[..., T], jobs: Iterator[Job], n_jobs: int | None) -> Iterator[T]:
    from joblib import Parallel, delayed, effective_n_jobs
    from joblib.parallel import get_active_backend

    tasks = (delayed(function)(*job) for job in jobs)
    if get_active_backend()[0].supports_return_generator:
        results = Parallel(n_jobs, return_as="generator", batch_size=1, max_nbytes=None)(tasks)
        try:
            for result in results:  # noqa: UP028 (closed below, without joblib's warning)
                yield result
        finally:
            with warnings.catch_warnings(action="ignore"):
                results.close()
        return
    list_size = _JOBS_PER_WORKER_IN_A_LIST * effective_n_jobs(n_jobs)
    with Parallel(n_jobs, batch_size=1, max_nbytes=None) as parallel:
        while task_list := list(islice(tasks, list_size)):
            yield from parallel(task_list)


def in_order(function: Callable[..., T], jobs: Iterable[Job], n_jobs: int | None) -> Iterator[T]:
    """`function(*job)` for each job, in their order. `n_jobs` is as in joblib.

    Jobs are taken only as workers become free. Those of a worker that dies are run again.
    """
    from joblib import effective_n_jobs
    from joblib.parallel import LokyBackend, get_active_backend

    backend, size = get_active_backend()[0], effective_n_jobs(n_jobs)
    is_default_backend = (
        type(backend) is LokyBackend
        and not backend.backend_kwargs
        and backend.inner_max_num_threads is None
    )
    if is_default_backend and size > 1:
        yield from _in_shared_pool(function, iter(jobs), size)
        return
    try:
        yield from _in_joblib(function, iter(jobs), n_jobs)
    except BrokenProcessPool as error:
        raise WorkersStopped("A worker was stopped, perhaps for lack of memory.") from error
