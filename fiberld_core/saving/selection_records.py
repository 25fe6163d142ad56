"""The selection in a saved file of version 2, which kept its own roles for the columns."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from fiberld_core.errors import whole_number
from fiberld_core.saving.records import Record
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.specification import GeneticModel
from fiberld_core.study.genetic_model import with_genetic_model
from fiberld_core.study.record import Study
from fiberld_core.study.selecting import choosing, selection_of
from fiberld_core.study.user_table import UserTable
from fiberld_core.trial.outcomes import Trial


def _column(cells: list[Any]) -> pd.Series:
    kinds = {type(cell) for cell in cells if cell is not None}
    return pd.Series(cells, dtype="Int64" if kinds == {int} else object if str in kinds else float)


def saved_table(record: Record) -> pd.DataFrame:
    """The table of results of a selection that was saved without cores."""
    return pd.DataFrame({name: _column(cells) for name, cells in record["table"].items()})


def with_saved_selection(study: Study, record: Record) -> Study:
    """The study with the saved model and limits, which give the saved list again."""
    top, limit = whole_number("top", record["top"], 1), record["per_family"]
    limit = None if limit is None else whole_number("per_family", limit, 1)
    study = with_genetic_model(study, GeneticModel(**record["roles"]))
    return choosing(study, top=top, per_family=limit)


def selection_record(selection: Selection) -> Record:
    """The selection as version 2 holds it, without the results that follow from it."""
    columns = {name: cells.tolist() for name, cells in selection.table.items()}
    return {
        "table": {
            name: [None if pd.isna(c) else c for c in cells] for name, cells in columns.items()
        },
        "roles": asdict(selection.values.model),
        "top": selection.top,
        "per_family": selection.per_family,
    }


def restored_selection(record: Record, trial: Trial | None) -> Selection:
    study = Study.of_trial(trial) if trial else Study.of_table(UserTable("", saved_table(record)))
    return selection_of(with_saved_selection(study, record))
