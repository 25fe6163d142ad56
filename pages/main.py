"""The navigation, and what every page has in common."""

import streamlit as st

from fiberld_core.errors import FiberLDError
from pages.shared import display

PAGES = {
    "start": "Start",
    "data": "1. Data",
    "fit": "2. Fit",
    "check": "3. Check",
    "export": "4. Export",
    "trial": "Trial",
    "learn": "Learn",
    "plan": "Plan a study",
}

st.set_page_config("fiberLD", layout="wide", initial_sidebar_state="collapsed")
pages = [st.Page(f"{name}.py", title=title) for name, title in PAGES.items()]
page = st.navigation(pages, position="top")
display.apply_style()
try:
    page.run()
except FiberLDError as error:
    display.notice("failed", str(error))
display.footer()
