"""The statement of a genetic model: which column of a table plays which part in it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from fiberld_core.errors import SettingsError, finite_number

HALF_SIBS, FULL_SIBS = 0.25, 0.5
# The arguments that name relatives, one column, and any number of columns.
KIN = ("family", "mother", "father", "clone")
ONE_COLUMN = ("trait", "se", *KIN, "site", "block", "provenance", "ring")
SEVERAL_COLUMNS = ("tree", "plot", "fixed", "random", "curves", "categories")

# The ways in which a model can take in something that it lacks. Each is one of its arguments.
Use = Literal[
    "tree",
    "provenance",
    "site",
    "block",
    "plot",
    "ring",
    "curves",
    "random",
    "categories",
    "cross",
    "site_residuals",
    "relationship",
]


@dataclass(frozen=True)
class GeneticModel:
    """The arguments of `breeding_values`, which explains them."""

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
    provenance: str | None = None
    plot: tuple[str, ...] = ()
    ring: str | None = None
    categories: tuple[str, ...] = ()
    curves: tuple[str, ...] = ()
    cross: bool = False
    site_residuals: bool = False

    def __post_init__(self) -> None:
        for argument in SEVERAL_COLUMNS:
            given = getattr(self, argument)
            is_one = isinstance(given, str) or not isinstance(given, Iterable)
            columns = ((given,) if given else ()) if is_one else tuple(given)
            object.__setattr__(self, argument, columns)
        for column in (*self.columns, *self.categories):
            if not isinstance(column, str):
                raise SettingsError(f"Give each column by its name, not as {column!r:.40}.")
        for switch in ("cross", "site_residuals"):
            if getattr(self, switch) not in (True, False):
                raise SettingsError(f"{switch} must be True or False, not a column or a number.")
        object.__setattr__(self, "relationship", finite_number("relationship", self.relationship))
        if not 0 < self.relationship < 1:
            raise SettingsError(
                f"The relationship within a family must lie between 0 and 1, not "
                f"{self.relationship:g}: 0.25 for half-sibs, 0.5 for full sibs. For clones, name "
                "the column of clones."
            )

    @property
    def columns(self) -> list[str]:
        """All the columns that the model reads."""
        single = [getattr(self, argument) for argument in ONE_COLUMN]
        further = [*self.plot, *self.fixed, *self.random, *self.curves]
        return [*self.tree, *(column for column in single if column is not None), *further]

    @property
    def has_pedigree(self) -> bool:
        return bool(self.mother or self.father)

    @property
    def curve_columns(self) -> tuple[str, ...]:
        return (self.ring, *self.curves) if self.ring else self.curves

    def check_complete(self) -> None:
        """Raises a SettingsError if a part is lacking, or if a column has two."""
        if not self.trait or not self.tree:
            lacking = "names the tree" if self.trait else "holds the trait to select for"
            raise SettingsError(f"Say which column {lacking}.")
        if not any(getattr(self, argument) for argument in KIN):
            raise SettingsError(
                "Genes can be told from surroundings only through relatives. Say which column is "
                "the family, or the mother and father, or the clone."
            )
        # Any column may help to name a tree or a plot. The family may be named by its mother,
        # and with a pedigree it may be a random factor too: that is the cross.
        kin = {self.mother} if self.has_pedigree and self.family in self.random else None
        others = [self.trait, self.se, self.father, self.clone, self.site, self.block]
        further = [self.provenance, *self.fixed, *self.random, *self.curve_columns]
        uses = Counter(filter(None, [*(kin or {self.family, self.mother}), *others, *further]))
        if twice := [column for column, count in uses.items() if count > 1]:
            raise SettingsError(f"The column “{twice[0]}” has two roles. Give it one.")
        if stray := [column for column in self.categories if column not in self.fixed]:
            raise SettingsError(
                f"“{stray[0]}” is among the categories, which only say how to read columns of "
                "fixed. Name it in fixed too."
            )

    def adopting(self, use: Use, column: str) -> "GeneticModel":
        """This model with `column` put to that use. The last three uses need no column."""
        change: dict[str, Any] = {use: column}
        if use in ("cross", "site_residuals"):
            change = {use: True}
        elif use == "relationship":
            change = {use: FULL_SIBS}
        elif use in ("random", "curves", "categories"):
            change = {use: (*getattr(self, use), column)}
        if use in ("ring", "curves"):  # the curve replaces a straight line
            change["fixed"] = tuple(name for name in self.fixed if name != column)
        return replace(self, **change)

    def stated(self) -> dict[str, Any]:
        """The keyword arguments of `breeding_values` that differ from its defaults."""
        defaults = asdict(GeneticModel())
        given = {name: value for name, value in asdict(self).items() if value != defaults[name]}
        for name in set(given) & set(SEVERAL_COLUMNS):
            is_one = name in ("tree", "plot") and len(given[name]) == 1
            given[name] = given[name][0] if is_one else list(given[name])
        return given
