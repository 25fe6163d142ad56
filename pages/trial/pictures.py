"""The pictures of a ranking, of which the visitor picks one."""

from collections.abc import Callable

import plotly.graph_objects as go
import streamlit as st

from fiberld_core.one_core.analysis import Analysis
from fiberld_core.reading.names import natural_order
from fiberld_core.results import wording
from fiberld_core.study.record import Study
from fiberld_core.trial import figures
from fiberld_core.trial.outcomes import Trial
from fiberld_core.trial.pairs import difference
from pages.shared import display, navigation
from pages.shared.charts import chart
from pages.state.form import Form
from pages.state.visitor import remembered, visitor

_MOST_CURVES = 12


def _view() -> Form:
    return remembered("ranking", lambda: Form("ranking", picture="ranking"))


def _clickable(study: Study, trial: Trial, key: str, draw: Callable[[Trial], go.Figure]) -> None:
    figure = study.memo(key, lambda: draw(trial))
    rank = chart(figure, key, clickable=True)
    if isinstance(rank, int) and rank < len(trial.ranked):
        visitor().core_name = trial.ranked[rank].core.name
        navigation.go("fit")
    st.caption(f"Click a point to open that core on the Fit page. {figures.thinning_words(trial)}")


def _ranking(study: Study, trial: Trial) -> None:
    _clickable(study, trial, "ranking", figures.ranking_figure)


def _correction(study: Study, trial: Trial) -> None:
    _clickable(study, trial, "correction", figures.correction_figure)


def _by_name(trial: Trial) -> dict[str, Analysis]:
    return {analysis.core.name: analysis for analysis in trial.ranked}


def _curves(study: Study, trial: Trial) -> None:
    analyses = _by_name(trial)
    names = list(analyses)
    best_middle_worst = list(dict.fromkeys([names[0], names[len(names) // 2], names[-1]]))
    earlier = _view()["curves"]
    chosen = [name for name in earlier or () if name in analyses]
    if not chosen and earlier != []:  # a list that the visitor has emptied stays empty
        chosen = best_middle_worst
    chosen = st.multiselect(
        "Cores to draw",
        sorted(names, key=natural_order),
        chosen,
        max_selections=_MOST_CURVES,
        **_view().bound("curves", chosen),
    )
    if chosen:
        chart(figures.densities_figure([analyses[name] for name in chosen]), "curves")


def _pair(study: Study, trial: Trial) -> None:
    analyses = _by_name(trial)
    with st.container(horizontal=True):
        first = _view().choice(st.selectbox, "first", "First core", {n: n for n in analyses})
        others = {name: name for name in reversed(analyses) if name != first}
        if not others:
            return
        second = _view().choice(st.selectbox, "second", "Second core", others)
    pair = [analyses[first], analyses[second]]
    display.lead(wording.difference_text(first, second, difference(*pair)))
    st.caption("Picking the two extremes of many cores overstates their difference.")
    chart(figures.densities_figure(pair), "pair")


_PICTURES = {
    "ranking": ("Ranking", _ranking),
    "correction": ("Corrected against raw", _correction),
    "curves": ("Fiber curves", _curves),
    "pair": ("Two cores", _pair),
}


def pictures(study: Study, trial: Trial) -> None:
    labels = {name: label for name, (label, _) in _PICTURES.items()}
    chosen = _view().buttons("picture", "Picture", labels, label_visibility="collapsed")
    _, draw = _PICTURES[chosen]
    draw(study, trial)
