"""What the interval leaves out: the answer under assumptions that the data cannot test."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from fiberld_core.estimation.settings import Settings
from fiberld_core.model.families import FAMILIES
from fiberld_core.results.explanations import refit
from fiberld_core.results.result import Result

SOME_BREAKAGE = 0.05
_NEIGHBOURS = {4.3: (5.0,), 5.0: (4.3, 5.15), 5.15: (4.3, 5.0)}
TITLE = "What the interval leaves out"
EXPLANATION = (
    "The interval covers the chance of which cells were measured, and nothing else. The lengths "
    "cannot reveal breakage, or a slightly different borer. An error that is common to all cores "
    "moves them all alike, and hardly changes their ranking."
)


@dataclass(frozen=True)
class WhatIf:
    """The mean is None where the lengths rule the assumption out."""

    assumption: str
    mean: float | None


def _assumptions(settings: Settings) -> Iterator[tuple[str, dict[str, Any]]]:
    size = settings.geometry.height
    nearby = (round(0.9 * size, 1), round(1.1 * size, 1))
    if settings.section == "core":
        for other in _NEIGHBOURS.get(size, nearby):
            yield f"A borer of {other:g} mm", {"r": other / 2}
    if settings.section == "strip":
        for other in nearby:
            yield f"A height of {other:g} mm", {"height": other}
    for rate in sorted({0.0, round(settings.breakage + SOME_BREAKAGE, 6)} - {settings.breakage}):
        yield f"{rate:g} breaks per mm" if rate else "No breakage", {"breakage": rate}
    for name, family in FAMILIES.items():
        if name != settings.model:
            yield f"The {family.label.lower()} model", {"model": name}


def what_if(fit: Result) -> list[WhatIf]:
    found = ((words, refit(fit, **changes)) for words, changes in _assumptions(fit.settings))
    return [WhatIf(words, own.tree["fiber_mean"].estimate if own else None) for words, own in found]
