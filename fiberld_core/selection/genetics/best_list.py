"""The list of trees with the highest total value, within a limit per family and held traits."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from fiberld_core.arrays import Array, Indices
from fiberld_core.mixed_model.factors import indicators

# The exact search looks at so many trees besides those that the relaxed problem takes. The others
# are too far behind to enter, and leaving them out makes it a hundred times faster.
_RESERVES = 150
# The search stops this near to the best gain, or after so many branches. A limit on time would
# make the list depend on the computer.
_SEARCH = {"mip_rel_gap": 1e-4, "node_limit": 500}


def best_list(
    values: Array, family: Indices, top: int, per_family: int | None, held: Sequence[Array] = ()
) -> Indices:
    """The places of the chosen trees among `values`, which are sorted with the highest first.

    In each array of `held`, the chosen trees' mean is at least that of all. If no list can do
    that, none is chosen.
    """
    limit = per_family or top
    place_in_family = pd.Series(family).groupby(family).cumcount().to_numpy()
    free = np.flatnonzero(place_in_family < limit)[:top]
    changes = [(trait - trait.mean()) / trait.std() for trait in held if np.ptp(trait) > 0]
    if len(free) == len(values) or all(change[free].sum() >= 0 for change in changes):
        return free
    # The problem in the solvers' form: the least cost @ x with limits @ x <= most, x being 0 or 1.
    costs = (values.mean() - values) / (values.std() or 1.0)
    limits = sparse.csc_array(
        sparse.vstack([sparse.csc_array(-np.array(changes)), indicators(family).T.tocsc()])
    )
    most = np.append(np.zeros(len(changes)), np.full(family.max() + 1, limit))
    every = np.ones((1, len(values)))
    # SciPy's stubs lack the sparse constraints that linprog takes.
    relaxed = linprog(  # type: ignore[call-overload]
        costs, limits, most, every, [len(free)], (0, 1), options={"presolve": False}
    )
    if not relaxed.success:
        return free[:0]
    reduced_costs = relaxed.lower.marginals + relaxed.upper.marginals
    shortlist = np.sort(np.argsort(reduced_costs, kind="stable")[: len(free) + _RESERVES])
    for pool in (shortlist, np.arange(len(values))):
        constraints = [
            LinearConstraint(limits[:, pool], ub=most),
            LinearConstraint(every[:, pool], len(free), len(free)),
        ]
        exact = milp(
            costs[pool],
            integrality=np.ones(len(pool), dtype=int),
            bounds=Bounds(0, 1),
            constraints=constraints,
            options=dict(_SEARCH),  # type: ignore[arg-type]
        )
        if exact.x is not None:
            return pool[np.round(exact.x) == 1]
    return free[:0]
