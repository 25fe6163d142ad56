"""A trial's variances, heritability and breeding values, as a plain record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from fiberld_core.errors import SettingsError, whole_number
from fiberld_core.notes import Note, status_of
from fiberld_core.results.estimates import Estimate
from fiberld_core.selection.genetics.best_list import best_list
from fiberld_core.selection.genetics.kinship import Kinship
from fiberld_core.selection.genetics.omissions import Omission
from fiberld_core.selection.genetics.specification import GeneticModel


@dataclass(frozen=True, eq=False, repr=False)
class BreedingValues:
    """What `breeding_values` returns. Values are deviations from the mean, in the trait's unit.

    Attributes
    ----------
    heritability : Estimate
        With `estimate`, `se`, `lower` and `upper`. It is within provenance.
    variances : mapping of str to Estimate
        Each term's variance, with `estimate` and `se`.
    site_residuals : mapping of str to Estimate
        Each site's residual variance, if they got one each. ``variances["residual"]`` is then
        their mean over the trees.
    trees, unmeasured, parents : pandas.DataFrame
        The best first, with `tree`, `breeding_value`, `accuracy` and `rank`. `unmeasured` has the
        trees without a result, whose values come from their relatives.
    notes : tuple of Note
        Cautions and remarks; `status` is their verdict.
    """

    model: GeneticModel
    variances: Mapping[str, Estimate]
    site_residuals: Mapping[str, Estimate]
    heritability: Estimate
    trees: pd.DataFrame
    unmeasured: pd.DataFrame
    parents: pd.DataFrame
    notes: tuple[Note, ...]
    omissions: tuple[Omission, ...]
    kinship: Kinship
    measuring: float  # the mean squared standard error
    covariates: tuple[str, ...]  # those of the fixed columns that are straight lines
    term_columns: Mapping[str, str]  # the user's column behind a variance
    between_trees: tuple[str, ...]  # further variances in the heritability's denominator

    @property
    def status(self) -> str:
        """The verdict: "ok", "caution" or "failed"."""
        return status_of(self.notes)

    @property
    def mean(self) -> float:
        """The mean of the measured trees."""
        return float(self.trees["measured"].mean())

    @property
    def candidates(self) -> pd.DataFrame:
        """The trees to choose among: the measured ones, of which one stands for its clone."""
        return self.trees.drop_duplicates("clone") if self.model.clone else self.trees

    @property
    def tells_trees_apart(self) -> bool:
        """Whether any tree can be preferred: the layout is sound, and genes make a difference."""
        return self.status != "failed" and self.candidates["breeding_value"].nunique() > 1

    def best(
        self, top: int = 20, per_family: int | None = None, hold: Sequence["BreedingValues"] = ()
    ) -> pd.DataFrame:
        """The list of trees with the highest mean breeding value.

        Parameters
        ----------
        top : int
            How many trees to choose. The list is shorter if the limits allow no more.
        per_family : int, optional
            The most trees from one family.
        hold : sequence of BreedingValues
            Other traits of the same trees. In each, the list's mean breeding value is at least
            that of all candidates.

        Returns
        -------
        pandas.DataFrame
            Rows of `trees`, the best first. None of them if no tree can be preferred, or if no
            list of that length holds the traits.
        """
        top = whole_number("The number of trees to choose", top, 1)
        if per_family is not None:
            per_family = whole_number("The most trees from one family", per_family, 1)
        if not isinstance(hold, Sequence) or not all(isinstance(h, BreedingValues) for h in hold):
            raise SettingsError("hold must be a list of results of breeding_values, one a trait.")
        candidates = self.candidates
        if not self.tells_trees_apart:
            return candidates.head(0)
        held = [other.of_trees(candidates["tree"]).to_numpy() for other in hold]
        values, families = candidates["breeding_value"].to_numpy(), candidates["family"]
        return candidates.iloc[best_list(values, families.factorize()[0], top, per_family, held)]

    def of_trees(self, names: pd.Series) -> pd.Series:
        """The breeding values of these trees, measured or not; 0 where nothing is known."""
        known = pd.concat([self.trees, self.unmeasured]) if len(self.unmeasured) else self.trees
        return names.map(known.set_index("tree")["breeding_value"]).astype(float).fillna(0.0)

    def __repr__(self) -> str:
        share = self.heritability
        return (
            f"<Breeding values of {len(self.trees):,} trees: heritability {share.estimate:.2f} "
            f"({share.lower:.2f} to {share.upper:.2f}), {self.status}>"
        )
