"""What counts as a replicate, what the curve is, and what is said of layouts that cannot answer."""

import numpy as np
import pandas as pd
import pytest

import fiberld_core as fl
from fiberld_core.comparison import figures, tables, wording
from fiberld_core.comparison.other_trait import other_trait
from fiberld_core.comparison.report import comparison_part
from tests import experiments
from tests.benchmarks.comparison import compared

NESTED = {"tree": "tree", "block": "block", "plot": "plot"}


def simulated(design, effect=0.0, seed=1, **options):
    return design(np.random.default_rng(seed), effect, **options)


def codes(result):
    return {note.code for note in result.notes if note.level == "caution"}


@pytest.fixture
def blocked():
    return simulated(experiments.blocked, -0.3)


@pytest.mark.parametrize(
    ("design", "replicate", "count"),
    [
        (experiments.single_trees, "tree", 12),
        (experiments.plots_without_blocks, "plot", 4),
        (experiments.blocked, "plot", 4),
        (experiments.blocks_without_plot_column, "plot", 5),
        (experiments.split_plots, "plot", 5),
        (experiments.several_sites, "plot", 9),
        (experiments.ring_series, "plot", 4),
        (experiments.unequal_rings, "plot", 5),
        (experiments.provenances, "family", 6),
    ],
)
def test_with_no_options_each_design_finds_its_replicates_and_the_effect(design, replicate, count):
    result = compared(simulated(design, -0.3))
    replicates, first_pair = result.model.replicates[0], result.differences.iloc[0]
    assert (replicates.noun, max(replicates.counts.values())) == (replicate, count)
    assert 0 < first_pair["lower"] < 0.3 < first_pair["upper"]
    assert result.status == "ok"
    assert comparison_part(result).chapters[0].figure.data


def test_the_answer_does_not_depend_on_order_numbering_or_unit(blocked):
    expected = fl.compare(blocked, "treatment", **NESTED)
    changed = blocked.sample(frac=1, random_state=0).assign(
        plot=lambda t: 10 * t["block"] + t["plot"],
        tree=lambda t: t["plot"].astype(str) + "-" + t["tree"].astype(str),
        treatment=lambda t: t["treatment"].map({"control": 5, "heavy": 10, "light": 20}),
        fiber_mean=lambda t: 1000 * t["fiber_mean"],
        fiber_mean_se=lambda t: 1000 * t["fiber_mean_se"],
    )
    found = fl.compare(changed, "treatment", **NESTED)
    assert list(found.means["level"]) == ["5", "10", "20"]
    assert list(found.means["se"] / 1000) == pytest.approx(list(expected.means["se"]), 1e-3)
    pd.testing.assert_frame_equal(found.tests, expected.tests, rtol=1e-3)


def test_sites_that_have_one_treatment_each_are_the_replicates():
    table = simulated(experiments.plots_without_blocks).rename(columns={"plot": "site"})
    by_site = fl.compare(table, "treatment", site="site")
    assert by_site.model.replicates[0].noun == "site"
    pd.testing.assert_frame_equal(by_site.tests, fl.compare(table, "treatment", plot="site").tests)


def test_sites_plots_and_trees_can_themselves_be_compared(blocked):
    named = blocked.assign(plot=10 * blocked["block"] + blocked["plot"])
    assert fl.compare(named, "plot", **NESTED).model.replicates[0].noun == "tree"
    sites = fl.compare(simulated(experiments.several_sites), "site", site="site", block="block")
    assert sites.model.replicates[0].counts == {"North": 3, "South": 3, "West": 3}
    one_plot = blocked.query("block == 1 and plot == 1")
    assert fl.compare(one_plot, "tree", tree="tree").model.replicates[0].noun == "core"


def test_the_curve_follows_the_truth_and_each_treatment_can_have_its_own():
    table = simulated(experiments.ring_series, trees=8)
    is_late = (table["treatment"] == "heavy") & (table["ring"] > 10)
    table["fiber_mean"] -= 0.4 * is_late
    result = compared(table)
    assert list(result.curve.columns) == ["ring", "estimate", "lower", "upper"]
    assert list(result.curve["ring"]) == list(range(3, 26))
    curves = result.group_curves.set_index(["level", "ring"])["estimate"]
    rise = np.ptp(experiments.ring_curve([3, 25]))
    assert curves["control", 25] - curves["control", 3] == pytest.approx(rise, abs=0.12)
    assert curves["heavy", 25] - curves["heavy", 3] == pytest.approx(rise - 0.4, abs=0.15)
    assert "changes from pith to bark" in wording.qualifications(result)[0]
    assert "rises from" in wording.curve_answer(result)
    drawn = figures.ring_figure(result, "treatment")
    assert [trace.name for trace in drawn.data if trace.name] == ["control", "heavy", "light"]
    tree_lines = drawn.data[0].x
    assert np.isnan(tree_lines).sum() == 4 * 8
    assert np.nanmin(np.diff(tree_lines)) > 0


def test_a_single_tree_gets_its_own_curve():
    table = simulated(experiments.ring_series).query("block == 1 and tree == 1")
    table = table[table["treatment"] == "control"]
    result = compared(table)
    assert [note.code for note in result.notes] == ["one_tree"]
    fitted = result.curve.set_index("ring")["estimate"][table["ring"]]
    assert list(fitted) == pytest.approx(list(table["fiber_mean"]), abs=0.15)
    assert list(figures.ring_figure(result).data[0].x) == list(table["ring"])


def test_rings_that_are_compared_stand_in_their_order():
    table = simulated(experiments.ring_series)
    result = fl.compare(table, "ring", ring="ring", block="block", plot="treatment", tree="tree")
    assert figures.means_figure(result, "ring").layout.xaxis.ticktext == (
        "3",
        "6",
        "10",
        "16",
        "25",
    )
    assert result.means["estimate"].is_monotonic_increasing


def test_points_are_adjusted_as_the_means_are():
    result = compared(simulated(experiments.unequal_rings))
    by_level = result.points.cores.groupby(result.points.groups["treatment"])
    assert list(by_level["adjusted"].mean()) == pytest.approx(
        list(result.means["estimate"]), abs=0.02
    )
    assert by_level["value"].mean()["heavy"] < result.means["estimate"][1] - 0.05


def test_the_sentences(blocked):
    result = fl.compare(blocked.rename(columns={"treatment": "Thinning"}), "Thinning", **NESTED)
    pair = result.differences.iloc[0]
    assert wording.answer(result) == (
        f"Heavy thinning shortens the fibers by {pair['estimate']:.2f} mm "
        f"(95 % interval {pair['lower']:.2f} to {pair['upper']:.2f} mm)."
    )
    assert tables.differences_table(result, "Thinning").iloc[0, 2] == f"−{pair['estimate']:.3f}"
    assert "are plots: 4 in each group" in wording.replicates_text(result)
    null = fl.compare(simulated(experiments.blocked), "treatment", **NESTED)
    largest = null.differences[["lower", "upper"]].abs().max().max()
    assert wording.answer(null).startswith("No difference in the mean fiber length is shown")
    assert f"up to {largest:.2f} mm" in wording.answer(null)
    result.tests["p"] = 0.3
    assert wording.answer(result).endswith("all groups together shows no difference (p = 0.30).")


def test_another_trait_takes_its_own_error_and_not_that_of_the_mean(blocked):
    table = blocked.assign(fiber_sd=blocked["fiber_mean"] / 4, height=blocked["fiber_mean"] * -3)
    assert fl.compare(table, "treatment", "fiber_sd", **NESTED).layout.se is None
    table["fiber_sd_se"] = 0.01
    result = fl.compare(table, "treatment", "fiber_sd", **NESTED)
    assert result.layout.se == "fiber_sd_se"
    assert "lowers the SD of fiber length by" in wording.answer(result)
    other = other_trait(result, "height")
    assert (other.correlation, other.within_groups) == pytest.approx((-1, -1))
    assert len(figures.scatter_figure(result, other).data) == 3


def test_codes_are_categories_only_when_named_so(blocked):
    table = blocked.assign(batch=np.arange(len(blocked)) % 4)
    line = fl.compare(table, "treatment", fixed=["batch"], **NESTED)
    coded = fl.compare(table, "treatment", fixed=["batch"], categories=["batch"], **NESTED)
    assert (line.tests["df1"][1], coded.tests["df1"][1]) == (1, 3)


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda t: t[t["block"] == 1], {}, "Each “treatment” has only one plot"),
        (lambda t: t[t["block"] == 1], {"plot": None}, "each block × treatment"),
        (lambda t: t.query("block == 1 and tree == 1"), {"block": None, "plot": None}, "one tree"),
        (lambda t: t.assign(site=t["plot"]), {"site": "site"}, "only one site"),
        (lambda t: t.assign(batch=t["plot"]), {"random": ["batch"]}, "only one batch"),
        (lambda t: t.assign(ring=5 * t["plot"]), {"ring": "ring"}, "at its own “ring”"),
        (lambda t: t[t["plot"] == 1], {}, "nothing to compare"),
        (lambda t: t, {"by": ["treatment", "plot"]}, "go together"),
        (lambda t: t.assign(x=t["block"]), {"by": ["treatment", "x"]}, "Each “x” has only one"),
        (lambda t: t, {"by": ["treatment", "block", "tree"]}, "one or two columns"),
        (lambda t: t, {"by": "thinning"}, "no column “thinning”"),
        (lambda t: t, {"by": 3}, "by must be the name of a column"),
        (lambda t: t, {"fixed": ["treatment"]}, "both compared and a fixed effect"),
        (lambda t: t, {"categories": ["block"]}, "no fixed effect"),
        (lambda t: t.assign(ring="inner"), {"ring": "ring"}, "must hold measured numbers"),
        (lambda t: t.assign(fiber_mean=3.0), {}, "the same in every row"),
        (lambda t: t.assign(fiber_mean_se=-1), {}, "is negative"),
        (lambda t: t.assign(block=None), {}, "“block” is empty in every row"),
        (lambda t: t[:0], {}, "No row has a value"),
        (lambda t: t[:2].assign(ring=[3, 9]), {"by": (), "ring": "ring"}, "too few cores"),
        (lambda t: t.to_dict(), {}, "must be a pandas DataFrame"),
    ],
)
def test_what_cannot_be_answered_is_told_why(blocked, change, options, words):
    with pytest.raises(fl.FiberLDError, match=words):
        fl.compare(change(blocked), **{"by": "treatment", **NESTED, **options})


def with_cell(table, column, value):
    table = table.astype({column: object})
    table.loc[7, column] = value
    return table


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda t: t[(t["block"] == 1) | (t["treatment"] != "heavy")], "unreplicated"),
        (lambda t: with_cell(t, "fiber_mean", 2950), "strays"),
        (lambda t: with_cell(t, "fiber_mean", 4.5), "strays"),
        (lambda t: with_cell(t, "treatment", "Control"), "look_alike_levels"),
        (lambda t: with_cell(t, "treatment", None), "empty_cells"),
        (lambda t: pd.concat([t, t[:2]]), "copied_rows"),
        (lambda t: t.assign(status=np.where(t.index % 3, "ok", "failed")), "left_out"),
        (lambda t: t.assign(status="caution"), "cautioned_fits"),
        (lambda t: t.assign(fiber_mean_se=1000 * t["fiber_mean_se"]), "errors_too_large"),
        (lambda t: t.assign(fiber_mean=1000 * t["fiber_mean"]), "not_in_mm"),
    ],
)
def test_doubtful_data_get_a_caution(blocked, change, code):
    assert code in codes(fl.compare(change(blocked), "treatment", **NESTED))


def test_plots_and_trees_that_are_not_named_get_a_caution(blocked):
    assert codes(fl.compare(blocked, "treatment")) == {"unused_layout"}
    stands = simulated(experiments.blocked, seed=0, cores=1, plot_sd=0.2)
    stands["stand"] = stands.pop("block").astype(str) + stands.pop("plot").astype(str)
    assert codes(fl.compare(stands.drop(columns="tree"), "treatment")) == {"hidden_plots"}


def test_trees_numbered_afresh_in_an_unused_column_get_a_caution(blocked):
    table = blocked.drop(columns="plot").assign(bore=blocked.index % 3)
    assert codes(compared(table)) == set()
    merged = compared(table.rename(columns={"block": "strip"}))
    assert codes(merged) == {"merged_trees"}
    assert "another “strip”" in merged.notes[0].message


def test_names_that_give_away_the_cores_of_one_tree_get_a_caution():
    table = simulated(experiments.blocked, plot_sd=0.0, cores=2)
    trees = table.groupby(["block", "plot", "tree"])
    names = "T" + trees.ngroup().astype(str) + "_" + trees.cumcount().map({0: "N", 1: "S"})
    table = table.drop(columns=["block", "plot", "tree"]).assign(sample=names)
    assert codes(compared(table)) == {"related_names"}
    unrelated = np.random.default_rng(0).normal(3, 0.15, len(table))
    assert codes(compared(table.assign(fiber_mean=unrelated))) == set()


def test_an_effect_that_differs_between_sites_is_called_an_average():
    table = simulated(experiments.several_sites)
    assert wording.qualifications(compared(table)) == []
    table["fiber_mean"] -= 0.6 * ((table["site"] == "North") & (table["treatment"] == "heavy"))
    result = compared(table)
    assert "differs between the sites" in wording.qualifications(result)[0]
    assert result.differences["lower"][0] < 0.6 / 3 < result.differences["upper"][0]
    # With one block a site, the sites' own effects are all the chance variation that there is.
    assert list(compared(table[table["block"] == 1]).tests["term"]) == ["treatment", "site"]


def test_families_stay_the_replicates_of_provenances_that_stand_in_blocks():
    table = simulated(experiments.provenances)
    assert compared(table.assign(block=table["tree"] % 3)).model.replicates[0].noun == "family"


def test_an_abbreviation_keeps_its_capital_and_a_tiny_end_its_sign(blocked):
    result = fl.compare(blocked.rename(columns={"treatment": "N dose"}), "N dose", **NESTED)
    assert wording.answer(result).startswith("Heavy N dose shortens")
    assert wording.Trait.of(result).number(-0.0003) == "−0.0003"


def test_a_missing_combination_leaves_the_interaction_out():
    table = simulated(experiments.split_plots).query("fertiliser == 'none' or spacing < 4")
    result = compared(table)
    assert codes(result) == {"no_interaction"}
    assert list(result.tests["term"]) == ["fertiliser", "spacing"]


@pytest.mark.parametrize("seed", range(25))
def test_any_remnant_of_an_experiment_gives_an_answer_or_a_message(seed):
    rng = np.random.default_rng(seed)
    table = experiments.DESIGNS[seed % len(experiments.DESIGNS)](rng)
    try:
        result = compared(table.sample(int(rng.integers(2, 25)), random_state=seed))
    except fl.FiberLDError as error:
        assert str(error).count(".") >= 2  # a cause and a remedy
        return
    assert np.isfinite(result.means[["estimate", "se", "df", "lower", "upper"]]).all().all()
    assert result.tests["p"].between(0, 1).all()
    assert "nan " not in comparison_part(result).answer
