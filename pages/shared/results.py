"""A core's settings and verdict in words, for the pages that show them beside other things."""

from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.headline import sorted_notes
from fiberld_core.results import wording
from fiberld_core.results.notes import WITH_THE_VERDICT
from fiberld_core.results.result import Result
from pages.shared import display


def settings_line(analysis: Analysis) -> None:
    fit = analysis.fit
    display.aside(f"Core: {analysis.core.name} · {wording.brief(fit.settings, fit.instrument)}")


def verdict(fit: Result) -> None:
    """With every caution or, for an ok, with what it assumed."""
    notes = sorted_notes(fit)
    reasons = notes.warnings or [note for note in notes.remarks if note.code in WITH_THE_VERDICT]
    display.notice(fit.status, wording.VERDICTS[fit.status], map(str, reasons))
    for note in notes.about_cells:
        display.notice("info", str(note))
