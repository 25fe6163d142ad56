"""What a genetic analysis refuses, and what it warns of."""

import numpy as np
import pandas as pd
import pytest

import fiberld_core as fl
from fiberld_core.selection import tables
from fiberld_core.selection.choice import Selection
from tests.progeny import LAYOUT, progeny_trial

SOUND = progeny_trial(60, 5, 0.5)
FAMILY = SOUND["family"].str[1:].astype(int)


def with_cell(row, **cells):
    table = SOUND.astype(dict.fromkeys(cells, object))
    table.loc[row, list(cells)] = list(cells.values())
    return table


def test_a_sound_trial_is_ok_and_says_what_it_assumes():
    found = fl.breeding_values(SOUND, **LAYOUT)
    assert found.status == "ok"
    assert all(word in str(found.notes[-1]) for word in ("half-sibs", "breedR", "ASReml"))


FLAT = SOUND["fiber_mean"] - SOUND.groupby("family")["fiber_mean"].transform("mean") + 2.5
DOUBTS = {
    "ten families": (SOUND[FAMILY <= 10], "few_families", "caution", "10 families"),
    "two families": (SOUND[FAMILY <= 2], "few_families", "failed", "2 families"),
    "no relatives": (SOUND.assign(family=SOUND["sample"]), "no_relatives", "failed", "related"),
    "a site each": (SOUND.assign(site=SOUND["family"]), "confounded", "failed", "site"),
    "sites apart": (SOUND.assign(site=FAMILY % 2), "confounded", "caution", "site"),
    "family plots": (SOUND.assign(block=SOUND["family"]), "confounded", "caution", "block"),
    "no genes": (SOUND.assign(fiber_mean=FLAT), "no_genetic_variance", "caution", "zero"),
    "provenances": (
        SOUND.assign(fiber_mean=SOUND["fiber_mean"] + 0.1 * (FAMILY % 7)),
        *("heritability_above_one", "caution", "likely overstated"),
    ),
    "a slip": (with_cell(16, fiber_mean=4.9), "outliers", "caution", "T17"),
    "errors in µm": (SOUND.assign(fiber_mean_se=40), "errors_too_large", "caution", "unit"),
    "lengths in µm": (
        SOUND.assign(fiber_mean=1000 * SOUND["fiber_mean"]),
        *("not_in_mm", "caution", "µm"),
    ),
    "a failed core": (with_cell(16, fiber_mean=None), "cores_left_out", "ok", "T17"),
    "an infinite mean": (with_cell(16, fiber_mean="Infinity"), "cores_left_out", "ok", "T17"),
    "an infinite error": (with_cell(16, fiber_mean_se="-inf"), "cores_left_out", "ok", "T17"),
    "a small letter": (with_cell(16, family="f2"), "alike_names", "caution", "“F2” and “f2”"),
    "a space": (with_cell(16, family="F 2"), "alike_names", "caution", "“F 2” and “F2”"),
    "a zero": (with_cell(16, family="F02"), "alike_names", "caution", "“F02” and “F2”"),
    "family -9": (with_cell(16, family=-9), "unknown_family", "ok", "T17"),
    "a final stop": (with_cell(16, site="South."), "alike_names", "caution", "“South.”"),
    "a wide letter": (with_cell(16, sample="\uff341"), "alike_names", "caution", "“T1” and"),
    "many failed": (
        SOUND.assign(status=np.where(SOUND.index % 5, "ok", "failed")),
        *("cores_left_out", "caution", "120 cores"),
    ),
    "a lost family": (
        SOUND.assign(fiber_mean=SOUND["fiber_mean"].mask(FAMILY == 7)),
        *("empty_family", "ok", "F7"),
    ),
}


@pytest.mark.parametrize("case", DOUBTS)
def test_each_doubt_is_named(case):
    table, code, status, words = DOUBTS[case]
    found = fl.breeding_values(table, **LAYOUT)
    assert found.status == status
    assert any(note.code == code and words in str(note) for note in found.notes), found.notes


def test_names_that_differ_in_their_numbers_are_not_alike():
    spaced = SOUND["family"].replace({"F1": "1 12", "F2": "11 2", "F3": "1.12", "F4": "112"})
    assert fl.breeding_values(SOUND.assign(family=spaced), **LAYOUT).status == "ok"


def test_trees_numbered_afresh_in_an_unused_column_get_a_caution():
    table = SOUND.rename(columns={"site": "stand", "block": "tree"}).drop(columns="length")
    found = fl.breeding_values(table, tree=["family", "tree"], family="family", fixed=["stand"])
    assert any(note.code == "merged_trees" and "“stand”" in note.message for note in found.notes)


def test_true_cores_of_trees_that_are_numbered_afresh_get_none():
    table = pd.concat([SOUND.assign(bore="a"), SOUND.assign(bore="b")]).drop(columns="sample")
    table["fiber_mean"] += np.random.default_rng(0).normal(0, 0.1, len(table))
    found = fl.breeding_values(table, tree=["family", "site", "block"], **LAYOUT)
    assert found.status == "ok"


def test_families_numbered_afresh_in_each_provenance_are_kept_apart():
    table, roles = SOUND.assign(provenance=FAMILY % 3), LAYOUT | {"provenance": "provenance"}
    expected = fl.breeding_values(table, **roles)
    found = fl.breeding_values(table.assign(family=(FAMILY - 1) // 3), **roles)
    assert found.trees["family"].nunique() == 60
    assert found.heritability.estimate == pytest.approx(expected.heritability.estimate, abs=1e-3)
    assert "numbered_afresh" in [note.code for note in found.notes]


def test_clones_numbered_afresh_in_each_family_are_kept_apart():
    found = fl.breeding_values(SOUND.assign(clone=SOUND["block"]), clone="clone", **LAYOUT)
    assert len(found.candidates) == 60 * 5
    assert list(tables.chosen_table(Selection(SOUND, found, 3))["Rank"]) == [1, 2, 3]


@pytest.mark.parametrize("pollen", ["polymix", "PMX1", "Open pollinated"])
def test_a_mix_of_pollen_is_not_one_father(pollen):
    found = fl.breeding_values(SOUND.assign(father=pollen), mother="family", father="father")
    expected = fl.breeding_values(SOUND, family="family")
    assert found.heritability.estimate == pytest.approx(expected.heritability.estimate, abs=1e-3)


def test_the_column_that_changes_the_heritability_most_is_named_first(shared):
    table = pd.read_csv(shared("genetics/globulus.csv"))
    roles = {"tree": "self", "mother": "mum", "father": "dad", "block": "bl"}
    found = fl.breeding_values(table, trait="phe_X", se=None, **roles)
    assert found.notes[0].message.startswith("“gg” is not in the model")


LOOP = SOUND.assign(mother=["T3", "T1", "T2", *SOUND["family"][3:]])
REFUSALS = {
    "loop": (LOOP, {"mother": "mother"}, "loop: T. is a parent of T. is a parent of"),
    "name twice": (with_cell(599, sample="T1"), LAYOUT, "“T1” is repeated.*F1.*F60"),
    "row twice": (pd.concat([SOUND, SOUND[4:5]]), LAYOUT, "“T5” is repeated"),
    "no family": (with_cell(4, family=" "), LAYOUT, "“family” is empty for T5"),
    "no name": (with_cell(4, sample=None), LAYOUT, "names no tree.*5"),
    "text": (with_cell(4, fiber_mean="broken"), LAYOUT, "“broken” for T5"),
    "vast": (SOUND.replace(SOUND["fiber_mean"][4], 1e308), LAYOUT, "“1e.308” for T5"),
    "no column": (SOUND, {"family": "Family"}, "no column “Family”.*“family”"),
    "no kin": (SOUND, {"site": "site"}, "only through relatives"),
    "two roles": (SOUND, {"family": "family", "block": "family"}, "two roles"),
    "few": (SOUND[:4], LAYOUT, "Only 4 trees"),
    "constant": (SOUND.assign(fiber_mean=2.0), LAYOUT, "same for every tree"),
    "relationship": (SOUND, LAYOUT | {"relationship": 25}, "between 0 and 1"),
    "stray category": (SOUND, LAYOUT | {"categories": ["block"]}, "Name it in fixed"),
    "no ring": (SOUND.assign(ring=[None, *range(599)]), LAYOUT | {"ring": "ring"}, "empty for T1"),
    "cross column": (SOUND, LAYOUT | {"cross": "family"}, "True or False"),
    "no table": ([1, 2], LAYOUT, "DataFrame"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_each_refusal_names_its_cause(case):
    table, roles, words = REFUSALS[case]
    with pytest.raises(fl.FiberLDError, match=words):
        fl.breeding_values(table, **roles)


def test_a_failed_layout_gives_no_list_and_no_word_on_variances():
    found = fl.breeding_values(SOUND.assign(site=SOUND["family"]), **LAYOUT)
    assert [note.code for note in found.notes] == ["confounded", "assumed"]
    assert found.best().empty
