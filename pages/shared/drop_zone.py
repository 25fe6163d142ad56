"""The one way in: a box for files of every kind, and one for pasted text."""

import streamlit as st

from pages.shared import display
from pages.state.actions import action
from pages.state.arrivals import arrival, pasted_name, receive
from pages.state.uploads import take_uploads
from pages.state.visitor import visitor

_LABEL = "Drop cell lengths, a sheet of trees, a table of results or a saved study"
_HELP = (
    "One file or many, in any order: CSV, text, Excel, OpenDocument, R data, a zip of these, or "
    "a .fiberld file. The Data page says what each was taken for."
)


def _take_paste() -> None:
    person = visitor()
    if (text := st.session_state["pasted"]).strip():
        receive(person, [(pasted_name(person.own), text.encode(errors="replace"))], arrival())
    else:
        arrival().problems = ["Nothing was pasted. Paste the numbers in the box first."]


def drop_zone() -> None:
    person, news = visitor(), arrival()
    files, paste = st.tabs(["Files", "Paste from Excel"])
    with files:
        # The spinner comes first, so that nothing is drawn between taking files and storing them.
        box = st.container()
        with st.spinner("Reading…"), box:
            if uploads := take_uploads(_LABEL, "drop", _HELP):
                receive(person, uploads, news)
        if uploads:
            st.rerun()
    with paste, st.form("paste", clear_on_submit=True, border=False):
        st.text_area("Lengths, one to a line or in columns; or a sheet of trees", key="pasted")
        st.form_submit_button("Add these", on_click=action(_take_paste))
    for problem in news.problems:
        display.notice("failed", problem)
