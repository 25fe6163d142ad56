"""What a reader must see first of a fit: a few figures, and its notes in order of importance."""

from collections.abc import Mapping
from dataclasses import dataclass

from fiberld_core.notes import LEVELS, Note
from fiberld_core.results import wording
from fiberld_core.results.notes import ABOUT_THE_CELLS
from fiberld_core.results.result import Result, distribution_of

_THIRD_GROUPS = {"vessel": "vessel elements", "short_fiber": "shorter fibers"}
# The notes that an alternative answers.
_ABOUT_ALTERNATIVES = ("poor_fit", "likelier_otherwise")


def key_figures(fit: Result, truth: Mapping[str, float] | None = None) -> list[str]:
    """Short phrases that go with the mean. A failed fit has none."""
    if fit.status == "failed":
        return []
    tree = {name: value.estimate for name, value in fit.tree.items()}
    figures = [f"SD {wording.millimetres(tree['fiber_sd'])}"]
    if "fines_share" in tree:
        is_rough = any(note.code == "fines_extrapolated" for note in fit.notes)
        share = f"{'roughly ' if is_rough else ''}{wording.percent(tree['fines_share'])} fines"
        figures.append(share if wording.fines_are_known(fit) else "share of fines not known")
    for group, words in _THIRD_GROUPS.items():
        if f"{group}_share" in tree:
            length = wording.millimetres(tree[f"{group}_mean"])
            figures.append(f"{wording.percent(tree[f'{group}_share'])} {words} of {length}")
    if fit.settings.breakage:
        broken = distribution_of(fit).broken_share_of_fibers()
        figures.append(f"{wording.percent(broken)} of the fibers broken")
    figures.append(f"{fit.n:,} cells")
    if truth and "fiber_mean" in truth:
        figures.append(f"true mean {wording.millimetres(truth['fiber_mean'])}")
    return figures


@dataclass(frozen=True)
class SortedNotes:
    """Every note of a fit, in just one of these."""

    warnings: list[Note]  # the gravest first, and of those the one that an alternative answers
    about_cells: list[Note]  # which cells were fitted
    remarks: list[Note]


def sorted_notes(fit: Result) -> SortedNotes:
    def urgency(note: Note) -> tuple[int, bool]:
        is_answered = bool(fit.alternatives) and note.code in _ABOUT_ALTERNATIVES
        return LEVELS.index(note.level), not is_answered

    notes = SortedNotes([], [], [])
    for note in sorted(fit.notes, key=urgency):
        if note.level != "info":
            notes.warnings.append(note)
        elif note.code in ABOUT_THE_CELLS:
            notes.about_cells.append(note)
        else:
            notes.remarks.append(note)
    return notes
