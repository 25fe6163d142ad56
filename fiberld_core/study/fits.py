"""The fits of a study, filed under what they were made from, so that none can be mistaken."""

import threading
from dataclasses import dataclass, field, replace

from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.screening import screened_with
from fiberld_core.reading.cores import Core
from fiberld_core.trial.outcomes import NOT_RUN, Outcome, Unfitted, status_of

# Fits under earlier settings are kept so that going back is instant. Beyond either number the
# longest unused go, but never those of the current and the previous settings.
_MOST_SETS, _MOST_FITS = 8, 6000


@dataclass(eq=False)
class FitSet:
    """The fits that share their settings and, if fitted together, their training cores."""

    settings: Settings
    training_digest: str  # empty where each core is fitted alone
    revision: int = 0  # counts the fits added
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # by the digest of the core

    def add(self, outcome: Outcome) -> None:
        if status_of(outcome) != NOT_RUN:
            self.outcomes[outcome.core.digest] = outcome
            self.revision += 1

    def outcome_of(self, core: Core, described: Core | None = None) -> Outcome:
        """The core's outcome, which carries `described` in its place if that is given."""
        outcome, shown = self.outcomes.get(core.digest), described or core
        if outcome is None:
            return Unfitted(shown)
        is_other_file = (outcome.core.name, outcome.core.remarks) != (core.name, core.remarks)
        if isinstance(outcome, Analysis) and is_other_file:
            outcome = replace(outcome, screened=screened_with(core, outcome.screened.reasons))
        return outcome if outcome.core is shown else replace(outcome, core=shown)


class Fits:
    """All versions of a study share one of these. Any thread may add to it at any time."""

    def __init__(self) -> None:
        self._sets: list[FitSet] = []  # the latest used first
        self._lock = threading.Lock()

    def made_with(self, settings: Settings, training_digest: str) -> FitSet:
        with self._lock:
            for fit_set in self._sets:
                if (fit_set.settings, fit_set.training_digest) == (settings, training_digest):
                    self._sets.remove(fit_set)
                    break
            else:
                fit_set = FitSet(settings, training_digest)
            self._sets.insert(0, fit_set)
            self._drop_unused()
            return fit_set

    def _drop_unused(self) -> None:
        # Settings that were only passed through must not push out those that were fitted. The
        # previous set stays even if empty: its first fit may be on its way.
        current, previous, older = self._sets[:1], self._sets[1:2], self._sets[2:]
        filled = [fit_set for fit_set in (*previous, *older) if fit_set.outcomes]
        kept: list[FitSet] = []
        count = 0
        for fit_set in filled[: _MOST_SETS - 1]:
            count += len(fit_set.outcomes)
            if count <= _MOST_FITS or not kept:
                kept.append(fit_set)
        self._sets = [*current, *(unfilled for unfilled in previous if unfilled not in kept), *kept]
