"""Recognising a table of length classes, and its columns."""

from dataclasses import dataclass

import numpy as np

from fiberld_core.errors import Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.detection.class_edges import edges_in
from fiberld_core.reading.detection.wide import alike_sets
from fiberld_core.reading.evidence import FEW, MOST
from fiberld_core.reading.options import ALL, POOLED, ReadOptions
from fiberld_core.reading.table import Table
from fiberld_core.reading.vocabulary import is_identifier, may_be_count

_REGULAR = 0.9  # the share of equal steps in a list of classes, some of which may be left out


@dataclass(frozen=True)
class ClassLayout:
    """The columns of a table of length classes."""

    edges: list[int]  # one column, or the lower and the upper edges
    counts: list[int]


def _holds_ranges(table: Table, index: int) -> bool:
    """Sample names such as 12-3 look like ranges too, but repeat, or stand under a name heading."""
    if table.glances[index].is_numeric or is_identifier(table.headings[index]):
        return False
    cells = [cell for cell in table.grid.column(index, table.rows[:8]).to_pylist() if cell]
    return len({edges_in(cell) for cell in cells} - {None}) > 0.7 * len(cells) > 0


def _holds_marks(table: Table, index: int) -> bool:
    """Rising numbers, other than those of the rows."""
    glance = table.glances[index]
    steps = np.diff(glance.numbers)
    if not glance.is_numeric or len(steps) <= 2 or (glance.is_whole and np.median(steps) < FEW):
        return False
    named_otherwise = is_identifier(table.headings[index]) or may_be_count(table.headings[index])
    return bool((steps > 0).mean() > MOST) and not named_otherwise


def _edge_columns(table: Table, options: ReadOptions) -> list[int]:
    everything = range(len(table.names))
    marks = [index for index in everything if _holds_marks(table, index)]
    positions = {vocabulary.class_position(table.headings[index]): index for index in marks}
    if "lower" in positions and "upper" in positions:
        return [positions["lower"], positions["upper"]]
    if options.column is not None:
        is_repeated = table.headings.count(options.column) > 1
        return [] if is_repeated else [table.find(options.column, "column")]
    if len(marks) > 1:
        first, second = (table.glances[index].by_row for index in marks[:2])
        if np.isclose(first[1:], second[:-1]).mean() > MOST:
            return marks[:2]
    ranges = [index for index in everything if _holds_ranges(table, index)]
    named = [index for index in everything if vocabulary.is_length(table.headings[index])]
    return (ranges or marks or named)[:1]


def _only_counts(heading: str) -> bool:
    """Count, but not Pit count."""
    words = set(vocabulary.words(heading).split()) - {"of", "cell", "fiber", "fibre", "particle"}
    return vocabulary.is_count(heading) and all(map(may_be_count, words))


def _looks_like_classes(table: Table, edges: list[int], counts: list[int], rest: list[int]) -> bool:
    headings, marked = table.headings, _holds_marks(table, edges[0])
    # Single lengths that each have a count of something neither rise nor keep even steps.
    gaps = np.diff(np.unique(table.glances[edges[0]].numbers))
    regular = len(gaps) > 2 and np.isclose(gaps, np.median(gaps)).mean() > _REGULAR
    listed = len(gaps) + 1 == len(table.glances[edges[0]].numbers)
    if counts and (marked or _holds_ranges(table, edges[0]) or (regular and listed)):
        return True
    if any(_only_counts(headings[i]) for i in counts) and (listed or regular):
        return True
    if not rest or any(vocabulary.is_length(headings[i]) for i in rest if i not in counts):
        return False
    steps = np.diff(table.glances[edges[0]].numbers)
    even = marked and np.ptp(steps) < 1e-6 * steps.max()
    whole = all(table.glances[index].is_whole for index in rest)
    sums = [table.glances[index].numbers.sum() for index in rest]
    shares = all(np.isclose(total, [1, 2, 100, 200], 0.01).any() for total in sums)
    has_edges = len(edges) == 2 or _holds_ranges(table, edges[0])
    return has_edges or bool(even and (whole or shares or vocabulary.is_length(headings[edges[0]])))


def find_classes(table: Table, options: ReadOptions, many: bool) -> ClassLayout | None:
    """None if this is no table of classes."""
    wanted = options.layout or options.count_column
    are_lengths = len(table.names) < 2 or options.column in {ALL, POOLED} - set(table.names)
    if options.layout not in (None, "classes") or (are_lengths and not wanted):
        return None
    headings, edges = table.headings, _edge_columns(table, options)
    told = table.find_all(options.group, "group") + table.find_all(options.ignore, "ignore")
    numeric = [i for i, g in enumerate(table.glances) if g.is_numeric and not g.counts_rows]
    rest = [i for i in numeric if i not in edges + told and np.ptp(table.glances[i].numbers)]
    counts = [index for index in rest if may_be_count(headings[index])]
    if not wanted and not (edges and _looks_like_classes(table, edges, counts, rest)):
        return None
    if not edges:
        raise Question("Choose the column that gives the classes.", "column", table.names)
    if options.count_column is not None:
        return ClassLayout(edges, [table.find(options.count_column, "count_column")])
    rest = [index for index in rest if not is_identifier(headings[index]) or index > edges[-1]]
    # Among cores side by side, one may happen to be called N.
    are_cores = all(table.glances[i].is_whole for i in rest) and len(alike_sets(table, rest)) == 1
    counts = rest if are_cores and many else counts or rest
    for flaw in (vocabulary.is_weighted, vocabulary.is_cumulative, vocabulary.is_percent):
        counts = [index for index in counts if not flaw(headings[index])] or counts
    if not counts or (len(counts) > 1 and not many):
        choices = [table.names[index] for index in counts] or table.names
        raise Question("Choose the column that holds the counts.", "count_column", choices)
    return ClassLayout(edges, counts)
