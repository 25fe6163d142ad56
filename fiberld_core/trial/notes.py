"""The notes of a trial's cores. What most of them share is said once."""

from collections import defaultdict

from fiberld_core.notes import LEVELS, Note
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.trial.outcomes import Outcome, Trial, status_of

_ON_DATA = ("rows_left_out", "under_limit", "rounding", "detection_limit", "unit_guessed")
_FEWEST_SHARING = 3

Kind = tuple[str, str]


def _matters(note: Note) -> bool:
    """To the fiber length, or to the data."""
    return note.level != "info" or note.code in (*_ON_DATA, "assumed", "fitted_alone")


def notes_of(outcome: Outcome, brief: bool = False, said: frozenset[Kind] = frozenset()) -> str:
    if not isinstance(outcome, Analysis):
        return outcome.reason
    notes = (own for own in outcome.fit.notes if (own.code, own.level) not in said)
    return " ".join(own.message for own in notes if not brief or _matters(own))


def shared_notes(trial: Trial) -> dict[Kind, str]:
    """Cautions first. Where the figures in a note differ between cores, one core's are quoted."""
    found: defaultdict[Kind, dict[str, Note]] = defaultdict(dict)
    for analysis in trial.ranked:
        for note in filter(_matters, analysis.fit.notes):
            found[note.code, note.level][analysis.core.name] = note
    shared, total = {}, len(trial.ranked)
    for kind, notes in sorted(found.items(), key=lambda item: LEVELS.index(item[0][1])):
        if kind[0] == "assumed" or len(notes) >= max(_FEWEST_SHARING, total / 2):
            (name, first), count = next(iter(notes.items())), len(notes)
            who = "All cores" if count == total else f"{count:,} of {total:,} cores"
            who += f", such as {name}" * (len(set(notes.values())) > 1)
            shared[kind] = f"{who}: {first}"
    return shared


def failures(trial: Trial) -> list[str]:
    failed = (outcome for outcome in trial.outcomes if status_of(outcome) == "failed")
    return [f"{outcome.core.name}: {notes_of(outcome, brief=True)}" for outcome in failed]
