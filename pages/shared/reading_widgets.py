"""The sheet as it is read, the reader's questions, and the widgets that correct a reading.

None of them keeps any state: each takes a file's options, and returns the new ones or None.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from fiberld_core.errors import FiberLDError, Question, typed_number
from fiberld_core.reading.cores import Core
from fiberld_core.reading.options import ALL, NONE, POOLED, ReadOptions
from fiberld_core.reading.preview import Preview, cores_table, outcome, preview
from fiberld_core.reading.questions import FileQuestion
from fiberld_core.reading.reader import Reading
from fiberld_core.reading.source import Source
from pages.shared import display

_LABELS = {
    "sheet": "Sheet",
    "column": "Column of lengths",
    "group": "Columns that name the core",
    "unit": "Unit",
    "layout": "Layout",
    "skip_lines": "Lines that are no data",
    "ignore": "Columns that are no data",
    "keep": "Only the rows with",
    "missing": "Code for no measurement",
    "similar_names": "Names such as B2 and b2",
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
_USUAL = ("sheet", "column", "group", "unit", "layout", "skip_lines")
# The options that are typed, each with an example.
_TYPED = {
    "skip_lines": "3, 7-9",
    "data_lines": "3, 7-9",
    "missing": "999",
    "scale": "2.5",
    "total_count": "6000",
}
LAYOUTS = {
    "single": "One column of lengths, one core",
    "long": "One column of lengths, and one that names the core",
    "columns": "One column per core",
    "rows": "One row per core",
    "blocks": "Each block of rows is a core",
    "classes": "Length classes with counts",
}
# The choices that are our words, and not the user's.
_WORDING: dict[str, dict[Any, str]] = {
    "sheet": {ALL: "All sheets, as cores"},
    "column": {ALL: "All of these, as cores", POOLED: "All of these, as one core"},
    "keep": {ALL: "All rows"},
    "missing": {NONE: "It is a length"},
    "unit": {"mm": "mm", "µm": "µm", "cm": "cm", "mixed": "Some in mm, some in µm"},
    "layout": LAYOUTS,
    "similar_names": {"same": "The same core", "different": "Different cores"},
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
# Each button reads the file once, to say what it would give. Further answers go in a list.
_MOST_BUTTONS = 9
_MOST_CORES = 200
_CORES_WITHOUT_SCROLLING = 5


def cores_found(cores: Sequence[Core]) -> None:
    """A table of the cores, with their cells and raw means."""
    is_long = len(cores) > _CORES_WITHOUT_SCROLLING
    with st.container(height=210 if is_long else "content", border=False):
        display.table(cores_table(cores[:_MOST_CORES]))
        if len(cores) > _MOST_CORES:
            st.caption(f"… and {len(cores) - _MOST_CORES:,} more.")


def _show_sheet(shown: Preview) -> None:
    if shown.html:
        st.html(f'<div class="table sheet" tabindex="0">{shown.html}</div>')


def _widget_key(key: str, source: Source, options: ReadOptions) -> str:
    """Other options give new widgets, so that what they show always comes from the options."""
    return f"{key}-{hash((source.name, options))}"


def _typed_value(option: str, text: str) -> object:
    if option in ("scale", "total_count"):
        return typed_number(_LABELS[option], text)
    return text.strip() or None


def _typed(options: ReadOptions, option: str, key: str) -> ReadOptions | None:
    value = getattr(options, option)
    shown = ", ".join(map(str, value)) if isinstance(value, tuple) else str(value or "")
    text = st.text_input(_LABELS[option], shown, key=key, placeholder=f"Such as {_TYPED[option]}")
    try:
        changed = options.with_choice(option, _typed_value(option, text))
    except FiberLDError as error:
        display.notice("failed", str(error))
        return None
    return None if changed == options else changed


def _listed(
    options: ReadOptions, option: str, choices: Mapping[Any, str], unset: str, key: str
) -> ReadOptions | None:
    label, value = _LABELS[option], getattr(options, option)
    picked: Any
    if option in ("group", "ignore"):
        names = list(dict.fromkeys([*choices, *(value or ())]))
        picked = tuple(st.multiselect(label, names, value, placeholder=unset, key=key)) or None
    else:
        labels = {None: unset, **choices}
        labels.setdefault(value, str(value))
        place = list(labels).index(value)
        picked = st.selectbox(label, list(labels), place, labels.__getitem__, key=key)
    return None if picked == value else options.with_choice(option, picked)


def _answer_label(option: str, choice: str) -> str:
    if option == "header_line":
        return f"Line {choice} is the header" if int(choice) else "There is no header"
    if option == "keep" and choice.endswith("="):
        return f"Only where {display.literal(choice[:-1])} is empty"
    if choice in _WORDING.get(option, {}):
        return _WORDING[option][choice]
    name = display.literal(choice)
    return {
        "keep": f"Only {name}",
        "missing": f"{name} means no measurement",
        "group": f"A core for each {name}",
    }.get(option, name)


def ask(source: Source, options: ReadOptions, question: Question, key: str) -> ReadOptions | None:
    """A question with the sheet, and a button for each answer that says what it would give."""
    display.notice("caution", str(question))
    _show_sheet(preview(source, options, None))
    option, key = question.option, _widget_key(key, source, options)
    if not question.choices:
        return _typed(options, option, key)
    # Answers such as "all of these" come last, and always get a button.
    ours = [choice for choice in question.choices if choice in _WORDING.get(option, {})]
    theirs = [choice for choice in question.choices if choice not in ours]
    room = _MOST_BUTTONS - len(ours)
    answers = [(option, choice) for choice in [*theirs[:room], *ours]]
    answers += [question.other] if isinstance(question, FileQuestion) and question.other else []
    answered = None
    with st.grid(3, min_column_width=200):
        for place, choice in enumerate(answers):
            answer = options.with_choice(*choice)
            with st.container(gap="xsmall"):
                if st.button(_answer_label(*choice), key=f"{key}-{place}", width="stretch"):
                    answered = answer
                display.aside(outcome(source, answer))
    if theirs[room:]:
        picked = st.selectbox("Or another", theirs[room:], None, key=f"{key}-other")
        answered = options.with_choice(option, picked) if picked else answered
    return answered


def _choices(source: Source, shown: Preview) -> dict[str, Mapping[Any, str]]:
    columns = {name: name for name in shown.columns}
    sheets = {name: f"{name} (hidden)" if name in source.hidden else name for name in source.sheets}
    return {
        **_WORDING,
        **dict.fromkeys(("group", "ignore", "count_column"), columns),
        "sheet": _WORDING["sheet"] | sheets if len(sheets) > 1 else {},
        "column": columns | {ALL: "All, as cores", POOLED: "All, as one core"},
        "keep": {kind: kind for kind in shown.kinds} | _WORDING["keep"],
    }


def corrections(
    source: Source, options: ReadOptions, reading: Reading | None, key: str, sheet: bool = True
) -> ReadOptions | None:
    """The sheet with the role of each cell, and every reading option; the rare ones folded away.

    It works without a `reading` too, so that a file that cannot be read can be put right. Under a
    question, which shows the sheet itself, give `sheet=False`.
    """
    shown, key = preview(source, options, reading), _widget_key(key, source, options)
    choices = _choices(source, shown)
    if sheet:
        _show_sheet(shown)

    def control(option: str) -> ReadOptions | None:
        if option in _TYPED:
            return _typed(options, option, f"{key}-{option}")
        if not choices[option]:
            return None
        unset = f"Automatic ({reading.unit})" if reading and option == "unit" else "Automatic"
        return _listed(options, option, choices[option], unset, f"{key}-{option}")

    with st.grid(3, min_column_width=170):
        changes = [control(option) for option in _USUAL]
    with st.expander("More ways to read it"), st.grid(3, min_column_width=170):
        changes += [control(option) for option in _LABELS if option not in _USUAL]
    return next(filter(None, changes), None)
