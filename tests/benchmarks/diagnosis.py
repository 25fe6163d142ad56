"""How often the first alternative names the true slip, and how often sound cores are accused.

python -m tests.benchmarks.diagnosis [CORES]
"""

import sys
import time

import numpy as np

import fiberld_core as fl
from tests.stand import ANALYSER_WOODS

INSTRUMENTS = {
    "microscopy": {"microscope": True, "step": 0.01},
    "ofa": {"step": 0.01, "limit": 0.2},
}
CELLS = {"microscopy": (50, 300, 1000), "ofa": (50, 150, 3000)}


def row(stand, cells, entered, cores):
    started = time.process_time()
    fits = [fl.fled(stand.lengths(cells, seed), entered) for seed in range(100, 100 + cores)]
    seconds = (time.process_time() - started) / cores
    offered = [
        [other for other in fit.alternatives if "data_type" in other.settings] for fit in fits
    ]
    first = sum(
        bool(found) and found[0] is fit.alternatives[0]
        for found, fit in zip(offered, fits, strict=True)
    )
    accused = sum(
        fit.status != "ok" and "as the instrument" in fit.notes[0].message for fit in fits
    )
    error = (
        np.median([fit.tree["fiber_mean"].estimate or np.nan for fit in fits]) / stand.fiber_mean
    )
    ok = sum(fit.status == "ok" for fit in fits)
    return (
        f"error {100 * (error - 1):+3.0f} %; ok {ok}; the other instrument is offered in "
        f"{sum(map(bool, offered))}, first in {first}, as a caution in {accused}; {seconds:.2f} s"
    )


def main(cores=10):
    print(f"Of {cores} simulated cores:")
    for wood, stand in ANALYSER_WOODS.items():
        for true, instrument in INSTRUMENTS.items():
            for cells in CELLS[true]:
                for entered in INSTRUMENTS:
                    found = row(stand.but(**instrument), cells, entered, cores)
                    print(f"{wood}, {cells} by {true}, entered as {entered}: {found}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
