"""A trial's files: adding, replacing and removing them, and correcting how they are read."""

from functools import partial

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.reading.names import listed, natural_order
from fiberld_core.trial.files import File
from fiberld_core.trial.gathering import Gathered
from pages.shared import display
from pages.shared.reading_controls import cores_found, file_controls
from pages.state.actions import action
from pages.state.trial_space import TrialSpace
from pages.state.trials import Trials
from pages.state.visitor import forget_results, take_upload

_MOST_LISTED = 40


def uploader(trials: Trials) -> None:
    label = "Add one file per core, a zip of such files, or one table of many cores"
    if uploads := take_upload(label, "trial", several=True):
        try:
            trials.own.add(uploads)
        except FiberLDError as error:
            display.notice("failed", f"{error} Nothing was added.")
            return
        trials.show_own()
        st.rerun()


def _remove(space: TrialSpace, file: File | None = None) -> None:
    if file:
        space.remove(file)
    else:
        space.clear()
    forget_results()


def _file_list(space: TrialSpace) -> None:
    files = sorted(space.files, key=lambda file: natural_order(file.name))
    if len(files) > _MOST_LISTED:
        space.view.text("search", f"Find among the {len(files):,} files")
        wanted = (space.view["search"] or "").casefold()
        files = [file for file in files if wanted in file.name.casefold()][:_MOST_LISTED]
    with st.container(height=190 if len(files) > 4 else "content", border=True, gap=None):
        for file in files:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.text(file.name, width="stretch")
                remove = action(_remove, space, file)
                st.button("Remove", f"remove-{id(file)}", on_click=remove, type="tertiary")
    st.caption("To replace a file, add it again under the same name.")


def _reading(space: TrialSpace, gathered: Gathered) -> None:
    files = {id(file): file for file in space.files}
    doubted = (
        key
        for key, own in files.items()
        if gathered.doubt and own.content is gathered.doubt[0].content
    )
    shown = next(doubted, next(iter(files)))
    if len(files) > 1:
        names = {key: files[key].name for key in (shown, *files)}
        shown = space.view.choice(st.selectbox, "file", "File shown", names)
        tied = space.view.bound(f"shared.{shown}", partial(space.share_options, files[shown]))
        st.toggle("Corrections apply to all files", files[shown] not in space.own_options, **tied)
    file_controls(space.own_options.get(files[shown], space.options), files[shown])


def files_and_cores(space: TrialSpace) -> None:
    try:
        with st.spinner("Reading the files…"):
            gathered = space.gathered()
    except FiberLDError as error:
        gathered = Gathered([], (), None, 0)
        display.notice("failed", str(error))
    if space.replaced:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            display.notice("info", f"Replaced: {listed([file.name for file in space.replaced])}.")
            st.button("Keep both", on_click=action(space.keep_both))
    files, sheet = st.columns(2, gap="large")
    with files:
        details = [*gathered.remarks, *gathered.problems]
        display.notice("caution" if gathered.problems else "ok", gathered.headline, details)
        cores_found(gathered.cores)
        if space.files:
            _file_list(space)
        st.button("Remove all files", on_click=action(_remove, space))
    with sheet:
        if space.files:
            _reading(space, gathered)
