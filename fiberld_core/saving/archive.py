"""The .fiberld file: a whole study, as a zip of one JSON document and a few flat arrays."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from fiberld_core.errors import DataError, whole_number
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.reading import limits
from fiberld_core.saving.migrations import VERSION
from fiberld_core.saving.records import Record
from fiberld_core.saving.study_records import (
    ARRAY_TYPES,
    DAMAGE,
    FORMAT,
    CoreArrays,
    StudyKind,
    restored_study,
    study_document,
)
from fiberld_core.study.record import Study
from fiberld_core.trial.outcomes import Outcome

SUFFIX = ".fiberld"
_DOCUMENT = "analysis.json"
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, *DAMAGE)


def _arrays_of(outcome: Outcome) -> CoreArrays:
    core = outcome.core
    reasons = outcome.screened.reasons if isinstance(outcome, Analysis) else core.reasons
    return CoreArrays(core.values, core.lines, reasons)


def save(study: Study, kind: StudyKind | None = None) -> bytes:
    """The content of a .fiberld file. `kind` can mark a study of one core as a trial."""
    outcomes, content = study.outcomes(), io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        document = study_document(study, outcomes, kind)
        archive.writestr(_DOCUMENT, json.dumps(document, allow_nan=False))
        for name, array_type in ARRAY_TYPES.items():
            with archive.open(f"{name}.bin", "w") as stream:
                for arrays in map(_arrays_of, outcomes):
                    stream.write(getattr(arrays, name).astype(array_type).tobytes())
    return content.getvalue()


def _saved_arrays(document: Record, archive: zipfile.ZipFile) -> Iterator[CoreArrays]:
    values, lines, reasons = (
        np.frombuffer(archive.read(f"{name}.bin"), array_type)
        for name, array_type in ARRAY_TYPES.items()
    )
    ends = np.cumsum([0, *(whole_number("rows", core["rows"]) for core in document["cores"])])
    if {len(values), len(lines), len(reasons)} != {ends[-1]}:
        raise ValueError("the arrays do not match the document")
    for rows in map(slice, ends, ends[1:]):
        # Copies, so that one small core does not keep the whole study's lines in memory.
        yield CoreArrays(values[rows], lines[rows].copy(), reasons[rows].copy())


def is_saved(content: bytes) -> bool:
    """Whether this is a .fiberld file, whole or not."""
    with suppress(*_UNREADABLE), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return _DOCUMENT in archive.namelist()
    return False


def reopen_with_kind(content: bytes) -> tuple[Study, StudyKind]:
    """The study in a file of any version, and what it was saved as."""
    version: object = None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.refuse_large_zip(archive, limits.ARCHIVE_BYTES)
            document = json.loads(archive.read(_DOCUMENT))
            version = document["version"] if document["format"] == FORMAT else None
            if version in range(1, VERSION + 1):
                study = restored_study(document, _saved_arrays(document, archive))
                return study, document["kind"]
    except limits.TooLarge:
        raise
    except _UNREADABLE:
        version = None
    if isinstance(version, int) and version > VERSION:
        raise DataError(
            f"This study was saved by a newer fiberLD, in format {version}; this one reads "
            f"up to format {VERSION}. Update fiberLD to open it."
        )
    raise DataError(
        f"This file is damaged, or is not a study saved by fiberLD ({SUFFIX}). Use another "
        "copy, or fit the original data again."
    )


def reopen(content: bytes) -> Study:
    """The study in a file of any version, with its fits.

    It gets a new id, so that an old download never replaces a later self-saved copy.
    """
    return reopen_with_kind(content)[0]
