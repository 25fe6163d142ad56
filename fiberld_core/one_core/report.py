"""The report of one core."""

from fiberld_core.documents.report import Chapter, report_page
from fiberld_core.drawing.style import PlotStyle
from fiberld_core.model.scales import SCALES
from fiberld_core.one_core import kept, tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.check_figures import quantile_figure, residual_figure, trace_figure
from fiberld_core.one_core.fit_figures import scale_figure
from fiberld_core.results import sensitivity, wording


def core_report(analysis: Analysis, style: PlotStyle | None = None) -> bytes:
    fit = analysis.fit
    others = [f"Alternative: {own.message}" for own in fit.alternatives]
    sections = [
        Chapter("Verdict", [wording.VERDICTS[fit.status], *map(str, fit.notes), *others]),
        Chapter("Data", analysis.screened.account.sentences()),
        Chapter("Settings", table=tables.facts_table(tables.settings_facts(fit))),
        *(Chapter(title, table=own) for title, own in tables.result_tables(analysis).items()),
    ]
    if fit.status != "failed":
        sections.append(
            Chapter(sensitivity.TITLE, [sensitivity.EXPLANATION], table=tables.what_if_table(fit))
        )
    for scale in SCALES:
        label, sentence = wording.SCALE_WORDS[scale]
        words = sentence if scale == "core" else f"{sentence} {wording.MEANT_TO_DIFFER}"
        drawn = scale_figure(fit, scale, style or PlotStyle())
        drawn.update_layout(height=380)  # two fit on a printed page
        sections.append(Chapter(f"{label} scale", [words], drawn))
    sections.append(Chapter("Q-Q plot, core scale", figure=quantile_figure([fit])))
    sections.append(Chapter("Residuals, core scale", figure=residual_figure([fit])))
    if len(fit.internals.trace):
        sections.append(Chapter("Trace of SEM", figure=trace_figure(fit)))
    if fits := analysis.kept:
        told = [kept.TERMS, *kept.ratio_tests(fits)]
        sections.append(Chapter("Kept fits", told, kept.kept_figure(fits), kept.kept_table(fits)))
    sections.append(Chapter("Methods", [wording.methods_paragraph(fit.settings, [fit])]))
    return report_page(f"Fiber length: {analysis.core.name}", wording.answer(fit), sections)
