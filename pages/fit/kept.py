"""Keeping fits, and comparing them."""

import streamlit as st

from fiberld_core.one_core import kept
from fiberld_core.results.result import Result
from pages.shared import display
from pages.shared.charts import chart
from pages.state.actions import action
from pages.state.core_view import CoreView


def keep_button(view: CoreView, fit: Result) -> None:
    fits = view.kept
    is_kept = any(other.settings == fit.settings for other in fits)
    is_full = len(fits) >= kept.MOST_KEPT
    words = "Remove a kept fit first." if is_full else "To compare it with other settings, below."
    if fits:
        st.markdown(f"[{len(fits)} kept ↓](#kept-fits)", width="content")
    keep = action(view.set_kept, (*fits, fit))
    st.button(
        "Keep this fit", help=words, on_click=keep, disabled=is_kept or is_full, size="medium"
    )


def comparison(view: CoreView) -> None:
    fits = view.kept
    if not fits:
        return
    st.subheader("Kept fits", anchor="kept-fits")
    table, picture = st.columns([3, 2], gap="medium")
    with table:
        rows = kept.kept_table(fits)
        display.table(rows)
        if tests := kept.ratio_tests(fits):
            display.notice("info", "Where one fit only fixes parameters of another:", tests)
        st.caption(kept.TERMS)
        with st.container(horizontal=True):
            for letter, fit in zip(rows["Fit"], fits, strict=True):
                st.button(f"Back to {letter}", on_click=action(view.form.adopt, fit.settings))
                remove = action(view.set_kept, [other for other in fits if other is not fit])
                st.button(f"Remove {letter}", on_click=remove, type="tertiary")
    with picture:
        chart(kept.kept_figure(fits), "kept")
