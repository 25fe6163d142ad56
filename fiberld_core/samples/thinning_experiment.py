"""A simulated thinning experiment, with each core cut into segments from pith to bark."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from fiberld_core.samples.simulated_core import simulated_core
from fiberld_core.study.record import SampleTruth, Study
from fiberld_core.study.user_table import UserTable

BLOCKS, TREES_ON_A_PLOT, RINGS, CELLS = 4, 3, (3, 8, 15, 25), 1000
# What each thinning does to the fibers of the rings formed after it, in mm, and to wood density,
# in kg/m³. The trees were thinned when the first of the sampled rings had been formed.
LENGTH_EFFECTS = {"Control": 0.0, "Heavy": -0.2, "Light": -0.06}
_DENSITY_EFFECTS = {"Control": 0.0, "Heavy": -25.0, "Light": -8.0}
# Standard deviations of fiber length, in mm.
_BLOCK_SD, _PLOT_SD, _TREE_SD, _SEGMENT_SD = 0.06, 0.04, 0.07, 0.04
_SEED = 2  # in this draw the plots differ, and the heavy thinning alone has a clear effect
_TREES = BLOCKS * len(LENGTH_EFFECTS) * TREES_ON_A_PLOT
TITLE = "Thinning experiment"
DESCRIPTION = (
    f"{_TREES} simulated spruces in {BLOCKS} blocks, with {len(RINGS)} ring segments each. After "
    f"ring {RINGS[0]}, heavy thinning truly shortens the fibers by {-LENGTH_EFFECTS['Heavy']} mm "
    f"and light thinning by {-LENGTH_EFFECTS['Light']} mm."
)


def true_mean(thinning: str, ring: int) -> float:
    """The mean fiber length in mm: short in juvenile wood, and levelling off in mature wood."""
    effect = LENGTH_EFFECTS[thinning] if ring > RINGS[0] else 0.0
    return float(3.1 - 1.9 * np.exp(-ring / 8) + effect)


def thinning_experiment() -> Study:
    """The cores, not yet fitted, and the sheet of their trees."""
    rng = np.random.default_rng(_SEED)
    of_blocks = rng.normal(0, _BLOCK_SD, BLOCKS)
    cores, truth = [], {}
    trees: list[tuple[str, int, int, str, float, int]] = []
    for plot, (block, thinning) in enumerate(product(range(BLOCKS), LENGTH_EFFECTS), 1):
        of_plot = of_blocks[block] + rng.normal(0, _PLOT_SD)
        for _ in range(TREES_ON_A_PLOT):
            tree, of_tree = f"T{len(trees) + 1:02}", rng.normal(0, _TREE_SD)
            # Taller trees have somewhat longer fibers.
            height = round(19 + 10 * of_tree + rng.normal(0, 1.2), 1)
            density = round(rng.normal(400 + _DENSITY_EFFECTS[thinning], 20))
            trees.append((tree, block + 1, plot, thinning, height, density))
            for ring in RINGS:
                name = f"{tree}_R{ring:02}"
                mean = true_mean(thinning, ring) + of_plot + of_tree + rng.normal(0, _SEGMENT_SD)
                core = simulated_core(name, mean, CELLS, rng)
                cores.append(replace(core, traits={"Tree": tree, "Ring": str(ring)}))
                truth[name] = {"fiber_mean": float(mean)}
    headings = ["Tree", "Block", "Plot", "Thinning", "Height (m)", "Density (kg/m³)"]
    sheet = pd.DataFrame(trees, columns=headings)
    whole = dict.fromkeys(sheet.select_dtypes("int").columns, "Int64")
    return Study(
        name=TITLE,
        cores=tuple(cores),
        remarks=(DESCRIPTION,),
        tree_sheet=UserTable("Simulated trees", sheet.astype(whole)),
        truth=SampleTruth(truth),
    )
