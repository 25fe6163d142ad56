"""Reading each input as what it is: lengths, a tree sheet, a table of results, or a document."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

from fiberld_core.errors import DataError
from fiberld_core.reading.cores import Core
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.own_outputs import is_own_output
from fiberld_core.reading.reader import read
from fiberld_core.reading.source import Source
from fiberld_core.study.inputs import Input, Use
from fiberld_core.study.joining import describe_cores, read_tree_sheet, sheet_for
from fiberld_core.study.user_table import read_user_table, sheets_of_trees, table_kind
from fiberld_core.trial.file_readings import read_files, with_sibling_units
from fiberld_core.trial.files import File

_DOCUMENT_SUFFIXES = (
    *(".md", ".pdf", ".doc", ".docx", ".odt", ".rtf", ".ppt", ".pptx", ".r", ".py"),
    *(".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".heic", ".svg"),
)
# Looking at a file again takes as long as reading it, so only this many odd ones are looked at.
_MOST_ODD_FILES = 30
# A file that gave this many lengths is no document.
_FEWEST_LENGTHS = 10
# A file with more rows than this for each core, beside its titles, is no list of their trees.
_MOST_ROWS_A_CORE, _MOST_TITLE_ROWS = 4, 50
# Prose has at least this many words, and twice as many as numbers, in its first bytes.
_FEWEST_WORDS, _FIRST_BYTES = 5, 5000


def _source(file: File) -> Source:
    return Source(file.name, file.content())


def _as_table(item: Input, file: File, cores: Sequence[Core]) -> Input:
    try:
        if item.use is Use.TREE_SHEET:
            return replace(item, table=read_tree_sheet(_source(file), cores, item.options.sheet))
        return replace(item, table=read_user_table(_source(file), item.options.sheet))
    except DataError as error:
        return replace(item, error=error.with_traceback(None))


def _as_one_core(item: Input, file: File) -> Input:
    whole = read(_source(file), item.options, many=True).whole
    if whole is None:
        return replace(item, is_pooled=False)  # tables of length classes cannot be pooled
    return replace(item, cores=(whole,))


def read_inputs(inputs: Sequence[Input], cores: Sequence[Core], n_jobs: int = 1) -> list[Input]:
    """The inputs with their files read afresh, each for its use and with its options.

    The study's `cores` tell which sheet of a workbook lists their trees.
    """
    blank = [
        Input(item.name, item.use, item.file, item.options, item.is_chosen, item.is_pooled)
        for item in inputs
    ]
    files = {
        item: replace(item.file, options=item.options)
        for item in blank
        if item.file and item.use is Use.LENGTHS
    }
    readings = read_files(list(files.values()), inputs[0].options, n_jobs) if files else {}

    def filled(item: Input) -> Input:
        if item.file is None or item.use is Use.NOTHING:
            return item
        if item.use is not Use.LENGTHS:
            return _as_table(item, item.file, cores)
        reading = readings[files[item]]
        found = replace(item, reading=reading, cores=tuple(reading.cores), error=reading.error)
        return _as_one_core(found, item.file) if item.is_pooled and not found.error else found

    return list(map(filled, blank))


def with_shared_units(inputs: Sequence[Input]) -> list[Input]:
    """The inputs, of which a file without a unit takes that of files from other drops."""
    files = {
        item: replace(item.file, options=item.options)
        for item in inputs
        if item.file and item.reading and item.cores == tuple(item.reading.cores)
    }
    before = {file: item.reading for item, file in files.items() if item.reading}
    after = with_sibling_units(before, ReadOptions())

    def updated(item: Input) -> Input:
        if item not in files or (reading := after[files[item]]) is item.reading:
            return item
        return replace(item, reading=reading, cores=tuple(reading.cores), error=reading.error)

    return list(map(updated, inputs))


def _is_document(file: File) -> bool:
    """A README, a picture or the like. A damaged core has numbers, or no sentences."""
    path, content = PurePosixPath(file.name.lower()), file.content()
    if path.suffix in _DOCUMENT_SUFFIXES or re.search(r"read.?me|licen[sc]e", path.stem):
        return True
    text = content[:_FIRST_BYTES].decode(errors="replace")
    words, numbers = re.findall(r"[^\W\d]{2,}[ .]", text), re.findall(r"\d+", text)
    is_prose = "\0" not in text and len(words) >= max(_FEWEST_WORDS, 2 * len(numbers))
    return is_prose


def _likely_use(item: Input, file: File, cores: Sequence[Core], is_new: bool) -> Use:
    """`cores` are those of the other files. An earlier file changes its use only by their names."""
    rows = max((len(core.values) for core in item.cores), default=0)
    may_list_trees = len(cores) > 1 and rows <= _MOST_ROWS_A_CORE * len(cores) + _MOST_TITLE_ROWS
    with suppress(DataError):  # its row in the list says what is wrong
        # An earlier report or list of ours names the cores too, but is no sheet of trees.
        if is_new and is_own_output(file.content()):
            is_table = (
                not file.content().startswith(b"<") and table_kind(_source(file)) == "results"
            )
            return Use.RESULTS if is_table else Use.NOTHING
        if may_list_trees or is_new:
            source = _source(file)
            kind = Use(table_kind(source)) if is_new else Use.LENGTHS
            if (may_list_trees or kind is Use.RESULTS) and sheet_for(source, cores):
                return Use.TREE_SHEET
            if kind is not Use.LENGTHS:
                return kind
    with suppress(DataError):
        has_few = sum(core.count for core in item.cores) < _FEWEST_LENGTHS
        if item.use is Use.LENGTHS and cores and has_few and _is_document(file):
            return Use.NOTHING
    return item.use


def _sheet_beside_lengths(item: Input, file: File, cores: Sequence[Core]) -> list[Input]:
    """The tree sheet that a workbook holds beside its lengths, as an input of its own."""
    with suppress(DataError):
        source = _source(file)
        for sheet in sheets_of_trees(source) if len(source.visible) > 1 else ():
            table = read_user_table(source, sheet)
            described = describe_cores(cores, table)
            if described.key or described.question:
                name, options = f"{item.name}, sheet “{sheet}”", ReadOptions(sheet=sheet)
                return [Input(name, Use.TREE_SHEET, file, options, is_chosen=True, table=table)]
    return []


def sorted_out(earlier: Sequence[Input], added: Sequence[Input]) -> list[Input]:
    """All inputs, of which those that were read as lengths but hold none get their true use.

    A laboratory's files look alike, so only those that differ from the rest are looked at.
    """
    inputs, new = [*earlier, *added], set(added)
    headings = Counter(item.reading.headings for item in inputs if item.reading)

    def is_in_doubt(item: Input) -> bool:
        if item.is_chosen or item.file is None:
            return False
        is_odd = item.reading is not None and headings[item.reading.headings] <= 2
        return is_odd or item.error is not None or item.use is Use.RESULTS

    doubted = sorted(
        filter(is_in_doubt, inputs), key=lambda item: (item not in new, not item.error)
    )
    current = {item: item for item in inputs}
    further_sheets: list[Input] = []
    for item in doubted[:_MOST_ODD_FILES]:
        others = (other for key, other in current.items() if key is not item and not other.error)
        cores = [core for other in others for core in other.cores]
        use = _likely_use(item, item.file, cores, item in new) if item.file else item.use
        # A tree sheet that raised a question may be clear now that the cores are known.
        if use is not item.use or use is Use.TREE_SHEET:
            (current[item],) = read_inputs([replace(item, use=use)], cores)
        elif use is Use.LENGTHS and item in new and item.file and not item.error:
            further_sheets += _sheet_beside_lengths(item, item.file, [*item.cores, *cores])
    # Of the added ones, a sheet in a file of its own comes last, and so wins.
    return [*map(current.__getitem__, earlier), *further_sheets, *map(current.__getitem__, added)]
