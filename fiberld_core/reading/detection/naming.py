"""Which columns name the cores of a long table, and which tell kinds of rows apart."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from fiberld_core.arrays import Array, Indices, Mask
from fiberld_core.errors import Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.names import plain_name, quoted
from fiberld_core.reading.options import ALL, ReadOptions
from fiberld_core.reading.table import Table

UNNAMED = "(no name)"
_LONG_RUN, _MOST_KINDS = 5, 12
_IMAGE_OR_TIME = re.compile(
    r"\.(jpe?g|tiff?|png|bmp|czi)\b|^(img|image)|\d:\d\d|^\d{4}-\d\d-", re.I
)


@dataclass(frozen=True, eq=False)
class Labels:
    """One column's text on the live rows, with merged cells filled down."""

    column: int
    names: list[str]
    codes: Indices

    @classmethod
    def of(cls, table: Table, column: int, live: Indices, merged_below: float = 1 / 3) -> "Labels":
        """Blanks are merged cells if less than the share `merged_below` is filled."""
        encoded = pc.dictionary_encode(table.column(column).take(live))
        written = list(map(plain_name, encoded.dictionary.to_pylist()))
        places = {name: place for place, name in enumerate(dict.fromkeys(written))}
        codes = np.array([places[name] for name in written], dtype=int)[encoded.indices.to_numpy()]
        if "" in places and (named := codes != places[""])[0] and named.mean() < merged_below:
            codes = codes[np.maximum.accumulate(np.where(named, np.arange(len(codes)), 0))]
        return cls(column, list(places), codes)

    @cached_property
    def distinct(self) -> int:
        return len({self.names[code] for code in np.unique(self.codes)} - {""})

    @cached_property
    def comes_in_runs(self) -> bool:
        starts = np.flatnonzero(np.diff(self.codes, prepend=-1))
        sizes, codes = np.diff(starts, append=len(self.codes)), self.codes[starts]
        lasting = np.isin(codes, codes[sizes >= _LONG_RUN])
        lasting &= np.array([name != "" for name in self.names])[codes]
        return bool(
            len(np.unique(codes[lasting])) > 1
            and (sizes[lasting] >= _LONG_RUN).mean() > 0.8
            and sizes[lasting].sum() > 0.7 * len(self.codes)
        )


def combined(labels: list[Labels]) -> Indices:
    codes = labels[0].codes
    for own in labels[1:]:
        codes = np.unique(codes * len(own.names) + own.codes, return_inverse=True)[1]
    return codes


def _count(labels: list[Labels]) -> int:
    return len(np.unique(combined(labels))) if labels else 1


def _runs(labels: Labels) -> int:
    return int(np.count_nonzero(np.diff(labels.codes))) + 1


def label_columns(table: Table, taken: list[int], live: Indices) -> list[Labels]:
    """The columns that repeat a few texts or whole numbers."""
    found = []
    for index, glance in enumerate(table.glances):
        if index in taken or not glance.filled or not len(live):
            continue
        if glance.is_numeric and vocabulary.core_rank(table.headings[index]) is None:
            stays = len(glance.numbers) > 1 and (np.diff(glance.numbers) == 0).mean() > 0.6
            merged = glance.is_whole and glance.filled < len(glance.by_row) / 3
            named = glance.is_whole or vocabulary.is_place_in_tree(table.headings[index])
            if not (stays and named) and not merged:
                continue
        if 1 < (labels := Labels.of(table, index, live)).distinct <= len(live) / 3:
            found.append(labels)
    return found


def _changes_within_core(table: Table, labels: Labels) -> bool:
    heading = table.headings[labels.column]
    if vocabulary.core_rank(heading) is not None:
        return False
    return (
        vocabulary.is_part_of_core(heading)
        or vocabulary.is_other_measure(heading)
        or all(_IMAGE_OR_TIME.search(name) for name in labels.names[:20] if name)
        or all(map(vocabulary.is_unit, labels.names[:20]))
        or any(map(vocabulary.is_fines, labels.names[:_MOST_KINDS]))
    )


def _splitting(table: Table, first: Labels, others: list[Labels], many: bool) -> Iterator[Labels]:
    """The columns that divide the rows of one name, where that makes different cores."""
    rank = vocabulary.core_rank(table.headings[first.column])
    for other in others:
        heading = table.headings[other.column]
        # A few more pairs than names come from a slip or a summary row.
        sizes = np.bincount(combined([first, other]))
        if (sizes >= 3).sum() <= (np.bincount(first.codes) >= 3).sum():
            continue
        encloses = _runs(other) <= _runs(first) and _runs(first) > first.distinct
        if (
            vocabulary.is_trait(heading)
            or vocabulary.core_rank(heading) is not None
            or encloses
            or (many and (rank is None or vocabulary.is_place_in_tree(heading)))
        ):
            yield other
        elif many:
            one, two = table.names[first.column], table.names[other.column]
            raise Question(
                f"“{two}” changes within each “{one}”. Say whether it marks different cores.",
                "group",
                [one, f"{one},{two}"],
            )


def name_columns(table: Table, labels: list[Labels], many: bool) -> list[Labels]:
    """A core is the combination of the columns that stay constant over a run of rows."""
    labels = [own for own in labels if not _changes_within_core(table, own)]
    ranks = {own: vocabulary.core_rank(table.headings[own.column]) for own in labels}
    runs = [own for own in labels if own.comes_in_runs]
    ranked = sorted((own for own in labels if ranks[own] is not None), key=lambda o: ranks[o] or 0)
    texts = [own for own in labels if many and not table.glances[own.column].is_numeric]
    # Unsorted rows can belong to many cores; a few texts in no order are rather remarks.
    texts = [own for own in texts if "" not in own.names]
    first = next(iter(ranked or sorted(runs or texts, key=lambda own: -own.distinct)), None)
    if first is None:
        return []
    known = [o for o in labels if o in ranked or vocabulary.is_trait(table.headings[o.column])]
    others = [own for own in labels if own is not first and (own in runs or own in known)]
    chosen = [first, *_splitting(table, first, others, many)]
    for own in sorted(chosen, key=lambda own: own.distinct):
        rest = [other for other in chosen if other is not own]
        chosen = rest if rest and _count(rest) == _count(chosen) else chosen
    return sorted(chosen, key=lambda own: own.column)


def members(labels: list[Labels], live: Indices, kept: Mask) -> dict[str, Indices]:
    """The rows of each core, in the order of the file."""
    places = np.flatnonzero(kept)
    codes = combined(labels)[places]
    order = np.argsort(codes, kind="stable")
    pieces = np.split(places[order], np.flatnonzero(np.diff(codes[order])) + 1)
    found: dict[str, Indices] = {}
    for piece in sorted(filter(len, pieces), key=lambda piece: piece[0]):
        name = " ".join(filter(None, (own.names[own.codes[piece[0]]] for own in labels))) or UNNAMED
        while name in found:
            name += "′"
        found[name] = live[piece]
    return found


def _medians(labels: Labels, values: Array) -> dict[str, float]:
    found = {
        name: values[(labels.codes == c) & (values > 0)] for c, name in enumerate(labels.names)
    }
    return {name: float(np.median(own)) for name, own in found.items() if name and len(own) >= 3}


def _wanted_kinds(table: Table, labels: Labels, values: Array, alone: bool) -> list[str] | None:
    """None if this column does not tell kinds apart."""
    names = [name for name in labels.names if name]
    other = [n for n in names if vocabulary.is_other_cell(n) or vocabulary.is_other_measure(n)]
    rest = [name for name in names if name not in other]
    lengths = [name for name in rest if len(name) > 2 and vocabulary.is_length(name)]
    wanted = lengths or [name for name in rest if vocabulary.is_fiber(name)]
    medians = _medians(labels, values).values()
    unlike = bool(medians) and max(medians) > 2 * min(medians)
    if any(map(vocabulary.is_fines, names)):
        return [*rest, ""] if other else None
    if len(lengths) < 2 and wanted and (other or unlike):
        return wanted
    if len(rest) == 1 and other:
        return rest
    if len(lengths) > 1 or (unlike and not (labels.comes_in_runs and (alone or len(names) > 3))):
        column = table.names[labels.column]
        raise Question(
            f"“{column}” seems to tell different cells or measures apart: {quoted(names)}. "
            "Choose the rows that hold the fibers' lengths.",
            "keep",
            [*(f"{column}={name}" for name in names), ALL],
        )
    return None


def kind_column(
    table: Table, labels: list[Labels], values: Array, live: Indices, options: ReadOptions
) -> tuple[Labels, list[str]] | None:
    """The column that tells fibers from vessels, or lengths from widths, and the kinds to keep."""
    if options.keep == ALL:
        return None
    if options.keep:
        column, _, value = options.keep.partition("=")
        own = Labels.of(table, table.find(column, "keep"), live)
        if plain_name(value) not in own.names:
            choices = [f"{column}={name}" for name in own.names[:100]]
            raise Question(f"No row has “{value}” in “{column}”. Choose one.", "keep", choices)
        return own, [plain_name(value)]
    for own in labels:
        heading = table.headings[own.column]
        is_name = vocabulary.core_rank(heading) is not None and own.comes_in_runs
        is_name |= vocabulary.is_trait(heading) or vocabulary.is_place_in_tree(heading)
        if table.glances[own.column].is_numeric or len(own.names) > _MOST_KINDS:
            continue
        if all(map(vocabulary.is_unit, own.names)) and any(map(vocabulary.unit_in, own.names)):
            continue
        is_name |= (vocabulary.core_rank(heading) or 0) in range(1, 9) or "core" in heading.lower()
        if is_name and not any(map(vocabulary.is_other_cell, own.names)):
            continue
        if wanted := _wanted_kinds(table, own, values[live], alone=len(labels) == 1):
            return own, wanted
    return None
