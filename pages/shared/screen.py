"""Whether the visitor's screen is too narrow for plots side by side."""

from pathlib import Path

import streamlit as st

from pages.state.visitor import remembered

_SCRIPT = Path(__file__).with_name("screen.js").read_text(encoding="utf-8")
_KEY = "screen-width"


def is_narrow() -> bool:
    """Call it once on a page. The browser speaks up only when the answer is out of date."""
    screen = remembered("screen", lambda: {"is_narrow": False})
    if st.context.headers.get("User-Agent"):
        watch = st.components.v2.component("screen_width", js=_SCRIPT)
        st.html(f"<style>.st-key-{_KEY} {{ display: none; }}</style>")
        told = watch(data=dict(screen), key=_KEY, on_is_narrow_change=lambda: None).get("is_narrow")
        if isinstance(told, bool):
            screen["is_narrow"] = told
    return screen["is_narrow"]
