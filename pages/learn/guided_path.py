"""The Learn page's three steps from the truth to the raw mean, and the way back."""

from typing import NamedTuple

import streamlit as st

from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import analyse
from fiberld_core.results import wording
from fiberld_core.teaching.figures import borer_figure, means_figure
from fiberld_core.teaching.lesson import Effect, Lesson
from pages.shared import display, navigation, results
from pages.shared.charts import chart
from pages.shared.wood_widgets import LINKED
from pages.state.visitor import memo, visitor


class Step(NamedTuple):
    effect: Effect
    story: str
    averaged: str  # is followed by the mean
    formula: str
    letters: str


_STEPS = {
    "Length bias": Step(
        "length bias",
        "A long fiber is a bigger target, so the core touches it more often than a short one.",
        "Even at their full length, the fibers that the core touches average",
        r"f_Y(y) \propto (\pi r^2 + 2ry)\, f_W(y)",
        "W is the length in the tree, Y that of a touched cell, and r a round core's radius.",
    ),
    "Cutting": Step(
        "cutting",
        "Whatever sticks out of the core is cut off, at one end or both, and lost.",
        "The pieces of fiber that stay in the core average",
        r"f_X(x) = p_{UC}(x) f_Y(x) + \int_x^\infty k(x \mid y) f_Y(y)\,dy",
        "X is the length in the core, p the chance of staying uncut, and k the density of a "
        "piece of length x from a cell of length y.",
    ),
    "Fines": Step(
        "fines",
        "An analyser cannot tell pieces of fiber from fines, the short cells of the rays.",
        "Everything that the analyser measures averages",
        r"f_X(x) = \varepsilon f_{X,\text{fines}}(x) + (1-\varepsilon) f_{X,\text{fibers}}(x)",
        "ε is the share of fines among the cells that the core touches.",
    ),
}
# The names are part of the links that teachers hand out.
_NAMES = [*_STEPS, "Fit this sample"]
_PICTURE_HEIGHT = 380


def _chosen_place() -> int:
    """Draws Back, the steps and Next. The buttons keep their places, for a presenter's mouse."""

    def move(by: int) -> None:
        place = _NAMES.index(st.session_state.get("step") or _NAMES[0]) + by
        st.session_state["step"] = _NAMES[min(max(place, 0), len(_NAMES) - 1)]

    with st.container(horizontal=True, vertical_alignment="center"):
        back = st.container(width="content")
        chosen = st.segmented_control(
            "Step",
            _NAMES,
            default=_NAMES[0],
            required=True,
            key="step",
            **LINKED,
            label_visibility="collapsed",
        )
        place = _NAMES.index(chosen)
        is_last = place == len(_NAMES) - 1
        back.button("← Back", on_click=move, args=(-1,), disabled=place == 0, size="medium")
        st.button(
            "Next →", on_click=move, args=(1,), disabled=is_last, type="primary", size="medium"
        )
    return place


def _explain(lesson: Lesson, step: Step) -> None:
    mean = wording.against_truth(lesson.naive_means()[step.effect], lesson.wood.fiber_mean)
    st.markdown(step.story)
    display.lead(f"{step.averaged} {mean}.")
    with st.expander("The formula"):
        st.latex(step.formula)
        st.caption(step.letters)


def _fitted_mean(lesson: Lesson, settings: Settings) -> float | None:
    """Shows the fit of the simulated core."""
    analysis = memo("lesson-fit", lesson, lambda: analyse(lesson.core(), settings))
    fit, truth = analysis.fit, lesson.wood.fiber_mean
    st.markdown(f"The method sees only {fit.n:,} measured lengths, and undoes all three effects.")
    display.lead(f"{wording.answer(fit)} The truth is {wording.millimetres(truth)}.")
    results.verdict(fit)
    if st.button("Open this sample on the Fit page"):
        visitor().open_sample(lesson.study(settings))
        navigation.go("fit")
    return None if fit.status == "failed" else fit.tree["fiber_mean"].estimate


def guided_path(lesson: Lesson, settings: Settings) -> None:
    place, fitted = _chosen_place(), None
    steps = list(_STEPS.values())[: place + 1]
    picture, words, bars = st.columns([11, 10, 10], gap="small")
    with picture:
        core = borer_figure(lesson, steps[-1].effect, _PICTURE_HEIGHT)
        chart(core, "borer", alt="The core among the cells of the wood, seen end on")
    with words:
        if place < len(_STEPS):
            _explain(lesson, steps[-1])
        else:
            fitted = _fitted_mean(lesson, settings)
    with bars:
        means = {step.effect: lesson.naive_means()[step.effect] for step in steps}
        figure = means_figure(lesson.wood.fiber_mean, means, fitted)
        chart(figure, "means", alt="The true mean length, and the mean at each step")
