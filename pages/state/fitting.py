"""The fitting of a visitor's study in the background."""

import threading
from collections.abc import Callable

from fiberld_core.study.record import Study
from fiberld_core.trial.background import BackgroundRun
from fiberld_core.trial.outcomes import NOT_RUN, Outcome

# Fewer cores are fitted before other processes would have started.
_FEWEST_CORES_FOR_WORKERS = 8


def _needs_same_fits(first: Study, second: Study) -> bool:
    is_set_alike = (first.settings, first.is_together) == (second.settings, second.is_together)
    return first.cores is second.cores and is_set_alike


class Fitting:
    """At most one run at a time. `on_fit` is called after each core, from the run's thread."""

    def __init__(self, on_fit: Callable[[], None]) -> None:
        self._on_fit, self._lock = on_fit, threading.Lock()
        self._latest: tuple[Study, BackgroundRun] | None = None

    def run_for(self, study: Study) -> BackgroundRun:
        """The run for this study. It starts now, unless it is under way or was stopped."""
        with self._lock:
            if self._latest is None or not _needs_same_fits(self._latest[0], study):
                self.cancel()
                self._latest = study, self._started(study)
            return self._latest[1]

    def _started(self, study: Study) -> BackgroundRun:
        fit_set, trial = study.fit_set, study.trial()

        def keep(outcome: Outcome) -> None:
            fit_set.add(outcome)
            self._on_fit()

        is_small = trial.tally[NOT_RUN] < _FEWEST_CORES_FOR_WORKERS
        return BackgroundRun(trial, keep, 1 if is_small else -1)

    def cancel(self) -> None:
        if latest := self._latest:
            latest[1].cancel()

    def forget(self) -> None:
        """Stops the run, so that the next page that needs the fits starts another."""
        self.cancel()
        self._latest = None

    def stop_unless_for(self, study: Study) -> None:
        if (latest := self._latest) and not _needs_same_fits(latest[0], study):
            self.forget()
