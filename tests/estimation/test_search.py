import json

import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.objective import Optimum
from fiberld_core.estimation.optima import search_for
from fiberld_core.estimation.solution import objective_for
from fiberld_core.estimation.soundness import Soundness
from fiberld_core.results.estimates import parameter_estimates
from fiberld_core.results.result import observations_of
from tests.benchmarks import stress
from tests.stand import HARDWOOD, WITH_VESSELS
from tests.woods import WOODS, codes, estimates


@pytest.mark.parametrize("seed", range(27))
def test_properties_of_the_default_fit(seed):
    wood = list(WOODS.values())[seed % len(WOODS)]
    n, r = [(100, 2), (600, 6), (3000, 2.5)][seed // len(WOODS)]
    lengths = wood.simulate(n, r, seed)
    fit, lognormal = (fl.fled(lengths, wood.data_type, r, model) for model in ("ggamma", "lognorm"))
    assert fit.loglik > lognormal.loglik - 0.05
    assert fit.status != "failed"
    tree = json.loads(json.dumps(fit.to_dict(), allow_nan=False))["tree"]
    assert 0 < tree["fiber_mean"]["lower"] < tree["fiber_mean"]["upper"]
    if tree.get("fine_mean", {}).get("estimate"):
        assert tree["fine_mean"]["estimate"] < tree["fiber_mean"]["estimate"]
        assert 0 <= tree["fines_share"]["lower"] < tree["fines_share"]["upper"] <= 1


# The later seeds have optima that only a handful of cells support.
@pytest.mark.parametrize("seed", [0, 2, 7, 166, 267, 843])
def test_a_wider_search_finds_nothing_better(seed):
    assert stress.one_fit(seed)["short"] < 0.05


def test_the_same_input_gives_the_same_result(spruce, spruce_fit):
    assert fl.fled(spruce).to_dict() == spruce_fit.to_dict()


def test_a_bad_start_does_not_mislead_auto(spruce, spruce_fit):
    start = {"eps": 0.95, "b_fines": 3, "d_fines": 5, "b_fibers": 0.1}
    assert fl.fled(spruce, start=start).loglik == pytest.approx(spruce_fit.loglik, abs=1e-4)


def test_a_cluster_of_equal_lengths_is_not_taken_for_the_fines():
    cluster = 0.5 + 1e-5 * np.arange(8)
    fit = fl.fled(np.append(WOODS["lognormal"].simulate(200), cluster), model="lognorm")
    assert min(fit.params[name].estimate for name in ("sigma_fines", "sigma_fibers")) > 0.05


@pytest.mark.parametrize("name", ["lognormal", "microscopy, lognormal"])
def test_the_lognormal_edge_is_an_ordinary_result(name):
    wood = WOODS[name]
    fits = (
        (x, fl.fled(x, wood.data_type)) for x in (wood.simulate(3000, seed=s) for s in range(9))
    )
    lengths, fit = next(pair for pair in fits if "lognormal_edge" in codes(pair[1]))
    assert fit.status == "ok"
    assert 0 < fit.tree["fiber_mean"].se < 0.1
    assert all(np.isfinite(trace.y).all() for trace in fit.plot().data)
    for optimizer in ("auto", "L-BFGS-B"):
        again = fl.fled(lengths, wood.data_type, start=estimates(fit), optimizer=optimizer)
        assert again.loglik == pytest.approx(fit.loglik, abs=0.01)
    # The parameters that are shown describe the fitted curve.
    shown = fl.fled(lengths, wood.data_type, fixed=estimates(fit))
    assert shown.tree["fiber_mean"].estimate == pytest.approx(fit.tree["fiber_mean"].estimate, 2e-3)


# In these cores the best fines lie almost wholly under the limit, and outnumber the fibers by far.
@pytest.mark.parametrize(("step", "seed"), [(0.01, 131), (0.01, 303), (0.05, 39), (0.05, 259)])
def test_unseen_fines_do_not_make_the_fibers_look_few(step, seed):
    lengths = HARDWOOD.but(step=step, limit=0.2).lengths(3000, seed)
    fit, bounded = fl.fled(lengths), fl.fled(lengths, bounds={"eps": (None, 0.9)})
    mean = fit.tree["fiber_mean"]
    assert fit.loglik > bounded.loglik - 0.05
    assert fit.status == "ok"
    assert mean.lower < HARDWOOD.fiber_mean < mean.upper


@pytest.mark.parametrize("third_group", [None, "vessels"])
def test_a_group_is_judged_by_the_cells_that_were_seen(third_group):
    stand = WITH_VESSELS if third_group else HARDWOOD
    fit = fl.fled(stand.but(step=0.01, limit=0.2).lengths(20_000), third_group=third_group)
    search = search_for(objective_for(observations_of(fit), fit.settings))

    def with_countless_fines_of(length):
        theta = np.array(fit.internals.theta)
        theta[:4] = [12, *search.population.family.from_log_moments(np.log(length), 0.3)]
        return search.judge(Optimum(theta, 0.0)).soundness

    assert with_countless_fines_of(0.01) == Soundness.SOUND
    assert with_countless_fines_of(0.3) == Soundness.COLLAPSED


def test_constraints_that_suit_the_data_not_at_all_give_a_verdict():
    near_diameter = 12 - np.random.default_rng(0).exponential(0.05, 2000)
    constraints = {"fixed": {"d_fibers": 0.75}, "bounds": {"b_fibers": (3.05, None)}}
    assert fl.fled(near_diameter, "microscopy", 6, **constraints).status != "ok"


def test_a_scale_too_large_to_write_down_is_null(spruce_fit):
    fit = spruce_fit
    coordinates = Coordinates(fit.settings.population, {"d_fines": 1e-3, "k_fines": 0.2})
    point = np.clip(np.zeros(7), coordinates.lower, coordinates.upper)
    assert (
        parameter_estimates(coordinates, point, fit.internals.covariance)["b_fines"].estimate
        is None
    )
