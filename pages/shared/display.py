"""Showing text and tables.

Streamlit reads its messages as Markdown. These helpers escape instead, so that the names of
files, columns and cores show as typed.
"""

import base64
import re
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import streamlit as st

from fiberld_core.drawing import section as section_drawing
from fiberld_core.model.sections import Section
from fiberld_core.version import CREDIT, SOFTWARE

if TYPE_CHECKING:
    import pandas as pd

_MOST_DETAILS = 12


def apply_style() -> None:
    st.html(Path(__file__).with_name("style.css"))


def notice(level: str, text: str, details: Iterable[str] = ()) -> None:
    """`level` is ok, info, caution or failed."""
    listed = list(details)
    if len(listed) > _MOST_DETAILS:
        listed[_MOST_DETAILS - 1 :] = [f"… and {len(listed) - _MOST_DETAILS + 1:,} more."]
    items = "".join(f"<li>{escape(detail)}</li>" for detail in listed)
    body = f"<p>{escape(text)}</p>" + (f"<ul>{items}</ul>" if items else "")
    role = "alert" if level == "failed" else "status"
    st.html(f'<div class="notice {level}" role="{role}">{body}</div>')


def literal(text: str) -> str:
    """For the few labels that hold a user's text, and that Streamlit reads as Markdown."""
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {' '.join(text.split())[:60]} {fence}"


def lead(text: str) -> None:
    st.html(f'<p class="lead">{escape(text)}</p>')


def headline(text: str) -> None:
    st.html(f'<h1 class="lead">{escape(text)}</h1>')


def aside(*lines: str) -> None:
    if lines:
        st.html("".join(f'<p class="aside">{escape(line)}</p>' for line in lines))


def tag(text: str, width: int | Literal["stretch"] = "stretch", bold: bool = False) -> None:
    """A few words in a row of widgets. What does not fit is cut off, and shown on hovering."""
    words = f"<b>{escape(text)}</b>" if bold else escape(text)
    st.html(f'<p class="aside tag" title="{escape(text)}">{words}</p>', width=width)


def sketch(section: Section) -> None:
    image = base64.b64encode(section_drawing.sketch(section).encode()).decode()
    source = f'src="data:image/svg+xml;base64,{image}" alt="{escape(section.words)}"'
    st.html(f'<img {source} width="64" height="64">', width=64)


def table(frame: "pd.DataFrame") -> None:
    from fiberld_core.documents.html_table import html_table  # Start does without pandas

    st.html(f'<div class="table" tabindex="0">{html_table(frame)}</div>')


def large_table(
    frame: "pd.DataFrame", height: int | Literal["auto"] = "auto", decimals: int | None = 3
) -> None:
    """A table that scrolls and can be sorted."""
    rounded = st.column_config.NumberColumn(
        format="plain" if decimals is None else f"%.{decimals}f"
    )
    formats = dict.fromkeys(frame.select_dtypes("float").columns, rounded)
    if decimals is not None:
        frame = frame.copy()
        for column in formats:  # or a tiny negative number would read -0.000
            frame[column] = frame[column].mask(frame[column].round(decimals) == 0, 0.0)
    st.dataframe(frame, hide_index=True, column_config=formats, placeholder="", height=height)


def progress_in(slot: Any, text: str) -> Callable[[float], None]:
    def show(share: float) -> None:
        slot.progress(share, text)

    return show


def footer() -> None:
    st.divider()
    aside(f"{SOFTWARE}. {CREDIT}")
