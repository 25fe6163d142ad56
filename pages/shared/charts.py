"""Showing Plotly figures.

`st.plotly_chart` builds a new plot for every change of a figure, and draws it twice. The plot of
chart.js stays on the page, and is redrawn once.
"""

from pathlib import Path
from typing import Any, Literal

import plotly.graph_objects as go
import streamlit as st

from pages.shared import plotly_script
from pages.state.form import Form
from pages.state.visitor import remembered

_SCRIPT = Path(__file__).with_name("chart.js").read_text(encoding="utf-8")
# A saved PNG has this many pixels to each on the screen, which is enough for print.
_PNG_SCALE = 3


def _image_form() -> Form:
    return remembered("images", lambda: Form("images", format="png"))


def image_format_switch() -> None:
    formats = {"png": "PNG", "svg": "SVG"}
    _image_form().buttons("format", "The camera icon on a plot saves it as", formats)


def chart(
    figure: go.Figure,
    key: str,
    alt: str | None = None,
    height: Literal["content", "stretch"] = "content",
    clickable: bool = False,
) -> Any:
    """Shows the figure. If `clickable`, returns the customdata of a point that was just clicked.

    `alt` describes it to a screen reader. With the height "content" it keeps the figure's own
    height, and with "stretch" it fills its container.
    """
    kind = _image_form()["format"]
    scale = _PNG_SCALE if kind == "png" else 1
    options = {
        "plotlyAddress": plotly_script.NAME,
        "image": {"format": kind, "filename": f"fiberld_{key}", "scale": scale},
        "alt": alt,
        "stretches": height == "stretch",
        "clickable": clickable,
    }
    # Not a dict, whose values Streamlit would test for tables, loading pandas to do so.
    data = [figure.to_json(validate=False), options]
    show = st.components.v2.component("chart", js=_SCRIPT, isolate_styles=False)
    return show(key=key, data=data, height=height, on_clicked_change=lambda: None).get("clicked")
