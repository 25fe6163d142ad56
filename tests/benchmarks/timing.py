"""Measuring time and memory."""

import statistics
import subprocess
import time
from contextlib import suppress

import psutil


def seconds(work, repeats=1):
    """The median."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def megabytes(process):
    """Resident memory, with that of its workers."""
    total = 0
    with suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            total += member.memory_info().rss
    return total / 1e6


def run_measured(command, every=0.02):
    """Seconds, peak megabytes, and what the command printed."""
    started, peak = time.perf_counter(), 0.0
    process = psutil.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        peak = max(peak, megabytes(process))
        time.sleep(every)
    assert process.returncode == 0, command
    return time.perf_counter() - started, peak, process.stdout.read().decode()
