"""What the user chose to compare, beyond the roles of the study's columns."""

from dataclasses import dataclass

NO_COLUMN = ""  # as `se`: do without standard errors


@dataclass(frozen=True)
class ComparisonChoices:
    """The choices of a comparison. None leaves a choice to what the columns' roles suggest."""

    trait: str | None = None
    se: str | None = None
    by: tuple[str, ...] | None = None  # no, one or two factors
    tree_within: tuple[str, ...] = ()  # further columns within which trees are numbered afresh
    plot_order: tuple[str, ...] = ()  # several columns of plots, the outermost first
    fixed: tuple[str, ...] = ()
    random: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()  # those of `fixed` whose numbers are only codes
    against: str | None = None  # the other trait of the scatter plot

    def __post_init__(self) -> None:
        # JSON gives lists back, which cannot be hashed.
        for name in ("by", "tree_within", "plot_order", "fixed", "random", "categories"):
            if (columns := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(columns))
