"""The report of a selection, followed by that of its trial."""

from fiberld_core.documents.report import Chapter, report_page
from fiberld_core.results.wording import VERDICTS
from fiberld_core.selection import figures, tables, wording
from fiberld_core.selection.choice import Selection
from fiberld_core.trial import report as trial_report

_MOST_PARENTS = 30


def methods_paragraph(selection: Selection) -> str:
    fitting = [trial_report.methods_paragraph(selection.trial)] if selection.trial else []
    return " ".join([*fitting, wording.methods_paragraph(selection)])


def selection_report(selection: Selection) -> bytes:
    values, advice = selection.values, []
    terms = [wording.HERITABILITY, wording.GAIN, wording.truth_text(selection)]
    sections = [Chapter("Verdict", [VERDICTS[values.status], *map(str, values.notes), *terms])]
    if selection.is_possible:
        about = [wording.choice_text(selection), wording.VALUE_TERMS]
        parents = tables.parents_table(selection).head(_MOST_PARENTS)
        sections += [
            Chapter("The selected trees", about, table=tables.chosen_table(selection)),
            Chapter("Gain and diversity", [wording.TRADE_OFF], figures.trade_off_figure(selection)),
            Chapter("The best parents", [wording.PARENT_TERMS], table=parents),
        ]
        advice = [wording.advice(selection)]
    variation = figures.variation_figure(values), tables.variation_table(values)
    sections += [
        Chapter("Where the variation lies", advice, *variation),
        Chapter("Methods", [methods_paragraph(selection), wording.roles_text(values.roles)]),
    ]
    if selection.trial:
        sections += trial_report.trial_sections(selection.trial, "The trial's ")
    return report_page("Trees to breed from", wording.answer(selection), sections)
