"""`fiberld batch`: a whole trial, which can be resumed."""

import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from fiberld_core.cli.inputs import expanded
from fiberld_core.cli.options.reading import read_options_from
from fiberld_core.cli.options.settings import settings_from
from fiberld_core.cli.outputs import write_outputs
from fiberld_core.cli.targets import check_outputs, targets
from fiberld_core.errors import DataError, FiberLDError, whole_number
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.reading.cores import Core
from fiberld_core.reading.source import Source
from fiberld_core.saving.files import KeptElsewhere, identity
from fiberld_core.saving.journal import Journal
from fiberld_core.trial.background import LEARNING, Pace
from fiberld_core.trial.file_readings import read_files
from fiberld_core.trial.files import File, files_at, paths_at
from fiberld_core.trial.fitting import fit_cores
from fiberld_core.trial.gathering import gather
from fiberld_core.trial.outcomes import Outcome, Trial, counted_cores
from fiberld_core.trial.together import check_together, fitter_together, training_digest
from fiberld_core.trial.traits import join_traits


def _say(text: object) -> None:
    print(text, file=sys.stderr, flush=True)


def _files(arguments: argparse.Namespace, journal: Path) -> list[File]:
    """The files of cores, once it is sure that no output will replace one."""
    found = [own for path in arguments.paths for own in paths_at(expanded(path))]
    outputs, traits = [*targets(arguments), journal], [arguments.traits] if arguments.traits else []
    check_outputs(arguments, [*arguments.paths, *traits], [path for _, path in found], [journal])
    others = set(map(identity, [*outputs, *traits]))
    return list(files_at(own for own in found if identity(own[1]) not in others))


def _read_cores(
    arguments: argparse.Namespace, journal: Path, jobs: int
) -> tuple[list[Core], tuple[str, ...]]:
    files, options = _files(arguments, journal), read_options_from(arguments)
    gathered = gather(files, options, readings=read_files(files, options, jobs))
    if gathered.doubt and not gathered.sound_files:
        raise gathered.doubt[1]
    if not any(core.count for core in gathered.cores):
        why = " ".join(gathered.problems[:5]) or "They hold no lengths. Check the column."
        raise DataError(f"No input could be read, so nothing was written. {why}")
    if not arguments.traits:
        return gathered.cores, gathered.remarks
    cores, remarks = join_traits(gathered.cores, Source.at(arguments.traits))
    return cores, (*gathered.remarks, *remarks)


def _outcomes(
    cores: list[Core], settings: Settings, journal: Journal, jobs: int, together: bool
) -> Iterator[Outcome]:
    known = [journal.recall(core) for core in cores]
    todo = [core for core, outcome in zip(cores, known, strict=True) if outcome is None]
    if len(todo) < len(cores):
        _say(f"Resuming: {len(cores) - len(todo):,} cores were already fitted.")
    fitter = None
    if together and todo:
        _say(LEARNING)
        fitter = fitter_together(cores, settings, jobs)
    pace, said = Pace(len(cores), len(cores) - len(todo)), time.monotonic()
    place = 0
    for outcome in fit_cores(todo, settings, jobs, fitter=fitter):
        while (earlier := known[place]) is not None:
            yield earlier
            place += 1
        if isinstance(outcome, Analysis) and (problem := journal.add(outcome)):
            _say(problem)
        yield outcome
        place += 1
        pace.step()
        if time.monotonic() > said + 5:
            _say(pace)
            said = time.monotonic()
    yield from filter(None, known[place:])


def run(arguments: argparse.Namespace) -> None:
    settings, output = settings_from(arguments), arguments.output
    jobs = -1 if arguments.jobs in (None, -1) else whole_number("--jobs", arguments.jobs, 1)
    progress = Path(f"{output}.progress")
    if together := arguments.together:
        check_together(settings)
    cores, remarks = _read_cores(arguments, progress, jobs)
    for remark in remarks:
        _say(remark)
    journal = Journal(progress, settings, training_digest(cores, settings) if together else "")
    try:
        outcomes = tuple(_outcomes(cores, settings, journal, jobs, together))
        trial = Trial(settings, outcomes, remarks, together)
        if together:
            _say(trial.how_fitted)
        _say(f"{trial.headline} {trial.best}")
        write_outputs(arguments, trial)
    except (KeyboardInterrupt, FiberLDError, KeptElsewhere):
        if journal.kept:
            _say(f"{counted_cores(journal.kept)} kept. Run the same command again to go on.")
        raise
    journal.discard()
    _say(f"Written to {output}.")
