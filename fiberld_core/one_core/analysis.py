"""One core from its file to its fit: what pages, reports and saved files deal in."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from fiberld_core.estimation.sem import Progress
from fiberld_core.estimation.settings import Settings
from fiberld_core.notes import Note
from fiberld_core.one_core.screening import Screened, screen
from fiberld_core.reading.account import Reason
from fiberld_core.reading.cores import Core
from fiberld_core.results.estimates import Estimate
from fiberld_core.results.fitting import fit_lengths
from fiberld_core.results.notes import note
from fiberld_core.results.result import Result
from fiberld_core.results.strays import place_words

# A few unreadable rows are ordinary slips. More than both of these may bias the answer.
_FEW_UNREADABLE, _FEW_UNREADABLE_SHARE = 5, 0.02


@dataclass(frozen=True, eq=False)
class Analysis:
    """A core, its usable lengths and their fit.

    `profile` and `bootstrap` are further intervals, which are there once they have been asked for.
    """

    core: Core
    screened: Screened
    fit: Result
    profile: tuple[float | None, float | None] | None = None
    bootstrap: Mapping[str, Estimate] | None = None
    kept: tuple[Result, ...] = ()  # other fits of this core, to compare with


def analyse(core: Core, settings: Settings, progress: Progress | None = None) -> Analysis:
    """Screens a core's lengths, and fits them."""
    screened = screen(core, settings)
    return joined(core, screened, fit_lengths(screened.lengths, settings, progress))


def joined(core: Core, screened: Screened, fit: Result) -> Analysis:
    """The analysis of a finished fit, whose notes then also say what was left out of the file."""
    notes = (*_with_lines(fit, core, screened), *_file_notes(core, screened, fit.settings))
    # A fit that comes from a worker brings its own copy of the lengths.
    internals = replace(fit.internals, lengths=screened.lengths)
    return Analysis(core, screened, replace(fit, notes=notes, internals=internals))


def stray_lines(fit: Result, core: Core, screened: Screened) -> list[int]:
    """The lines of the file that hold lengths far from all others."""
    return core.lines[screened.reasons == Reason.USED][list(fit.internals.strays)].tolist()


def _with_lines(fit: Result, core: Core, screened: Screened) -> Iterable[Note]:
    """The fit's notes, naming a stray length by its line in the file and not by its position."""
    if not fit.internals.strays:
        return fit.notes
    position = place_words("position", [place + 1 for place in fit.internals.strays])
    line = place_words("line", stray_lines(fit, core, screened))
    return (replace(remark, message=remark.message.replace(position, line)) for remark in fit.notes)


def _file_notes(core: Core, screened: Screened, settings: Settings) -> Iterator[Note]:
    account = screened.account
    yield from core.doubts
    if too_long := account.count(Reason.TOO_LONG):
        yield note("over_diameter", count=too_long, limit=settings.geometry.limit_words)
    unread = account.count(Reason.NOT_A_NUMBER) + account.count(Reason.IRREGULAR)
    if unread > max(_FEW_UNREADABLE, _FEW_UNREADABLE_SHARE * (account.used + unread)):
        yield note("many_unreadable", count=unread, counted=account.counted)
    if account.read - account.used > account.count(Reason.EMPTY):
        yield note("rows_left_out", account=" ".join(replace(account, remarks=()).sentences()))
    if core.pooled > 1:
        yield note("pooled", count=core.pooled)
