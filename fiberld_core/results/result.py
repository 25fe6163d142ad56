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
    """What curves and further intervals are computed from. Not public.

    `theta` holds the parameters as the model computes with them, and `trace` SEM's path to them.
    """

    lengths: Lengths
    theta: Array
    covariance: Covariance
    converged: bool
    trace: Array
    evaluations: int = 0
    seconds: float = 0.0
    strays: tuple[int, ...] = ()  # the positions of lengths that lie far from all others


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
        """The verdict: "ok", "caution" or "failed"."""
        return status_of(self.notes)

    def to_dict(self) -> dict[str, Any]:
        """The whole fit as plain values.

        Returns
        -------
        dict
            The attributes by name, as strict JSON: a number that is not defined is None.

        Examples
        --------
        >>> import fiberld_core as fl
        >>> fit = fl.fled(fl.simulate((2.4, 3.3, 1.5), 300, data_type="microscopy"), "microscopy")
        >>> sorted(fit.to_dict()["tree"]["fiber_mean"])
        ['estimate', 'lower', 'se', 'upper']
        """
        instrument = asdict(self.instrument)
        if not self.instrument.uneven:
            del instrument["uneven"]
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
        """The 95 % profile-likelihood interval of the mean fiber length.

        It takes longer than the interval in `tree`, and is more reliable with few cells.

        Returns
        -------
        lower, upper : float or None
            The ends in mm. None means that the data set no limit on that side.

        Examples
        --------
        >>> import fiberld_core as fl
        >>> fit = fl.fled(fl.simulate((2.4, 3.3, 1.5), 60, data_type="microscopy"), "microscopy")
        >>> lower, upper = fit.profile_interval()
        >>> lower < fit.tree["fiber_mean"].estimate < upper
        True
        """
        return intervals.profile_interval(
            observations_of(self), self.settings, self.internals.theta
        )

    def bootstrap(
        self, replicates: int = 200, progress: Callable[[float], None] | None = None
    ) -> dict[str, Estimate]:
        """Standard errors and 95 % intervals from fitting the cells again, drawn at random.

        Parameters
        ----------
        replicates : int, default 200
            How many times the cells are drawn and fitted. The fit's `seed` fixes the draws.
        progress : callable, optional
            It is called with the share of the work that is done, from 0 to 1.

        Returns
        -------
        dict of estimates
            The statistics of `tree`, with the bootstrap's standard errors and percentile intervals.

        Examples
        --------
        >>> import fiberld_core as fl
        >>> fit = fl.fled(fl.simulate((2.4, 3.3, 1.5), 300, data_type="microscopy"), "microscopy")
        >>> mean = fit.bootstrap(replicates=50)["fiber_mean"]
        >>> mean.lower < mean.estimate < mean.upper
        True
        """
        observations, theta = observations_of(self), self.internals.theta
        return intervals.bootstrap(
            observations, self.settings, theta, self.tree, replicates, progress
        )


def borrows_shape(fit: Result) -> bool:
    """Whether the core was fitted together with the other cores of its trial."""
    return any(note.code == "fitted_together" for note in fit.notes)


def has_classes(fit: Result) -> bool:
    """Whether the data were counts in length classes, and not single lengths."""
    return isinstance(fit.internals.lengths, LengthClasses)


def observations_of(fit: Result) -> Observations:
    """The cells that were fitted, as the instrument recorded them."""
    return observe(fit.internals.lengths, fit.instrument, fit.settings.measurement)


def distribution_of(fit: Result) -> Distribution:
    """The fitted distribution, which gives densities on every scale."""
    settings, limit = fit.settings, fit.instrument.min_length or 0.0
    return Distribution(settings.population, fit.internals.theta, settings.measurement, limit)
