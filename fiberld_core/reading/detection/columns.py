"""Which columns hold lengths, and how the cores are laid out."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from fiberld_core.errors import DataError, Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.detection import wide
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.table import NO_NUMBERS, Table

_CELL_STEMS = ("", "m", "l", "f", "v", "x", "no", "nr")


@dataclass(frozen=True)
class Layout:
    kind: str  # "single" may yet turn out to be "long"
    columns: list[int]
    why: str


def _varies_like_lengths(table: Table, index: int) -> bool:
    """By its values alone."""
    glance = table.glances[index]
    values = glance.numbers
    if not glance.is_numeric:
        return False
    if glance.counts_rows:
        # Whole µm that were sorted rise too, but not from the first column.
        rising = [
            i for i, own in enumerate(table.glances) if own.counts_rows and _leaps(own.numbers)
        ]
        return index in rising and len(rising) > 1
    # A few whole numbers with gaps between them are the names of merged cells.
    if (
        glance.is_whole
        and len(values) > 1
        and np.diff(np.flatnonzero(~np.isnan(glance.by_row))).min() > 4
    ):
        return False
    if len(values) < 10:
        return True
    # Whole numbers are lengths only in µm, and a core's number stays the same for many rows.
    too_small = glance.is_whole and np.median(values) < 20
    is_label = (np.diff(values) == 0).mean() > 0.9 and glance.is_whole
    spread = values.std() > 0.02 * abs(values.mean())
    return bool(spread and 0 < np.median(values) < 20_000 and not (too_small or is_label))


def _leaps(values: np.ndarray) -> bool:
    return bool(np.median(np.diff(values)) > 3 and values[0] > 100)


def _is_side_note(table: Table, index: int) -> bool:
    """A few numbers without a heading, beyond an empty column."""
    glance, fullest = table.glances[index], max(own.filled for own in table.glances)
    return not table.headings[index] and any(table.headings) and glance.filled < fullest / 3


def _may_hold_lengths(table: Table, index: int) -> bool:
    glance, heading = table.glances[index], table.headings[index]
    if vocabulary.is_length(heading):
        return len(glance.numbers) > 0
    is_id = heading and glance.is_whole and vocabulary.is_identifier(heading)
    return _varies_like_lengths(table, index) and not (
        is_id or vocabulary.is_other_quantity(heading) or vocabulary.is_count(heading)
    )


def _numbered_run(table: Table, free: list[int]) -> tuple[str, list[int]]:
    """The longest set of columns named like M1, M2, M3, with the stem that they share."""
    runs = defaultdict(list)
    for index in free:
        glance, heading = table.glances[index], table.headings[index]
        if re.search(r"\d", heading) and (glance.is_numeric or not glance.filled):
            runs[re.sub(r"\d+", "", heading)].append(index)
    return max(
        runs.items(), key=lambda run: (len(run[1]), vocabulary.is_length(run[0])), default=("", [])
    )


def row_name_column(table: Table, taken: list[int]) -> int | None:
    others = [i for i in range(len(table.names)) if i not in taken and table.glances[i].filled]
    ranks = {index: vocabulary.core_rank(table.headings[index]) for index in others}
    named = [i for _, i in sorted((rank, i) for i, rank in ranks.items() if rank is not None)]
    texts = [index for index in others if not table.glances[index].is_numeric]
    texts.sort(key=lambda index: -pc.count_distinct(table.column(index)).as_py())
    numbers = [
        i
        for i in others
        if i < min(taken) and table.glances[i].is_whole and len(taken) > len(table.rows)
    ]
    numbers.sort(key=lambda index: -len(set(table.glances[index].numbers)))
    return next(iter(named + texts + numbers), None)


def one_name_a_row(table: Table, column: int) -> int | None:
    """A column of text in which no name repeats."""
    index = row_name_column(table, [column])
    if index is None or table.glances[index].is_numeric or len(table.rows) < 5:
        return None
    return index if pc.count_distinct(table.column(index)).as_py() > 0.9 * len(table.rows) else None


def _rivals(table: Table, chosen: int, candidates: list[int]) -> list[int]:
    """A length of something else, or of an unknown kind, competes with columns of its size."""
    heading = table.headings[chosen]
    if vocabulary.is_plain_length(heading):
        return []
    size = wide.size_of(table, chosen)
    other = vocabulary.is_other_cell(heading) or vocabulary.is_projected(heading)
    return [
        i
        for i in candidates
        if i != chosen and (other or 0.5 < wide.size_of(table, i) / (size or 1) < 8)
    ]


def _only_column(table: Table, candidates: list[int]) -> Layout:
    headings = table.headings
    headed = [index for index, heading in enumerate(headings) if vocabulary.is_length(heading)]
    named = [index for index in candidates if index in headed]
    of_fibers = [index for index in named if not vocabulary.is_other_cell(headings[index])]
    choices = of_fibers or named or candidates
    if len(choices) == 1 and named:
        choices = sorted(choices + _rivals(table, choices[0], candidates))
    doubt = "Several columns could hold the lengths. Choose one."
    if len(choices) == 1 and (named or not headed):
        name = table.names[choices[0]]
        if vocabulary.is_other_cell(name):
            doubt = f"“{name}” does not seem to hold fibers. Choose it if it does."
        elif named:
            return Layout("single", choices, "its heading says so")
        elif (
            vocabulary.unit_in(name)
            or not any(headings)
            or one_name_a_row(table, choices[0]) is None
        ):
            return Layout("single", choices, "no other column could hold them")
        else:
            doubt = (
                f"Each row has a name of its own, and nothing says that “{name}” holds the "
                "lengths of cells. Choose it if it does."
            )
    numeric = [index for index, glance in enumerate(table.glances) if glance.is_numeric]
    if not (choices or numeric):
        raise DataError(NO_NUMBERS)
    if headed and not named:
        doubt = f"“{table.names[headed[0]]}” holds no numbers. Correct it, or choose a column."
    elif not choices:
        doubt = "No column clearly holds the lengths. Choose one."
    raise Question(doubt, "column", [table.names[index] for index in choices or numeric])


def _repeated_heading(table: Table, candidates: list[int]) -> list[int]:
    """Where each core has the same few columns, such as a length and a width."""
    counts = Counter(table.headings[index] for index in candidates if table.headings[index])
    repeated = [heading for heading, count in counts.items() if count > 1]
    if not repeated or sum(counts[heading] for heading in repeated) < len(candidates):
        return []
    named = [h for h in repeated if vocabulary.is_length(h) and not vocabulary.is_other_cell(h)]
    if len(named or repeated) > 1:
        if (
            len(wide.header_rows(table, candidates)) > 1
            and wide.are_alike(table, candidates)
            and not named
            and not wide.measure_same_cells(table, candidates)
        ):
            return candidates
        raise Question("Each core has several columns. Choose the lengths.", "column", repeated)
    return [i for i, heading in enumerate(table.headings) if heading == (named or repeated)[0]]


def _side_by_side(table: Table, free: list[int], named: list[int]) -> list[int]:
    """The columns that could each be a core, whatever they are called."""

    def may_be_core(index: int) -> bool:
        heading = table.headings[index]
        other = vocabulary.is_other_measure(heading) or vocabulary.is_other_cell(heading)
        return _varies_like_lengths(table, index) and not other

    columns = named if len(named) > 1 else list(filter(may_be_core, free))
    columns = wide.without_summary_columns(table, [i for i in columns if may_be_core(i)])
    if len(columns) > 1 and not wide.are_alike(table, columns):
        columns = [index for index in columns if _may_hold_lengths(table, index)]
    return columns


def _with_broken(table: Table, columns: list[int], free: list[int]) -> list[int]:
    """An empty or unreadable column under a core's name is a broken core, and must not vanish."""
    if not columns:
        raise DataError("No column holds lengths in this layout. Choose another layout.")
    stems = {re.sub(r"\d+", "", table.headings[index]) for index in columns}
    only_lengths = all(vocabulary.is_length(table.headings[index]) for index in columns)

    def is_broken(index: int) -> bool:
        heading, glance = table.headings[index], table.glances[index]
        if not heading or glance.counts_rows or index in columns:
            return False
        if re.sub(r"\d+", "", heading) in stems:
            return True
        known = vocabulary.is_identifier(heading) or vocabulary.is_other_quantity(heading)
        known |= vocabulary.is_other_cell(heading) or only_lengths
        inside = index < columns[-1] or not glance.is_numeric
        return index > columns[0] and inside and not known

    return sorted(columns + list(filter(is_broken, free)))


def _across(table: Table, stem: str, run: list[int], cores: list[int]) -> Layout | None:
    """Whether each row is a core."""
    if len(table.rows) == 1 and len(table.names) > 2:
        # In a bare list, whatever is no length belongs in the account.
        columns = (
            run
            if len(run) >= 5
            else cores
            if any(table.headings)
            else list(range(len(table.names)))
        )
        return Layout("rows", columns, "there is only one row")
    numbered = len(run) >= 5 and len(set(cores) - set(run)) <= len(run) / 2
    columns = run if numbered else cores
    if len(columns) < 5 or vocabulary.core_rank(stem if numbered else "") is not None:
        return None
    filled = [index for index in columns if table.glances[index].is_numeric]
    names = row_name_column(table, columns)
    if not filled or not (numbered or (len(columns) >= 10 and wide.are_alike(table, filled))):
        return None
    if found := wide.direction(table, filled):
        is_sure = found == "rows" and (names is not None or numbered)
        return Layout(found, columns, "its rows differ as cores do") if is_sure else None
    if names is None or not (numbered or not any(table.headings)):
        return None
    if table.glances[names].counts_rows:
        if vocabulary.words(table.headings[names]) == "id":
            return None
        of_cells = vocabulary.words(stem) in _CELL_STEMS or vocabulary.is_length(stem)
        if not (of_cells or vocabulary.is_fiber(stem)):
            doubt = "Nothing tells whether a row or a column is one core. Choose the layout."
            raise Question(doubt, "layout", ["rows", "columns"])
    return Layout("rows", columns, "each row has a name, and its columns are numbered")


def _is_wrapped_list(table: Table, columns: list[int]) -> bool:
    """A list of lengths that was merely wrapped into lines ends in a short line."""
    widths = table.grid.widths[table.rows]
    whole = not any(table.headings) and len(columns) == len(table.names) > 1
    return whole and bool(widths[-1] < widths[0])


def _are_cores(
    table: Table, free: list[int], cores: list[int], named: list[int], numbered: bool
) -> bool:
    if len(cores) < 2 or not any(table.headings) or len(named) == 1:
        return False
    if numbered:
        return True
    # Two named lengths, such as contour and projected, measure the same cells.
    of_one_cell = any(vocabulary.is_projected(table.headings[index]) for index in cores)
    of_one_cell |= bool(named) and not all(re.search(r"\d", table.headings[i]) for i in cores)
    # Among columns of other measures, some are alike by chance.
    of_one_cell |= not named and any(
        vocabulary.is_other_measure(heading)
        or (_varies_like_lengths(table, index) and heading.lower() not in vocabulary.SUMMARIES)
        for index, heading in enumerate(table.headings)
        if index in free and index not in cores and table.glances[index].is_numeric
    )
    of_one_cell |= (
        any(vocabulary.is_other_cell(heading) for heading in table.headings) and not named
    )
    return (
        wide.are_alike(table, cores)
        and not of_one_cell
        and not wide.measure_same_cells(table, cores)
    )


def find_layout(table: Table, options: ReadOptions, many: bool) -> Layout:
    """With `many`, the table is expected to hold several cores."""
    told = table.find_all(options.group, "group") + table.find_all(options.ignore, "ignore")
    free = [i for i in range(len(table.names)) if i not in told and not _is_side_note(table, i)]
    kind = options.layout
    if options.column is not None and kind != "rows":
        same = [i for i in free if table.headings[i] == plain_name(options.column)]
        if len(same) > 1:
            return Layout("columns", same, "chosen")
        if kind != "columns":
            return Layout("single", [table.find(options.column, "column")], "chosen")
    candidates = [index for index in free if _may_hold_lengths(table, index)]
    if kind in ("single", "long") or (len(free) == 1 and kind is None):
        return _only_column(table, candidates)
    named = [index for index in candidates if vocabulary.is_length(table.headings[index])]
    stem, run = _numbered_run(table, free)
    paired = _repeated_heading(table, named or candidates) if kind != "rows" else []
    if paired and (many or kind or len(wide.header_rows(table, paired)) > 1):
        return Layout("columns", paired, "each core has the same heading")
    cores = _side_by_side(table, free, named)
    if kind == "rows":
        bare = len(table.rows) == 1 and not any(table.headings)
        return Layout(
            kind,
            free if bare else run if len(run) >= 5 else _with_broken(table, cores, []),
            "chosen",
        )
    if kind == "columns":
        return Layout(kind, _with_broken(table, cores, free), "chosen")
    if across := _across(table, stem, run, cores):
        return across
    if _is_wrapped_list(table, candidates):
        return Layout("columns", candidates, "they are one list, wrapped into lines")
    numbered = (
        len(cores) > 1 and set(cores) <= set(run) and not wide.measure_same_cells(table, cores)
    )
    if _are_cores(table, free, cores, named, numbered):
        if many and not options.group:
            return Layout("columns", _with_broken(table, cores, free), "their values are alike")
        candidates = cores
    return _only_column(table, candidates)
