"""Runs that share the pool of workers do not harm each other."""

import math
import operator
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from fiberld_core.trial.workers import WorkersStopped, in_order


@contextmanager
def another_visitors_run():
    """A run that has jobs in the pool throughout the block, and must get every result."""
    started, finish, count = threading.Event(), threading.Event(), 0

    def slow_square(number):
        time.sleep(0.02)
        return number**2

    def jobs():
        nonlocal count
        while not finish.is_set():
            count += 1
            yield (count,)

    def run():
        squares = []
        for square in in_order(slow_square, jobs(), 2):
            squares.append(square)
            started.set()
        return squares

    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(run)
        try:
            assert started.wait(120)
            yield
        finally:
            finish.set()
        assert running.result() == [number**2 for number in range(1, count + 1)]


def broken_jobs():
    yield from [(1.0,)] * 9
    raise KeyError("no further job")


@pytest.mark.parametrize(
    ("function", "jobs", "error"),
    [
        (math.sqrt, lambda: [(1.0,), (-1.0,), (4.0,)], ValueError),
        (math.sqrt, broken_jobs, KeyError),
        (id, lambda: [(threading.Lock(),)], Exception),
        (os._exit, lambda: [(1,)] * 4, WorkersStopped),
    ],
    ids=["job fails", "input fails", "job cannot be sent", "job kills its worker"],
)
def test_a_failure_stays_in_its_own_run(function, jobs, error):
    with another_visitors_run(), pytest.raises(error):
        list(in_order(function, jobs(), 2))


def test_a_run_that_is_abandoned_harms_no_other():
    with another_visitors_run():
        results = in_order(time.sleep, [(0.02,)] * 100, 2)
        next(results)
        results.close()


def test_the_job_of_a_killed_worker_is_run_again(tmp_path):
    def die_once(number, mark):
        if number == 5 and not mark.exists():
            mark.touch()
            os._exit(1)
        return number

    jobs = [(number, tmp_path / "died") for number in range(20)]
    assert list(in_order(die_once, jobs, 2)) == list(range(20))
    assert (tmp_path / "died").exists()


def test_results_keep_their_order_behind_a_slow_job():
    def after(seconds, value):
        time.sleep(seconds)
        return value

    jobs = [(0.3 if number == 0 else 0, number) for number in range(30)]
    assert list(in_order(after, jobs, 2)) == list(range(30))


def test_jobs_are_taken_only_as_they_are_needed():
    endless = iter(lambda: (1, 2), None)
    assert next(in_order(operator.add, endless, 2)) == 3
