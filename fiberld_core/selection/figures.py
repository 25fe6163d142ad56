"""Figures of a selection."""

import pandas as pd
import plotly.graph_objects as go

from fiberld_core.drawing.style import BLUE, GREY, VIOLET, figure, line, plain
from fiberld_core.selection import wording
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.values import BreedingValues
from fiberld_core.selection.tables import variation_table

_MOST_LABELS = 10
_LABEL_HEIGHT = 0.08  # as a share of the largest gain
_LABEL_WIDTH = 0.05  # as a share of the status numbers' range
_HEADROOM = 1.2  # for the labels above the highest point


def _limit_labels(rows: pd.DataFrame) -> list[str]:
    """Points too close for a label each share one, such as "2–3"."""
    near = rows["gain"].diff().abs() < _LABEL_HEIGHT * rows["gain"].max()
    diversity = rows["status_number"]
    near &= diversity.diff().abs() <= _LABEL_WIDTH * (diversity.max() - diversity.min())
    clusters = (~near).cumsum()
    labels = [""] * len(rows)
    for _, limits in list(rows["per_family"].groupby(clusters))[:_MOST_LABELS]:
        labels[limits.index[-1]] = "–".join(map(str, sorted({limits.min(), limits.max()})))
    return labels


def trade_off_figure(selection: Selection) -> go.Figure:
    """The gain against the status number, for each limit per family."""
    rows = selection.trade_off
    limits = rows["per_family"].tolist()
    curve = line(rows["status_number"].tolist(), rows["gain"].tolist(), "Other limits", BLUE, 2) | {
        "mode": "lines+markers+text",
        "text": _limit_labels(rows),
        "textposition": "top right",
        "customdata": limits,
        "hovertemplate": "At most %{customdata}: status %{x:.1f}, gain %{y:.3~g}<extra></extra>",
        "cliponaxis": False,
    }
    chosen = {
        "type": "scatter",
        "mode": "markers",
        "name": "Your choice",
        "x": [selection.status_number],
        "y": [selection.gain],
        "marker": {"color": VIOLET, "size": 15, "symbol": "diamond"},
        "hoverinfo": "skip",
    }
    most = max([selection.gain, *rows["gain"]])
    label = wording.with_unit("Predicted gain", selection.values.model.trait)
    axis = {"range": [0, _HEADROOM * most or 1]}
    return figure([curve, chosen], "Diversity (status number)", label, height=300, yaxis=axis)


def variation_figure(values: BreedingValues) -> go.Figure:
    """Each source's share of the variation, with the genes first."""
    table = variation_table(values)
    places = list(range(len(table)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": table["Share (%)"].tolist(),
        "y": places,
        "marker": {"color": [BLUE, *[GREY] * (len(table) - 1)]},
        "hovertemplate": "%{x} %<extra></extra>",
    }
    names = {"tickvals": places, "ticktext": list(map(plain, table["Source"]))}
    axis = names | {"autorange": "reversed"}
    return figure([bars], "Share of the variation within a site (%)", "", height=280, yaxis=axis)
