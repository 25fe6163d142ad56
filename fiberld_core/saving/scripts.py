"""What lets others repeat a result: Python scripts with their data, and the methods in words."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from fiberld_core.comparison import wording as comparison_wording
from fiberld_core.comparison.result import Comparison
from fiberld_core.documents.scripts import RESULTS_FILE
from fiberld_core.documents.spreadsheets import csv_file
from fiberld_core.errors import FiberLDError
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.snippet import LENGTHS_FILE, lengths_snippet
from fiberld_core.results import wording
from fiberld_core.results.result import borrows_shape
from fiberld_core.saving import exports
from fiberld_core.selection import wording as selection_wording
from fiberld_core.selection.snippet import selection_snippet
from fiberld_core.study.comparing import can_compare, comparison_of, comparison_script
from fiberld_core.study.record import Study
from fiberld_core.study.report import analyses_of
from fiberld_core.trial.report import methods_paragraph
from fiberld_core.trial.snippet import trial_snippet

_FITS_ALONE = "# This fits the core alone. The whole study's script fits the cores together.\n"


@dataclass(frozen=True)
class Script:
    """One step of the work: its code, the file that the code reads, and the same in words."""

    step: str
    code: str
    file_name: str
    make_file: Callable[[], bytes]
    methods: str


def _core_script(analysis: Analysis) -> Script:
    fit = analysis.fit
    code = lengths_snippet(analysis.screened.lengths, fit.settings)
    return Script(
        "Fit",
        _FITS_ALONE + code if borrows_shape(fit) else code,
        LENGTHS_FILE,
        partial(exports.snippet_csv, analysis),
        wording.methods_paragraph(fit.settings, [fit]),
    )


def _comparison_of_relatives(study: Study) -> Comparison | None:
    """Compare shows it, though the report leaves it to the selection."""
    try:
        return comparison_of(study) if can_compare(study) else None
    except FiberLDError:
        return None


def scripts_of(work: Analysis | Study) -> list[Script]:
    """A script for the fits, and for the comparison and the selection if the study allows them."""
    if isinstance(work, Analysis):
        return [_core_script(work)]
    scripts, analyses = [], analyses_of(work)
    if (trial := work.trial()).ranked:
        lengths = partial(exports.snippet_csv, trial)
        code, methods = trial_snippet(trial), methods_paragraph(trial)
        scripts.append(Script("Fit", code, LENGTHS_FILE, lengths, methods))
    if comparison := analyses.comparison or _comparison_of_relatives(work):
        table = partial(csv_file, work.table())
        code, methods = comparison_script(work), comparison_wording.methods_paragraph(comparison)
        scripts.append(Script("Compare", code, RESULTS_FILE, table, methods))
    if selection := analyses.selection:
        table = partial(csv_file, selection.table)
        code, methods = selection_snippet(selection), selection_wording.methods_paragraph(selection)
        scripts.append(Script("Select", code, RESULTS_FILE, table, methods))
    return scripts
