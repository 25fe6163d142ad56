"""Widgets for the settings of a fit."""

from contextlib import suppress

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.estimation.settings import OPTIMIZER_NAMES, R_TAIL_LIMIT
from fiberld_core.model.families import FAMILIES
from fiberld_core.results import wording
from fiberld_core.results.result import Result
from pages.shared import display, navigation
from pages.shared.settings_form import BORERS, CONSTRAINTS, INSTRUMENT, SHAPES, SettingsForm
from pages.state.actions import action

_MODES = {"auto": "Recognise from the data", "none": "None", "given": "I know it"}
_THIRD_GROUPS = {None: "None", "vessels": "Vessel elements", "short_fibers": "Shorter fibers"}
_INSTRUMENT_HELP = {
    "resolution": "The step to which the instrument rounds its lengths, such as 0.01 mm.",
    "min_length": "The shortest length that the instrument records, such as 0.2 mm.",
}


def section_controls(form: SettingsForm) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        shape = form.choice(st.selectbox, "shape", "Sample of wood", SHAPES)
        with suppress(FiberLDError):  # the page says which size is missing
            display.sketch(form.measuring().geometry)
    if shape in ("core", "trimmed"):
        label = "Borer diameter (all the way across the core)"
        form.choice(st.radio, "borer", label, BORERS, horizontal=True)
        if form["borer"] == "other":
            form.text("diameter", "Diameter in mm (not the radius)")
    if shape == "trimmed":
        form.text("width", "Width that is left, across the grain, in mm")
    if shape == "strip":
        form.text("height", "Height along the grain, in mm", help="The width does not matter.")


def measuring_controls(form: SettingsForm) -> None:
    section, data_type = st.columns([6, 5], gap="medium")
    with section:
        section_controls(form)
    with data_type:
        captions = ["All cells, cut or not, fines too", "Uncut fibers only"]
        form.choice(st.radio, "data_type", "Measured with", wording.DATA_TYPES, captions=captions)


def wood_controls(form: SettingsForm) -> None:
    words = (
        "Cells between the fines and the fibers in length. Vessel elements are left out of the "
        "fiber length; shorter fibers count towards it. Where there is no such group, this only "
        "adds scatter. The Fit page offers one if the data call for it."
    )
    form.choice(st.selectbox, "third_group", "A third group of cells", _THIRD_GROUPS, help=words)
    words = "Breaks made in the laboratory. At 0.05, one piece of 2 mm in ten is broken."
    form.text("breakage", "Breaks per mm of cell", placeholder="None", help=words)
    navigation.link("breakage", "Measure breakage from analyser and microscope →")


def title_with_model(title: str, form: SettingsForm) -> None:
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        st.title(title, anchor=False, width="content")
        model_control(form)


def instrument_controls(form: SettingsForm) -> None:
    for column, (name, label) in zip(st.columns(2), INSTRUMENT.items(), strict=True):
        with column:
            form.choice(st.selectbox, f"{name}.mode", label, _MODES, help=_INSTRUMENT_HELP[name])
            if form[f"{name}.mode"] == "given":
                form.text(name, f"{label} in mm")


def model_control(form: SettingsForm) -> None:
    labels = {name: family.label for name, family in FAMILIES.items()}
    words = (
        "The shape assumed for the lengths. The generalized gamma can lean either way, and suits "
        "most woods. The lognormal is simpler, and always leans to the right."
    )
    form.choice(st.radio, "model", "Model", labels, horizontal=True, help=words)


def method_controls(form: SettingsForm, data_need: str = "") -> None:
    """`data_need` is what SEM would need of the lengths, if they lack it."""
    needs = form.sem_needs
    with st.grid(2, min_column_width=130):
        methods = {"ML": "ML (max. likelihood)", "SEM": "SEM (stochastic EM)"}
        words = "SEM reaches the same estimate as ML, by simulation."
        by_sem = form.choice(st.selectbox, "method", "Method", methods, help=words) == "SEM"
        words = "How the best fit is searched for. auto tries many starts, the others only one."
        names, unused = {name: name for name in OPTIMIZER_NAMES}, by_sem and not needs
        form.choice(st.selectbox, "optimizer", "Optimizer", names, help=words, disabled=unused)
    if lacking := " and ".join(filter(None, [*needs, data_need])):
        if by_sem and needs:
            display.notice("caution", f"SEM needs {lacking}, so ML was used.")
        else:
            display.aside(f"SEM is unavailable: it needs {lacking}.")


def expert_controls(form: SettingsForm) -> None:
    with st.grid(2, min_column_width=130):
        by_sem = form["method"] == "SEM" and not form.sem_needs
        unused = by_sem or form["optimizer"] in ("auto", "Nelder-Mead", "SANN")
        kinds = {"analytic": "Analytic", "fd": "Finite differences"}
        words = "How L-BFGS-B, BFGS, CG and nlm find the slope of the likelihood."
        form.choice(st.selectbox, "gradient", "Gradient", kinds, help=words, disabled=unused)
        words = "Fixes the random numbers of SEM, SANN and the bootstrap."
        form.field(st.number_input, "seed", "Seed", min_value=0, step=1, help=words)

    def match_r(chosen: bool) -> None:
        form.values["tail_limit"] = R_TAIL_LIMIT if chosen else None

    words = "Ends every integral at 20 mm, as the R package does. Leave it off for exact results."
    tied = form.bound("tail_limit", match_r)
    st.toggle("Match fiberLD for R", form["tail_limit"] is not None, help=words, **tied)


def parameter_controls(form: SettingsForm, fit: Result | None = None) -> None:
    for name in form.names:
        with st.container(gap="xxsmall"):
            estimate = f" = {wording.number(fit.params[name].estimate)}" if fit else ""
            st.text(name + estimate, help=wording.meaning(name))
            with st.grid(4, min_column_width=56, gap="xxsmall", wrap=False):
                for kind, label in CONSTRAINTS.items():
                    look = {"label_visibility": "collapsed", "placeholder": label.split()[0]}
                    form.text(f"{kind}.{name}", f"{name}: {label}", **look)
    st.caption(
        "Leave a field empty to let the fit decide. A start is where the search begins, a fixed "
        "value is not estimated, and the lower and upper bounds limit the estimate."
    )
    with st.container(horizontal=True):
        if fit:
            st.button("Use the estimates as start values", on_click=action(form.start_from, fit))
        st.button("Empty the table", on_click=form.clear_constraints)
