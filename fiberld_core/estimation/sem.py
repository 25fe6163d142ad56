"""Stochastic EM for lognormal OFA data, after Svensson and colleagues (2006)."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from fiberld_core.arrays import Array
from fiberld_core.estimation.objective import Objective, Optimum
from fiberld_core.model.sections import Section

# Is called with the share of the work that is done.
Progress = Callable[[float], None]
_ITERATIONS = 1000
# Large cores get fewer iterations, so that iterations times cells stay under this.
_CELL_UPDATES = 3e7
# This share of the iterations is left out of the final average.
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
    drawn, pending = np.log(pieces), np.arange(len(pieces))
    for tries in (1, 2, 4, 16, 64, 256, 1024, 1024):
        level = beyond_end + tail[pending] * (1 - rng.random((tries, len(pending))))
        u = mu - sigma * ndtri(np.minimum(level, 1 - 1e-16))
        full = np.exp(u)
        kernel = (alpha[pending] + beta[pending] * full) / section.catch_area(full)
        accepted = rng.random(u.shape) * ceiling[pending] < kernel
        drawn[pending] = u[accepted.argmax(axis=0), np.arange(len(pending))]
        pending = pending[~accepted.any(axis=0)]
        if not len(pending):
            break
    return drawn


def stochastic_em(
    objective: Objective, start: Array, seed: int, progress: Progress | None = None
) -> Optimum:
    """The average theta of the later iterations.

    Each iteration weighs every cell as a fine and as a fiber, draws whether it was cut and if so
    its full length, and takes each group's new parameters from the weighted moments of those.
    """
    coordinates, rows = objective.coordinates, objective.likelihood.observations
    measurement, population = objective.likelihood.measurement, coordinates.population
    lower, upper, section = coordinates.lower, coordinates.upper, measurement.section
    observer = measurement.observer(rows.middles, rows.middles)
    row_of_cell = np.repeat(np.arange(len(rows.counts)), rows.counts.astype(int))
    lengths = rows.middles[row_of_cell]
    log_lengths, uncut_factor = np.log(lengths), section.uncut_probability(lengths) / lengths
    end = measurement.tail_limit or math.inf
    iterations = int(np.clip(_CELL_UPDATES / len(lengths), 20, _ITERATIONS))
    rng, theta, trace = np.random.default_rng(seed), start.copy(), [start]
    for iteration in range(iterations):
        at_nodes = np.array(
            [population.density(observer.u, theta, part) for part in population.parts]
        )
        densities = observer.apply(at_nodes).T[:, row_of_cell] + 1e-300
        memberships = densities / densities.sum(axis=0)
        next_theta = theta.copy()
        for index, (part, where) in enumerate(population.parts.items()):
            uncut = uncut_factor * population.density(log_lengths, theta, part)
            cut = rng.random(len(lengths)) * densities[index] >= uncut
            full, weights = log_lengths.copy(), memberships[index] / memberships[index].sum()
            mu, sigma = theta[where][0], math.exp(theta[where][1])
            full[cut] = draw_full_lengths(lengths[cut], mu, sigma, section, end, rng)
            mu = np.clip((weights * full).sum(), lower[where][0], upper[where][0])
            next_theta[where] = mu, 0.5 * math.log((weights * (full - mu) ** 2).sum() + 1e-300)
        next_theta[0] = math.log(memberships[0].sum()) - math.log(memberships[1].sum())
        theta = np.clip(next_theta, lower, upper)
        trace.append(theta)
        if progress and iteration % 20 == 0:
            progress(iteration / iterations)
    point = np.clip(np.mean(trace[int(_BURN_IN * iterations) :], axis=0), lower, upper)
    out_of_budget = iterations < _ITERATIONS / 4
    return Optimum(point, objective.value(point), True, out_of_budget, iterations, trace)
