"""The Learn page's three steps from the truth to the raw mean, and the way back."""

import streamlit as st

from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import analyse
from fiberld_core.results import wording
from fiberld_core.teaching.figures import means_figure
from fiberld_core.teaching.lesson import Lesson
from pages.shared import display, navigation, results
from pages.shared.wood_widgets import LINKED
from pages.state.visitor import memo
from pages.state.workspace import workspace

# What happens, what is averaged, and the formula with its letters.
_STEPS = {
    "Length bias": (
        "A long fiber is a bigger target, so the core touches it more often than a short one.",
        "Even at their full length, the fibers that the core touches average",
        r"f_Y(y) \propto (\pi r^2 + 2ry)\, f_W(y)",
        "W is the length in the tree, Y that of a touched cell, and r a round core's radius.",
    ),
    "Cutting": (
        "Whatever sticks out of the core is cut off, at one end or both, and lost.",
        "The pieces of fiber that stay in the core average",
        r"f_X(x) = p_{UC}(x) f_Y(x) + \int_x^\infty k(x \mid y) f_Y(y)\,dy",
        "X is the length in the core, p the chance of staying uncut, and k the density of a "
        "piece of length x from a cell of length y.",
    ),
    "Fines": (
        "An analyser cannot tell pieces of fiber from fines, the short cells of the rays.",
        "Everything that the analyser measures averages",
        r"f_X(x) = \varepsilon f_{X,\text{fines}}(x) + (1-\varepsilon) f_{X,\text{fibers}}(x)",
        "ε is the share of fines among the cells that the core touches.",
    ),
}
_FIT = "Fit this sample"


def _step(lesson: Lesson, name: str) -> None:
    story, measure, formula, letters = _STEPS[name]
    mean, truth = lesson.naive_means()[name.lower()], lesson.wood.fiber_mean
    st.markdown(story)
    display.lead(f"{measure} {wording.against_truth(mean, truth)}.")
    with st.expander("The formula"):
        st.latex(formula)
        st.caption(letters)


def _fit(lesson: Lesson, settings: Settings) -> float | None:
    analysis = memo("lesson-fit", lesson, lambda: analyse(lesson.sample(), settings))
    fit, truth = analysis.fit, lesson.wood.fiber_mean
    st.markdown(f"The method sees only {fit.n:,} measured lengths, and undoes all three errors.")
    display.lead(f"{wording.answer(fit)} The truth is {wording.millimetres(truth)}.")
    results.verdict(fit)
    if st.button("Open this sample on the Fit page"):
        workspace().open(analysis, lesson.truth())
        navigation.go("fit")
    return fit.tree["fiber_mean"].estimate


def guided_path(lesson: Lesson, settings: Settings) -> None:
    steps = [*_STEPS, _FIT]
    chosen = st.segmented_control(
        "Step",
        steps,
        default=steps[0],
        required=True,
        key="step",
        **LINKED,
        label_visibility="collapsed",
    )
    words, picture = st.columns(2, gap="large")
    means = dict(list(lesson.naive_means().items())[: steps.index(chosen) + 1])
    fitted = None
    with words:
        if chosen == _FIT:
            fitted = _fit(lesson, settings)
        else:
            _step(lesson, chosen)
    with picture:
        display.chart(means_figure(lesson.wood.fiber_mean, means, fitted), "means")
