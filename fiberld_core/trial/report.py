"""The report of a trial."""

from dataclasses import replace

from fiberld_core.documents.report import Chapter, report_page
from fiberld_core.one_core import tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.results import wording
from fiberld_core.trial import figures as trial_figures
from fiberld_core.trial import tables as trial_tables
from fiberld_core.trial.notes import shared_notes
from fiberld_core.trial.outcomes import Trial


def methods_paragraph(trial: Trial) -> str:
    return wording.methods_paragraph(trial.settings, [own.fit for own in trial.ranked])


def trial_sections(trial: Trial, prefix: str = "") -> list[Chapter]:
    """`prefix` tells their titles from those of a longer report."""
    analyses = [outcome for outcome in trial.outcomes if isinstance(outcome, Analysis)]
    read = sum(analysis.screened.account.read for analysis in analyses)
    used = sum(analysis.screened.account.used for analysis in analyses)
    account = f"In the fitted cores, {read:,} entries were read and {used:,} used."
    overview = trial_tables.overview_table(trial)
    verdict = [trial.headline, trial.how_fitted, *shared_notes(trial).values()]
    sections = [
        Chapter("Verdict", verdict),
        Chapter("Data", [*trial.remarks, f"{account} The notes of each core give the reasons."]),
        Chapter("Settings", table=tables.facts_table(trial_tables.trial_facts(trial))),
    ]
    if trial.ranked:
        sections.append(Chapter("Ranking", figure=trial_figures.ranking_figure(trial)))
        correction = trial_figures.correction_figure(trial)
        sections.append(Chapter("Corrected against raw mean", figure=correction))
    for trait, groups in trial_tables.groupings(trial).items():
        drawn, table = trial_figures.groups_figure(groups, trait), trial_tables.groups_table(groups)
        sections.append(Chapter(f"Means by {trait}", [wording.GROUP_ERRORS], drawn, table))
    noted = overview.loc[overview["Notes"] != "", ["Core", "Verdict", "Notes"]]
    noted = noted.sort_values("Verdict", key=lambda own: own == "ok", kind="stable")
    sections.append(Chapter("Cores", table=overview.drop(columns="Notes")))
    if len(noted):
        sections.append(Chapter("Notes", table=noted))
    return [
        replace(own, title=prefix + own.title[0].lower() + own.title[1:]) if prefix else own
        for own in sections
    ]


def trial_report(trial: Trial) -> bytes:
    best = trial_tables.best_table(trial_tables.overview_table(trial))
    sections = [Chapter("The best trees", table=best), *trial_sections(trial)]
    sections.append(Chapter("Methods", [methods_paragraph(trial)]))
    return report_page("Fiber length in a trial", trial.best, sections)
