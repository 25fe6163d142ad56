"""The Learn page's density explorer, for any parameters."""

import streamlit as st

from fiberld_core.drawing.scales import SCALE_STEPS
from fiberld_core.drawing.style import PlotStyle
from fiberld_core.errors import SettingsError, typed_number
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.population import Population
from fiberld_core.results import wording
from fiberld_core.teaching.figures import explorer_figure
from fiberld_core.teaching.lesson import EXAMPLE_PARAMETERS, explored
from pages.shared import display
from pages.shared.charts import chart
from pages.shared.screen import is_narrow
from pages.shared.wood_widgets import LINKED, diameter_slider

# The data type, and whether there are fines.
_CELLS = {
    "Fibers and fines, OFA": ("ofa", True),
    "Fibers alone, OFA": ("ofa", False),
    "Fibers alone, microscope": ("microscopy", False),
}
_MODELS = {family.label: family for family in FAMILIES.values()}


def _parameters(population: Population) -> dict[str, str]:
    """The text typed for each parameter."""
    with st.grid(7, min_column_width=110, gap="xsmall"):
        return {
            name: st.text_input(
                wording.parameter_label(name), str(EXAMPLE_PARAMETERS[name]), key=name, **LINKED
            )
            for name in population.names
        }


def density_explorer() -> None:
    with st.grid(4, min_column_width=200, gap="medium", vertical_alignment="center"):
        cells = st.selectbox("Cells", list(_CELLS), key="cells", **LINKED)
        model = st.selectbox("Model", list(_MODELS), key="model", **LINKED)
        diameter = diameter_slider()
        log_x = st.toggle("Log length axis", key="log", **LINKED)
    data_type, mixed = _CELLS[cells]
    population = Population(_MODELS[model], mixed)
    typed, stacked = _parameters(population), is_narrow()
    try:
        values = {name: typed_number(name, text) for name, text in typed.items()}
        distribution, tree = explored(population, values, data_type, diameter)
    except SettingsError as error:
        display.notice("failed", wording.with_parameter_labels(str(error)))
        return
    mean, sd = (wording.millimetres(tree[name]) for name in ("fiber_mean", "fiber_sd"))
    display.lead(f"In the tree these fibers average {mean}, with an SD of {sd}.")
    chart(explorer_figure(distribution, PlotStyle(log_x=log_x), stacked), "explorer")
    for scale in SCALE_STEPS:
        label, sentence = wording.SCALE_WORDS[scale]
        st.caption(f"**{label} scale.** {sentence}")
