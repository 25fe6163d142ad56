"""What this is for, and the ways in."""

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.learning.figures import borer_figure
from fiberld_core.learning.lesson import Lesson
from fiberld_core.model.wood import PRESETS
from fiberld_core.samples.catalogue import sample_cores
from fiberld_core.saving.archive import reopen
from fiberld_core.trial.outcomes import Trial
from pages.shared import display
from pages.shared.state import memo, take_upload
from pages.shared.trial_space import trial_space
from pages.shared.workspace import workspace


def open_saved(content: bytes) -> None:
    try:
        work = reopen(content)
    except FiberLDError as error:
        display.notice("failed", str(error))
        return
    if isinstance(work, Trial):
        trial_space().open(work)
        st.switch_page("trial.py")
    else:
        workspace().open(work)
        st.switch_page("fit.py")


words, picture = st.columns([6, 5], gap="large")
with words:
    st.title("How long are the fibers in the standing tree?", anchor=False)
    st.markdown(
        "The cells in an increment core look shorter than they are: the borer cuts fibers, and "
        "an analyser counts the short cells, called fines, along with them. The plain average "
        "can be half the truth. **fiberLD corrects this**, and says how far to trust the answer."
    )
    with st.container(horizontal=True):
        if st.button("See a fitted sample", type="primary"):
            workspace().load_sample(sample_cores()[0])
            st.switch_page("fit.py")
        if st.button("Fit my own core"):
            st.switch_page("data.py")
    with st.container(gap=None):
        st.page_link("trial.py", label="**Trial:** rank many trees at once →")
        st.page_link("learn.py", label="**Learn:** try the method on a virtual borer →")
        st.page_link("plan.py", label="**Plan a study:** how many cells do I need? →")
    for upload in take_upload("Reopen a saved analysis (.fiberld)", "saved"):
        open_saved(upload.getvalue())
with picture:
    display.chart(memo("borer", 0, lambda: borer_figure(Lesson(PRESETS["Softwood"], 5))), "borer")
    st.caption("A simulated 5 mm core, seen end on. Most of the fibers in it have been cut.")
