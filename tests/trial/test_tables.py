"""The tables and figures of a trial's ranking."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fiberld_core.drawing.curves import separate_curves
from fiberld_core.results.result import distribution_of
from fiberld_core.trial import figures, tables
from tests.large_study import trial_of


def test_each_cores_curve_is_the_density_that_its_fit_draws(trial):
    table = tables.trial_curve_table(trial).set_index("Core")
    lengths = np.arange(1, len(table.columns) + 1) / 10
    for analysis in trial.ranked:
        drawn = separate_curves(distribution_of(analysis.fit), lengths, "tree")["fibers"]
        assert list(table.loc[analysis.core.name]) == pytest.approx(drawn)
        assert np.trapezoid(drawn, lengths) == pytest.approx(1, abs=0.01)


def test_the_ranking_keeps_each_cores_own_columns_and_ends_with_the_failed(trial):
    outcomes = [
        replace(outcome, core=replace(outcome.core, traits={"Rank": str(place or ""), "id": "007"}))
        for place, outcome in enumerate(trial.outcomes)
    ]
    overview = tables.overview_table(replace(trial, outcomes=tuple(outcomes))).set_index("Core")
    assert list(overview["Rank"][:-1]) == [1, 2, 3, 4, 5, 6]
    assert overview["Mean fiber length (mm)"][:-1].is_monotonic_decreasing
    assert overview.loc["too few", ["Rank", "Mean fiber length (mm)"]].isna().all()
    assert list(overview["Rank (input)"][[o.core.name for o in outcomes[1:]]]) == [1, 2, 3, 4, 5, 6]
    assert set(overview["id"]) == {"007"}


def test_a_point_of_the_ranking_leads_to_its_core(trial):
    for trace in figures.ranking_figure(trial).data[1:]:
        means = [trial.ranked[place].fit.tree["fiber_mean"].estimate for place in trace.customdata]
        assert list(trace.y) == means


def test_a_large_ranking_draws_its_ends_whole_and_says_so(analysis):
    names, means = [f"T{tree}" for tree in range(700)], [3 - tree / 1000 for tree in range(700)]
    table = pd.DataFrame({"sample": names, "fiber_mean": means, "fiber_mean_se": 0.05})
    trial = trial_of(analysis, table)
    points = figures.ranking_figure(trial).data[1]
    assert len(set(points.text)) == figures.MOST_DRAWN
    assert {*names[:200], *names[-50:]} <= set(points.text)
    assert list(points.y) == [means[place] for place in points.customdata]
    assert "the best 200" in figures.thinning_words(trial)
