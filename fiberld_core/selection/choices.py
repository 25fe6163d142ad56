"""What the user chose on the Select page or command, beyond the roles of the columns."""

from dataclasses import dataclass

from fiberld_core.selection.genetics.specification import HALF_SIBS


@dataclass(frozen=True)
class SelectionChoices:
    """The choices behind a selection. None, or nothing, stands for the proposed value."""

    # The model. A change here needs a new fit.
    trait: str | None = None
    se: str | None = None  # "" does without standard errors
    tree: tuple[str, ...] = ()  # the columns that name a tree together
    family: str | None = None  # for a column that is both the mother and the family
    fixed: tuple[str, ...] = ()
    random: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    curves: tuple[str, ...] = ()
    plot: tuple[str, ...] = ()  # besides the columns with that role, such as the family's
    left_out: tuple[str, ...] = ()  # columns that have a role, but are not in this model
    relationship: float = HALF_SIBS
    cross: bool = True
    site_residuals: bool = True
    # The list.
    top: int | None = None
    per_family: int | None = None
    hold: tuple[str, ...] = ()  # other traits that the list must not lower

    def __post_init__(self) -> None:
        for name in ("tree", "fixed", "random", "categories", "curves", "plot", "left_out", "hold"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
