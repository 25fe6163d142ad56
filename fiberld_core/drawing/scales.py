"""The three scales in one figure, in the order in which the method undoes the borer's work."""

from collections.abc import Mapping

import plotly.graph_objects as go

from fiberld_core.drawing.grid import grid_figure
from fiberld_core.drawing.panel import Panel
from fiberld_core.results.wording import SCALE_WORDS

# From what was measured to what is wanted.
SCALE_STEPS = {
    "core": "as measured",
    "uncut.core": "cutting undone",
    "tree": "length bias undone too",
}
# In pixels.
_ROW_HEIGHT, _STACKED_PANEL_HEIGHT = 330, 220


def scales_figure(panels: Mapping[str, Panel], stacked: bool = False) -> go.Figure:
    """The panels of some scales on the same axes: side by side, or `stacked` for a phone."""
    titled = {
        f"<b>{SCALE_WORDS[scale].label}:</b> {SCALE_STEPS[scale]}": panel
        for scale, panel in panels.items()
    }
    if stacked:
        height = _STACKED_PANEL_HEIGHT * len(panels) + 80
        return grid_figure(titled, 1, height, same_heights=True, legend_lines=3)
    return grid_figure(titled, len(panels), _ROW_HEIGHT, same_heights=True)
