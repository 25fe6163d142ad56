"""The report of one core."""

from fiberld_core.documents.report import Chapter, report_page
from fiberld_core.drawing.scales import SCALE_STEPS
from fiberld_core.drawing.style import PlotStyle
from fiberld_core.one_core import kept, tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.check_figures import quantile_figure, residual_figure, trace_figure
from fiberld_core.one_core.fit_figures import HOW_TO_READ, fit_figure
from fiberld_core.results import sensitivity, wording


def _scales_chapter(analysis: Analysis, style: PlotStyle) -> Chapter:
    figure = fit_figure(analysis.fit, style).update_layout(height=300)
    return Chapter(
        "From the core to the tree",
        [f"{HOW_TO_READ} On the other two, the gap is the correction."],
        figure,
    )


def core_report(analysis: Analysis, style: PlotStyle | None = None) -> bytes:
    """One HTML page: the answer, its verdict and plots first, and then every detail."""
    fit = analysis.fit
    others = [f"Alternative: {other.message}" for other in fit.alternatives]
    chapters = [
        Chapter("Verdict", [wording.VERDICTS[fit.status], *map(str, fit.notes), *others]),
        _scales_chapter(analysis, style or PlotStyle()),
        Chapter("Data", analysis.screened.account.sentences()),
        Chapter("Settings", table=tables.facts_table(tables.settings_facts(fit))),
        *(Chapter(title, table=table) for title, table in tables.result_tables(analysis).items()),
    ]
    if fit.status != "failed":
        chapters.append(
            Chapter(sensitivity.TITLE, [sensitivity.EXPLANATION], table=tables.what_if_table(fit))
        )
    for scale in SCALE_STEPS:
        label, sentence = wording.SCALE_WORDS[scale]
        enlarged = fit_figure(fit, style or PlotStyle(), [scale])
        chapters.append(Chapter(f"{label} scale", [sentence], enlarged))
    chapters.append(Chapter("Q-Q plot, core scale", figure=quantile_figure([fit])))
    chapters.append(Chapter("Residuals, core scale", figure=residual_figure([fit])))
    if len(fit.internals.trace):
        chapters.append(Chapter("Trace of SEM", figure=trace_figure(fit)))
    if fits := analysis.kept:
        paragraphs = [kept.TERMS, *kept.ratio_tests(fits)]
        chapters.append(
            Chapter("Kept fits", paragraphs, kept.kept_figure(fits), kept.kept_table(fits))
        )
    chapters.append(Chapter("Methods", [wording.methods_paragraph(fit.settings, [fit])]))
    return report_page(f"Fiber length: {analysis.core.name}", wording.answer(fit), chapters)
