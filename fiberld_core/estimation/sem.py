"""Stochastic EM for lognormal OFA data, after Svensson and colleagues (2006)."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from fiberld_core.arrays import Array
from fiberld_core.estimation.objective import Objective, Optimum
from fiberld_core.model.sections import Section

Progress = Callable[[float], None]
_ITERATIONS = 1000
_CELL_UPDATES = 3e7
_BURN_IN = 0.3


def draw_full_lengths(
    pieces: Array, mu: float, sigma: float, section: Section, end: float, rng: np.random.Generator
) -> Array:
    """Log lengths of the cells that were cut to `pieces`, by rejection from the lognormal's tail.

    The kernel is monotone in the full length, so its larger end value bounds it.
    """
    alpha, beta = section.cut_density_factors(pieces)
    ceiling = (alpha + beta * pieces) / section.catch_area(pieces)
    ceiling = np.maximum(ceiling, beta / section.catch[1])
    beyond_end = ndtr((mu - math.log(end)) / sigma)
    tail = np.maximum(ndtr((mu - np.log(pieces)) / sigma) - beyond_end, 1e-300)
    drawn, todo = np.log(pieces), np.arange(len(pieces))
    for tries in (1, 2, 4, 16, 64, 256, 1024, 1024):
        level = beyond_end + tail[todo] * (1 - rng.random((tries, len(todo))))
        u = mu - sigma * ndtri(np.minimum(level, 1 - 1e-16))
        full = np.exp(u)
        kernel = (alpha[todo] + beta[todo] * full) / section.catch_area(full)
        accepted = rng.random(u.shape) * ceiling[todo] < kernel
        drawn[todo] = u[accepted.argmax(axis=0), np.arange(len(todo))]
        todo = todo[~accepted.any(axis=0)]
        if not len(todo):
            break
    return drawn


def stochastic_em(
    objective: Objective, start: Array, seed: int, progress: Progress | None = None
) -> Optimum:
    coordinates, rows = objective.coordinates, objective.likelihood.observations
    measurement, population = objective.likelihood.measurement, coordinates.population
    lower, upper, section = coordinates.lower, coordinates.upper, measurement.section
    observer = measurement.observer(rows.middles, rows.middles)
    row_of_cell = np.repeat(np.arange(len(rows.counts)), rows.counts.astype(int))
    seen = rows.middles[row_of_cell]
    log_seen, uncut_factor = np.log(seen), section.uncut_probability(seen) / seen
    end = measurement.tail_limit or math.inf
    iterations = int(np.clip(_CELL_UPDATES / len(seen), 20, _ITERATIONS))
    rng, theta, trace = np.random.default_rng(seed), start.copy(), [start]
    for iteration in range(iterations):
        at_nodes = np.array([population.density(observer.u, theta, p) for p in population.parts])
        densities = observer.apply(at_nodes).T[:, row_of_cell] + 1e-300
        memberships = densities / densities.sum(axis=0)
        following = theta.copy()
        for index, (part, where) in enumerate(population.parts.items()):
            uncut = uncut_factor * population.density(log_seen, theta, part)
            cut = rng.random(len(seen)) * densities[index] >= uncut
            full, weights = log_seen.copy(), memberships[index] / memberships[index].sum()
            mu, sigma = theta[where][0], math.exp(theta[where][1])
            full[cut] = draw_full_lengths(seen[cut], mu, sigma, section, end, rng)
            mu = np.clip((weights * full).sum(), lower[where][0], upper[where][0])
            following[where] = mu, 0.5 * math.log((weights * (full - mu) ** 2).sum() + 1e-300)
        following[0] = math.log(memberships[0].sum()) - math.log(memberships[1].sum())
        theta = np.clip(following, lower, upper)
        trace.append(theta)
        if progress and iteration % 20 == 0:
            progress(iteration / iterations)
    point = np.clip(np.mean(trace[int(_BURN_IN * iterations) :], axis=0), lower, upper)
    out_of_budget = iterations < _ITERATIONS / 4
    return Optimum(point, objective.value(point), True, out_of_budget, iterations, trace)
