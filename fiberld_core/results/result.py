"""A finished fit as a plain record, which figures, tables and documents read."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from fiberld_core.arrays import Array
from fiberld_core.data.lengths import LengthClasses, Lengths, RawFigures
from fiberld_core.data.observations import Instrument, Observations, observe
from fiberld_core.estimation.covariance import Covariance
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.scales import Distribution
from fiberld_core.notes import Note, status_of
from fiberld_core.results import intervals
from fiberld_core.results.estimates import Estimate, finite_or_none
from fiberld_core.results.goodness import GoodnessOfFit


@dataclass(frozen=True)
class Internals:
    """What curves and further intervals are computed from. Not public."""

    lengths: Lengths
    theta: Array
    covariance: Covariance
    converged: bool
    trace: Array
    evaluations: int = 0
    seconds: float = 0.0
    strays: tuple[int, ...] = ()  # places among the lengths


@dataclass(frozen=True)
class Alternative:
    """Another explanation of the lengths. `settings` are the keywords of `fled` to change."""

    settings: Mapping[str, Any]
    fiber_mean: Estimate
    message: str


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A fitted core. `tree` holds the statistics of the standing tree, in mm."""

    settings: Settings
    instrument: Instrument
    n: int
    loglik: float
    params: Mapping[str, Estimate]
    tree: Mapping[str, Estimate]
    raw: RawFigures
    goodness: GoodnessOfFit | None
    notes: tuple[Note, ...]
    internals: Internals
    alternatives: tuple[Alternative, ...] = ()

    @property
    def status(self) -> str:
        return status_of(self.notes)

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON: what is not defined is None."""
        instrument = {k: v for k, v in asdict(self.instrument).items() if k != "uneven" or v}
        return {
            "n": self.n,
            "loglik": finite_or_none(self.loglik),
            "status": self.status,
            "notes": [asdict(item) for item in self.notes],
            "alternatives": [asdict(item) for item in self.alternatives],
            "params": {name: asdict(value) for name, value in self.params.items()},
            "tree": {name: asdict(value) for name, value in self.tree.items()},
            "raw": {name: finite_or_none(value) for name, value in asdict(self.raw).items()},
            "goodness": asdict(self.goodness) if self.goodness else None,
            "instrument": instrument,
            "settings": self.settings.to_record(),
        }

    def profile_interval(self) -> tuple[float | None, float | None]:
        """The 95 % profile-likelihood interval of the mean fiber length; None is an open end."""
        return intervals.profile_interval(
            observations_of(self), self.settings, self.internals.theta
        )

    def bootstrap(
        self, replicates: int = 200, progress: Callable[[float], None] | None = None
    ) -> dict[str, Estimate]:
        """Standard errors and percentile intervals of `tree` from resampled cells."""
        observations, theta = observations_of(self), self.internals.theta
        return intervals.bootstrap(
            observations, self.settings, theta, self.tree, replicates, progress
        )


def borrows_shape(fit: Result) -> bool:
    return any(own.code == "fitted_together" for own in fit.notes)


def has_classes(fit: Result) -> bool:
    return isinstance(fit.internals.lengths, LengthClasses)


def observations_of(fit: Result) -> Observations:
    return observe(fit.internals.lengths, fit.instrument, fit.settings.measurement)


def distribution_of(fit: Result) -> Distribution:
    settings, limit = fit.settings, fit.instrument.min_length or 0.0
    return Distribution(settings.population, fit.internals.theta, settings.measurement, limit)
