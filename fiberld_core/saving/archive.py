"""The .fiberld file: a zip of one JSON document and a few flat arrays."""

import io
import json
import zipfile
import zlib
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from fiberld_core.errors import DataError, one_of, whole_number
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.screening import screen, screened_with
from fiberld_core.reading import limits
from fiberld_core.reading.account import Reason
from fiberld_core.reading.cores import Core
from fiberld_core.reading.options import ReadOptions
from fiberld_core.saving.migrations import VERSION, migrated
from fiberld_core.saving.records import Record, restored, restored_note, result_record
from fiberld_core.saving.selection_records import restored_selection, selection_record
from fiberld_core.selection.choice import Selection
from fiberld_core.trial.outcomes import NOT_RUN, Outcome, Trial, Unfitted
from fiberld_core.version import __version__

Work = Analysis | Trial | Selection
FORMAT, SUFFIX = "fiberld-analysis", ".fiberld"
_DOCUMENT = "analysis.json"
_ARRAYS = {"values": "<f8", "lines": "<i4", "reasons": "u1"}
_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(LookupError, TypeError, ValueError, AttributeError, OverflowError),
)


def _core_record(outcome: Outcome) -> Record:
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
    }
    if isinstance(outcome, Unfitted):
        return record | {"result": None, "status": outcome.status, "reason": outcome.reason}
    kept = [
        {
            "settings": fit.settings.to_dict(),
            "result": result_record(Analysis(core, outcome.screened, fit)),
        }
        for fit in outcome.kept
    ]
    return record | {"result": result_record(outcome), "kept": kept}


def _as_trial(work: Work) -> tuple[str, Trial]:
    if isinstance(work, Analysis):
        return "core", Trial(work.fit.settings, (work,))
    trial = work.trial if isinstance(work, Selection) else work
    return ("trial", trial) if trial else ("table", Trial(Settings(), ()))


def save(work: Work) -> bytes:
    kind, trial = _as_trial(work)
    document = {
        "format": FORMAT,
        "version": VERSION,
        "software": __version__,
        "kind": kind,
        "settings": trial.settings.to_dict(),
        "remarks": trial.remarks,
        "together": trial.together,
        "selection": selection_record(work) if isinstance(work, Selection) else None,
        "cores": [_core_record(outcome) for outcome in trial.outcomes],
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, allow_nan=False))
        for name, code in _ARRAYS.items():
            with archive.open(f"{name}.bin", "w") as stream:
                for outcome in trial.outcomes:
                    screened = name == "reasons" and isinstance(outcome, Analysis)
                    holder = getattr(outcome, "screened" if screened else "core")
                    stream.write(getattr(holder, name).astype(code).tobytes())
    return content.getvalue()


def _outcome(record: Record, arrays: dict[str, Any], settings: Settings) -> Outcome:
    values, lines, reasons = (arrays[name] for name in _ARRAYS)
    edges = None
    if record["classes"]:
        sides = np.array(record["classes"], dtype=float).reshape(2, len(values))
        edges = sides[0], np.where(np.isnan(sides[1]), np.inf, sides[1])
    # What the borer ruled out is judged again if the settings change.
    as_read = np.where(np.isin(reasons, [Reason.NOT_POSITIVE, Reason.TOO_LONG]), 0, reasons)
    core = Core(
        name=str(record["name"]),
        values=values,
        lines=lines,
        reasons=as_read,
        counted=str(record["counted"]),
        remarks=tuple(map(str, record["remarks"])),
        traits={name: str(value) for name, value in record["traits"].items()},
        edges=edges,
        pooled=whole_number("pooled", record["pooled"]),
        problem=record["problem"],
        doubts=tuple(map(restored_note, record["doubts"])),
        options=ReadOptions(**record["options"]).given(),
    )
    if record["result"] is None:
        status = one_of("status", record["status"], ("failed", NOT_RUN))
        return Unfitted(core, status, str(record["reason"]))
    analysis = restored(record["result"], core, screened_with(core, reasons), settings)
    kept = [(own["result"], Settings(**own["settings"])) for own in record["kept"]]
    fits = (restored(result, core, screen(core, own), own).fit for result, own in kept)
    return replace(analysis, kept=tuple(fits))


def _work(document: Record, archive: zipfile.ZipFile) -> Work:
    selection = document["selection"]
    if document["kind"] == "table":
        return restored_selection(selection, None)
    settings = Settings(**document["settings"])
    arrays = {key: np.frombuffer(archive.read(f"{key}.bin"), own) for key, own in _ARRAYS.items()}
    ends = np.cumsum([0, *(whole_number("rows", record["rows"]) for record in document["cores"])])
    if any(len(array) != ends[-1] for array in arrays.values()):
        raise ValueError("the arrays do not match the document")
    outcomes = tuple(
        _outcome(record, {name: array[start:stop] for name, array in arrays.items()}, settings)
        for record, start, stop in zip(document["cores"], ends, ends[1:], strict=False)
    )
    first = outcomes[0]
    if document["kind"] == "trial":
        remarks = tuple(map(str, document["remarks"]))
        trial = Trial(settings, outcomes, remarks, bool(document["together"]))
        return restored_selection(selection, trial) if selection else trial
    if not isinstance(first, Analysis):
        raise ValueError("no result")
    return first


def is_saved(content: bytes) -> bool:
    with suppress(*_UNREADABLE), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return _DOCUMENT in archive.namelist()
    return False


def reopen(content: bytes) -> Work:
    version: object = None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.refuse_large_zip(archive, limits.ARCHIVE_BYTES)
            document = json.loads(archive.read(_DOCUMENT))
            version = document["version"] if document["format"] == FORMAT else None
            if version in range(1, VERSION + 1):
                return _work(migrated(document), archive)
    except limits.TooLarge:
        raise
    except _UNREADABLE:
        version = None
    if isinstance(version, int) and version > VERSION:
        raise DataError(
            f"This analysis was saved by a newer fiberLD, in format {version}; this one reads "
            f"up to format {VERSION}. Update fiberLD to open it."
        )
    raise DataError(
        f"This file is damaged, or is not an analysis saved by fiberLD ({SUFFIX}). Use another "
        "copy, or fit the original data again."
    )
