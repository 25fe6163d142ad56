"""From lengths to a finished fit, whose verdict allows for the other explanations."""

from dataclasses import replace

from fiberld_core.data.lengths import Lengths
from fiberld_core.estimation.sem import Progress
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.slide import Slide
from fiberld_core.results.alternatives import with_alternatives, with_entry_errors
from fiberld_core.results.instrument_clues import suggests_other_instrument
from fiberld_core.results.notes import note
from fiberld_core.results.result import Result, distribution_of
from fiberld_core.results.single_fit import fit_once
from fiberld_core.results.strays import with_strays


def fit_lengths(lengths: Lengths, settings: Settings, progress: Progress | None = None) -> Result:
    """Fit the lengths, and look for stray lengths and for other explanations."""
    fit = fit_once(lengths, settings, progress)
    if fit.status == "failed":
        return with_entry_errors(fit)
    if len(settings.fixed) < len(settings.population.names):
        fit = with_strays(fit)
        # A stray length would distort the other explanations too, so it is to be settled first;
        # unless it only looks stray because the wrong instrument was entered.
        if not fit.internals.strays or suggests_other_instrument(fit):
            fit = with_alternatives(fit)
    elif fit.goodness and fit.goodness.is_poor:
        fit = with_entry_errors(fit)
    return with_assumptions(fit)


def with_assumptions(fit: Result) -> Result:
    """With a note on what the fit takes on trust, because the lengths cannot reveal it."""
    settings, slide = fit.settings, fit.settings.measurement.slide
    breaks = "that no fibers broke in the laboratory"
    if rate := settings.breakage:
        share = 100 * distribution_of(fit).broken_share_of_fibers()
        breaks = f"{rate:g} breaks per mm in the laboratory ({share:.0f} % of the fibers broken)"
    if settings.measurement.sees_pieces:
        measured = (
            "that the analyser's lengths follow each fiber's contour, not the straight line "
            "between its ends"
        )
    elif slide == Slide():
        measured = (
            "that long and short fibers were equally likely to be picked from the slide (not only "
            "those that cross a line, or lie wholly inside a picture)"
        )
    else:
        measured = f"that only {slide.words} were measured"
    assumed = note("assumed", section=settings.geometry.words, breaks=breaks, measured=measured)
    return replace(fit, notes=(*fit.notes, assumed))
