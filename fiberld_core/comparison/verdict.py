"""The checks of a comparison: what was left out, and what speaks against the model."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fiberld_core.arrays import Indices
from fiberld_core.comparison import notes
from fiberld_core.comparison.fixed_terms import FixedTerms
from fiberld_core.comparison.layout import Layout
from fiberld_core.comparison.records import Records
from fiberld_core.comparison.units import Units, grouped_by
from fiberld_core.mixed_model import doubts
from fiberld_core.mixed_model.cells import stem_and_ending
from fiberld_core.mixed_model.factors import are_alike, is_nested, levels
from fiberld_core.mixed_model.reml import RemlFit, fit_reml
from fiberld_core.notes import Note
from fiberld_core.reading.names import look_alikes

# A few lost cores are usual. With more than this share, those that remain may not be typical.
_MANY_LEFT_OUT = 0.2
# One core's doubt is small beside the spread between trees, but one that most share is a bias.
_MANY_CAUTIONED = 0.5
# Among hundreds of families, a few always have a single plot left.
_MANY_UNREPLICATED = 0.1
_FALSE_STRAY_CHANCE = 0.001  # that a sound experiment has any value called a stray
_LEAST_STRAY_DISTANCE = 5.0  # in SDs; real wood has somewhat heavier tails than the normal
# The median absolute deviation times this is an SD, as precise as one from 37 % of the rows.
_MAD_TO_SD, _MAD_EFFICIENCY = 1.4826, 0.37
# Twice the gain in log-likelihood that a variance of zero exceeds once in 100 times.
_GAIN_OF_A_REAL_TERM = 5.41
_ROUGH_TOLERANCE = 1e-2  # in log-likelihood: enough to compare with that
_MOST_REFITS = 3
_MOST_GROUPS_A_TREE = 0.75  # with more, most trees are a group by themselves


def _account(records: Records) -> Iterator[Note]:
    used = len(records.values)
    if lost := records.without_value:
        yield notes.without_value(lost, len(lost) > _MANY_LEFT_OUT * (used + len(lost)))
    for column, labels in records.undescribed.items():
        yield notes.undescribed(column, labels)
    if records.cautioned:
        yield notes.cautioned_fits(
            records.cautioned, len(records.cautioned) > _MANY_CAUTIONED * used
        )


def _slips(records: Records, layout: Layout) -> Iterator[Note]:
    for column in dict.fromkeys([*layout.by, *layout.places]):
        for names in look_alikes(records.names[column].unique())[:1]:
            yield notes.look_alike_levels(column, names)
    if layout.tree:
        # Without the trees' names, two trees may well have the same rounded value.
        suspects = records.table[records.table.duplicated([*layout.tree, layout.trait], keep=False)]
        if len(copies := suspects.index[suspects.astype(str).duplicated()]):
            yield notes.copied_rows(list(records.labels[copies]))


def _unreplicated(units: Units) -> Iterator[Note]:
    for replicates in units.replicates:
        if single := [level for level, count in replicates.counts.items() if count == 1]:
            is_many = len(single) > _MANY_UNREPLICATED * len(replicates.counts)
            yield notes.unreplicated(replicates.factor, single, replicates.noun, is_many)


def _strays(records: Records, fit: RemlFit) -> Iterator[Note]:
    """Rows far from what the other rows predict, on a scale that the strays cannot inflate."""
    rows, effects = fit.model.fixed.shape
    distances = np.abs(fit.solved.residuals) / np.sqrt(fit.solved.weights.diagonal())
    # Rows that alone determine an effect have no residual, and say nothing of the spread.
    spread = _MAD_TO_SD * np.median(np.sort(distances)[effects // 2 :])
    df = max(_MAD_EFFICIENCY * (rows - effects), 1.0)
    limit = max(-float(stdtrit(df, _FALSE_STRAY_CHANCE / rows / 2)), _LEAST_STRAY_DISTANCE)
    # A stray drags the prediction for its neighbours along, so only the farthest are named.
    is_stray = (distances > limit * spread) & (distances > 0.75 * distances.max())
    if spread > 0 and is_stray.any():
        yield notes.strays(list(records.labels[is_stray]))


def _unused(records: Records, layout: Layout) -> pd.DataFrame:
    table = records.table
    return table.loc[:, ~table.columns.isin(layout.columns) & ~table.columns.duplicated()]


def _unheeded_groups(
    records: Records, layout: Layout, units: Units
) -> Iterator[tuple[Indices, Callable[[str], Note]]]:
    """The groupings of the trees that the model lacks, each with its note for a factor."""
    for column, cells in _unused(records, layout).select_dtypes(exclude="float").items():
        yield (
            levels(cells.astype(str).str.strip().fillna("")),
            partial(notes.hidden_plots, str(column)),
        )
    if units.tree.count == len(records.labels):
        stems = levels(pd.Series([stem_and_ending(label)[0] for label in records.labels]))
        examples = list(records.labels[stems == np.bincount(stems).argmax()][:2])
        yield stems, partial(notes.related_names, examples)


def _hidden_replicates(
    records: Records, layout: Layout, terms: FixedTerms, units: Units, fit: RemlFit
) -> Iterator[Note]:
    """Unused columns, or names, that group rows within the levels of a factor, as plots would."""
    suspects = []
    for groups, note_for in _unheeded_groups(records, layout, units):
        count = groups.max() + 1
        if count > _MOST_GROUPS_A_TREE * units.tree.count or terms.design.absorbs(groups):
            continue
        is_known = any(are_alike(groups, unit.codes) for unit in units.random)
        for factor, replicates in zip(terms.factors, units.replicates, strict=True):
            is_larger = count < sum(replicates.counts.values())
            if is_larger and not is_known and is_nested(groups, factor.codes):
                suspects.append((groups, note_for(factor.name)))
    start = dict(zip(fit.names, fit.variances, strict=True))
    for groups, note in suspects[:_MOST_REFITS]:
        larger = replace(fit.model, random={**fit.model.random, "unused column": groups})
        gain = 2 * (fit_reml(larger, start, _ROUGH_TOLERANCE).loglik - fit.loglik)
        if gain > _GAIN_OF_A_REAL_TERM:
            yield note
            return


def _merged_trees(records: Records, layout: Layout, fit: RemlFit) -> Iterator[Note]:
    if layout.tree:
        outer = grouped_by(records, [*layout.places, *layout.tree[:-1], *layout.by])
        others = _unused(records, layout).join(records.names[list(layout.random)])
        yield from doubts.merged_trees(fit.model, records.names[layout.tree[-1]], outer, others)


def judge(
    records: Records, layout: Layout, terms: FixedTerms, units: Units, fit: RemlFit
) -> list[Note]:
    """All notes on a comparison."""
    return [
        *([] if fit.converged else [notes.not_converged()]),
        *doubts.wrong_unit(fit.model, layout.trait),
        *doubts.impossible_errors(fit.model, layout.se),
        *_merged_trees(records, layout, fit),
        *_hidden_replicates(records, layout, terms, units, fit),
        *units.notes,
        *terms.notes,
        *_unreplicated(units),
        *_slips(records, layout),
        *_strays(records, fit),
        *_account(records),
    ]
