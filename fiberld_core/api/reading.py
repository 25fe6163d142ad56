"""`read_lengths`: the lengths in a file."""

from os import PathLike
from pathlib import Path
from typing import Any

from fiberld_core.api.keywords import from_keywords
from fiberld_core.errors import DataError, Question
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.screening import Screened, screen
from fiberld_core.reading.options import ReadOptions


def read_lengths(
    file: str | PathLike[str],
    r: float = 2.5,
    data_type: str = "ofa",
    *,
    resolution: float | str | None = "auto",
    core: str | None = None,
    section: str = "core",
    height: float | None = None,
    **options: Any,
) -> Screened:
    """The usable `lengths` of a file in mm, with the `account` of every row.

    `r`, `data_type`, `resolution`, `section` and `height` are the fit's, and decide what is usable.
    """
    from fiberld_core.reading.reader import read
    from fiberld_core.reading.source import Source

    settings = Settings(data_type, r, resolution=resolution, section=section, height=height)
    try:
        reading = read(Source.at(Path(file)), from_keywords(ReadOptions, options))
        return screen(reading.core(core), settings)
    except Question as question:
        raise DataError(question.with_hint(f"{question.option}=")) from None
