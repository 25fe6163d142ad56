"""Results as plain JSON values, and back, without a refit."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from fiberld_core.data.lengths import RawFigures
from fiberld_core.data.observations import Instrument
from fiberld_core.errors import finite_number, one_of, whole_number
from fiberld_core.estimation.covariance import Covariance
from fiberld_core.estimation.settings import Settings
from fiberld_core.notes import LEVELS, Note
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.screening import Screened
from fiberld_core.reading.cores import Core
from fiberld_core.results.estimates import STATISTICS, Estimate
from fiberld_core.results.goodness import GoodnessOfFit
from fiberld_core.results.result import Alternative, Internals, Result

Record = dict[str, Any]
Interval = tuple[float | None, float | None]


def result_record(
    fit: Result, profile: Interval | None = None, bootstrap: Mapping[str, Estimate] | None = None
) -> Record:
    """A fit and its further intervals. The settings are recorded apart."""
    record, internals = fit.to_dict(), fit.internals
    del record["settings"]
    resampled = {name: asdict(estimate) for name, estimate in (bootstrap or {}).items()}
    return record | {
        "theta": internals.theta.tolist(),
        "covariance": np.nan_to_num(internals.covariance.matrix).tolist(),
        "flat": np.nan_to_num(internals.covariance.flat).tolist(),
        "converged": bool(internals.converged),
        "trace": internals.trace.tolist(),
        "evaluations": internals.evaluations,
        "seconds": internals.seconds,
        "strays": internals.strays,
        "profile": profile,
        "bootstrap": resampled or None,
    }


def analysis_record(analysis: Analysis) -> Record:
    return result_record(analysis.fit, analysis.profile, analysis.bootstrap)


def _optional(value: object) -> float | None:
    return None if value is None else finite_number("A result", value)


def _numbers(record: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _optional(value) for name, value in record.items()}


def restored_estimate(record: Mapping[str, Any]) -> Estimate:
    return Estimate(**_numbers(record))


def _estimates(record: Mapping[str, Any], names: list[str]) -> dict[str, Estimate]:
    return {one_of("A name", key, names): restored_estimate(item) for key, item in record.items()}


def restored_note(item: Mapping[str, Any]) -> Note:
    level = one_of("A level", item["level"], LEVELS)
    return Note(str(item["code"]), level, str(item["message"]), str(item["remedy"]))


def _instrument(item: Mapping[str, Any]) -> Instrument:
    return Instrument(
        _optional(item["min_length"]), _optional(item["resolution"]), bool(item.get("uneven"))
    )


def _alternative(item: Mapping[str, Any], settings: Settings) -> Alternative:
    settings.but(**item["settings"])  # raises if they could not be adopted
    mean = restored_estimate(item["fiber_mean"])
    return Alternative(dict(item["settings"]), mean, str(item["message"]))


def restored(record: Record, core: Core, screened: Screened, settings: Settings) -> Analysis:
    """The analysis that `result_record` describes. It raises if the record is damaged."""
    names, statistics = list(settings.population.names), list(STATISTICS)
    theta, matrix, flat, trace = (
        np.array(record[key], dtype=float).reshape(shape)
        for key, shape in {
            "theta": len(names),
            "covariance": (len(names), len(names)),
            "flat": (-1, len(names)),
            "trace": (-1, len(names)),
        }.items()
    )
    tree, params = _estimates(record["tree"], statistics), _estimates(record["params"], names)
    if "fiber_mean" not in tree or len(params) < len(names) or not np.isfinite(theta).all():
        raise ValueError("incomplete result")
    loglik, raw = _optional(record["loglik"]), _numbers(record["raw"])
    fit = Result(
        settings=settings,
        instrument=_instrument(record["instrument"]),
        n=whole_number("n", record["n"]),
        loglik=-math.inf if loglik is None else loglik,
        params=params,
        tree=tree,
        raw=RawFigures(**{key: math.nan if value is None else value for key, value in raw.items()}),
        goodness=record["goodness"] and GoodnessOfFit(**record["goodness"]),
        notes=tuple(map(restored_note, record["notes"])),
        internals=Internals(
            screened.lengths,
            theta,
            Covariance(matrix, flat),
            bool(record["converged"]),
            trace,
            whole_number("evaluations", record["evaluations"]),
            finite_number("seconds", record["seconds"]),
            tuple(whole_number("A stray", place) for place in record["strays"]),
        ),
        alternatives=tuple(_alternative(item, settings) for item in record["alternatives"]),
    )
    ends, resampled = record["profile"], record["bootstrap"]
    profile = ends and (_optional(ends[0]), _optional(ends[1]))
    return Analysis(core, screened, fit, profile, resampled and _estimates(resampled, statistics))
