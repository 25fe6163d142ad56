"""The files that hand a result on: of one core, of a study, or of its comparison or selection."""

import pandas as pd

from fiberld_core.comparison import tables as comparison_tables
from fiberld_core.comparison.result import Comparison
from fiberld_core.documents.spreadsheets import csv_file, excel_file
from fiberld_core.drawing.style import PlotStyle
from fiberld_core.one_core import tables as core_tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.report import core_report
from fiberld_core.selection import tables as selection_tables
from fiberld_core.selection.choice import Selection
from fiberld_core.study.record import Study
from fiberld_core.study.report import analyses_of, study_report
from fiberld_core.trial import tables as trial_tables
from fiberld_core.trial.outcomes import Trial
from fiberld_core.trial.snippet import trial_lengths_csv

Fitted = Analysis | Trial | Study
Answer = Comparison | Selection


def _trial(work: Trial | Study) -> Trial:
    return work.trial() if isinstance(work, Study) else work


def csv(work: Fitted | Answer, european: bool = False) -> bytes:
    """The results. Those of a study are also what its comparison's and selection's scripts read."""
    match work:
        case Analysis():
            return csv_file(core_tables.summary_table(work), european)
        case Trial():
            return csv_file(trial_tables.results_table(work), european)
        case Study():
            return csv_file(work.table(), european)
        case Comparison():
            return csv_file(comparison_tables.results_table(work), european)
        case Selection():
            return selection_tables.list_csv(work, european)


def curves_csv(work: Fitted, european: bool = False) -> bytes:
    """The fitted densities."""
    if isinstance(work, Analysis):
        return csv_file(core_tables.curve_table(work.fit), european)
    return csv_file(trial_tables.trial_curve_table(_trial(work)), european)


def snippet_csv(work: Fitted) -> bytes:
    """The lengths that were fitted, which the script of the fits reads."""
    if isinstance(work, Analysis):
        return csv_file(core_tables.lengths_table(work.screened.lengths))
    return trial_lengths_csv(_trial(work))


def _sheets(work: Fitted | Answer) -> dict[str, pd.DataFrame]:
    match work:
        case Analysis():
            return core_tables.core_workbook(work)
        case Trial():
            return trial_tables.trial_workbook(work)
        case Study():
            return (
                trial_tables.trial_workbook(work.trial()) if work.cores else {"Data": work.table()}
            )
        case Comparison():
            return comparison_tables.comparison_workbook(work)
        case Selection():
            return selection_tables.selection_workbook(work)


def workbook(*parts: Fitted | Answer) -> bytes:
    """An Excel file with the sheets of each part, in this order."""
    return excel_file({title: sheet for part in parts for title, sheet in _sheets(part).items()})


def study_workbook(study: Study) -> bytes:
    """The cores' results, and then the comparison and the selection if the study allows them."""
    analyses = analyses_of(study)
    answers: list[Answer | None] = [analyses.comparison, analyses.selection]
    return workbook(study, *(answer for answer in answers if answer))


def report(work: Fitted, style: PlotStyle | None = None) -> bytes:
    """An HTML file. `style` is that of one core's figures."""
    if isinstance(work, Analysis):
        return core_report(work, style)
    return study_report(work if isinstance(work, Study) else Study.of_trial(work))
