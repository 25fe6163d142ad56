"""Trust-region Newton ascent in a box.

SciPy has no Newton method with bounds that is cheap enough to run from many starts.
"""

import math
from collections.abc import Callable

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.estimation.objective import Optimum


def ascend(
    evaluate: Callable[[Array], Evaluation],
    point: Array,
    lower: Array,
    upper: Array,
    tolerance: float = 1e-8,
    budget: int = 300,
    abandon: Callable[[Array, float], bool] | None = None,
) -> Optimum:
    """Climbs until a Newton step promises less than `tolerance`, or `abandon` says so."""
    here, radius = evaluate(point), 0.7
    if here.value == -math.inf:
        return Optimum(point, here.value, converged=False, evaluations=1)
    for used in range(1, budget + 1):
        step, promise = _step(here, point <= lower, point >= upper, radius)
        if promise < tolerance:
            return Optimum(point, here.value, evaluations=used)
        trial = _first_face(point, step, lower, upper)
        step, there = trial - point, evaluate(trial)
        expected = float(step @ (here.gradient + 0.5 * here.hessian @ step))
        gained, length = there.value - here.value, math.sqrt(step @ step)
        # Reaching a face that is very near gains nothing measurable, but frees the next step.
        if (
            length < 1e-7 < radius
            and gained > -1e-7
            and ((trial <= lower) | (trial >= upper)).any()
        ):
            point, here, radius = trial, there, radius / 2
            continue
        if gained < 0.2 * expected or gained <= 0:
            radius = length / 3
        elif gained > 0.7 * expected:
            radius = max(radius, 2 * length)
        if gained > 0:
            point, here = trial, there
            if abandon and abandon(point, here.value):
                return Optimum(point, here.value, converged=False, evaluations=used)
        if radius < 1e-9:
            return Optimum(point, here.value, converged=promise < 1e-3, evaluations=used)
    return Optimum(point, here.value, promise < 1e-4, promise >= 1e-4, budget)


def _first_face(point: Array, step: Array, lower: Array, upper: Array) -> Array:
    trial = point + step
    inside = np.minimum(np.maximum(trial, lower), upper)
    outside = np.flatnonzero(inside != trial)
    if len(outside):
        fractions = (inside - point)[outside] / step[outside]
        first = outside[fractions.argmin()]
        trial = np.clip(point + fractions.min() * step, lower, upper)
        trial[first] = inside[first]
    return trial


def _step(
    here: Evaluation, at_lower: np.ndarray, at_upper: np.ndarray, radius: float
) -> tuple[Array, float]:
    """The best step within the radius, and what an unrestricted step would gain."""
    gradient = here.gradient
    moving = ~((at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0)))
    promise = None
    while moving.any():
        bends, axes = np.linalg.eigh(-here.hessian[moving][:, moving])
        slopes = gradient[moving] @ axes
        if promise is None:
            promise = float((slopes**2 / (np.abs(bends) + 1e-7)).sum()) / 2
        damping = max(0.0, -1.01 * bends[0]) + 1e-9
        for _ in range(8):
            along = slopes / (bends + damping)
            length = math.sqrt(along @ along)
            if length <= 1.1 * radius:
                break
            damping += (length / radius - 1) * length**2 / (along**2 / (bends + damping)).sum()
        step = np.zeros(len(gradient))
        step[moving] = axes @ along
        blocked = (at_lower & (step < 0)) | (at_upper & (step > 0))
        if not blocked.any():
            return step, promise
        moving &= ~blocked
    return np.zeros(len(gradient)), 0.0
