"""Tying a widget to one of the choices of the study's selection."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from fiberld_core.study.record import Study
from fiberld_core.study.selecting import choosing
from pages.state.actions import action
from pages.state.visitor import visitor


def _store(key: str, change: Callable[[Study, Any], Study]) -> None:
    value = st.session_state[key]
    visitor().change(lambda study: change(study, value))


def tied(
    study: Study, choice: str, shown: object, change: Callable[[Study, Any], Study] | None = None
) -> dict[str, Any]:
    """The arguments that make a widget show `shown`, and change that choice of the study.

    The widget's state is set on every run, so that it follows an undo or an adopted column.
    """
    key = f"select.{study.id}.{choice}"
    st.session_state[key] = shown
    change = change or (lambda study, value: choosing(study, **{choice: value}))
    return {"key": key, "on_change": action(_store, key, change)}
