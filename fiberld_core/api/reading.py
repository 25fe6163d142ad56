"""`read_lengths`: the lengths in a file."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, Unpack

from fiberld_core.api.keywords import from_keywords
from fiberld_core.errors import DataError, Question
from fiberld_core.estimation.settings import LengthOrAuto, Settings
from fiberld_core.model.keywords import DataType
from fiberld_core.model.sections import DIMENSIONS, SectionKind
from fiberld_core.one_core.screening import Screened, screen
from fiberld_core.reading import options as choices


class ReadKeywords(TypedDict, total=False):
    """The options of `read_lengths` that say how the file is read, and the section's sizes."""

    width: float | None
    height: float | None
    sheet: str | int | None
    layout: choices.LayoutName | None
    column: str | int | None
    group: str | Sequence[str] | None
    ignore: str | Sequence[str] | None
    keep: str | None
    unit: choices.UnitName | None
    scale: float | None
    missing: float | str | None
    similar_names: choices.SimilarNames | None
    header_line: int | None
    skip_lines: str | Sequence[int] | None
    data_lines: str | Sequence[int] | None
    decimal: choices.Decimal | None
    encoding: str | None
    count_column: str | int | None
    class_position: choices.ClassPosition | None
    total_count: int | None
    weighting: choices.Weighting | None


def read_lengths(
    file: str | PathLike[str],
    r: float = 2.5,
    data_type: DataType = "ofa",
    *,
    resolution: LengthOrAuto = "auto",
    core: str | None = None,
    section: SectionKind = "core",
    **options: Unpack[ReadKeywords],
) -> Screened:
    """Read the cell lengths in a file, in mm, with an account of every row.

    Whatever is left out of the options is recognised from the file. Where it can be read in two
    ways, the error names the option that settles it. What you give is never overruled.

    Parameters
    ----------
    file : str or path
        A text file, a workbook, or an R data file. Its content decides, not its name.
    r : float, default 2.5
        The core's radius in mm, as in `fled`. Lengths that cannot fit in the core are left out.
    data_type : {"ofa", "microscopy"}, default "ofa"
        The instrument, as in `fled`.
    resolution : float, "auto" or None, default "auto"
        The step in mm to which the lengths are rounded, as in `fled`.
    core : str, optional
        The name of the core to take from a file of several. By default they are pooled.
    section : str, default "core"
        The shape of the piece of wood, as in `fled`.
    width, height : float, optional
        The width of a trimmed core and the height of a strip, in mm, as in `fled`.
    sheet : str or int, optional
        A workbook's sheet or an R object, by name or by number from 1; or "all".
    layout : {"single", "long", "columns", "rows", "blocks", "classes"}, optional
        "single" is one column of lengths, and "long" adds columns that name the core. "columns" and
        "rows" have a column or a row for each core, and "blocks" a row of text above each.
        "classes" are length classes with counts.
    column : str or int, optional
        The column of lengths, by name or by number from 1. "all" takes each column of lengths as
        a core, and "pooled" all of them as one.
    group : str or list of str, optional
        The columns that name the core.
    ignore : str or list of str, optional
        Columns to leave out.
    keep : str, optional
        The rows to keep, such as "Type=Fiber" or "Length>200"; or "all".
    unit : {"mm", "µm", "um", "cm", "mixed"}, optional
        The unit of the lengths. With "mixed", values over 25 are in µm and the others in mm.
    scale : float, optional
        The µm in each pixel or eyepiece division.
    missing : float or "none", optional
        The number that stands for no measurement, such as 999.
    similar_names : {"same", "different"}, optional
        Whether names such as B2 and b2 are the same core.
    header_line : int, optional
        The line of the headings, or 0 if there are none.
    skip_lines, data_lines : str or list of int, optional
        Lines such as "3, 7-9" to leave out; and lines to keep, although they look like summaries.
    decimal : {"point", "comma"}, optional
        The decimal mark.
    encoding : str, optional
        A text file's encoding, such as "cp1250".
    count_column : str or int, optional
        The column of counts in a table of length classes.
    class_position : {"midpoint", "lower", "upper"}, optional
        Which point of its class each number gives.
    total_count : int, optional
        The number of cells measured, where the classes hold percentages.
    weighting : {"number", "length"}, optional
        Whether the classes count the cells, or sum their lengths.

    Returns
    -------
    object
        With the core's ``name``, its ``lengths`` for `fled` (an array, or `LengthClasses`), and an
        ``account`` that prints what was read, and what was left out and why.

    Raises
    ------
    DataError
        If the file is missing, holds no usable lengths, or can be read in two ways.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> core = fl.read_lengths("sample_data/spruce_ofa.csv", r=2.5)
    >>> core.account.used == len(core.lengths) > 1000
    True
    """
    # Slow to import, and not needed by a script that only fits.
    from fiberld_core.reading.reader import read
    from fiberld_core.reading.source import Source

    given: dict[str, Any] = dict(options)
    sizes = {name: given.pop(name) for name in DIMENSIONS if name in given}
    settings = Settings(data_type, r, resolution=resolution, section=section, **sizes)
    try:
        reading = read(Source.at(Path(file)), from_keywords(choices.ReadOptions, given))
        return screen(reading.core(core), settings)
    except Question as question:
        raise DataError(question.with_hint(f"{question.option}=")) from None
