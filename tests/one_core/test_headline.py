"""What is said first of a fit."""

from dataclasses import replace

import fiberld_core as fl
from fiberld_core.notes import Note
from fiberld_core.one_core.headline import key_figures, sorted_notes
from fiberld_core.results import wording
from fiberld_core.results.result import Alternative
from tests.woods import WOODS

NOTES = (
    Note("rounding", "info", ""),
    Note("few_cells", "caution", ""),
    Note("rows_left_out", "info", ""),
    Note("poor_fit", "caution", ""),
)


def codes(notes):
    return [note.code for note in notes]


def test_no_note_is_lost_and_the_one_with_a_remedy_at_hand_comes_first(spruce_fit):
    fit = replace(spruce_fit, notes=NOTES)
    notes = sorted_notes(fit)
    assert codes(notes.warnings) == ["few_cells", "poor_fit"]
    assert (codes(notes.about_cells), codes(notes.remarks)) == (["rows_left_out"], ["rounding"])
    fit = replace(fit, alternatives=(Alternative({"r": 6}, fit.tree["fiber_mean"], ""),))
    assert codes(sorted_notes(fit).warnings) == ["poor_fit", "few_cells"]
    failed = replace(fit, notes=(*NOTES, Note("collapsed", "failed", "")))
    assert sorted_notes(failed).warnings[0].code == "collapsed"
    assert key_figures(failed) == []


def test_a_share_of_fines_is_quoted_only_as_well_as_it_is_known(spruce_fit):
    share = f"{100 * spruce_fit.tree['fines_share'].estimate:.0f} % fines"
    assert share in key_figures(spruce_fit)
    for code, words in (
        ("fines_extrapolated", f"roughly {share}"),
        ("no_fines_seen", "share of fines not known"),
    ):
        assert words in key_figures(replace(spruce_fit, notes=(Note(code, "info", ""),)))
    microscopy = fl.fled(WOODS["microscopy"].simulate(300), "microscopy")
    assert key_figures(microscopy, {"fiber_mean": 2.5})[1:] == ["300 cells", "true mean 2.50 mm"]


def test_a_slip_names_the_parameter_as_the_page_does():
    message = "b_fibers (start) must be above eps, and so must steps."
    expected = "“Fibers, scale b” (start) must be above “Fines in core, ε”, and so must steps."
    assert wording.with_parameter_labels(message) == expected


def test_a_parameter_near_the_lognormal_is_written_short():
    assert [wording.narrow_number(x) for x in (1.1e-281, 0.25, None)] == ["1e-281", "0.2500", "-"]
