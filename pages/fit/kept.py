"""Keeping fits, and comparing them."""

from functools import partial

import streamlit as st

from fiberld_core.one_core import kept
from fiberld_core.results.result import Result
from pages.shared import display
from pages.state.actions import action
from pages.state.workspace import Workspace


def keep_button(space: Workspace, fit: Result) -> None:
    fits = space.kept
    is_kept, is_full = (
        any(own.settings == fit.settings for own in fits),
        len(fits) >= kept.MOST_KEPT,
    )
    words = "Remove a kept fit first." if is_full else "To compare it with other settings, below."
    with st.container(horizontal=True, vertical_alignment="center"):
        keep = partial(space.set_kept, (*fits, fit))
        st.button("Keep this fit", help=words, on_click=action(keep), disabled=is_kept or is_full)
        if fits:
            st.markdown(f"[{len(fits)} kept: compare ↓](#kept-fits)")


def comparison(space: Workspace) -> None:
    fits = space.kept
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
                st.button(f"Back to {letter}", on_click=action(space.form.adopt, fit.settings))
                others = [own for own in fits if own is not fit]
                st.button(
                    f"Remove {letter}", on_click=action(space.set_kept, others), type="tertiary"
                )
    with picture:
        display.chart(kept.kept_figure(fits), "kept")
