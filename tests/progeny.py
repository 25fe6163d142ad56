"""Simulated progeny trials with known genes, as tables of results."""

import numpy as np
import pandas as pd

LAYOUT = {"family": "family", "site": "site", "block": "block"}
_BLOCK, _BY_SITE, _TREES = 0.003, 0.002, 0.04  # variances, mm²


def progeny_trial(families=40, blocks=5, heritability=0.4, error=0.04, seed=0):
    """One half-sib of each family in each block of two sites; `genes` and `length` are true."""
    rng, additive = np.random.default_rng([seed, families, blocks]), heritability * _TREES
    family, site, block = np.indices((families, 2, blocks)).reshape(3, -1)

    def drawn(variance, *shape):
        return rng.normal(0, variance**0.5, shape or len(family))

    genes = drawn(additive, families)[family] / 2 + drawn(0.75 * additive)
    ground = 2.4 + 0.2 * site + drawn(_BLOCK, 2, blocks)[site, block]
    luck = drawn(_BY_SITE, families, 2)[family, site] + drawn(_TREES - additive - _BY_SITE)
    errors = error * rng.uniform(0.5, 1.5, len(family))
    return pd.DataFrame(
        {
            "sample": [f"T{number + 1}" for number in range(len(family))],
            "family": [f"F{number + 1}" for number in family],
            "site": np.array(["North", "South"])[site],
            "block": block + 1,
            "fiber_mean": ground + genes + luck + errors * drawn(1),
            "fiber_mean_se": errors,
            "genes": genes,
            "length": ground + genes + luck,
        }
    )
