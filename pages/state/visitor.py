"""Each visitor's own state. Nothing is cached across visitors."""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from fiberld_core.reading.limits import release_memory
from pages.state.actions import drop_stale_actions
from pages.state.tabs import Tab, Tabs

T = TypeVar("T")


_TABS = Tabs(lambda session: runtime.exists() and runtime.get_instance().is_active_session(session))
_SCRIPT = Path(__file__).with_name("tab_secret.js").read_text(encoding="utf-8")


def _tab() -> Tab:
    if "tab" not in st.session_state:
        context = get_script_run_ctx()
        st.session_state["tab"] = Tab(context.session_id if context else "")
    return st.session_state["tab"]


def has_arrived() -> bool:
    """False for the moment in which a new session asks its tab for earlier work."""
    tab, earlier = _tab(), []
    with st.empty():
        if st.context.headers.get("User-Agent") and not st.session_state.get("arrived"):
            ask = st.components.v2.component("tab_secret", js=_SCRIPT)
            reply = ask(data=tab.secret, key="tab-secret", on_reply_change=lambda: None).get(
                "reply"
            )
            if not isinstance(reply, list) or reply[:1] != [tab.secret]:
                return False
            earlier, st.session_state["arrived"] = list(map(str, reply[1:5])), True
    _TABS.enter(tab, earlier)
    _TABS.keep_swept()
    return True


def remembered(name: str, make: Callable[[], T]) -> T:
    state = _tab().state
    if name not in state:
        state[name] = make()
    return state[name]


def forget_results() -> None:
    """Lets go of all that was computed from data which are now gone."""
    state = _tab().state
    for name in [name for name in state if name.startswith("memo.")]:
        del state[name]
    st.session_state["has_forgotten"] = True


def finish_page() -> None:
    drop_stale_actions()
    if st.session_state.pop("has_forgotten", False):
        release_memory()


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


def take_upload(
    label: str, name: str, several: bool = False, **options: Any
) -> list[tuple[str, bytes]]:
    """Each upload's name and content, handed over once; the widget is then emptied."""
    state: dict[str, Any] = remembered(f"upload.{name}", lambda: {"round": 0, "files": []})
    key = f"{name}.{state['round']}"

    def receive() -> None:
        given, context = st.session_state[key], get_script_run_ctx()
        uploads = (given or []) if several else list(filter(None, [given]))
        state["files"] = [(upload.name, upload.getvalue()) for upload in uploads]
        state["round"] += bool(uploads)
        # Streamlit would keep its own copy for as long as the session lasts.
        for upload in uploads:
            upload.close()
            if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
                remove(context.session_id, upload.file_id)

    uploader: Any = st.file_uploader
    uploader(label, key=key, on_change=receive, accept_multiple_files=several, **options)
    files, state["files"] = state["files"], []
    return files
