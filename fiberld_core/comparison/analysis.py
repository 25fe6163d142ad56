"""From a table and its layout to a comparison: the mixed model, and the estimates from it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fiberld_core.arrays import Array, Indices
from fiberld_core.comparison import tukey
from fiberld_core.comparison.fixed_terms import MAX_CURVES, FixedTerms, crossed, fixed_terms
from fiberld_core.comparison.layout import Layout
from fiberld_core.comparison.records import Records, records_of
from fiberld_core.comparison.result import Comparison, ModelFacts, Points
from fiberld_core.comparison.units import TREE, TREE_ACROSS_GROUPS, Units, tree_of, units_of
from fiberld_core.comparison.verdict import judge
from fiberld_core.mixed_model.contrasts import Effects, FTest
from fiberld_core.mixed_model.model import RESIDUAL, WITHIN_TREE, MixedModel
from fiberld_core.mixed_model.reml import RemlFit, fit_reml
from fiberld_core.mixed_model.spline import RingSpline
from fiberld_core.results.estimates import Estimate

ALL_TREES = "all trees"  # the level of the one mean, where no groups are compared
_DIFFERENCE_COLUMNS = ["factor", "first", "second", "estimate", "se", "df", "lower", "upper", "p"]
# Trees were followed from pith to bark if this share of the rings' spread lies within trees. Two
# cores from opposite sides of a stem, which differ by a ring or two, are no such series.
_SERIES_SHARE = 0.5
_CURVE_POINTS = 60


def _is_series(records: Records, layout: Layout, trees: Indices) -> bool:
    """Whether several trees were each followed from pith to bark."""
    if not layout.curve_ring or not trees.any():
        return False
    rings = records.numbers[layout.curve_ring].to_numpy()
    positions = pd.Series(RingSpline.of(rings).position(rings))
    within_trees = positions - positions.groupby(trees).transform("mean")
    return bool(np.ptp(rings) and np.var(within_trees) > _SERIES_SHARE * np.var(positions))


def _mixed_model(records: Records, terms: FixedTerms, units: Units, is_series: bool) -> MixedModel:
    taken = {TREE, RESIDUAL, WITHIN_TREE}
    random: dict[str, Indices] = {}
    for unit in units.random:
        # A user's column may have the name of one of the model's own terms.
        name = f"{unit.name}_input" if unit.name in taken | random.keys() else unit.name
        random[name] = unit.codes
    multipliers: dict[str, Array] = {}
    if terms.curve and is_series:
        # Each plot and tree rises at its own pace. Without these slopes, chance differences
        # between them would pass for differences between the groups' curves.
        rings = terms.curve.rings
        along = terms.curve.columns(rings)[:, 0]
        sloping = [unit for unit in units.random if unit.is_place]
        # With two rings a tree, its slope cannot be told from the residual.
        if pd.Series(rings).groupby(units.tree.codes).nunique().median() > 2:
            sloping.append(units.tree)
        for unit in sloping:
            name = crossed(unit.name, "ring")
            random[name], multipliers[name] = unit.codes, along / along.std()
    return MixedModel(
        records.values,
        records.errors,
        terms.design.matrix,
        units.tree.codes,
        random,
        multipliers=multipliers,
    )


def _rough_variances(model: MixedModel) -> dict[str, float]:
    """A start for the search, which saves steps: each term in turn takes its part of the rest."""
    left = model.values - model.fixed @ np.linalg.lstsq(model.fixed, model.values)[0]
    terms = {**model.random, **({RESIDUAL: model.tree} if model.has_repeats else {})}
    variances = {}
    for name, codes in sorted(terms.items(), key=lambda term: term[1].max()):
        multiplier = model.multipliers.get(name, np.ones(len(left)))
        sizes = np.maximum(np.bincount(codes, multiplier**2), 1.0)
        level_effects = np.bincount(codes, multiplier * left) / sizes
        variances[name] = float(np.mean(level_effects**2)) / 2
        left = left - multiplier * level_effects[codes]
    return variances | {model.variance_names[-1]: float(np.mean(left**2))}


def _variances(fit: RemlFit) -> dict[str, Estimate]:
    """With several cores a tree, the residual is what is left within trees."""
    names = {RESIDUAL: TREE, WITHIN_TREE: RESIDUAL} if fit.model.has_repeats else {}
    return {names.get(name, name): variance for name, variance in fit.estimates.items()}


def _groupings(terms: FixedTerms) -> Iterator[tuple[str, list[str], dict[str, Indices]]]:
    """Each factor, and then their combinations: a name, the levels, and each level's codes."""
    for factor in terms.factors:
        yield factor.name, list(factor.levels), {factor.name: np.arange(len(factor.levels))}
    if terms.interaction:
        first, second = terms.factors
        of_first, of_second = np.indices((len(first.levels), len(second.levels))).reshape(2, -1)
        names = [crossed(one, other) for one in first.levels for other in second.levels]
        yield terms.interaction, names, {first.name: of_first, second.name: of_second}


def _means_and_differences(
    terms: FixedTerms, effects: Effects
) -> tuple[pd.DataFrame, pd.DataFrame]:
    if not terms.factors:
        overall = effects.combined(terms.weights({})).intervals()
        names = pd.DataFrame({"factor": [""], "level": [ALL_TREES]})
        return names.join(overall), pd.DataFrame(columns=_DIFFERENCE_COLUMNS)
    means, differences = [], []
    for name, levels, codes in _groupings(terms):
        of_levels = effects.combined(terms.weights(codes))
        means.append(pd.DataFrame({"factor": name, "level": levels}).join(of_levels.intervals()))
        first, second = np.triu_indices(len(levels), 1)
        # Combinations are compared where they differ in one factor only.
        differs_once = (
            sum(of_factor[first] != of_factor[second] for of_factor in codes.values()) == 1
        )
        first, second = first[differs_once], second[differs_once]
        named = np.array(levels, dtype=object)
        pairs = pd.DataFrame({"factor": name, "first": named[first], "second": named[second]})
        differences.append(
            pairs.join(tukey.adjusted(of_levels.differences(first, second), len(levels)))
        )
    return pd.concat(means, ignore_index=True), pd.concat(differences, ignore_index=True)


def _tests(terms: FixedTerms, effects: Effects) -> pd.DataFrame:
    rows = [(name, *effects.test(places)) for name, places in terms.design.places.items()]
    return pd.DataFrame(rows, columns=["term", *FTest._fields])


def _curve(
    terms: FixedTerms, effects: Effects, rings: Array, level: dict[str, int]
) -> pd.DataFrame:
    """The curve over the span of `rings`: at each whole ring, if they are whole and not many."""
    low, high = rings.min(), rings.max()
    is_whole = not np.any(rings % 1) and high - low < 2 * _CURVE_POINTS
    grid = np.arange(low, high + 1) if is_whole else np.linspace(low, high, _CURVE_POINTS)
    codes = {factor: np.full(len(grid), code) for factor, code in level.items()}
    band = effects.combined(terms.weights(codes, grid)).intervals()
    return pd.DataFrame({"ring": grid}).join(band[["estimate", "lower", "upper"]])


def _group_curves(terms: FixedTerms, effects: Effects, rings: Array) -> pd.DataFrame | None:
    curves = {
        (factor.name, level): _curve(
            terms, effects, rings[factor.codes == code], {factor.name: code}
        )
        for factor in terms.factors
        if len(factor.levels) <= MAX_CURVES
        for code, level in enumerate(factor.levels)
    }
    if not curves:
        return None
    stacked = pd.concat(curves, names=["factor", "level"])
    return stacked.reset_index(["factor", "level"]).reset_index(drop=True)


def _points(
    records: Records, layout: Layout, terms: FixedTerms, units: Units, effects: Effects
) -> Points:
    labels = records.labels
    if layout.tree and units.tree.count < len(labels):
        labels = records.names[layout.tree[-1]]
    values = records.values
    cores = pd.DataFrame(
        {"tree": units.tree.codes, "label": labels, "value": values, "adjusted": values}
    )
    across = (unit for unit in units.random if unit.name == TREE_ACROSS_GROUPS)
    cores["named_tree"] = next(across, units.tree).codes
    if terms.curve:
        codes = {factor.name: factor.codes for factor in terms.factors}
        of_ring = terms.weights(codes, terms.curve.rings) - terms.weights(codes)
        cores = cores.assign(ring=terms.curve.rings, adjusted=values - of_ring @ effects.estimates)
    return Points(records.table, records.names[list(layout.by)], cores)


def _facts(terms: FixedTerms, units: Units, is_series: bool) -> ModelFacts:
    counts: dict[str, int] = {}
    for unit in (*units.random, units.tree):
        counts.setdefault(unit.plural, unit.count)
    if any(unit.name == TREE_ACROSS_GROUPS for unit in units.random):
        del counts["trees"]  # a name that recurs may be one tree or several
    return ModelFacts(
        counts,
        tuple(units.replicates),
        terms.interaction,
        len(terms.curve.spline.knots) if terms.curve else 0,
        is_series,
        terms.own_curves,
        terms.by_site,
    )


def compare_table(table: pd.DataFrame, layout: Layout) -> Comparison:
    """Fits the model that the layout calls for. Raises a DataError if it cannot answer."""
    records = records_of(table, layout)
    trees = tree_of(records, layout)
    is_series = _is_series(records, layout, trees)
    terms = fixed_terms(records, layout, is_series)
    units = units_of(records, layout, terms, trees)
    model = _mixed_model(records, terms, units, is_series)
    fit = fit_reml(model, _rough_variances(model))
    # Namesakes in several groups may be different trees, and so are no part of the layout.
    effects = Effects.of(fit, set(fit.names[:-1]) - {TREE_ACROSS_GROUPS})
    rings = terms.curve.rings if terms.curve else None
    return Comparison(
        _tests(terms, effects),
        *_means_and_differences(terms, effects),
        None if rings is None else _curve(terms, effects, rings, {}),
        None if rings is None else _group_curves(terms, effects, rings),
        _variances(fit),
        tuple(judge(records, layout, terms, units, fit)),
        layout,
        _facts(terms, units, is_series),
        _points(records, layout, terms, units, effects),
    )
