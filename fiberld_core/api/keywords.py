"""Checking the keywords that a public function passes on."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from fiberld_core.errors import one_of


def from_keywords(kind: type[Any], given: Mapping[str, Any]) -> Any:
    """The dataclass `kind`, built from keywords. An unknown one gets the list of known ones."""
    for name in given:
        one_of("An option", name, [field.name for field in fields(kind)])
    return kind(**given)
