"""What becomes of a tab's work when its connection is gone."""

import time
from types import SimpleNamespace

import pytest

from pages.state import tabs
from pages.state.tabs import ABANDONED_AFTER, EXPIRES_AFTER, MOST_ABANDONED, Tab, Tabs


@pytest.fixture(autouse=True)
def ample_memory(monkeypatch):
    monkeypatch.setattr(tabs, "MOST_MEMORY_PERCENT", 100)


def entered(store, session, *secrets, **state):
    tab = Tab(session, state=state)
    store.enter(tab, secrets)
    return tab


def test_work_goes_to_the_holder_of_its_secret_and_only_once():
    store = Tabs(lambda session: False)
    first = entered(store, "a", data=1)
    assert entered(store, "b", "a", "", first.secret[:-1]).state == {}
    assert entered(store, "c", first.secret).state == {"data": 1}
    assert entered(store, "d", first.secret).state == {}


def test_an_abandoned_run_stops_and_later_its_work_expires():
    store, stopped = Tabs(lambda session: session == "here"), []
    here, gone = (
        entered(store, name, run=SimpleNamespace(cancel=lambda name=name: stopped.append(name)))
        for name in ("here", "gone")
    )
    store.sweep(gone.seen + ABANDONED_AFTER - 1)
    assert stopped == []
    store.sweep(gone.seen + ABANDONED_AFTER + 1)
    assert (stopped, list(gone.state)) == (["gone"], ["run"])
    store.sweep(gone.seen + EXPIRES_AFTER + 1)
    assert (list(here.state), list(gone.state)) == (["run"], [])


def test_the_oldest_abandoned_tabs_make_room(monkeypatch):
    store = Tabs(lambda session: False)
    idle = [entered(store, "", data=1) for _ in range(MOST_ABANDONED + 2)]
    store.sweep(time.monotonic() + ABANDONED_AFTER + 1)
    assert [bool(tab.state) for tab in idle] == [False] * 2 + [True] * MOST_ABANDONED
    monkeypatch.setattr(tabs, "MOST_MEMORY_PERCENT", 0)
    store.sweep(time.monotonic() + ABANDONED_AFTER + 1)
    assert [bool(tab.state) for tab in idle[:4]] == [False, False, False, True]


def test_a_short_loss_of_connection_loses_nothing_however_short_memory_is(monkeypatch):
    monkeypatch.setattr(tabs, "MOST_MEMORY_PERCENT", 0)
    store = Tabs(lambda session: False)
    tab = entered(store, "", data=1)
    store.sweep(tab.seen + ABANDONED_AFTER - 1)
    assert tab.state == {"data": 1}
