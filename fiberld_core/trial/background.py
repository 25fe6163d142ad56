"""A trial that runs on its own thread, so that it outlives whatever the page does."""

import logging
import threading
import time
from collections.abc import Iterable
from dataclasses import replace

from fiberld_core.one_core.analysis import Analysis
from fiberld_core.trial.fitting import fit_cores
from fiberld_core.trial.outcomes import NOT_RUN, Trial, Unfitted, status_of
from fiberld_core.trial.together import company, fitter_together
from fiberld_core.trial.workers import WorkersStopped

LEARNING = "Finding out how alike the cores are…"


class Pace:
    """Progress and time left. The first core is not timed: it waits for the workers to start."""

    def __init__(self, total: int, done: int = 0) -> None:
        self.total, self.done = total, done
        self._first: tuple[int, float] | None = None

    def step(self) -> None:
        self.done += 1
        self._first = self._first or (self.done, time.monotonic())

    def __str__(self) -> str:
        count = f"{self.done:,} of {self.total:,} cores"
        if not self._first or self.done < self._first[0] + 3 or self.done == self.total:
            return count
        each = (time.monotonic() - self._first[1]) / (self.done - self._first[0])
        seconds = each * (self.total - self.done)
        left = f"{seconds / 60:.0f} min" if seconds > 90 else f"{max(seconds, 1):.0f} s"
        return f"{count}, about {left} left"


def with_earlier_fits(planned: Trial, earlier: Iterable[Trial]) -> Trial:
    """With the fits that earlier runs had of these very cores."""
    known = {
        own.core.digest: own
        for trial in earlier
        if trial.is_set_like(planned)
        and (not trial.together or company(trial.cores) == company(planned.cores))
        for own in trial.outcomes
        if isinstance(own, Analysis)
    }
    outcomes = (
        replace(known[core.digest], core=core) if known and core.digest in known else Unfitted(core)
        for core in planned.cores
    )
    return replace(planned, outcomes=tuple(outcomes))


class BackgroundRun:
    """Fits those cores of a trial that have not been run."""

    def __init__(self, trial: Trial, n_jobs: int = -1) -> None:
        self._start, self._outcomes = trial, list(trial.outcomes)
        self._todo = [i for i, own in enumerate(trial.outcomes) if status_of(own) == NOT_RUN]
        self.pace = Pace(len(trial.outcomes), len(trial.outcomes) - len(self._todo))
        self.cancelled, self.learning = False, trial.together and bool(self._todo)
        self.problem: str | None = None
        self._thread = threading.Thread(target=self._work, args=(n_jobs,), daemon=True)
        self._thread.start()

    def _work(self, n_jobs: int) -> None:
        cores = [self._outcomes[index].core for index in self._todo]
        try:
            how = self._start.settings, n_jobs, lambda: self.cancelled
            fitter = fitter_together(self._start.cores, *how) if self.learning else None
            self.learning = False
            outcomes = fit_cores(cores, *how, fitter)
            for outcome, index in zip(outcomes, self._todo, strict=False):
                self._outcomes[index] = outcome
                self.pace.step()
        except WorkersStopped as error:
            self.problem = f"{error} What had finished is kept: continue the run."
        except Exception:
            logging.getLogger(__name__).exception("A trial broke off")
            self.problem = "The run broke off. What had finished is kept: continue the run."

    def __str__(self) -> str:
        return "Stopping…" if self.cancelled else LEARNING if self.learning else str(self.pace)

    def cancel(self) -> None:
        self.cancelled = True

    def finished(self, wait: float = 0.0) -> bool:
        self._thread.join(wait)
        return not self._thread.is_alive()

    def trial(self) -> Trial:
        return replace(self._start, outcomes=tuple(self._outcomes))
