"""A selection as plain JSON values, and back, without a refit."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from fiberld_core.errors import finite_number
from fiberld_core.saving.records import Record, restored_estimate, restored_note
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.design import RESIDUAL
from fiberld_core.selection.genetics.values import BreedingValues
from fiberld_core.selection.roles import Roles
from fiberld_core.trial.outcomes import Trial
from fiberld_core.trial.tables import results_table

_RANKED = {"tree": str, "breeding_value": float, "accuracy": float, "rank": int}
_TREES = _RANKED | {"family": str, "measured": float, "cores": int}


def _columns(table: pd.DataFrame) -> dict[str, list]:
    return {name: [None if pd.isna(own) else own for own in table[name].tolist()] for name in table}


def _column(cells: list[Any]) -> pd.Series:
    kinds = {type(cell) for cell in cells if cell is not None}
    return pd.Series(cells, dtype="Int64" if kinds == {int} else object if str in kinds else float)


def _table(columns: dict[str, list]) -> pd.DataFrame:
    return pd.DataFrame({name: _column(cells) for name, cells in columns.items()})


def selection_record(selection: Selection) -> Record:
    values = selection.values
    return {
        "table": None if selection.trial else _columns(selection.table),
        "roles": asdict(values.roles),
        "top": selection.top,
        "per_family": selection.per_family,
        "selected": list(selection.chosen["tree"]),
        "variances": {name: asdict(own) for name, own in values.variances.items()},
        "heritability": asdict(values.heritability),
        "trees": _columns(values.trees),
        "parents": _columns(values.parents),
        "notes": [asdict(note) for note in values.notes],
        "mean": values.mean,
        "measuring": values.measuring,
        "covariates": values.covariates,
    }


def restored_selection(record: Record, trial: Trial | None) -> Selection:
    values = BreedingValues(
        Roles(**record["roles"]),
        {name: restored_estimate(own) for name, own in record["variances"].items()},
        restored_estimate(record["heritability"]),
        _table(record["trees"]).astype(_TREES),
        _table(record["parents"]).astype(_RANKED),
        tuple(map(restored_note, record["notes"])),
        finite_number("mean", record["mean"]),
        finite_number("measuring", record["measuring"]),
        tuple(map(str, record["covariates"])),
    )
    share = values.heritability
    if None in (share.estimate, share.lower, share.upper, values.variances[RESIDUAL].estimate):
        raise ValueError("incomplete selection")
    table = results_table(trial) if trial else _table(record["table"])
    return Selection(table, values, record["top"], record["per_family"], trial)
