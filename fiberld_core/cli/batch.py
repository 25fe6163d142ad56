"""`fiberld batch`: a whole trial, which can be resumed."""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

from fiberld_core.cli.batch_input import batch_files, read_study
from fiberld_core.cli.options.settings import settings_from
from fiberld_core.cli.outputs import write_outputs
from fiberld_core.errors import FiberLDError, whole_number
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.saving.files import KeptElsewhere
from fiberld_core.saving.journal import Journal
from fiberld_core.study.record import Study
from fiberld_core.trial.background import LEARNING, Pace
from fiberld_core.trial.fitting import fit_cores
from fiberld_core.trial.outcomes import counted_cores
from fiberld_core.trial.together import check_together, fitter_together

_SECONDS_BETWEEN_REPORTS = 5


def _say(text: object) -> None:
    print(text, file=sys.stderr, flush=True)


def _fit(study: Study, journal: Journal, jobs: int) -> None:
    """Gives each core of the study its outcome: from the journal, or else by fitting it."""
    waiting = []
    for core in study.cores:
        if earlier := journal.recall(core):
            study.keep(earlier)
        else:
            waiting.append(core)
    done = len(study.cores) - len(waiting)
    if done:
        _say(f"Resuming: {done:,} cores were already fitted.")
    fitter = None
    if study.is_together and waiting:
        _say(LEARNING)
        fitter = fitter_together(study.cores, study.settings, jobs)
    pace, last_report = Pace(len(study.cores), done), time.monotonic()
    for outcome in fit_cores(waiting, study.settings, jobs, fitter=fitter):
        if isinstance(outcome, Analysis) and (problem := journal.add(outcome)):
            _say(problem)
        study.keep(outcome)
        pace.step()
        if time.monotonic() > last_report + _SECONDS_BETWEEN_REPORTS:
            _say(pace)
            last_report = time.monotonic()


def _how_the_dashboard_differs(study: Study) -> str | None:
    if study.is_together or not replace(study, together=None).is_together:
        return None
    return (
        f"Each core is fitted alone. The dashboard would fit these {len(study.cores):,} cores "
        "together, which gives slightly different and usually more precise answers. To do the "
        "same here, add --together."
    )


def run(arguments: argparse.Namespace) -> None:
    settings, output = settings_from(arguments), arguments.output
    jobs = -1 if arguments.jobs in (None, -1) else whole_number("--jobs", arguments.jobs, 1)
    progress = Path(f"{output}.progress")
    if arguments.together:
        check_together(settings)
    study = read_study(arguments, batch_files(arguments, progress), jobs)
    study = replace(study, settings=settings, together=arguments.together)
    sheet_remarks = study.tree_sheet.remarks if study.tree_sheet else ()
    remarks = (*study.remarks, *sheet_remarks, *study.described.remarks, study.described.problem)
    for remark in filter(None, (*remarks, _how_the_dashboard_differs(study))):
        _say(remark)
    journal = Journal(progress, settings, study.fit_set.training_digest)
    try:
        _fit(study, journal, jobs)
        trial = study.trial()
        if study.is_together:
            _say(trial.how_fitted)
        _say(f"{trial.headline} {trial.best}")
        write_outputs(arguments, study, trial)
    except (KeyboardInterrupt, FiberLDError, KeptElsewhere):
        if journal.kept:
            _say(f"{counted_cores(journal.kept)} kept. Run the same command again to go on.")
        raise
    journal.discard()
    _say(f"Written to {output}.")
