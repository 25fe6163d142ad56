"""A simulated progeny trial that is large enough to select in. It is made when asked for."""

import numpy as np
import pandas as pd

from fiberld_core.samples.simulated_core import simulated_core
from fiberld_core.selection.choice import Truth
from fiberld_core.study.record import SampleTruth, Study
from fiberld_core.study.user_table import UserTable

FAMILIES, BLOCKS, CELLS = 50, 5, 1000
_SITES = {"North": 2.4, "South": 2.6}  # mean fiber length, mm
# Variances of fiber length, in mm².
_ADDITIVE, _BLOCK, _BY_SITE, _RESIDUAL = 0.02, 0.003, 0.002, 0.018
# Diameter in cm: its mean, and its genetic and other SD. As in many conifers, genes for long
# fibers go with slow growth.
_DIAMETER, _DIAMETER_GENES, _DIAMETER_REST, _GENETIC_CORRELATION = 18.0, 1.8, 2.2, -0.5
_SEED = 0
_WHAT = f"{FAMILIES * BLOCKS * len(_SITES)} simulated trees of {FAMILIES} half-sib families"
DESCRIPTION = (
    f"{_WHAT} on two sites, with {CELLS:,} cells and a diameter each. Fitting them takes under a "
    "minute."
)


def _trees(rng: np.random.Generator) -> pd.DataFrame:
    """The tree sheet, with each tree's true `genes` and fiber `length`."""
    family, site, block = np.indices((FAMILIES, len(_SITES), BLOCKS)).reshape(3, -1)
    count = len(family)

    def inherited() -> np.ndarray:
        """Half-sibs' genetic values of variance 1: a quarter of it comes from the mother."""
        return rng.normal(size=FAMILIES)[family] / 2 + rng.normal(0, 0.75**0.5, count)

    genes, ground = inherited(), rng.normal(0, _BLOCK**0.5, (len(_SITES), BLOCKS))[site, block]
    luck = rng.normal(0, _BY_SITE**0.5, (FAMILIES, len(_SITES)))[family, site]
    luck += rng.normal(0, _RESIDUAL**0.5, count)
    growth = _GENETIC_CORRELATION * genes + (1 - _GENETIC_CORRELATION**2) ** 0.5 * inherited()
    diameter = _DIAMETER + _DIAMETER_GENES * growth + rng.normal(0, _DIAMETER_REST, count)
    genes *= _ADDITIVE**0.5
    return pd.DataFrame(
        {
            "Tree": [f"T{number:03}" for number in range(1, count + 1)],
            "Family": [f"F{number + 1}" for number in family],
            "Site": np.array(list(_SITES), dtype=object)[site],
            "Block": pd.array(block + 1, dtype="Int64"),
            "Diameter (cm)": diameter.round(1),
            "genes": genes,
            "length": np.array(list(_SITES.values()))[site] + ground + genes + luck,
        }
    )


def breeding_study() -> Study:
    """The trial's cores, not yet fitted, with their tree sheet and the truth."""
    rng = np.random.default_rng(_SEED)
    trees = _trees(rng)
    lengths = dict(zip(trees["Tree"], map(float, trees["length"]), strict=True))
    genes = dict(zip(trees["Tree"], map(float, trees["genes"]), strict=True))
    return Study(
        name="Simulated progeny trial",
        cores=tuple(simulated_core(name, mean, CELLS, rng) for name, mean in lengths.items()),
        remarks=(f"{_WHAT}.",),
        tree_sheet=UserTable("trees", trees.drop(columns=["genes", "length"])),
        truth=SampleTruth(
            {name: {"fiber_mean": mean} for name, mean in lengths.items()},
            Truth(_ADDITIVE / (_ADDITIVE + _BY_SITE + _RESIDUAL), genes),
        ),
    )
