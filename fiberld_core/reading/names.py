"""A name is the same name, however its accents and spaces are stored."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff\u00ad"))


def plain_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).translate(_INVISIBLE).split())


def look_alikes(names: Iterable[str]) -> list[list[str]]:
    """Groups of names that differ only in case, spaces, leading zeros or a final stop."""
    groups = defaultdict(list)
    for name in sorted(set(names) - {""}):
        folded = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;")
        folded = re.sub(r"(?<![\d.,])0+(?=\d)", "", folded)
        # A space between digits counts: 1 12 is not 11 2.
        groups[re.sub(r"(?<!\d) | (?!\d)", "", folded)].append(name)
    return [group for group in groups.values() if len(group) > 1]


def listed(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def quoted(names: Sequence[str]) -> str:
    return listed([f"“{name}”" for name in names])


def natural_order(name: str) -> list[tuple[str, int]]:
    """A key that sorts T1, T2, T10."""
    pairs = re.findall(r"(\D*)(\d{0,18})", name.casefold())
    return [(text, int(digits or -1)) for text, digits in pairs]
