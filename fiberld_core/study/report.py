"""The report of a study: answer, picture, table, assumptions and methods, and then an appendix.

What comes before the appendix is at most four printed pages, however large the study is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, zip_longest

from fiberld_core.comparison.report import comparison_part
from fiberld_core.comparison.result import Comparison
from fiberld_core.documents.report import Chapter, Part, report_page
from fiberld_core.errors import DataError, FiberLDError
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.report import selection_part
from fiberld_core.study.columns import Role
from fiberld_core.study.comparing import can_compare, comparison_of, layout_of, other_trait_of
from fiberld_core.study.record import Study
from fiberld_core.study.selecting import can_select, selection_of
from fiberld_core.trial.report import trial_part

# In characters: about half a printed page. Further assumptions go to the appendix.
_ROOM_FOR_ASSUMPTIONS = 2600
_RELATIVES = (Role.FAMILY, Role.MOTHER, Role.CLONE)


@dataclass(frozen=True)
class Analyses:
    """What a study's columns allow, beyond the ranking of its cores."""

    comparison: Comparison | None
    selection: Selection | None
    refusals: tuple[str, ...]  # why one that the columns call for could not be made


def _only_compares_relatives(study: Study) -> bool:
    """Whether the comparison is the proposed one of families, which a selection says better."""
    relatives = {name for role in _RELATIVES for name in study.named(role)}
    by = layout_of(study).by
    return study.comparison_choices.by is None and bool(by) and set(by) <= relatives


def analyses_of(study: Study) -> Analyses:
    comparison, selection, refusals = None, None, []
    if can_select(study):
        try:
            selection = selection_of(study)
        except FiberLDError as error:
            refusals.append(f"No trees are selected. {error}")
    is_asked_for = study.comparison_choices.by is not None
    if (is_asked_for or can_compare(study)) and not (selection and _only_compares_relatives(study)):
        try:
            comparison = comparison_of(study)
        except FiberLDError as error:
            refusals.append(f"No groups are compared. {error}")
    return Analyses(comparison, selection, tuple(refusals))


def _comparison_part(study: Study, comparison: Comparison) -> Part:
    try:
        return comparison_part(comparison, other_trait_of(study))
    except DataError:  # too few trees have the other trait
        return comparison_part(comparison)


def _data_part(study: Study) -> Part:
    if study.cores:
        return trial_part(study.trial())
    results = study.results
    source = [f"The measurements were read from {results.name}."] if results else []
    remarks = [Chapter("Data", results.remarks)] if results and results.remarks else []
    return Part("These data allow no comparison and no selection.", (), source, "", remarks)


def _assumptions(lists: Sequence[Sequence[str]]) -> tuple[Chapter, list[Chapter]]:
    """The chapter for the main pages, and one for the appendix if they do not all fit.

    Each list has its cautions first, so the lists take turns at the room that there is.
    """
    in_turns = [text for turn in zip_longest(*lists) for text in turn if text]
    lengths = zip(in_turns, accumulate(map(len, in_turns)), strict=True)
    further = [text for text, length in lengths if length > _ROOM_FOR_ASSUMPTIONS]
    kept = [text for texts in lists for text in texts if text not in further]
    if not further:
        return Chapter("Assumptions and cautions", kept), []
    return (
        Chapter("Assumptions and cautions", [*kept, f"The appendix has {len(further)} more."]),
        [Chapter("Further assumptions and cautions", further)],
    )


def study_report(study: Study) -> bytes:
    """The HTML file. The ranking of the cores is the answer only where there is no other."""
    analyses, data = analyses_of(study), _data_part(study)
    answers = []
    if analyses.comparison:
        answers.append(_comparison_part(study, analyses.comparison))
    if analyses.selection:
        # A progeny trial is there to select in, unless it has treatments or was told otherwise.
        compares_first = study.named(Role.TREATMENT) or study.comparison_choices.by
        answers.insert(len(answers) if compares_first else 0, selection_part(analyses.selection))
    parts = [*answers, data]
    simulated = ["These data are simulated."] if study.is_sample else []
    stated = [part.assumptions for part in parts]
    assumptions, further = _assumptions([simulated, analyses.refusals, *stated])
    chapters = [chapter for part in answers or [data] for chapter in part.chapters]
    chapters.append(assumptions)
    if methods := [part.methods for part in (data, *answers) if part.methods]:
        chapters.append(Chapter("Methods", methods))
    appendix = [
        *further,
        *(chapter for part in answers for chapter in part.appendix),
        *(data.chapters if answers else ()),
        *data.appendix,
    ]
    title = f"Fiber length: {study.name}" if study.name else "Fiber length in a study"
    return report_page(title, [part.answer for part in answers or [data]], chapters, appendix)
