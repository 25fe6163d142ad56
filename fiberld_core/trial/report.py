"""What the fits of a trial add to the report of a study."""

from fiberld_core.documents.report import Chapter, Part
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.tables import facts_table
from fiberld_core.results import wording
from fiberld_core.trial import figures, tables
from fiberld_core.trial.notes import shared_notes
from fiberld_core.trial.outcomes import Trial

_FIGURE_HEIGHT = 340  # pixels; two figures then fit on a printed page


def methods_paragraph(trial: Trial) -> str:
    """How the cores were fitted, as a paper's methods would state it."""
    return wording.methods_paragraph(trial.settings, [analysis.fit for analysis in trial.ranked])


def _account(trial: Trial) -> str:
    accounts = [o.screened.account for o in trial.outcomes if isinstance(o, Analysis)]
    read, used = sum(account.read for account in accounts), sum(a.used for a in accounts)
    reasons = " The notes of each core give the reasons." if used < read else ""
    return f"In the fitted cores, {read:,} entries were read and {used:,} used.{reasons}"


def trial_part(trial: Trial) -> Part:
    """The ranking; the account of the data and the list of all cores go to the appendix."""
    overview = tables.overview_table(trial)
    chapters = []
    appendix = [
        Chapter("Data", [*trial.remarks, _account(trial)]),
        Chapter("Settings", table=facts_table(tables.trial_facts(trial))),
    ]
    if trial.ranked:
        ranking = figures.ranking_figure(trial, _FIGURE_HEIGHT)
        thinned = [words] if (words := figures.thinning_words(trial)) else []
        best = tables.best_table(overview)
        chapters.append(Chapter("The longest fibers", thinned, ranking, best))
        correction = figures.correction_figure(trial, _FIGURE_HEIGHT)
        appendix.append(Chapter("Corrected against raw mean", thinned, correction))
    appendix.append(Chapter("All cores", table=tables.brief_table(overview)))
    noted = overview.loc[overview["Notes"] != "", ["Core", "Verdict", "Notes"]]
    if len(noted):
        ok_last = noted.sort_values("Verdict", key=lambda verdicts: verdicts == "ok", kind="stable")
        appendix.append(Chapter("Notes on single cores", table=ok_last))
    settings = wording.brief(trial.settings)
    assumptions = [
        f"{trial.headline} {trial.how_fitted} {settings}.",
        *shared_notes(trial).values(),
    ]
    return Part(trial.best, chapters, assumptions, methods_paragraph(trial), appendix)
