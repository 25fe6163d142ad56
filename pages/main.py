"""The navigation, and what every page has in common."""

from contextlib import suppress

import streamlit as st

from fiberld_core.errors import FiberLDError
from pages.shared import display, navigation
from pages.state.visitor import finish_page, has_arrived

st.set_page_config("fiberLD", layout="wide", initial_sidebar_state="auto")
page = st.navigation([navigation.page(name) for name in navigation.TITLES], position="top")
display.apply_style()
if not has_arrived():
    st.stop()
try:
    with suppress(navigation.PageEnds):
        page.run()
except FiberLDError as error:
    display.notice("failed", str(error))
display.footer()
navigation.mend_history()
finish_page()
