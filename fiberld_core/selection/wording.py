"""The sentences of a selection, which the page, the command and the report share."""

from fiberld_core.results.estimates import RAW_FIGURES, STATISTICS
from fiberld_core.results.wording import SOFTWARE, number, percent
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.design import BY_SITE, RESIDUAL, WITHIN_TREE
from fiberld_core.selection.genetics.values import BreedingValues
from fiberld_core.selection.genetics.verdict import kin_words
from fiberld_core.selection.roles import Roles

MEASURING = "measuring"
# Label and meaning.
SOURCES = {
    "additive": ("Genes", "What a tree passes on to its seedlings: the additive genetic variance."),
    "clone": ("Genes", "All that the trees of one clone share."),
    "block": ("Block", "Better and worse ground within a site."),
    BY_SITE: ("Family by site", "Families, or clones, that rank differently on different sites."),
    RESIDUAL: ("The rest", "Each tree's own spot and history."),
    WITHIN_TREE: ("Within the tree", "Differences between the cores of one tree."),
    MEASURING: ("Measuring", "The error of each core's fit, which more cells reduce."),
}
HERITABILITY = (
    "Heritability is the share of the differences between trees that is due to genes, from 0 to "
    "1. Sites, blocks and measuring error do not count."
)
GAIN = (
    "The gain is by how much the offspring of the chosen trees, crossed with each other, are "
    "expected to exceed the offspring of all the trees."
)
VALUE_TERMS = (
    "A breeding value is what a tree's genes are worth above the average; its offspring inherit "
    "half. It draws on the tree and its relatives, and allows for site and block. Accuracy, from 0 "
    "to 1, is its correlation with the true value. Measured is the tree's own result."
)
PARENT_TERMS = "A parent's value comes from its offspring in the trial, and from its own cores."
TRADE_OFF = (
    "Fewer trees from each family cost some gain now, and keep diversity for later generations. "
    "Each point is labelled with its most trees per family."
)
_TRAITS = STATISTICS | {f"raw_{name}": words for name, words in RAW_FIGURES.items()}


def trait_label(trait: str) -> str:
    return _TRAITS[trait][0] if trait in _TRAITS else trait


def unit_of(roles: Roles) -> str:
    """Empty where it is not known."""
    return "mm" if _TRAITS.get(roles.trait, ("", ""))[1] == "mm" else ""


def with_unit(label: str, roles: Roles) -> str:
    return f"{label} ({unit})" if (unit := unit_of(roles)) else label


def amount(value: float, roles: Roles) -> str:
    return f"{value:.3f} mm" if unit_of(roles) else number(value, 3)


def source(name: str) -> tuple[str, str]:
    return SOURCES.get(name, (name, "A further factor."))


def _units(selection: Selection, count: int) -> str:
    return f"{count:,} {'clone' if selection.values.roles.clone else 'tree'}{'s' * (count != 1)}"


def answer(selection: Selection) -> str:
    values, roles = selection.values, selection.values.roles
    if values.status == "failed":
        return "This trial cannot tell which trees to breed from."
    trait = "Fiber length" if roles.trait == "fiber_mean" else trait_label(roles.trait)
    share = values.heritability
    heritable = (
        f"{trait} has a heritability of {share.estimate:.2f} here "
        f"(95 % interval {share.lower:.2f} to {share.upper:.2f})."
    )
    if not selection.is_possible:
        return f"{heritable} No gain can be predicted."
    gain = amount(selection.gain, roles)
    if values.trees["measured"].min() > 0:
        gain += f" ({100 * selection.gain / values.mean:.1f} %)"
    best = _units(selection, len(selection.chosen))
    return f"{heritable} Choosing the best {best} is predicted to gain {gain}."


def choice_text(selection: Selection) -> str:
    chosen, limit = selection.chosen, selection.per_family
    text = (
        f"{len(chosen):,} of {_units(selection, len(selection.candidates))}, from "
        f"{chosen['family'].nunique():,} of {selection.candidates['family'].nunique():,} families"
        + f", at most {limit} from each"
        * bool(limit)
    )
    short = f" No more of the {selection.top:,} asked for can be had."
    return f"{text}.{short * (0 < len(chosen) < selection.top)}"


def truth_text(selection: Selection) -> str:
    if not selection.truth:
        return ""
    text = f"Simulated, with a true heritability of {selection.truth.heritability:.2f}."
    if (gain := selection.true_gain) is None:
        return text
    return f"{text} The true gain of this list is {amount(gain, selection.values.roles)}."


def advice(selection: Selection) -> str:
    cells, trees = selection.further_gains
    more_trees = f"Choosing among twice the trees would add about {percent(trees)} to the gain."
    if not selection.values.roles.se:
        return f"{more_trees} Without standard errors, measuring is part of the rest."
    better = "cells" if cells > trees else "trees"
    return (
        f"More {better} would help most. {more_trees} Twice the cells in each core would add "
        f"about {percent(cells)}."
    )


def roles_text(roles: Roles) -> str:
    named = {
        "Trait": roles.trait,
        "standard error": roles.se or "none",
        "tree": " and ".join(roles.tree),
        **{role: getattr(roles, role) for role in ("family", "mother", "father", "clone")},
        **{"site": roles.site, "block": roles.block},
        **{"fixed": ", ".join(roles.fixed), "random": ", ".join(roles.random)},
    }
    return " · ".join(f"{role}: {column}" for role, column in named.items() if column)


def _terms(values: BreedingValues) -> str:
    roles = values.roles
    fixed = ["the mean", *["site"] * bool(roles.site)]
    fixed += [name + " (a linear covariate)" * (name in values.covariates) for name in roles.fixed]
    words = {
        "additive": "the additive genetic value",
        "clone": "the clone's genetic value",
        "block": "block within site" if roles.site else "block",
        BY_SITE: "clone by site" if roles.clone else "family by site",
        RESIDUAL: "a residual for each tree",
        WITHIN_TREE: "one for each core",
    }
    random = [words.get(name, name) for name in values.variances]
    return f"Fixed effects: {', '.join(fixed)}. Random effects: {', '.join(random)}."


def methods_paragraph(selection: Selection) -> str:
    values, roles = selection.values, selection.values.roles
    by_site = " + family by site" * (BY_SITE in values.variances)
    sentences = [
        f"{trait_label(roles.trait)} of {len(values.trees):,} trees was analysed with an "
        f"individual-tree mixed model, fitted by REML in {SOFTWARE}.",
        _terms(values),
        f"It was assumed {kin_words(roles)}.",
        "Each core's squared standard error was added to its residual variance." * bool(roles.se),
        f"Heritability was genetic / (genetic{by_site} + residual variance), with a 95 % "
        "profile-likelihood interval. Breeding values were best linear unbiased predictions.",
    ]
    if selection.is_possible:
        sentences.append(
            f"The highest were selected: {choice_text(selection)} The predicted gain was their "
            "mean breeding value less that of all candidates."
        )
    return " ".join(filter(None, sentences))
