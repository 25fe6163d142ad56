"""Checking the lengths against the settings, and working out what the instrument did to them."""

from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.data.instrument import (
    has_detection_limit,
    limit_above_fading,
    limit_of_exact_lengths,
    too_long,
)
from fiberld_core.data.lengths import LengthClasses, Lengths
from fiberld_core.data.observations import EDGE_TOLERANCE, Instrument, Observations, observe
from fiberld_core.data.rounding import detect_resolution, rounded_values
from fiberld_core.data.uneven import evened_classes
from fiberld_core.errors import DataError, SettingsError
from fiberld_core.estimation.first_class import limit_in_first_class
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.measurement import Measurement
from fiberld_core.model.sections import RoundCore

# Fewer cells are refused, unless every parameter is fixed.
FEWEST_CELLS = {"ofa": 30, "microscopy": 10}
# In mm. SEM needs exact lengths, and takes those rounded to 0.001 mm or finer as exact.
_WIDEST_STEP_FOR_SEM = 1.001e-3
# In mm. An exact length under this counts as zero.
_ZERO_LENGTH = 1e-12


@dataclass(frozen=True)
class Prepared:
    """A core's lengths, ready to fit, with what was found out about the instrument."""

    observations: Observations
    instrument: Instrument
    ignored_step: float | None = None  # fine rounding that SEM takes as exact
    fades_in: bool = False  # whether the limit was set above a range of partial detection


def resolution_of(lengths: Lengths, settings: Settings) -> float | None:
    """The step to which the lengths were rounded: as given, or else as detected."""
    if isinstance(lengths, LengthClasses):
        return None
    given = settings.resolution
    if not isinstance(given, str):
        return given
    # SEM takes lengths that are written to 0.001 mm as exact, whatever their pixels.
    return detect_resolution(lengths, find_pixels=settings.method != "SEM")


@np.errstate(all="ignore")
def prepare(lengths: Lengths, settings: Settings, usual: Instrument | None = None) -> Prepared:
    """Checks the lengths, and finds their rounding and detection limit.

    `usual` is the instrument of the trial's other cores. Its limit is taken over where it suits,
    which saves a fit.
    """
    measurement, step = settings.measurement, resolution_of(lengths, settings)
    if isinstance(lengths, LengthClasses):
        too_long_count = lengths.counts[too_long(lengths.lower, measurement, None)].sum()
        _refuse(too_long_count, len(lengths), _too_long_text(measurement))
    else:
        _check_values(lengths, measurement, step)
    observations = observe(lengths, Instrument(None, step), measurement)
    _check_enough(observations, settings)
    uneven = settings.method != "SEM" and _is_uneven(lengths, step)
    if uneven:
        observations = observe(lengths, Instrument(None, step, uneven), measurement)
    fading_end = (
        limit_above_fading(observations, measurement) if settings.min_length == "auto" else None
    )
    limit = _next_edge(observations, fading_end) if fading_end else None
    limit = limit or _detection_limit(observations, settings, step, usual)
    if limit:
        observations = observations.above(limit)
        _check_enough(observations, settings)
    if settings.method != "SEM" or (observations.is_exact and not limit):
        return Prepared(observations, Instrument(limit, step, uneven), fades_in=bool(fading_end))
    if limit or not step or step > _WIDEST_STEP_FOR_SEM:
        obstacle = f"lengths rounded to {step:g} mm" if step else "length classes"
        obstacle = f"a detection limit ({limit:.3g} mm)" if limit else obstacle
        raise SettingsError(
            f"SEM cannot model {obstacle}: it needs every cell's exact length. Use the method ML, "
            "which models the instrument."
        )
    return Prepared(observations, Instrument(None, step), ignored_step=step)


def _refuse(count: float, total: int, problem: str) -> None:
    if count:
        raise DataError(f"{count:,.0f} of the {total:,} lengths are {problem}")


def _too_long_text(measurement: Measurement) -> str:
    size_check = (
        "r is the core's radius"
        if isinstance(measurement.section, RoundCore)
        else "the size is right"
    )
    return (
        f"not under {measurement.section.limit_words}. Check that the lengths are in mm and that "
        f"{size_check}, or remove them."
    )


def _check_values(lengths: Array, measurement: Measurement, step: float | None) -> None:
    total = len(lengths)
    _refuse((~np.isfinite(lengths)).sum(), total, "missing or infinite. Remove them.")
    _refuse((lengths < 0).sum(), total, "negative. Lengths must be positive: remove them.")
    if not step:
        problem = "0. Lengths must be positive: remove them, or give the resolution if rounded."
        _refuse((lengths < _ZERO_LENGTH).sum(), total, problem)
    _refuse(too_long(lengths, measurement, step).sum(), total, _too_long_text(measurement))


def _check_enough(observations: Observations, settings: Settings) -> None:
    free_count = len(settings.population.names) - len(settings.fixed)
    fewest = FEWEST_CELLS[settings.data_type] if free_count else 1
    if round(observations.n) < fewest:
        above = (
            f" over min_length ({observations.min_length:g} mm)" if observations.min_length else ""
        )
        raise DataError(
            f"Too few cells: there are {observations.n:.0f}{above}, and this fit needs at least "
            f"{fewest}. Measure more cells."
        )
    if free_count and len(observations.counts) <= free_count:
        raise DataError(
            f"The data hold only {len(observations.counts)} different lengths, too few for "
            f"{free_count} parameters. Check that the column holds lengths, or use finer classes."
        )


def _is_uneven(lengths: Lengths, step: float | None) -> bool:
    if not step or isinstance(lengths, LengthClasses):
        return False
    return evened_classes(*rounded_values(lengths, step), step) is not None


def _next_edge(observations: Observations, limit: float) -> float:
    """The limit; or, if it would split a class, the upper edge of that class."""
    lower, upper = observations.lower, observations.upper
    split = (lower < limit - EDGE_TOLERANCE) & (upper > limit + EDGE_TOLERANCE)
    return round(float(upper[split][0]), 9) if split.any() else limit


def _detection_limit(
    observations: Observations, settings: Settings, step: float | None, usual: Instrument | None
) -> float | None:
    """The sharp limit that the fit allows for: the given one, or else the one detected."""
    first_edge, second_edge = float(observations.lower[0]), float(observations.upper[0])

    def in_first_class() -> float:
        known = usual.min_length if usual and usual.resolution == step else None
        if known and first_edge - EDGE_TOLERANCE < known < second_edge - EDGE_TOLERANCE:
            return known
        return limit_in_first_class(observations, settings)

    given = settings.min_length
    if isinstance(given, str):
        if not has_detection_limit(observations, settings.measurement):
            return None
        if observations.is_exact:
            return limit_of_exact_lengths(observations)
        return round(in_first_class(), 9)
    if not given:
        return given
    if step and abs(observations.middles[0] - given) < EDGE_TOLERANCE and settings.method != "SEM":
        # A filter on the rounded values leaves the whole first class, so it acts half a step lower.
        is_after_rounding = in_first_class() - first_edge < (given - first_edge) / 2
        return round(first_edge, 9) if is_after_rounding else given
    return _next_edge(observations, given) if given >= second_edge else given
