"""Other explanations of the lengths, and whether they would change the answer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from fiberld_core.errors import FiberLDError
from fiberld_core.model.sections import COMMON_BORERS
from fiberld_core.notes import Note
from fiberld_core.results import wording
from fiberld_core.results.notes import note, p_value_text
from fiberld_core.results.result import Alternative, Result, observations_of
from fiberld_core.results.single_fit import fit_once

# A miss too slight for a caution may still be a third group that moves the answer.
_WORTH_A_LOOK = 0.02
# Gains in log-likelihood that chance seldom gives.
_THIRD_GROUP_GAIN, _BORER_GAIN = 9.0, 2.0
_CLEARLY_WIDER = 1.4
# A wide borer can mimic a narrow one, but not the reverse: with this many analyser cells, and
# fibers so long that the choice moves the mean by this much, a tie speaks for the narrow one.
_TELLING_CELLS, _TELLING_SHIFT, _TIE = 2000, 1.1, -1.0
# Higher limits to try, as shares of a typical fiber's length and at most in mm.
_LIMITS = ((0.15, 0.2), (0.3, 0.3), (0.45, 0.45))
_SHORTEST_FIBERS = 0.6
_DISQUALIFYING = {"third_group_unsupported", "third_group_doubtful", "similar_groups"}


@dataclass(frozen=True)
class Explanation:
    changes: dict[str, Any]
    fit: Result
    words: str  # follows "with"

    @property
    def alternative(self) -> Alternative:
        mean = self.fit.tree["fiber_mean"]
        message = f"With {self.words}, the mean fiber length is {wording.with_interval(mean)}."
        return Alternative(self.changes, mean, message)


def refit(fit: Result, **changes: Any) -> Result | None:
    """None where these settings give no answer."""
    try:
        settings = fit.settings.but(**changes | {"method": "ML", "optimizer": "auto"})
        other = fit_once(fit.internals.lengths, settings)
    except FiberLDError:
        return None
    return None if other.status == "failed" else other


def _misses(fit: Result) -> bool:
    return bool(fit.goodness and fit.goodness.is_poor)


def _fits_well(fit: Result) -> bool:
    test = fit.goodness
    return bool(test and (test.p_value > 0.005 or test.excess < 0.03))


def _explanation(fit: Result, words: str, **changes: Any) -> Explanation | None:
    other = refit(fit, **changes)
    if not other or not _fits_well(other) or _DISQUALIFYING & {own.code for own in other.notes}:
        return None
    # Adopting it must give this very answer.
    usual = {"method": "ML", "optimizer": "auto"}
    changes |= {name: own for name, own in usual.items() if getattr(fit.settings, name) != own}
    return Explanation(changes, other, words)


def _is_likelier(other: Result, fit: Result, gain: float) -> bool:
    return other.n == fit.n and other.loglik > fit.loglik + gain


def _gain_needed(fit: Result, other: Result) -> float:
    own, mean = (each.tree["fiber_mean"].estimate or 0.0 for each in (fit, other))
    narrower = other.settings.r * _CLEARLY_WIDER <= fit.settings.r
    telling = fit.n >= _TELLING_CELLS and fit.settings.measurement.sees_pieces
    return _TIE if narrower and telling and mean > _TELLING_SHIFT * own else _BORER_GAIN


def _borers(fit: Result, widest: float) -> Iterator[Explanation]:
    settings = fit.settings
    if settings.section != "core":
        return
    for size in sorted(COMMON_BORERS, key=lambda size: abs(size - 5)):
        if size <= widest and size != 2 * settings.r:
            found = _explanation(fit, f"a borer of {size:g} mm", r=size / 2)
            if found and _is_likelier(found.fit, fit, _gain_needed(fit, found.fit)):
                yield found


def _third_groups(fit: Result) -> Iterator[Explanation]:
    if fit.settings.third_group:
        return
    vessels = _explanation(fit, "vessel elements as a third group", third_group="vessels")
    if vessels and _is_likelier(vessels.fit, fit, _THIRD_GROUP_GAIN):
        yield vessels
        if (vessels.fit.tree["vessel_mean"].estimate or 0.0) < _SHORTEST_FIBERS:
            return
    short = _explanation(fit, "shorter fibers as a third group", third_group="short_fibers")
    if short and _is_likelier(short.fit, fit, _THIRD_GROUP_GAIN):
        yield short


def _higher_limit(fit: Result) -> Explanation | None:
    if not fit.settings.measurement.sees_pieces:
        return None
    typical = observations_of(fit).typical
    limits = {math.floor(20 * min(share * typical, most) + 1e-9) / 20 for share, most in _LIMITS}
    for limit in sorted(limits):
        if limit > (fit.instrument.min_length or 0.0) + 0.02:
            words = f"the cells under {limit:g} mm left out"
            if found := _explanation(fit, words, min_length=limit):
                return found
    return None


def _moves_little(fit: Result, other: Result) -> bool:
    own, mean = fit.tree["fiber_mean"], other.tree["fiber_mean"].estimate
    if own.estimate is None or mean is None:
        return False
    return abs(mean - own.estimate) < max(own.se or 0.0, 0.01 * own.estimate)


def _explanations_of_miss(fit: Result) -> list[Explanation]:
    if fit.settings.model != "ggamma" and (
        flexible := _explanation(fit, "the generalized gamma", model="ggamma")
    ):
        return [flexible]
    limit, thirds = _higher_limit(fit), list(_third_groups(fit))
    borers = list(_borers(fit, math.inf))
    # What the higher limit makes needless was the instrument's doing.
    if limit and _moves_little(fit, limit.fit):
        thirds = thirds if thirds and any(_third_groups(limit.fit)) else []
        borers = borers if borers and any(_borers(limit.fit, math.inf)) else []
    return [*thirds, *filter(None, [limit]), *borers]


def _explanations_of_fit(fit: Result) -> list[Explanation]:
    found = list(_borers(fit, 2 * fit.settings.r / _CLEARLY_WIDER))
    if fit.goodness and fit.goodness.p_value < _WORTH_A_LOOK and fit.settings.model == "ggamma":
        found += _third_groups(fit)
    found = [own for own in found if not _moves_little(fit, own.fit)]
    if any(own.code.startswith("third_group_") for own in fit.notes):
        found += filter(None, [_explanation(fit, "no third group", third_group=None)])
    return found


def calls_for_a_look(fit: Result) -> bool:
    """Whether `weighed` has any other explanation to try."""
    settings = fit.settings
    is_wide = settings.section == "core" and 2 * settings.r / _CLEARLY_WIDER >= min(COMMON_BORERS)
    return is_wide or bool(fit.goodness and fit.goodness.p_value < _WORTH_A_LOOK)


def weighed(fit: Result) -> Result:
    """With its alternatives, and with a verdict that allows for them."""
    found = _explanations_of_miss(fit) if _misses(fit) else _explanations_of_fit(fit)
    if not found:
        return fit
    notes: list[Note] = [own for own in fit.notes if own.code != "poor_fit"]
    moving = [own for own in found if not _moves_little(fit, own.fit)]
    if fit.goodness and _misses(fit):
        p, words = p_value_text(fit.goodness.p_value), (moving or found)[0].words
        told = note("poor_fit_explained" if moving else "harmless_misfit", p=p, words=words)
        # Programs know a miss that matters by its released code.
        notes.append(replace(told, code="poor_fit") if moving else told)
    elif moving and moving[0].changes.get("third_group", "") is not None:
        notes.append(note("likelier_otherwise", words=moving[0].words))
    return replace(fit, notes=tuple(notes), alternatives=tuple(own.alternative for own in found))
