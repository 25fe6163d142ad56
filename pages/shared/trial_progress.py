"""A running trial, with its Cancel."""

import streamlit as st

from pages.state.actions import action
from pages.state.trial_space import TrialSpace


@st.fragment(run_every=0.5)
def progress(space: TrialSpace) -> None:
    if not space.is_running() or not space.run:
        st.rerun()
    run = space.run
    st.progress(run.pace.done / run.pace.total, str(run))
    st.button("Cancel", on_click=action(run.cancel), disabled=run.cancelled)
    st.caption("Cancelling keeps the cores that have finished. The other pages work meanwhile.")
