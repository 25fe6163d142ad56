"""A trial: cores fitted with the same settings. Each has an outcome, whatever became of it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.reading.cores import Core
from fiberld_core.reading.names import listed
from fiberld_core.results.result import borrows_shape
from fiberld_core.results.wording import millimetres

NOT_RUN = "not run"


@dataclass(frozen=True, eq=False)
class Unfitted:
    """A core without a fit: it was not run, or it "failed" for this reason."""

    core: Core
    status: str = NOT_RUN
    reason: str = "The fitting was stopped before this core."


Outcome = Analysis | Unfitted


def counted_cores(count: int) -> str:
    return "1 core" if count == 1 else f"{count:,} cores"


def status_of(outcome: Outcome) -> str:
    return outcome.status if isinstance(outcome, Unfitted) else outcome.fit.status


def _mean_length(analysis: Analysis) -> float | None:
    return analysis.fit.tree["fiber_mean"].estimate


@dataclass(frozen=True, eq=False)
class Trial:
    """The outcomes of many cores. With `together`, they borrowed shape from each other."""

    settings: Settings
    outcomes: tuple[Outcome, ...]
    remarks: tuple[str, ...] = ()
    together: bool = False

    @property
    def cores(self) -> list[Core]:
        return [outcome.core for outcome in self.outcomes]

    @cached_property
    def ranked(self) -> list[Analysis]:
        """The cores with a usable answer, longest fibers first."""
        usable = [
            outcome
            for outcome in self.outcomes
            if isinstance(outcome, Analysis)
            and outcome.fit.status != "failed"
            and _mean_length(outcome) is not None
        ]
        return sorted(usable, key=lambda analysis: -(_mean_length(analysis) or 0.0))

    @cached_property
    def traits(self) -> list[str]:
        """The names of the columns that describe the cores."""
        return list(dict.fromkeys(name for core in self.cores for name in core.traits))

    @cached_property
    def tally(self) -> Counter[str]:
        """How many cores have each status."""
        return Counter(map(status_of, self.outcomes))

    @property
    def best(self) -> str:
        """A sentence that names the three cores with the longest fibers."""
        named = [
            f"{analysis.core.name} ({millimetres(_mean_length(analysis))})"
            for analysis in self.ranked[:3]
        ]
        return f"The longest fibers: {', '.join(named)}." if named else "No core has a result."

    @cached_property
    def how_fitted(self) -> str:
        alone = [analysis.core.name for analysis in self.ranked if not borrows_shape(analysis.fit)]
        if not self.together or len(alone) == len(self.ranked):
            return "Each core was fitted alone."
        rest = f" Unlike the rest, and fitted alone: {listed(alone)}." if alone else ""
        return f"Fitted together: each core borrows shape, but not length, from the others.{rest}"

    @property
    def headline(self) -> str:
        statuses = [name for name in ("ok", "caution", "failed", NOT_RUN) if self.tally[name]]
        counts = ", ".join(f"{self.tally[name]:,} {name}" for name in statuses)
        return f"{counted_cores(len(self.outcomes))}: {counts}."
