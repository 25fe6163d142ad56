"""What a selection adds to the report of a study."""

import pandas as pd

from fiberld_core.documents.report import Chapter, Part
from fiberld_core.selection import figures, tables, wording
from fiberld_core.selection.choice import Selection

_ROWS_ON_A_PAGE, _COLUMNS_ON_A_PAGE, _MOST_PARENTS = 20, 9, 30
_ASSUMPTIONS = (
    "assumed",
    "heritability_may_be_zero",
    "site_residuals",
    "unknown_family",
    "numbered_afresh",
)


def _whole_list(chosen: pd.DataFrame) -> list[Chapter]:
    """The list in parts that are each as wide as a page, and begin with the rank and the tree."""
    naming, others = list(chosen.columns[:2]), list(chosen.columns[2:])
    room = _COLUMNS_ON_A_PAGE - len(naming)
    return [
        Chapter(
            "The whole list, continued" if start else "The whole list",
            table=chosen[[*naming, *others[start : start + room]]],
        )
        for start in range(0, len(others), room)
    ]


def _list_chapters(selection: Selection) -> tuple[list[Chapter], list[Chapter]]:
    """The chapters on the list: for the main pages, and for the appendix."""
    chosen = tables.chosen_table(selection)
    shown = chosen.iloc[:_ROWS_ON_A_PAGE, :_COLUMNS_ON_A_PAGE]
    about = [wording.choice_text(selection), wording.diversity_text(selection)]
    about += [wording.other_traits_text(selection), wording.truth_text(selection)]
    appendix = []
    if shown.shape != chosen.shape:
        about.append("The whole list is in the appendix.")
        appendix += _whole_list(chosen)
    if selection.others:
        effects = tables.shown_effects(selection)
        appendix.append(
            Chapter("What the list does to each trait", [wording.OTHER_TRAITS], table=effects)
        )
    parents = tables.parents_table(selection).head(_MOST_PARENTS)
    trade_off = figures.trade_off_figure(selection)
    appendix += [
        Chapter("Gain and diversity", [wording.TRADE_OFF, wording.STATUS_NUMBER], trade_off),
        Chapter("The best parents", [wording.PARENTS], table=parents),
    ]
    return [
        Chapter("The trees to breed from", [" ".join(filter(None, about))], table=shown)
    ], appendix


def selection_part(selection: Selection) -> Part:
    """The answer, the list on one printed page, the assumptions, the methods and an appendix."""
    values = selection.values
    chapters, appendix = _list_chapters(selection) if len(selection.chosen) else ([], [])
    cautions = [note for note in values.notes if note.level != "info"]
    remarks = [note for note in values.notes if note.level == "info"]
    assumed = [note for note in remarks if note.code in _ASSUMPTIONS]
    if values.status != "failed":
        advice = [wording.advice(selection)] if len(selection.chosen) else []
        variation = figures.variation_figure(values), tables.variation_table(values)
        appendix.append(Chapter("Where the variation lies", advice, *variation))
    details = [str(note) for note in remarks if note not in assumed]
    details += [wording.HERITABILITY, wording.GAIN, wording.BREEDING_VALUE, wording.ACCURACY]
    model = tables.model_table(values.model, values.covariates)
    appendix.append(Chapter("The genetic model", details, table=model))
    return Part(
        wording.answer(selection),
        chapters,
        [*map(str, (*cautions, *assumed)), *wording.unfitted_texts(selection)],
        wording.methods_paragraph(selection),
        appendix,
    )
