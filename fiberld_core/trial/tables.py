"""The tables of a trial."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd

from fiberld_core.drawing.curves import reach, separate_curves
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.tables import estimate_table, facts_table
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
from fiberld_core.trial.contrasts import Group, groups
from fiberld_core.trial.notes import notes_of, shared_notes
from fiberld_core.trial.outcomes import Outcome, Trial, status_of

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
_TYPEWRITTEN = str.maketrans("“”–", '""-')


class ResultColumns:
    """The columns of a trial's table."""

    def __init__(self, cores: Sequence[Core], settings: Settings) -> None:
        population = settings.population
        self._statistics = statistics_of(population)
        self._parameters = population.names
        results = dict(_VERDICT_COLUMNS)
        for name in self._statistics:
            label, unit = STATISTICS[name]
            results |= {name + end: (label + words, unit) for end, words in _SUFFIXES.items()}
        results |= {f"raw_{name}": words for name, words in RAW_FIGURES.items()}
        for name in self._parameters:
            label = wording.meaning(name)
            results |= {name + end: (label + _SUFFIXES[end], "") for end in ("", "_se")}
        results |= _CLOSING_COLUMNS
        names = dict.fromkeys(name for core in cores for name in core.traits)
        self._traits = {
            name: typed_values(core.traits.get(name, "") for core in cores) for name in names
        }
        # Meaning and unit of each column.
        self.described = {"sample": ("The core's name", "")}
        for trait in self._traits:
            heading = trait
            while heading in results or heading in self.described:
                heading += "_input"
            self.described[heading] = ("Carried over from the input", "")
        self.described |= results

    def row(self, outcome: Outcome) -> list[Any]:
        core = outcome.core
        head = [core.name, *(own[core.traits.get(name, "")] for name, own in self._traits.items())]
        verdict = [status_of(outcome), notes_of(outcome).translate(_TYPEWRITTEN)]
        if not isinstance(outcome, Analysis):
            cells = [*head, core.count, *verdict]
            return cells + [None] * (len(self.described) - len(cells) - 1) + ["mm"]
        fit, account = outcome.fit, outcome.screened.account
        # A failed fit's numbers must not slip into a mixed model.
        tree, params = ({}, {}) if fit.status == "failed" else (fit.tree, fit.params)
        return [
            *head,
            fit.n,
            *verdict,
            *(cell for name in self._statistics for cell in astuple(tree.get(name, Estimate()))),
            *map(finite_or_none, astuple(fit.raw)),
            *(c for name in self._parameters for c in astuple(params.get(name, Estimate()))[:2]),
            finite_or_none(fit.loglik),
            fit.instrument.resolution,
            fit.instrument.min_length,
            account.read - account.used,
            "mm",
        ]


def _columns(trial: Trial) -> ResultColumns:
    return ResultColumns(trial.cores, trial.settings)


def results_table(trial: Trial) -> pd.DataFrame:
    columns = _columns(trial)
    rows = list(map(columns.row, trial.outcomes))
    table = pd.DataFrame(rows, columns=list(columns.described))
    for place in range(1, 1 + len(trial.traits)):
        # A gap must not turn block 3 into 3.0.
        cells = [row[place] for row in rows]
        if None in cells and all(isinstance(cell, int | None) for cell in cells):
            table.isetitem(place, pd.array(cells, "Int64"))
    numeric = table.columns[table.columns.get_loc("notes") + 1 : -1]
    # The copy joins the columns, or pandas warns whoever adds one to so wide a table.
    return table.astype(dict.fromkeys(numeric, float) | {"left_out": "Int64"}).copy()


def overview_table(trial: Trial, truth: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """The columns to read: ranked cores first, then those without an answer."""
    ranked, said, rows = set(trial.ranked), frozenset(shared_notes(trial)), []
    rest = [own for own in trial.outcomes if own not in ranked]
    rest.sort(key=lambda own: natural_order(own.core.name))
    for rank, outcome in enumerate([*trial.ranked, *rest], 1):
        fit = outcome.fit if isinstance(outcome, Analysis) and outcome in ranked else None
        mean = fit.tree["fiber_mean"] if fit else Estimate()
        known = (truth or {}).get(outcome.core.name, {}).get("fiber_mean")
        cells = {
            "Verdict": status_of(outcome),
            "Cells": fit.n if fit else outcome.core.count,
            "Mean fiber length (mm)": mean.estimate,
            "95 % from": mean.lower,
            "95 % to": mean.upper,
            **({"Truth (mm)": known} if truth else {}),
            "Raw mean (mm)": fit.raw.mean if fit else None,
            "Notes": notes_of(outcome, brief=True, said=said),
        }
        traits = {
            f"{name} (input)" if name in cells or name in ("Rank", "Core") else name: own
            for name in trial.traits
            for own in [outcome.core.traits.get(name, "")]
        }
        rows.append({"Rank": rank if fit else None, "Core": outcome.core.name, **traits, **cells})
    table = pd.DataFrame(rows)
    numeric = table.columns[table.columns.get_loc("Cells") + 1 : -1]
    return table.astype(dict.fromkeys(numeric, float) | {"Rank": "Int64"})


def best_table(overview: pd.DataFrame, count: int = 10) -> pd.DataFrame:
    best = overview.dropna(subset="Rank").head(count).astype({"Rank": int})
    return best.drop(columns=["Cells", "Notes", "Raw mean (mm)"])


def groups_table(found: Sequence[Group]) -> pd.DataFrame:
    heads: dict[str, list] = {
        "Group": [group.name for group in found],
        "Cores": [len(group.means) for group in found],
    }
    table = estimate_table(heads, [group.mean for group in found])
    return table.rename(columns={"Estimate": "Mean fiber length (mm)"})


def groupings(trial: Trial) -> dict[str, list[Group]]:
    """The traits that put several cores together."""
    found = {trait: groups(trial, trait) for trait in trial.traits}
    return {trait: own for trait, own in found.items() if 1 < len(own) < len(trial.ranked)}


def trial_curve_table(trial: Trial) -> pd.DataFrame:
    """One row a core: the density of its fibers in the tree, per mm."""
    fitted = [distribution_of(analysis.fit) for analysis in trial.ranked]
    end = reach(fitted[0]) if fitted else 0.0
    lengths = np.arange(1, int(12 * end) + 1) / 10
    rows = [separate_curves(distribution, lengths, "tree")["fibers"] for distribution in fitted]
    table = pd.DataFrame(rows, columns=[f"Density at {at:g} mm (per mm)" for at in lengths])
    table.insert(0, "Core", [analysis.core.name for analysis in trial.ranked])
    return table


def trial_facts(trial: Trial) -> list[tuple[str, str]]:
    settings = trial.settings
    given = {"Rounding step": settings.resolution, "Detection limit": settings.min_length}
    words: dict[object, str] = {"auto": "recognised in each core", None: "none"}
    instrument = [(label, words.get(own, f"{own} mm")) for label, own in given.items()]
    return [*wording.describe(settings).items(), *instrument, ("Fitting", trial.how_fitted)]


def trial_workbook(trial: Trial) -> dict[str, pd.DataFrame]:
    described = [(name, *words) for name, words in _columns(trial).described.items()]
    ranking = overview_table(trial).round(3)
    for trait in set(trial.traits) & set(ranking.columns) - set(
        ranking.columns[[0, 1, *range(-7, 0)]]
    ):
        ranking[trait] = ranking[trait].map(typed_values(ranking[trait])).astype(object)
    sheets = {
        "Ranking": ranking,
        "Cores": results_table(trial),
        "Columns": pd.DataFrame(described, columns=["Column", "Meaning", "Unit"]),
    }
    if grouped := groupings(trial):
        parts = {trait: groups_table(found) for trait, found in grouped.items()}
        sheets["Groups"] = pd.concat(parts, names=["Grouped by"]).reset_index(level=0)
    about = [
        ("Cores", trial.headline),
        *(("Data", remark) for remark in trial.remarks),
        *(("Note", note) for note in shared_notes(trial).values()),
        *trial_facts(trial),
        ("Software", wording.SOFTWARE),
    ]
    return sheets | {"Fiber curves": trial_curve_table(trial), "About": facts_table(about)}
