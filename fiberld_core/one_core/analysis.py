"""One core from its file to its fit: what pages, reports and saved files deal in."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from fiberld_core.estimation.sem import Progress
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.account import Reason
from fiberld_core.reading.cores import Core, Sample, screen
from fiberld_core.results.estimates import Estimate
from fiberld_core.results.fitting import fit_lengths
from fiberld_core.results.notes import Note, note
from fiberld_core.results.result import Result
from fiberld_core.results.strays import place_words


@dataclass(frozen=True, eq=False)
class Analysis:
    """`profile` and `bootstrap` are there once they have been asked for."""

    core: Core
    sample: Sample
    fit: Result
    profile: tuple[float | None, float | None] | None = None
    bootstrap: Mapping[str, Estimate] | None = None
    kept: tuple[Result, ...] = ()  # other fits of this core, to compare with


def analyse(core: Core, settings: Settings, progress: Progress | None = None) -> Analysis:
    sample = screen(core, settings)
    return joined(core, sample, fit_lengths(sample.lengths, settings, progress))


def joined(core: Core, sample: Sample, fit: Result) -> Analysis:
    """The fit also says what was left out of the file."""
    notes = (*_with_lines(fit, core, sample), *_file_notes(core, sample, fit.settings))
    # A fit that comes from a worker brings its own copy of the lengths.
    internals = replace(fit.internals, lengths=sample.lengths)
    return Analysis(core, sample, replace(fit, notes=notes, internals=internals))


def stray_lines(fit: Result, core: Core, sample: Sample) -> list[int]:
    return core.lines[sample.reasons == Reason.USED][list(fit.internals.strays)].tolist()


def _with_lines(fit: Result, core: Core, sample: Sample) -> Iterable[Note]:
    """A fit knows a stray length by its position alone."""
    if not fit.internals.strays:
        return fit.notes
    position = place_words("position", [place + 1 for place in fit.internals.strays])
    line = place_words("line", stray_lines(fit, core, sample))
    return (replace(own, message=own.message.replace(position, line)) for own in fit.notes)


def _file_notes(core: Core, sample: Sample, settings: Settings) -> Iterator[Note]:
    account = sample.account
    yield from core.doubts
    if too_long := account.count(Reason.TOO_LONG):
        yield note("over_diameter", count=too_long, limit=settings.geometry.limit_words)
    unread = account.count(Reason.NOT_A_NUMBER) + account.count(Reason.IRREGULAR)
    if unread > max(5, 0.02 * (account.used + unread)):
        yield note("many_unreadable", count=unread, counted=account.counted)
    if account.read - account.used > account.count(Reason.EMPTY):
        yield note("rows_left_out", account=" ".join(replace(account, remarks=()).sentences()))
    if core.pooled > 1:
        yield note("pooled", count=core.pooled)
