"""The top of the Fit page: the answer, its verdict, and the first thing to do about a caution."""

from html import escape
from typing import Literal

import streamlit as st

from fiberld_core.errors import DataError, FiberLDError, Question
from fiberld_core.one_core.headline import SortedNotes, key_figures, sorted_notes
from fiberld_core.results import wording
from fiberld_core.results.result import Result
from pages.shared import display, navigation
from pages.shared.settings_widgets import ask_about_borer
from pages.state.actions import action
from pages.state.core_view import CoreView

_BADGES = {"ok": "✓ OK", "caution": "! Caution", "failed": "✕ Failed"}


def headline(fit: Result | None) -> None:
    text = wording.answer(fit) if fit else "There is no fit yet."
    sentence, bracket, interval = text.partition("(")
    st.html(f'<h1 class="lead">{escape(sentence)}<small>{escape(bracket + interval)}</small></h1>')


def _status_line(status: str, text: str) -> None:
    badge = f'<b title="{escape(wording.VERDICTS[status])}">{_BADGES[status]}</b>'
    role = "alert" if status == "failed" else "status"
    st.html(f'<p class="verdict {status}" role="{role}">{badge} {escape(text)}</p>')


def _alternative(view: CoreView, fit: Result, place: int) -> None:
    """One that is offered first has the prominent button."""
    other = fit.alternatives[place]
    adopt = action(view.form.adopt, fit.settings.but(**other.settings))
    is_remedy = place == 0 and fit.status != "ok"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        look: Literal["primary", "secondary"] = "primary" if is_remedy else "secondary"
        label = wording.adoption_label(other)
        st.button(label, f"adopt-{place}", on_click=adopt, type=look, size="medium")
        display.aside(other.message)


def _further_notes(view: CoreView, fit: Result, notes: SortedNotes, offered: int) -> None:
    """One click away: all that the first lines have no room for."""
    warnings, alternatives = notes.warnings[1:], range(offered, len(fit.alternatives))
    counts = {"caution": warnings, "alternative": alternatives, "note": notes.remarks}
    label = ", ".join(
        f"{len(items)} {'more ' if noun == 'caution' or (offered and noun != 'note') else ''}"
        f"{noun}{'s' if len(items) > 1 else ''}"
        for noun, items in counts.items()
        if items
    )
    if not label:
        return
    with st.popover(label, size="medium"):
        for note in warnings:
            display.notice(note.level, str(note))
        for place in alternatives:
            _alternative(view, fit, place)
        for note in notes.remarks:
            display.notice("info", str(note))


def verdict(view: CoreView, fit: Result) -> None:
    notes = sorted_notes(fit)
    offered = 1 if notes.warnings and fit.alternatives else 0
    figures = " · ".join(key_figures(fit, view.truth))
    assumed = wording.assumptions_in_brief(fit.settings)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.container(gap="xxsmall", key="verdict"):
            if notes.warnings:
                _status_line(fit.status, str(notes.warnings[0]))
            else:
                _status_line(fit.status, f"{figures} · assumes {assumed}")
            if offered:
                _alternative(view, fit, 0)
            if notes.about_cells:
                display.aside(" ".join(map(str, notes.about_cells)))
        _further_notes(view, fit, notes, offered)
    if not (offered and "r" in fit.alternatives[0].settings):
        ask_about_borer(view.form, view.core)


def no_answer(view: CoreView, error: FiberLDError) -> None:
    """Why there is no fit. Where the borer is the likely cause, that is asked instead."""
    if isinstance(error, DataError) and ask_about_borer(view.form, view.core):
        return
    message = wording.with_parameter_labels(str(error))
    _status_line("caution" if isinstance(error, Question) else "failed", message)
    if isinstance(error, DataError):
        navigation.link("data", "← Look at the data")
