"""The sheet as it is read, and the widgets that correct the reading."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from fiberld_core.errors import FiberLDError, Question
from fiberld_core.reading.cores import Core
from fiberld_core.reading.options import ALL, UNITS_PER_MM, ReadOptions
from fiberld_core.reading.preview import cores_table, preview
from fiberld_core.reading.reader import Reading, read
from fiberld_core.reading.source import Source
from fiberld_core.trial.files import File
from pages.shared import display
from pages.shared.reading_widgets import LAYOUTS
from pages.state.form import Form
from pages.state.visitor import memo
from pages.state.workspace import read_options

_LABELS = {
    "sheet": "Sheet",
    "column": "Column of lengths",
    "group": "Columns that name the core",
    "unit": "Unit",
    "skip_lines": "Lines that are no data",
    "core": "Core",
    "layout": "Layout",
    "ignore": "Columns that are no data",
    "keep": "Only the rows with",
    "data_lines": "Lines that are no summary",
    "scale": "µm per pixel or division",
    "decimal": "Decimal mark",
    "header_line": "Header",
    "encoding": "Encoding",
    "count_column": "Column of counts",
    "class_position": "A class is given by its",
    "weighting": "The classes hold",
    "total_count": "Cells measured in all",
}
_USUAL = ("sheet", "column", "group", "unit", "skip_lines", "core")
_CHOICES: dict[str, dict] = {
    "unit": {unit: unit for unit in UNITS_PER_MM},
    "layout": LAYOUTS,
    "decimal": {"point": "Point (1.5)", "comma": "Comma (1,5)"},
    "header_line": {0: "No header"} | {line: f"Line {line}" for line in range(1, 101)},
    "encoding": {
        "utf-8": "UTF-8",
        "cp1252": "Windows, Western",
        "cp1250": "Windows, Central European",
        "cp1257": "Windows, Baltic",
        "cp1251": "Windows, Cyrillic",
    },
    "class_position": {"midpoint": "Midpoint", "lower": "Lower edge", "upper": "Upper edge"},
    "weighting": {"number": "Numbers of cells", "length": "Length-weighted shares"},
}
# Names of columns and cores mean nothing once these have changed.
_RESHAPING = ("sheet", "header_line", "encoding")
_BY_NAME = ["column", "group", "count_column", "ignore", "keep"]
_MOST_CORES = 200


def cores_found(cores: Sequence[Core]) -> None:
    with st.container(height=210 if len(cores) > 5 else "content", border=False):
        display.table(cores_table(list(cores[:_MOST_CORES])))
        if len(cores) > _MOST_CORES:
            st.caption(f"… and {len(cores) - _MOST_CORES:,} more.")


class ReadingControls:
    """They stay while the file cannot be read, so that it can be put right."""

    def __init__(
        self, form: Form, source: Source, reading: Reading | None, one_core: bool = False
    ) -> None:
        self._form, self._reading = form, reading
        try:
            options = read_options(form)
        except FiberLDError:
            options = ReadOptions()
        self._preview = preview(source, options, reading)
        columns = {name: name for name in self._preview.columns}
        self._choices = _CHOICES | dict.fromkeys(_BY_NAME, columns)
        self._choices["keep"] = {kind: kind for kind in self._preview.kinds} | {ALL: "Any value"}
        sheets = {name: name + " (hidden)" * (name in source.hidden) for name in source.sheets}
        self._choices["sheet"] = {ALL: "All, one core each"} | sheets if len(sheets) > 1 else {}
        cores = reading.cores if reading and one_core and len(reading.cores) > 1 else []
        self._choices["core"] = {core.name: core.name for core in cores}

    def _store(self, option: str, value: object) -> None:
        stale = ["core"] if option in (*_BY_NAME, "layout", *_RESHAPING) else []
        stale += _BY_NAME if option in _RESHAPING else []
        stale += ["layout", "header_line"] if option == "sheet" else []
        if option == "group" and isinstance(value, str):
            value = [value] if value in self._choices["group"] else value.split(",")
        if option == "header_line" and isinstance(value, str):
            value = int(value)
        self._form.update(dict.fromkeys(stale) | {option: value})

    def _control(
        self, option: str, automatic: str = "Automatic", asked: dict | None = None
    ) -> None:
        form, label, store = self._form, _LABELS[option], partial(self._store, option)
        if option == "total_count":
            form.field(st.number_input, option, label, min_value=1, step=1)
        elif option == "scale":
            form.text(option, label)
        elif option in ("skip_lines", "data_lines"):
            form.text(option, label, placeholder="Such as 3, 7-9")
        elif option in ("group", "ignore") and not asked:
            chosen = form[option] or []
            names = list(dict.fromkeys([*self._choices[option], *chosen]))
            st.multiselect(label, names, chosen, placeholder=automatic, **form.bound(option, store))
        elif listed := asked or self._choices[option]:
            own = (
                {}
                if asked or form[option] in (None, *listed)
                else {form[option]: str(form[option])}
            )
            form.choice(st.selectbox, option, label, {None: automatic} | listed | own, store)

    def _ask(self, question: Question) -> None:
        display.notice("caution", str(question))
        known = self._choices.get(question.option, {})
        self._control(question.option, "Choose…", {c: known.get(c, c) for c in question.choices})

    def _corrections(self, asked: str | None) -> None:
        """The usual choices in a row, and the rare ones folded away."""
        unit = f"Automatic ({self._reading.unit})" if self._reading else "Automatic"
        automatic = {"unit": unit, "core": "All, pooled"}
        with st.grid(3, min_column_width=170):
            for option in _USUAL:
                if option != asked:
                    self._control(option, automatic.get(option, "Automatic"))
        with st.expander("More ways to read it"), st.grid(3, min_column_width=170):
            for option in _LABELS:
                if option not in (*_USUAL, asked):
                    self._control(option)

    def draw(self, question: Question | None) -> None:
        if question:
            self._ask(question)
        if view := self._preview.sheet:
            st.html(f'<div class="table sheet" tabindex="0">{view.html()}</div>')
        self._corrections(question.option if question else None)


def file_controls(form: Form, file: File) -> None:
    """For one of several files."""
    try:
        source = memo("shown-file", file.content, lambda: Source(file.name, file.content()))
    except FiberLDError:
        return  # its row among the cores says why
    reading, question = None, None
    try:
        options = read_options(form)
        reading = memo("shown-plan", (source, options), lambda: read(source, options, many=True))
    except Question as asked:
        question = asked
    except FiberLDError as error:
        display.notice("failed", str(error))
    ReadingControls(form, source, reading).draw(question)
