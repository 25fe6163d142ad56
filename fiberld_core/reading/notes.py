"""The notes on how a file was read, which every fit of its cores repeats."""

from fiberld_core.notes import Note

# Level, message and remedy, by code.
_WORDING: dict[str, tuple[str, str, str]] = {
    "unit_guessed": (
        "info",
        "The file states no unit, and {unit} was guessed from the size of the lengths.",
        "If they are {other}, give the unit or the scale.",
    ),
    "projected_length": (
        "caution",
        "“{column}” is the straight distance between a cell's ends, too short for a curled fiber.",
        "Use the contour length.",
    ),
    "row_per_tree": (
        "caution",
        "Each row has another “{column}”, so these may be the means of trees and not cells.",
        "Use the lengths of single cells.",
    ),
    "weighted_classes": ("info", "Length-weighted classes were turned into counts{rough}.", ""),
    "unlike_parts": (
        "caution",
        "“{long}” is {ratio:.1f} times as long as “{short}”, yet both were fitted as one core.",
        "Choose one of them.",
    ),
}


def note(code: str, level: str | None = None, **facts: object) -> Note:
    usual_level, message, remedy = _WORDING[code]
    return Note(code, level or usual_level, message.format(**facts), remedy.format(**facts))
