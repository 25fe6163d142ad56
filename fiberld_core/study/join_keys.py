"""The ways in which a tree sheet can be joined to the cores, and which of them match."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import pandas as pd

from fiberld_core.reading.numbers import is_number
from fiberld_core.study.columns import counts_rows
from fiberld_core.study.core_names import loose_name, parts_of, piece_of, usual_meaning
from fiberld_core.study.headings import GROUPINGS, NAMINGS, meaning_of
from fiberld_core.study.table_cells import column_texts

_MOST_NAME_PARTS = 6
_MOST_KEY_COLUMNS = 4
# Keys of several columns are sought among this many links, and tried first on this many cores.
_MOST_LINKS, _TRIAL_CORES = 12, 200
# A key that finds this share of the best key's rows is its rival.
_RIVAL_SHARE = 0.8
_NO_KEYS = ("trait", "error", "remark")
_PLACES = ("site", "block", "plot")
_LETTERS_AND_NUMBER = re.compile(r"(\D+) (\d+)")


@dataclass(frozen=True)
class Link:
    """A column of the sheet, and what it is matched with.

    That is the cores' column `core_column`; or else their names, from part `start` to `stop` as
    in a slice.
    """

    sheet_column: str
    core_column: str | None = None
    start: int = 0
    stop: int | None = None

    @property
    def is_whole_name(self) -> bool:
        return (self.core_column, self.start, self.stop) == (None, 0, None)

    @property
    def label(self) -> str:
        if self.is_whole_name or self.core_column == self.sheet_column:
            return self.sheet_column
        if self.core_column is not None:
            return f"{self.sheet_column} = {self.core_column}"
        if self.stop is not None and self.stop < 0:
            piece = "name without its last part"
        elif self.start < 0:
            piece = "last part of the name"
        elif self.stop == self.start + 1:
            piece = f"part {self.stop} of the name"
        else:
            piece = f"parts {self.start + 1} to {self.stop or 'last'} of the name"
        return f"{self.sheet_column} = {piece}"


@dataclass(frozen=True)
class JoinKey:
    """How a core finds its row in the tree sheet: all links must match."""

    links: tuple[Link, ...]

    @property
    def sheet_columns(self) -> tuple[str, ...]:
        return tuple(link.sheet_column for link in self.links)

    @property
    def label(self) -> str:
        """Such as "Tree", or "Tree = part 1 of the name"."""
        return " + ".join(link.label for link in self.links)


@dataclass(frozen=True, eq=False)
class Match:
    """What a key finds: each core's row or None, and the names that fit two different rows."""

    key: JoinKey
    rows: list[int | None]
    ambiguous: list[str]

    @cached_property
    def rows_found(self) -> int:
        return len(set(self.rows) - {None})

    @cached_property
    def cores_found(self) -> int:
        return len(self.rows) - self.rows.count(None)

    def contradicts(self, other: "Match") -> bool:
        pairs = zip(self.rows, other.rows, strict=True)
        return any(a != b and a is not None and b is not None for a, b in pairs)


class _Names:
    """One column of names, ready to be looked up in any spelling."""

    def __init__(self, cells: Sequence[str], meaning: str | None) -> None:
        self.cells, self.meaning = cells, meaning
        self.distinct = set(cells) - {""}

    @cached_property
    def by_loose_name(self) -> dict[str, str]:
        """Names that would become one are left out, and so match only as they are spelled."""
        spellings = defaultdict(list)
        for name in self.distinct:
            spellings[loose_name(name)].append(name)
        return {loose: names[0] for loose, names in spellings.items() if len(names) == 1}

    @cached_property
    def by_number(self) -> dict[str, str]:
        """T001 by its number, if all names that have a number have the same letters."""
        found = [(_LETTERS_AND_NUMBER.fullmatch(k), name) for k, name in self.by_loose_name.items()]
        if len({match[1] for match, _ in found if match}) != 1:
            return {}
        return {match[2]: name for match, name in found if match}

    @property
    def names_trees(self) -> bool:
        """Whether its heading says that it names trees or their cores."""
        return self.meaning in ("tree", "core")

    @property
    def numbers_trees(self) -> bool:
        """Whether the letters only say that it is a tree, as in T7 and Tree 7."""
        name = next(iter(self.by_number.values()), "")
        return [part.meaning for part in parts_of(name)] == ["tree"]

    def spelled_as(self, other: "_Names", by_number: bool) -> dict[str, str]:
        """Each of these names that the other column holds, with its spelling there."""
        mine, theirs = self.by_loose_name, other.by_loose_name
        found = {mine[name]: theirs[name] for name in mine.keys() & theirs.keys()}
        found |= {name: name for name in self.distinct & other.distinct}
        if by_number and not found:
            pairs = [(self.by_number, theirs), (mine, other.by_number)]
            if self.numbers_trees and other.numbers_trees:
                pairs.append((self.by_number, other.by_number))
            for left, right in pairs:
                found |= {left[number]: right[number] for number in left.keys() & right.keys()}
        return found


Origin = tuple[str | None, int, int | None]  # a Link without its sheet column


class Matcher:
    """Matches the cores' names and columns with the columns of one sheet."""

    def __init__(
        self, names: Sequence[str], core_columns: Mapping[str, Sequence[str]], sheet: pd.DataFrame
    ) -> None:
        self._names, self._core_columns, self._sheet = names, core_columns, sheet
        self.texts = {name: column_texts(sheet[name]) for name in sheet.columns}
        self._columns = {
            name: _Names(cells, meaning_of(name)) for name, cells in self.texts.items()
        }
        self._origins: dict[Origin, _Names] = {}
        self._spellings: dict[Link, dict[str, str]] = {}
        self._counters = {
            name
            for name, column in self._columns.items()
            if not column.names_trees and (counts_rows(sheet[name]) or self._is_serial(name))
        }

    def _is_serial(self, name: str) -> bool:
        """A counter from which rows have been deleted still only rises."""
        cells = self._sheet[name]
        is_rising = cells.dtype.kind == "i" and cells.is_monotonic_increasing and cells.is_unique
        return is_rising and self._columns[name].meaning == "counter"

    def counts_rows(self, key: JoinKey) -> bool:
        return bool(self._counters.intersection(key.sheet_columns))

    def naming_column_beside(self, key: JoinKey) -> str | None:
        """The sheet's column of trees or cores, if this key is only a row counter beside it."""
        if not self._counters.issuperset(key.sheet_columns):
            return None
        naming = (name for name, column in self._columns.items() if column.names_trees)
        return next(naming, None)

    def _origin(self, link: Link) -> _Names:
        origin = column, start, stop = link.core_column, link.start, link.stop
        if origin not in self._origins:
            if column is not None:
                names = _Names(self._core_columns[column], meaning_of(column))
            elif link.is_whole_name:
                names = _Names(self._names, None)
            else:
                pieces = [piece_of(name, start, stop) for name in self._names]
                names = _Names(pieces, usual_meaning(self._names[:_TRIAL_CORES], start, stop))
            self._origins[origin] = names
        return self._origins[origin]

    def core_cells(self, link: Link) -> Sequence[str]:
        return self._origin(link).cells

    def _spelling(self, link: Link) -> dict[str, str]:
        if link not in self._spellings:
            column = self._columns[link.sheet_column]
            # T7 is tree 7, but neither family 7 nor row 7.
            is_name = column.meaning in NAMINGS and link.sheet_column not in self._counters
            is_piece = link.core_column is None and not link.is_whole_name
            by_number = is_name or (is_piece and column.meaning in GROUPINGS | {"ring", "section"})
            self._spellings[link] = self._origin(link).spelled_as(column, by_number)
        return self._spellings[link]

    def as_in_sheet(self, link: Link) -> list[str]:
        """Each core's side of a link as the sheet spells it, or would if it listed that core."""
        spelling = self._spelling(link)
        if spelling and all(map(str.isdecimal, spelling.values())):
            numbers = self._origin(link).by_number
            spelling = {name: number for number, name in numbers.items()} | spelling
        return [spelling.get(cell, cell) for cell in self.core_cells(link)]

    def can_use(self, key: JoinKey) -> bool:
        return bool(key.links) and all(
            link.sheet_column in self._columns and link.core_column in (None, *self._core_columns)
            for link in key.links
        )

    @cached_property
    def _contents(self) -> list[tuple[str, ...]]:
        """What each row says. A row that was entered twice differs only in its counter."""
        columns = [
            column.cells
            for name, column in self._columns.items()
            if name not in self._counters or column.meaning not in (None, "counter", "identifier")
        ]
        return list(zip(*(columns or self.texts.values()), strict=True))

    def match(self, key: JoinKey, most_cores: int | None = None) -> Match:
        rows: dict[tuple[str | None, ...], int] = {}
        repeated = set()
        for row, label in enumerate(
            zip(*(self.texts[name] for name in key.sheet_columns), strict=True)
        ):
            if (first := rows.setdefault(label, row)) != row and (
                self._contents[first] != self._contents[row]
            ):
                repeated.add(label)
        spelled = (
            map(self._spelling(link).get, self.core_cells(link)[:most_cores]) for link in key.links
        )
        labels = list(zip(*spelled, strict=True))
        ambiguous = [" ".join(map(str, name)) for name in dict.fromkeys(labels) if name in repeated]
        found = [None if label in repeated else rows.get(label) for label in labels]
        return Match(key, found, ambiguous)

    def _origins_to_try(self) -> list[Origin]:
        counts = Counter(len(parts_of(name)) for name in self._names)
        most = min(max(counts, default=0), _MOST_NAME_PARTS)
        slices: list[tuple[int, int | None]] = [
            (start, stop)
            for start in range(most)
            for stop in range(start + 1, most + 1)
            if stop - start < most
        ]
        if len(counts) > 1:
            slices += [(0, -1), (1, None), (-1, None)]
        return [
            (None, 0, None),
            *((name, 0, None) for name in self._core_columns),
            *((None, start, stop) for start, stop in slices),
        ]

    def _is_plausible(self, link: Link) -> bool:
        """Whether a link's matches are more than the chance meeting of small numbers."""
        column, origin = self._columns[link.sheet_column], self._origin(link)
        if link.is_whole_name:
            return column.meaning not in (*_NO_KEYS, "place") and bool(self._spelling(link))
        is_unknown_column = link.core_column is not None and origin.meaning is None
        if is_unknown_column and not self._agrees(link) and all(map(is_number, origin.distinct)):
            return False
        meanings = {column.meaning, origin.meaning} - {None}
        is_same_thing = len(meanings) <= 1 or meanings <= NAMINGS | {"counter"}
        if not is_same_thing or column.meaning in _NO_KEYS:
            return False
        found = len(self._spelling(link))
        return found > 0 and 2 * found >= min(len(origin.distinct), len(column.distinct))

    def _agrees(self, link: Link) -> bool:
        """Whether both sides say that they hold the same thing."""
        meaning = self._columns[link.sheet_column].meaning
        is_same_heading = loose_name(link.core_column or "") == loose_name(link.sheet_column)
        if link.core_column is None and meaning in GROUPINGS and link.stop == link.start + 1:
            initials = {cell[:1].casefold() for cell in self._origin(link).distinct}
            if initials == {link.sheet_column[:1].casefold()}:
                return True  # B2 and Block
        return is_same_heading or (meaning is not None and meaning == self._origin(link).meaning)

    def _parts_used(self, link: Link) -> set[object]:
        if link.core_column is not None:
            return {link.core_column}
        return set(range(len(parts_of(self._names[0])))[link.start : link.stop])

    def _are_apart(self, links: Sequence[Link]) -> bool:
        parts = [part for link in links for part in self._parts_used(link)]
        return len(set(parts)) == len(parts) and len(links) == len({k.sheet_column for k in links})

    def _combined(self, links: list[Link]) -> Iterable[JoinKey]:
        """Keys of several columns, each of which is needed to tell the sheet's rows apart."""
        links = [
            link
            for link in links
            if 1 < len(self._columns[link.sheet_column].distinct) < len(self._sheet)
            and link.sheet_column not in self._counters
        ]
        # A column whose counterpart is known needs no other.
        settled = {link.sheet_column for link in links if self._agrees(link)}
        links = [link for link in links if self._agrees(link) or link.sheet_column not in settled]
        links.sort(key=lambda link: (not self._agrees(link), -len(self._spelling(link))))
        for size in range(2, _MOST_KEY_COLUMNS + 1):
            for chosen in filter(self._are_apart, combinations(links[:_MOST_LINKS], size)):
                order = list(self._columns)
                yield JoinKey(tuple(sorted(chosen, key=lambda k: order.index(k.sheet_column))))

    def _with_places(self, key: JoinKey, links: list[Link]) -> JoinKey:
        """Trees that are numbered afresh need their site, even if the sheet lists only one."""
        for link in links:
            # Words do not match by chance, as small numbers do.
            is_sure = self._agrees(link) or not any(map(str.isdecimal, self._spelling(link)))
            is_place = self._columns[link.sheet_column].meaning in _PLACES
            if is_place and is_sure and self._are_apart([link, *key.links]):
                labels = list(zip(*map(self.core_cells, key.links), strict=True))
                if len(set(zip(labels, self.core_cells(link), strict=True))) > len(set(labels)):
                    key = JoinKey((link, *key.links))
        return key

    def _merit(self, match: Match) -> tuple[int, ...]:
        links = match.key.links
        return (
            match.rows_found + len(match.ambiguous),
            match.rows_found,
            match.cores_found,
            -len(links),
            sum(map(self._agrees, links)),
            links[0].is_whole_name,
            self._columns[links[0].sheet_column].meaning in NAMINGS,
        )

    def matches(self) -> list[Match]:
        """What each plausible key finds, the best first. Row counters come last."""
        links = [
            link
            for origin in self._origins_to_try()
            for name in self._columns
            if self._is_plausible(link := Link(name, *origin))
        ]
        keys = dict.fromkeys(self._with_places(JoinKey((link,)), links) for link in links)
        found = [self.match(key) for key in keys]
        if not any(map(self._is_complete, found)):
            tried = [self.match(key, _TRIAL_CORES) for key in self._combined(links)]
            most = max((match.rows_found for match in tried), default=0)
            found += [
                self.match(match.key)
                for match in tried
                if match.key not in keys and match.rows_found >= max(_RIVAL_SHARE * most, 1)
            ]
        found = list(filter(self._is_enough, found))
        found = [match for match in found if not self._may_be_chance(match.key)] or found
        return sorted(
            found, key=lambda m: (not self.counts_rows(m.key), self._merit(m)), reverse=True
        )

    def _may_be_chance(self, key: JoinKey) -> bool:
        """The a and b of 12a and 12b can also be families, but only if nothing else matches."""
        link, *others = key.links
        is_grouping = self._columns[link.sheet_column].meaning in GROUPINGS
        return is_grouping and not (others or link.is_whole_name or self._agrees(link))

    def _is_complete(self, match: Match) -> bool:
        """Whether each core has a row to itself, so that no further column could do better."""
        return match.rows_found == len(self._names) and not self.counts_rows(match.key)

    def _is_enough(self, match: Match) -> bool:
        """Whole names count one by one. Anything less must hold for most cores or most rows."""
        if len(match.key.links) == 1 and match.key.links[0].is_whole_name:
            meaning = self._columns[match.key.sheet_columns[0]].meaning
            is_grouping = meaning in GROUPINGS | {"ring", "section"}
            return not is_grouping or (match.rows_found > 0 and not match.ambiguous)
        if len(match.key.links) == 1 and self.counts_rows(match.key):
            return self._agrees(match.key.links[0])
        if match.rows_found < len(match.ambiguous):
            return self._columns[match.key.sheet_columns[-1]].meaning == "tree"
        is_varied = match.rows_found > 1 or any(map(self._agrees, match.key.links))
        is_most = 2 * match.cores_found >= len(match.rows) or 2 * match.rows_found >= len(
            self._sheet
        )
        return is_most and (is_varied or len(self._names) == 1 or len(self._sheet) == 1)

    def rivals(self, matches: Sequence[Match]) -> list[Match]:
        """The best match, and those that are about as good and give some core another row."""
        best, *others = matches
        rivals = [best]
        for match in others:
            if self.counts_rows(match.key) and not self.counts_rows(best.key):
                # A counter loses, unless the other key finds only a few cores.
                is_rival = (
                    match.cores_found > 2 * best.cores_found and match.key.links[0].is_whole_name
                )
            else:
                is_rival = match.rows_found >= max(_RIVAL_SHARE * best.rows_found, 1) and (
                    sum(map(self._agrees, match.key.links))
                    >= sum(map(self._agrees, best.key.links))
                )
            if is_rival and all(map(match.contradicts, rivals)):
                rivals.append(match)
        return rivals
