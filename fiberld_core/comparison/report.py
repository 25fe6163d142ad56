"""What a comparison adds to the report of a study."""

import pandas as pd

from fiberld_core.comparison import figures, tables, wording
from fiberld_core.comparison.other_trait import OtherTrait, correlation_text
from fiberld_core.comparison.result import Comparison
from fiberld_core.documents.report import Chapter, Part

_FIGURE_HEIGHT = 270  # pixels; two figures and a table then fit on a printed page
_MOST_ROWS = 6  # of differences, before the appendix
_MOST_APPENDIX_PAIRS = 45  # all pairs of ten groups; the workbook has every pair


def _differences(comparison: Comparison, grouping: str, most: int) -> Chapter:
    count = tables.row_count(comparison.differences, grouping)
    cut = [f"These are the {most} clearest of {count:,} pairs."] if count > most else []
    table = tables.differences_table(comparison, grouping, most)
    return Chapter(f"Differences by {grouping}", [*cut, wording.DIFFERENCE_TERMS], table=table)


def _means_picture(comparison: Comparison, grouping: str) -> Chapter:
    figure = figures.means_figure(comparison, grouping, _FIGURE_HEIGHT)
    title = f"Means by {grouping}" if grouping else "The mean of all trees"
    return Chapter(title, [wording.points_text(comparison)], figure)


def _ring_picture(comparison: Comparison) -> Chapter:
    factor = next(iter(figures.curve_factors(comparison)), None)
    told = f"{wording.curve_answer(comparison)} {wording.curve_text(comparison)}"
    return Chapter(
        "From pith to bark", [told], figures.ring_figure(comparison, factor, _FIGURE_HEIGHT)
    )


def comparison_part(comparison: Comparison, other: OtherTrait | None = None) -> Part:
    """The picture and the differences; the means, tests and variances go to the appendix."""
    by, groupings = comparison.layout.by, tables.groupings(comparison)
    chapters: list[Chapter] = []
    appendix: list[Chapter] = []
    if by or comparison.curve is None:
        chapters.append(_means_picture(comparison, comparison.model.interaction or groupings[0]))
    if by:
        most = _MOST_ROWS // len(by)
        rows = pd.concat([tables.differences_table(comparison, factor, most) for factor in by])
        count = sum(tables.row_count(comparison.differences, factor) for factor in by)
        cut = (
            f"These are the {len(rows)} clearest of {count:,} pairs. " if count > len(rows) else ""
        )
        chapters.append(Chapter("Differences", [cut + wording.DIFFERENCE_TERMS], table=rows))
    if comparison.curve is not None:
        is_main = comparison.model.is_series or not by
        (chapters if is_main else appendix).append(_ring_picture(comparison))
    for grouping in filter(None, groupings):
        appendix.append(
            Chapter(f"Means by {grouping}", table=tables.means_table(comparison, grouping))
        )
        if grouping not in by or tables.row_count(
            comparison.differences, grouping
        ) > _MOST_ROWS // len(by):
            appendix.append(_differences(comparison, grouping, _MOST_APPENDIX_PAIRS))
    if len(comparison.tests):
        appendix.append(
            Chapter("Tests", [wording.TEST_TERMS], table=tables.tests_table(comparison))
        )
    appendix.append(Chapter("Chance variation", table=tables.variation_table(comparison)))
    if other:
        scatter = figures.scatter_figure(comparison, other, _FIGURE_HEIGHT)
        appendix.append(
            Chapter(f"Against {other.column}", [correlation_text(comparison, other)], scatter)
        )
    warning = ["Read the cautions below."] if comparison.status != "ok" else []
    return Part(
        " ".join([wording.answer(comparison), *wording.qualifications(comparison), *warning]),
        chapters,
        wording.assumptions(comparison),
        wording.methods_paragraph(comparison),
        appendix,
    )
