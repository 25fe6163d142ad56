"""One input's sheet on the page, with its question or the ways to correct its reading."""

from fiberld_core.errors import FiberLDError
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.reader import Reading, read
from fiberld_core.reading.source import Source
from fiberld_core.study.inputs import Input
from pages.shared import display, reading_widgets
from pages.state.visitor import memo


def _source(item: Input, place: str) -> Source | None:
    if (file := item.file) is None:
        return None
    try:
        return memo(f"{place} source", file, lambda: Source(file.name, file.content()))
    except FiberLDError as error:
        display.notice("failed", str(error))
        return None


def _reading(source: Source, options: ReadOptions) -> Reading | None:
    try:
        return read(source, options, many=True)
    except FiberLDError:
        return None  # the input's own error says why


def ask_about(item: Input, place: str) -> ReadOptions | None:
    """Asks the input's question, and gives the options that hold the answer once there is one."""
    if item.question and (source := _source(item, place)):
        return reading_widgets.ask(source, item.options, item.question, f"{place}.ask.{id(item)}")
    return None


def correct_reading(item: Input, place: str, with_question: bool = False) -> ReadOptions | None:
    """Shows how the file is read, and gives new options once the visitor has changed any."""
    is_asking = with_question and item.question is not None
    if is_asking and (answer := ask_about(item, place)):
        return answer
    if (source := _source(item, place)) is None:
        return None
    options, key = item.options, f"{place}.read.{id(item)}"
    reading = memo(f"{place} reading", (source, options), lambda: _reading(source, options))
    return reading_widgets.corrections(source, options, reading, key, sheet=not is_asking)
