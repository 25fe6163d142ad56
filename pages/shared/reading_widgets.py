"""Widgets for the choices in reading a file."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

import pandas as pd
import streamlit as st

from fiberld_core.errors import FiberLDError, Question
from fiberld_core.reading.options import LAYOUTS, UNITS_PER_MM
from fiberld_core.reading.source import Source
from fiberld_core.reading.table import Table
from fiberld_core.trial.gathering import File, Gathered
from pages.shared import display
from pages.state.form import Form
from pages.state.workspace import read_options

_LABELS = {
    "sheet": "Sheet",
    "column": "Column of lengths",
    "unit": "Unit",
    "core": "Core",
    "layout": "Layout",
    "group": "Column that names the cores",
    "decimal": "Decimal mark",
    "header_line": "Header",
    "encoding": "Encoding",
    "count_column": "Column of counts",
    "class_position": "A class is given by its",
    "total_count": "Cells measured in all",
}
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
}
# Names of columns and cores mean nothing once these have changed.
_RESHAPING = ("sheet", "header_line", "encoding")


class ReadingControls:
    def __init__(self, form: Form, source: Source, cores: Iterable[str] = ()) -> None:
        self._form = form
        self._table: Table | None = None
        # The page shows what is wrong; the controls must stay, to put it right.
        with suppress(FiberLDError):
            self._table = source.table(read_options(form))
        columns = {name: name for name in self._table.names} if self._table else {}
        self._choices = _CHOICES | dict.fromkeys(("column", "group", "count_column"), columns)
        self._choices["sheet"] = {name: name for name in source.sheets if len(source.sheets) > 1}
        self._choices["core"] = {name: name for name in cores}

    def _store(self, option: str, value: object) -> None:
        stale = ["core"] if option in ("column", "group", "layout", *_RESHAPING) else []
        stale += ["column", "group", "count_column"] if option in _RESHAPING else []
        stale += ["layout", "header_line"] if option == "sheet" else []
        self._form.update(dict.fromkeys(stale) | {option: value})

    def _control(
        self, option: str, automatic: str = "Automatic", choices: dict | None = None
    ) -> None:
        store = partial(self._store, option)
        if option == "total_count":
            self._form.field(st.number_input, option, _LABELS[option], min_value=1, step=1)
        elif listed := choices or self._choices[option]:
            self._form.choice(
                st.selectbox, option, _LABELS[option], {None: automatic} | listed, store
            )

    def preview(self) -> None:
        if self._table:
            display.table(pd.DataFrame(self._table.preview(5)))

    def ask(self, question: Question) -> None:
        display.notice("caution", str(question))
        known = _CHOICES.get(question.option, {})
        self._control(question.option, "Choose…", {c: known.get(c, c) for c in question.choices})
        self.preview()

    def draw(self, question: Question | None, unit: str | None = None) -> None:
        """The usual choices in a row, and the rare ones folded away."""
        if question:
            self.ask(question)
        asked = question.option if question else None
        usual = ["sheet", "column", "unit", "core"]
        automatic = {"unit": f"Automatic ({unit})" if unit else "Automatic", "core": "All, pooled"}
        with st.grid(4, min_column_width=150):
            for option in usual:
                if option != asked:
                    self._control(option, automatic.get(option, "Automatic"))
        with st.expander("The file's first rows, and more ways to read it"):
            if not question:
                self.preview()
            with st.grid(4, min_column_width=170):
                for option in _LABELS:
                    if option not in (*usual, asked):
                        self._control(option)


def file_controls(form: Form, files: Sequence[File], gathered: Gathered) -> None:
    file, question = gathered.doubt or (files[0], None)
    try:
        source = Source(file.name, file.content())
    except FiberLDError:
        return  # its row in the results says why
    if len(files) > 1:
        display.aside(f"These choices apply to every file. Shown: {file.name}")
    ReadingControls(form, source).draw(question)
