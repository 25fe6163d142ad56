"""Compare against lmerTest, emmeans and metafor, and against textbook tests."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fiberld_core as fl
from fiberld_core.comparison import tukey
from tests import experiments


@pytest.fixture
def reference(shared):
    def read(name):
        table = pd.read_csv(shared(f"experiments/{name}.csv"))
        answers = json.loads(shared("experiments/expected.json").read_text(encoding="utf-8"))
        return table.assign(lr=np.log(table["ring"])), answers[name]

    return read


def check_rows(found, expected, estimate):
    expected = pd.DataFrame(expected)
    assert list(found["estimate"]) == pytest.approx(list(expected[estimate]), abs=0.001)
    assert list(found["se"]) == pytest.approx(list(expected["SE"]), rel=0.01)
    assert list(found["df"]) == pytest.approx(list(expected["df"]), rel=0.03)
    assert list(found["lower"]) == pytest.approx(list(expected["lower.CL"]), abs=0.001)
    assert list(found["upper"]) == pytest.approx(list(expected["upper.CL"]), abs=0.001)
    if "p" in found:
        assert list(found["first"] + " - " + found["second"]) == list(expected["contrast"])
        assert list(found["p"]) == pytest.approx(list(expected["p.value"]), abs=0.001)


def check_model(result, expected):
    variances = {name.lower(): value for name, value in expected["variances"].items()}
    assert {n: v.estimate for n, v in result.variances.items()} == pytest.approx(variances, 0.01)
    tests = result.tests.set_index("term")
    for row in expected["anova"]:
        found = tests.loc[row["term"].replace(":", " × ")]
        assert (found["f"], found["df1"]) == pytest.approx((row["F value"], row["NumDF"]), 1e-3)
        assert (found["df2"], found["p"]) == pytest.approx((row["DenDF"], row["Pr(>F)"]), 0.03)
    assert result.status == "ok"


@pytest.mark.parametrize("plot", ["plot", None])
def test_blocks_and_plots_agree_with_lmertest(reference, plot):
    table, expected = reference("blocked")
    result = fl.compare(
        table, "treatment", se=None, tree="tree", block="block", plot=plot, fixed=["lr"]
    )
    check_model(result, expected["no_se"])
    check_rows(result.means, expected["no_se"]["means"], "emmean")
    check_rows(result.differences, expected["no_se"]["pairs_tukey"], "estimate")


def test_known_errors_agree_with_metafor(reference):
    table, expected = reference("blocked")
    result = fl.compare(table, "treatment", tree="tree", block="block", plot="plot", fixed=["lr"])
    variances = [variance.estimate for variance in result.variances.values()]
    assert variances == pytest.approx(list(expected["known_se"]["variances"].values()), 0.01)
    effects = pd.DataFrame(expected["known_se"]["coef"][1:3])
    against_control = result.differences[:2]
    assert list(-against_control["estimate"]) == pytest.approx(list(effects["estimate"]), abs=1e-4)
    assert list(against_control["se"]) == pytest.approx(list(effects["se"]), rel=0.01)


def test_split_plots_agree_with_lmertest(reference):
    table, expected = reference("splitplot")
    by, plots, expected = ["fertiliser", "spacing"], ["plot", "subplot"], expected["no_se"]
    result = fl.compare(table, by, se=None, tree="tree", block="block", plot=plots, fixed=["lr"])
    check_model(result, expected)
    assert list(result.tests["term"][:3]) == [*by, "fertiliser × spacing"]
    for factor, pairs in zip(by, ["fertiliser_pairs", "spacing_pairs_tukey"], strict=True):
        check_rows(result.means.query("factor == @factor"), expected[f"{factor}_means"], "emmean")
        check_rows(result.differences.query("factor == @factor"), expected[pairs], "estimate")
    assert [replicates.noun for replicates in result.model.replicates] == ["plot", "subplot"]
    # The subplots follow from the plots and the spacings.
    implied = fl.compare(table, by, se=None, tree="tree", block="block", plot="plot", fixed=["lr"])
    pd.testing.assert_frame_equal(implied.tests, result.tests, rtol=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_single_trees_give_the_classical_anova_and_tukey(seed):
    table = experiments.single_trees(np.random.default_rng(seed), effect=-0.1)
    result = fl.compare(table, "treatment", se=None)
    groups = [rows["fiber_mean"] for _, rows in table.groupby("treatment")]
    assert tuple(result.tests.loc[0, ["f", "p"]]) == pytest.approx(stats.f_oneway(*groups), 2e-3)
    classical, pairs = stats.tukey_hsd(*groups), np.triu_indices(3, 1)
    assert list(result.differences["p"]) == pytest.approx(classical.pvalue[pairs], abs=1e-3)
    lower = classical.confidence_interval().low[pairs]
    assert list(result.differences["lower"]) == pytest.approx(lower, abs=1e-4)


def test_two_sides_of_the_same_trees_give_the_paired_t_test():
    rng, table = np.random.default_rng(0), experiments.grid(tree=10, side=("north", "south"))
    table["fiber_mean"] = (
        3 + experiments.chance(rng, table, ["tree"], 0.3) + rng.normal(0, 0.05, 20)
    )
    paired = stats.ttest_rel(table["fiber_mean"][::2], table["fiber_mean"][1::2])
    found = fl.compare(table, "side", tree="tree").differences.iloc[0]
    assert (found["p"], found["df"]) == pytest.approx((paired.pvalue, 9), rel=2e-3)


def test_without_groups_the_mean_has_the_t_interval():
    table = experiments.single_trees(np.random.default_rng(0))
    result = fl.compare(table, se=None)
    expected = stats.ttest_1samp(table["fiber_mean"], 0).confidence_interval()
    assert tuple(result.means.loc[0, ["lower", "upper"]]) == pytest.approx(expected, abs=1e-4)
    assert result.tests.empty
    assert result.differences.empty
    assert result.curve is None


@pytest.mark.parametrize("count", [3, 10, 300])
@pytest.mark.parametrize("df", [[1, 2.5, 9, 4000], [10, 37.5, 4000]])
def test_tukeys_distribution_is_scipys(count, df):
    df = np.array(df, dtype=float)
    for t in (0.5, 2.0, 4.5):
        expected = stats.studentized_range.sf(t * 2**0.5, count, df)
        assert tukey.tukey_p(np.full(len(df), t), count, df) == pytest.approx(expected, 1e-4)
    beyond = stats.studentized_range.sf(tukey.tukey_reach(count, df) * 2**0.5, count, df)
    assert beyond == pytest.approx(0.05, 1e-3)


def test_tukeys_reach_is_interpolated_well_among_many_degrees_of_freedom():
    df = np.linspace(3, 500, 200)
    assert tukey.tukey_p(tukey.tukey_reach(20, df), 20, df) == pytest.approx(0.05, abs=2e-4)


def plots_alike(seed):
    """A balanced experiment in which neither blocks nor plots differ."""
    table = experiments.grid(block=4, treatment=experiments.THINNINGS, tree=5)
    return table.assign(fiber_mean=np.random.default_rng(seed).normal(3, 0.15, len(table)))


@pytest.mark.parametrize("seed", range(6))
def test_variances_at_zero_leave_the_classical_test_of_the_plot_means(seed):
    table = plots_alike(seed)
    result = fl.compare(table, "treatment", tree="tree", block="block")
    assert 0 in [variance.estimate for variance in result.variances.values()]
    plots = table.pivot_table("fiber_mean", "block", "treatment").to_numpy()
    left = plots - plots.mean(axis=0) - plots.mean(axis=1)[:, None] + plots.mean()
    error = np.sum(left**2) / 6
    f = 4 * plots.mean(axis=0).var(ddof=1) / error
    assert tuple(result.tests.loc[0, ["f", "df2"]]) == pytest.approx((f, 6), 5e-3)
    assert list(result.differences["se"]) == pytest.approx([np.sqrt(error / 2)] * 3, 5e-3)


def test_the_test_of_the_curves_shapes_rests_on_the_plots_slopes():
    rng, rings = np.random.default_rng(0), (3, 6, 10, 16, 25)
    table = experiments.grid(block=4, treatment=experiments.THINNINGS, tree=4, ring=rings)
    slopes = experiments.chance(rng, table, ["block", "treatment"], 0.1)
    table["fiber_mean"] = 3 + slopes * np.log(table["ring"] / 10) + rng.normal(0, 0.05, len(table))
    result = fl.compare(table, "treatment", tree="tree", block="block", ring="ring")
    # Two slopes have 6 degrees of freedom each, and four bends have those of the cores.
    mean_of_sum = 2 * 6 / 4 + 4 * 138 / 136
    expected = 2 * mean_of_sum / (mean_of_sum - 6)
    assert result.tests["df2"].iloc[-1] == pytest.approx(expected, 0.03)
