"""The studies that this browser has worked on before, to open again or to delete."""

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.study.overview import headline
from pages.shared import display, navigation
from pages.state.actions import action
from pages.state.visitor import visitor

_MOST_SHOWN = 3


def _row(study_id: str, name: str, about: str) -> None:
    person = visitor()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if st.button(f"Open {display.literal(name)}", f"open.{study_id}"):
            try:
                with st.spinner("Opening…"):
                    person.reopen(study_id)
            except FiberLDError as error:
                display.notice("failed", str(error))
            else:
                navigation.go(navigation.answer_page(person.study))
        display.tag(about)
        with st.popover("Delete", type="tertiary", key=f"ask-delete.{study_id}"):
            display.aside(f"Delete {name} for good? Your own files are not touched.")
            st.button(
                "Yes, delete it", f"delete.{study_id}", on_click=action(person.delete, study_id)
            )


def earlier_studies() -> None:
    person = visitor()
    in_memory = [study for study in (person.own, *person.put_aside) if not study.is_empty]
    rows = {study.id: (study.name, headline(study)) for study in in_memory}
    if not rows:
        return
    listed = [(study_id, *words) for study_id, words in rows.items()]
    with st.container(border=True, gap="xsmall"):
        st.markdown("**Your studies**")
        for row in listed[:_MOST_SHOWN]:
            _row(*row)
        if older := listed[_MOST_SHOWN:]:
            with st.expander(f"{len(older):,} older"):
                for row in older:
                    _row(*row)
