"""The list: its limits, held traits and diversity."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import fiberld_core as fl
from fiberld_core.selection import tables, wording
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.figures import trade_off_figure
from fiberld_core.selection.genetics.best_list import best_list
from fiberld_core.study.selecting import choosing, selection_of
from tests import progeny
from tests.progeny import LAYOUT, as_study, progeny_trial

TABLE = progeny_trial(30, 4, 0.6)


@pytest.fixture(scope="module")
def values():
    return fl.breeding_values(TABLE, **LAYOUT)


@pytest.mark.parametrize(("top", "limit"), [(10, None), (10, 1), (25, 2), (100, 1), (999, None)])
def test_the_list_is_the_best_that_the_limit_allows(values, top, limit):
    taken = []
    for tree in values.trees.sort_values("breeding_value", ascending=False).itertuples():
        if len(taken) < top and sum(other.family == tree.family for other in taken) < (
            limit or top
        ):
            taken.append(tree)
    selection = Selection(TABLE, values, top, limit)
    assert list(selection.chosen["tree"]) == [tree.tree for tree in taken]
    mean = sum(tree.breeding_value for tree in taken) / len(taken)
    assert selection.gain == pytest.approx(mean - values.trees["breeding_value"].mean())
    sizes = selection.chosen["family"].value_counts()
    coancestry = (0.5 * sizes + 0.125 * sizes * (sizes - 1)).sum() / len(taken) ** 2
    assert selection.status_number == pytest.approx(0.5 / coancestry)


@pytest.mark.parametrize("seed", range(12))
def test_a_held_list_is_the_best_of_all_lists_that_hold(seed):
    rng = np.random.default_rng(seed)
    merit, family = -np.sort(-rng.normal(size=13)), rng.permutation(np.arange(13) % 4)
    held = [rng.normal(size=13) - merit, rng.normal(size=13)][: 1 + seed % 2]
    held += [-held[0]] if seed == 0 else []  # no list can raise both
    allowed = [
        trees
        for trees in map(list, combinations(range(13), 4))
        if np.bincount(family[trees]).max() <= 2
        and all(trait[trees].mean() >= trait.mean() for trait in held)
    ]
    best = max(allowed, key=lambda trees: merit[trees].sum(), default=[])
    assert list(best_list(merit, family, 4, 2, held)) == best


def test_a_loss_in_another_trait_is_told_and_can_be_held():
    table = progeny.with_diameter(TABLE, np.random.default_rng(0), 0.6, -0.7)
    study = as_study(table.assign(height=12.5))
    free, held = selection_of(study), selection_of(choosing(study, hold=["diameter"]))
    assert free.change_in("diameter") < -0.3 < 0 <= held.change_in("diameter")
    assert "lower diameter by" in wording.other_traits_text(free)
    assert 0 < held.gain < held.gain_without_hold == free.gain
    true = table.set_index("sample")["growth"]
    assert true[held.chosen["tree"]].mean() > true[free.chosen["tree"]].mean()
    listed = tables.chosen_table(held)
    assert list(listed["diameter"]) == list(table.set_index("sample")["diameter"][listed["Tree"]])
    assert "same for every tree" in held.unfitted["height"]


def test_a_trait_of_the_tree_is_counted_once_however_many_segments_it_has():
    rng = np.random.default_rng(0)
    trees = progeny.with_diameter(TABLE, rng, 0.6)
    segments = selection_of(as_study(progeny.with_segments(trees, rng), top=30))
    assert segments.chosen["tree"].is_unique
    assert set(segments.chosen["tree"]) <= set(trees["sample"])
    whole = selection_of(as_study(trees)).others["diameter"]
    pd.testing.assert_frame_equal(segments.others["diameter"].trees, whole.trees)


def test_the_commonest_parent_counts_as_mother_and_as_father():
    selection = selection_of(as_study(progeny.crossed_trial(20), top=20))
    parents = pd.concat([selection.chosen["mother"], selection.chosen["father"]]).value_counts()
    assert f"{parents.max()} of the 20 share the parent" in wording.diversity_text(selection)


def test_keeping_more_families_costs_gain(values):
    curve = Selection(TABLE, values, 20).trade_off
    assert (curve["families"][0], curve["status_number"][0]) == (20, pytest.approx(20))
    assert curve["status_number"].is_monotonic_decreasing
    assert curve["gain"].is_monotonic_increasing
    assert curve["gain"].iloc[-1] == pytest.approx(Selection(TABLE, values, 20).gain)


def test_limits_that_fall_on_one_point_share_a_label(values):
    selection = Selection(TABLE, values, 20)
    points = {"status_number": [20, 12, 12, 9], "gain": [0.1, 0.2, 0.201, 0.202]}
    selection.__dict__["trade_off"] = pd.DataFrame({"per_family": [1, 2, 3, 4], **points})
    assert trade_off_figure(selection).data[0].text == ("1", "", "2–3", "4")


def test_more_cells_help_only_where_measuring_is_poor():
    for error, cells_help_more in ((0.02, False), (0.3, True)):
        table = progeny_trial(100, 5, 0.6, error)
        cells, trees = Selection(table, fl.breeding_values(table, **LAYOUT), 20).further_gains
        assert (cells > trees) == cells_help_more
