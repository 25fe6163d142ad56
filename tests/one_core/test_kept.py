"""Fits of one core, side by side."""

import pytest
from scipy.stats import chi2

import fiberld_core as fl
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core import kept


def test_only_a_fit_that_fixes_parameters_of_another_is_tested(spruce, spruce_fit):
    narrow = fl.fled(spruce, fixed={"d_fines": 1, "k_fibers": 3})
    others = [fl.fled(spruce, model="lognorm"), fl.fled(spruce, r=6, fixed={"d_fines": 1})]
    (told,) = kept.ratio_tests([spruce_fit, narrow, *others])
    statistic = 2 * (spruce_fit.loglik - narrow.loglik)
    assert told.startswith("B against A")
    assert f"χ² = {statistic:.2f}, 2 df" in told
    assert float(told.split()[-1].rstrip(").")) == pytest.approx(chi2.sf(statistic, 2), abs=0.006)


def test_aic_is_given_only_for_the_same_cells(spruce, spruce_fit):
    table = kept.kept_table([spruce_fit, fl.fled(spruce, min_length=0.3)])
    assert list(table["AIC"]) == [f"{14 - 2 * spruce_fit.loglik:.1f}", "-"]
    assert "0.3" in table["What differs"][1]


def test_only_the_changed_settings_are_named():
    before, after = Settings(fixed={"eps": 0.2}, r=6), Settings(model="lognorm", r=6)
    assert kept.changed_settings(before, after) == "Model: Lognormal; Constraints: none"
