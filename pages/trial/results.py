"""The pictures and tables of a trial that has run."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from fiberld_core.one_core.analysis import Analysis
from fiberld_core.reading.names import natural_order
from fiberld_core.results import wording
from fiberld_core.trial import figures as trial_figures
from fiberld_core.trial import tables as trial_tables
from fiberld_core.trial.contrasts import difference
from fiberld_core.trial.notes import failures, shared_notes
from fiberld_core.trial.outcomes import Trial
from pages.shared import display, downloads, navigation
from pages.state.selecting import selecting
from pages.state.trial_space import TrialSpace
from pages.state.visitor import memo
from pages.state.workspace import workspace

_MOST_CURVES = 12


def _open(space: TrialSpace, analysis: Analysis) -> None:
    workspace().open(analysis, (space.truth or {}).get(analysis.core.name))
    navigation.go("fit")


def _clickable(space: TrialSpace, trial: Trial, key: str, draw: Callable) -> None:
    figure = memo(key, trial, lambda: draw(trial))
    event = display.chart(figure, key, on_select="rerun", selection_mode="points")
    for point in event["selection"]["points"]:
        if isinstance(point.get("customdata"), int):
            _open(space, trial.ranked[point["customdata"]])
    st.caption("Click a point to open that core's own fit.")


def _ranking(space: TrialSpace, trial: Trial) -> None:
    _clickable(space, trial, "ranking", trial_figures.ranking_figure)


def _correction(space: TrialSpace, trial: Trial) -> None:
    _clickable(space, trial, "correction", trial_figures.correction_figure)


def _names(trial: Trial) -> dict[str, Analysis]:
    return {analysis.core.name: analysis for analysis in trial.ranked}


def _curves(space: TrialSpace, trial: Trial) -> None:
    named = _names(trial)
    names = list(named)
    chosen = [name for name in space.view["curves"] or () if name in named]
    chosen = chosen or list(dict.fromkeys([names[0], names[len(names) // 2], names[-1]]))
    tied = space.view.bound("curves")
    chosen = st.multiselect(
        "Cores to draw",
        sorted(names, key=natural_order),
        chosen,
        max_selections=_MOST_CURVES,
        **tied,
    )
    if chosen:
        display.chart(trial_figures.densities_figure([named[name] for name in chosen]), "curves")


def _groups(space: TrialSpace, trial: Trial) -> None:
    groupings = trial_tables.groupings(trial)
    if not groupings:
        words = "No column puts these cores in groups. Add family or site under Cores and settings."
        display.notice("info", words)
        return
    trait = space.view.choice(
        st.selectbox, "trait", "Group by", {t: t for t in groupings}, width=300
    )
    picture, table = st.columns([3, 2], gap="medium")
    with picture:
        display.chart(trial_figures.groups_figure(groupings[trait], trait), "groups")
    with table, st.container(height=440, border=False):
        st.caption(wording.GROUP_ERRORS)
        display.table(trial_tables.groups_table(groupings[trait]))


def _pair(space: TrialSpace, trial: Trial) -> None:
    named = _names(trial)
    names = {name: name for name in named}
    with st.container(horizontal=True):
        first = space.view.choice(st.selectbox, "first", "First core", names)
        others = {name: name for name in reversed(names) if name != first}
        if not others:
            return
        second = space.view.choice(st.selectbox, "second", "Second core", others)
    pair = [named[first], named[second]]
    display.lead(wording.difference_text(first, second, difference(*pair)))
    st.caption("Picking the two extremes of many cores overstates their difference.")
    display.chart(trial_figures.densities_figure(pair), "pair")


_PICTURES = {
    "ranking": ("Ranking", _ranking),
    "correction": ("Corrected against raw", _correction),
    "curves": ("Fiber curves", _curves),
    "groups": ("Families and sites", _groups),
    "pair": ("Two cores", _pair),
}


def _table(space: TrialSpace, trial: Trial, table: pd.DataFrame) -> None:
    fitted = {own.core.name: own for own in trial.outcomes if isinstance(own, Analysis)}
    name = st.selectbox(
        "Open a core's own fit", sorted(fitted, key=natural_order), index=None, width=360
    )
    if name is not None:
        _open(space, fitted[name])
    rounded = st.column_config.NumberColumn(format="%.3f")
    formats = dict.fromkeys(table.select_dtypes("float").columns, rounded)
    st.dataframe(table, hide_index=True, column_config=formats, placeholder="")


def trial_results(space: TrialSpace, trial: Trial) -> None:
    display.lead(trial.best)
    display.aside(f"{trial.headline} {trial.how_fitted}", wording.brief(trial.settings))
    overview = memo("overview", trial, lambda: trial_tables.overview_table(trial, space.truth))
    shared = memo("shared-notes", trial, lambda: shared_notes(trial))
    if failed := failures(trial):
        display.notice("caution", "These cores have no result, and are in no picture:", failed)
    if cautions := [text for (_, level), text in shared.items() if level != "info"]:
        display.notice("caution", "Caution", cautions)
    if space.traits:
        display.aside(*trial.remarks[len(space.gathered().remarks) :])
    if trial.ranked:
        display.table(trial_tables.best_table(overview, 5))
        if st.button("Next: choose the trees to breed from →", type="tertiary"):
            selecting().show(None)
            navigation.go("select")
        labels = {name: label for name, (label, _) in _PICTURES.items()}
        chosen = space.view.buttons("picture", "Picture", labels, label_visibility="collapsed")
        _PICTURES[chosen][1](space, trial)
    if remarks := [text for (_, level), text in shared.items() if level == "info"]:
        display.notice("info", "Good to know", remarks)
    _table(space, trial, overview)
    downloads.trial_downloads(trial)
