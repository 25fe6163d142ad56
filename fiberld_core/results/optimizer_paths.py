"""How the optimizers of a fit climbed: the log-likelihood by step, for teaching."""

from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.optima import finished_search
from fiberld_core.estimation.solution import objective_for, single_run
from fiberld_core.results.result import Result, observations_of


@dataclass(frozen=True, eq=False)
class OptimizerPath:
    """One optimizer's way from its start to its answer.

    A step is one evaluation of the likelihood, and `loglik` holds the best value so far at each.
    A step of SEM is one iteration, and its path goes up and down by chance. With a third group
    the values include that group's weak prior.

    `auto` climbs from several starts. Its path is the climb that won, and `evaluations` counts
    the steps of all of them.
    """

    optimizer: str
    loglik: Array
    evaluations: int


@np.errstate(all="ignore")
def optimizer_paths(fit: Result) -> list[OptimizerPath]:
    """The path of the chosen optimizer, if that is not `auto`, and then the path of `auto`.

    The optimizers are run again, so this takes about as long as the fit did. The list is empty
    where every parameter is fixed.
    """
    settings = fit.settings
    objective = objective_for(observations_of(fit), settings)
    if not objective.coordinates.free.any():
        return []
    paths = []
    if settings.method == "SEM":
        values = [objective.value(theta) for theta in fit.internals.trace]
        paths.append(OptimizerPath("SEM", np.array(values), fit.internals.evaluations))
    elif settings.optimizer != "auto":
        optimum = single_run(objective, settings)
        paths.append(
            OptimizerPath(settings.optimizer, np.array(optimum.values), optimum.evaluations)
        )
    search = finished_search(objective, settings.start)
    winner = search.ranked()[0]
    polished = search.polished(winner).optimum
    values = [*winner.optimum.values, *polished.values[1:]]
    return [*paths, OptimizerPath("auto", np.array(values), search.evaluations)]
