"""The one way in: a box for files of every kind, and one for pasted text."""

import streamlit as st

from pages.shared import display
from pages.state.actions import action
from pages.state.arrivals import arrival
from pages.state.uploads import Upload, take_uploads
from pages.state.visitor import visitor

_LABEL = "Drop cell lengths, a sheet of trees, a table of results or a saved study"
_HELP = (
    "One file or many, in any order: CSV, text, Excel, OpenDocument, R data, a zip of these, or "
    "a .fiberld file. The Data page says what each was taken for."
)


def _receive(uploads: list[Upload]) -> None:
    from pages.state.receiving import receive  # Start shows before the readers are loaded

    receive(visitor(), uploads, arrival())


def _take_paste() -> None:
    from pages.state.receiving import pasted_name

    if (text := st.session_state["pasted"]).strip():
        _receive([(pasted_name(visitor().own_study), text.encode(errors="replace"))])
    else:
        arrival().problems = ["Nothing was pasted. Paste the numbers in the box first."]


def drop_zone() -> None:
    files, paste = st.tabs(["Files", "Paste from Excel"])
    with files:
        # The spinner comes first, so that nothing is drawn between taking files and storing them.
        box = st.container()
        with st.spinner("Reading…"), box:
            if uploads := take_uploads(_LABEL, "drop", _HELP):
                _receive(uploads)
        if uploads:
            st.rerun()
    with paste, st.form("paste", clear_on_submit=True, border=False):
        st.text_area("Lengths, one to a line or in columns; or a sheet of trees", key="pasted")
        st.form_submit_button("Add these", on_click=action(_take_paste))
    for problem in arrival().problems:
        display.notice("failed", problem)
