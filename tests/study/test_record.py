"""A study finds the fits of its own cores and settings, and no others."""

from dataclasses import replace

import pytest

import fiberld_core as fl
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.cores import Core
from fiberld_core.study.columns import Kind, Role
from fiberld_core.study.record import Study
from fiberld_core.trial import together
from fiberld_core.trial.together import training_digest
from tests.woods import WOODS

BY_EYE = Settings("microscopy", model="lognorm")
CORES = tuple(
    replace(
        Core.of(f"c{seed}", WOODS["microscopy"].simulate(60, seed=seed)),
        traits={"Family": f"F{seed % 3}", "Place": "NS"[seed % 2]},
    )
    for seed in range(24)
)


def waiting(study):
    return study.trial().tally["not run"]


def test_fits_are_found_by_core_and_settings():
    study = Study(cores=CORES[:3], settings=BY_EYE).fit()
    wider = replace(study, settings=BY_EYE.but(r=6))
    assert (study.is_fitted, waiting(wider)) == (True, 3)
    for version in (wider.fit(), study):
        expected = fl.fled(CORES[1].values, "microscopy", r=version.settings.r, model="lognorm")
        assert version.table()["fiber_mean"][1] == expected.tree["fiber_mean"].estimate
    assert waiting(replace(study, cores=CORES[1:5])) == 2


def test_a_fit_that_ends_late_is_filed_under_its_own_settings():
    study = Study(cores=CORES[:1], settings=BY_EYE)
    changed = replace(study, settings=BY_EYE.but(r=6))
    assert not changed.is_fitted
    study.fit()
    assert (changed.is_fitted, changed.table()["fiber_mean"].isna().all()) == (False, True)


def test_a_renamed_core_keeps_its_fit_under_its_new_name():
    study = Study(cores=CORES[:1], settings=BY_EYE).fit()
    (outcome,) = replace(study, cores=(replace(CORES[0], name="new"),)).trial().ranked
    assert (outcome.core.name, outcome.screened.name) == ("new", "new")


def test_settings_that_were_only_passed_through_push_out_no_fits():
    study = Study(cores=CORES[:2], settings=BY_EYE).fit()
    for diameter in range(6, 30):
        assert not replace(study, settings=BY_EYE.but(r=diameter / 2)).is_fitted
    assert study.is_fitted


def test_added_cores_refit_the_rest_only_if_what_they_borrow_has_changed(monkeypatch):
    monkeypatch.setattr(together, "_MAX_TRAINING_CORES", 8)
    study = Study(cores=CORES[:12], settings=BY_EYE, together=True).fit()
    counts = set()
    for core in CORES[12:]:
        grown = replace(study, cores=(*study.cores, core))
        counts.add(waiting(grown))
        is_same = training_digest(grown.cores, BY_EYE) == training_digest(study.cores, BY_EYE)
        assert waiting(grown) == (1 if is_same else 13)
        if is_same:
            afresh = Study(cores=grown.cores, settings=BY_EYE, together=True).fit()
            assert grown.fit().table().equals(afresh.table())
        if counts == {1, 13}:
            break
    assert counts == {1, 13}


@pytest.mark.parametrize(
    ("count", "chosen", "expected"), [(19, None, False), (20, None, True), (20, False, False)]
)
def test_many_cores_are_fitted_together_unless_the_user_says_otherwise(count, chosen, expected):
    assert Study(cores=CORES[:count], together=chosen).is_together is expected


def test_a_role_that_the_user_gives_is_taken_from_the_column_that_had_it():
    study = Study(cores=CORES)
    assert study.named(Role.FAMILY) == ("Family",)
    study = study.with_column("Place", Role.FAMILY)
    assert study.named(Role.FAMILY) == ("Place",)
    study = study.with_column("Family", Role.FAMILY).with_column("Place", Role.TREATMENT)
    assert {c.name: (c.role, c.kind) for c in study.columns if c.name != "sample"} == {
        "Family": (Role.FAMILY, Kind.CATEGORY),
        "Place": (Role.TREATMENT, Kind.CATEGORY),
    }


def test_a_memo_lasts_for_as_long_as_the_table():
    study, calls = Study(cores=CORES[:2], settings=BY_EYE), []
    for version in (study, replace(study, name="renamed")):
        version.memo("count", lambda: calls.append(1) or len(calls))
    assert study.memoized("count") == 1
    assert study.fit().memoized("count") is None
