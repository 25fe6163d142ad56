"""Which columns of a table say what is compared, and how the experiment was laid out."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from fiberld_core.errors import SettingsError
from fiberld_core.reading.names import quoted

MAX_FACTORS = 2
_LISTS = ("by", "tree", "plot", "fixed", "random", "categories")


def as_columns(name: str, given: object) -> tuple[str, ...]:
    """An argument that names no, one or several columns, as a tuple without repeats."""
    columns = () if given is None else (given,) if isinstance(given, str) else given
    if not isinstance(columns, list | tuple) or not all(isinstance(c, str) for c in columns):
        raise SettingsError(f"{name} must be the name of a column, or a list of them: {given!r}.")
    return tuple(dict.fromkeys(columns))


@dataclass(frozen=True)
class Layout:
    """The arguments of `fl.compare` after the table, which its docstring explains."""

    by: tuple[str, ...] = ()
    trait: str = "fiber_mean"
    se: str | None = None
    tree: tuple[str, ...] = ()  # without any, each row is a tree
    site: str | None = None
    block: str | None = None
    plot: tuple[str, ...] = ()
    ring: str | None = None
    fixed: tuple[str, ...] = ()
    random: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            if name in _LISTS:
                object.__setattr__(self, name, as_columns(name, given))
            elif not isinstance(given, str) and (given is not None or name == "trait"):
                raise SettingsError(f"{name} must be the name of one column, not {given!r}.")
        if len(self.by) > MAX_FACTORS:
            raise SettingsError(
                f"Compare by one or two columns, not by {quoted(self.by)}. The others can be "
                "adjusted for as fixed effects."
            )
        if stray := [name for name in self.categories if name not in (*self.fixed, *self.by)]:
            raise SettingsError(
                f"{quoted(stray)} is a category, but no fixed effect. Name it as both."
            )
        self._check_each_column_has_one_use()

    def _check_each_column_has_one_use(self) -> None:
        """A column that is compared may also be the site, the block, a plot, the tree or ring."""
        uses: dict[str, Sequence[str | None]] = {
            "the trait": [self.trait],
            "the standard error": [self.se],
            "compared": self.by,
            "the ring": [] if self.ring in self.by else [self.ring],
            "a fixed effect": self.fixed,
            "a random effect": self.random,
        }
        first_use: dict[str, str] = {}
        for use, columns in uses.items():
            for column in filter(None, columns):
                if first_use.setdefault(column, use) != use:
                    raise SettingsError(
                        f"“{column}” cannot be both {first_use[column]} and {use}. Choose one."
                    )

    @property
    def places(self) -> tuple[str, ...]:
        """The columns that say where a tree stands, the outermost first."""
        return tuple(filter(None, (self.site, self.block, *self.plot)))

    @property
    def curve_ring(self) -> str | None:
        """The column of the ring curve. Rings that are compared are categories, and get none."""
        return None if self.ring in self.by else self.ring

    @property
    def columns(self) -> list[str]:
        """Every column that is used."""
        named = [self.trait, self.se, *self.by, *self.tree, *self.places, self.ring]
        return list(dict.fromkeys(filter(None, [*named, *self.fixed, *self.random])))

    def keywords(self) -> dict[str, object]:
        """The arguments that make `fl.compare` use this layout, as a person would write them."""
        stated: dict[str, object] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, tuple):
                value = value[0] if len(value) == 1 else list(value) or None
            if value is not None or field.name in ("se", "tree"):
                stated[field.name] = value
        return stated
