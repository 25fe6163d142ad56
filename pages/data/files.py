"""The list of what came in, and the ways to correct how each file is taken and read."""

from dataclasses import replace

import streamlit as st

from fiberld_core.study import intake
from fiberld_core.study.inputs import Input, Use
from fiberld_core.study.record import Study
from pages.shared import display
from pages.shared.file_reading import ask_about, correct_reading
from pages.state.actions import action
from pages.state.form import Form
from pages.state.visitor import remembered, visitor

_MOST_LISTED = 6
_USES = {use: use.label for use in Use}


def _view() -> Form:
    return remembered("files", lambda: Form("files", all_files=True))


def _correct(changed: dict[Input, Input], undo: str) -> None:
    visitor().change(lambda study: intake.corrected(study, changed, n_jobs=-1), undo)


def _take_for(item: Input, key: str) -> None:
    use = st.session_state[key]
    changed = replace(item, use=use, is_chosen=True)
    _correct({item: changed}, f"Took {item.name} for: {use.label.lower()}")


def _remove(item: Input) -> None:
    visitor().change(lambda study: intake.without(study, item), f"Removed {item.name}")


def _row(item: Input) -> None:
    key = f"{id(item.file) if item.file else 'saved'}.{item.name}.{item.use}"
    with st.container(horizontal=True, vertical_alignment="center"):
        display.tag(item.name, width=260, bold=True)
        st.selectbox(
            f"What {display.literal(item.name)} is taken for",
            list(_USES),
            list(_USES).index(item.use),
            _USES.__getitem__,
            key=f"use.{key}",
            on_change=action(_take_for, item, f"use.{key}"),
            disabled=item.file is None,
            label_visibility="collapsed",
            width=170,
        )
        display.tag(item.summary if item.file else f"{item.summary}, from the saved study")
        st.button("Remove", f"remove.{key}", type="tertiary", on_click=action(_remove, item))


def input_list(study: Study) -> None:
    """A row for each input. Of many, those that are not plain files of lengths come first."""
    inputs = list(intake.inputs_of(study))
    with st.container(border=True, gap="xsmall", key="inputs"):
        if len(inputs) > _MOST_LISTED:
            inputs.sort(key=lambda item: (not item.error, item.use is Use.LENGTHS, bool(item.file)))
            _view().text("search", f"Find among the {len(inputs):,} files", width=440)
            wanted = (_view()["search"] or "").casefold()
            inputs = [item for item in inputs if wanted in item.name.casefold()]
        for item in inputs[:_MOST_LISTED]:
            _row(item)
        if len(inputs) > _MOST_LISTED:
            st.caption(f"… and {len(inputs) - _MOST_LISTED:,} more.")


def first_question(study: Study) -> bool:
    """Asks the first open question about a file. The answer serves all files that raise it."""
    asking = [item for item in study.inputs if item.question]
    if not asking:
        return False
    item = asking[0]
    alike = [other for other in asking if other.asks_like(item)]
    others = f", and {len(alike) - 1:,} more files like it" if len(alike) > 1 else ""
    display.lead(f"A question about {item.name}{others}")
    if options := ask_about(item, "question"):
        _correct({other: replace(other, options=options) for other in alike}, "Answered a question")
        st.rerun()
    return True


def _pool(item: Input, key: str) -> None:
    changed = replace(item, is_pooled=st.session_state[key])
    _correct({item: changed}, f"Changed the cores of {item.name}")


def reading_corrections(study: Study) -> None:
    files = {id(item.file): item for item in study.inputs if item.file and item.use is Use.LENGTHS}
    if not files:
        st.caption("No file is taken for cell lengths.")
        return
    item, view = next(iter(files.values())), _view()
    if len(files) > 1:
        names = {key: other.name for key, other in files.items()}
        with st.container(horizontal=True, vertical_alignment="bottom"):
            item = files[view.choice(st.selectbox, "file", "File shown", names, width=320)]
            view.field(st.toggle, "all_files", "Corrections apply to all files")
    if item.reading and len(item.reading.cores) > 1:
        key = f"pool.{id(item)}"
        label = f"Pool its {len(item.reading.cores):,} cores into one"
        st.toggle(label, item.is_pooled, key=key, on_change=action(_pool, item, key))
    if options := correct_reading(item, "shown"):
        changed = files.values() if view["all_files"] else [item]
        _correct(
            {other: replace(other, options=options) for other in changed}, "Corrected a reading"
        )
        st.rerun()
