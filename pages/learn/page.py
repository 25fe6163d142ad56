"""Teaching the method with a virtual borer. It needs no data."""

import streamlit as st

from fiberld_core.teaching.figures import borer_figure, populations_figure
from fiberld_core.teaching.lesson import Lesson
from pages.learn.explorer import density_explorer
from pages.learn.guided_path import guided_path
from pages.shared.charts import chart
from pages.shared.screen import is_narrow
from pages.shared.wood_widgets import LINKED, preset_buttons, section_sliders, wood_sliders

VIEWS = ["Virtual borer", "Guided path", "Density explorer"]


def virtual_borer(lesson: Lesson) -> None:
    borer, populations = st.columns([2, 3], gap="medium")
    with borer:
        chart(borer_figure(lesson), "borer")
    with populations:
        chart(populations_figure(lesson, is_narrow()), "populations")
    st.caption(
        "Each line is a cell standing in the wood, and the outline is the core, seen end on. Rings "
        "mark the fines, the short cells. The histograms count simulated cells that were placed at "
        "random and cut, fines included except under the microscope. The curves come from the "
        "method's formulas alone."
    )


with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("Learn", anchor=False, width="content")
    view = st.segmented_control(
        "View",
        VIEWS,
        default=VIEWS[0],
        required=True,
        key="view",
        **LINKED,
        label_visibility="collapsed",
    )
    if view != VIEWS[2]:
        preset_buttons()
if view == VIEWS[2]:
    density_explorer()
else:
    with st.grid(6, min_column_width=150, gap="medium"):
        settings = section_sliders()
        lesson = Lesson(wood_sliders(), settings.geometry)
    if view == VIEWS[0]:
        virtual_borer(lesson)
    else:
        guided_path(lesson, settings)
st.caption("The address of this page holds your settings: copy it to hand them to a class.")
