"""A fit's alternatives: which other explanations to try, their order, and the verdict they give.

Each explanation costs a fit, so a fit that matches its histogram tries only those that a quick look
suggests. Errors of entry come first: the wrong instrument, and wrong fixed values or bounds. Then
come facts about the wood and the laboratory: a third group of cells, a detection limit, the borer.
"""

import math
from dataclasses import replace

from fiberld_core.model.sections import COMMON_BORERS
from fiberld_core.results.explanations import (
    CLEARLY_WIDER,
    Explanation,
    added_parameters,
    constraints_hold_back,
    explanation,
    freed_parameters,
    higher_limit,
    other_borers,
    other_instrument,
    support,
    third_groups,
)
from fiberld_core.results.instrument_clues import suggests_other_instrument
from fiberld_core.results.notes import note, p_value_text
from fiberld_core.results.result import Result

# A misfit with a p-value under this is too slight for a caution, but may still hide a cause that
# moves the answer.
_DOUBTFUL_P = 0.02
# The answer hardly moves if it stays within its standard error, or within this share of itself.
_NEGLIGIBLE_MOVE = 0.01
# In log-likelihood, odds of 1 to 20: users know their borer better than their wood's parameters.
_WRONG_BORER = 3.0
# The same odds against a less usual size, since the lengths can hardly tell 4.3 mm from 5.
_UNUSUAL_BORER, _USUAL_RADII = 3.0, (2.5, 6.0)


def _misses(fit: Result) -> bool:
    return bool(fit.goodness and fit.goodness.is_poor)


def _is_doubtful(fit: Result) -> bool:
    return bool(fit.goodness and fit.goodness.p_value < _DOUBTFUL_P)


def _moves_answer(found: Explanation, fit: Result) -> bool:
    mean, other = fit.tree["fiber_mean"], found.fit.tree["fiber_mean"]
    if mean.estimate is None or other.estimate is None:
        return True
    error = mean.se or 0.0
    if found.changes.keys() & {"data_type", "fixed", "bounds"}:
        # An error of entry can inflate the fit's standard error, so the smaller one counts.
        error = min(error, other.se or error)
    return abs(other.estimate - mean.estimate) >= max(error, _NEGLIGIBLE_MOVE * mean.estimate)


def _ranked(explanations: list[Explanation], fit: Result) -> list[Explanation]:
    """The likeliest first, by the Bayesian information criterion."""

    def plausibility(found: Explanation) -> float:
        per_parameter = math.log(fit.n) / 2
        penalty = per_parameter * added_parameters(found.fit, fit)
        if "r" in found.changes:  # the borer's size was picked to suit, as a parameter is
            penalty += per_parameter + _WRONG_BORER
            penalty += 0.0 if found.changes["r"] in _USUAL_RADII else _UNUSUAL_BORER
        return support(found.fit, fit) - penalty

    return sorted(explanations, key=plausibility, reverse=True)


def _entry_errors(fit: Result) -> list[Explanation]:
    """The other instrument and the freed parameters, where the lengths support them."""
    doubtful = _is_doubtful(fit) or fit.status == "failed"
    # A microscope's fit is quick. An analyser's is slow on lengths without pieces, and pointless.
    has_cause = _misses(fit) or (doubtful and fit.settings.measurement.sees_pieces)
    instrument = other_instrument(fit) if has_cause or suggests_other_instrument(fit) else None
    freed = freed_parameters(fit) if doubtful or constraints_hold_back(fit) else None
    return _ranked([found for found in (instrument, freed) if found], fit)


def _is_conclusive(found: Explanation, fit: Result) -> bool:
    """Whether nothing else need be tried: a simpler model matches, or the answer stands."""
    is_simpler = added_parameters(found.fit, fit) < 0
    return found.is_convincing and found.matches and (is_simpler or not _moves_answer(found, fit))


def _explanations_of_miss(fit: Result) -> list[Explanation]:
    """For a fit that does not match its histogram."""
    entry_errors = _entry_errors(fit)
    if entry_errors and _is_conclusive(entry_errors[0], fit):
        return entry_errors
    if fit.settings.model != "ggamma" and (
        flexible := explanation(fit, "the generalized gamma", model="ggamma")
    ):
        return _ranked([flexible, *entry_errors], fit)
    limit, thirds, borers = higher_limit(fit), list(third_groups(fit)), list(other_borers(fit))
    # A third group or a borer that no longer helps above the higher limit only mimicked that limit.
    if limit and not _moves_answer(limit, fit):
        thirds = thirds if thirds and any(third_groups(limit.fit)) else []
        borers = borers if borers and any(other_borers(limit.fit)) else []
    ranked = _ranked([*entry_errors, *thirds, *borers], fit)
    if limit:
        # It fits fewer cells, so its likelihood cannot be ranked. It is a commoner cause than a
        # wrong borer, but explains less than the others do.
        is_borer = ["r" in found.changes for found in ranked]
        last_other = max((place for place, borer in enumerate(is_borer) if not borer), default=-1)
        ranked.insert(last_other + 1, limit)
    return ranked


def _explanations_of_match(fit: Result) -> list[Explanation]:
    """For a fit that matches its histogram: only those that would move the answer."""
    found = _entry_errors(fit)
    if not (found and _is_conclusive(found[0], fit)):
        found += other_borers(fit, widest=2 * fit.settings.r / CLEARLY_WIDER)
        if _is_doubtful(fit) and fit.settings.model == "ggamma":
            found += third_groups(fit)
    # The wrong instrument is worth knowing even where few cells leave the answer vague.
    found = [each for each in found if _moves_answer(each, fit) or "data_type" in each.changes]
    found = _ranked(found, fit)
    if any(item.code.startswith("third_group_") for item in fit.notes) and (
        plain := explanation(fit, "no third group", third_group=None)
    ):
        # The fit's own note on its third group has settled the verdict.
        found.append(replace(plain, is_convincing=False))
    return found


def has_explanations_to_try(fit: Result) -> bool:
    """Whether `with_alternatives` has any other explanation to try."""
    settings = fit.settings
    is_wide = settings.section == "core" and 2 * settings.r / CLEARLY_WIDER >= min(COMMON_BORERS)
    return (
        is_wide or _is_doubtful(fit) or suggests_other_instrument(fit) or constraints_hold_back(fit)
    )


def with_alternatives(fit: Result) -> Result:
    """The fit with its alternatives, the likeliest first, and a verdict that allows for them."""
    found = _explanations_of_miss(fit) if _misses(fit) else _explanations_of_match(fit)
    if not found:
        return fit
    notes = list(fit.notes)
    moving = [each for each in found if _moves_answer(each, fit)]
    # A caution goes first, since its cause may well be that of the other notes too.
    if fit.goodness and _misses(fit) and (moving or found)[0].matches:
        notes = [item for item in notes if item.code != "poor_fit"]
        p = p_value_text(fit.goodness.p_value)
        if moving:
            explained = note("poor_fit_explained", p=p, words=moving[0].words)
            # Programs know a misfit that matters by its released code.
            notes.insert(0, replace(explained, code="poor_fit"))
        else:
            notes.append(note("harmless_misfit", p=p, words=found[0].words))
    elif convincing := [each for each in moving if each.is_convincing]:
        notes.insert(0, note("likelier_otherwise", words=convincing[0].words))
    return replace(fit, notes=tuple(notes), alternatives=tuple(each.alternative for each in found))


def with_entry_errors(fit: Result) -> Result:
    """The fit with the errors of entry that could explain it. Its verdict stays as it is."""
    return replace(fit, alternatives=tuple(each.alternative for each in _entry_errors(fit)))
