"""Simulated trials whose cores come from plain geometry."""

import numpy as np

from tests.stand import SOFTWOOD


def trial_cores(count, cells, seed=0, stand=SOFTWOOD, unlike=0.05):
    """Lengths by name, and each core's true mean fiber length.

    Means differ by an SD of 8 %. The fibers' spread and the fines' length differ by the share
    `unlike`, and the fines' odds by three times that.
    """
    rng, cores, truth = np.random.default_rng([seed, count, cells]), {}, []
    for number in range(count):
        size, spread, fine, odds = np.exp(rng.normal(0, [0.08, unlike, unlike, 3 * unlike]))
        tree = stand.but(
            fibers=tuple((share, size * mean) for share, mean in stand.fibers),
            fines=(odds * stand.fines[0], fine * stand.fines[1]),
            spread=spread,
        )
        cores[f"T{number + 1}"] = tree.lengths(cells, int(rng.integers(2**31)))
        truth.append(tree.fiber_mean)
    return cores, np.array(truth)
