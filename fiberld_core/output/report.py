"""One HTML file that opens offline and prints well."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

import jinja2
import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from fiberld_core.analysis import Analysis
from fiberld_core.model.scales import SCALES
from fiberld_core.output import tables, trial_figures, trial_tables, wording
from fiberld_core.output.check_figures import quantile_figure, residual_figure, trace_figure
from fiberld_core.output.fit_figures import scale_figure
from fiberld_core.output.html_table import html_table
from fiberld_core.output.style import PlotStyle
from fiberld_core.trial.outcomes import Trial


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    figure: go.Figure | None = None
    table: pd.DataFrame | None = None


def _page(title: str, lead: str, sections: list[Section]) -> bytes:
    source = files("fiberld_core.output").joinpath("report.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True).from_string(source)
    page = template.render(
        title=title,
        lead=lead,
        sections=sections,
        html_table=html_table,
        plotly=get_plotlyjs(),
        footer=f"{wording.SOFTWARE}, {datetime.date.today().isoformat()}. {wording.CREDIT}",
    )
    return page.encode(errors="replace")


def core_report(analysis: Analysis, style: PlotStyle | None = None) -> bytes:
    fit = analysis.fit
    sections = [
        Section("Verdict", [wording.VERDICTS[fit.status], *map(str, fit.notes)]),
        Section("Data", analysis.sample.account.sentences()),
        Section("Settings", table=tables.facts_table(tables.settings_facts(fit))),
        *(Section(title, table=own) for title, own in tables.result_tables(analysis).items()),
    ]
    for scale in SCALES:
        label, sentence = wording.SCALE_WORDS[scale]
        words = sentence if scale == "core" else f"{sentence} {wording.MEANT_TO_DIFFER}"
        drawn = scale_figure(fit, scale, style or PlotStyle())
        drawn.update_layout(height=380)  # two fit on a printed page
        sections.append(Section(f"{label} scale", [words], drawn))
    sections.append(Section("Q-Q plot, core scale", figure=quantile_figure([fit])))
    sections.append(Section("Residuals, core scale", figure=residual_figure([fit])))
    if len(fit.internals.trace):
        sections.append(Section("Trace of SEM", figure=trace_figure(fit)))
    sections.append(Section("Methods", [wording.methods_paragraph(fit.settings, [fit])]))
    return _page(f"Fiber length: {analysis.core.name}", wording.answer(fit), sections)


def trial_report(trial: Trial) -> bytes:
    analyses = [outcome for outcome in trial.outcomes if isinstance(outcome, Analysis)]
    read = sum(analysis.sample.account.read for analysis in analyses)
    used = sum(analysis.sample.account.used for analysis in analyses)
    account = f"In the fitted cores, {read:,} entries were read and {used:,} used."
    sections = [
        Section("Data", [*trial.remarks, f"{account} The notes of each core give the reasons."]),
        Section("Settings", table=tables.facts_table(trial_tables.trial_facts(trial))),
    ]
    if trial.ranked:
        sections.append(Section("Ranking", figure=trial_figures.ranking_figure(trial)))
        correction = trial_figures.correction_figure(trial)
        sections.append(Section("Corrected against raw mean", figure=correction))
    for trait, groups in trial_tables.groupings(trial).items():
        drawn, table = trial_figures.groups_figure(groups, trait), trial_tables.groups_table(groups)
        sections.append(Section(f"Means by {trait}", [wording.GROUP_ERRORS], drawn, table))
    overview = trial_tables.overview_table(trial)
    noted = overview.loc[overview["Notes"] != "", ["Core", "Verdict", "Notes"]]
    sections.append(Section("Cores", table=overview.drop(columns="Notes")))
    if len(noted):
        sections.append(Section("Notes", table=noted))
    methods = wording.methods_paragraph(trial.settings, [own.fit for own in trial.ranked])
    return _page(
        "Fiber length in a trial", trial.headline, [*sections, Section("Methods", [methods])]
    )
