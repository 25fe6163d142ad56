"""The fixed effects of a comparison: the factors, the ring curve and what is adjusted for.

Each factor's effects sum to zero and each covariate is centred. So a term is averaged over by
giving its columns no weight, and it is tested by asking whether its effects are all zero.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from fiberld_core.arrays import Array, Indices
from fiberld_core.comparison import notes
from fiberld_core.comparison.layout import Layout
from fiberld_core.comparison.records import Factor, Records
from fiberld_core.errors import DataError
from fiberld_core.mixed_model.factors import indicators, levels
from fiberld_core.mixed_model.spline import RingSpline
from fiberld_core.notes import Note

# The fixed effects are held in dense matrices, and the pairs grow as the square of the levels.
MAX_LEVELS = 600
# More curves than this cannot be told apart in a picture, and each costs three more effects.
MAX_CURVES = 8
# A column of length 1 whose squared distance from the earlier columns is less lies among them.
_ALIASED = 1e-9


def crossed(*names: str) -> str:
    """The name of an interaction, or of a combination of levels."""
    return " × ".join(names)


def _sum_to_zero(factor: Factor, codes: Indices) -> Array:
    count = len(factor.levels) - 1
    return np.vstack([np.eye(count), -np.ones(count)])[codes]


def _products(first: Array, second: Array) -> Array:
    return (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)


class FixedDesign:
    """A design matrix that is built term by term, and always has full rank."""

    def __init__(self, rows: int) -> None:
        self.matrix: Array = np.ones((rows, 1))
        self.places: dict[str, slice] = {}  # the columns of each term
        self._cholesky: Array = np.array([[np.sqrt(rows)]])  # of matrix' matrix

    def _along_matrix(self, columns: sparse.csc_array | sparse.csr_array) -> Array:
        """The coordinates of `columns` in an orthonormal basis of the design matrix."""
        products = (columns.T @ sparse.csc_array(self.matrix)).toarray().T
        return linalg.solve_triangular(self._cholesky, products, lower=True)

    def add(self, name: str, columns: Array) -> bool:
        """Adds a term, unless some part of it cannot be told from the earlier ones."""
        added = sparse.csc_array(columns)
        along, gram = self._along_matrix(added), (added.T @ added).toarray()
        remainder, lengths = gram - along.T @ along, np.sqrt(np.diag(gram))
        if not lengths.size or not lengths.all():
            return False
        if np.linalg.eigvalsh(remainder / np.outer(lengths, lengths))[0] < _ALIASED:
            return False
        start = self.matrix.shape[1]
        self._cholesky = np.block(
            [[self._cholesky, np.zeros_like(along)], [along.T, np.linalg.cholesky(remainder)]]
        )
        self.matrix = np.hstack([self.matrix, columns])
        self.places[name] = slice(start, self.matrix.shape[1])
        return True

    def absorbs(self, factor: Indices) -> bool:
        """Whether the fixed effects alone can give every level of `factor` a mean of its own."""
        if factor.max() >= self.matrix.shape[1]:
            return False
        explained = np.sum(self._along_matrix(indicators(factor)) ** 2, axis=0)
        return bool(np.all(1 - explained / np.bincount(factor) < _ALIASED))


@dataclass(frozen=True, eq=False)
class RingCurve:
    """The ring curve's columns, centred so that they average zero over the cores."""

    name: str
    rings: Array
    spline: RingSpline

    def columns(self, rings: Array) -> Array:
        return self.spline.basis(rings) - self.spline.basis(self.rings).mean(axis=0)


@dataclass(frozen=True, eq=False)
class FixedTerms:
    """The fixed effects that the data can tell apart."""

    design: FixedDesign
    factors: tuple[Factor, ...]  # those that are compared
    curve: RingCurve | None
    adjusted_factors: list[Factor]  # the site, and further fixed categories
    by_site: dict[str, str]  # the factors whose effect may differ between sites, and its term
    notes: list[Note]

    @property
    def interaction(self) -> str | None:
        """The name of the two factors' interaction, if the model has it."""
        name = crossed(*(factor.name for factor in self.factors))
        return name if len(self.factors) == 2 and name in self.design.places else None

    @property
    def own_curves(self) -> dict[str, str]:
        """The factors whose levels' ring curves need not be parallel, and the term for that."""
        if not self.curve:
            return {}
        terms = {factor.name: crossed(factor.name, self.curve.name) for factor in self.factors}
        return {name: term for name, term in terms.items() if term in self.design.places}

    def weights(self, codes: Mapping[str, Indices], rings: Array | None = None) -> Array:
        """The rows that turn the fixed effects into means at these levels and rings.

        All that is not named is averaged over: levels equally, and numbers as in the data.
        """
        parts = {
            factor.name: _sum_to_zero(factor, codes[factor.name])
            for factor in self.factors
            if factor.name in codes
        }
        if self.curve and rings is not None:
            parts[self.curve.name] = self.curve.columns(rings)
        count = max(map(len, parts.values()), default=1)
        weights = np.zeros((count, self.design.matrix.shape[1]))
        weights[:, 0] = 1
        for first, columns in parts.items():
            weights[:, self.design.places[first]] = columns
            for second, other_columns in parts.items():
                if place := self.design.places.get(crossed(first, second)):
                    weights[:, place] = _products(columns, other_columns)
        return weights


def _checked_factor(records: Records, column: str) -> Factor:
    factor = records.factor(column)
    if len(factor.levels) > MAX_LEVELS:
        raise DataError(
            f"“{column}” has {len(factor.levels):,} different values, and at most {MAX_LEVELS} "
            "groups can be compared or adjusted for. If it holds measurements, it is no set of "
            "groups; to rank very many families, use Select."
        )
    return factor


def _add_factors(design: FixedDesign, factors: tuple[Factor, ...]) -> list[Note]:
    columns = [_sum_to_zero(factor, factor.codes) for factor in factors]
    for factor, coded in zip(factors, columns, strict=True):
        if len(factor.levels) == 1:
            raise DataError(
                f"Every usable row has “{factor.levels[0]}” in “{factor.name}”, so there is "
                "nothing to compare. Choose a column with two or more groups."
            )
        if not design.add(factor.name, coded):
            raise DataError(
                f"“{factors[0].name}” and “{factor.name}” go together, so that their effects "
                "cannot be told apart. Compare by one of them at a time."
            )
    if len(factors) < 2:
        return []
    first, second = factors
    combinations = len(first.levels) * len(second.levels)
    if missing := combinations - (int(levels(first.codes, second.codes).max()) + 1):
        return [notes.no_interaction(first.name, second.name, missing, combinations)]
    if combinations > MAX_LEVELS:
        raise DataError(
            f"“{first.name}” and “{second.name}” make {combinations:,} combinations, and at most "
            f"{MAX_LEVELS} can be compared. Compare by one of them at a time."
        )
    design.add(crossed(first.name, second.name), _products(*columns))
    return []


def _add_curve(design: FixedDesign, name: str, rings: Array) -> RingCurve | None:
    """The most flexible curve that can be told from the factors; none for a single ring."""
    # A curve through every one of a few cores would leave nothing to judge it by.
    most_knots = min(len(RingSpline.of(rings).knots), max(len(rings) - 2, 2))
    for knots in range(most_knots, 1, -1):
        curve = RingCurve(name, rings, RingSpline.of(rings, knots))
        if design.add(name, curve.columns(rings)):
            return curve
    if most_knots > 1:
        raise DataError(
            f"Each group was sampled at its own “{name}”, so a difference between the groups "
            "cannot be told from the change from pith to bark. Sample the groups at the same "
            "rings, or leave the ring out to compare the wood as it was sampled."
        )
    return None


def _add_adjustments(
    design: FixedDesign, records: Records, layout: Layout
) -> tuple[list[Factor], list[Note]]:
    factors, left_out = [], []
    site = layout.site
    # A site that cannot be told from the factors is left for `units` to make random.
    if site and site not in (*layout.by, *layout.fixed):
        sites = _checked_factor(records, site)
        if design.add(site, _sum_to_zero(sites, sites.codes)):
            factors.append(sites)
    for column in layout.fixed:
        if column in records.numbers:
            numbers = records.numbers[[column]].to_numpy()
            varies = bool(np.ptp(numbers))
            is_added = varies and design.add(column, (numbers - numbers.mean()) / numbers.std())
        else:
            factor = _checked_factor(records, column)
            varies = len(factor.levels) > 1
            if is_added := design.add(column, _sum_to_zero(factor, factor.codes)):
                factors.append(factor)
        if not is_added:
            left_out.append(notes.not_adjusted(column) if varies else notes.constant(column))
    return factors, left_out


def _add_site_interactions(
    design: FixedDesign, records: Records, layout: Layout, factors: tuple[Factor, ...]
) -> dict[str, str]:
    """Lets each site have its own effect of a factor, if every site replicates all the groups."""
    site, within_site = layout.site, layout.places[1:2]
    if not (site and within_site and factors) or site in layout.by or site not in design.places:
        return {}
    sites, groups = records.factor(site), levels(*(factor.codes for factor in factors))
    replicates = records.names[within_site[0]].groupby(levels(sites.codes, groups)).nunique()
    if replicates.min() < 2 or len(replicates) < len(sites.levels) * (groups.max() + 1):
        return {}
    terms = {}
    for factor in (factor for factor in factors if len(factor.levels) <= MAX_CURVES):
        columns = _products(_sum_to_zero(factor, factor.codes), _sum_to_zero(sites, sites.codes))
        if design.add(term := crossed(factor.name, site), columns):
            terms[factor.name] = term
    return terms


def fixed_terms(records: Records, layout: Layout, is_series: bool) -> FixedTerms:
    """`is_series` says that trees were measured from pith to bark, so that curves can differ."""
    design = FixedDesign(len(records.values))
    factors = tuple(_checked_factor(records, column) for column in layout.by)
    remarks = _add_factors(design, factors)
    curve = None
    if ring := layout.curve_ring:
        curve = _add_curve(design, ring, records.numbers[ring].to_numpy())
        if curve is None:
            remarks.append(notes.constant(ring))
    adjusted, left_out = _add_adjustments(design, records, layout)
    if curve and is_series:
        for factor in factors:
            if len(factor.levels) <= MAX_CURVES:
                columns = _products(_sum_to_zero(factor, factor.codes), curve.columns(curve.rings))
                design.add(crossed(factor.name, curve.name), columns)
    by_site = _add_site_interactions(design, records, layout, factors)
    return FixedTerms(design, factors, curve, adjusted, by_site, [*remarks, *left_out])
