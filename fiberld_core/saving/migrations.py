"""Bringing the document of an earlier format up to the present one."""

from collections.abc import Callable

from fiberld_core.saving.records import Record


def _from_version_1(document: Record) -> None:
    """Its settings need nothing: those that it lacks have defaults that mean what it meant."""
    document |= {"together": False, "selection": None}
    for core in document["cores"]:
        core |= {"doubts": [], "options": {}, "kept": []}
        if result := core["result"]:
            result |= {"alternatives": [], "evaluations": 0, "seconds": 0.0, "strays": []}


_STEPS: list[Callable[[Record], None]] = [_from_version_1]
VERSION = len(_STEPS) + 1


def migrated(document: Record) -> Record:
    for step in _STEPS[document["version"] - 1 :]:
        step(document)
    return document
