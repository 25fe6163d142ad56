"""The table, figure and sentence that compare the designs of a study."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fiberld_core.drawing.style import DASHES, SERIES, figure, guide, line
from fiberld_core.planning.designs import Design
from fiberld_core.results.verdict import ENOUGH_CELLS
from fiberld_core.results.wording import percent

_INSTRUMENTS = {"ofa": "OFA", "microscopy": "microscope"}


def _name(design: Design) -> str:
    return f"{design.section.label}, {_INSTRUMENTS[design.data_type]}"


def _cautions(design: Design, cells: int) -> list[str]:
    cautions = []
    if design.core_too_narrow:
        cautions.append(
            f"Only {percent(design.uncut_share)} of the fibers stay uncut: use a wider borer."
        )
    if cells < (enough := ENOUGH_CELLS[design.data_type]):
        cautions.append(f"Under {enough} cells this is only a rough guide.")
    return cautions


def plan_sentence(design: Design, cells: int, wanted: float) -> str:
    """The precision that `cells` give, and the cells that the `wanted` precision needs."""
    return " ".join(
        [
            f"With {cells:,} cells, expect the mean fiber length to within "
            f"± {design.margin(cells):.3f} mm. To reach ± {wanted:g} mm, measure "
            f"{design.cells_needed(wanted):,} cells.",
            *_cautions(design, cells),
        ]
    )


def designs_table(designs: Sequence[Design], cells: int, wanted: float) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Design": _name(design),
            f"Precision with {cells:,} cells": f"± {design.margin(cells):.3f} mm",
            "Standard error": f"{design.standard_error(cells):.3f} mm",
            f"Cells for ± {wanted:g} mm": f"{design.cells_needed(wanted):,}",
            "Fibers left uncut": percent(design.uncut_share)
            + (" (too few)" if design.core_too_narrow else ""),
        }
        for design in designs
    )


def precision_figure(designs: Sequence[Design], wanted: float) -> go.Figure:
    """Precision against cells measured: a colour for each instrument, a dash for each section."""
    most = max(30_000, *(min(2 * design.cells_needed(wanted), 10**7) for design in designs))
    sections, traces = list(dict.fromkeys(design.section for design in designs)), []
    for design in designs:
        cells = np.geomspace(ENOUGH_CELLS[design.data_type], most, 40).round()
        color = SERIES[list(_INSTRUMENTS).index(design.data_type)]
        dash = DASHES[sections.index(design.section)]
        margins = [design.margin(count) for count in cells]
        traces.append(line(cells, margins, _name(design), color, dash=dash))
    traces.append(guide([100, most], [wanted, wanted], "Wanted"))
    logarithmic = {"type": "log", "dtick": "D2"}
    return figure(
        traces,
        "Cells measured",
        "Precision (± mm)",
        height=320,
        xaxis={"type": "log", "dtick": 1, "tickformat": ",d"},
        yaxis=logarithmic | {"tickformat": "~g"},
    )
