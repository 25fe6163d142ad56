"""Running the search that suits the data, and confirming its best optimum on the cells."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from fiberld_core.data.observations import Observations
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.limited_search import LimitedSearch
from fiberld_core.estimation.objective import Objective
from fiberld_core.estimation.search import Candidate, Search
from fiberld_core.estimation.third_group_search import ThirdGroupSearch

FINEST = 16
# By which the log-likelihood on the grid may differ from that on the cells.
GRID_TOLERANCE = 2e-3


def first_fineness(observations: Observations) -> int:
    return 4 if observations.n > 30_000 else 1


def search_for(objective: Objective) -> Search:
    population = objective.coordinates.population
    if population.third:
        return ThirdGroupSearch(objective)
    limited = population.mixed and objective.likelihood.observations.min_length > 0
    return LimitedSearch(objective) if limited else Search(objective)


def explored(objective: Objective, start: Mapping[str, float]) -> Search:
    search = search_for(objective)
    if not isinstance(search, ThirdGroupSearch):
        search.run(start)
        return search
    pair = objective.coordinates.within(replace(search.population, third=None))
    simpler = explored(replace(objective, coordinates=pair, prior=None), {})
    search.evaluations += simpler.evaluations
    if simpler.found:
        search.run_beside(simpler.ranked()[0], start)
    return search


@dataclass(frozen=True)
class Outcome:
    """The best optimum first, with a likelihood that was confirmed on the cells there."""

    candidates: list[Candidate]
    objective: Objective
    loglik: float
    evaluations: int = 0
    third_group_gain: float | None = None  # in log-likelihood


def find_optima(objective: Objective, start: Mapping[str, float]) -> Outcome:
    search = explored(objective, start)
    candidates = [c for c in search.ranked() if c.optimum.value > -math.inf]
    if not candidates:
        return Outcome([], objective, -math.inf)
    likelihood, evaluations, simpler = objective.likelihood, search.evaluations, None
    if isinstance(search, ThirdGroupSearch) and search.without:
        reached = candidates[0].optimum.value - objective.penalty(candidates[0].theta)
        simpler = reached - search.without.optimum.value
    fineness = first_fineness(likelihood.observations)
    while True:
        if fineness != likelihood.fineness:
            likelihood = Likelihood(likelihood.observations, likelihood.measurement, fineness)
        search = search_for(replace(objective, likelihood=likelihood))
        leader = candidates[0]
        contenders = [leader, *(c for c in candidates[1:3] if c.merit > leader.merit - 0.5)]
        search.found = [search.polished(c) for c in contenders]
        evaluations += search.evaluations
        best = search.ranked()[0]
        candidates = search.ranked() + candidates[len(contenders) :]
        loglik = likelihood.on_cells(search.population, best.theta)
        on_grid = likelihood.value(search.population, best.theta)
        if abs(loglik - on_grid) < GRID_TOLERANCE or fineness >= FINEST:
            return Outcome(candidates, search.objective, loglik, evaluations, simpler)
        fineness *= 2
