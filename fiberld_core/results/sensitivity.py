"""What the interval leaves out: the answer under assumptions that the data cannot test."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

from fiberld_core.estimation.settings import Settings, SettingsKeywords
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.keywords import ModelName
from fiberld_core.results.explanations import refit
from fiberld_core.results.result import Result

# In breaks per mm. This much breaks about one softwood fiber in ten.
SOME_BREAKAGE = 0.05
# In mm: the common borers that each is easily mistaken for. Other sizes are varied by 10 %.
_SIMILAR_BORERS = {4.3: (5.0,), 5.0: (4.3, 5.15), 5.15: (4.3, 5.0)}
TITLE = "What the interval leaves out"
EXPLANATION = (
    "The interval allows only for chance in which cells were measured. The lengths "
    "cannot reveal breakage, or a slightly different borer. An error that is common to all cores "
    "moves them all alike, and hardly changes their ranking."
)


@dataclass(frozen=True)
class WhatIf:
    """The mean fiber length under another assumption; None if the lengths rule that out."""

    assumption: str
    mean: float | None


def _assumptions(settings: Settings) -> Iterator[tuple[str, SettingsKeywords]]:
    size = settings.geometry.height
    nearby = (round(0.9 * size, 1), round(1.1 * size, 1))
    if settings.section == "core":
        for other in _SIMILAR_BORERS.get(size, nearby):
            yield f"A borer of {other:g} mm", {"r": other / 2}
    if settings.section == "strip":
        for other in nearby:
            yield f"A height of {other:g} mm", {"height": other}
    for rate in sorted({0.0, round(settings.breakage + SOME_BREAKAGE, 6)} - {settings.breakage}):
        yield f"{rate:g} breaks per mm" if rate else "No breakage", {"breakage": rate}
    for name in get_args(ModelName):
        if name != settings.model:
            yield f"The {FAMILIES[name].label.lower()} model", {"model": name}


def what_if(fit: Result) -> list[WhatIf]:
    """Refits the lengths with a slightly other borer, other breakage, and the other model."""
    answers = []
    for assumption, changes in _assumptions(fit.settings):
        other = refit(fit, **changes)
        answers.append(WhatIf(assumption, other.tree["fiber_mean"].estimate if other else None))
    return answers
