"""A selection: the list of trees, what it gains, and what it does to other traits and diversity."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd
from scipy.special import ndtri

from fiberld_core.errors import SettingsError, whole_number
from fiberld_core.mixed_model.model import RESIDUAL, WITHIN_TREE
from fiberld_core.reading.names import quoted

if TYPE_CHECKING:
    from fiberld_core.selection.genetics.values import BreedingValues

_USUAL_TOP, _USUAL_SHARE = 20, 0.2  # the list has 20 trees, or a fifth of a small trial
_MOST_LIMITS_TRIED = 12  # with a held trait each limit per family needs a search


def usual_top(values: "BreedingValues") -> int:
    return max(2, min(_USUAL_TOP, round(_USUAL_SHARE * len(values.candidates))))


def _selection_intensity(share: float) -> float:
    """How far the best `share` of a normal distribution lie above its mean, in SDs."""
    return math.exp(-(ndtri(share) ** 2) / 2) / math.sqrt(2 * math.pi) / share


@dataclass(frozen=True)
class Truth:
    """The genetics that a simulated trial was made with."""

    heritability: float
    breeding_values: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Selection:
    """The best `top` trees of `table`, within the limits. Nothing here refits a model."""

    table: pd.DataFrame
    values: "BreedingValues"
    top: int
    per_family: int | None = None
    others: Mapping[str, "BreedingValues"] = field(default_factory=dict)  # by the trait's column
    hold: tuple[str, ...] = ()  # those of `others` that the list must not lower
    unfitted: Mapping[str, str] = field(default_factory=dict)  # other traits, with the reason
    truth: Truth | None = None

    def __post_init__(self) -> None:
        whole_number("The number of trees to choose", self.top, 1)
        if self.per_family is not None:
            whole_number("The most trees from one family", self.per_family, 1)
        for trait in (trait for trait in self.hold if trait not in self.others):
            remedy = f"Choose among {quoted(list(self.others))}." if self.others else ""
            reason = self.unfitted.get(trait, f"It is not another trait of the trees. {remedy}")
            raise SettingsError(f"“{trait}” cannot be held. {reason}".strip())

    @cached_property
    def candidates(self) -> pd.DataFrame:
        return self.values.candidates

    @cached_property
    def is_possible(self) -> bool:
        """Whether the trial can tell any tree from another."""
        return self.values.tells_trees_apart

    def _best(self, per_family: int | None, hold: tuple[str, ...]) -> pd.DataFrame:
        return self.values.best(self.top, per_family, [self.others[trait] for trait in hold])

    @cached_property
    def chosen(self) -> pd.DataFrame:
        return self._best(self.per_family, self.hold)

    def _gain(self, chosen: pd.DataFrame) -> float:
        return float(chosen["breeding_value"].mean() - self.candidates["breeding_value"].mean())

    @property
    def gain(self) -> float:
        """What the chosen trees' offspring gain over the offspring of all the trees."""
        return self._gain(self.chosen)

    @property
    def gain_without_hold(self) -> float:
        return self._gain(self._best(self.per_family, ()))

    def change_in(self, trait: str) -> float:
        """What the list does to another trait: the same as `gain`, in that trait's unit."""
        values = self.others[trait].of_trees(self.candidates["tree"])
        return float(values[self.chosen.index].mean() - values.mean())

    @property
    def status_number(self) -> float:
        """So many unrelated trees would hold the same diversity as the chosen ones."""
        return self.values.kinship.status_number(self.chosen["tree"])

    @property
    def commonest_parent(self) -> tuple[str, int]:
        """The parent, or else the family, that most of the chosen trees share, and how many."""
        columns = ["mother", "father"] if self.values.model.has_pedigree else ["family"]
        rows = self.chosen.filter(columns).to_numpy()
        # A selfed tree names its parent twice, and counts once.
        counts = Counter(name for row in rows for name in dict.fromkeys(row) if name)
        return counts.most_common(1)[0] if counts else ("", 0)

    @property
    def true_gain(self) -> float | None:
        if not self.truth or not len(self.chosen):
            return None
        true = self.candidates["tree"].map(self.truth.breeding_values)
        return None if true.isna().any() else float(true[self.chosen.index].mean() - true.mean())

    @cached_property
    def trade_off(self) -> pd.DataFrame:
        """For each limit per family that still fills the list: its diversity and its gain."""
        unlimited = self._best(None, self.hold)
        largest = max(unlimited["family"].value_counts(), default=0)
        limits = list(range(1, largest + 1))
        if self.hold and largest > _MOST_LIMITS_TRIED:
            limits = [*limits[: _MOST_LIMITS_TRIED - 1], largest]
        rows = []
        for limit in limits:
            chosen = unlimited if limit == largest else self._best(limit, self.hold)
            if len(chosen) == len(unlimited):
                diversity = self.values.kinship.status_number(chosen["tree"])
                rows.append((limit, chosen["family"].nunique(), diversity, self._gain(chosen)))
        return pd.DataFrame(rows, columns=["per_family", "families", "status_number", "gain"])

    @property
    def further_gains(self) -> tuple[float, float]:
        """Roughly, the share that twice the cells, and twice the trees, would add to the gain."""
        values, count = self.values, len(self.candidates)
        variances = {name: found.estimate or 0.0 for name, found in values.variances.items()}
        cores = float(values.trees["cores"].mean())
        terms = (next(iter(variances)), *values.between_trees, RESIDUAL)
        of_trees = sum(variances[name] for name in terms) + variances.get(WITHIN_TREE, 0.0) / cores
        noise, share = values.measuring / cores, min(len(self.chosen), count - 1) / count
        by_cells = ((of_trees + noise) / (of_trees + noise / 2)) ** 0.5 if noise else 1.0
        return by_cells - 1, _selection_intensity(share / 2) / _selection_intensity(share) - 1
