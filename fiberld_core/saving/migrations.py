"""Bringing the document of an earlier format up to the present one."""

from collections.abc import Callable
from typing import Any

Document = dict[str, Any]


def _from_version_1(document: Document) -> None:
    """Its settings need nothing: those that it lacks have defaults that mean what it meant."""
    document |= {"together": False, "selection": None}
    for core in document["cores"]:
        core |= {"doubts": [], "options": {}, "kept": []}
        if result := core["result"]:
            result |= {"alternatives": [], "evaluations": 0, "seconds": 0.0, "strays": []}


def _column_type(cells: list[Any]) -> str:
    types = {type(cell) for cell in cells if cell is not None}
    return "whole" if types == {int} else "text" if str in types else "decimal"


def _from_version_2(document: Document) -> None:
    """Its tree sheet lives on in the cores' traits. Its `selection` is applied once it is open."""
    results = None
    if document["kind"] == "table":
        columns = [
            {"name": name, "type": _column_type(cells), "cells": cells}
            for name, cells in document["selection"]["table"].items()
        ]
        results = {"name": "Saved results", "sheet": None, "remarks": [], "columns": columns}
    document |= {
        "name": document["cores"][0]["name"] if document["kind"] == "core" else "",
        # Only a trial had the choice of fitting together.
        "together": document["together"] if document["kind"] == "trial" else None,
        "fitted_together": document["together"],
        "tree_sheet": None,
        "results": results,
        "join_key": None,
        "columns": [],
        "selection_choices": {},
        "comparison_choices": {},
        "truth": None,
    }
    for core in document["cores"]:
        core.setdefault("kept", [])  # a core without a fit had none


_STEPS: list[Callable[[Document], None]] = [_from_version_1, _from_version_2]
VERSION = len(_STEPS) + 1


def migrated(document: Document) -> Document:
    """The same document, changed in place to the present format."""
    for step in _STEPS[document["version"] - 1 :]:
        step(document)
    return document
