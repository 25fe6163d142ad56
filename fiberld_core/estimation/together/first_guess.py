"""Where learning a trial's likeness starts: from a few cores that are fitted alone."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.optima import Outcome, find_optima
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import objective_for
from fiberld_core.estimation.starts import Starts
from fiberld_core.estimation.together.likeness import Likeness, Shape
from fiberld_core.estimation.together.pooling import USUAL_SPREAD
from fiberld_core.model.population import Population

_FITTED_ALONE = 5
# Gains in log-likelihood that chance gives: a core's fit over a plain start, fines over none, and
# a third group over none.
_OVER_PLAIN, _BY_FINES, _BY_THIRD_GROUP = 1.0, 10.0, 0.5


def _around(shape: Shape, thetas: dict[Likelihood, Array]) -> Likeness:
    points = np.array([shape.box.nearest(theta) for theta in thetas.values()])
    typical = np.log([core.points.typical for core in thetas])
    stretch = 0.0 if shape.length is None else np.median(points[:, shape.length] - typical)
    spread = USUAL_SPREAD**2 * np.eye(len(shape.rows))
    centre = np.median(points @ shape.rows.T, axis=0)
    return Likeness(shape, centre, spread, spread, float(stretch))


def _gain_from_fines(outcome: Outcome, population: Population) -> float:
    """The search tries fibers alone wherever the fines are in doubt."""
    lacking = (own for own in outcome.candidates if not population.has_fines(own.theta))
    without = next(lacking, None) if population.mixed else None
    return outcome.candidates[0].optimum.value - without.optimum.value if without else math.inf


def _better(plain: Likeness, fitted: Likeness, judges: Sequence[Likelihood]) -> Likeness:
    before, after = (
        np.array([guess.climb(core, guess.start(core), 1e-2).value for core in judges])
        for guess in (plain, fitted)
    )
    return fitted if np.median(np.nan_to_num(after - before)) > _OVER_PLAIN else plain


def first_guesses(cores: Sequence[Likelihood], settings: Settings) -> list[Likeness]:
    """The usual guess; and after it one without fines, if the cores may have none."""
    population = settings.population
    alone: dict[Likelihood, Outcome] = {}
    for core in cores[:_FITTED_ALONE]:
        outcome = find_optima(objective_for(core.observations, settings), settings.start)
        alone |= {core: outcome} if outcome.candidates else {}
    shape = Shape.of(settings)
    if not alone or not len(shape.rows):
        return []
    best = {core: own.candidates[0].theta for core, own in alone.items()}
    whole = {c: own for c, own in best.items() if population.has_fines(own) == population.mixed}
    plain = {core: Starts(population, core.points).usual()[0] for core in alone}
    guesses = [_around(shape, plain)]
    gain = np.median([_gain_from_fines(own, population) for own in alone.values()])
    limited = np.median([core.observations.min_length for core in cores]) > 0
    if whole and gain >= _BY_FINES:
        guesses = [_better(guesses[0], _around(shape, whole), cores[-_FITTED_ALONE:])]
    elif not limited and population.mixed and "eps" not in shape.box.constrained:
        guesses.append(_around(Shape.of(settings, has_fines=False), best))
    gains = [own.third_group_gain for own in alone.values() if own.third_group_gain is not None]
    third = sum(gains) - _BY_THIRD_GROUP * len(gains) if gains else None
    return [replace(guess, third_group_gain=third) for guess in guesses]
