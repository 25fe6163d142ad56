"""The pages, and moving between them. A page's name is its address, which must never change."""

from pathlib import Path

import streamlit as st

TITLES = {
    "start": "Start",
    "data": "1. Data",
    "fit": "2. Fit",
    "check": "3. Check",
    "export": "4. Export",
    "trial": "Trial",
    "select": "Select",
    "learn": "Learn",
    "plan": "Plan a study",
    "breakage": "Measure breakage",
}
# Reached by a link, so that the bar stays one path.
_UNLISTED = ("breakage",)
_HISTORY = Path(__file__).with_name("history.js").read_text(encoding="utf-8")


def page(name: str) -> st.Page:
    script = Path(__file__).parents[1] / name / "page.py"
    return st.Page(
        script,
        title=TITLES[name],
        url_path=name,
        default=name == "start",
        visibility="hidden" if name in _UNLISTED else "visible",
    )


def mend_history() -> None:
    st.html(f"<script>{_HISTORY}</script>", unsafe_allow_javascript=True)


def go(name: str) -> None:
    st.switch_page(page(name))


def link(name: str, label: str) -> None:
    st.page_link(page(name), label=label)
