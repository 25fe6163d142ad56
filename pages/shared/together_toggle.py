"""The choice between fitting a study's cores together, and each alone."""

from dataclasses import replace

import streamlit as st

from fiberld_core.results.together import USUAL_CORES
from fiberld_core.study.record import Study
from fiberld_core.trial.together import allows_together
from pages.state.actions import action
from pages.state.visitor import visitor

_HELP = (
    "Cores of one trial share much of the shape of their length distribution. Each borrows as "
    "much of it as the trial shows them to be alike, which makes its answer more precise. Its "
    f"mean fiber length is not pulled toward theirs. Usual from {USUAL_CORES} cores; it needs "
    "the method ML with the optimizer auto."
)


def _set_together(key: str) -> None:
    together = st.session_state[key]
    visitor().change(lambda study: replace(study, together=together))


def together_toggle(study: Study) -> None:
    # The key holds the state, which also follows the number of cores.
    key = f"together.{study.id}.{study.is_together}"
    st.toggle(
        "Fit the cores together",
        study.is_together,
        key=key,
        help=_HELP,
        disabled=not allows_together(study.settings),
        on_change=action(_set_together, key),
    )
