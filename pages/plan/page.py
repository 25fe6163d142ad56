"""How precise a study will be, and how many cells it needs."""

from typing import Any

import streamlit as st

from fiberld_core.data.observations import Instrument
from fiberld_core.planning import output as planning_output
from fiberld_core.planning.designs import compare_designs
from fiberld_core.results import wording
from pages.shared import display
from pages.shared.charts import chart
from pages.shared.wood_widgets import LINKED, preset_buttons, section_sliders, wood_sliders

DATA_TYPES = {label: name for name, label in wording.DATA_TYPES.items()}


def linked(key: str) -> dict[str, Any]:
    return {"key": key, **LINKED}


with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("Plan a study", anchor=False, width="content")
    preset_buttons()
with st.grid(6, min_column_width=150, gap="medium"):
    settings = section_sliders()
    wood = wood_sliders()
    data_type = DATA_TYPES[st.selectbox("Measured with", list(DATA_TYPES), **linked("instrument"))]
    cells = st.number_input("Cells per core", 30, 10_000_000, 3000, 100, **linked("n"))
    wanted = st.number_input(
        "Wanted precision (± mm)",
        0.005,
        1.0,
        0.05,
        0.01,
        format="%g",
        help="Half the width of the 95 % interval of the mean fiber length.",
        **linked("wanted"),
    )
    step, limit = (
        st.number_input(label, 0.0, 0.4, 0.0, 0.05, "%g", help="0 for none.", **linked(key))
        for key, label in {
            "rounding": "OFA rounding (mm)",
            "limit": "OFA detection limit (mm)",
        }.items()
    )

designs = compare_designs(wood, settings, Instrument(limit or None, step or None))
chosen = {(design.section, design.data_type): design for design in designs}[
    settings.geometry, data_type
]
display.lead(planning_output.plan_sentence(chosen, cells, wanted))
table, picture = st.columns([6, 5], gap="large")
with table:
    display.table(planning_output.designs_table(designs, cells, wanted))
    st.caption(
        "Precision is half the width of the 95 % interval of one core's mean fiber length, with "
        "the generalized gamma model. It leaves out how much a tree varies from core to core. A "
        "microscope counts uncut fibers only; an OFA counts every piece, and the fines."
    )
with picture:
    chart(planning_output.precision_figure(designs, wanted), "precision")
