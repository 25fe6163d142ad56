"""A core's fit with the shape that it borrows from its trial."""

import math
import time
from dataclasses import replace

import numpy as np

from fiberld_core.data.lengths import Lengths
from fiberld_core.data.observations import Instrument
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.objective import Objective
from fiberld_core.estimation.optima import MAX_FINENESS, GRID_TOLERANCE, first_fineness, search_for
from fiberld_core.estimation.preparation import Prepared, prepare
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import Solution
from fiberld_core.estimation.soundness import (
    Soundness,
    cells_of_groups,
    soundness,
    third_group_soundness,
)
from fiberld_core.estimation.together.likeness import Likeness
from fiberld_core.results.alternatives import calls_for_a_look
from fiberld_core.results.fitting import fit_lengths, with_assumptions
from fiberld_core.results.notes import note
from fiberld_core.results.result import Result
from fiberld_core.results.single_fit import finished
from fiberld_core.results.strays import has_suspects

# From these counts up, the coverage study finds the interval right.
USUAL_CORES = 20
ENOUGH_CELLS = {"ofa": 200, "microscopy": 15}
_ENOUGH_CORES = 15  # that are alike
_WEIGHED = ("poor_fit", "harmless_misfit", "likelier_otherwise", "stray_length")


@np.errstate(all="ignore")
def _borrowing(
    lengths: Lengths, prepared: Prepared, settings: Settings, likeness: Likeness, started: float
) -> Result | None:
    """None for a core that is unlike the rest."""
    observations, population = prepared.observations, settings.population
    fineness, point, evaluations = first_fineness(observations), None, 0
    while True:
        likelihood = Likelihood(observations, settings.measurement, fineness)
        top = likeness.climb(likelihood, likeness.start(likelihood) if point is None else point)
        point, evaluations = top.point, evaluations + top.evaluations
        if not top.converged or top.value == -math.inf:
            return None
        theta = likeness.shape.box.theta(point)
        loglik = likelihood.on_cells(population, theta)
        if abs(loglik - likelihood.value(population, theta)) < GRID_TOLERANCE or fineness >= MAX_FINENESS:
            break
        fineness *= 2
    if likeness.surprise(likeness.evidence(likelihood, point)) > likeness.most_surprise:
        return None
    objective = Objective(likelihood, Coordinates(population, settings.fixed, settings.bounds))
    chosen = search_for(objective).judge(top)
    if not np.array_equal(chosen.theta, theta):  # its groups have changed places
        return None
    if chosen.soundness == Soundness.COLLAPSED:
        # A rare group has the whole trial's cells to show it.
        rule = third_group_soundness if population.third else soundness
        own = cells_of_groups(likelihood, population, theta)
        cells = {part: count * likeness.cores for part, count in own.items()}
        chosen = replace(chosen, soundness=rule(population, theta, cells))
    solution = Solution(
        settings, objective, chosen, [chosen], loglik, evaluations, likeness.third_group_gain
    )
    return finished(solution, likeness.covariance(likelihood, point), prepared, lengths, started)


def _codes(fit: Result) -> set[str]:
    return {own.code for own in fit.notes}


def _alone(fit: Result, why: str) -> Result:
    return replace(fit, notes=(*fit.notes, note("fitted_alone", why=why)))


def fit_together(
    lengths: Lengths, settings: Settings, likeness: Likeness | None, usual: Instrument | None
) -> Result:
    if likeness is None:
        return _alone(fit_lengths(lengths, settings), "there is no shape to borrow from the others")
    started, unlike = time.perf_counter(), "its shape is unlike that of the other cores"
    fit = _borrowing(lengths, prepare(lengths, settings, usual), settings, likeness, started)
    if fit is None or fit.status == "failed":
        return _alone(fit_lengths(lengths, settings), unlike)
    if calls_for_a_look(fit) or has_suspects(fit):
        # Other explanations borrow nothing, so they are weighed against the core alone.
        alone = fit_lengths(lengths, settings)
        weighed = [own for own in alone.notes if own.code in _WEIGHED]
        if "poor_fit" in _codes(fit) and not weighed:
            return _alone(alone, unlike)
        fit = replace(
            fit,
            notes=(*weighed, *(own for own in fit.notes if own.code != "poor_fit")),
            alternatives=alone.alternatives,
            internals=replace(fit.internals, strays=alone.internals.strays),
        )
    enough = fit.n >= ENOUGH_CELLS[settings.data_type] and likeness.cores >= _ENOUGH_CORES
    notes = (own for own in fit.notes if not (enough and own.code == "few_cells"))
    return with_assumptions(replace(fit, notes=(*notes, note("fitted_together"))))
