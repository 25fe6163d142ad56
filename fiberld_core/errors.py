"""Errors for bad input. Each message names the cause and the remedy."""

import math
from collections.abc import Iterable, Sequence
from numbers import Real

_MOST_CHOICES_LISTED = 40


class FiberLDError(ValueError):
    """Bad input of any kind. The message names the cause and the remedy.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> try:
    ...     fl.fled([])
    ... except fl.FiberLDError:
    ...     print("no fit")
    no fit
    """


class SettingsError(FiberLDError):
    """A setting that cannot be used.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> try:
    ...     fl.fled([1.2, 2.4], r=-1)
    ... except fl.SettingsError as error:
    ...     print(error)
    r (the core's radius) must be greater than 0, not -1.
    """


class DataError(FiberLDError):
    """Lengths, a file or a table that cannot be used.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> try:
    ...     fl.fled([1.2, 2.4])
    ... except fl.DataError:
    ...     print("too few lengths")
    too few lengths
    """


class Question(DataError):
    """A file that can be read in several ways; the reading option `option` settles it."""

    def __init__(self, message: str, option: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)

    def with_hint(self, spelling: str) -> str:
        """For callers that cannot ask back; `spelling` is how the option is given there."""
        listed = ", ".join(f'"{choice}"' for choice in self.choices[:_MOST_CHOICES_LISTED])
        unlisted = len(self.choices) - _MOST_CHOICES_LISTED
        more = f" and {unlisted:,} more" if unlisted > 0 else ""
        return f"{self} Use {spelling}" + (f" with one of: {listed}{more}." if listed else ".")


def one_of(name: str, value: object, choices: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise SettingsError(f"{name} cannot be {value!r}. Choose one of: {', '.join(choices)}.")
    return value


def finite_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise SettingsError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive_number(name: str, value: object) -> float:
    number = finite_number(name, value)
    if number <= 0:
        raise SettingsError(f"{name} must be greater than 0, not {number:g}.")
    return number


def whole_number(name: str, value: object, least: int = 0) -> int:
    number = finite_number(name, value)
    if number < least or number != int(number):
        raise SettingsError(f"{name} must be a whole number from {least} up, not {value!r}.")
    return int(value) if isinstance(value, int) else int(number)


def typed_number(name: str, text: str) -> float | None:
    """A number as typed, with a decimal point or comma; None if nothing was typed."""
    if not text.strip():
        return None
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        raise SettingsError(f"{name} must be a number such as 0.5, not “{text}”.") from None
