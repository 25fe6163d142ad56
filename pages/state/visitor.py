"""Each visitor's own state. Nothing is cached across visitors."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

T = TypeVar("T")


def remembered(name: str, make: Callable[[], T]) -> T:
    key = f"state.{name}"
    if key not in st.session_state:
        st.session_state[key] = make()
    return st.session_state[key]


class Memo:
    """The few most recent results. Keys hold the objects themselves, so none can go stale."""

    def __init__(self, size: int = 1) -> None:
        self._size = size
        self._values: dict[Hashable, Any] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def put(self, key: Hashable, value: T) -> T:
        self._values.pop(key, None)
        self._values[key] = value
        if len(self._values) > self._size:
            del self._values[next(iter(self._values))]
        return value

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        return self.put(key, self._values[key] if key in self else compute())


def memo(name: str, key: Hashable, compute: Callable[[], T]) -> T:
    return remembered(f"memo.{name}", Memo).get(key, compute)


def take_upload(label: str, name: str, several: bool = False, **options: Any) -> list[Any]:
    """Each upload is handed over once; the widget is then emptied for the next."""
    state: dict[str, Any] = remembered(f"upload.{name}", lambda: {"round": 0, "files": []})
    key = f"{name}.{state['round']}"

    def receive() -> None:
        if given := st.session_state[key]:
            state.update(round=state["round"] + 1, files=given if several else [given])

    uploader: Any = st.file_uploader
    uploader(label, key=key, on_change=receive, accept_multiple_files=several, **options)
    files, state["files"] = state["files"], []
    return files
