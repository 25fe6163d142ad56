"""Fitting a trial on a thread of its own, so that the work outlives whatever the page does."""

import logging
import threading
import time
from collections.abc import Callable

from fiberld_core.trial.fitting import fit_cores
from fiberld_core.trial.outcomes import NOT_RUN, Outcome, Trial, status_of
from fiberld_core.trial.together import fitter_together
from fiberld_core.trial.workers import WorkersStopped

LEARNING = "Finding out how alike the cores are…"
# The time left is guessed once this many cores have been timed.
_CORES_TO_TIME = 3
# A longer wait is given in minutes.
_MOST_SECONDS_SHOWN = 90


class Pace:
    """Progress and time left. The first core is not timed: it waits for the workers to start."""

    def __init__(self, total: int, done: int = 0) -> None:
        self.total, self.done = total, done
        self._first: tuple[int, float] | None = None  # its count, and when it was done

    def step(self) -> None:
        self.done += 1
        self._first = self._first or (self.done, time.monotonic())

    def __str__(self) -> str:
        count = f"{self.done:,} of {self.total:,} cores"
        timed = self.done - self._first[0] if self._first else 0
        if not self._first or timed < _CORES_TO_TIME or self.done == self.total:
            return count
        seconds = (time.monotonic() - self._first[1]) / timed * (self.total - self.done)
        is_long = seconds > _MOST_SECONDS_SHOWN
        left = f"{seconds / 60:.0f} min" if is_long else f"{max(seconds, 1):.0f} s"
        return f"{count}, about {left} left"


class BackgroundRun:
    """Fits those cores of a trial that have not been run, and hands each outcome to `keep`."""

    def __init__(self, trial: Trial, keep: Callable[[Outcome], None], n_jobs: int = -1) -> None:
        waiting = [outcome for outcome in trial.outcomes if status_of(outcome) == NOT_RUN]
        self.pace = Pace(len(trial.outcomes), len(trial.outcomes) - len(waiting))
        self.cancelled, self._is_learning = False, trial.together and bool(waiting)
        self.problem: str | None = None
        arguments = trial, waiting, keep, n_jobs
        self._thread = threading.Thread(target=self._work, args=arguments, daemon=True)
        self._thread.start()

    def _work(
        self, trial: Trial, waiting: list[Outcome], keep: Callable[[Outcome], None], n_jobs: int
    ) -> None:
        def cancelled() -> bool:
            return self.cancelled

        try:
            fitter = None
            if self._is_learning:
                fitter = fitter_together(trial.cores, trial.settings, n_jobs, cancelled)
                self._is_learning = False
            cores = [outcome.core for outcome in waiting]
            for outcome in fit_cores(cores, trial.settings, n_jobs, cancelled, fitter):
                keep(outcome)
                self.pace.step()
        except WorkersStopped as error:
            self.problem = f"{error} The cores that had finished are kept."
        except Exception:
            logging.getLogger(__name__).exception("The fitting of a study broke off")
            self.problem = "The fitting broke off. The cores that had finished are kept."

    def __str__(self) -> str:
        if self.cancelled:
            return "Stopping…"
        return LEARNING if self._is_learning else str(self.pace)

    def cancel(self) -> None:
        self.cancelled = True

    def finished(self, wait: float = 0.0) -> bool:
        """Whether the run has ended, after waiting for that for at most `wait` seconds."""
        self._thread.join(wait)
        return not self._thread.is_alive()
