"""Download buttons. A file is made only when it is asked for."""

import re
from collections.abc import Callable
from typing import Literal

import streamlit as st

_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}
_LONGEST_STEM = 60


def file_stem(name: str) -> str:
    """A study's or a core's name, as it can stand in the name of a file on any system."""
    return re.sub(r"[^\w-]+", "_", name).strip("_-")[:_LONGEST_STEM] or "study"


def button(label: str, file_name: str, make: Callable[[], bytes], primary: bool = False) -> None:
    kind = _TYPES.get(file_name.rpartition(".")[2], "application/octet-stream")
    look: Literal["primary", "secondary"] = "primary" if primary else "secondary"
    st.download_button(label, make, file_name, kind, on_click="ignore", type=look)
