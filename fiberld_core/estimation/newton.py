"""Newton's method with a trust region, which climbs to the nearest optimum within bounds.

SciPy has no Newton method with bounds that is cheap enough to run from many starts.
"""

import math
from collections.abc import Callable

import numpy as np

from fiberld_core.arrays import Array, Mask
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.estimation.objective import Optimum

# The coordinates are logs and logits, so this first step changes a length by at most a factor of 2.
_FIRST_RADIUS = 0.7
# The trust region shrinks or grows where a step gains less or more than these shares of what the
# quadratic approximation expected.
_POOR_STEP, _GOOD_STEP = 0.2, 0.7
# Steps and gains under this size are lost in rounding errors.
_UNMEASURABLE = 1e-7
# In a smaller trust region no step can make progress.
_SMALLEST_RADIUS = 1e-9
# A climb that is stuck, or out of steps, has still converged if it has less than this left to gain.
_GAIN_LEFT_WHEN_STUCK, _GAIN_LEFT_WHEN_OUT_OF_STEPS = 1e-3, 1e-4
# A step may overshoot the trust region by this factor; a few rounds of damping get it there.
_OVERSHOOT, _DAMPING_ROUNDS = 1.1, 8


def ascend(
    evaluate: Callable[[Array], Evaluation],
    point: Array,
    lower: Array,
    upper: Array,
    tolerance: float = 1e-8,
    budget: int = 300,
    abandon: Callable[[Array, float], bool] | None = None,
) -> Optimum:
    """Climbs from `point` until a Newton step would gain less than `tolerance`.

    It also stops after `budget` evaluations, or once `abandon(point, value)` is true.
    """
    here, radius = evaluate(point), _FIRST_RADIUS
    if here.value == -math.inf:
        return Optimum(point, here.value, converged=False, evaluations=1)
    values: list[float] = []
    for used in range(1, budget + 1):
        values.append(here.value)
        step, gain_left = _step(here, point <= lower, point >= upper, radius)
        if gain_left < tolerance:
            return Optimum(point, here.value, evaluations=used, values=values)
        trial = _stop_at_first_bound(point, step, lower, upper)
        step, there = trial - point, evaluate(trial)
        expected = float(step @ (here.gradient + 0.5 * here.hessian @ step))
        gained, length = there.value - here.value, math.sqrt(step @ step)
        # Reaching a bound that is very near gains nothing measurable, but frees the next step.
        if (
            length < _UNMEASURABLE < radius
            and gained > -_UNMEASURABLE
            and ((trial <= lower) | (trial >= upper)).any()
        ):
            point, here, radius = trial, there, radius / 2
            continue
        if gained < _POOR_STEP * expected or gained <= 0:
            radius = length / 3
        elif gained > _GOOD_STEP * expected:
            radius = max(radius, 2 * length)
        if gained > 0:
            point, here = trial, there
            if abandon and abandon(point, here.value):
                return Optimum(point, here.value, False, evaluations=used, values=values)
        if radius < _SMALLEST_RADIUS:
            converged = gain_left < _GAIN_LEFT_WHEN_STUCK
            return Optimum(point, here.value, converged, evaluations=used, values=values)
    converged = gain_left < _GAIN_LEFT_WHEN_OUT_OF_STEPS
    return Optimum(point, here.value, converged, not converged, budget, values=values)


def _stop_at_first_bound(point: Array, step: Array, lower: Array, upper: Array) -> Array:
    """Where the step ends, if it is cut short at the first bound that it meets."""
    trial = point + step
    inside = np.minimum(np.maximum(trial, lower), upper)
    outside = np.flatnonzero(inside != trial)
    if len(outside):
        fractions = (inside - point)[outside] / step[outside]
        first = outside[fractions.argmin()]
        trial = np.clip(point + fractions.min() * step, lower, upper)
        trial[first] = inside[first]
    return trial


def _step(here: Evaluation, at_lower: Mask, at_upper: Mask, radius: float) -> tuple[Array, float]:
    """The best step within the radius, and what an unrestricted step would gain.

    Coordinates that push against their bound are held there.
    """
    gradient = here.gradient
    moving = ~((at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0)))
    gain_left = None
    while moving.any():
        curvatures, axes = np.linalg.eigh(-here.hessian[moving][:, moving])
        slopes = gradient[moving] @ axes
        if gain_left is None:
            gain_left = float((slopes**2 / (np.abs(curvatures) + 1e-7)).sum()) / 2
        # Damping makes every curvature positive, and is then raised until the step is short enough.
        damping = max(0.0, -1.01 * curvatures[0]) + 1e-9
        for _ in range(_DAMPING_ROUNDS):
            damped = curvatures + damping
            along = slopes / damped
            length = math.sqrt(along @ along)
            if length <= _OVERSHOOT * radius:
                break
            damping += (length / radius - 1) * length**2 / (along**2 / damped).sum()
        step = np.zeros(len(gradient))
        step[moving] = axes @ along
        blocked = (at_lower & (step < 0)) | (at_upper & (step > 0))
        if not blocked.any():
            return step, gain_left
        moving &= ~blocked
    return np.zeros(len(gradient)), 0.0
