"""The pages, and moving between them. A page's name is its address, which must never change."""

from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

if TYPE_CHECKING:
    from fiberld_core.study.record import Study

TITLES = {
    "start": "Start",
    "data": "Data",
    "fit": "Fit",
    "check": "Check",
    "trial": "Ranking",
    "compare": "Compare",
    "select": "Select",
    "export": "Export",
    "learn": "Learn",
    "plan": "Plan",
    "breakage": "Measure breakage",
}
# Reached by a link, so that the bar stays one path.
_UNLISTED = ("breakage",)
_HISTORY = Path(__file__).with_name("history.js").read_text(encoding="utf-8")


class PageEnds(Exception):
    """The page has nothing more to show. Unlike `st.stop`, this lets the footer follow."""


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


def answer_page(study: "Study") -> str:
    """The page with the first answer that this study can give."""
    from fiberld_core.study.selecting import can_select  # Start shows before this is loaded

    if study.cores:
        return "fit" if len(study.cores) == 1 else "trial"
    if study.results:
        return "select" if can_select(study) else "compare"
    return "data"
