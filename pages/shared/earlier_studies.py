"""The studies that this browser has worked on before, to open again or to delete."""

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.saving import library
from pages.shared import display, navigation
from pages.state.visitor import browser_secret, known_visitor, visitor

_MOST_SHOWN = 3


def _row(entry: library.Entry) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        is_opened = st.button(f"Open {display.literal(entry.name)}", f"open.{entry.id}")
        display.tag(entry.summary)
        with st.popover("Delete", type="tertiary", key=f"ask-delete.{entry.id}"):
            display.aside(f"Delete {entry.name} for good? Your own files are not touched.")
            is_deleted = st.button("Yes, delete it", f"delete.{entry.id}")
    try:
        if is_opened:
            with st.spinner("Opening…"):
                visitor().reopen(entry.id)
            navigation.go(navigation.answer_page(visitor().study))
        if is_deleted:
            visitor().delete(entry.id)
            st.rerun()
    except FiberLDError as error:
        display.notice("failed", str(error))


def earlier_studies() -> None:
    entries = {entry.id: entry for entry in library.entries(browser_secret())}
    # Where nothing saves itself, this tab's own studies can still be opened.
    if person := known_visitor():
        held = [study for study in (person.own_study, *person.put_aside) if study.has_data]
        entries = {
            study.id: library.entry_of(study) for study in held if study.id not in entries
        } | entries
    if not entries:
        return
    listed = list(entries.values())
    with st.container(border=True, gap="xsmall"):
        st.markdown("**Your studies**")
        for entry in listed[:_MOST_SHOWN]:
            _row(entry)
        if older := listed[_MOST_SHOWN:]:
            with st.expander(f"{len(older):,} older"):
                for entry in older:
                    _row(entry)
        display.aside(library.terms())
