"""The tables, figures and files of a trial of 5,618 cores. python -m tests.benchmarks.exports

Each core is a copy of one fit of 534 rounded lengths, so that lengths.csv has 3 million rows.
"""

import time
import tracemalloc

import numpy as np

from fiberld_core.documents.report import report_page
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import analyse
from fiberld_core.reading.cores import Core
from fiberld_core.saving import exports
from fiberld_core.trial import figures, tables
from fiberld_core.trial.report import trial_part
from tests import experiments
from tests.large_study import trial_of
from tests.woods import WOODS

CORES, CELLS = 5618, 534


def report(trial):
    part = trial_part(trial)
    return report_page("", part.answer, part.chapters, part.appendix)


def main():
    analysis = analyse(Core.of("x", WOODS["spruce"].simulate(CELLS, resolution=0.01)), Settings())
    table = experiments.blocked(np.random.default_rng(0), blocks=30, trees=75, cores=1)[:CORES]
    trial = trial_of(analysis, table)
    steps = {
        "table of results": tables.results_table,
        "ranking table": tables.overview_table,
        "ranking figure": lambda trial: figures.ranking_figure(trial).to_json(),
        "results.csv": exports.csv,
        "curves.csv": exports.curves_csv,
        "workbook": exports.workbook,
        "report of the ranking": report,
        "lengths.csv": exports.snippet_csv,
    }
    for name, make in steps.items():
        wall, processor = time.perf_counter(), time.process_time()
        make(trial)
        seconds = time.perf_counter() - wall, time.process_time() - processor
        print(f"{name}: {seconds[0]:.2f} s ({seconds[1]:.2f} s of CPU)", flush=True)
    tracemalloc.start()
    size = len(exports.snippet_csv(trial))
    peak = tracemalloc.get_traced_memory()[1]
    print(f"lengths.csv has {size / 1e6:.0f} MB, and needs {(peak - size) / 1e6:.0f} MB more")


if __name__ == "__main__":
    main()
