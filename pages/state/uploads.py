"""An upload box that hands each file over once, however hastily the visitor goes on clicking."""

import threading
from dataclasses import dataclass, field

import streamlit as st
from streamlit.typing import UploadedFile

from pages.state.streamlit_internals import release_upload
from pages.state.visitor import remembered

Upload = tuple[str, bytes]  # name and content


@dataclass
class _Box:
    round: int = 0  # a new key empties the widget
    lock: threading.Lock = field(default_factory=threading.Lock)


def take_uploads(label: str, name: str, help: str | None = None) -> list[Upload]:
    """Draws the box, and gives the files that have just been put in it.

    Store them before any other Streamlit call: a click ends the page's run at the next one.
    """
    box = remembered(f"upload.{name}", _Box)
    shown_round = box.round
    given = st.file_uploader(
        label, key=f"{name}.{shown_round}", accept_multiple_files=True, help=help
    )
    files = [file for file in given or () if isinstance(file, UploadedFile)]
    with box.lock:
        if not files or box.round != shown_round:
            return []
        box.round += 1
    uploads = [(file.name, file.getvalue()) for file in files]
    for file in files:
        release_upload(file.file_id)
    return uploads
