"""Which columns name the cores of a table, and which tell kinds of rows apart."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from fiberld_core.arrays import Array, Indices, Mask
from fiberld_core.errors import Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.evidence import ENOUGH, FEW, MOST, SIMILAR
from fiberld_core.reading.names import look_alikes, plain_name, quoted
from fiberld_core.reading.options import ALL, ReadOptions
from fiberld_core.reading.questions import FileQuestion
from fiberld_core.reading.table import Table

UNNAMED = "(no name)"
MOST_KINDS = 12  # a column with more different values holds names or measures
_FEWEST_ROWS = 3  # fewer with one name are a slip or a summary
_DITTOS = dict.fromkeys(['"', "''", "”", "„", "〃", '-"-', "-//-", "ditto", "do."], "")
_IMAGE_OR_TIME = re.compile(r"(?i)\.(jpe?g|tiff?|png|bmp|czi)\b|^(img|image)|\d:\d\d|^\d{4}-\d\d-")


@dataclass(frozen=True, eq=False)
class Labels:
    """One column's text on some rows, as a code for each row, with merged cells filled down."""

    column: int
    heading: str
    names: list[str]
    codes: Indices

    @classmethod
    def of(cls, table: Table, column: int, rows: Indices, merged_below: float = 1 / 3) -> "Labels":
        """Blanks and dittos are merged cells if less than the share `merged_below` is filled."""
        encoded = pc.dictionary_encode(table.grid.column(column, table.rows[rows]))
        written = list(map(plain_name, encoded.dictionary.to_pylist()))
        labels = cls(column, table.headings[column], written, encoded.indices.to_numpy())
        labels = labels.renamed(_DITTOS)
        is_named = np.array(list(map(bool, labels.names)), dtype=bool)[labels.codes]
        # One sign on rows close together, such as x, is a mark and no merged cell.
        is_mark = len(labels.names) == 2 and (np.diff(np.flatnonzero(is_named)) < FEW).any()
        if is_named[:1].any() and is_named.mean() < merged_below and not is_mark:
            last_named = np.maximum.accumulate(np.where(is_named, np.arange(len(rows)), 0))
            return replace(labels, codes=labels.codes[last_named])
        return labels

    def renamed(self, new_names: dict[str, str]) -> "Labels":
        """With some names replaced, and one code for each name."""
        written = [new_names.get(name, name) for name in self.names]
        places = {name: place for place, name in enumerate(dict.fromkeys(written))}
        codes = np.array([places[name] for name in written], dtype=int)[self.codes]
        return replace(self, names=list(places), codes=codes)

    def without_slips(self) -> "Labels":
        """With names such as B2 and b2 all spelled as the first of them is."""
        groups = [sorted(group, key=self.names.index) for group in look_alikes(self.names)]
        return self.renamed({name: group[0] for group in groups for name in group})

    @property
    def rank(self) -> int | None:
        return vocabulary.core_rank(self.heading)

    @property
    def changes(self) -> int:
        return int(np.count_nonzero(np.diff(self.codes)))

    @property
    def are_fines_or_units(self) -> bool:
        """Such labels go with very different values, although all their rows count."""
        names = self.names[:MOST_KINDS]
        return any(map(vocabulary.is_fines, names)) or all(map(vocabulary.is_unit, names))

    @cached_property
    def distinct(self) -> int:
        return len({self.names[code] for code in np.flatnonzero(np.bincount(self.codes))} - {""})

    @cached_property
    def comes_in_runs(self) -> bool:
        starts = np.flatnonzero(np.diff(self.codes, prepend=-1))
        sizes, codes = np.diff(starts, append=len(self.codes)), self.codes[starts]
        lasts = np.isin(codes, codes[sizes >= FEW]) & np.array(list(map(bool, self.names)))[codes]
        covers = sizes[lasts].sum() > 0.7 * len(self.codes)
        return bool(len(set(codes[lasts])) > 1 and (sizes[lasts] >= FEW).mean() > MOST and covers)


def combined(labels: list[Labels]) -> Indices:
    """A code for each row, which differs wherever any of the labels does."""
    codes = labels[0].codes
    for other in labels[1:]:
        codes = np.unique(codes * len(other.names) + other.codes, return_inverse=True)[1]
    return codes


def _core_count(labels: list[Labels]) -> int:
    return int((np.bincount(combined(labels)) >= _FEWEST_ROWS).sum())


def label_columns(table: Table, taken: list[int], rows: Indices) -> list[Labels]:
    """The columns that repeat a few texts or numbers."""
    found = []
    for index, glance in enumerate(table.glances):
        repeats = glance.is_whole and 3 * len(set(glance.numbers)) <= len(glance.by_row)
        repeats |= glance.is_whole and vocabulary.core_rank(table.headings[index]) is not None
        is_possible = not glance.is_numeric or glance.is_label or repeats
        if index not in taken and glance.filled and is_possible and len(rows):
            found.append(Labels.of(table, index, rows))
    return [labels for labels in found if 1 < len(labels.names) <= 1 + len(rows) / _FEWEST_ROWS]


def kinds_question(table: Table, labels: Labels, doubt: str) -> Question:
    """Offers each kind of row alone, all rows together, and each kind as a core."""
    column, names = table.names[labels.column], labels.names[:100]
    message = f"“{column}” marks rows as {quoted([*filter(None, names)])}, {doubt}. "
    message += "Choose the rows that hold the fibers' lengths, or make a core of each."
    choices = [*(f"{column}={name}" for name in names), ALL]
    return FileQuestion(message, "keep", choices, ("group", column))


def group_question(table: Table, names: list[int], other: Labels, doubt: str) -> Question:
    """Offers the columns that name the cores, without and with one more, or its commonest kind."""
    column, usual = table.names[other.column], other.names[np.bincount(other.codes).argmax()]
    choices = [",".join(table.names[i] for i in sorted(c)) for c in (names, [*names, other.column])]
    message = f"“{column}” {doubt} within a core. Say whether it marks different cores."
    return FileQuestion(message, "group", choices, ("keep", f"{column}={usual}"))


def _is_part_of_core(labels: Labels, has_named_cores: bool) -> bool:
    """Whether words say that a column changes within a core, as images and times do."""
    heading, names = labels.heading, filter(None, labels.names[:20])
    is_part = vocabulary.is_part_of_core(heading) or all(map(_IMAGE_OR_TIME.search, names))
    is_part |= has_named_cores and vocabulary.is_replicate(heading)
    return labels.rank is None and (is_part or labels.are_fines_or_units)


def _unsorted_names(table: Table, labels: list[Labels], may_ask: bool) -> list[Labels]:
    """Where no column comes in runs or is headed like a name, the one that names the cores."""
    texts = [c for c in labels if all(c.names) and not table.glances[c.column].is_numeric]
    first = [c for c in labels if c.column == 0 and c.distinct * ENOUGH <= len(c.codes)]
    found = sorted(texts, key=lambda column: column.distinct)[-1:] or first
    for column in found if may_ask else ():
        # Cores are of about one size; marks such as yes and no are few, and rarely so.
        sizes = np.bincount(column.codes)
        if len(sizes) == 2 or (len(sizes) < FEW and sizes.min() < 0.7 * sizes.max()):
            # Names stand before the lengths. A mark after them is left to the second opinion.
            if any(glance.is_measure for glance in table.glances[: column.column]):
                return []
            raise kinds_question(table, column, "in no order")
    return found


def name_columns(table: Table, labels: list[Labels], many: bool, may_ask: bool) -> list[Labels]:
    """The columns whose combination names a core: above all, those that come in runs."""
    has_named_cores = any(column.rank is not None for column in labels)
    labels = [c for c in labels if c.distinct > 1 and not _is_part_of_core(c, has_named_cores)]
    known = [c for c in labels if c.rank is not None or vocabulary.is_trait(c.heading)]
    runs = [column for column in labels if column.comes_in_runs]
    # Numbers in no order may only count each core's cells, so they come last.
    numbers = [c for c in known if c not in runs and table.glances[c.column].is_numeric]
    chosen = [*dict.fromkeys(runs + [column for column in known if column not in numbers])]
    if not any(column in runs or column.rank is not None for column in chosen):
        texts = _unsorted_names(table, labels, may_ask and not chosen) if many else []
        names = texts or [column for column in numbers if column.rank is not None]
        chosen = [*dict.fromkeys(chosen + names)] if names else []
    else:
        chosen += [column for column in numbers if not table.glances[column.column].counts_rows]
    # An unknown column that divides a named core may be another core's number, or an image's.
    limit = max((column.changes for column in chosen if column.rank is not None), default=np.inf)
    for column in [c for c in chosen if c not in known and c.changes > limit]:
        if not (many and vocabulary.is_place_in_tree(column.heading)):
            chosen.remove(column)
            if many and _core_count([*chosen, column]) > _core_count(chosen):
                raise group_question(table, [c.column for c in chosen], column, "changes")
    # A column that tells no further cores apart is dropped, the least like a name first.
    for column in sorted(chosen, key=lambda c: (c.rank is not None, -(c.rank or 0), c.distinct)):
        rest = [other for other in chosen if other is not column]
        chosen = rest if rest and _core_count(rest) >= _core_count(chosen) else chosen
    return sorted(chosen, key=lambda column: column.column)


def members(labels: list[Labels], rows: Indices, kept: Mask) -> dict[str, Indices]:
    """The rows of each core, in the order of the file."""
    places = np.flatnonzero(kept)
    codes = combined(labels)[places]
    order = np.argsort(codes, kind="stable")
    pieces = np.split(places[order], np.flatnonzero(np.diff(codes[order])) + 1)
    found: dict[str, Indices] = {}
    for piece in sorted(filter(len, pieces), key=lambda piece: piece[0]):
        parts = (column.names[column.codes[piece[0]]] for column in labels)
        name = " ".join(filter(None, parts)) or UNNAMED
        while name in found:
            name += "′"
        found[name] = rows[piece]
    return found


def _wanted_kinds(table: Table, labels: Labels, values: Array) -> list[str] | None:
    """The kinds to keep, if the labels tell kinds of cells or measures apart; else None."""
    names = [*filter(None, labels.names)]
    rest = [name for name in names if not vocabulary.is_other_thing(name)]
    if labels.are_fines_or_units or table.glances[labels.column].is_numeric:
        return [*rest, ""] if rest != names else None
    lengths = [*filter(vocabulary.is_length, rest)]
    wanted = lengths or [*filter(vocabulary.is_fiber, rest)]
    wanted = wanted or (rest if len(rest) == 1 < len(names) else [])
    lists = [values[(labels.codes == code) & (values > 0)] for code in range(len(labels.names))]
    medians = [np.median(kind) for kind in lists if len(kind)] or [1]
    ratio, is_mixed = max(medians) / min(medians), not labels.comes_in_runs
    # Cores can have any name, so the numbers must agree that these are different things.
    if wanted and len(lengths) < 2 and (ratio > SIMILAR or (is_mixed and rest != names)):
        return wanted
    # One name beside blanks may only leave out the summaries; the second opinion judges that.
    is_unlike = is_mixed and ratio > 2 and labels.rank is None and len(names) > 1
    if is_unlike or (rest != names and len(rest) < 2) or (is_mixed and len(lengths) > 1):
        raise kinds_question(table, labels, "which may be different cells or measures")
    return None


def kind_column(
    table: Table, labels: list[Labels], values: Array, rows: Indices, options: ReadOptions
) -> tuple[Labels, list[str]] | None:
    """The column that tells fibers from vessels, or lengths from widths, and the kinds to keep."""
    if options.keep and "=" in options.keep:
        name, _, value = options.keep.partition("=")
        column = Labels.of(table, table.find(name, "keep"), rows)
        if plain_name(value) not in column.names:
            raise kinds_question(table, column, f"but none as “{value}”")
        return column, [plain_name(value)]
    for column in [c for c in labels if len(c.names) <= MOST_KINDS and options.keep != ALL]:
        if wanted := _wanted_kinds(table, column, values[rows]):
            return column, wanted
    return None
