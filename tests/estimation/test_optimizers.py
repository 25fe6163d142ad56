from functools import cache

import pytest
from scipy import optimize

import fiberld_core as fl
from fiberld_core.estimation import optimizers
from tests.woods import WOODS, codes, estimates

OPTIMIZERS = ["L-BFGS-B", "BFGS", "CG", "Nelder-Mead", "SANN", "nlm"]
# For each wood: a start, a fixed value, and a bound that binds.
CONSTRAINTS = {
    "spruce": ({"eps": 0.4}, {"d_fines": 0.3}, {"b_fibers": (3.2, 5)}),
    "lognormal": ({"mu_fines": -1}, {"eps": 0.25}, {"sigma_fibers": (0.1, 0.2)}),
    "microscopy": ({"b_fibers": 2}, {"d_fibers": 3}, {"k_fibers": (3, None)}),
    "microscopy, lognormal": ({"mu_fibers": 0.5}, {"sigma_fibers": 0.3}, {"mu_fibers": (0, 0.8)}),
}


@cache
def lengths(name):
    return WOODS[name].simulate(3000 if WOODS[name].data_type == "ofa" else 300, r=6, seed=2)


def fit(name, **options):
    return fl.fled(lengths(name), WOODS[name].data_type, 6, WOODS[name].model, **options)


@pytest.mark.parametrize("name", CONSTRAINTS)
@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_every_optimizer_honours_constraints_and_reaches_autos_optimum(optimizer, name):
    start, fixed, bounds = CONSTRAINTS[name]
    best = fit(name, fixed=fixed, bounds=bounds)
    result = fit(name, start=start, fixed=fixed, bounds=bounds, optimizer=optimizer)
    assert result.loglik == pytest.approx(best.loglik, abs=0.05)
    assert "on_bound" in codes(best)
    for found in (estimates(best), estimates(result)):
        assert fixed.items() <= found.items()
        for key, (low, high) in bounds.items():
            assert low <= found[key] <= (high or found[key])


@pytest.mark.parametrize("gradient", ["analytic", "fd"])
@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_each_optimizer_runs_the_method_that_it_names(monkeypatch, optimizer, gradient):
    calls = set()
    minimize, anneal = optimize.minimize, optimize.dual_annealing

    def spy(*arguments, **options):
        calls.add((options["method"], options.get("jac") is True))
        return minimize(*arguments, **options)

    def annealing_spy(*arguments, **options):
        calls.add(("SANN" if options["no_local_search"] else "hybrid", False))
        return anneal(*arguments, **options)

    monkeypatch.setattr(optimize, "minimize", spy)
    monkeypatch.setattr(optimize, "dual_annealing", annealing_spy)
    result = fit("lognormal", optimizer=optimizer, gradient=gradient)
    analytic = gradient == "analytic" and optimizer not in ("Nelder-Mead", "SANN")
    assert calls == {("trust-exact" if optimizer == "nlm" else optimizer, analytic)}
    assert result.loglik == pytest.approx(fit("lognormal").loglik, abs=0.05)


def test_annealing_is_seeded():
    first, again, other = (fit("microscopy", optimizer="SANN", seed=seed) for seed in (1, 1, 2))
    assert estimates(first) == estimates(again) != estimates(other)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_an_optimizer_out_of_budget_says_so_and_how_far_it_fell_short(monkeypatch, optimizer):
    monkeypatch.setattr(optimizers, "BUDGET", 3)
    result = fit("spruce", optimizer=optimizer, start={"eps": 0.8})
    assert result.status != "ok"
    assert {"out_of_budget", "stopped_short"} <= codes(result)


@pytest.mark.parametrize("optimizer", ["auto", *OPTIMIZERS])
def test_fixing_everything_evaluates_the_model(optimizer):
    fixed = dict(zip(("b_fibers", "d_fibers", "k_fibers"), WOODS["microscopy"].par, strict=True))
    result = fit("microscopy", fixed=fixed, optimizer=optimizer)
    assert estimates(result) == fixed
    assert result.tree["fiber_mean"].estimate == pytest.approx(
        WOODS["microscopy"].truth(6)["fiber_mean"]
    )
    assert result.tree["fiber_mean"].se is None
