"""What is known of theta beforehand, as a normal prior."""

from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.model.population import Population, share_logit

# A third group: its usual share, and by how much its logit, log spread and shape may stray.
_USUAL_SHARES = {"vessels": 0.12, "short": 0.3}
_SHARE_DOUBT, _LIKENESS = 1.0, (0.25, 0.25)


@dataclass(frozen=True, eq=False)
class Prior:
    """`rows` @ theta − `targets` is standard normal. Other directions are left free."""

    rows: Array
    targets: Array

    def value(self, theta: Array) -> float:
        return -0.5 * float(((self.rows @ theta - self.targets) ** 2).sum())

    def added_to(self, evaluation: Evaluation, theta: Array) -> Evaluation:
        misses = self.rows @ theta - self.targets
        return Evaluation(
            evaluation.value - 0.5 * float(misses @ misses),
            evaluation.gradient - misses @ self.rows,
            evaluation.hessian - self.rows.T @ self.rows,
        )


def third_group_prior(population: Population) -> Prior | None:
    """Left quite free, a third group shrinks onto a chance bump, or takes over a tail.

    So it is taken to be present, and roughly of the fibers' relative spread and shape.
    """
    if not population.third:
        return None
    fibers, third = population.parts["fibers"], population.parts[population.third]
    unit = np.eye(len(population.names))
    rows = [unit[fibers.stop] / _SHARE_DOUBT]
    for place, doubt in zip(range(1, third.stop - third.start), _LIKENESS, strict=False):
        rows.append((unit[third.start + place] - unit[fibers.start + place]) / doubt)
    targets = np.zeros(len(rows))
    targets[0] = share_logit(_USUAL_SHARES[population.third]) / _SHARE_DOUBT
    return Prior(np.array(rows), targets)
