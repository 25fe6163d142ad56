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

# In seconds without a connection.
ABANDONED_AFTER, EXPIRES_AFTER = 5 * 60, 12 * 3600
# Of tabs without a connection, the oldest go first beyond this number or this share of memory.
MOST_IDLE, MOST_MEMORY_PERCENT = 30, 25
_SWEEP_SECONDS = 20


@dataclass(eq=False)
class Tab:
    session: str
    secret: str = field(default_factory=lambda: secrets.token_urlsafe(32))
    state: dict[str, Any] = field(default_factory=dict)
    seen: float = field(default_factory=time.monotonic)

    def stop_work(self) -> None:
        for own in list(self.state.values()):
            if cancel := getattr(own, "cancel", None):
                cancel()


class Tabs:
    def __init__(self, is_connected: Callable[[str], bool]) -> None:
        self._is_connected, self._lock = is_connected, threading.Lock()
        self._tabs: dict[str, Tab] = {}
        self._sweeper: threading.Thread | None = None

    def enter(self, tab: Tab, earlier: Iterable[str] = ()) -> None:
        """`tab` takes over the work of the first of these secrets that is known."""
        with self._lock:
            if known := next((own for own in earlier if own in self._tabs), None):
                before = self._tabs.pop(known)
                tab.state, before.state = before.state, {}
            tab.seen, self._tabs[tab.secret] = time.monotonic(), tab

    def sweep(self, now: float) -> None:
        with self._lock:
            for tab in self._tabs.values():
                tab.seen = now if self._is_connected(tab.session) else tab.seen
            idle = [tab for tab in self._tabs.values() if tab.seen < now]
            idle.sort(key=lambda tab: tab.seen)
            crowded = psutil.Process().memory_percent() > MOST_MEMORY_PERCENT
            surplus = max(len(idle) - MOST_IDLE, crowded)
            dropped = [
                t for at, t in enumerate(idle) if at < surplus or now - t.seen > EXPIRES_AFTER
            ]
            for tab in idle:
                if tab in dropped or now - tab.seen > ABANDONED_AFTER:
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
