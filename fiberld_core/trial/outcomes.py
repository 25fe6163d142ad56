"""A trial's results: every core has an outcome, whatever became of it."""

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
    core: Core
    status: str = NOT_RUN
    reason: str = "The run was stopped before this core."


Outcome = Analysis | Unfitted


def counted_cores(count: int) -> str:
    return f"{count:,} core{'s' * (count != 1)}"


def status_of(outcome: Outcome) -> str:
    return outcome.status if isinstance(outcome, Unfitted) else outcome.fit.status


@dataclass(frozen=True, eq=False)
class Trial:
    settings: Settings
    outcomes: tuple[Outcome, ...]
    remarks: tuple[str, ...] = ()
    together: bool = False

    @property
    def cores(self) -> list[Core]:
        return [outcome.core for outcome in self.outcomes]

    def is_set_like(self, other: "Trial") -> bool:
        return (self.settings, self.together) == (other.settings, other.together)

    @cached_property
    def ranked(self) -> list[Analysis]:
        """The cores with a usable answer, longest fibers first."""
        usable = [
            outcome
            for outcome in self.outcomes
            if isinstance(outcome, Analysis)
            and outcome.fit.status != "failed"
            and outcome.fit.tree["fiber_mean"].estimate is not None
        ]
        return sorted(usable, key=lambda own: -(own.fit.tree["fiber_mean"].estimate or 0.0))

    @cached_property
    def traits(self) -> list[str]:
        return list(dict.fromkeys(name for own in self.outcomes for name in own.core.traits))

    @cached_property
    def tally(self) -> Counter[str]:
        return Counter(map(status_of, self.outcomes))

    @property
    def best(self) -> str:
        named = [
            f"{own.core.name} ({millimetres(own.fit.tree['fiber_mean'].estimate)})"
            for own in self.ranked[:3]
        ]
        return f"The longest fibers: {', '.join(named)}." if named else "No core has a result."

    @cached_property
    def how_fitted(self) -> str:
        alone = [own.core.name for own in self.ranked if not borrows_shape(own.fit)]
        if not self.together or len(alone) == len(self.ranked):
            return "Each core was fitted alone."
        rest = f" Unlike the rest, and fitted alone: {listed(alone)}." if alone else ""
        return f"Fitted together: each core borrows shape, but not length, from the others.{rest}"

    @property
    def headline(self) -> str:
        statuses = [name for name in ("ok", "caution", "failed", NOT_RUN) if self.tally[name]]
        counts = ", ".join(f"{self.tally[name]:,} {name}" for name in statuses)
        return f"{counted_cores(len(self.outcomes))}: {counts}."
