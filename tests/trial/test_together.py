from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

import fiberld_core as fl
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.together.pooling import pooled
from fiberld_core.estimation.together.shape_prior import ShapeAxes, ShapeLikelihood, ShapePrior
from fiberld_core.reading.cores import Core
from fiberld_core.results.comparison import compare_models
from fiberld_core.results.result import borrows_shape
from fiberld_core.saving.archive import reopen, save
from fiberld_core.study.record import Study
from fiberld_core.study.report import study_report
from fiberld_core.trial.background import BackgroundRun
from fiberld_core.trial.outcomes import Unfitted
from fiberld_core.trial.snippet import trial_snippet
from tests.stand import SOFTWOOD, WITH_VESSELS
from tests.trials import trial_cores

MICROSCOPE = SOFTWOOD.but(microscope=True)
BY_EYE = {"data_type": "microscopy"}


def is_alone(table):
    return table["notes"].str.contains("fitted alone")


def misses(table, truth):
    return (table["fiber_mean"] - truth) / table["fiber_mean_se"]


def test_pooling_finds_the_optimum_of_the_marginal_likelihood():
    rng, shape = np.random.default_rng(0), ShapeAxes.of(Settings(**BY_EYE))
    errors = rng.uniform(0.05, 0.3, (1500, 2))
    seen = rng.multivariate_normal([-1.4, 1.5], [[0.09, 0.03], [0.03, 0.04]], 1500)
    seen += errors * rng.normal(size=seen.shape)
    cores = [
        ShapeLikelihood(x, np.zeros(2), np.diag(e**-2)) for x, e in zip(seen, errors, strict=True)
    ]
    start = ShapePrior(shape, np.array([-1.3, 1.4]), 0.01 * np.eye(2), np.eye(2), 0.0)
    prior = pooled(cores, start)

    def deviance(p):
        total = np.array([[p[2], p[3]], [p[3], p[4]]]) + errors[:, None] ** 2 * np.eye(2)
        whitened = np.linalg.solve(total, (seen - p[:2])[..., None])[..., 0]
        return np.linalg.slogdet(total)[1].sum() + (whitened * (seen - p[:2])).sum()

    best = minimize(deviance, [-1.4, 1.5, 0.09, 0.03, 0.04], method="Nelder-Mead").x
    assert [*prior.mean, *prior.covariance[np.triu_indices(2)]] == pytest.approx(best, abs=1.5e-3)
    assert multivariate_normal(prior.mean, prior.covariance_of_mean).logpdf([-1.4, 1.5]) > 0


def test_few_cells_are_enough_together_and_no_mean_is_pulled():
    cores, truth = trial_cores(24, 300)
    for name, mean in (("short", 1.5), ("long", 3.1)):
        cores[name] = SOFTWOOD.but(fibers=((0.65, mean),)).lengths(300)
        truth = np.append(truth, mean)
    table = fl.fled_batch(cores, together=True)
    assert set(table["status"]) == {"ok"}
    assert not is_alone(table).any()
    assert np.abs(misses(table, truth)).max() < 3
    assert table["fiber_mean_se"].median() < 0.12  # alone, the SD is 0.17


def test_a_core_unlike_the_rest_is_fitted_alone_and_says_so():
    cores, _ = trial_cores(15, 400, stand=MICROSCOPE)
    cores |= {"odd": MICROSCOPE.but(spread=0.3).lengths(400), "few": [1.0, 2.0]}
    table = fl.fled_batch(cores, together=True, **BY_EYE).set_index("sample")
    assert list(table.index[is_alone(table)]) == ["odd"]
    alone = fl.fled(cores["odd"], **BY_EYE).tree["fiber_mean"]
    assert table.loc["odd", "fiber_mean"] == alone.estimate
    assert table.loc["few", "status"] == "failed"


def test_the_result_depends_on_neither_order_nor_workers(monkeypatch):
    monkeypatch.setattr("fiberld_core.trial.together._MAX_TRAINING_CORES", 8)
    cores, _ = trial_cores(12, 40, stand=MICROSCOPE)
    first = fl.fled_batch(cores, together=True, **BY_EYE)
    second = fl.fled_batch(dict(reversed(cores.items())), together=True, n_jobs=2, **BY_EYE)
    pd.testing.assert_frame_equal(first, second[::-1].reset_index(drop=True), check_exact=True)


def in_classes(lengths):
    edges = np.arange(0, 5.01, 0.1)
    return fl.LengthClasses(edges[:-1], edges[1:], np.histogram(lengths, edges)[0])


@pytest.mark.parametrize(
    ("stand", "settings", "form"),
    [
        (SOFTWOOD.but(step=0.05, limit=0.2), {}, np.array),
        (SOFTWOOD, {}, in_classes),
        (SOFTWOOD.but(height=7), {"section": "strip", "height": 7}, np.array),
        (SOFTWOOD.but(width=3, breakage=0.05), {"width": 3, "breakage": 0.05}, np.array),
        (WITH_VESSELS, {"third_group": "vessels"}, np.array),
        (SOFTWOOD, {"fixed": {"k_fibers": 1.7, "d_fines": 1.0}}, np.array),
        (SOFTWOOD, {"fixed": {"b_fibers": 2.2}}, np.array),
        (SOFTWOOD.but(fines=(0.0, 0.2)), {}, np.array),
    ],
)
def test_every_kind_of_sample_is_fitted_together(stand, settings, form):
    cores, truth = trial_cores(6, 3000, stand=stand)
    table = fl.fled_batch({k: form(v) for k, v in cores.items()}, together=True, **settings)
    assert is_alone(table).sum() <= ("b_fibers" in str(settings))
    assert np.abs(misses(table, truth)).max() < 3.5
    assert all((table[name] == value).all() for name, value in settings.get("fixed", {}).items())
    assert table["notes"].str.contains("No fines").all() == (not stand.fines[0])


def test_the_verdict_still_finds_strays_and_vessels():
    cores, _ = trial_cores(8, 120, stand=MICROSCOPE.but(fibers=((1.0, 0.9),)))
    cores["T3"][5] = 4.9
    table = fl.fled_batch(cores, together=True, **BY_EYE)
    assert list(table["notes"].str.contains("4.9 mm .line 6")) == [n == 2 for n in range(8)]
    table = fl.fled_batch(trial_cores(5, 20_000, stand=WITH_VESSELS)[0], together=True)
    assert (table["status"] == "caution").all()
    assert table["notes"].str.contains("vessel elements").sum() >= 4


def test_too_few_cores_are_fitted_alone_and_other_optimizers_are_declined():
    cores, _ = trial_cores(3, 40, stand=MICROSCOPE)
    table = fl.fled_batch(cores, together=True, **BY_EYE)
    assert is_alone(table).all()
    assert table["fiber_mean"].equals(fl.fled_batch(cores, **BY_EYE)["fiber_mean"])
    with pytest.raises(fl.SettingsError, match="optimizer auto"):
        fl.fled_batch(cores, together=True, optimizer="BFGS")


def test_a_stopped_run_goes_on_to_the_same_result_but_other_cores_refit():
    lengths, _ = trial_cores(8, 40, stand=MICROSCOPE)
    cores = tuple(Core.of(*item) for item in lengths.items())
    study = Study(cores=cores, settings=Settings(**BY_EYE), together=True)
    whole = study.fit().trial()
    stopped = replace(whole, outcomes=whole.outcomes[:3] + tuple(map(Unfitted, cores[3:])))
    resumed = reopen(save(Study.of_trial(stopped)))
    assert resumed.trial().tally["not run"] == 5
    assert BackgroundRun(resumed.trial(), resumed.fit_set.add, 1).finished(120)
    assert resumed.table().equals(study.table())
    for other in (replace(study, cores=cores[1:]), replace(study, together=False)):
        assert set(other.trial().tally) == {"not run"}
    assert "together=True" in trial_snippet(whole)
    assert b"Fitted together" in study_report(Study.of_trial(whole))


def test_the_command_fits_together_when_asked(fiberld):
    cores, _ = trial_cores(6, 40, stand=MICROSCOPE)
    pd.DataFrame(cores).to_csv("cores.csv", index=False)
    code, _, said = fiberld("batch cores.csv --data-type microscopy --together --jobs 1 -o r.csv")
    assert (code, "Fitted together" in said) == (0, True)
    expected = fl.fled_batch(cores, together=True, **BY_EYE)["fiber_mean"]
    assert list(pd.read_csv("r.csv")["fiber_mean"]) == pytest.approx(list(expected))


def test_the_dalbergia_specimens_need_no_caution_for_their_thirty_fibers(fiberld, shared):
    book = shared("lab_files/Dalbergia_woodanatomy.xlsx")
    options = "--sheet FL --data-type microscopy --section block --together --jobs 1 -o r.csv"
    assert fiberld(f"batch {options}", book)[0] == 0
    table = pd.read_csv("r.csv").dropna(subset="fiber_mean")
    assert (len(table), is_alone(table).sum()) == (80, 1)
    assert table["notes"].str.contains("are few").equals(is_alone(table))
    # The rest of the cautions are stray lengths, and readings that favour round numbers.
    assert (table["status"] == "ok").sum() >= 70


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_the_widest_table_takes_another_column_without_a_warning():
    table = fl.fled_batch({"T1": WITH_VESSELS.lengths(3000, 0)}, third_group="vessels")
    table["ring"] = 5
    assert table.shape[1] > 100


def test_the_models_are_compared_alone_and_the_larger_is_never_less_likely():
    cores = [Core.of(f"T{seed}", SOFTWOOD.lengths(600, seed)) for seed in range(6)]
    for outcome in Study(cores=tuple(cores), together=True).fit(1).outcomes():
        compared = compare_models(outcome.fit)
        assert borrows_shape(outcome.fit)
        assert compared.flexible.loglik >= max(compared.simple.loglik, outcome.fit.loglik) - 1e-3
