"""CPU seconds to join, save and reopen a study of 5,618 simulated cores.

    python -m tests.benchmarks.saving [CELLS_A_CORE]

One real fit stands in for every core's: what a fit says does not change the time to save it.
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis, analyse
from fiberld_core.one_core.screening import screened_with
from fiberld_core.reading.cores import Core
from fiberld_core.reading.source import Source
from fiberld_core.saving import archive, library
from fiberld_core.study.joining import describe_cores
from fiberld_core.study.record import Study
from fiberld_core.study.user_table import read_user_table
from tests.woods import WOODS

CORES = 5618
# How a core is named, and its row of the tree sheet.
NAMINGS = {
    "the whole name": lambda n: (f"T{n:04}", f"{n},{n % 20},{n % 3},{n}"),
    "the tree in the name": lambda n: (
        f"T{n // 2:04}_R{n % 2 + 7:02}",
        f"{n},{n % 20},{n % 3},{n}",
    ),
    "three columns": lambda n: (
        f"S{n % 3}_B{n // 3 % 20}_T{n // 60}",
        f"{n},{n // 3 % 20},{n % 3},{n // 60}",
    ),
}


def timed(what, work):
    start = time.process_time()
    result = work()
    print(f"{time.process_time() - start:6.2f} s  {what}", flush=True)
    return result


def joined(what, naming):
    names, rows = zip(*map(naming, range(CORES)), strict=True)
    lines = (f"{row},F{n % 500},{n % 97 / 7:.2f}" for n, row in enumerate(rows))
    content = "\n".join(["No,Block,Site,Tree,Family,Height", *lines]).encode()
    sheet = timed("read the tree sheet", lambda: read_user_table(Source("trees.csv", content)))
    cores = [Core.unreadable(name, "") for name in names]
    described = timed(f"join by {what}", lambda: describe_cores(cores, sheet))
    assert described.key
    assert not described.cores_without_tree
    return names, sheet


def main(cells=3000):
    names, sheet = [joined(*naming) for naming in NAMINGS.items()][-1]
    pool = WOODS["spruce"].simulate(50_000, resolution=0.01, min_length=0.1)
    rng = np.random.default_rng(0)
    cores = tuple(Core.of(name, rng.choice(pool, cells)).compacted() for name in names)
    study, fit = (
        Study(cores=cores, tree_sheet=sheet, together=False),
        analyse(cores[0], Settings()).fit,
    )
    for core in cores:
        study.keep(Analysis(core, screened_with(core, core.reasons), fit))

    def save_itself(version):
        library.save_soon("browser", version)
        library.flush()

    with tempfile.TemporaryDirectory() as folder:
        os.environ[library.FOLDER_VARIABLE] = folder
        timed("first save of itself", lambda: save_itself(study))
        timed("save of a change", lambda: save_itself(replace(study, name="Renamed")))
        timed("list", lambda: library.entries("browser"))
        timed("open", lambda: library.open_study("browser", study.id))
        print(f"{next(Path(folder).glob('*/*')).stat().st_size / 1e6:.0f} MB on disk")
    content = timed("write the .fiberld file", lambda: archive.save(study))
    timed(f"reopen its {len(content) / 1e6:.0f} MB", lambda: archive.reopen(content))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
