"""The test of what a model leaves out: unused columns, codes taken for a line, and terms.

A column is tried as a random factor, by the likelihood ratio, and if it holds quantities also as a
curve, by the score test. What is beyond chance is then fitted, to see what it would change.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import FiberLDError
from fiberld_core.mixed_model.cells import names_in
from fiberld_core.mixed_model.factors import are_alike, is_nested, levels
from fiberld_core.mixed_model.reml import fit_reml
from fiberld_core.mixed_model.spline import MAX_KNOTS, RingSpline
from fiberld_core.selection.genetics.design import crosses, design_of, factor_with_gaps
from fiberld_core.selection.genetics.fitting import (
    ROUGH_TOLERANCE,
    SIGNIFICANCE,
    GeneticFit,
    fit_design,
    with_site_residuals,
)
from fiberld_core.selection.genetics.heritability import heritability_of
from fiberld_core.selection.genetics.name_checks import looks_like_full_sibs
from fiberld_core.selection.genetics.records import TREE_FACTS, is_numeric
from fiberld_core.selection.genetics.specification import Use

# What an unused column seems to be, from its heading and cells.
Guess = Literal[
    "tree", "father", "provenance", "site", "block", "plot", "ring", "batch", "category", "number"
]

_TRIED = "\0tried"  # the name of the term on trial, which no column has
# With many columns each test is stricter, so that all together raise so few false alarms.
_FALSE_ALARMS = 0.03
# What changes the heritability this much needs less evidence: a miss would cost more than an alarm.
_LARGE_CHANGE, _LENIENCE = 0.1, 5
# In a large trial even a trifle is beyond chance. It matters if it changes the heritability by
# the first, or holds the second share of the variance within sites.
_NOTABLE_CHANGE, _NOTABLE_SHARE = 0.02, 0.02
# Rows that share more than this part of their variance are likelier one tree than one plot.
_SHARE_OF_A_TREE = 0.4
_MOST_CODES = 20  # numbers with more values than this are likelier a quantity
_RANK_TOLERANCE = 1e-8  # of a curve's unit columns, once the model's own are taken out


@dataclass(frozen=True)
class Omission:
    """Something that the model lacks and that matters, and the heritability with it."""

    column: str  # empty for the cross
    uses: tuple[Use, ...]  # how the model could take it in, the likeliest first
    heritability: float | None  # with the first use; None if that cannot be fitted


@dataclass(frozen=True)
class _Evidence:
    column: str
    uses: tuple[Use, ...]
    chance: float  # the p-value
    share: float  # of the variance within sites


def _total_variance(fit: GeneticFit) -> float:
    """The variance of the values about the least-squares fit of the fixed effects."""
    return float(fit.reml.solved.equations.values.var()) * fit.reml.unit**2


def _factor_test(fit: GeneticFit, factor: Indices) -> tuple[float, float]:
    """The p-value of a further random factor, and its share of the variance."""
    mixed = fit.design.mixed
    wider = replace(mixed, random={**mixed.random, _TRIED: factor})
    refit = fit_reml(wider, fit.variances | {_TRIED: 0.0}, ROUGH_TOLERANCE)
    # A variance cannot be negative, which halves the chance: 5.41 has 0.01.
    chance = 0.5 * chdtrc(1, max(2 * (refit.loglik - fit.reml.loglik), 0.0))
    return float(chance), float(refit.variances[refit.names.index(_TRIED)] / _total_variance(fit))


def _curve_test(fit: GeneticFit, numbers: Array) -> tuple[float, float]:
    """The p-value of a further curve, and its share of the variance."""
    fixed, solved = fit.design.mixed.fixed, fit.reml.solved
    basis = RingSpline.of(numbers).basis(numbers)
    basis /= np.linalg.norm(basis, axis=0)
    directions, sizes, _ = np.linalg.svd(basis - fixed @ (fixed.T @ basis), full_matrices=False)
    basis = directions[:, sizes > _RANK_TOLERANCE]
    if not basis.shape[1]:
        return 1.0, 0.0
    score = basis.T @ solved.residuals
    effects = np.linalg.solve(basis.T @ solved.projected(basis), score)
    variance = effects @ effects / len(numbers) * fit.reml.unit**2
    return float(chdtrc(len(score), score @ effects)), float(variance / _total_variance(fit))


def _factor_uses(fit: GeneticFit, factor: Indices, guess: Guess, share: float) -> tuple[Use, ...]:
    """How a factor could enter the model, to judge by its heading and by what it lies within."""
    design, model = fit.design, fit.design.model
    cores = design.records.cores
    if guess in ("site", "block", "plot", "provenance") and not getattr(model, guess):
        return (guess,)
    if guess != "batch" and is_nested(design.relatives, factor) and not model.provenance:
        return ("provenance", "random")
    as_plot: Use = "random" if model.plot else "plot"
    if is_nested(factor, levels(*(cores[fact] for fact in TREE_FACTS if fact in cores))):
        is_tree = guess == "tree" or share > _SHARE_OF_A_TREE
        return ("tree", as_plot) if is_tree and not design.mixed.has_repeats else (as_plot,)
    return ("random",)


def _as_factor(fit: GeneticFit, cells: pd.Series, guess: Guess) -> _Evidence | None:
    design, column = fit.design, str(cells.name)
    factor = factor_with_gaps(names_in(cells), design.mixed.tree)
    # Blocks and plots are often numbered afresh. A plot is known by holding a single family.
    within_block = levels(design.block, factor)
    holds_one_family = is_nested(within_block, design.relatives) and design.can_add(within_block)
    if guess == "block" and not design.model.block:
        factor = levels(design.site, factor)
    elif not design.model.plot and not is_nested(design.relatives, factor):
        factor = within_block if guess == "plot" or holds_one_family else factor
    if not design.can_add(factor) or are_alike(factor, design.relatives):
        return None
    chance, share = _factor_test(fit, factor)
    is_line = column in design.model.fixed
    uses: tuple[Use, ...] = ("categories",) if is_line else _factor_uses(fit, factor, guess, share)
    return _Evidence(column, uses, chance, share)


def _column_evidence(fit: GeneticFit, cells: pd.Series, guess: Guess) -> list[_Evidence]:
    """The tests of one column: as a factor, as a curve, both, or none if it cannot matter."""
    tests = [] if guess == "ring" and is_numeric(cells) else [_as_factor(fit, cells, guess)]
    fewest_values = 1 if guess == "ring" else MAX_KNOTS  # fewer are tested well enough as a factor
    if guess in ("ring", "number") and is_numeric(cells) and cells.nunique() > fewest_values:
        numbers = cells.astype(float).replace([np.inf, -np.inf], np.nan)
        chance, share = _curve_test(fit, numbers.fillna(numbers.median()).to_numpy())
        use: Use = "ring" if guess == "ring" and not fit.design.model.ring else "curves"
        tests.append(_Evidence(str(cells.name), (use,), chance, share))
    return [test for test in tests if test]


def _likeliest(tests: list[_Evidence], table: pd.DataFrame) -> _Evidence:
    """Of one column's tests. A curve can thread a few codes too, but that is not what they mean."""
    first = tests[0]
    if first.chance < SIGNIFICANCE and table[first.column].nunique() <= _MOST_CODES:
        return first
    return min(tests, key=lambda test: test.chance)


def _term_evidence(fit: GeneticFit) -> Iterator[_Evidence]:
    """The tests of the terms that need no further column: family plots, and the cross."""
    design, model = fit.design, fit.design.model
    kin = model.clone or model.family or (None if model.father else model.mother)
    plots = levels(design.block, design.relatives)
    may_be_plots = model.block and not model.plot and not are_alike(plots, design.relatives)
    if kin and may_be_plots and design.can_add(plots):
        yield _Evidence(kin, ("plot",), *_factor_test(fit, plots))
    cross = crosses(design.records.cores, design.mixed.tree)
    if cross is not None and not model.cross and design.can_add(cross):
        yield _Evidence("", ("cross",), *_factor_test(fit, cross))


def _heritability_with(table: pd.DataFrame, fit: GeneticFit, use: Use, column: str) -> float | None:
    try:
        design = design_of(table, fit.design.model.adopting(use, column))
    except FiberLDError:
        return None
    return heritability_of(fit_design(design, fit.start))


def _evidence(
    table: pd.DataFrame, fit: GeneticFit, unused: Mapping[str, Guess]
) -> tuple[list[_Evidence], int]:
    """The strongest test of each column and term, the strongest first; and how many were made."""
    design, model = fit.design, fit.design.model
    lines = [name for name in model.fixed if name not in design.fixed_factors]
    guesses: dict[str, Guess] = {**dict.fromkeys(lines, "number"), **unused}
    tests = [
        _column_evidence(fit, table[column].iloc[design.records.rows], guess)
        for column, guess in guesses.items()
        if column in lines or column not in model.columns
    ]
    strongest = [_likeliest(found, table) for found in tests if found]
    terms = list(_term_evidence(fit))
    if any("plot" in test.uses for test in strongest):
        terms = [test for test in terms if test.uses != ("plot",)]
    count = sum(map(len, tests)) + len(terms)
    return sorted([*strongest, *terms], key=lambda test: test.chance), count


def find_omissions(
    table: pd.DataFrame, fit: GeneticFit, unused: Mapping[str, Guess]
) -> list[Omission]:
    """What the model of `fit` should take in, what changes much first, then the best-founded."""
    design, model, heritability = fit.design, fit.design.model, heritability_of(fit)
    tests, count = _evidence(table, fit, unused)
    level, found, lesser = min(SIGNIFICANCE, _FALSE_ALARMS / max(count, 1)), [], []
    for test in (test for test in tests if test.chance < _LENIENCE * level):
        with_it = _heritability_with(table, fit, test.uses[0], test.column)
        change = 0.0 if with_it is None else abs(with_it - heritability)
        is_notable = change >= _NOTABLE_CHANGE or test.share >= _NOTABLE_SHARE
        if change >= _LARGE_CHANGE:
            found.append(Omission(test.column, test.uses, with_it))
        elif test.chance < level and is_notable:
            lesser.append(Omission(test.column, test.uses, with_it))
    found += lesser
    if model.site and not model.site_residuals and (by_site := with_site_residuals(fit)):
        found.append(Omission(model.site, ("site_residuals",), heritability_of(by_site)))
    fathers = [table[name].iloc[design.records.rows] for name in unused if unused[name] == "father"]
    if model.family and looks_like_full_sibs(design, fathers):
        with_it = _heritability_with(table, fit, "relationship", model.family)
        found.insert(0, Omission(model.family, ("relationship",), with_it))
    return found
