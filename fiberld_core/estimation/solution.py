"""Running the chosen method on a set of observations."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.data.observations import Observations
from fiberld_core.errors import DataError, SettingsError
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.covariance import Covariance, observed_covariance
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.objective import Objective, Optimum
from fiberld_core.estimation.optima import find_optima, search_for
from fiberld_core.estimation.optimizers import run_optimizer
from fiberld_core.estimation.prior import third_group_prior
from fiberld_core.estimation.search import Candidate
from fiberld_core.estimation.sem import Progress, stochastic_em
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.soundness import Soundness
from fiberld_core.estimation.starts import Starts, with_user_values
from fiberld_core.model.population import NO_FINES
from fiberld_core.model.scales import Distribution


@dataclass(frozen=True)
class Solution:
    """The parameters that the chosen method arrived at.

    `chosen` is that method's optimum. `optima` are those that `auto` found, the best first, which
    are searched for whatever the method, so that the verdict can compare them.
    """

    settings: Settings
    objective: Objective
    chosen: Candidate
    optima: list[Candidate]
    loglik: float
    evaluations: int = 0
    third_group_gain: float | None = None

    @property
    def distribution(self) -> Distribution:
        settings, limit = self.settings, self.objective.likelihood.observations.min_length
        return Distribution(settings.population, self.chosen.theta, settings.measurement, limit)

    def covariance(self) -> Covariance:
        """The covariance of theta, from the Hessian at the chosen optimum.

        Under a detection limit, or with a third group, other optima can explain the short cells
        about as well and give slightly other fibers. The Hessian knows nothing of them, so their
        scatter around the chosen fibers is added, each weighted by its likelihood.
        """
        covariance = observed_covariance(self.objective, self.chosen.optimum.point)
        population, limit = self.settings.population, self.distribution.min_length
        has_rivals = (limit and population.mixed) or population.third
        if not has_rivals or self.chosen is not self.optima[0] or len(population.fiber_parts) > 1:
            return covariance
        fibers = population.parts["fibers"]
        merits = np.array([candidate.merit for candidate in self.optima])
        weights = np.exp(merits - merits.max())
        offsets = np.array([(other.theta - self.chosen.theta)[fibers] for other in self.optima])
        matrix = covariance.matrix.copy()
        matrix[fibers, fibers] += (offsets.T * weights) @ offsets / weights.sum()
        return replace(covariance, matrix=matrix)


def objective_for(observations: Observations, settings: Settings, fineness: int = 1) -> Objective:
    """What these settings maximise for these lengths."""
    coordinates = Coordinates(settings.population, settings.fixed, settings.bounds)
    return Objective(
        Likelihood(observations, settings.measurement, fineness),
        coordinates,
        third_group_prior(settings.population),
    )


def start_point(objective: Objective, settings: Settings) -> Array:
    """Where a single run starts: the user's values, completed by the likeliest automatic start."""
    automatic = Starts(settings.population, objective.likelihood.points).usual()
    points = [with_user_values(objective.coordinates, settings.start, theta) for theta in automatic]
    return max(points, key=objective.value)


def solve(
    observations: Observations, settings: Settings, progress: Progress | None = None
) -> Solution:
    """Searches with `auto`, and then runs the user's method if that is another."""
    objective = objective_for(observations, settings)
    coordinates = objective.coordinates
    outcome = find_optima(objective, settings.start)
    if not outcome.candidates and not coordinates.free.any():
        # Parameters that are all fixed get a verdict, even where they rule out some lengths.
        point = coordinates.lower
        only = Candidate(Optimum(point, -math.inf), coordinates.theta(point), Soundness.SOUND)
        return Solution(settings, objective, only, [only], -math.inf)
    if not outcome.candidates:
        if coordinates.constrained:
            raise SettingsError(
                f"With the values set for {', '.join(sorted(coordinates.constrained))} some of "
                "the measured lengths could not occur. Loosen them."
            )
        raise DataError("No curve can be fitted to these lengths. Check the column and the unit.")
    objective, best = outcome.objective, outcome.candidates[0]
    solution = Solution(
        settings,
        objective,
        best,
        outcome.candidates,
        outcome.loglik,
        outcome.evaluations,
        outcome.third_group_gain,
    )
    if (settings.method, settings.optimizer) == ("ML", "auto") or not coordinates.free.any():
        return solution
    chosen = search_for(objective).judge(single_run(objective, settings, progress))
    loglik = objective.likelihood.on_cells(settings.population, chosen.theta)
    return replace(solution, chosen=chosen, loglik=loglik, evaluations=chosen.optimum.evaluations)


def single_run(
    objective: Objective, settings: Settings, progress: Progress | None = None
) -> Optimum:
    """Runs SEM, or an optimizer other than `auto`, from its one start."""
    start = start_point(objective, settings)
    if objective.value(start) == -math.inf:
        raise SettingsError(
            f"With the start values of {', '.join(settings.start) or 'this model'} some of the "
            "measured lengths could not occur. Change or clear them, or use the optimizer auto."
        )
    if settings.method == "SEM":
        if start[0] <= NO_FINES:
            raise SettingsError("SEM needs some fines, but eps is fixed at 0. Use the method ML.")
        return stochastic_em(objective, start, settings.seed, progress)
    analytic = settings.gradient == "analytic"
    return run_optimizer(settings.optimizer, objective, start, analytic, settings.seed)
