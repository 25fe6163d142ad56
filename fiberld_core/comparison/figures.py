"""The figures of a comparison: the means, the curve from pith to bark, and another trait."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fiberld_core.comparison.fixed_terms import MAX_CURVES, crossed
from fiberld_core.comparison.other_trait import OtherTrait, tree_points
from fiberld_core.comparison.result import Comparison
from fiberld_core.comparison.wording import Trait
from fiberld_core.drawing.style import BLUE, DASHES, GREY, SERIES, figure, line, plain, translucent
from fiberld_core.trial.name_axis import MOST_NAMES, name_ticks

_MOST_IN_GIVEN_ORDER = 12  # more groups than this are easier to read from the highest down
_MANY_POINTS = 500  # from here on, points are drawn smaller and fainter
_MOST_TREE_LINES = 300  # more would hide the curves
_SPREAD = 0.22  # how far a group's points lie to either side, where groups are 1 apart
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross")


def _colors(levels: Sequence[str]) -> dict[str, str]:
    """A colour for each level, while the eye can tell them apart."""
    return dict(zip(levels, cycle(SERIES if len(levels) <= MAX_CURVES else [BLUE])))


def _points(x: Any, y: Any, labels: Any, color: Any, total: int) -> dict[str, Any]:
    """Single trees or cores. `total` is how many the whole figure has."""
    is_crowded = total >= _MANY_POINTS
    return {
        "type": "scatter",
        "mode": "markers",
        "x": np.asarray(x),
        "y": np.asarray(y),
        "text": [plain(label) for label in labels],
        "marker": {"color": color, "size": 3 if is_crowded else 7, "opacity": 0.45},
        "hovertemplate": "%{text}<br>%{y:.3~f}<extra></extra>",
        "showlegend": False,
    }


def _level_of_cores(comparison: Comparison, grouping: str) -> pd.Series:
    groups = comparison.points.groups
    if grouping in groups:
        return groups[grouping]
    if groups.columns.empty:
        return pd.Series(comparison.means["level"].iloc[0], groups.index)
    return pd.Series([crossed(*row) for row in groups.itertuples(index=False)], groups.index)


def means_figure(comparison: Comparison, grouping: str, height: int = 400) -> go.Figure:
    """The means of a factor's levels, or of the combinations, over the trees' own points."""
    means = comparison.means[comparison.means["factor"] == grouping]
    is_ranked = len(means) > _MOST_IN_GIVEN_ORDER and grouping in comparison.layout.by
    # Numbered groups, such as rings or doses, always stay in their order.
    is_ranked = is_ranked and bool(pd.to_numeric(means["level"], errors="coerce").isna().any())
    if is_ranked:
        means = means.sort_values("estimate", ascending=False)
    levels = list(means["level"])
    trees = tree_points(comparison, _level_of_cores(comparison, grouping))
    offsets = np.random.default_rng(0).uniform(-_SPREAD, _SPREAD, len(trees))
    places = trees["group"].map({level: at for at, level in enumerate(levels, 1)}) + offsets
    is_named = len(levels) <= MOST_NAMES
    bars = {
        "array": (means["upper"] - means["estimate"]).to_numpy(),
        "thickness": 2.5 if is_named else 0.7,
        "width": 8 if len(levels) <= _MOST_IN_GIVEN_ORDER else 0,
    }
    traces: list[dict[str, Any]] = [
        _points(places, trees["value"], trees["label"], GREY, len(trees))
        | {"name": "A tree", "showlegend": True},
        {
            "type": "scatter",
            "mode": "markers",
            "name": "Mean, with 95 % interval",
            "x": np.arange(1, len(levels) + 1),
            "y": means["estimate"].to_numpy(),
            "error_y": bars,
            "text": [plain(level) for level in levels],
            "marker": {"color": BLUE, "size": 11 if is_named else 4, "symbol": "square"},
            "hovertemplate": "%{text}<br>%{y:.3~f}<extra></extra>",
        },
    ]
    x_axis: dict[str, Any] = {"range": [0.4, len(levels) + 0.6], "showgrid": False}
    x_axis |= name_ticks(levels) if is_named else {"showticklabels": False}
    x_label = f"{grouping}, from the highest mean down" if is_ranked else grouping
    y_label = Trait.of(comparison).heading()
    return figure(traces, plain(x_label), plain(y_label), height=height, xaxis=x_axis)


def _tree_lines(cores: pd.DataFrame, color: str) -> dict[str, Any]:
    """One trace for many trees: a gap after each tree's last ring breaks the line."""
    ends = cores.drop_duplicates("tree").assign(ring=np.inf, value=np.nan)
    rows = pd.concat([cores, ends]).sort_values(["tree", "ring"])
    return {
        "type": "scatter",
        "mode": "lines",
        "x": rows["ring"].replace(np.inf, np.nan).to_numpy(),
        "y": rows["value"].to_numpy(),
        "text": [plain(label) for label in rows["label"]],
        "line": {"color": translucent(color, 0.28), "width": 1},
        "hovertemplate": "%{text}<br>%{x:g}: %{y:.3~f}<extra></extra>",
        "showlegend": False,
    }


def _band(curve: pd.DataFrame, color: str) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": np.concatenate([curve["ring"], curve["ring"][::-1]]),
        "y": np.concatenate([curve["upper"], curve["lower"][::-1]]),
        "fill": "toself",
        "fillcolor": translucent(color, 0.2),
        "line": {"width": 0},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def curve_factors(comparison: Comparison) -> list[str]:
    """The factors that have a curve for each level."""
    curves = comparison.group_curves
    return [] if curves is None else list(curves["factor"].unique())


def ring_figure(comparison: Comparison, factor: str | None = None, height: int = 400) -> go.Figure:
    """Each tree from pith to bark under the fitted curve, or under one for each level of `factor`.

    The comparison must have a curve.
    """
    assert comparison.curve is not None
    cores, is_series = comparison.points.cores, comparison.model.is_series
    trees = cores["tree"].unique()
    if is_series and len(trees) > _MOST_TREE_LINES:
        drawn = np.random.default_rng(0).choice(trees, _MOST_TREE_LINES, replace=False)
        cores = cores[cores["tree"].isin(drawn)]
    parts = {"Fitted curve": (cores, comparison.curve)}
    if factor and (curves := comparison.group_curves) is not None:
        level_of_cores = comparison.points.groups.loc[cores.index, factor]
        parts = {
            str(level): (cores[level_of_cores == level], curve)
            for level, curve in curves[curves["factor"] == factor].groupby("level", sort=False)
        }
    data, bands, lines = [], [], []
    for (name, color), dash in zip(_colors(list(parts)).items(), cycle(DASHES)):
        rows, curve = parts[name]
        data_color = color if len(parts) > 1 else GREY
        if is_series:
            trace = _tree_lines(rows, data_color)
        else:
            trace = _points(rows["ring"], rows["value"], rows["label"], data_color, len(cores))
        together = {"legendgroup": name}
        data.append(trace | together)
        bands.append(_band(curve, color) | together)
        fitted = line(
            curve["ring"].to_numpy(), curve["estimate"].to_numpy(), plain(name), color, 3, dash
        )
        lines.append(fitted | together)
    x_label = str(comparison.layout.ring)
    if len(trees) > cores["tree"].nunique():
        x_label += f" ({_MOST_TREE_LINES} of the {len(trees):,} trees are drawn)"
    y_label = Trait.of(comparison).heading()
    return figure([*data, *bands, *lines], plain(x_label), plain(y_label), height=height)


def scatter_figure(comparison: Comparison, other: OtherTrait, height: int = 400) -> go.Figure:
    """Each tree's value against its other trait, coloured by a factor with few levels."""
    trees, present = other.trees, set(other.trees["group"])
    levels = [level for level in dict.fromkeys(comparison.means["level"]) if level in present]
    parts = {"": trees}
    if 0 < len(levels) <= MAX_CURVES:
        parts = {level: trees[trees["group"] == level] for level in levels}
    traces = []
    for (name, color), symbol in zip(_colors(list(parts)).items(), cycle(_SYMBOLS)):
        rows = parts[name]
        trace = _points(rows["other"], rows["value"], rows["label"], color, len(trees))
        trace["marker"] |= {"symbol": symbol, "opacity": 0.75}
        traces.append(trace | {"name": plain(name), "showlegend": bool(name)})
    y_label = Trait.of(comparison).heading()
    return figure(traces, plain(other.column), plain(y_label), height=height)
