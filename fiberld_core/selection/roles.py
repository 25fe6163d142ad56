"""Which column of a table of results plays which part."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from fiberld_core.errors import SettingsError, finite_number

HALF_SIBS = 0.25
KIN = ("family", "mother", "father", "clone")
SINGLE = ("trait", "se", *KIN, "site", "block")
SEVERAL = ("tree", "fixed", "random")


@dataclass(frozen=True)
class Roles:
    """The arguments of `breeding_values`. Several columns may name a tree together."""

    trait: str = "fiber_mean"
    se: str | None = "fiber_mean_se"
    tree: tuple[str, ...] = ("sample",)
    family: str | None = None
    mother: str | None = None
    father: str | None = None
    clone: str | None = None
    site: str | None = None
    block: str | None = None
    fixed: tuple[str, ...] = ()
    random: tuple[str, ...] = ()
    relationship: float = HALF_SIBS

    def __post_init__(self) -> None:
        for role in SEVERAL:
            given = getattr(self, role) or ()
            is_one = isinstance(given, str) or not isinstance(given, Iterable)
            object.__setattr__(self, role, (given,) if is_one else tuple(given))
        for column in self.columns:
            if not isinstance(column, str):
                raise SettingsError(f"Give each column by its name, not as {column!r:.40}.")
        object.__setattr__(self, "relationship", finite_number("relationship", self.relationship))
        if not 0 < self.relationship < 1:
            raise SettingsError(
                f"The relationship within a family must lie between 0 and 1, not "
                f"{self.relationship:g}: 0.25 for half-sibs, 0.5 for full sibs. For clones, name "
                "the column of clones."
            )

    @property
    def columns(self) -> list[str]:
        named = [getattr(self, role) for role in SINGLE]
        return [*self.tree, *(own for own in named if own is not None), *self.fixed, *self.random]

    @property
    def has_pedigree(self) -> bool:
        return bool(self.mother or self.father)

    def check_complete(self) -> None:
        if not self.trait or not self.tree:
            lacking = "names the tree" if self.trait else "holds the trait to select for"
            raise SettingsError(f"Say which column {lacking}.")
        if not any(getattr(self, role) for role in KIN):
            raise SettingsError(
                "Genes can be told from surroundings only through relatives. Say which column is "
                "the family, or the mother and father, or the clone."
            )
        # The column of mothers may name the families too, and any column may help to name a tree.
        kin = {getattr(self, role) for role in ("family", "mother")}
        others = [self.trait, self.se, self.father, self.clone, self.site, self.block]
        uses = Counter(filter(None, [*kin, *others, *self.fixed, *self.random]))
        if twice := [column for column, count in uses.items() if count > 1]:
            raise SettingsError(f"The column “{twice[0]}” has two roles. Give it one.")

    def stated(self) -> dict[str, Any]:
        """The keyword arguments that differ from the defaults."""
        usual = asdict(Roles())
        given = {role: own for role, own in asdict(self).items() if own != usual[role]}
        return given | ({"tree": self.tree[0]} if "tree" in given and len(self.tree) == 1 else {})
