"""The tables of a comparison: rounded ones to read, and whole ones to hand on."""

from collections.abc import Sequence

import pandas as pd

from fiberld_core.comparison import wording
from fiberld_core.comparison.layout import Layout
from fiberld_core.comparison.result import Comparison
from fiberld_core.comparison.wording import SIGNIFICANCE, Trait


def _estimates(rows: pd.DataFrame, trait: Trait, heading: str) -> dict[str, object]:
    """The estimate and its interval as text, with one more decimal than a sentence has."""

    def written(value: float) -> str:
        return f"{value:.{trait.decimals + 1}f}".replace("-", "−")

    ends = zip(rows["lower"], rows["upper"], strict=True)
    return {
        trait.heading(heading): [written(value) for value in rows["estimate"]],
        "95 % interval": [f"{written(lower)} to {written(upper)}" for lower, upper in ends],
    }


def layout_table(layout: Layout) -> pd.DataFrame:
    """Each column that is used, and what for."""
    uses: dict[str, Sequence[str | None]] = {
        "Trait": [layout.trait],
        "Standard error": [layout.se],
        "Compared by": layout.by,
        "Site": [layout.site],
        "Block": [layout.block],
        "Plot": layout.plot,
        "Tree": layout.tree,
        "Ring": [layout.ring],
        "Adjusted for": layout.fixed,
        "Random effect": layout.random,
    }
    rows = [(use, ", ".join(filter(None, names))) for use, names in uses.items() if any(names)]
    return pd.DataFrame(rows, columns=["Use", "Column"])


def groupings(comparison: Comparison) -> list[str]:
    """What the means are given for: each factor, and then their combinations."""
    return list(comparison.means["factor"].unique())


def means_table(comparison: Comparison, grouping: str, most: int | None = None) -> pd.DataFrame:
    """The means of one of the `groupings`. With more than `most`, only the highest are given."""
    rows = comparison.means[comparison.means["factor"] == grouping]
    if most and len(rows) > most:
        rows = rows.nlargest(most, "estimate")
    columns: dict[str, object] = {grouping or "Group": list(rows["level"])}
    columns |= _estimates(rows, Trait.of(comparison), "Mean")
    for replicates in comparison.model.replicates:
        if replicates.factor == grouping:
            heading = replicates.plural[:1].upper() + replicates.plural[1:]
            columns.setdefault(heading, [replicates.counts[level] for level in rows["level"]])
    return pd.DataFrame(columns)


def differences_table(
    comparison: Comparison, grouping: str, most: int | None = None
) -> pd.DataFrame:
    """Each level less each earlier one, so that a treatment is told against its control.

    With more than `most` pairs, only the clearest differences are given.
    """
    pairs = comparison.differences[comparison.differences["factor"] == grouping]
    if most and len(pairs) > most:
        pairs = pairs.loc[(pairs["estimate"] / pairs["se"]).abs().nlargest(most).index]
    turned = pairs.assign(estimate=-pairs["estimate"], lower=-pairs["upper"], upper=-pairs["lower"])
    return pd.DataFrame(
        {
            "Group": list(pairs["second"]),
            "Against": list(pairs["first"]),
            **_estimates(turned, Trait.of(comparison), "Difference"),
            "p": [wording.p_value(p) for p in pairs["p"]],
            "Shown": ["yes" if p < SIGNIFICANCE else "no" for p in pairs["p"]],
        }
    )


def row_count(table: pd.DataFrame, grouping: str) -> int:
    """How many rows of a comparison's means or differences belong to one of its `groupings`."""
    return int((table["factor"] == grouping).sum())


def tests_table(comparison: Comparison) -> pd.DataFrame:
    tests = comparison.tests
    dfs = zip(tests["df1"], tests["df2"], strict=True)
    return pd.DataFrame(
        {
            "Effect of": list(tests["term"]),
            "F": [f"{f:,.2f}" for f in tests["f"]],
            "df": [f"{first} and {second:,.1f}" for first, second in dfs],
            "p": [wording.p_value(p) for p in tests["p"]],
            "Shown": ["yes" if p < SIGNIFICANCE else "no" for p in tests["p"]],
        }
    )


def variation_table(comparison: Comparison) -> pd.DataFrame:
    """How much blocks, plots and trees differ by chance, as standard deviations."""
    return pd.DataFrame(
        {
            "Source": list(comparison.variances),
            Trait.of(comparison).heading("Standard deviation"): [
                (variance.estimate or 0.0) ** 0.5 for variance in comparison.variances.values()
            ],
        }
    )


def results_table(comparison: Comparison) -> pd.DataFrame:
    """The means, the differences and the tests in one table, for a CSV file. Nothing is rounded."""
    parts = {
        "mean": comparison.means,
        "difference": comparison.differences.rename(columns={"first": "level", "second": "less"}),
        "test": comparison.tests.rename(columns={"term": "factor", "df2": "df"}),
    }
    filled = [part.assign(kind=kind) for kind, part in parts.items() if len(part)]
    columns = ["kind", "factor", "level", "less", "estimate", "se", "df", "lower", "upper"]
    return pd.concat(filled, ignore_index=True).reindex(columns=[*columns, "f", "df1", "p"])


def comparison_workbook(comparison: Comparison) -> dict[str, pd.DataFrame]:
    """The sheets of a workbook, by their titles. Nothing is rounded."""
    variances = [(name, v.estimate, v.se) for name, v in comparison.variances.items()]
    about = [
        ("Answer", wording.answer(comparison)),
        *(("Answer", text) for text in wording.qualifications(comparison)),
        ("Trait", Trait.of(comparison).heading()),
        ("Differences", f"The first less the second. {wording.DIFFERENCE_TERMS}"),
        *(("Assumption", text) for text in wording.assumptions(comparison)),
        ("Methods", wording.methods_paragraph(comparison)),
    ]
    sheets = {
        "Means": comparison.means,
        "Differences": comparison.differences,
        "Tests": comparison.tests,
        "Ring curve": comparison.curve,
        "Ring curves of the groups": comparison.group_curves,
        "Variances of the comparison": pd.DataFrame(variances, columns=["term", "variance", "se"]),
        "About the comparison": pd.DataFrame(about, columns=["What", "Text"]),
    }
    return {title: sheet for title, sheet in sheets.items() if sheet is not None and len(sheet)}
