"""What this is for, and the way in."""

import streamlit as st

from fiberld_core.samples.catalogue import borer_picture
from pages.shared import display, navigation
from pages.shared.charts import chart
from pages.shared.drop_zone import drop_zone
from pages.shared.earlier_studies import earlier_studies
from pages.shared.samples import first_core_sample, trial_sample
from pages.state.arrivals import arrival
from pages.state.visitor import known_visitor

if person := known_visitor():
    with person.lock:  # waits for files that an earlier run of the page is still reading
        news = arrival()
        has_news, news.is_unseen = news.is_unseen, False
    if has_news:
        navigation.go(navigation.answer_page(person.study) if news.is_saved_study_alone else "data")

words, picture = st.columns([6, 5], gap="large")
with words:
    st.title("How long are the fibers in the standing tree?", anchor=False)
    st.markdown(
        "The cells in an increment core look shorter than they are: the borer cuts fibers, and "
        "an analyser counts the short cells, called fines, along with them. The plain average "
        "can be half the truth. **fiberLD corrects this**, and says how far to trust the answer."
    )
    drop_zone()
    if person and not person.own_study.is_empty:
        display.aside(f"What you add here joins the open study, {person.own_study.name}.")
    with st.container(horizontal=True):
        first_core_sample("fit")
        trial_sample("trial")
    earlier_studies()
with picture:
    chart(borer_picture(), "borer")
    st.caption("A simulated 5 mm core, seen end on. Most of the fibers in it have been cut.")
    with st.container(gap=None):
        navigation.link("learn", "**Learn** the method on a virtual borer →")
        navigation.link("plan", "**Plan** a study: how many cells do I need? →")
