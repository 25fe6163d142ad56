"""What is known of each core: its own columns, its name's parts, and its row of the tree sheet."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import pandas as pd

from fiberld_core.errors import DataError, Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.cores import Core
from fiberld_core.reading.names import listed, natural_order, quoted
from fiberld_core.reading.source import Source
from fiberld_core.study.columns import is_results_table
from fiberld_core.study.core_names import loose_name, split_names, without_file_ending
from fiberld_core.study.headings import GROUPINGS, meaning_of, names_length
from fiberld_core.study.join_keys import JoinKey, Link, Match, Matcher
from fiberld_core.study.table_cells import column_texts, typed_column
from fiberld_core.study.user_table import UserTable, read_user_table, table_kind

__all__ = ["Described", "JoinKey", "Link", "describe_cores", "read_tree_sheet", "sheet_for"]

Columns = dict[str, list[str]]
# A tree sheet may list this many trees for each one that it shares with the cores, and be known
# by their names alone. A core's file has more rows, of which a few match by chance.
_MOST_ROWS_A_MATCH = 4


@dataclass(frozen=True, eq=False)
class Described:
    """The columns that describe the cores, and how the tree sheet was joined.

    `traits` has a row for each core, in their order, and no column of their names. `key` is None
    where there is no sheet, or it is not joined. Then `question` asks which of `key_choices` is
    meant, by their labels, or `problem` says what is wrong with the sheet. There can also be a
    `problem` with only some rows of a joined sheet.
    """

    traits: pd.DataFrame
    key: JoinKey | None = None
    key_choices: tuple[JoinKey, ...] = ()
    cores_without_tree: tuple[str, ...] = ()
    trees_without_core: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    question: Question | None = None
    problem: str | None = None

    def attached_to(self, cores: Sequence[Core]) -> list[Core]:
        """The same cores, each with its row of `traits` as text."""
        columns = {name: column_texts(self.traits[name]) for name in self.traits.columns}
        return [
            replace(core, traits={name: cells[row] for name, cells in columns.items()})
            for row, core in enumerate(cores)
        ]


def _core_columns(cores: Sequence[Core]) -> Columns:
    names = dict.fromkeys(name for core in cores for name in core.traits)
    return {name: [core.traits.get(name, "") for core in cores] for name in names}


def _matcher(cores: Sequence[Core], sheet: UserTable) -> Matcher:
    return Matcher([core.name for core in cores], _core_columns(cores), sheet.frame)


def _is_same(first: str, second: str) -> bool:
    return not first or not second or loose_name(first) == loose_name(second)


def _counterpart(heading: str, columns: Sequence[str]) -> str | None:
    """The column that holds the same thing as this one, going by the headings."""
    meaning = meaning_of(heading)
    same = [name for name in columns if loose_name(name) == loose_name(heading)]
    if meaning in GROUPINGS - {"treatment", "plot", "batch"}:
        same += [name for name in columns if meaning_of(name) == meaning]
    return next(iter(same), None)


def _joined_columns(
    cores: Sequence[Core], sheet: UserTable, matcher: Matcher, match: Match
) -> tuple[dict[str, pd.Series], list[str]]:
    """The cores' columns and the sheet's. One that both have, and agree on, appears once."""
    core_columns, remarks = _core_columns(cores), []
    columns = {name: typed_column(cells) for name, cells in core_columns.items()}
    links = {link.sheet_column: link for link in match.key.links}
    rows = [-1 if row is None else row for row in match.rows]
    found = sheet.frame.reset_index(drop=True).reindex(rows).reset_index(drop=True)
    for heading, texts in matcher.texts.items():
        cells = ["" if row is None else texts[row] for row in match.rows]
        if not any(texts):
            continue  # such as a column of the template that was not filled in
        if link := links.get(heading):
            spelled = matcher.as_in_sheet(link)
            repeats_names = link.is_whole_name and all(
                not cell or without_file_ending(cell) == without_file_ending(core.name)
                for cell, core in zip(cells, cores, strict=True)
            )
            if not repeats_names:
                columns[link.core_column or heading] = typed_column(spelled)
        elif (twin := _counterpart(heading, list(core_columns))) is None:
            columns[heading] = found[heading]
        else:
            pairs = list(zip(core_columns[twin], cells, strict=True))
            differing = [
                c.name for c, pair in zip(cores, pairs, strict=True) if not _is_same(*pair)
            ]
            if not differing:
                columns[twin] = typed_column([in_sheet or in_file for in_file, in_sheet in pairs])
                continue
            name = (
                f"{heading} ({PurePosixPath(sheet.name).stem})" if heading in columns else heading
            )
            columns[name] = found[heading]
            remarks.append(
                f"“{twin}” in the cores' files differs from “{heading}” in {sheet.name} for "
                f"{listed(differing)}. Both columns are kept: check which is right."
            )
    return columns, remarks


def _with_name_parts(
    cores: Sequence[Core], columns: dict[str, pd.Series]
) -> tuple[pd.DataFrame, list[str]]:
    """Adds the tree and the ring that the names hold, unless a column already does."""
    # A tree's age in the sheet is not the ring of each of its cores.
    taken = {meaning_of(name) for name in columns if "age" not in vocabulary.words(name).split()}
    parts = {
        name: cells
        for name, cells in split_names([core.name for core in cores]).items()
        if meaning_of(name) not in taken
    }
    remarks = []
    if parts:
        row = next(row for row, cells in enumerate(zip(*parts.values(), strict=True)) if all(cells))
        read = " and ".join(f"{name.lower()} {cells[row]}" for name, cells in parts.items())
        remarks.append(f"The cores' names were read too: “{cores[row].name}” is {read}.")
    added = {name: typed_column(cells) for name, cells in parts.items()}
    return pd.DataFrame(columns | added, index=pd.RangeIndex(len(cores))), remarks


def _without_sheet(cores: Sequence[Core]) -> Described:
    columns = {name: typed_column(cells) for name, cells in _core_columns(cores).items()}
    traits, remarks = _with_name_parts(cores, columns)
    return Described(traits, remarks=tuple(remarks))


def _which_key(cores: Sequence[Core], sheet: UserTable, rivals: list[Match]) -> Question:
    first, second = rivals[:2]
    core = next(
        core
        for core, a, b in zip(cores, first.rows, second.rows, strict=True)
        if a != b and None not in (a, b)
    )
    return Question(
        f"The cores' names match both “{first.key.label}” and “{second.key.label}” in "
        f"{sheet.name}, which give the core “{core.name}” different rows. Choose the column "
        "that names the cores.",
        "join",
        [match.key.label for match in rivals],
    )


def _is_counter_meant(sheet: UserTable, counter: JoinKey, naming_column: str) -> Question:
    return Question(
        f"The cores' names are not in “{naming_column}” of {sheet.name}. They match only "
        f"“{counter.label}”, which just counts the rows. Is it the right sheet? Choose that column "
        "only if the cores are named by it.",
        "join",
        [counter.label],
    )


def _joined(cores: Sequence[Core], sheet: UserTable, matcher: Matcher, match: Match) -> Described:
    columns, differences = _joined_columns(cores, sheet, matcher, match)
    traits, from_names = _with_name_parts(cores, columns)
    alone = [core.name for core, row in zip(cores, match.rows, strict=True) if row is None]
    key_cells = zip(*(matcher.texts[name] for name in match.key.sheet_columns), strict=True)
    trees = [" ".join(cells).strip() for cells in key_cells]
    used = {trees[row] for row in match.rows if row is not None} | {"", *match.ambiguous}
    spare = sorted(dict.fromkeys(tree for tree in trees if tree not in used), key=natural_order)
    remarks = [
        f"{sheet.name} describes {match.cores_found:,} of the cores, by “{match.key.label}”."
    ]
    if matcher.counts_rows(match.key):
        remarks.append("That column only numbers the rows. Check that the cores are named by it.")
    if alone:
        remarks.append(f"Not in {sheet.name}: {listed(alone)}.")
    if spare:
        remarks.append(f"In {sheet.name} but without lengths: {listed(spare)}.")
    problem = (
        f"{sheet.name} has two different rows for {quoted(match.ambiguous)}. Keep one of them."
    )
    return Described(
        traits,
        match.key,
        cores_without_tree=tuple(alone),
        trees_without_core=tuple(spare),
        remarks=(*remarks, *differences, *from_names),
        problem=problem if match.ambiguous else None,
    )


def describe_cores(
    cores: Sequence[Core], tree_sheet: UserTable | None = None, key: JoinKey | None = None
) -> Described:
    """Joins the tree sheet to the cores. It raises nothing: see `question` and `problem`.

    `key` is the user's choice. If there is none, or it finds no core, the best key is taken.
    """
    if tree_sheet is None or not cores:
        return _without_sheet(cores)
    matcher = _matcher(cores, tree_sheet)
    matches = matcher.matches()
    # Keys that find the same rows in the same columns are one choice.
    distinct = {(frozenset(m.key.sheet_columns), *m.rows): m.key for m in reversed(matches)}
    choices = tuple(match.key for match in matches if match.key in distinct.values())
    if key is not None and matcher.can_use(key) and (chosen := matcher.match(key)).cores_found:
        choices = tuple(dict.fromkeys((*choices, key)))
        return replace(_joined(cores, tree_sheet, matcher, chosen), key_choices=choices)
    rivals = matcher.rivals(matches) if matches else []
    naming_column = matcher.naming_column_beside(rivals[0].key) if len(rivals) == 1 else None
    if len(rivals) == 1 and not naming_column:
        return replace(_joined(cores, tree_sheet, matcher, rivals[0]), key_choices=choices)
    names = tuple(core.name for core in cores)
    unjoined = replace(_without_sheet(cores), key_choices=choices, cores_without_tree=names)
    if naming_column:
        return replace(
            unjoined, question=_is_counter_meant(tree_sheet, rivals[0].key, naming_column)
        )
    if rivals:
        return replace(unjoined, question=_which_key(cores, tree_sheet, rivals))
    return replace(
        unjoined,
        problem=f"No column of {tree_sheet.name} holds the cores' names ({listed(names)}). Give "
        "it a column with those names, or with the names of their trees.",
    )


def _best_match(cores: Sequence[Core], table: UserTable) -> Match | None:
    return next(iter(_matcher(cores, table).matches()), None) if cores else None


def read_tree_sheet(source: Source, cores: Sequence[Core], sheet: str | None = None) -> UserTable:
    """A file that is known to be the tree sheet. Of several sheets, the one that fits the cores."""

    def cores_found(table: UserTable) -> int:
        match = _best_match(cores, table)
        return match.cores_found if match else 0

    return read_user_table(source, sheet, cores_found)


def sheet_for(source: Source, cores: Sequence[Core]) -> UserTable | None:
    """The file as a tree sheet, if it lists many of these cores, whatever its headings."""
    with suppress(DataError):
        table = read_tree_sheet(source, cores)
        match = _best_match(cores, table)
        if match is None or is_results_table(table.frame):
            return None
        rows, key_column = len(table.frame), match.key.sheet_columns[0]
        has_lengths = any(map(names_length, table.frame.columns))
        # A core's own cells may be numbered like the cores.
        is_numbered = table.frame[key_column].dtype.kind == "i" and meaning_of(key_column) != "tree"
        is_most = 2 * match.cores_found >= len(cores) or 2 * match.rows_found >= rows
        is_short = rows <= _MOST_ROWS_A_MATCH * match.rows_found
        lists_trees = is_short or table_kind(source) != "lengths"
        if match.rows_found > 1 and is_most and lists_trees and not (has_lengths and is_numbered):
            return table
    return None
