"""Other explanations of a core's lengths: each is a change of settings, with its own fit.

Each function here tries one kind of change, and gives it only if the model is then clearly
likelier and closer to the histogram. `alternatives.py` decides which to try, and ranks them.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
from scipy.special import chdtrc

from fiberld_core.errors import FiberLDError
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.settings import SettingsKeywords
from fiberld_core.model.sections import COMMON_BORERS
from fiberld_core.results import wording
from fiberld_core.results.instrument_clues import implausibility
from fiberld_core.results.result import Alternative, Result, observations_of
from fiberld_core.results.single_fit import fit_once

# The model matches if the test's p-value is over this, or the misfit under this trifling size.
_MATCHING_P, _TRIFLING_MISFIT = 0.005, 0.03
_MISFIT_LEFT = 0.7  # of the size of a misfit, which is half of its chi-squared
# With one of these notes, a fit's groups of cells are not what its explanation claims.
_DISQUALIFYING = {"third_group_unsupported", "third_group_doubtful", "similar_groups"}

# Gains in log-likelihood that chance seldom gives.
_THIRD_GROUP_GAIN, _BORER_GAIN = 9.0, 2.0
# The other instrument is offered from the first gain, and is convincing from the second.
_INSTRUMENT_GAIN, _CONVINCING_INSTRUMENT_GAIN = 2.0, 6.0
_CHANCE_GAIN = 0.5  # what one more parameter gains by chance, on average
# The same two steps for freeing parameters, as p-values of the likelihood-ratio test.
_FREEING_P, _CONVINCING_FREEING_P = 0.01, 0.001
# A score statistic under this (p = 0.05 for one parameter) shows that freeing would gain little.
_LEAST_SCORE = 3.84

# Borers that differ by less than this factor give lengths that cannot be told apart.
CLEARLY_WIDER = 1.4
_USUAL_BORER = 5.0
# A wide borer can mimic a narrow one, but not the reverse: with this many analyser cells, and
# fibers so long that the choice moves the mean by this factor, a tie speaks for the narrow one.
_TELLING_CELLS, _TELLING_SHIFT, _TIE = 2000, 1.1, -1.0

# Higher detection limits to try: each is a share of a typical fiber's length, but at most so many
# mm. They are rounded down to a step, and must exceed the present limit by a margin, both in mm.
_LIMITS = ((0.15, 0.2), (0.3, 0.3), (0.45, 0.45))
_LIMIT_STEP, _LIMIT_MARGIN = 0.05, 0.02
_SHORTEST_FIBERS = 0.6  # in mm; a third group that is shorter can only be vessel elements


@dataclass(frozen=True)
class Explanation:
    """`changes` are the settings that give `fit`, and `words` name them after "with".

    One that is not convincing is offered to the user, but does not change the verdict.
    """

    changes: dict[str, Any]
    fit: Result
    words: str
    is_convincing: bool = True

    @property
    def matches(self) -> bool:
        """Whether the fit passes the test against the histogram, or has too few cells for one."""
        return not (self.fit.goodness and self.fit.goodness.is_poor)

    @property
    def alternative(self) -> Alternative:
        mean = self.fit.tree["fiber_mean"]
        message = f"With {self.words}, the mean fiber length is {wording.with_interval(mean)}."
        return Alternative(self.changes, mean, message)


def refit(fit: Result, **changes: Unpack[SettingsKeywords]) -> Result | None:
    """The best fit of the same lengths with these changes, or None if they give no answer."""
    try:
        settings = fit.settings.but(**changes | {"method": "ML", "optimizer": "auto"})
        other = fit_once(fit.internals.lengths, settings)
    except FiberLDError:
        return None
    return None if other.status == "failed" else other


def support(other: Result, fit: Result) -> float:
    """How much better the lengths support `other` than `fit`, in log-likelihood."""
    gain = other.loglik - fit.loglik
    if other.n != fit.n:
        # A detection limit has left cells out of one fit, so both are judged by the rest.
        rows = observations_of(other if other.n < fit.n else fit)
        first, second = (
            Likelihood(rows, each.settings.measurement).on_cells(
                each.settings.population, each.internals.theta
            )
            for each in (other, fit)
        )
        gain = first - second
    if other.settings.data_type != fit.settings.data_type:
        gain += implausibility(fit) - implausibility(other)
    return gain


def added_parameters(other: Result, fit: Result) -> int:
    """How many more parameters `other` estimates than `fit`."""
    first, second = (len(each.params) - len(each.settings.fixed) for each in (other, fit))
    return first - second


def _tried(fit: Result, words: str, **changes: Unpack[SettingsKeywords]) -> Explanation | None:
    other = refit(fit, **changes)
    if not other or _DISQUALIFYING & {note.code for note in other.notes}:
        return None
    # Adopting it must give this very answer, so it also names the settings that changed with it.
    before, after = fit.settings.to_record(), other.settings.to_record()
    entailed = {name: value for name, value in after.items() if value != before[name]}
    return Explanation({**changes, **entailed}, other, words)


def explanation(fit: Result, words: str, **changes: Unpack[SettingsKeywords]) -> Explanation | None:
    """These changes as an explanation, if the model then matches the histogram well."""
    found = _tried(fit, words, **changes)
    test = found.fit.goodness if found else None
    return (
        found if test and (test.p_value > _MATCHING_P or test.excess < _TRIFLING_MISFIT) else None
    )


def _removes_most_misfit(found: Explanation, fit: Result) -> bool:
    before, after = fit.goodness, found.fit.goodness
    return found.matches or bool(before and after and after.excess < _MISFIT_LEFT * before.excess)


def other_instrument(fit: Result) -> Explanation | None:
    """The lengths come from a microscope although an analyser was entered, or the reverse."""
    if fit.settings.measurement.sees_pieces:
        found = _tried(fit, "a microscope as the instrument", data_type="microscopy")
    else:
        found = _tried(fit, "an optical analyser as the instrument", data_type="ofa")
    # The wrong instrument is worth correcting even where the wood holds a further surprise.
    if not found or not _removes_most_misfit(found, fit):
        return None
    # Fewer parameters earn nothing here: what the user entered has the benefit of the doubt.
    gain = support(found.fit, fit) - _CHANCE_GAIN * max(added_parameters(found.fit, fit), 0)
    if not gain > _INSTRUMENT_GAIN:
        return None
    return replace(found, is_convincing=gain > _CONVINCING_INSTRUMENT_GAIN)


def _bounds_reached(fit: Result) -> int:
    return sum(note.code == "on_bound" for note in fit.notes)


@np.errstate(all="ignore")
def constraints_hold_back(fit: Result) -> bool:
    """A quick look, without a fit, at whether freeing the parameters could gain much."""
    settings = fit.settings
    if _bounds_reached(fit):
        return True
    if not settings.fixed:
        return False
    likelihood = Likelihood(observations_of(fit), settings.measurement)
    score, information = likelihood.score_and_information(settings.population, fit.internals.theta)
    if not np.isfinite(information).all():
        return True
    return bool(score @ np.linalg.lstsq(information, score)[0] > _LEAST_SCORE)


def freed_parameters(fit: Result) -> Explanation | None:
    """The values that the user fixed, or the bounds that the fit ended on, are wrong."""
    changes: SettingsKeywords = {}
    if fit.settings.fixed:
        changes["fixed"] = {}
    if _bounds_reached(fit):
        changes["bounds"] = {}
    found = _tried(fit, "the parameters left free", **changes) if changes else None
    if not found:
        return None
    freed = max(added_parameters(found.fit, fit) + _bounds_reached(fit), 1)
    p_value = chdtrc(freed, 2 * max(support(found.fit, fit), 0.0))
    if not p_value < _FREEING_P:
        return None
    return replace(found, is_convincing=bool(p_value < _CONVINCING_FREEING_P))


def _is_likelier(other: Result, fit: Result, gain: float) -> bool:
    return other.n == fit.n and other.loglik > fit.loglik + gain


def _gain_needed_of_borer(fit: Result, other: Result) -> float:
    mean, other_mean = (each.tree["fiber_mean"].estimate or 0.0 for each in (fit, other))
    narrower = other.settings.r * CLEARLY_WIDER <= fit.settings.r
    telling = fit.n >= _TELLING_CELLS and fit.settings.measurement.sees_pieces
    return _TIE if narrower and telling and other_mean > _TELLING_SHIFT * mean else _BORER_GAIN


def other_borers(fit: Result, widest: float = math.inf) -> Iterator[Explanation]:
    """The core was taken with another of the common borers, of at most `widest` mm."""
    if fit.settings.section != "core":
        return
    for size in sorted(COMMON_BORERS, key=lambda size: abs(size - _USUAL_BORER)):
        if size <= widest and size != 2 * fit.settings.r:
            found = explanation(fit, f"a borer of {size:g} mm", r=size / 2)
            if found and _is_likelier(found.fit, fit, _gain_needed_of_borer(fit, found.fit)):
                yield found


def third_groups(fit: Result) -> Iterator[Explanation]:
    """The wood holds vessel elements, or a second group of fibers."""
    if fit.settings.third_group:
        return
    vessels = explanation(fit, "vessel elements as a third group", third_group="vessels")
    if vessels and _is_likelier(vessels.fit, fit, _THIRD_GROUP_GAIN):
        yield vessels
        if (vessels.fit.tree["vessel_mean"].estimate or 0.0) < _SHORTEST_FIBERS:
            return
    short = explanation(fit, "shorter fibers as a third group", third_group="short_fibers")
    if short and _is_likelier(short.fit, fit, _THIRD_GROUP_GAIN):
        yield short


def higher_limit(fit: Result) -> Explanation | None:
    """The analyser is unreliable for short cells: the lowest limit above which the model holds."""
    if not fit.settings.measurement.sees_pieces:
        return None
    typical = observations_of(fit).typical
    steps = {math.floor(min(share * typical, most) / _LIMIT_STEP + 1e-9) for share, most in _LIMITS}
    for limit in sorted(round(count * _LIMIT_STEP, 2) for count in steps):
        if limit > (fit.instrument.min_length or 0.0) + _LIMIT_MARGIN:
            words = f"the cells under {limit:g} mm left out"
            if found := explanation(fit, words, min_length=limit):
                return found
    return None
