"""One self-saved study as an SQLite file, in which only what has changed is written again.

A save is one transaction, so a killed server leaves the study as it was last saved.
"""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator

import numpy as np

from fiberld_core.errors import DataError
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.reading.cores import Core
from fiberld_core.saving.migrations import VERSION
from fiberld_core.saving.records import Record, analysis_record
from fiberld_core.saving.study_records import (
    ARRAY_TYPES,
    CoreArrays,
    restored_study,
    study_document,
)
from fiberld_core.study.record import Study

# `head` holds the study's document, which names its cores' rows in the other two by their keys.
_TABLES = (
    "head (key TEXT PRIMARY KEY, content BLOB)",
    "lengths (key TEXT PRIMARY KEY, value_bytes BLOB, line_bytes BLOB, reason_bytes BLOB)",
    "results (key TEXT PRIMARY KEY, record BLOB, reason_bytes BLOB)",
)


def _packed_json(record: object) -> bytes:
    return zlib.compress(json.dumps(record, allow_nan=False).encode(), 1)


def _packed_array(array: np.ndarray, name: str) -> bytes:
    # Line numbers mostly rise by one, and their steps pack to nearly nothing.
    stored = np.diff(array, prepend=0) if name == "lines" else array
    return zlib.compress(stored.astype(ARRAY_TYPES[name]).tobytes(), 1)


def _unpacked_array(content: bytes, name: str) -> np.ndarray:
    stored = np.frombuffer(zlib.decompress(content), ARRAY_TYPES[name])
    return np.cumsum(stored, dtype=stored.dtype) if name == "lines" else stored


def _result_key(analysis: Analysis, settings_text: str) -> str:
    """Tells a fit from any other at far less cost than its record. No two take the same time."""
    fit = analysis.fit
    facts = (fit.loglik, fit.internals.seconds, fit.notes, analysis.profile, analysis.bootstrap)
    text = f"{analysis.core.digest}{settings_text}{facts}"
    return hashlib.sha256(text.encode(errors="replace") + fit.internals.theta.tobytes()).hexdigest()


def _drop_others(database: sqlite3.Connection, table: str, wanted: set[str]) -> set[str]:
    """Deletes the rows that are not wanted any more, and returns the keys of those lacking."""
    stored = {key for (key,) in database.execute(f"SELECT key FROM {table}")}
    database.executemany(f"DELETE FROM {table} WHERE key = ?", ((key,) for key in stored - wanted))
    return wanted - stored


def _lengths_row(core: Core) -> tuple[object, ...]:
    return core.digest, *(_packed_array(getattr(core, name), name) for name in ARRAY_TYPES)


def _results_row(key: str, analysis: Analysis) -> tuple[object, ...]:
    reasons = _packed_array(analysis.screened.reasons, "reasons")
    return key, _packed_json(analysis_record(analysis)), reasons


def write_study(database: sqlite3.Connection, study: Study, entry: Record) -> None:
    """Brings the file up to date. `entry` is what the list of studies shows."""
    settings_text = json.dumps(study.settings.to_record())
    analyses: dict[str, Analysis] = {}

    def result_key(analysis: Analysis) -> str:
        analyses[key := _result_key(analysis, settings_text)] = analysis
        return key

    document = study_document(study, study.outcomes(), result_of=result_key)
    document["lengths"] = [core.digest for core in study.cores]
    cores = {core.digest: core for core in study.cores}
    database.execute("PRAGMA auto_vacuum = FULL")  # removed data leave the disk
    with database:
        database.execute("BEGIN IMMEDIATE")
        for table in _TABLES:
            database.execute(f"CREATE TABLE IF NOT EXISTS {table}")
        new_cores = _drop_others(database, "lengths", set(cores))
        new_results = _drop_others(database, "results", set(analyses))
        database.executemany(
            "INSERT INTO lengths VALUES (?, ?, ?, ?)", (_lengths_row(cores[k]) for k in new_cores)
        )
        database.executemany(
            "INSERT INTO results VALUES (?, ?, ?)",
            (_results_row(key, analyses[key]) for key in new_results),
        )
        head = [("entry", json.dumps(entry)), ("document", _packed_json(document))]
        database.executemany("INSERT OR REPLACE INTO head VALUES (?, ?)", head)


def _row(database: sqlite3.Connection, table: str, key: str) -> list[bytes]:
    _, *contents = database.execute(f"SELECT * FROM {table} WHERE key = ?", (key,)).fetchone()
    return contents


def read_study(database: sqlite3.Connection) -> Study:
    """The study as it was last written."""
    database.execute("BEGIN")  # no other server's save comes between the reads
    document = json.loads(zlib.decompress(_row(database, "head", "document")[0]))
    if document["version"] > VERSION:
        raise DataError("This study was saved by a newer fiberLD. Update fiberLD to open it.")
    screened_reasons = []
    for core in document["cores"]:
        record, reasons = (
            _row(database, "results", core["result"]) if core["result"] else (b"", b"")
        )
        core["result"] = json.loads(zlib.decompress(record)) if record else None
        screened_reasons.append(reasons)

    def arrays() -> Iterator[CoreArrays]:
        for digest, screened in zip(document["lengths"], screened_reasons, strict=True):
            values, lines, as_read = _row(database, "lengths", digest)
            yield CoreArrays(
                *map(_unpacked_array, (values, lines, screened or as_read), ARRAY_TYPES)
            )

    return restored_study(document, arrays())
