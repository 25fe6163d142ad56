"""The model's parameters side by side: each with its estimate, and fields to steer it."""

from collections.abc import Iterator
from html import escape
from typing import Any

import streamlit as st

from fiberld_core.one_core.parameters import part_of
from fiberld_core.results import wording
from fiberld_core.results.result import Result
from pages.fit.plot_widgets import part_color
from pages.shared.settings_form import CONSTRAINTS, SettingsForm
from pages.state.actions import action

# The generalized gamma with fines has seven. A third group goes on a second row.
_COLUMNS = 7
_BOUNDS = {"lower": "At least", "upper": "At most"}
_BARE: dict[str, Any] = {"label_visibility": "collapsed"}


def _estimate(fit: Result | None, name: str) -> float | None:
    return fit.params[name].estimate if fit and name in fit.params else None


def _cells(form: SettingsForm, fit: Result | None) -> Iterator[str]:
    """Draws each parameter's heading, and yields its name while its cell is being filled."""
    with st.grid(_COLUMNS, min_column_width=108, gap="xsmall", key="parameters"):
        for name in form.names:
            color, meaning = part_color(part_of(name)), f"{name}: {wording.meaning(name)}"
            label = wording.parameter_label(name)
            estimate = wording.narrow_number(_estimate(fit, name))
            with st.container(gap="xxsmall"):
                st.html(
                    f'<p class="parameter" style="border-color: {color}" title="{escape(meaning)}">'
                    f"{label} <b>{estimate}</b></p>"
                )
                yield name


def _start_and_fix(form: SettingsForm, name: str, estimate: float | None) -> None:
    """One field holds the start value or, while Fix is ticked, the fixed value."""
    start, fixed, label = f"start.{name}", f"fixed.{name}", wording.parameter_label(name)

    def store_value(text: str) -> None:
        form.values[fixed if form[fixed] else start] = text.strip()

    def store_tick(is_ticked: bool) -> None:
        value = form.parameter_text(name) or ("" if estimate is None else f"{estimate:.6g}")
        form.values |= {fixed: value if is_ticked else "", start: ""}

    value, is_fixed = form.parameter_text(name), form.is_fixed(name)
    st.text_input(
        f"{label}: value",
        value,
        placeholder="Start value",
        autocomplete="off",
        **_BARE,
        **form.bound(f"value.{name}", value, store_value),
    )
    # The stylesheet hides the name from the eye. A screen reader needs it.
    st.checkbox(
        f"Fix {label}",
        is_fixed,
        disabled=not value and estimate is None,
        **form.bound(f"fix.{name}", is_fixed, store_tick),
    )


def start_values(form: SettingsForm, fit: Result | None) -> None:
    for name in _cells(form, fit):
        _start_and_fix(form, name, _estimate(fit, name))


def bounds(form: SettingsForm, fit: Result | None) -> None:
    for name in _cells(form, fit):
        for side, words in _BOUNDS.items():
            label = f"{wording.parameter_label(name)}: {words.lower()}"
            form.text(f"{side}.{name}", label, placeholder=words, **_BARE)


def constraint_buttons(form: SettingsForm, fit: Result | None) -> None:
    """Given a `fit`, its estimates are offered as start values."""
    look: dict[str, Any] = {"type": "tertiary", "size": "medium"}
    if any(form[f"{kind}.{name}"] for kind in CONSTRAINTS for name in form.names):
        words = "Empties the start values, the fixed values and the bounds."
        st.button("Clear all", help=words, on_click=action(form.clear_constraints), **look)
    elif fit:
        words = "Fills in the estimates as start values, to change one and watch its curve."
        st.button(
            "Use estimates as start", help=words, on_click=action(form.start_from, fit), **look
        )
