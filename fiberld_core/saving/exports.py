"""The files that hand a result on, for a core, a trial and a selection alike."""

from fiberld_core.documents.spreadsheets import csv_file, excel_file
from fiberld_core.drawing.style import PlotStyle
from fiberld_core.one_core import tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.report import core_report
from fiberld_core.saving.archive import Work
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.report import selection_report
from fiberld_core.selection.tables import selection_workbook
from fiberld_core.trial import tables as trial_tables
from fiberld_core.trial.outcomes import Trial
from fiberld_core.trial.report import trial_report
from fiberld_core.trial.snippet import trial_lengths_csv


def csv(work: Work, european: bool = False) -> bytes:
    if isinstance(work, Selection):
        return csv_file(work.chosen, european)
    if isinstance(work, Trial):
        return csv_file(trial_tables.results_table(work), european)
    return csv_file(tables.summary_table(work), european)


def curves_csv(work: Analysis | Trial, european: bool = False) -> bytes:
    if isinstance(work, Trial):
        return csv_file(trial_tables.trial_curve_table(work), european)
    return csv_file(tables.curve_table(work.fit), european)


def snippet_csv(work: Work) -> bytes:
    """What the Python script reads."""
    if isinstance(work, Selection):
        return csv_file(work.table)
    if isinstance(work, Trial):
        return trial_lengths_csv(work)
    return csv_file(tables.lengths_table(work.screened.lengths))


def workbook(work: Work) -> bytes:
    if isinstance(work, Selection):
        return excel_file(selection_workbook(work))
    if isinstance(work, Trial):
        return excel_file(trial_tables.trial_workbook(work))
    return excel_file(tables.core_workbook(work))


def report(work: Work, style: PlotStyle | None = None) -> bytes:
    if isinstance(work, Selection):
        return selection_report(work)
    return trial_report(work) if isinstance(work, Trial) else core_report(work, style)
