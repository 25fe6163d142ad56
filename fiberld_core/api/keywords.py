"""Checking the keywords that a public function passes on."""

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

from fiberld_core.errors import one_of

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Options = TypeVar("Options", bound="DataclassInstance")


def from_keywords(kind: type[Options], given: Mapping[str, Any]) -> Options:
    """The dataclass `kind`, built from keywords. The error for an unknown one lists them all."""
    for name in given:
        one_of("An option", name, [field.name for field in fields(kind)])
    return kind(**given)
