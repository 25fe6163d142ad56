"""Checking the start values, fixed values and bounds that a user gives to the parameters."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

from fiberld_core.errors import SettingsError
from fiberld_core.model.population import Population, sane_range

Bounds = tuple[float | None, float | None]
UNBOUNDED: Bounds = (None, None)


def checked_values(setting: str, given: object, population: Population) -> dict[str, float]:
    """The setting `start` or `fixed`, as floats in the order of the model's parameters."""
    values = _by_name(setting, given, population)
    return {name: population.checked_value(name, value, setting) for name, value in values.items()}


def checked_bounds(given: object, population: Population) -> dict[str, Bounds]:
    """The bounds in the order of the parameters. An end that rules nothing out becomes None."""
    pairs = _by_name("bounds", given, population)
    return {name: _checked_pair(name, pair, population) for name, pair in pairs.items()}


def _by_name(setting: str, given: object, population: Population) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise SettingsError(
            f"{setting} must be a dict by name. The names: {', '.join(population.names)}."
        )
    population.check_names(given, setting)
    return {name: given[name] for name in population.names if given.get(name) is not None}


def _checked_pair(name: str, pair: Any, population: Population) -> Bounds:
    try:
        low, high = pair
    except (TypeError, ValueError):
        raise SettingsError(f"The bounds of {name} must be a pair: (lower, upper).") from None
    least, most = sane_range(name)
    floor = 0 if population.is_positive(name) else -math.inf
    # A generous bound is no mistake, however far it reaches.
    if isinstance(low, Real) and (floor <= float(low) <= least or low == -math.inf):
        low = None
    if isinstance(high, Real) and float(high) >= most:
        high = None
    low = None if low is None else population.checked_value(name, low, "lower bound")
    high = None if high is None else population.checked_value(name, high, "upper bound")
    if low is not None and high is not None and low >= high:
        raise SettingsError(
            f"The lower bound of {name} ({low:g}) must be under its upper bound ({high:g}). "
            "To hold it at one value, fix it."
        )
    return low, high


def check_within_bounds(
    setting: str, values: Mapping[str, float], bounds: Mapping[str, Bounds]
) -> None:
    """Refuse a start value or a fixed value that its own bounds rule out."""
    for name, value in values.items():
        low, high = bounds.get(name, UNBOUNDED)
        if low is not None and value < low:
            crossed = f"the lower bound is {low:g}"
        elif high is not None and value > high:
            crossed = f"the upper bound is {high:g}"
        else:
            continue
        raise SettingsError(
            f"The {setting} value of {name} ({value:g}) is outside its bounds: {crossed}. "
            "Change the value or the bound."
        )


def check_groups_remain(
    fixed: Mapping[str, float], bounds: Mapping[str, Bounds], population: Population
) -> None:
    """Refuse constraints that empty a group of cells, or give it lengths that no wood has."""
    if 1 in (fixed.get("eps"), bounds.get("eps", UNBOUNDED)[0]):
        raise SettingsError("eps = 1 leaves no fibers to measure. Give a share under 1.")
    for name, value in fixed.items():
        if name.startswith("share_") and value in (0, 1):
            raise SettingsError(f"{name} = {value:g} leaves one group. Drop the third group.")
    for part, where in population.parts.items():
        names = population.names[where]
        if all(name in fixed for name in names):
            theta = population.family.from_paper([fixed[name] for name in names])
            population.check_plausible(theta, part)
