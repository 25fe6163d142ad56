"""What a model lacks is named, and adopting it gives the heritability that was promised."""

import numpy as np
import pandas as pd
import pytest

import fiberld_core as fl
from fiberld_core.study.selecting import adopting, selection_of
from tests import progeny
from tests.progeny import LAYOUT, as_study, progeny_trial

SOUND = progeny_trial(40, 4, 0.4, seed=1)
FAMILY = pd.factorize(SOUND["family"])[0]


def changed(change, **options):
    return change(SOUND, np.random.default_rng(0), **options)


PLOTS = progeny.plot_trial(40, plot_share=0.25)
SEGMENTS = changed(progeny.with_segments, rings=(5, 15))
SLOPE = np.random.default_rng(0).uniform(0, 90, len(SOUND)).round(1)
CODED = changed(progeny.with_provenances, heading="grp", sd=0.2)
CODED["grp"] = CODED["grp"].str[1:].astype(int)
# Each: the table, the user's choices, the note's code, the column, and its likeliest use.
LACKS = {
    "provenance": (CODED, {}, "unused_column", "grp", "provenance"),
    "codes": (CODED, {"fixed": ["grp"]}, "codes_as_line", "grp", "categories"),
    "day": (
        changed(progeny.with_batches, heading="day", count=7, sd=0.15),
        {},
        "unused_column",
        "day",
        "random",
    ),
    "ring": (changed(progeny.with_rings), {"left_out": ["ring"]}, "unused_column", "ring", "ring"),
    "slope": (
        SOUND.assign(x=SLOPE, fiber_mean=SOUND["fiber_mean"] + SLOPE / 200),
        {},
        "unused_column",
        "x",
        "curves",
    ),
    "plots afresh": (PLOTS.rename(columns={"plot": "pp"}), {}, "unused_column", "pp", "plot"),
    "family plots": (PLOTS.drop(columns="plot"), {}, "family_plots", "family", "plot"),
    "noisy site": (
        changed(progeny.with_noisy_site),
        {"site_residuals": False},
        "noisy_site",
        "site",
        "site_residuals",
    ),
    "cross": (
        progeny.crossed_trial(24, cross_share=0.35),
        {"cross": False},
        "cross_matters",
        "",
        "cross",
    ),
    "tree": (SEGMENTS, {"tree": ["sample"]}, "unused_column", "id", "tree"),
    "full sibs": (
        SOUND.assign(family=[f"{n} x {n + 50}" for n in FAMILY]),
        {},
        "full_sibs",
        "family",
        "relationship",
    ),
}


@pytest.mark.parametrize("case", LACKS)
def test_each_lack_is_named_and_can_be_adopted(case):
    table, choices, code, column, use = LACKS[case]
    study = as_study(table, **choices)
    values = selection_of(study).values
    omission = values.omissions[0]
    assert (omission.column, omission.uses[0]) == (column, use)
    (caution,) = (note for note in values.notes if note.level == "caution")
    assert (caution.code, f"{omission.heritability:.2f}" in caution.message) == (code, True)
    mended = selection_of(adopting(study, use, column)).values
    assert mended.heritability.estimate == pytest.approx(omission.heritability, abs=2e-3)
    assert not mended.omissions


def test_python_tests_the_columns_too_but_keeps_its_model():
    table = changed(progeny.with_provenances, sd=0.2).assign(arrays=[[1]] * len(SOUND))
    found = fl.breeding_values(table, **LAYOUT)
    assert (found.status, "provenance" in found.variances) == ("caution", False)
    assert "“provenance” is not in the model" in found.notes[0].message


def test_idle_columns_other_traits_and_ranks_give_no_caution():
    rng = np.random.default_rng(0)
    table = SOUND.assign(
        crew=rng.choice(list("ABC"), len(SOUND)),
        height=(5 * SOUND["fiber_mean"]).round().astype(int),
        place=SOUND["fiber_mean"].rank().astype(int),
        mum=SOUND["family"] + "m",
    )
    assert fl.breeding_values(table, **LAYOUT).status == "ok"


@pytest.mark.parametrize(
    ("names", "are_segments"),
    [
        (SEGMENTS["sample"], True),
        (SEGMENTS["id"] + np.tile(["a", "b"], len(SOUND)), True),
        ("K" + SEGMENTS["id"].str[1:] + "-" + SEGMENTS["ring"].astype(str), True),
        (PLOTS["family"] + "-" + PLOTS["sample"].str[1:], False),
        (PLOTS["family"] + "-" + PLOTS["block"].astype(str) + "-" + PLOTS["sample"].str[1:], False),
    ],
)
def test_names_give_segments_away(names, are_segments):
    table = SEGMENTS.drop(columns="id") if are_segments else progeny.plot_trial(40)
    further = {"site": "site", "ring": "ring"} if are_segments else {}
    found = fl.breeding_values(
        table.assign(sample=names), family="family", block="block", **further
    )
    assert any(note.code == "segments" for note in found.notes) == are_segments


@pytest.mark.parametrize("name", ["{} x OP", "Fox{}", "Sx-{}"])
def test_half_sibs_with_an_x_in_their_names_are_no_crosses(name):
    table = SOUND.assign(family=list(map(name.format, FAMILY)))
    assert fl.breeding_values(table, **LAYOUT).status == "ok"
