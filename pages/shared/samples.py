"""Buttons that open a simulated sample, which never mixes with the visitor's own study."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from fiberld_core.samples.catalogue import SampleFile, sample_cores, sample_trial
from pages.shared import navigation
from pages.state.visitor import visitor

if TYPE_CHECKING:
    from fiberld_core.study.record import Study


def sample_offer(
    label: str, make: Callable[[], "Study"], help: str = "", page: str = "", **options: object
) -> None:
    """A button that opens the sample, on `page` if one is named."""
    button: Callable[..., bool] = st.button
    if button(label, help=help or None, **options):
        with st.spinner("Simulating…"):
            visitor().open_sample(make())
        if page:
            navigation.go(page)
        st.rerun()


def _study_of(sample: SampleFile) -> "Study":
    from fiberld_core.samples.studies import sample_study  # Start shows before this is loaded

    return sample_study(sample)


def first_core_sample(page: str) -> None:
    sample = sample_cores()[0]
    sample_offer("Try a simulated core", partial(_study_of, sample), sample.description, page)


def core_samples() -> None:
    st.caption("Or try a sample. The samples are simulated, so their true values are known.")
    with st.container(horizontal=True):
        for sample in sample_cores():
            sample_offer(sample.title, partial(_study_of, sample), sample.description)


def trial_sample(page: str = "") -> None:
    sample = sample_trial()
    sample_offer("Try a simulated trial", partial(_study_of, sample), sample.description, page)
