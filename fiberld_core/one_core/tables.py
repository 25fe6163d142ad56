"""The tables of one core, for pages, spreadsheets and the report."""

from collections.abc import Mapping
from dataclasses import astuple

import numpy as np
import pandas as pd

from fiberld_core.data.lengths import LengthClasses, Lengths, RawFigures
from fiberld_core.drawing.curves import curves, reach
from fiberld_core.drawing.style import PART_LABELS
from fiberld_core.model.scales import SCALES
from fiberld_core.one_core import kept
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.results import wording
from fiberld_core.results.breakage import Breakage
from fiberld_core.results.comparison import Comparison, aic, bic, free_parameters
from fiberld_core.results.estimates import RAW_FIGURES, STATISTICS, Estimate
from fiberld_core.results.notes import p_value_text
from fiberld_core.results.result import Result, distribution_of
from fiberld_core.results.sensitivity import what_if
from fiberld_core.version import SOFTWARE

ESTIMATE_COLUMNS = ["Estimate", "Standard error", "95 % from", "95 % to"]


def estimate_table(heads: Mapping[str, list], estimates: list[Estimate]) -> pd.DataFrame:
    """A row for each estimate, after the columns in `heads` that say what it is."""
    numbers = pd.DataFrame(map(astuple, estimates), columns=ESTIMATE_COLUMNS, dtype=float)
    return pd.concat([pd.DataFrame(heads), numbers], axis=1)


def tree_table(
    tree: Mapping[str, Estimate], truth: Mapping[str, float] | None = None
) -> pd.DataFrame:
    labels, units = map(list, zip(*(STATISTICS[name] for name in tree), strict=True))
    table = estimate_table({"Quantity": labels, "Unit": units}, list(tree.values()))
    if truth:
        table.insert(3, "Truth", [truth.get(name, np.nan) for name in tree])
    return table


def parameter_table(fit: Result) -> pd.DataFrame:
    heads = {"Quantity": list(fit.params), "Meaning": list(map(wording.meaning, fit.params))}
    return estimate_table(heads, list(fit.params.values()))


def raw_table(raw: RawFigures) -> pd.DataFrame:
    rows = [(*words, getattr(raw, name)) for name, words in RAW_FIGURES.items()]
    return pd.DataFrame(rows, columns=["Quantity", "Unit", "Value"])


def result_tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """Every table of estimates, by its title."""
    fit = analysis.fit
    tables = {
        "In the standing tree": tree_table(fit.tree),
        "As measured": raw_table(fit.raw),
        "Model parameters": parameter_table(fit),
    }
    if analysis.profile:
        mean = Estimate(fit.tree["fiber_mean"].estimate, None, *analysis.profile)
        tables["Profile interval"] = tree_table({"fiber_mean": mean})
    if analysis.bootstrap:
        tables["Bootstrap"] = tree_table(analysis.bootstrap)
    return tables


def summary_table(analysis: Analysis) -> pd.DataFrame:
    """All of `result_tables` in one, for a CSV file."""
    parts = (
        table.rename(columns={"Value": "Estimate"}).assign(Table=title)
        for title, table in result_tables(analysis).items()
    )
    table = pd.concat(parts).assign(Core=analysis.core.name, Verdict=analysis.fit.status)
    table.loc[table["Quantity"].str.startswith("b_"), "Unit"] = "mm"
    return table[["Core", "Verdict", "Table", "Quantity", "Unit", *ESTIMATE_COLUMNS]]


def curve_table(fit: Result) -> pd.DataFrame:
    """The fitted densities on the three scales, at every 0.01 mm."""
    distribution = distribution_of(fit)
    end = max(reach(distribution), distribution.measurement.longest)
    lengths = np.arange(1, int(100 * end) + 1) / 100
    columns = {
        f"{wording.SCALE_WORDS[scale].label}: {PART_LABELS[part].lower()} (per mm)": values
        for scale in SCALES
        for part, values in curves(distribution, lengths, scale).items()
    }
    return pd.DataFrame({"Length (mm)": lengths, **columns})


def lengths_table(lengths: Lengths) -> pd.DataFrame:
    if isinstance(lengths, LengthClasses):
        upper = np.where(np.isinf(lengths.upper), np.nan, lengths.upper)
        return pd.DataFrame({"from_mm": lengths.lower, "to_mm": upper, "count": lengths.counts})
    return pd.DataFrame({"length_mm": lengths})


def facts_table(facts: list[tuple[str, str]]) -> pd.DataFrame:
    return pd.DataFrame(facts, columns=["Item", "Value"])


def settings_facts(fit: Result) -> list[tuple[str, str]]:
    return [
        *wording.describe(fit.settings).items(),
        ("Instrument", wording.instrument_text(fit.instrument)),
        ("Cells fitted", f"{fit.n:,}"),
        ("Log-likelihood", f"{fit.loglik:.3f}"),
    ]


def core_workbook(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """The sheets of one core's Excel workbook."""
    fit = analysis.fit
    about = [
        ("Core", analysis.core.name),
        ("Answer", wording.answer(fit)),
        ("Verdict", wording.VERDICTS[fit.status]),
        *(("Note", str(note)) for note in fit.notes),
        *(("Alternative", other.message) for other in fit.alternatives),
        *(("Data", sentence) for sentence in analysis.screened.account.sentences()),
        *settings_facts(fit),
        ("Software", SOFTWARE),
    ]
    about += [("Kept fits", test) for test in kept.ratio_tests(analysis.kept)]
    sheets = result_tables(analysis) | {"Curves": curve_table(fit)}
    sheets |= {"Kept fits": kept.kept_table(analysis.kept)} if analysis.kept else {}
    return sheets | {"About": facts_table(about)}


def what_if_table(fit: Result) -> pd.DataFrame:
    """The mean under assumptions that the lengths cannot test."""
    fitted = fit.tree["fiber_mean"].estimate or np.nan
    rows = [("As fitted", wording.millimetres(fitted), "")]
    for other in what_if(fit):
        change = "" if other.mean is None else f"{100 * (other.mean / fitted - 1):+.1f} %"
        mean = "ruled out by the lengths" if other.mean is None else wording.millimetres(other.mean)
        rows.append((other.assumption, mean, change.replace("-", "−")))
    return pd.DataFrame(rows, columns=["If the truth were", "Mean fiber length", "Change"])


def breakage_table(found: Breakage) -> pd.DataFrame:
    rows = [(name, *map(wording.with_interval, means)) for name, means in found.trees.items()]
    return pd.DataFrame(rows, columns=["Tree", "By analyser", "By microscope"])


def comparison_table(comparison: Comparison) -> pd.DataFrame:
    """A column for each model."""

    def column(fit: Result) -> dict[str, str]:
        mean, test = fit.tree["fiber_mean"], fit.goodness
        cells = {
            "Mean fiber length": wording.with_interval(mean),
            "SD of fiber length": wording.millimetres(fit.tree["fiber_sd"].estimate),
        }
        if "fines_share" in fit.tree:
            share = fit.tree["fines_share"].estimate if wording.fines_are_known(fit) else None
            cells["Share of fines"] = wording.percent(share)
        return cells | {
            "Log-likelihood": f"{fit.loglik:.2f} with {free_parameters(fit)} parameters",
            "AIC": f"{aic(fit):.1f}",
            "BIC": f"{bic(fit):.1f}",
            "Goodness of fit": f"p {p_value_text(test.p_value)}" if test else "too few cells",
            "Verdict": fit.status,
        }

    columns = {fit.settings.population.family.label: column(fit) for fit in comparison.fits}
    return pd.DataFrame(columns).reset_index(names="Quantity")
