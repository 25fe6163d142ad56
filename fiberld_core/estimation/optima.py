"""Running the search that suits the data, and confirming its best optimum on the cells.

The search works on a quick approximation of the likelihood, whose `fineness` says how many points
stand in for the cells. That is doubled until the approximation agrees with the cells themselves.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from fiberld_core.data.observations import Observations
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.limited_search import LimitedSearch
from fiberld_core.estimation.objective import Objective
from fiberld_core.estimation.search import Candidate, Search
from fiberld_core.estimation.third_group_search import ThirdGroupSearch

MAX_FINENESS = 16
# By how much the approximate log-likelihood may differ from that of the cells.
GRID_TOLERANCE = 2e-3
# The error grows with the number of cells, so above this the coarse grids are not worth trying.
_MANY_CELLS = 30_000
# An optimum this close in merit to the best could overtake it when both are polished.
_CLOSE_IN_MERIT = 0.5


@dataclass(frozen=True)
class Outcome:
    """The optima of a search, the best first, with the best one's log-likelihood on the cells."""

    candidates: list[Candidate]
    objective: Objective  # at the final fineness
    loglik: float
    evaluations: int = 0
    third_group_gain: float | None = None  # in log-likelihood, over the best fit without one


def first_fineness(observations: Observations) -> int:
    """The fineness at which polishing starts."""
    return 4 if observations.n > _MANY_CELLS else 1


def search_for(objective: Objective) -> Search:
    """The kind of search that suits this objective, not yet run."""
    population = objective.coordinates.population
    if population.third:
        return ThirdGroupSearch(objective)
    may_hide_fines = population.mixed and objective.likelihood.observations.min_length > 0
    return LimitedSearch(objective) if may_hide_fines else Search(objective)


def finished_search(objective: Objective, start: Mapping[str, float]) -> Search:
    """The search that suits this objective, after it has run. Its optima are not yet polished."""
    search = search_for(objective)
    if not isinstance(search, ThirdGroupSearch):
        search.run(start)
        return search
    two_groups = objective.coordinates.within(replace(search.population, third=None))
    simpler = finished_search(replace(objective, coordinates=two_groups, prior=None), {})
    search.evaluations += simpler.evaluations
    if simpler.found:
        search.run_from(simpler.ranked()[0], start)
    return search


def find_optima(objective: Objective, start: Mapping[str, float]) -> Outcome:
    """Searches, and then polishes the best optima on ever finer grids until the cells agree."""
    search = finished_search(objective, start)
    candidates = [candidate for candidate in search.ranked() if candidate.optimum.value > -math.inf]
    if not candidates:
        return Outcome([], objective, -math.inf)
    likelihood, evaluations, third_group_gain = objective.likelihood, search.evaluations, None
    if isinstance(search, ThirdGroupSearch) and search.best_without_third:
        without_prior = candidates[0].optimum.value - objective.log_prior(candidates[0].theta)
        third_group_gain = without_prior - search.best_without_third.optimum.value
    fineness = first_fineness(likelihood.observations)
    while True:
        if fineness != likelihood.fineness:
            likelihood = Likelihood(likelihood.observations, likelihood.measurement, fineness)
        search = search_for(replace(objective, likelihood=likelihood))
        leader, *runners_up = candidates[: search.max_polished]
        close = [other for other in runners_up if other.merit > leader.merit - _CLOSE_IN_MERIT]
        search.found = [search.polished(candidate) for candidate in (leader, *close)]
        evaluations += search.evaluations
        candidates = search.ranked() + candidates[len(search.found) :]
        loglik = likelihood.on_cells(search.population, candidates[0].theta)
        on_grid = likelihood.value(search.population, candidates[0].theta)
        if abs(loglik - on_grid) < GRID_TOLERANCE or fineness >= MAX_FINENESS:
            return Outcome(candidates, search.objective, loglik, evaluations, third_group_gain)
        fineness *= 2
