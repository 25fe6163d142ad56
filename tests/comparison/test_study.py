"""A study's comparison: its proposed layout, its command, its script and its report."""

import io
import runpy
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fiberld_core.comparison.analysis import compare_table
from fiberld_core.comparison.choices import ComparisonChoices
from fiberld_core.documents.scripts import RESULTS_FILE
from fiberld_core.samples import thinning_experiment
from fiberld_core.saving import archive, exports
from fiberld_core.selection.snippet import selection_snippet
from fiberld_core.study.columns import propose_columns
from fiberld_core.study.comparing import comparison_of, comparison_script, layout_of
from fiberld_core.study.comparison_layout import factor_columns, proposed_layout
from fiberld_core.study.record import Study
from fiberld_core.study.selecting import selection_of
from tests import experiments
from tests.large_study import trial_of
from tests.progeny import as_study
from tests.saving.test_exports import Page

ODD_NAMES = {"control": "-", "heavy": "=1+1 <b>å</b>", "light": "007"}


def proposed(table, **choices):
    return proposed_layout(table, propose_columns(table), ComparisonChoices(**choices))


@pytest.fixture
def table():
    rng = np.random.default_rng(1)
    table = experiments.blocked(rng, -0.3, trees=3, cores=2)
    return table.assign(Height=(18 + experiments.chance(rng, table, ["block", "tree"], 3)).round())


def test_a_measured_trait_is_never_offered_as_groups(table):
    assert factor_columns(table, propose_columns(table)) == ["block", "treatment", "tree", "plot"]
    assert proposed(table.drop(columns="treatment")).by == ()


def test_a_treatment_that_is_not_compared_is_adjusted_for():
    table = experiments.split_plots(np.random.default_rng(0))
    layout = proposed(table[table.columns[::-1]], by=["fertiliser"])
    assert (layout.fixed, layout.categories) == (("spacing",), ("spacing",))
    assert layout.plot == ("plot", "subplot")


def test_a_whole_plot_holds_the_plots_wherever_its_column_stands():
    table = experiments.split_plots(np.random.default_rng(0))
    table = table.rename(columns={"plot": "Whole plot", "subplot": "Plot"})
    assert proposed(table[table.columns[::-1]]).plot == ("Whole plot", "Plot")


def test_families_numbered_afresh_are_not_compared_in_silence():
    table = experiments.provenances(np.random.default_rng(0))
    own_names = table.assign(family=table["provenance"] + table["family"].astype(str))
    choices = ComparisonChoices(by=("family",))
    merged, apart = (
        comparison_of(replace(as_study(rows), comparison_choices=choices))
        for rows in (table, own_names)
    )
    assert (merged.notes[0].code, apart.status) == ("merged_groups", "ok")


def test_trees_stay_apart_when_their_treatment_is_not_compared():
    table = experiments.ring_series(np.random.default_rng(0))
    assert compare_table(table, proposed(table, by=())).model.counts["trees"] == 48


def test_rings_as_a_second_factor_leave_the_plots_as_replicates():
    table = experiments.ring_series(np.random.default_rng(0))
    result = compare_table(table, proposed(table, by=["treatment", "ring"]))
    counts = [(r.noun, max(r.counts.values())) for r in result.model.replicates]
    assert counts == [("plot", 4), ("plot", 12)]


def test_a_trait_of_the_whole_tree_has_no_ring_curve():
    rng = np.random.default_rng(0)
    table = experiments.ring_series(rng)
    table["Height"] = 20 + experiments.chance(rng, table, ["block", "treatment", "tree"], 2)
    assert (proposed(table).ring, proposed(table, trait="Height").ring) == ("ring", None)


def test_a_shape_that_the_cores_borrowed_is_compared_with_a_caution():
    sample = thinning_experiment.thinning_experiment()
    outermost = tuple(core for core in sample.cores if core.name.endswith("R25"))[:18]
    study = replace(sample, cores=outermost, together=True).fit(n_jobs=1)
    of_sd = replace(study, comparison_choices=ComparisonChoices(trait="fiber_sd"))
    assert comparison_of(study).status == "ok"
    assert comparison_of(of_sd).notes[0].code == "borrowed_shape"


def test_choices_of_columns_that_are_gone_are_passed_over(table):
    assert proposed(table, by=["old"], trait="old", se="old", fixed=["old"]) == proposed(table)


def test_another_traits_error_is_not_taken_for_the_lengths(table):
    table = table.rename(columns={"fiber_mean": "Fiber length", "fiber_mean_se": "SE"})
    assert (proposed(table).trait, proposed(table).se) == ("Fiber length", "SE")
    assert proposed(table, trait="Height").se is None
    assert proposed(table.rename(columns={"SE": "Height SE"})).se is None


def test_the_sample_is_joined_and_its_effect_can_be_found():
    study = thinning_experiment.thinning_experiment()
    table = study.describing_table()
    table = table.assign(fiber_mean=[study.truth.cores[n]["fiber_mean"] for n in table["sample"]])
    result = compare_table(table, proposed(table))
    assert (result.layout.by, result.layout.ring, result.status) == (("Thinning",), "Ring", "ok")
    true_means = {
        level: np.mean([thinning_experiment.true_mean(level, r) for r in thinning_experiment.RINGS])
        for level in thinning_experiment.LENGTH_EFFECTS
    }
    for pair in result.differences.itertuples():
        assert pair.lower < true_means[pair.first] - true_means[pair.second] < pair.upper
    assert result.differences["p"][0] < 0.05


def test_the_scripts_repeat_the_pages_from_the_real_download(
    analysis, table, tmp_path, monkeypatch
):
    fathers = np.array(["-", "+A", "NA1", "@B", "-"])[table.index % 5]
    odd = table.assign(
        treatment=table["treatment"].map(ODD_NAMES),
        block=table["block"].map("'={:02}".format),
        tree=[f"-{row}" for row in table.index],
        mother=[f"0{row % 9 + 1}" for row in table.index],
        father=fathers,
        fiber_mean=table["fiber_mean"] + 0.05 * (table.index % 9),
    )
    study = Study.of_trial(trial_of(analysis, odd.rename(columns={"treatment": "=Treatment"})))
    monkeypatch.chdir(tmp_path)
    (tmp_path / RESULTS_FILE).write_bytes(exports.csv(study))

    def run(script):
        (tmp_path / "script.py").write_text(script, encoding="utf-8")
        return runpy.run_path("script.py")

    repeated, shown = run(comparison_script(study))["result"], comparison_of(study)
    assert set(shown.means["level"]) == set(ODD_NAMES.values())
    pd.testing.assert_frame_equal(repeated.differences, shown.differences, rtol=1e-4)
    selection = selection_of(study)
    selected = run(selection_snippet(selection))["selected"]
    assert list(selected["tree"]) == list(selection.chosen["tree"])


def test_the_report_leads_with_the_answer_and_makes_no_groups_of_heights(analysis, table):
    odd = table.assign(treatment=table["treatment"].map(ODD_NAMES))
    page = Page(exports.report(Study.of_trial(trial_of(analysis, odd))))
    order = ["Fibers are longer", "Means by treatment", "Differences", "Assumptions", "Methods"]
    places = [page.text.index(words) for words in (*order, "Appendix", "Against Height")]
    assert places == sorted(places)
    assert "by Height" not in page.text
    assert ODD_NAMES["heavy"] in page.text
    assert "b" not in page.tags


def test_the_report_says_why_nothing_is_compared(analysis, table):
    study = Study.of_trial(trial_of(analysis, table[table["block"] == 1]))
    main = Page(exports.report(study)).text.partition("Appendix")[0]
    assert "The longest fibers" in main
    assert "has only one plot" in main
    book = openpyxl.load_workbook(io.BytesIO(exports.study_workbook(study)))
    assert "Means" not in book.sheetnames


def test_the_command_proposes_the_layout_and_writes_all_outputs(fiberld, table):
    table.to_csv("t.csv", index=False)
    code, out, _ = fiberld("compare t.csv -o out.csv --report r.html --save s.fiberld")
    assert code == 0
    assert "compared by: treatment · block: block · plot: plot · tree: tree" in out
    assert "Heavy treatment shortens the fibers by" in out
    assert out.encode("cp1252")
    written = pd.read_csv("out.csv").query("kind == 'difference'")
    expected = compare_table(table, proposed(table)).differences
    assert list(written["p"]) == pytest.approx(list(expected["p"]), abs=1e-6)
    assert fiberld("compare s.fiberld -o again.xlsx")[1].splitlines()[-1] == out.splitlines()[-1]
    assert {"Means", "Differences", "Tests"} <= set(openpyxl.load_workbook("again.xlsx").sheetnames)


def test_the_commands_options_are_saved_with_the_study(fiberld, table, tmp_path):
    odd = table.rename(columns={"treatment": "a", "block": "b", "plot": "c", "tree": "d"})
    odd.assign(a=odd["a"].str[0], e=table.index % 3).to_csv("t.csv", index=False)
    assert "add --by with" in fiberld("compare t.csv")[1]
    options = "--by a --block b --tree c --tree d --se none --category e --save s.fiberld"
    assert fiberld(f"compare t.csv {options}")[0] == 0
    saved = archive.reopen((tmp_path / "s.fiberld").read_bytes())
    stated = {"by": "a", "block": "b", "tree": ["c", "d"], "fixed": "e", "categories": "e"}
    assert layout_of(saved).keywords() == stated | {"trait": "fiber_mean", "se": None}
    other = replace(saved, comparison_choices=replace(saved.comparison_choices, trait="Height"))
    assert comparison_of(other).means["estimate"].min() > 10


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--by thinning", "no column “thinning”"),
        ("--by treatment --by block --by tree", "one or two columns"),
        ("--by treatment --fixed treatment", "cannot be both"),
        ("--plot treatment --block none --by treatment --site plot", "only one site"),
        ("--report r.pdf", "cannot write a .pdf"),
    ],
)
def test_the_command_explains_what_it_refuses(fiberld, table, options, words):
    table.to_csv("t.csv", index=False)
    code, _, error = fiberld(f"compare t.csv {options}")
    assert code == 2
    assert words in error
