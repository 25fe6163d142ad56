"""The declaration of a setting, and the kinds of value that a setting can have.

A kind knows how to check a value, to read it from typed text and to write it back. The command
line, the dashboard's form and the report work from these alone, whatever the setting.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from fiberld_core.errors import (
    SettingsError,
    finite_number,
    one_of,
    positive_number,
    typed_number,
    whole_number,
)
from fiberld_core.model.slide import checked_frame


def number_text(value: float | None) -> str:
    """The shortest text that reads back as exactly this number; empty for None."""
    return "" if value is None else repr(value).removesuffix(".0")


class ValueKind(ABC):
    """A kind of value. In each method, `name` is what an error message calls the setting."""

    @abstractmethod
    def checked(self, name: str, value: Any) -> Any:
        """The value in its standard form. Raises SettingsError if it cannot be used."""

    def parse(self, name: str, text: str) -> Any:
        """The value that typed text stands for. It has yet to be checked."""
        return typed_number(name, text)

    def text(self, value: Any) -> str:
        """The text that `parse` reads as this value."""
        return number_text(value)

    def words(self, value: Any) -> str:
        """The value for a reader."""
        return self.text(value)


@dataclass(frozen=True)
class Choice(ValueKind):
    """One of a few keywords, each with its label. The key None labels "no choice"."""

    labels: Mapping[Any, str]

    @property
    def keywords(self) -> list[str]:
        return [keyword for keyword in self.labels if keyword is not None]

    def checked(self, name: str, value: Any) -> str:
        return one_of(name, value, self.keywords)

    def words(self, value: Any) -> str:
        return self.labels[value]


@dataclass(frozen=True)
class Number(ValueKind):
    """A number that `check(name, value)` accepts."""

    check: Callable[[str, Any], float] = positive_number

    def checked(self, name: str, value: Any) -> float:
        return self.check(name, value)


class WholeNumber(ValueKind):
    """0, 1, 2 and so on."""

    def checked(self, name: str, value: Any) -> int:
        return whole_number(name, value)

    def parse(self, name: str, text: str) -> float | None:
        # A float would lose the last digits of a long number.
        return int(text) if text.strip().isdecimal() else typed_number(name, text)


class WidthAndHeight(ValueKind):
    """The two sides of a picture in mm, typed as 7x5."""

    def checked(self, name: str, value: Any) -> tuple[float, float]:
        return checked_frame(name, value)

    def parse(self, name: str, text: str) -> tuple[float | None, ...]:
        sides = re.split(r"\s*[x×*:]\s*|\s+", text.lower().replace("mm", "").strip())
        if len(sides) != 2 or not all(sides):
            raise SettingsError(f"{name} must be a width and a height such as 7x5, not “{text}”.")
        return tuple(typed_number(name, side) for side in sides)

    def text(self, value: Any) -> str:
        return " x ".join(map(number_text, value or ()))


class RecognisedLength(ValueKind):
    """A length in mm; or "auto", to recognise it from the data; or None, if there is none."""

    def checked(self, name: str, value: Any) -> float | str | None:
        if isinstance(value, str):
            if value != "auto":
                raise SettingsError(
                    f'{name} must be "auto", None or a number of mm, not {value!r}.'
                )
            return value
        if value is None or finite_number(name, value) == 0:
            return None
        return positive_number(name, value)

    def parse(self, name: str, text: str) -> float | str | None:
        words = {"auto": "auto", "none": None}
        return words[text.lower()] if text.lower() in words else typed_number(name, text)


class ValuesByParameter(ValueKind):
    """A dict from parameters' names to numbers. One entry is typed as NAME=X."""

    def checked(self, name: str, value: Any) -> Any:
        """Unchanged, since which names there are depends on the other settings."""
        return value

    def parse(self, name: str, text: str) -> tuple[str, Any]:
        parameter, _, number = text.partition("=")
        if not number:
            raise SettingsError(f"Write {name} like d_fines=1.5, not “{text}”.")
        return parameter, typed_number(parameter, number)


class BoundsByParameter(ValuesByParameter):
    """A dict from parameters' names to (lower, upper). One entry is typed as NAME=LOW:HIGH."""

    def parse(self, name: str, text: str) -> tuple[str, Any]:
        parameter, _, ends = text.partition("=")
        if ends.count(":") != 1:
            raise SettingsError(f"Write {name} like eps=0.1:0.5, not “{text}”.")
        return parameter, tuple(typed_number(parameter, end) for end in ends.split(":"))


class Topic(Enum):
    """What a setting is about, which decides where the dashboard shows it."""

    CORE = auto()  # the wood's cross-section and the instrument, which every user must state
    MEASURING = auto()  # the rarer facts of the laboratory
    MODEL = auto()  # what is fitted
    SEARCH = auto()  # the details of how it is fitted


@dataclass(frozen=True)
class Setting:
    """The declaration of one setting.

    `placeholder` stands in its empty field, and `metavar` for its value in the command line's help.
    `only_with` names another setting, and the values of it with which this one means anything.
    """

    label: str
    help: str
    kind: ValueKind
    topic: Topic
    default: Any = None
    placeholder: str = ""
    metavar: str = "MM"
    only_with: tuple[str, tuple[str, ...]] | None = None

    def applies(self, values: Mapping[str, Any]) -> bool:
        """Whether this setting means anything beside these values of the others."""
        return self.only_with is None or values[self.only_with[0]] in self.only_with[1]

    def checked(self, name: str, value: Any) -> Any:
        """The value in its standard form. None is allowed where it is the default."""
        return None if value is None and self.default is None else self.kind.checked(name, value)
