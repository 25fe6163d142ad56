import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.estimation import newton, search
from fiberld_core.one_core.tables import comparison_table
from fiberld_core.results.comparison import aic, bic, compare_models
from tests.stand import TWO_AGES
from tests.woods import WOODS, codes


@pytest.mark.parametrize("name", ["spruce", "hardwood", "lognormal", "microscopy"])
def test_clean_ordinary_data_come_out_ok(name):
    wood = WOODS[name]
    n = 3000 if wood.data_type == "ofa" else 300
    assert {fl.fled(wood.simulate(n, seed=s), wood.data_type).status for s in range(8)} == {"ok"}


@pytest.mark.parametrize(
    ("code", "name", "n", "r", "options"),
    [
        ("few_cells", "spruce", 300, 2.5, {}),
        ("few_cells", "microscopy", 30, 2.5, {}),
        ("long_fibers", "long fibers", 3000, 2, {}),
        ("on_bound", "spruce", 3000, 2.5, {"bounds": {"eps": (0.5, 0.9)}}),
        ("poor_fit", "spruce", 3000, 2.5, {"data_type": "microscopy"}),
        ("poor_fit", "spruce", 10_000, 2.5, {"fixed": {"eps": 0.05}}),
        ("no_fines", "no fines", 1000, 2.5, {"model": "lognorm", "fixed": {"mu_fines": 3}}),
    ],
)
def test_each_flaw_gets_its_note_and_a_remedy(code, name, n, r, options):
    wood = WOODS[name]
    fit = fl.fled(wood.simulate(n, r), r=r, **{"data_type": wood.data_type} | options)
    assert code in codes(fit)
    assert fit.status != "ok"
    assert all(note.remedy for note in fit.notes if note.level != "info")


@pytest.mark.parametrize("code", ["rival_optima", "imprecise"])
def test_small_samples_show_their_doubts(code):
    fits = (fl.fled(WOODS["80 % fines"].simulate(100, seed=seed)) for seed in range(10))
    assert any(code in codes(fit) for fit in fits)


def test_fines_that_are_almost_all_unseen_are_not_identified():
    fit = fl.fled(WOODS["spruce"].simulate(2000, min_length=0.5))
    assert "not_identified" in codes(fit)
    table = comparison_table(compare_models(fit)).set_index("Quantity")
    assert table.loc["Share of fines", "Generalized gamma"] == "not known"


def test_a_search_that_does_not_settle_says_so(monkeypatch, spruce):
    def one_step(evaluate, point, lower, upper, *rest):
        return newton.ascend(evaluate, point, lower, upper, budget=1)

    monkeypatch.setattr(search, "ascend", one_step)
    fit = fl.fled(spruce, model="lognorm")
    assert fit.status == "caution"
    assert codes(fit) & {"not_converged", "out_of_budget"}


def test_statistics_that_rest_on_unseen_lengths_are_named(spruce_fit):
    (note,) = (note for note in spruce_fit.notes if note.code == "beyond_data")
    assert "kurtosis of the fines" in note.message
    assert "beyond_data" not in codes(fl.fled(WOODS["microscopy"].simulate(300), "microscopy"))


def test_constraints_that_make_the_fines_longer_fail(spruce):
    fit = fl.fled(spruce, model="lognorm", fixed={"eps": 0.6, "mu_fines": 1, "mu_fibers": -1})
    assert (fit.status, "fines_longer" in codes(fit)) == ("failed", True)


@pytest.mark.parametrize("instrument", [{}, {"resolution": 0.1, "min_length": 0.25}])
def test_the_goodness_of_fit_test_holds_its_level(instrument):
    wood = WOODS["microscopy, lognormal"]
    samples = (wood.simulate(400, seed=seed, **instrument) for seed in range(200))
    p = np.array([fl.fled(x, "microscopy", model="lognorm").goodness.p_value for x in samples])
    assert 0.01 <= (p < 0.05).mean() <= 0.1
    assert p.mean() == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(
    ("name", "advice"), [("spruce", "Use the generalized"), ("lognormal", "lognormal is enough")]
)
def test_the_comparison_prefers_the_true_family(name, advice):
    comparison = compare_models(fl.fled(WOODS[name].simulate(20_000), model="lognorm"))
    flexible, simple = comparison.fits
    assert advice in comparison.recommendation
    assert aic(flexible) == pytest.approx(14 - 2 * flexible.loglik)
    assert bic(simple) == pytest.approx(5 * np.log(20_000) - 2 * simple.loglik)
    gap = abs(flexible.tree["fiber_mean"].estimate - simple.tree["fiber_mean"].estimate)
    assert f"{gap:.3f} mm" in comparison.dependence


def test_where_neither_family_matches_the_comparison_points_to_the_alternative():
    comparison = compare_models(fl.fled(TWO_AGES.lengths(20_000)))
    assert comparison.recommendation.startswith("Neither model matches")
    assert "another explanation" in comparison.recommendation
