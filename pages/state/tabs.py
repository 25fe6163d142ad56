"""Each browser tab's work, kept in memory so that it outlives a reload or a lost connection.

A tab finds its work again by a secret that this server made. The secret stays in the tab's
sessionStorage, and is never in the address.
"""

import secrets
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import psutil

from fiberld_core.reading.limits import release_memory

# In seconds without a connection. Until a tab is abandoned, nothing takes its work away.
ABANDONED_AFTER, EXPIRES_AFTER = 5 * 60, 12 * 3600
# Of abandoned tabs, the oldest go first beyond this number or this share of memory.
MOST_ABANDONED, MOST_MEMORY_PERCENT = 30, 25
_SWEEP_SECONDS = 20


def new_secret() -> str:
    return secrets.token_urlsafe(32)


@dataclass(eq=False)
class Tab:
    session: str
    secret: str = field(default_factory=new_secret)
    browser: str = field(default_factory=new_secret)  # the same for all tabs of one browser
    state: dict[str, Any] = field(default_factory=dict)
    seen: float = field(default_factory=time.monotonic)

    def stop_work(self) -> None:
        for value in list(self.state.values()):
            if cancel := getattr(value, "cancel", None):
                cancel()


class Tabs:
    def __init__(self, is_connected: Callable[[str], bool]) -> None:
        self._is_connected, self._lock = is_connected, threading.Lock()
        self._tabs: dict[str, Tab] = {}
        self._sweeper: threading.Thread | None = None

    def enter(self, tab: Tab, earlier: Iterable[str] = ()) -> None:
        """`tab` takes over the work of the first of these secrets that is known."""
        with self._lock:
            if known := next((secret for secret in earlier if secret in self._tabs), None):
                before = self._tabs.pop(known)
                tab.state, before.state = before.state, {}
            tab.seen, self._tabs[tab.secret] = time.monotonic(), tab

    def sweep(self, now: float) -> None:
        """Stops the work of abandoned tabs, and forgets those that are too old or too many."""
        with self._lock:
            for tab in self._tabs.values():
                tab.seen = now if self._is_connected(tab.session) else tab.seen
            abandoned = [tab for tab in self._tabs.values() if now - tab.seen > ABANDONED_AFTER]
            abandoned.sort(key=lambda tab: tab.seen)
            is_short_of_memory = psutil.Process().memory_percent() > MOST_MEMORY_PERCENT
            surplus = max(len(abandoned) - MOST_ABANDONED, 1 if is_short_of_memory else 0)
            dropped = [
                tab
                for place, tab in enumerate(abandoned)
                if place < surplus or now - tab.seen > EXPIRES_AFTER
            ]
            for tab in abandoned:
                tab.stop_work()
            for tab in dropped:
                self._tabs.pop(tab.secret).state = {}
        if dropped:
            release_memory()

    def keep_swept(self) -> None:
        def sweep_forever() -> None:
            while True:
                time.sleep(_SWEEP_SECONDS)
                self.sweep(time.monotonic())

        with self._lock:
            if self._sweeper is None:
                self._sweeper = threading.Thread(target=sweep_forever, daemon=True)
                self._sweeper.start()
