import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

import fiberld_core as fl
from tests import literal
from tests.woods import WOODS


def test_the_profile_interval_matches_a_literal_profile():
    lengths = WOODS["microscopy, lognormal"].simulate(60)
    fit = fl.fled(lengths, "microscopy", model="lognorm")

    def cost(sigma, mean):
        mu = brentq(lambda mu: literal.tree_mean((mu, sigma), 2.5) - mean, 0, 2)
        return -literal.loglik(lengths, (mu, sigma), 2.5)

    for end in fit.profile_interval():
        best = minimize_scalar(cost, bounds=(0.1, 0.6), args=(end,))
        assert 2 * (fit.loglik + best.fun) == pytest.approx(3.841, abs=0.02)


def test_with_many_cells_the_three_intervals_agree():
    fit, shares = fl.fled(WOODS["lognormal"].simulate(5000), model="lognorm"), []
    usual, resampled = fit.tree["fiber_mean"], fit.bootstrap(150, shares.append)
    assert fit.profile_interval() == pytest.approx((usual.lower, usual.upper), abs=0.15 * usual.se)
    assert resampled.keys() == fit.tree.keys()
    for name in ("fiber_mean", "fiber_sd", "fiber_median", "fines_share", "cell_mean"):
        assert resampled[name].se == pytest.approx(fit.tree[name].se, rel=0.2)
    assert shares[-1] == 1


@pytest.mark.parametrize("instrument", [{}, {"resolution": 0.05, "min_length": 0.2}])
def test_further_intervals_hold_the_estimate_for_the_generalized_gamma(instrument):
    fit = fl.fled(WOODS["spruce"].simulate(3000, seed=6, **instrument))
    (lower, upper), resampled = fit.profile_interval(), fit.bootstrap(25)["fiber_mean"]
    assert lower < fit.tree["fiber_mean"].estimate < upper < lower + 0.4
    assert resampled.lower < resampled.estimate < resampled.upper
    assert fit.bootstrap(25)["fiber_mean"] == resampled


def test_the_default_interval_covers_the_truth():
    wood = WOODS["microscopy"]
    truth = wood.truth()["fiber_mean"]
    means = [
        fl.fled(wood.simulate(300, seed=s), "microscopy").tree["fiber_mean"] for s in range(200)
    ]
    assert 0.91 <= np.mean([mean.lower < truth < mean.upper for mean in means]) <= 0.985
