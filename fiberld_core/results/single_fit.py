"""One fit with the settings as given, and its notes. No other explanation is tried here."""

import math
import time
from collections.abc import Iterator

import numpy as np

from fiberld_core.data.lengths import Lengths, raw_figures
from fiberld_core.errors import DataError
from fiberld_core.estimation.covariance import Covariance
from fiberld_core.estimation.preparation import Prepared, prepare
from fiberld_core.estimation.sem import Progress
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import Solution, solve
from fiberld_core.model.tree import tree_statistics
from fiberld_core.notes import Note
from fiberld_core.results.estimates import parameter_estimates, tree_estimates
from fiberld_core.results.goodness import goodness_of_fit
from fiberld_core.results.notes import note
from fiberld_core.results.result import Internals, Result
from fiberld_core.results.verdict import judge


# Searches pass through parameters that overflow; those points are simply rejected.
@np.errstate(all="ignore")
def fit_once(
    lengths: Lengths,
    settings: Settings,
    progress: Progress | None = None,
    prepared: Prepared | None = None,
) -> Result:
    """Fit the lengths. `prepared` are the same lengths with their instrument already settled."""
    started = time.perf_counter()
    prepared = prepared or prepare(lengths, settings)
    _check_against_picture(prepared, settings)
    solution = solve(prepared.observations, settings, progress)
    return finished(solution, solution.covariance(), prepared, lengths, started)


def _check_against_picture(prepared: Prepared, settings: Settings) -> None:
    rows, slide = prepared.observations, settings.measurement.slide
    if slide.frame and (count := rows.counts[rows.lower >= slide.longest].sum()):
        width, height = slide.frame
        raise DataError(
            f"{count:,.0f} of the lengths cannot lie straight inside a picture of {width:g} × "
            f"{height:g} mm, whose diagonal is {slide.longest:.3g} mm. Check the picture's size "
            "(frame), or leave it out if fibers were followed beyond its edge."
        )


def finished(
    solution: Solution, covariance: Covariance, prepared: Prepared, lengths: Lengths, started: float
) -> Result:
    """The result of a search that began at the time `started`, with its estimates and notes."""
    settings = solution.settings
    observations, population = prepared.observations, settings.population
    coordinates, optimum = solution.objective.coordinates, solution.chosen.optimum
    theta = solution.chosen.theta
    statistics = tree_statistics(population, theta, settings.geometry, settings.tail_limit)
    tree = tree_estimates(statistics, covariance, population)
    goodness = None
    if math.isfinite(solution.loglik):
        estimated = coordinates.with_jacobian(optimum.point)[1][:, coordinates.free]
        goodness = goodness_of_fit(observations, solution.distribution, estimated)
    trace = np.array(optimum.trace).reshape(-1, len(theta))
    return Result(
        settings=settings,
        instrument=prepared.instrument,
        n=round(observations.n),
        loglik=solution.loglik,
        params=parameter_estimates(coordinates, optimum.point, covariance),
        tree=tree,
        raw=raw_figures(lengths),
        goodness=goodness,
        notes=(*judge(solution, tree, goodness), *instrument_notes(prepared, settings, lengths)),
        internals=Internals(
            lengths,
            theta,
            covariance,
            optimum.converged,
            trace,
            solution.evaluations,
            time.perf_counter() - started,
        ),
    )


def instrument_notes(prepared: Prepared, settings: Settings, lengths: Lengths) -> Iterator[Note]:
    """The notes on the rounding and the detection limit that the fit allowed for."""
    limit, step = prepared.instrument.min_length, prepared.instrument.resolution
    if prepared.ignored_step:
        yield note("sem_ignores_rounding", step=step)
    elif step and settings.resolution == "auto":
        yield note("rounding", step=step)
    if prepared.instrument.uneven:
        yield note("uneven_values")
    if prepared.fades_in:
        yield note("fading", limit=limit)
    elif limit and settings.min_length == "auto":
        yield note("detection_limit", limit=limit)
    elif limit and isinstance(settings.min_length, float) and limit < settings.min_length:
        yield note("limit_after_rounding", given=settings.min_length, limit=limit)
    if limit and (left_out := len(lengths) - round(prepared.observations.n)):
        yield note("under_limit", count=left_out, limit=limit)
