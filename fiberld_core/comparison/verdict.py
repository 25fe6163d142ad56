"""The checks of a comparison: what was left out, and what speaks against the model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from fiberld_core.comparison import notes
from fiberld_core.comparison.fixed_terms import FixedTerms
from fiberld_core.comparison.layout import Layout
from fiberld_core.comparison.records import Records
from fiberld_core.comparison.units import Units
from fiberld_core.mixed_model.cells import names_in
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


def _hidden_plots(
    records: Records, layout: Layout, terms: FixedTerms, units: Units, fit: RemlFit
) -> Iterator[Note]:
    """Unused columns that group trees within the levels of a factor, as plots would."""
    table, suspects = records.table, []
    unused = table.loc[:, ~table.columns.isin(layout.columns) & ~table.columns.duplicated()]
    for column, cells in unused.select_dtypes(exclude="float").items():
        groups = levels(names_in(cells))
        if groups.max() + 1 > units.tree.count / 2 or terms.design.absorbs(groups):
            continue
        is_known = any(are_alike(groups, unit.codes) for unit in units.random)
        for factor, replicates in zip(terms.factors, units.replicates, strict=True):
            is_larger = groups.max() + 1 < sum(replicates.counts.values())
            if is_larger and not is_known and is_nested(groups, factor.codes):
                suspects.append((str(column), factor.name, groups))
    start = dict(zip(fit.names, fit.variances, strict=True))
    for column, factor_name, groups in suspects[:_MOST_REFITS]:
        larger = replace(fit.model, random={**fit.model.random, "unused column": groups})
        if (
            2 * (fit_reml(larger, start, _ROUGH_TOLERANCE).loglik - fit.loglik)
            > _GAIN_OF_A_REAL_TERM
        ):
            yield notes.hidden_plots(column, factor_name)
            return


def judge(
    records: Records, layout: Layout, terms: FixedTerms, units: Units, fit: RemlFit
) -> list[Note]:
    """All notes on a comparison."""
    return [
        *([] if fit.converged else [notes.not_converged()]),
        *_hidden_plots(records, layout, terms, units, fit),
        *units.notes,
        *terms.notes,
        *_unreplicated(units),
        *_slips(records, layout),
        *_strays(records, fit),
        *_account(records),
    ]
