import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.results.optimizer_paths import optimizer_paths
from tests.stand import SOFTWOOD
from tests.woods import WOODS


@pytest.mark.parametrize("optimizer", ["auto", "BFGS", "Nelder-Mead"])
@pytest.mark.parametrize("instrument", [{}, {"step": 0.05, "limit": 0.2}])
def test_each_path_rises_to_the_likelihood_of_its_optimizer(optimizer, instrument):
    lengths = SOFTWOOD.but(**instrument).lengths(2000)
    fits = {name: fl.fled(lengths, model="lognorm", optimizer=name) for name in (optimizer, "auto")}
    paths = optimizer_paths(fits[optimizer])
    assert [path.optimizer for path in paths] == list(fits)
    for path in paths:
        assert (np.diff(path.loglik) > -1e-6).all()
        assert path.loglik[0] < path.loglik[-1] - 1
        assert path.loglik[-1] == pytest.approx(fits[path.optimizer].loglik, abs=0.02)
        assert len(path.loglik) <= path.evaluations + 1


def test_a_path_begins_at_the_start_values():
    lengths = WOODS["microscopy, lognormal"].simulate(200)
    start, options = {"mu_fibers": 0.3, "sigma_fibers": 0.6}, {"model": "lognorm"}
    fit = fl.fled(lengths, "microscopy", optimizer="CG", start=start, **options)
    at_start = fl.fled(lengths, "microscopy", fixed=start, **options)
    assert optimizer_paths(fit)[0].loglik[0] == pytest.approx(at_start.loglik, abs=0.01)
    assert optimizer_paths(at_start) == []


def test_sem_wanders_just_under_the_optimum():
    fit = fl.fled(WOODS["lognormal"].simulate(300), model="lognorm", method="SEM")
    sem, auto = optimizer_paths(fit)
    assert len(sem.loglik) == sem.evaluations + 1
    assert 0 < auto.loglik[-1] - np.median(sem.loglik) < 5
