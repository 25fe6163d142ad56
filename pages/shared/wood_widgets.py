"""Sliders for a wood in plain quantities. They live in the URL, so a link keeps them."""

from typing import Any

import streamlit as st

from fiberld_core.estimation.settings import SETTINGS, Settings
from fiberld_core.model.sections import RADIUS, SECTIONS, Dimension
from fiberld_core.model.wood import PRESETS, Wood

LINKED: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}
# By the key in the URL: the label, least, most and step.
_SLIDERS: dict[str, tuple[Any, ...]] = {
    "length": ("Mean fiber length (mm)", 0.6, 5.0, 0.1),
    "spread": ("Spread (SD, % of the mean)", 10, 45, 1),
    "fines": ("Share of fines (%)", 0, 80, 5),
    "fine_length": ("Mean length of fines (mm)", 0.05, 0.4, 0.05),
}


def _positions(wood: Wood) -> dict[str, float]:
    """Where each slider stands for this wood."""
    spread, fines = round(100 * wood.fiber_sd / wood.fiber_mean), round(100 * wood.fines_share)
    return dict(zip(_SLIDERS, (wood.fiber_mean, spread, fines, wood.fine_mean), strict=True))


def preset_buttons() -> None:
    """Buttons that move the sliders to a typical softwood or hardwood."""
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        for name, wood in PRESETS.items():
            st.button(name, on_click=st.session_state.update, args=(_positions(wood),))
        st.caption("Examples, not measurements of any species.", width="content")


def wood_sliders() -> Wood:
    """Draws the sliders, and returns the wood that they describe."""
    usual = _positions(PRESETS["Softwood"])
    length, spread, fines, fine_length = (
        st.slider(label, least, most, usual[key], step, key=key, **LINKED)
        for key, (label, least, most, step) in _SLIDERS.items()
    )
    return Wood(length, length * spread / 100, fines / 100, fine_length)


def _size_slider(label: str, key: str, usual: float) -> float:
    return st.slider(f"{label} (mm)", 2.0, 15.0, usual, 0.5, "%g", key=key, **LINKED)


def diameter_slider() -> float:
    return _size_slider("Borer diameter", "diameter", 2 * RADIUS.usual)


def _shapes() -> dict[str, tuple[str, list[Dimension]]]:
    """By title, each kind of section and the dimensions to ask for. A variant has one more."""
    shapes = {}
    for kind, shape in SECTIONS.items():
        required = [dimension for dimension in shape.dimensions if dimension.required]
        shapes[shape.title] = kind, required
        for dimension in shape.dimensions:
            if dimension.variant:
                shapes[dimension.variant] = kind, [*required, dimension]
    return shapes


def section_sliders() -> Settings:
    """A choice of the wood's cross-section, with a slider for each size. Returns their settings."""
    shapes = _shapes()
    title = st.selectbox(SETTINGS["section"].label, list(shapes), key="section", **LINKED)
    kind, dimensions = shapes[title]
    values: dict[str, Any] = {"section": kind}
    for dimension in dimensions:
        if dimension is RADIUS:
            values["r"] = diameter_slider() / 2
        else:
            size = _size_slider(dimension.label, dimension.keyword, dimension.usual)
            # Nothing that is cut from a round core exceeds its diameter.
            values[dimension.keyword] = min(size, 2 * values["r"]) if "r" in values else size
    return Settings(**values)
