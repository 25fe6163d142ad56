"""Finding the state of the visitor for whom a page is running. Nothing is shared between them."""

import re
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import streamlit as st

from fiberld_core.reading.limits import release_memory
from pages.state.actions import drop_stale_actions
from pages.state.memo import Memo
from pages.state.streamlit_internals import is_connected, session_id
from pages.state.tabs import Tab, Tabs

if TYPE_CHECKING:
    from pages.state.studies import Visitor

T = TypeVar("T")

_TABS = Tabs(is_connected)
_SCRIPT = Path(__file__).with_name("tab_secret.js").read_text(encoding="utf-8")
_SECRET = re.compile(r"[\w-]{43}", re.ASCII)
_MOST_EARLIER_SECRETS = 4


def _tab() -> Tab:
    if "tab" not in st.session_state:
        st.session_state["tab"] = Tab(session_id())
    return st.session_state["tab"]


def has_arrived() -> bool:
    """False for the moment in which a new session asks its browser for earlier work."""
    tab, earlier = _tab(), []
    with st.empty():
        if st.context.headers.get("User-Agent") and not st.session_state.get("arrived"):
            ask = st.components.v2.component("tab_secret", js=_SCRIPT)
            offered = {"tab": tab.secret, "browser": tab.browser}
            reply = ask(data=offered, key="tab-secret", on_reply_change=lambda: None).get("reply")
            if not isinstance(reply, dict) or reply.get("tab") != tab.secret:
                return False
            if _SECRET.fullmatch(str(reply.get("browser"))):
                tab.browser = reply["browser"]
            if isinstance(reply.get("earlier"), list):
                earlier = list(map(str, reply["earlier"][:_MOST_EARLIER_SECRETS]))
            st.session_state["arrived"] = True
    _TABS.enter(tab, earlier)
    _TABS.keep_swept()
    return True


def remembered(name: str, make: Callable[[], T]) -> T:
    """The visitor's own object of this name, which is made at first use."""
    state = _tab().state
    return state[name] if name in state else state.setdefault(name, make())


def browser_secret() -> str:
    return _tab().browser


def visitor() -> "Visitor":
    # Not at the top: it loads pandas and SciPy, and Start shows sooner without them.
    from pages.state.studies import Visitor

    return remembered("visitor", lambda: Visitor(browser_secret()))


def known_visitor() -> "Visitor | None":
    """The visitor, unless they have done nothing yet."""
    return _tab().state.get("visitor")


def memo(name: str, key: Hashable, compute: Callable[[], T]) -> T:
    """The result of `compute`, which runs again only when `key` has changed."""
    return remembered(f"memo.{name}", Memo).get(key, compute)


def finish_page() -> None:
    """For the end of every page: lets go of what was computed from data that are gone."""
    drop_stale_actions()
    if (person := known_visitor()) and person.has_dropped_data:
        person.has_dropped_data = False
        state = _tab().state
        for name in [name for name in list(state) if name.startswith("memo.")]:
            state.pop(name, None)
        release_memory()
