"""What this is for, and the ways in."""

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.model.sections import RoundCore
from fiberld_core.model.wood import PRESETS
from fiberld_core.samples.catalogue import sample_cores
from fiberld_core.saving.archive import reopen
from fiberld_core.selection.choice import Selection
from fiberld_core.teaching.figures import borer_figure
from fiberld_core.teaching.lesson import Lesson
from fiberld_core.trial.outcomes import Trial
from pages.shared import display, navigation
from pages.state.selecting import selecting
from pages.state.trials import trials
from pages.state.visitor import memo, take_upload
from pages.state.workspace import workspace


def open_saved(name: str, content: bytes) -> None:
    try:
        work = reopen(content)
    except FiberLDError as error:
        display.notice("failed", str(error))
        return
    if isinstance(work, Selection):
        selecting().open(name, work)
        navigation.go("select")
    elif isinstance(work, Trial):
        trials().open(work)
        navigation.go("trial")
    else:
        workspace().open(work, origin="saved")
        navigation.go("fit")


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
            navigation.go("fit")
        if st.button("Fit my own core"):
            navigation.go("data")
    with st.container(gap=None):
        navigation.link("trial", "**Trial:** rank many trees at once →")
        navigation.link("select", "**Select:** choose the trees to breed from →")
        navigation.link("learn", "**Learn:** try the method on a virtual borer →")
        navigation.link("plan", "**Plan a study:** how many cells do I need? →")
    for upload in take_upload("Reopen a saved analysis (.fiberld)", "saved"):
        open_saved(*upload)
with picture:
    lesson = Lesson(PRESETS["Softwood"], RoundCore(2.5))
    display.chart(memo("borer", 0, lambda: borer_figure(lesson)), "borer")
    st.caption("A simulated 5 mm core, seen end on. Most of the fibers in it have been cut.")
