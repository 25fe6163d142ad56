"""The notes of a trial's cores. What most of them share is said once."""

from collections import defaultdict
from collections.abc import Collection

from fiberld_core.notes import LEVELS, Note
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.results.result import Alternative
from fiberld_core.results.wording import adoption_label
from fiberld_core.trial.outcomes import Outcome, Trial, status_of

# Notes that are only for information, but bear on the data or on the fiber length.
_WORTH_TELLING = (
    "rows_left_out",
    "under_limit",
    "rounding",
    "detection_limit",
    "unit_guessed",
    "assumed",
    "fitted_alone",
)
# A note is said once for all if half the cores have it, and at least so many.
_FEWEST_SHARING = 3
# Few cells often fail to reveal a wrong instrument or borer, so this share of cores is enough.
_SHARE_OFFERED = 0.25

NoteKind = tuple[str, str]  # a note's code and level


def _matters(note: Note) -> bool:
    return note.level != "info" or note.code in _WORTH_TELLING


def notes_of(outcome: Outcome, brief: bool = False, said: Collection[NoteKind] = ()) -> str:
    """A core's notes as one text, but for those already `said`. `brief` drops the minor ones."""
    if not isinstance(outcome, Analysis):
        return outcome.reason
    unsaid = (note for note in outcome.fit.notes if (note.code, note.level) not in said)
    return " ".join(note.message for note in unsaid if not brief or _matters(note))


def shared_notes(trial: Trial) -> dict[NoteKind, str]:
    """The notes that most cores have, cautions first.

    Where the figures in a note differ between the cores, one core's are quoted.
    """
    by_core: defaultdict[NoteKind, dict[str, Note]] = defaultdict(dict)
    for analysis in trial.ranked:
        for note in filter(_matters, analysis.fit.notes):
            by_core[note.code, note.level][analysis.core.name] = note
    shared, total = {}, len(trial.ranked)
    for code, level in sorted(by_core, key=lambda kind: LEVELS.index(kind[1])):
        notes = by_core[code, level]
        if code == "assumed" or len(notes) >= max(_FEWEST_SHARING, total / 2):
            name, quoted = next(iter(notes.items()))
            who = "All cores" if len(notes) == total else f"{len(notes):,} of {total:,} cores"
            example = f", such as {name}" if len(set(notes.values())) > 1 else ""
            shared[code, level] = f"{who}{example}: {quoted}"
    return shared


def shared_alternative(trial: Trial) -> tuple[Alternative, str] | None:
    """The other instrument or borer that many doubtful cores are offered first, and a sentence."""
    offered: defaultdict[str, list[Analysis]] = defaultdict(list)
    for analysis in trial.ranked:
        fit = analysis.fit
        is_offered = fit.status != "ok" and fit.alternatives
        if is_offered and fit.alternatives[0].settings.keys() & {"data_type", "r"}:
            offered[adoption_label(fit.alternatives[0])].append(analysis)
    cores = max(offered.values(), key=len, default=[])
    if len(cores) < max(_FEWEST_SHARING, _SHARE_OFFERED * len(trial.ranked)):
        return None
    alternative = cores[0].fit.alternatives[0]
    what = "instrument" if "data_type" in alternative.settings else "borer"
    return alternative, (
        f"Is the {what} right? The lengths of {len(cores):,} of the {len(trial.ranked):,} cores "
        "suit another one better."
    )


def failures(trial: Trial) -> list[str]:
    """Each failed core's name, with the reason."""
    failed = (outcome for outcome in trial.outcomes if status_of(outcome) == "failed")
    return [f"{outcome.core.name}: {notes_of(outcome, brief=True)}" for outcome in failed]
