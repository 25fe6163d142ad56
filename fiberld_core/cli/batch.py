"""`fiberld batch`: a whole trial, written as it goes."""

import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from fiberld_core.cli.arguments import read_options_from, settings_from
from fiberld_core.cli.outputs import check_targets, is_workbook, targets, write_outputs
from fiberld_core.documents.spreadsheets import csv_text
from fiberld_core.errors import SettingsError, whole_number
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.reading.cores import Core
from fiberld_core.reading.source import Source
from fiberld_core.saving.journal import Journal
from fiberld_core.trial.background import Pace
from fiberld_core.trial.fitting import fit_cores
from fiberld_core.trial.gathering import files_at, gather
from fiberld_core.trial.outcomes import Outcome, Trial
from fiberld_core.trial.tables import ResultColumns
from fiberld_core.trial.traits import join_traits


def _say(text: object) -> None:
    print(text, file=sys.stderr, flush=True)


def _protect_inputs(arguments: argparse.Namespace) -> None:
    """An output in a folder of cores may replace earlier results, but never a core."""
    output = arguments.output
    inside = any(output.resolve().is_relative_to(path.resolve()) for path in arguments.paths)
    if inside and output.is_file() and output.stat().st_size:
        if is_workbook(output):
            is_ours = "Columns" in Source.at(output).sheets
        else:
            is_ours = b"fiber_mean_se" in output.read_bytes().partition(b"\n")[0]
        if not is_ours:
            raise SettingsError(f"{output} is one of the input files. Choose another name.")


def _read_cores(arguments: argparse.Namespace, journal: Path) -> tuple[list[Core], tuple[str, ...]]:
    others = [journal, *targets(arguments), *filter(None, [arguments.traits])]
    files = list(files_at(arguments.paths, {path.resolve() for path in others}))
    gathered = gather(files, read_options_from(arguments))
    if gathered.doubt and not gathered.sound_files:
        raise gathered.doubt[1]
    if not arguments.traits:
        return gathered.cores, gathered.remarks
    cores, remarks = join_traits(gathered.cores, Source.at(arguments.traits))
    return cores, (*gathered.remarks, *remarks)


def _outcomes(
    cores: list[Core], settings: Settings, journal: Journal, jobs: int
) -> Iterator[Outcome]:
    known = [journal.recall(core) for core in cores]
    todo = [core for core, outcome in zip(cores, known, strict=True) if outcome is None]
    if len(todo) < len(cores):
        _say(f"Resuming: {len(cores) - len(todo):,} cores were already fitted.")
    pace, said = Pace(len(cores), len(cores) - len(todo)), time.monotonic()
    place = 0
    for outcome in fit_cores(todo, settings, jobs):
        while (earlier := known[place]) is not None:
            yield earlier
            place += 1
        if isinstance(outcome, Analysis):
            journal.add(outcome)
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
    check_targets(arguments, [*arguments.paths, *filter(None, [arguments.traits])])
    _protect_inputs(arguments)
    journal = Journal(output.with_name(f"{output.name}.progress"), settings)
    cores, remarks = _read_cores(arguments, journal.path)
    for remark in remarks:
        _say(remark)
    columns, finished = ResultColumns(cores, settings), []

    def write_row(cells: list, mode: str) -> None:
        if not is_workbook(output):
            with output.open(mode, encoding="utf-8", errors="replace", newline="") as file:
                file.write(csv_text([cells], arguments.european))

    write_row(list(columns.described), "w")
    try:
        for outcome in _outcomes(cores, settings, journal, jobs):
            finished.append(outcome)
            write_row(columns.row(outcome), "a")
    except KeyboardInterrupt:
        _say(f"{len(finished):,} cores are kept. Run the same command again to go on.")
        raise
    trial = Trial(settings, tuple(finished), remarks)
    write_outputs(arguments, trial)
    journal.path.unlink(missing_ok=True)
    _say(f"{trial.headline} Written to {output}.")
