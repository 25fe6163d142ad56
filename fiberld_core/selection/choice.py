"""Choosing trees by their breeding values. Nothing here refits the model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
from scipy.stats import norm

from fiberld_core.errors import whole_number
from fiberld_core.selection.genetics.design import BY_SITE, RESIDUAL, WITHIN_TREE
from fiberld_core.selection.genetics.values import BreedingValues
from fiberld_core.trial.outcomes import Trial

_USUAL_TOP, _USUAL_SHARE = 20, 0.2


def usual_top(values: BreedingValues) -> int:
    return max(2, min(_USUAL_TOP, round(_USUAL_SHARE * len(_candidates(values)))))


def _candidates(values: BreedingValues) -> pd.DataFrame:
    """One tree stands for its clone."""
    return values.trees.drop_duplicates("clone") if values.roles.clone else values.trees


def _intensity(share: float) -> float:
    """How far the best `share` of a normal distribution lie above its mean, in SDs."""
    return float(norm.pdf(norm.isf(share)) / share)


@dataclass(frozen=True)
class Truth:
    """Of a simulated trial."""

    heritability: float
    breeding_values: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Selection:
    """The best `top` trees of `table`, which are the results of `trial` if there is one."""

    table: pd.DataFrame
    values: BreedingValues
    top: int
    per_family: int | None = None
    trial: Trial | None = None
    truth: Truth | None = None

    def __post_init__(self) -> None:
        whole_number("The number of trees to choose", self.top, 1)
        if self.per_family is not None:
            whole_number("The most trees from one family", self.per_family, 1)

    @cached_property
    def candidates(self) -> pd.DataFrame:
        return _candidates(self.values)

    @cached_property
    def _place_in_family(self) -> pd.Series:
        return self.candidates.groupby("family").cumcount()

    @property
    def is_possible(self) -> bool:
        return self.values.status != "failed" and bool(self.values.heritability.estimate)

    def _best(self, per_family: int | None) -> pd.DataFrame:
        allowed = self.candidates[self._place_in_family < (per_family or self.top)]
        return allowed.head(self.top if self.is_possible else 0)

    @cached_property
    def chosen(self) -> pd.DataFrame:
        return self._best(self.per_family)

    def _gain(self, chosen: pd.DataFrame) -> float:
        return float(chosen["breeding_value"].mean() - self.candidates["breeding_value"].mean())

    @property
    def gain(self) -> float:
        """Of the chosen trees' offspring, over that of all the trees."""
        return self._gain(self.chosen)

    @property
    def true_gain(self) -> float | None:
        if not self.truth or not len(self.chosen):
            return None
        true = self.candidates["tree"].map(self.truth.breeding_values)
        return None if true.isna().any() else float(true[self.chosen.index].mean() - true.mean())

    @cached_property
    def trade_off(self) -> pd.DataFrame:
        """For each limit per family that still fills the list: the families kept, and the gain."""
        free = self._best(None)
        rows = []
        for limit in range(1, 1 + max(free["family"].value_counts(), default=0)):
            if len(chosen := self._best(limit)) == len(free):
                rows.append((limit, chosen["family"].nunique(), self._gain(chosen)))
        return pd.DataFrame(rows, columns=["per_family", "families", "gain"])

    @property
    def further_gains(self) -> tuple[float, float]:
        """Roughly, the share that twice the cells, and twice the trees, would add to the gain."""
        values, count = self.values, len(self.candidates)
        variances = {name: own.estimate or 0.0 for name, own in values.variances.items()}
        cores = float(values.trees["cores"].mean())
        trees = next(iter(variances.values())) + variances.get(BY_SITE, 0.0) + variances[RESIDUAL]
        trees += variances.get(WITHIN_TREE, 0.0) / cores
        noise, share = values.measuring / cores, min(len(self.chosen), count - 1) / count
        by_cells = ((trees + noise) / (trees + noise / 2)) ** 0.5
        return by_cells - 1, _intensity(share / 2) / _intensity(share) - 1
