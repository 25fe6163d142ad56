"""Normal priors on theta, and the weak one that a third group gets."""

from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.model.population import Population, share_logit

# A third group's usual share among the cells that are not fines, and the SD of its logit.
_USUAL_SHARES = {"vessels": 0.12, "short": 0.3}
_SD_OF_LOGIT_SHARE = 1.0
# The SD by which its log spread, and its shape, differ from the fibers'.
_SD_FROM_FIBERS = 0.25


@dataclass(frozen=True, eq=False)
class Prior:
    """A prior under which `rows` @ theta − `targets` is standard normal, and the rest is free."""

    rows: Array
    targets: Array

    def value(self, theta: Array) -> float:
        return -0.5 * float(((self.rows @ theta - self.targets) ** 2).sum())

    def added_to(self, evaluation: Evaluation, theta: Array) -> Evaluation:
        residuals = self.rows @ theta - self.targets
        return Evaluation(
            evaluation.value - 0.5 * float(residuals @ residuals),
            evaluation.gradient - residuals @ self.rows,
            evaluation.hessian - self.rows.T @ self.rows,
        )


def third_group_prior(population: Population) -> Prior | None:
    """The prior that a third group is present, and roughly of the fibers' spread and shape.

    Without it, the group shrinks onto a chance cluster of lengths, or takes over a tail.
    """
    if not population.third:
        return None
    fibers, third = population.parts["fibers"], population.parts[population.third]
    identity = np.eye(len(population.names))
    rows = [identity[fibers.stop] / _SD_OF_LOGIT_SHARE]
    for offset in range(1, third.stop - third.start):
        rows.append(
            (identity[third.start + offset] - identity[fibers.start + offset]) / _SD_FROM_FIBERS
        )
    targets = np.zeros(len(rows))
    targets[0] = share_logit(_USUAL_SHARES[population.third]) / _SD_OF_LOGIT_SHARE
    return Prior(np.array(rows), targets)
