import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.data.observations import Instrument, observe
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import objective_for
from fiberld_core.model.sections import RoundCore
from fiberld_core.model.tree import tree_statistics
from tests import literal
from tests.woods import WOODS, recording

NAMES = ["spruce", "lognormal", "microscopy", "microscopy, lognormal"]
INSTRUMENTS = [Instrument(), Instrument(0.2), Instrument(None, 0.1), Instrument(0.2, 0.05)]


def differences(function, point, step=1e-5):
    steps = step * np.eye(len(point))
    return np.array([function(point + h) - function(point - h) for h in steps]) / (2 * step)


def assert_derivatives(objective, point):
    _, gradient, hessian = objective.evaluate(point)
    by_values = differences(objective.value, point)
    assert gradient == pytest.approx(by_values, abs=1e-6 * np.abs(by_values).max())
    by_gradients = differences(lambda at: objective.evaluate(at).gradient, point)
    assert hessian == pytest.approx(by_gradients, abs=1e-6 * np.abs(by_gradients).max())


def objective_at(name, instrument=INSTRUMENTS[0], **options):
    wood = WOODS[name]
    settings = Settings(wood.data_type, model=wood.model, **options)
    rows = observe(wood.simulate(800, **recording(instrument)), instrument, settings.measurement)
    objective = objective_for(rows, settings)
    return objective, objective.coordinates.nearest(settings.population.theta_from(wood.par))


@pytest.mark.parametrize("instrument", INSTRUMENTS, ids=str)
@pytest.mark.parametrize("name", NAMES)
def test_gradient_and_hessian_match_finite_differences(name, instrument):
    objective, point = objective_at(name, instrument)
    assert_derivatives(objective, point + np.random.default_rng(0).normal(0, 0.1, len(point)))


@pytest.mark.parametrize("bounded", ["b_fibers", "d_fines", "k_fibers"])
def test_derivatives_in_the_papers_coordinates(bounded):
    assert_derivatives(*objective_at("spruce", bounds={bounded: (0.01, 50)}, tail_limit=20))


@pytest.mark.parametrize("shape", [1e-4, 0.01, 0.19, 0.21, 3.0])
def test_derivatives_from_the_lognormal_edge_to_the_other(shape):
    objective, point = objective_at("spruce")
    point[[3, 6]] = shape
    assert_derivatives(objective, point)


@pytest.mark.parametrize("name", NAMES)
def test_the_likelihood_matches_one_integral_a_cell(name):
    wood = WOODS[name]
    lengths = wood.simulate(150)
    names = Settings(wood.data_type, model=wood.model).population.names
    fixed = dict(zip(names, wood.par, strict=True))
    fit = fl.fled(lengths, wood.data_type, model=wood.model, fixed=fixed)
    assert fit.loglik == pytest.approx(literal.loglik(lengths, wood.par, 2.5), abs=1e-6)


def test_rounding_and_a_limit_match_quadrature_of_the_density():
    par, lengths = WOODS["lognormal"].par, np.array([0.3, 0.3, 1.2, 2.5, 4.9])
    fixed = dict(zip(Settings(model="lognorm").population.names, par, strict=True))
    fit = fl.fled(lengths, model="lognorm", fixed=fixed, resolution=0.1, min_length=0.15)

    def chance(low, high):
        return literal.integral(lambda x: np.exp(literal.loglik([x], par, 2.5)), low, high)

    seen = 1 - chance(0, 0.15)
    expected = sum(np.log(chance(x - 0.05, x + 0.05) / seen) for x in lengths)
    assert fit.loglik == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("name", NAMES)
def test_projected_points_stand_for_all_cells(name):
    wood = WOODS[name]
    settings = Settings(wood.data_type, model=wood.model)
    likelihood = Likelihood(
        observe(wood.simulate(20_000), Instrument(), settings.measurement), settings.measurement
    )
    at = settings.population, settings.population.theta_from(wood.par)
    assert len(likelihood.points.counts) < 200
    assert likelihood.value(*at) == pytest.approx(likelihood.on_cells(*at), abs=2e-3)


@pytest.mark.parametrize("tail_limit", [None, 20])
@pytest.mark.parametrize("name", NAMES[:2])
def test_gradients_of_the_tree_statistics(name, tail_limit):
    population = Settings(model=WOODS[name].model).population
    theta = population.theta_from(WOODS[name].par)

    def values(at):
        return np.array(
            [
                statistic.value
                for statistic in tree_statistics(population, at, RoundCore(3), tail_limit).values()
            ]
        )

    found = tree_statistics(population, theta, RoundCore(3), tail_limit).values()
    for statistic, expected in zip(found, differences(values, theta).T, strict=True):
        assert statistic.gradient == pytest.approx(expected, rel=1e-4, abs=1e-6)
