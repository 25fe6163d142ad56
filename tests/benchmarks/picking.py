"""The mean fiber length from fibers thrown on a slide, with and without the rule of picking.

python -m tests.benchmarks.picking [CORES]
"""

import sys

import numpy as np

import fiberld_core as fl
from tests.stand import ANALYSER_WOODS

RULES = {
    "across a line": ({"line": True}, {"picking": "line"}),
    "inside 7 × 5 mm": ({"frame": (7, 5)}, {"frame": (7, 5)}),
    "inside 4 × 3 mm": ({"frame": (4, 3)}, {"frame": (4, 3)}),
    "both, 7 × 5 mm": ({"line": True, "frame": (7, 5)}, {"picking": "line", "frame": (7, 5)}),
}
FIBERS = 300


def figures(stand, cores, rule):
    fits = [fl.fled(stand.lengths(FIBERS, seed), "microscopy", **rule) for seed in range(cores)]
    means = [fit.tree["fiber_mean"] for fit in fits]
    errors = 100 * (np.array([mean.estimate for mean in means]) / stand.fiber_mean - 1)
    covered = sum(mean.lower < stand.fiber_mean < mean.upper for mean in means)
    return (
        f"{errors.mean():+.1f} ± {errors.std() / cores**0.5:.1f} %, covered {covered}, "
        f"ok {sum(fit.status == 'ok' for fit in fits)}"
    )


def main(cores=100):
    print(f"Of {cores} simulated slides of {FIBERS} fibers:")
    for wood, stand in ANALYSER_WOODS.items():
        for name, (done, rule) in RULES.items():
            slide = stand.but(microscope=True, step=0.01, **done)
            untold, told = figures(slide, cores, {}), figures(slide, cores, rule)
            print(f"{wood}, {name}: not told {untold}; told {told}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
