"""`fled`: from lengths to a finished fit."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from fiberld_core.data.lengths import LengthClasses, Lengths, as_lengths, raw_figures
from fiberld_core.estimation.covariance import observed_covariance
from fiberld_core.estimation.preparation import Prepared, prepare
from fiberld_core.estimation.sem import Progress
from fiberld_core.estimation.settings import Bounds, Settings
from fiberld_core.estimation.solution import solve
from fiberld_core.model.tree import tree_statistics
from fiberld_core.results.estimates import parameter_estimates, tree_estimates
from fiberld_core.results.fit import Fit, Internals
from fiberld_core.results.goodness import goodness_of_fit
from fiberld_core.results.notes import Note, note
from fiberld_core.results.verdict import judge


def fled(
    lengths: ArrayLike | LengthClasses,
    data_type: str = "ofa",
    r: float = 2.5,
    model: str = "ggamma",
    method: str = "ML",
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Mapping[str, Bounds] | None = None,
    optimizer: str = "auto",
    gradient: str = "analytic",
    tail_limit: float | None = None,
    min_length: float | str | None = "auto",
    resolution: float | str | None = "auto",
    seed: int = 0,
    *,
    progress: Callable[[float], None] | None = None,
) -> Fit:
    """Estimate the length of fibers in the standing tree from lengths in a core, in mm.

    `r` is the core's radius: 2.5 for a 5 mm borer. docs/python.md describes every argument.
    """
    settings = Settings(
        data_type=data_type,
        r=r,
        model=model,
        method=method,
        start={} if start is None else start,
        fixed={} if fixed is None else fixed,
        bounds={} if bounds is None else bounds,
        optimizer=optimizer,
        gradient=gradient,
        tail_limit=tail_limit,
        min_length=min_length,
        resolution=resolution,
        seed=seed,
    )
    return fit_lengths(as_lengths(lengths), settings, progress)


# Searches pass through parameters that overflow; those points are simply rejected.
@np.errstate(all="ignore")
def fit_lengths(
    lengths: Lengths,
    settings: Settings,
    progress: Progress | None = None,
    prepared: Prepared | None = None,
) -> Fit:
    prepared = prepared or prepare(lengths, settings)
    observations, population = prepared.observations, settings.population
    solution = solve(observations, settings, progress)
    coordinates, optimum = solution.objective.coordinates, solution.chosen.optimum
    theta = solution.chosen.theta
    covariance = observed_covariance(solution.objective, optimum.point)
    statistics = tree_statistics(population, theta, settings.r, settings.tail_limit)
    tree = tree_estimates(statistics, covariance, population.mixed)
    goodness = None
    if math.isfinite(solution.loglik):
        estimated = coordinates.with_jacobian(optimum.point)[1][:, coordinates.free]
        goodness = goodness_of_fit(observations, solution.distribution, estimated)
    trace = np.array(optimum.trace).reshape(-1, len(theta))
    return Fit(
        settings=settings,
        instrument=prepared.instrument,
        n=round(observations.n),
        loglik=solution.loglik,
        params=parameter_estimates(coordinates, optimum.point, covariance),
        tree=tree,
        raw=raw_figures(lengths),
        goodness=goodness,
        notes=(*judge(solution, tree, goodness), *instrument_notes(prepared, settings, lengths)),
        internals=Internals(lengths, theta, covariance, optimum.converged, trace),
    )


def instrument_notes(prepared: Prepared, settings: Settings, lengths: Lengths) -> Iterator[Note]:
    limit, step = prepared.instrument.min_length, prepared.instrument.resolution
    if prepared.ignored_step:
        yield note("sem_ignores_rounding", step=step)
    elif step and settings.resolution == "auto":
        yield note("rounding", step=step)
    if limit and settings.min_length == "auto":
        yield note("detection_limit", limit=limit)
    elif limit and limit != settings.min_length:
        yield note("limit_after_rounding", given=settings.min_length, limit=limit)
    if limit and (left_out := len(lengths) - round(prepared.observations.n)):
        yield note("under_limit", count=left_out, limit=limit)
