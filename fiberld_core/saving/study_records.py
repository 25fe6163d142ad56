"""A whole study as one JSON document and the cores' arrays, and back.

The saved file and the library of self-saved studies both hold this document.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from fiberld_core.arrays import Array, Indices
from fiberld_core.comparison.choices import ComparisonChoices
from fiberld_core.errors import one_of, whole_number
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.screening import screen, screened_with
from fiberld_core.reading.account import Reason
from fiberld_core.reading.cores import Core
from fiberld_core.reading.options import ReadOptions
from fiberld_core.results.result import Result
from fiberld_core.saving.migrations import VERSION, migrated
from fiberld_core.saving.records import (
    Record,
    analysis_record,
    restored,
    restored_note,
    result_record,
)
from fiberld_core.selection.choice import Truth
from fiberld_core.selection.choices import SelectionChoices
from fiberld_core.study.columns import Column, Kind, Role
from fiberld_core.study.joining import JoinKey, Link
from fiberld_core.study.record import SampleTruth, Study
from fiberld_core.study.user_table import UserTable
from fiberld_core.trial.outcomes import NOT_RUN, Outcome, Unfitted
from fiberld_core.version import __version__

FORMAT = "fiberld-analysis"
# What `load` returns: the fit of a core, or the table of a trial or of results alone.
StudyKind = Literal["core", "trial", "table"]
# How each of a core's arrays is stored.
ARRAY_TYPES = {"values": "<f8", "lines": "<i4", "reasons": "u1"}
# What a document raises that does not hold together.
DAMAGE = (LookupError, TypeError, ValueError, AttributeError, OverflowError)
_COLUMN_TYPES: dict[str, Any] = {"whole": "Int64", "decimal": float, "text": object}


class CoreArrays(NamedTuple):
    """A core's entries. If it is fitted, `reasons` also marks what its borer ruled out."""

    values: Array
    lines: Indices
    reasons: Indices


def _column_record(name: str, cells: pd.Series) -> Record:
    kind = {"i": "whole", "u": "whole", "f": "decimal"}.get(cells.dtype.kind, "text")
    plain = [
        None if missing or cell in (math.inf, -math.inf) else cell
        for cell, missing in zip(cells.tolist(), cells.isna().tolist(), strict=True)
    ]
    return {"name": name, "type": kind, "cells": plain}


def _table_record(table: UserTable | None) -> Record | None:
    if table is None:
        return None
    columns = [_column_record(name, table.frame[name]) for name in table.frame.columns]
    return {"name": table.name, "sheet": table.sheet, "remarks": table.remarks, "columns": columns}


def _restored_table(record: Record | None) -> UserTable | None:
    if record is None:
        return None
    if len({len(column["cells"]) for column in record["columns"]}) != 1:
        raise ValueError("the table's columns differ in length")
    columns = {
        str(column["name"]): pd.Series(column["cells"], dtype=_COLUMN_TYPES[column["type"]])
        for column in record["columns"]
    }
    remarks = tuple(map(str, record["remarks"]))
    return UserTable(str(record["name"]), pd.DataFrame(columns), remarks, record["sheet"])


def _core_record(
    outcome: Outcome, kept: Sequence[Result], result_of: Callable[[Analysis], object]
) -> Record:
    core = outcome.core
    record = {
        "name": core.name,
        "rows": len(core.values),
        "counted": core.counted,
        "remarks": core.remarks,
        "traits": dict(core.traits),
        "pooled": core.pooled,
        "problem": core.problem,
        "doubts": [asdict(doubt) for doubt in core.doubts],
        "options": dict(core.options),
        "classes": core.edges
        and [[None if np.isinf(edge) else edge for edge in side.tolist()] for side in core.edges],
        "kept": [
            {"settings": fit.settings.to_record(), "result": result_record(fit)} for fit in kept
        ],
    }
    if isinstance(outcome, Unfitted):
        return record | {"result": None, "status": outcome.status, "reason": outcome.reason}
    return record | {"result": result_of(outcome)}


def _usual_kind(outcomes: Sequence[Outcome]) -> StudyKind:
    if not outcomes:
        return "table"
    return "core" if len(outcomes) == 1 and isinstance(outcomes[0], Analysis) else "trial"


def study_document(
    study: Study,
    outcomes: Sequence[Outcome],
    kind: StudyKind | None = None,
    result_of: Callable[[Analysis], object] = analysis_record,
) -> Record:
    """The document of a study. `outcomes` are its own, taken once, as a run may be adding more."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "software": __version__,
        "kind": kind or _usual_kind(outcomes),
        "name": study.name,
        "settings": study.settings.to_record(),
        "remarks": study.remarks,
        "together": study.together,
        "fitted_together": study.is_together,
        "tree_sheet": _table_record(study.tree_sheet),
        "results": _table_record(study.results),
        "join_key": study.join_key and [asdict(link) for link in study.join_key.links],
        "columns": [asdict(column) for column in study.corrected_columns],
        "selection_choices": asdict(study.selection_choices),
        "comparison_choices": asdict(study.comparison_choices),
        "truth": study.truth and asdict(study.truth),
        "selection": None,
        "cores": [
            _core_record(outcome, study.kept.get(outcome.core.digest, ()), result_of)
            for outcome in outcomes
        ],
    }


def _restored_core(record: Record, arrays: CoreArrays) -> Core:
    values, lines, reasons = arrays
    if {len(values), len(lines), len(reasons)} != {record["rows"]}:
        raise ValueError("the arrays do not match the document")
    edges = None
    if record["classes"]:
        sides = np.array(record["classes"], dtype=float).reshape(2, len(values))
        edges = sides[0], np.where(np.isnan(sides[1]), np.inf, sides[1])
    # What the borer ruled out is judged again if the settings change.
    is_ruled_out = (reasons == Reason.NOT_POSITIVE) | (reasons == Reason.TOO_LONG)
    return Core(
        name=str(record["name"]),
        values=values,
        lines=lines,
        reasons=reasons * ~is_ruled_out if is_ruled_out.any() else reasons,
        counted=str(record["counted"]),
        remarks=tuple(map(str, record["remarks"])),
        traits={name: str(value) for name, value in record["traits"].items()},
        edges=edges,
        pooled=whole_number("pooled", record["pooled"]),
        problem=record["problem"],
        doubts=tuple(map(restored_note, record["doubts"])),
        options=ReadOptions(**record["options"]).given() if record["options"] else {},
    ).compacted()


def _restored_outcome(record: Record, arrays: CoreArrays, settings: Settings) -> Outcome:
    core = _restored_core(record, arrays)
    if record["result"] is None:
        status = one_of("status", record["status"], ("failed", NOT_RUN))
        return Unfitted(core, status, str(record["reason"]))
    reasons = core.reasons if np.array_equal(core.reasons, arrays.reasons) else arrays.reasons
    return restored(record["result"], core, screened_with(core, reasons), settings)


def _kept_fit(record: Record, core: Core) -> Result:
    settings = Settings.from_record(record["settings"])
    return restored(record["result"], core, screen(core, settings), settings).fit


def _restored_truth(record: Record | None) -> SampleTruth | None:
    if record is None:
        return None
    return SampleTruth(record["cores"], record["genetics"] and Truth(**record["genetics"]))


def restored_study(document: Record, arrays: Iterable[CoreArrays]) -> Study:
    """The study in a document of any version, under a new id. Damage raises one of `DAMAGE`."""
    document = migrated(document)
    settings, records = Settings.from_record(document["settings"]), document["cores"]
    outcomes = [
        _restored_outcome(record, entries, settings)
        for record, entries in zip(records, arrays, strict=True)
    ]
    links, together = document["join_key"], document["together"]
    study = Study(
        name=str(document["name"]),
        cores=tuple(outcome.core for outcome in outcomes),
        remarks=tuple(map(str, document["remarks"])),
        tree_sheet=_restored_table(document["tree_sheet"]),
        results=_restored_table(document["results"]),
        join_key=JoinKey(tuple(Link(**link) for link in links)) if links else None,
        corrected_columns=tuple(
            Column(str(column["name"]), Kind(column["kind"]), Role(column["role"]))
            for column in document["columns"]
        ),
        settings=settings,
        together=None if together is None else bool(together),
        kept={
            outcome.core.digest: tuple(_kept_fit(kept, outcome.core) for kept in record["kept"])
            for outcome, record in zip(outcomes, records, strict=True)
            if record["kept"]
        },
        selection_choices=SelectionChoices(**document["selection_choices"]),
        comparison_choices=ComparisonChoices(**document["comparison_choices"]),
        truth=_restored_truth(document["truth"]),
    )
    # The fits must not be filed as another kind if a release changes what is usual.
    if study.is_together != document["fitted_together"]:
        study = replace(study, together=bool(document["fitted_together"]))
    if document["kind"] == "core" and not isinstance(outcomes[0], Analysis):
        raise ValueError("a saved core has no result")
    for outcome in outcomes:
        study.keep(outcome)
    if document["selection"]:
        # Slow to import, and only version 2 needs it.
        from fiberld_core.saving.selection_records import with_saved_selection

        study = with_saved_selection(study, document["selection"])
    return study
