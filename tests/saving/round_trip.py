"""Studies to save, and the check that they come back whole."""

from dataclasses import fields, replace

import pandas as pd

from fiberld_core.comparison.choices import ComparisonChoices
from fiberld_core.reading.cores import Core
from fiberld_core.reading.source import Source
from fiberld_core.saving.archive import reopen, save
from fiberld_core.selection.choices import SelectionChoices
from fiberld_core.study.columns import Role
from fiberld_core.study.joining import JoinKey, Link
from fiberld_core.study.record import Study
from fiberld_core.study.user_table import read_user_table
from fiberld_core.trial.outcomes import Trial
from tests.reading.files import workbook


def study_of(analysis):
    return Study.of_trial(Trial(analysis.fit.settings, (analysis,)))


def reopened(analysis):
    return reopen(save(study_of(analysis))).outcomes()[0]


def whole_study(trial):
    """The trial with something in every field that is saved, and a core that is not fitted."""
    first, second = (core.name for core in trial.cores[-2:])
    rows = [["Trial list"], ["Tree", "Code", "Height"], [first, 1, 12.5], [second, 2, 11.25]]
    content = workbook("xlsx", {"Trees": [*rows, ["no core", None, "dead"], ["x", 1, 9.5]]})
    sheet, fitted = read_user_table(Source("trees.xlsx", content)), trial.outcomes[0]
    study = replace(
        Study.of_trial(trial),
        name="Sävar 2025",
        cores=(*trial.cores, Core.of("later", trial.cores[0].values[:50])),
        tree_sheet=sheet,
        results=replace(sheet, name="results.xlsx"),
        join_key=JoinKey((Link("Tree"),)),
        kept={fitted.core.digest: (fitted.fit,)},
        selection_choices=SelectionChoices(top=3, hold=("Height",)),
        comparison_choices=ComparisonChoices(by=("Code",)),
    )
    return study.with_column("Code", Role.TREATMENT)


def assert_same_study(after, before):
    """It goes through the fields, so that one that is added later cannot be forgotten."""
    compared_below = {"cores", "tree_sheet", "results", "kept"}
    not_saved = {"id", "inputs", "fits", "_derived"}
    for name in {field.name for field in fields(Study)} - compared_below - not_saved:
        assert getattr(after, name) == getattr(before, name), name
    assert [core.digest for core in after.cores] == [core.digest for core in before.cores]
    for name in ("tree_sheet", "results"):
        new, old = getattr(after, name), getattr(before, name)
        assert (new.name, new.sheet, new.remarks) == (old.name, old.sheet, old.remarks)
        pd.testing.assert_frame_equal(new.frame, old.frame)
    for digest, fits in before.kept.items():
        assert [fit.to_dict() for fit in after.kept[digest]] == [fit.to_dict() for fit in fits]
    assert after.columns == before.columns
    pd.testing.assert_frame_equal(after.table(), before.table())
