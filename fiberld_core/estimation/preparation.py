"""Checking the lengths against the settings, and settling what the instrument did."""

from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.data.instrument import (
    detect_resolution,
    has_detection_limit,
    limit_above_fading,
    limit_below,
    too_long,
)
from fiberld_core.data.lengths import LengthClasses, Lengths
from fiberld_core.data.observations import Instrument, Observations, observe
from fiberld_core.data.uneven import evened_classes
from fiberld_core.errors import DataError, SettingsError
from fiberld_core.estimation.covariance import observed_covariance
from fiberld_core.estimation.optima import search_for
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import objective_for
from fiberld_core.model.measurement import Measurement
from fiberld_core.model.scales import Distribution
from fiberld_core.model.sections import RoundCore

FEWEST_CELLS = {"ofa": 30, "microscopy": 10}
_SEM_IGNORES = 1.001e-3


@dataclass(frozen=True)
class Prepared:
    observations: Observations
    instrument: Instrument
    ignored_step: float | None = None
    fades_in: bool = False


def resolution_of(lengths: Lengths, settings: Settings) -> float | None:
    if isinstance(lengths, LengthClasses):
        return None
    given = settings.resolution
    return detect_resolution(lengths) if isinstance(given, str) else given


@np.errstate(all="ignore")
def prepare(lengths: Lengths, settings: Settings, usual: Instrument | None = None) -> Prepared:
    """`usual` is the instrument of the trial's other cores, which settles a limit more quickly."""
    measurement, step = settings.measurement, resolution_of(lengths, settings)
    if isinstance(lengths, LengthClasses):
        beyond = lengths.counts[too_long(lengths.lower, measurement, None)].sum()
        _refuse(beyond, len(lengths), _beyond_text(measurement))
    else:
        _check_values(lengths, measurement, step)
    observations = observe(lengths, Instrument(None, step), measurement)
    _check_enough(observations, settings)
    uneven = settings.method != "SEM" and _is_uneven(lengths, step)
    if uneven:
        observations = observe(lengths, Instrument(None, step, uneven), measurement)
    fading = (
        limit_above_fading(observations, measurement) if settings.min_length == "auto" else None
    )
    limit = _next_edge(observations, fading) if fading else None
    limit = limit or _detection_limit(observations, settings, step, usual)
    if limit:
        observations = observations.above(limit)
        _check_enough(observations, settings)
    if settings.method != "SEM" or (observations.is_exact and not limit):
        return Prepared(observations, Instrument(limit, step, uneven), fades_in=bool(fading))
    if limit or not step or step > _SEM_IGNORES:
        what = f"lengths rounded to {step:g} mm" if step else "length classes"
        what = f"a detection limit ({limit:.3g} mm)" if limit else what
        raise SettingsError(
            f"SEM cannot model {what}: it needs every cell's exact length. Use the method ML, "
            "which models the instrument."
        )
    return Prepared(observations, Instrument(None, step), step)


def _refuse(count: float, total: int, problem: str) -> None:
    if count:
        raise DataError(f"{count:,.0f} of the {total:,} lengths are {problem}")


def _is_uneven(lengths: Lengths, step: float | None) -> bool:
    if not step or isinstance(lengths, LengthClasses):
        return False
    values, counts = np.unique(np.round(lengths, 6), return_counts=True)
    return evened_classes(values, counts.astype(float), step) is not None


def _next_edge(observations: Observations, limit: float) -> float:
    """A limit that is set among the recorded lengths must not split a class."""
    split = (observations.lower < limit - 1e-9) & (observations.upper > limit + 1e-9)
    return round(float(observations.upper[split][0]), 9) if split.any() else limit


def _beyond_text(measurement: Measurement) -> str:
    size = (
        "r is the core's radius"
        if isinstance(measurement.section, RoundCore)
        else "the size is right"
    )
    return (
        f"not under {measurement.section.limit_words}. Check that the lengths are in mm and that "
        f"{size}, or remove them."
    )


def _check_values(lengths: Array, measurement: Measurement, step: float | None) -> None:
    total = len(lengths)
    _refuse((~np.isfinite(lengths)).sum(), total, "missing or infinite. Remove them.")
    _refuse((lengths < 0).sum(), total, "negative. Lengths must be positive: remove them.")
    if not step:
        problem = "0. Lengths must be positive: remove them, or give the resolution if rounded."
        _refuse((lengths < 1e-12).sum(), total, problem)
    _refuse(too_long(lengths, measurement, step).sum(), total, _beyond_text(measurement))


def _check_enough(observations: Observations, settings: Settings) -> None:
    free = len(settings.population.names) - len(settings.fixed)
    fewest = FEWEST_CELLS[settings.data_type] if free else 1
    if round(observations.n) < fewest:
        above = (
            f" over min_length ({observations.min_length:g} mm)" if observations.min_length else ""
        )
        raise DataError(
            f"Too few cells: there are {observations.n:.0f}{above}, and this fit needs at least "
            f"{fewest}. Measure more cells."
        )
    if free and len(observations.counts) <= free:
        raise DataError(
            f"The data hold only {len(observations.counts)} different lengths, too few for "
            f"{free} parameters. Check that the column holds lengths, or use finer classes."
        )


def _detection_limit(
    observations: Observations, settings: Settings, step: float | None, usual: Instrument | None
) -> float | None:
    def in_first_class() -> float:
        known = usual.min_length if usual and usual.resolution == step else None
        if known and observations.lower[0] - 1e-9 < known < observations.upper[0] - 1e-9:
            return known
        return _limit_in_first_class(observations, settings)

    given = settings.min_length
    if not isinstance(given, str):
        on_first_value = given and step and abs(observations.middles[0] - given) < 1e-9
        if given and on_first_value and settings.method != "SEM":
            # A filter on the recorded values leaves the whole first class.
            limit = in_first_class()
            edge = float(observations.lower[0])
            return round(edge, 9) if limit - edge < (given - edge) / 2 else given
        if given and given >= observations.upper[0]:
            return _next_edge(observations, given)
        return given
    if not has_detection_limit(observations, settings.measurement):
        return None
    if observations.is_exact:
        return limit_below(observations)
    return round(in_first_class(), 9)


def _limit_in_first_class(observations: Observations, settings: Settings) -> float:
    """Where in the shortest class the limit lies, from how full that class is.

    The other classes are fitted alone, and say how many cells to expect for each limit.
    """
    low, high = float(observations.lower[0]), float(observations.upper[0])
    others, count = observations.above(high), observations.counts[0]
    if count < 20 or len(others.counts) <= len(settings.population.names) or others.n < 30:
        return low
    plain = settings.but(start={}, fixed={}, bounds={}, third_group=None, method="ML")
    search = search_for(objective_for(others, plain))
    search.tolerance = 0.02
    search.climb_from(search.starts.usual()[:1])
    if not search.found:
        return low
    theta = search.found[0].theta
    covariance = observed_covariance(search.objective, theta)
    limits = np.linspace(low, high, 21)[:-1]
    fitted = Distribution(plain.population, theta, settings.measurement, high)
    odds, gradient = fitted.observed_with_gradient(limits, np.full(len(limits), high))
    if not odds.min() > 0:
        return low
    misses = np.log(others.n * odds / count)
    nearest = min((0, 10), key=lambda index: abs(misses[index]))
    model_error = covariance.standard_error(gradient[nearest] / odds[nearest]) or 0.0
    if abs(misses[nearest]) < 3 * np.hypot(model_error, count**-0.5):
        return float(limits[nearest])
    return float(np.interp(0.0, -misses, limits))
