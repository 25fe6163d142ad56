"""The tables of a trial: all results, the ranking to read, the curves, and the workbook."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fiberld_core.arrays import Array
from fiberld_core.drawing.curves import reach
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.scales import Distribution
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.tables import facts_table
from fiberld_core.reading.cell_values import typed_values
from fiberld_core.reading.cores import Core
from fiberld_core.reading.names import natural_order
from fiberld_core.results import wording
from fiberld_core.results.estimates import (
    RAW_FIGURES,
    STATISTICS,
    Estimate,
    finite_or_none,
    statistics_of,
)
from fiberld_core.results.result import distribution_of
from fiberld_core.trial.notes import notes_of, shared_notes
from fiberld_core.trial.outcomes import Outcome, Trial, status_of
from fiberld_core.version import SOFTWARE

_SUFFIXES = {"": "", "_se": ", standard error", "_lower": ", 95 % from", "_upper": ", 95 % to"}
_VERDICT_COLUMNS = {
    "n": ("Cells fitted", ""),
    "status": ("Verdict: ok, caution, failed or not run", ""),
    "notes": ("What the fit says of itself, or why there is none", ""),
}
_CLOSING_COLUMNS = {
    "loglik": ("Log-likelihood", ""),
    "resolution": ("Rounding step", "mm"),
    "min_length": ("Detection limit", "mm"),
    "left_out": ("Rows or values of the file that were left out", ""),
    "length_unit": ("The unit of all lengths", ""),
}
# Notes in plain ASCII spare most CSV files the byte-order mark, which some programs stumble on.
_TYPEWRITTEN = str.maketrans("“”–", '""-')
_MEAN_HEADING = "Mean fiber length (mm)"
_OVERVIEW_NUMBERS = (_MEAN_HEADING, "95 % from", "95 % to", "Truth (mm)", "Raw mean (mm)")
_OVERVIEW_HEADINGS = ("Rank", "Core", "Verdict", "Cells", *_OVERVIEW_NUMBERS, "Notes")
_MOST_COLUMNS_IN_BRIEF = 4  # of those that describe the trees; more would not fit a printed page
_NO_ESTIMATE = Estimate()


def _result_columns(settings: Settings) -> dict[str, tuple[str, str]]:
    """The meaning and unit of each column of results, in their order."""
    columns = dict(_VERDICT_COLUMNS)
    for name in statistics_of(settings.population):
        label, unit = STATISTICS[name]
        columns |= {name + suffix: (label + words, unit) for suffix, words in _SUFFIXES.items()}
    columns |= {f"raw_{name}": words for name, words in RAW_FIGURES.items()}
    for name in settings.population.names:
        label = wording.meaning(name)
        columns |= {name + suffix: (label + _SUFFIXES[suffix], "") for suffix in ("", "_se")}
    return columns | _CLOSING_COLUMNS


def _describing_columns(
    cores: Sequence[Core], reserved: Collection[str], suffix: str
) -> dict[str, pd.Series]:
    """The columns that describe the cores, with numbers as numbers.

    A heading that is `reserved` gets the suffix.
    """
    columns: dict[str, pd.Series] = {}
    for name in dict.fromkeys(name for core in cores for name in core.traits):
        texts = [core.traits.get(name, "") for core in cores]
        typed = typed_values(texts)
        # A gap must not turn block 3 into 3.0.
        has_gaps = None in typed.values()
        is_whole = all(isinstance(value, int | None) for value in typed.values())
        heading = name
        while heading in reserved or heading in columns:
            heading += suffix
        cells = [typed[text] for text in texts]
        columns[heading] = pd.Series(cells, dtype="Int64" if has_gaps and is_whole else None)
    return columns


def _numbers(analysis: Analysis, statistics: Sequence[str]) -> list[float | None]:
    """A core's cells from the first statistic to `left_out`."""
    fit, account = analysis.fit, analysis.screened.account
    # A failed fit's numbers must not slip into a mixed model.
    tree, params = ({}, {}) if fit.status == "failed" else (fit.tree, fit.params)
    cells: list[float | None] = []
    for name in statistics:
        value = tree.get(name, _NO_ESTIMATE)
        cells += value.estimate, value.se, value.lower, value.upper
    cells += [finite_or_none(getattr(fit.raw, name)) for name in RAW_FIGURES]
    for name in fit.settings.population.names:
        value = params.get(name, _NO_ESTIMATE)
        cells += value.estimate, value.se
    instrument, left_out = fit.instrument, account.read - account.used
    return [
        *cells,
        finite_or_none(fit.loglik),
        instrument.resolution,
        instrument.min_length,
        left_out,
    ]


def _cells_fitted(outcome: Outcome) -> int:
    return outcome.fit.n if isinstance(outcome, Analysis) else outcome.core.count


def results_table(trial: Trial) -> pd.DataFrame:
    """A row for each core, in the order of the input, with every statistic and parameter."""
    outcomes, results = trial.outcomes, list(_result_columns(trial.settings))
    numeric, statistics = (
        results[len(_VERDICT_COLUMNS) : -1],
        statistics_of(trial.settings.population),
    )
    numbers = np.full((len(outcomes), len(numeric)), np.nan)
    for row, outcome in enumerate(outcomes):
        if isinstance(outcome, Analysis):
            numbers[row] = np.array(_numbers(outcome, statistics), dtype=float)
    columns: dict[str, Any] = {
        "sample": [outcome.core.name for outcome in outcomes],
        **_describing_columns(trial.cores, {"sample", *results}, "_input"),
        "n": list(map(_cells_fitted, outcomes)),
        "status": list(map(status_of, outcomes)),
        "notes": [notes_of(outcome).translate(_TYPEWRITTEN) for outcome in outcomes],
        **dict(zip(numeric, numbers.T, strict=True)),
        "length_unit": ["mm"] * len(outcomes),
    }
    columns["left_out"] = pd.array(columns["left_out"], dtype="Int64")
    return pd.DataFrame(columns)


def overview_table(trial: Trial, truth: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """The columns to read: the ranked cores first, then those without an answer."""
    ranked, said = trial.ranked, shared_notes(trial)
    has_rank = set(ranked)
    unranked = [outcome for outcome in trial.outcomes if outcome not in has_rank]
    outcomes = [*ranked, *sorted(unranked, key=lambda outcome: natural_order(outcome.core.name))]
    cores = [outcome.core for outcome in outcomes]
    means = [analysis.fit.tree["fiber_mean"] for analysis in ranked]
    true_means = [(truth or {}).get(core.name, {}).get("fiber_mean") for core in cores]
    # Columns that end with the ranked cores are filled up with gaps.
    table = pd.DataFrame(
        {
            "Rank": pd.Series(range(1, len(ranked) + 1), dtype="Int64"),
            "Core": pd.Series([core.name for core in cores]),
            **_describing_columns(cores, _OVERVIEW_HEADINGS, " (input)"),
            "Verdict": pd.Series(list(map(status_of, outcomes))),
            "Cells": pd.Series(list(map(_cells_fitted, outcomes))),
            _MEAN_HEADING: pd.Series([mean.estimate for mean in means], dtype=float),
            "95 % from": pd.Series([mean.lower for mean in means], dtype=float),
            "95 % to": pd.Series([mean.upper for mean in means], dtype=float),
            "Truth (mm)": pd.Series(true_means, dtype=float),
            "Raw mean (mm)": pd.Series([analysis.fit.raw.mean for analysis in ranked], dtype=float),
            "Notes": pd.Series([notes_of(outcome, brief=True, said=said) for outcome in outcomes]),
        }
    )
    return table if truth else table.drop(columns="Truth (mm)")


def brief_table(overview: pd.DataFrame) -> pd.DataFrame:
    """The overview without its notes, and narrow enough to print."""
    describing = [name for name in overview if name not in _OVERVIEW_HEADINGS]
    return overview.drop(columns=[*describing[_MOST_COLUMNS_IN_BRIEF:], "Notes"])


def best_table(overview: pd.DataFrame, count: int = 10) -> pd.DataFrame:
    """The first rows of the ranking, in brief."""
    best = overview.dropna(subset="Rank").head(count).astype({"Rank": int})
    return brief_table(best).drop(columns=["Cells", "Raw mean (mm)"])


def trial_curve_table(trial: Trial) -> pd.DataFrame:
    """One row a core: the density of its fibers in the tree, per mm."""
    distributions = [distribution_of(analysis.fit) for analysis in trial.ranked]
    # Every 0.1 mm, to a little beyond the longest fibers of the first core.
    end = 1.2 * reach(distributions[0]) if distributions else 0.0
    lengths = np.arange(1, int(10 * end) + 1) / 10
    densities = np.array([_fiber_density(each, lengths) for each in distributions])
    headings = [f"Density at {length:g} mm (per mm)" for length in lengths]
    table = pd.DataFrame(densities.reshape(len(distributions), len(lengths)), columns=headings)
    table.insert(0, "Core", [analysis.core.name for analysis in trial.ranked])
    return table


def _fiber_density(distribution: Distribution, lengths: Array) -> Array:
    """That of the touched fibers over their chance to be touched. It needs one integral only."""
    population, theta = distribution.population, distribution.theta
    parts, shares = population.fiber_parts, population.shares(theta)
    with np.errstate(all="ignore"):
        touched = sum(population.density(np.log(lengths), theta, part) for part in parts)
        per_area = sum(
            shares[part] / distribution.standing(part).mean_area[0].real
            for part in parts
            if shares[part]
        )
        areas = distribution.measurement.section.catch_area(lengths)
        return np.nan_to_num(touched / (lengths * areas * per_area), posinf=0.0)


def trial_facts(trial: Trial) -> list[tuple[str, str]]:
    """The settings in words, as pairs of a label and a text."""
    settings = trial.settings
    given = {"Rounding step": settings.resolution, "Detection limit": settings.min_length}
    words: dict[object, str] = {"auto": "recognised in each core", None: "none"}
    instrument = [(label, words.get(value, f"{value} mm")) for label, value in given.items()]
    return [*wording.describe(settings).items(), *instrument, ("Fitting", trial.how_fitted)]


def trial_workbook(trial: Trial) -> dict[str, pd.DataFrame]:
    """The sheets of a workbook, by their titles."""
    results = results_table(trial)
    meanings = {"sample": ("The core's name", "")} | _result_columns(trial.settings)
    described = [
        (name, *meanings.get(name, ("Carried over from the input", ""))) for name in results.columns
    ]
    about = [
        ("Cores", trial.headline),
        *(("Data", remark) for remark in trial.remarks),
        *(("Note", note) for note in shared_notes(trial).values()),
        *trial_facts(trial),
        ("Software", SOFTWARE),
    ]
    return {
        "Ranking": overview_table(trial).round(dict.fromkeys(_OVERVIEW_NUMBERS, 3)),
        "Cores": results,
        "Columns": pd.DataFrame(described, columns=["Column", "Meaning", "Unit"]),
        "Fiber curves": trial_curve_table(trial),
        "About": facts_table(about),
    }
