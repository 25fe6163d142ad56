"""Comparing the names of cores and trees, and reading the tree and the ring out of a name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from fiberld_core.reading.source import SUFFIXES
from fiberld_core.study.headings import meaning_of

_PICTURES = ("tif", "tiff", "jpg", "jpeg", "png", "bmp", "czi", "lif", "nd2", "vsi")
_FILE_ENDING = re.compile(rf"(?<=.)(\.({'|'.join((*SUFFIXES, *_PICTURES))}))+$", re.IGNORECASE)
_FOLDERS = re.compile(r"^([A-Za-z]:)?[\\/].*[\\/]")  # of a file's full path
_POINT_ZERO = re.compile(r"(?<=\d)[.,]0+$")
_LETTERS_OR_DIGITS = re.compile(r"[^\W\d_]+|\d+")
_PART = re.compile(r"([^\W\d_]*)(\d*)")
_INITIALS = {"t": "tree", "r": "ring"}
# The share of the names that must follow a pattern for it to be the study's way of naming.
_USUAL_SHARE = 0.8
# T1_R1 to T4_R3 are as likely treatments and replicates as trees and rings.
_MOST_TREATMENTS = 6
# The names of a large study and of its sheet, with their parts.
_REMEMBERED_NAMES = 2**16


def without_file_ending(name: str) -> str:
    return _FILE_ENDING.sub("", name)


@lru_cache(_REMEMBERED_NAMES)
def loose_name(name: str) -> str:
    """A name without case, separators, leading zeros, ".0" and file ending: T_007.tif is "t 7"."""
    file_name = _FOLDERS.sub("", unicodedata.normalize("NFKC", name))
    bare = _POINT_ZERO.sub("", without_file_ending(file_name))
    loose = ""
    for run in _LETTERS_OR_DIGITS.findall(bare.casefold()):
        # A gap between numbers counts, as 1-12 is not 11-2. One between letters does not.
        loose += f" {run.lstrip('0') or '0'} " if run.isdecimal() else run
    return " ".join(loose.split()) or name


@dataclass(frozen=True)
class NamePart:
    """A word, a number, or a word with its number, such as R03 in T001_R03."""

    start: int
    stop: int
    word: str
    number: str

    @property
    def meaning(self) -> str | None:
        """What the number counts, such as "ring", if the word tells."""
        if not (self.word and self.number):
            return None
        return _INITIALS.get(self.word.lower()) if len(self.word) == 1 else meaning_of(self.word)


@lru_cache(_REMEMBERED_NAMES)
def parts_of(name: str) -> tuple[NamePart, ...]:
    """The parts of a name. A known word keeps its number even across a gap, as in "ring 3"."""
    parts: list[NamePart] = []
    for match in _PART.finditer(without_file_ending(name)):
        word, number = match.groups()
        last = parts[-1] if parts else None
        if number and not word and last and not last.number and _takes_number(last.word):
            parts[-1] = NamePart(last.start, match.end(), last.word, number)
        elif word or number:
            parts.append(NamePart(match.start(), match.end(), word, number))
    return tuple(parts)


def _takes_number(word: str) -> bool:
    return word.lower() in _INITIALS or (len(word) > 1 and meaning_of(word) is not None)


def piece_of(name: str, start: int, stop: int | None) -> str:
    """The text of a name from one part to another, counted as in a slice."""
    parts = parts_of(name)[start:stop]
    return name[parts[0].start : parts[-1].stop] if parts else ""


def usual_meaning(names: Sequence[str], start: int, stop: int | None) -> str | None:
    """What this piece of the names stands for, going by its last part."""
    pieces = (parts_of(name)[start:stop] for name in names)
    meanings = Counter(parts[-1].meaning for parts in pieces if parts)
    meaning, count = meanings.most_common(1)[0] if meanings else (None, 0)
    return meaning if count >= _USUAL_SHARE * len(names) else None


def _tree_and_ring(name: str) -> tuple[str, str]:
    """Either is empty if the name does not tell it."""
    parts = parts_of(name)
    meanings = [part.meaning for part in parts]
    ring = meanings.index("ring") if "ring" in meanings else None
    if "tree" in meanings:
        tree = meanings.index("tree")
        # In T1_07 the T can be a treatment. In T1_a, Tree1_07 and T1_R07 it is a tree.
        is_sure = len(parts[tree].word) > 1 or all(
            part.meaning in ("ring", "core") or not part.number for part in parts[tree + 1 :]
        )
        if not is_sure and ring is None:
            return "", ""
        # What stands before the tree, such as its block, is part of its name.
        tree_name = piece_of(name, ring + 1 if ring is not None and ring < tree else 0, tree + 1)
    else:
        tree_name = piece_of(name, 0, ring) if ring else ""
    return tree_name, "" if ring is None or not tree_name else str(int(parts[ring].number[:9]))


def _may_be_replicates(trees: Sequence[str], rings: Sequence[str]) -> bool:
    numbers = {int(ring) for ring in rings if ring}
    return (
        len(set(trees)) <= _MOST_TREATMENTS
        and numbers == set(range(1, len(numbers) + 1))
        and all(re.fullmatch(r"[Tt]\d", tree) for tree in trees if tree)
    )


def split_names(names: Sequence[str]) -> dict[str, list[str]]:
    """The columns "Tree" and "Ring" that names such as T001_R03 hold; either, or none."""
    pairs = [_tree_and_ring(name) for name in names]
    trees, rings = [tree for tree, _ in pairs], [ring for _, ring in pairs]
    enough = max(2, _USUAL_SHARE * len(names))
    has_rings = sum(map(bool, rings)) >= enough
    if sum(map(bool, trees)) < enough or (has_rings and _may_be_replicates(trees, rings)):
        return {}
    # T1 and t01 are one tree, and a core that is named in another way is a tree by itself.
    spellings: dict[str, str] = {}
    trees = [
        spellings.setdefault(loose_name(tree), tree) if tree else name
        for tree, name in zip(trees, names, strict=True)
    ]
    if has_rings:
        return {"Tree": trees, "Ring": rings}
    is_whole_name = any(tree == name for (tree, _), name in zip(pairs, names, strict=True))
    return {"Tree": trees} if len(set(trees)) < len(trees) and not is_whole_name else {}
