"""Callbacks that let go of their data.

Streamlit keeps a widget's callback for the whole session, long after the widget has gone, and with
it every file or trial that the callback refers to.
"""

import weakref
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st


def _held() -> dict[str, list[Callable[[], Any]]]:
    # Changed in place, since the session state keeps a replaced value until the next run.
    return st.session_state.setdefault("actions", {"new": [], "shown": []})


def action(do: Callable[..., Any], *arguments: Any) -> Callable[[], None]:
    """A callback that works until a whole page has been drawn without it."""
    call = partial(do, *arguments)
    _held()["new"].append(call)
    reference = weakref.ref(call)

    def callback() -> None:
        if alive := reference():
            alive()

    return callback


def drop_stale_actions() -> None:
    """For the end of a page: an interrupted run leaves the earlier widgets on the screen."""
    _held().update(shown=_held()["new"], new=[])
