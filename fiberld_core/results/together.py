"""One core's fit with the prior on shape that was estimated from its trial."""

import math
import time
from dataclasses import replace

import numpy as np

from fiberld_core.data.lengths import Lengths
from fiberld_core.data.observations import Instrument
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.objective import Objective
from fiberld_core.estimation.optima import GRID_TOLERANCE, MAX_FINENESS, first_fineness, search_for
from fiberld_core.estimation.preparation import Prepared, prepare
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import Solution
from fiberld_core.estimation.soundness import (
    Soundness,
    cells_of_groups,
    soundness,
    third_group_soundness,
)
from fiberld_core.estimation.together.shape_prior import ShapePrior
from fiberld_core.results.alternatives import has_explanations_to_try
from fiberld_core.results.fitting import fit_lengths, with_assumptions
from fiberld_core.results.notes import note
from fiberld_core.results.result import Result
from fiberld_core.results.single_fit import finished
from fiberld_core.results.strays import has_suspects

# The dashboard fits trials of at least this many cores together, unless told otherwise.
USUAL_CORES = 20
# With this many similar cores, of this many cells, the benchmark finds the intervals right, and the
# caution on few cells is dropped.
_ENOUGH_CORES = 15
ENOUGH_CELLS = {"ofa": 200, "microscopy": 15}
# The notes that come from comparing a fit with other explanations of its lengths.
_COMPARISON_NOTES = ("poor_fit", "harmless_misfit", "likelier_otherwise", "stray_length")
# Each follows "This core was fitted alone, as".
_NO_PRIOR = "fitting together needs at least five usable cores, and free parameters"
_OUTLIER = "its lengths are distributed unlike those of the other cores"


def fit_together(
    lengths: Lengths, settings: Settings, prior: ShapePrior | None, usual: Instrument | None
) -> Result:
    """The fit with the trial's prior; or, with a note that says why, the fit of the core alone.

    `usual` is the instrument of the trial's other cores.
    """
    if prior is None:
        return _noted_as_alone(fit_lengths(lengths, settings), _NO_PRIOR)
    started = time.perf_counter()
    fit = _fit_with_prior(lengths, prepare(lengths, settings, usual), settings, prior, started)
    if fit is None or fit.status == "failed":
        return _noted_as_alone(fit_lengths(lengths, settings), _OUTLIER)
    if has_explanations_to_try(fit) or has_suspects(fit):
        # Other explanations are fitted without a prior, so the fair comparison is the core alone.
        alone = fit_lengths(lengths, settings)
        compared = [item for item in alone.notes if item.code in _COMPARISON_NOTES]
        if not compared and any(item.code == "poor_fit" for item in fit.notes):
            return _noted_as_alone(alone, _OUTLIER)  # only the prior made the fit poor
        fit = replace(
            fit,
            notes=(*compared, *(item for item in fit.notes if item.code != "poor_fit")),
            alternatives=alone.alternatives,
            internals=replace(fit.internals, strays=alone.internals.strays),
        )
    enough = fit.n >= ENOUGH_CELLS[settings.data_type] and prior.core_count >= _ENOUGH_CORES
    notes = (item for item in fit.notes if not (enough and item.code == "few_cells"))
    return with_assumptions(replace(fit, notes=(*notes, note("fitted_together"))))


def _noted_as_alone(fit: Result, why: str) -> Result:
    return replace(fit, notes=(*fit.notes, note("fitted_alone", why=why)))


@np.errstate(all="ignore")
def _fit_with_prior(
    lengths: Lengths, prepared: Prepared, settings: Settings, prior: ShapePrior, started: float
) -> Result | None:
    """None for a core that does not follow the prior."""
    observations, population = prepared.observations, settings.population
    fineness, point, evaluations = first_fineness(observations), None, 0
    # As in `find_optima`, the grid is refined until it agrees with the cells.
    while True:
        likelihood = Likelihood(observations, settings.measurement, fineness)
        optimum = prior.fit(likelihood, prior.start(likelihood) if point is None else point)
        point, evaluations = optimum.point, evaluations + optimum.evaluations
        if not optimum.converged or optimum.value == -math.inf:
            return None
        theta = prior.axes.coordinates.theta(point)
        loglik = likelihood.on_cells(population, theta)
        grid_error = abs(loglik - likelihood.value(population, theta))
        if grid_error < GRID_TOLERANCE or fineness >= MAX_FINENESS:
            break
        fineness *= 2
    if prior.outlier_statistic(prior.shape_likelihood(likelihood, point)) > prior.outlier_threshold:
        return None
    objective = Objective(likelihood, Coordinates(population, settings.fixed, settings.bounds))
    chosen = search_for(objective).judge(optimum)
    if not np.array_equal(chosen.theta, theta):  # its groups have changed places
        return None
    if chosen.soundness == Soundness.COLLAPSED:
        # A group that is rare in one core is still real if the whole trial has enough of it.
        judge = third_group_soundness if population.third else soundness
        in_core = cells_of_groups(likelihood, population, theta)
        in_trial = {part: count * prior.core_count for part, count in in_core.items()}
        chosen = replace(chosen, soundness=judge(population, theta, in_trial))
    solution = Solution(
        settings, objective, chosen, [chosen], loglik, evaluations, prior.third_group_gain
    )
    covariance = prior.covariance_of_fit(likelihood, point)
    return finished(solution, covariance, prepared, lengths, started)
