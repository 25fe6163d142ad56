"""A question takes one click, and a correction gives the options that it shows."""

from streamlit.testing.v1 import AppTest


def page(text):
    import streamlit as st

    from fiberld_core.errors import Question
    from fiberld_core.reading.options import ReadOptions
    from fiberld_core.reading.reader import read
    from fiberld_core.reading.source import Source
    from pages.shared.reading_widgets import ask, corrections

    source, options = Source("a.csv", text.encode()), st.session_state.get("options", ReadOptions())
    try:
        changed = corrections(source, options, read(source, options, many=True), "file")
    except Question as question:
        changed = ask(source, options, question, "file")
    if changed:
        st.session_state["options"] = changed
        st.rerun()


def started(header, row):
    text = "\n".join([header, *(row(1.5 + (7 * number % 20) ** 2 / 400) for number in range(20))])
    return AppTest.from_function(page, args=(text,), default_timeout=60).run()


def test_a_question_shows_the_sheet_and_what_each_answer_gives():
    app = started("Contour length,Projected length", lambda x: f"{x:.2f},{0.8 * x:.2f}")
    shown = " ".join(element.proto.body for element in app.get("html"))
    assert "Projected length</td>" in shown
    assert "1 core of 20 cells, mean 1.45 mm" in shown
    app.button[1].click().run()
    assert app.session_state["options"].given() == {"column": "Projected length"}
    assert not app.button


def test_a_scale_is_typed_and_then_corrected():
    app = started("Length (px)", lambda x: f"{400 * x:.1f}")
    app.text_input[0].input("two").run()
    assert "options" not in app.session_state
    app.text_input[0].input("2,5").run()
    next(box for box in app.text_input if box.label == "Lines that are no data").input("3-4").run()
    assert app.session_state["options"].given() == {"scale": 2.5, "skip_lines": (3, 4)}
    assert not app.exception
