import numpy as np
import pytest
from scipy import stats

import fiberld_core as fl
from fiberld_core.estimation.sem import draw_full_lengths
from fiberld_core.model.sections import RoundCore
from tests import literal
from tests.woods import WOODS, estimates


@pytest.mark.parametrize("r", [2.5, 6])
def test_sem_ends_within_a_quarter_standard_error_of_ml(r):
    lengths, shares = WOODS["lognormal"].simulate(3000, r, seed=1), []
    ml = fl.fled(lengths, r=r, model="lognorm")
    sem = fl.fled(lengths, r=r, model="lognorm", method="SEM", progress=shares.append)
    for name, by_ml in ml.params.items():
        assert 0 < abs(sem.params[name].estimate - by_ml.estimate) < by_ml.se / 4
    assert sem.status == "ok"
    assert shares == sorted(shares)
    assert shares[-1] > 0.9


def test_sem_is_seeded_and_honours_constraints():
    lengths = WOODS["lognormal"].simulate(300)
    options = {"model": "lognorm", "fixed": {"eps": 0.3}, "bounds": {"sigma_fibers": (0.35, 1)}}
    first, again, other = (fl.fled(lengths, method="SEM", seed=s, **options) for s in (1, 1, 2))
    assert estimates(first) == estimates(again) != estimates(other)
    assert first.params["eps"].estimate == 0.3
    assert first.params["sigma_fibers"].estimate >= 0.35
    assert first.loglik == pytest.approx(fl.fled(lengths, **options).loglik, abs=0.2)


@pytest.mark.parametrize("piece", [0.3, 2.5, 4.8])
def test_full_lengths_are_drawn_from_the_kernel_times_the_density(piece):
    rng, par = np.random.default_rng(0), (0.9, 0.5)
    drawn = np.exp(draw_full_lengths(np.full(20_000, piece), *par, RoundCore(2.5), np.inf, rng))
    y = np.linspace(piece, 40, 20_000)
    reached = np.cumsum([literal.kernel(piece, at, 2.5) * literal.f_y(at, par) for at in y])
    assert stats.kstest(drawn, lambda at: np.interp(at, y, reached / reached[-1])).pvalue > 0.001


@pytest.mark.parametrize("instrument", [{"resolution": 0.05}, {"min_length": 0.2}])
def test_sem_says_that_it_cannot_model_the_instrument(instrument):
    with pytest.raises(fl.SettingsError, match="SEM cannot model"):
        fl.fled(WOODS["lognormal"].simulate(1000, **instrument), model="lognorm", method="SEM")
