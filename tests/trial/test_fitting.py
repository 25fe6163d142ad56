import os

import joblib
import numpy as np
import pytest
from scipy import stats

import fiberld_core as fl
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.cores import Core
from fiberld_core.study.record import Study
from fiberld_core.trial import fitting
from fiberld_core.trial.background import BackgroundRun
from fiberld_core.trial.pairs import difference
from fiberld_core.trial.workers import in_order
from tests.woods import WOODS

CORES = {f"core {seed}": WOODS["spruce"].simulate(1000, seed=seed) for seed in range(5)}


def test_results_depend_on_neither_workers_nor_backend():
    alone = fl.fled_batch(CORES, n_jobs=1)
    assert alone.equals(fl.fled_batch(CORES, n_jobs=2))
    for backend in ("threading", "multiprocessing", "sequential"):
        with joblib.parallel_config(backend=backend, n_jobs=3):
            assert alone.equals(fl.fled_batch(CORES))
    assert alone["fiber_mean_se"][3] == fl.fled(CORES["core 3"]).tree["fiber_mean"].se


def test_the_backend_is_the_callers():
    submitted = []

    class Counting(joblib.parallel.ThreadingBackend):
        def submit(self, *arguments, **options):
            submitted.append(arguments)
            return super().submit(*arguments, **options)

    with joblib.parallel_config(backend=Counting(), n_jobs=2):
        fl.fled_batch(CORES, model="lognorm")
    assert len(submitted) == len(CORES)


def test_a_bad_core_gets_its_row_and_reason(monkeypatch):
    good, real = CORES["core 0"], fitting.fit_lengths
    monkeypatch.setattr(fitting, "fit_lengths", lambda x, s: 1 / 0 if len(x) == 77 else real(x, s))
    cores = {"few": good[:4], "µm": 1000 * good, "words": ["a"], "crash": good[:77], "none": []}
    table = fl.fled_batch(cores | {"gap": np.append(good, np.nan)}).set_index("sample")
    assert list(table["status"] == "failed") == [True] * 5 + [False]
    reasons = ["Too few", "unit", "numbers", "broke down", "no usable", "1 left out: missing"]
    assert all(words in notes for words, notes in zip(reasons, table["notes"], strict=True))
    assert table["fiber_mean"].isna().sum() == 5


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_cancelling_keeps_what_has_finished_and_the_rest_can_follow(n_jobs):
    cores = tuple(Core.of(f"c{n}", CORES["core 0"][n:]) for n in range(60))
    study = Study(cores=cores, settings=Settings(model="lognorm"), together=False)
    run = BackgroundRun(study.trial(), study.fit_set.add, n_jobs)
    while not run.pace.done:
        assert not run.finished(0.002)
    run.cancel()
    assert run.finished(120)
    stopped = study.trial()
    assert 0 < stopped.tally["not run"] == 60 - run.pace.done < 60
    assert BackgroundRun(stopped, study.fit_set.add, n_jobs).finished(120)
    assert study.trial().tally["not run"] == 0
    assert study.trial().outcomes[0].fit is stopped.outcomes[0].fit


def test_the_difference_between_two_cores(trial):
    first, second = (analysis.fit.tree["fiber_mean"] for analysis in trial.ranked[:2])
    gap = difference(*trial.ranked[:2])
    spread = stats.norm(first.estimate - second.estimate, np.sqrt(first.se**2 + second.se**2))
    assert (gap.lower, gap.upper) == pytest.approx(spread.interval(0.95))


def test_workers_that_keep_dying_end_in_a_message():
    with pytest.raises(fl.FiberLDError, match="lack of memory"):
        list(in_order(os._exit, [(1,)] * 4, 2))
