"""Hardwood under a detection limit, where few fines are seen and the fibers are close to them."""

from dataclasses import replace

import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.estimation.covariance import observed_covariance
from fiberld_core.estimation.preparation import prepare
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import solve
from fiberld_core.estimation.soundness import Soundness
from tests.stand import HARDWOOD, SOFTWOOD

FADING = HARDWOOD.but(step=0.01, fading=(0.1, 0.3))


def solved(lengths):
    with np.errstate(all="ignore"):
        return solve(prepare(lengths, Settings()).observations, Settings())


@pytest.mark.parametrize("limit", [0.2, 0.195], ids=["before rounding", "after rounding"])
def test_a_thin_first_class_still_tells_where_the_limit_lies(limit):
    cores = (HARDWOOD.but(step=0.01, limit=limit).lengths(3000, seed) for seed in range(20))
    found = [prepare(lengths, Settings()).instrument.min_length for lengths in cores]
    assert np.isclose(found, limit).sum() >= 15


# In these cores, fines that take the shortest fibers would put the mean over 3 % too high.
@pytest.mark.parametrize("seed", [50004, 50010, 50061])
def test_the_fines_do_not_take_the_shortest_fibers(seed):
    lengths = FADING.lengths(20_000, seed)
    assert Soundness.OVERLAPPING in [other.soundness for other in solved(lengths).optima]
    fit = fl.fled(lengths)
    assert fit.status == "ok"
    assert fit.tree["fiber_mean"].estimate == pytest.approx(FADING.fiber_mean, rel=0.012)


def test_an_equally_likely_optimum_adds_its_distance_to_the_standard_error():
    solution = solved(HARDWOOD.but(step=0.01, limit=0.2).lengths(3000))
    chosen, fibers = solution.chosen, solution.settings.population.parts["fibers"]
    mean, gradient = solution.distribution.standing_fibers().mean_statistic()
    theta = chosen.theta.copy()
    theta[fibers.start] += 0.02
    other_mean = replace(solution.distribution, theta=theta).standing_fibers().mean[0].real
    alone = observed_covariance(solution.objective, chosen.optimum.point).standard_error(gradient)
    rivals = replace(solution, optima=[chosen, replace(chosen, theta=theta)])
    expected = np.sqrt(alone**2 + (other_mean - mean) ** 2 / 2)
    assert rivals.covariance().standard_error(gradient) == pytest.approx(expected, rel=0.01)


def test_other_optima_hardly_widen_the_intervals_of_softwood():
    ratios = []
    for seed in range(10):
        solution = solved(SOFTWOOD.but(step=0.01, limit=0.2).lengths(3000, seed))
        gradient = solution.distribution.standing_fibers().mean_statistic().gradient
        alone = observed_covariance(solution.objective, solution.chosen.optimum.point)
        ratios.append(
            solution.covariance().standard_error(gradient) / alone.standard_error(gradient)
        )
    assert np.mean(ratios) < 1.02
