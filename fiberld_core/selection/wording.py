"""The sentences of a selection, which the page, the command and the report share."""

from fiberld_core.mixed_model.model import RESIDUAL, WITHIN_TREE
from fiberld_core.reading.names import listed
from fiberld_core.results.estimates import RAW_FIGURES, STATISTICS
from fiberld_core.results.wording import number, percent
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.design import (
    BLOCK,
    BY_SITE,
    CROSS,
    PLOT,
    PROVENANCE,
    count_families,
)
from fiberld_core.selection.genetics.notes import kin_words
from fiberld_core.selection.genetics.values import BreedingValues
from fiberld_core.version import SOFTWARE

MEASURING = "measuring"
# The label and the meaning of each source of variation.
_SOURCES = {
    "additive": ("Genes", "What a tree passes on to its seedlings: the additive genetic variance."),
    "clone": ("Genes", "All that the trees of one clone share."),
    PROVENANCE: ("Provenance", "The genes that all families of one origin share."),
    BLOCK: ("Block", "Better and worse ground within a site."),
    PLOT: ("Plot", "The ground that neighbouring trees share."),
    CROSS: ("Cross", "What full sibs share beyond their parents' values. It is not passed on."),
    BY_SITE: ("Family by site", "Families, or clones, that rank differently on different sites."),
    RESIDUAL: ("The rest", "Each tree's own spot and history."),
    WITHIN_TREE: ("Within the tree", "Differences between the cores of one tree."),
    MEASURING: ("Measuring", "The error of each core's fit, which more cells reduce."),
}
HERITABILITY = (
    "Heritability is the share of the differences between trees that is due to genes, from 0 to "
    "1. Sites, blocks, provenances and measuring error do not count."
)
GAIN = (
    "The gain is by how much the offspring of the chosen trees, crossed with each other, are "
    "expected to exceed the offspring of all the trees."
)
BREEDING_VALUE = (
    "A breeding value is what a tree's genes are worth above the average; its offspring inherit "
    "half. It draws on the tree and its relatives, includes its provenance, and allows for where "
    "it grew."
)
ACCURACY = "Accuracy, from 0 to 1, is the breeding value's correlation with the true one."
STATUS_NUMBER = (
    "The status number is how many unrelated trees would hold the same diversity as the list. The "
    "lower it is, the sooner inbreeding follows."
)
OTHER_TRAITS = (
    "Each other trait has a genetic model of its own. Its change is the chosen trees' mean "
    "breeding value in it, less that of all trees. Where two traits are genetically correlated, "
    "the true change can be twice as large."
)
HOLD = (
    "The list is then the best among those that are predicted not to lower these traits. A trait "
    "whose genes work against the selected one may still fall, though by less."
)
PARENTS = "A parent's value comes from its offspring in the trial, and from its own cores."
UNMEASURED = (
    "These trees have no result, so their values come from their relatives alone. They are not "
    "candidates for the list."
)
TRADE_OFF = (
    "Fewer trees from each family cost some gain now, and keep diversity for later generations. "
    "Each point is labelled with its most trees per family."
)
_TRAITS = STATISTICS | {f"raw_{name}": words for name, words in RAW_FIGURES.items()}
# A loss under this share of a trait's mean rounds to 0.0 %, and is not worth a sentence.
_NOTABLE_LOSS = 0.0005


def trait_label(trait: str) -> str:
    """The words for one of fiberLD's statistics; a user's column keeps its name."""
    return _TRAITS[trait][0] if trait in _TRAITS else trait


def _unit(trait: str) -> str:
    return "mm" if _TRAITS.get(trait, ("", ""))[1] == "mm" else ""


def with_unit(label: str, trait: str) -> str:
    return f"{label} ({unit})" if (unit := _unit(trait)) else label


def amount(value: float, trait: str) -> str:
    return f"{value:.3f} mm" if _unit(trait) else number(value, 3)


def relative(change: float, values: BreedingValues) -> float | None:
    """A change as a share of the trait's mean, if the trait has a true zero as far as is known."""
    return change / values.mean if values.trees["measured"].min() >= 0 else None


def change_text(change: float, values: BreedingValues) -> str:
    """Such as "0.154 mm (6.1 %)"."""
    share, size = relative(change, values), amount(change, values.model.trait)
    return size if share is None else f"{size} ({100 * share:.1f} %)"


def source(name: str, values: BreedingValues) -> tuple[str, str]:
    """The label and the meaning of a variance. The label names the user's column."""
    column = values.term_columns.get(name)
    if column in values.model.random:
        return column, _SOURCES[CROSS][1] if name in values.between_trees else "A further factor."
    label, meaning = _SOURCES[name]
    is_plain = column in (
        None,
        name,
        label,
        values.model.family,
        values.model.clone,
        values.model.mother,
    )
    return label if is_plain else f"{label} ({column})", meaning


def counted(selection: Selection, count: int) -> str:
    noun = "clone" if selection.values.model.clone else "tree"
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def _trait_name(selection: Selection) -> str:
    trait = selection.values.model.trait
    return "Fiber length" if trait == "fiber_mean" else trait_label(trait)


def heritability_text(selection: Selection) -> str:
    share = selection.values.heritability
    return (
        f"{_trait_name(selection)} has a heritability of {share.estimate:.2f} here "
        f"(95 % interval {share.lower:.2f} to {share.upper:.2f})."
    )


def gain_text(selection: Selection) -> str:
    """What the list gains, or why there is none."""
    if selection.values.status == "failed":
        return "This trial cannot tell which trees to breed from."
    if not selection.is_possible:
        return "No gain can be predicted."
    held = listed([trait_label(trait) for trait in selection.hold])
    if not len(selection.chosen):
        return (
            f"No list of {counted(selection, selection.top)} within these limits holds {held}. "
            "Choose fewer trees, allow more per family, or hold fewer traits."
        )
    best = counted(selection, len(selection.chosen)) + (f" without lowering {held}" if held else "")
    gain = change_text(selection.gain, selection.values)
    return f"Choosing the best {best} is predicted to gain {gain}."


def answer(selection: Selection) -> str:
    """The gain, and the heritability behind it."""
    if selection.values.status == "failed":
        return gain_text(selection)
    return f"{gain_text(selection)} {heritability_text(selection)}"


def choice_text(selection: Selection) -> str:
    chosen, candidates = selection.chosen, selection.candidates
    model, families = selection.values.model, ""
    if model.family or model.has_pedigree:
        limit = f", at most {selection.per_family} from each" if selection.per_family else ""
        families = (
            f", from {count_families(chosen):,} of {count_families(candidates):,} families{limit}"
        )
    text = f"{len(chosen):,} of {counted(selection, len(candidates))}{families}."
    is_short = 0 < len(chosen) < selection.top
    return f"{text} No more of the {selection.top:,} asked for can be had." if is_short else text


def diversity_text(selection: Selection) -> str:
    status = f"{selection.status_number:.1f}"
    text = f"Their status number is {status} (they are as diverse as {status} unrelated trees)"
    parent, count = selection.commonest_parent
    if count < 2:
        return f"{text}."
    shared = "share the parent" if selection.values.model.has_pedigree else "are of the family"
    return f"{text}: {count:,} of the {len(selection.chosen):,} {shared} “{parent}”."


def other_traits_text(selection: Selection) -> str:
    """The traits that the list lowers, and what holding the others costs. It may be empty."""
    losses, sentences = [], []
    for trait, values in selection.others.items():
        loss = -selection.change_in(trait)
        if loss > _NOTABLE_LOSS * abs(values.mean):
            losses.append(f"{trait_label(trait)} by {change_text(loss, values)}")
    if losses:
        told = " and ".join(filter(None, [", ".join(losses[:-1]), losses[-1]]))
        sentences.append(f"This list is predicted to lower {told}.")
    if selection.hold:
        cost = selection.gain_without_hold - selection.gain
        price = amount(cost, selection.values.model.trait) if cost > 0 else "none"
        sentences.append(
            f"Holding {listed(list(map(trait_label, selection.hold)))} costs {price} of the gain. "
            "If the traits are genetically opposed, some loss may remain."
        )
    return " ".join(sentences)


def unfitted_texts(selection: Selection) -> list[str]:
    return [
        f"The effect on “{trait}” is not known. {reason}"
        for trait, reason in selection.unfitted.items()
    ]


def truth_text(selection: Selection) -> str:
    if not selection.truth:
        return ""
    text = f"Simulated, with a true heritability of {selection.truth.heritability:.2f}."
    if (gain := selection.true_gain) is None:
        return text
    return f"{text} The true gain of this list is {amount(gain, selection.values.model.trait)}."


def advice(selection: Selection) -> str:
    """Whether more cells or more trees would add more to the gain."""
    cells, trees = selection.further_gains
    more_trees = f"Choosing among twice the trees would add about {percent(trees)} to the gain."
    if not selection.values.model.se:
        return f"{more_trees} Without standard errors, measuring is part of the rest."
    better = "cells" if cells > trees else "trees"
    return (
        f"More {better} would help most. {more_trees} Twice the cells in each core would add "
        f"about {percent(cells)}."
    )


def _terms(values: BreedingValues) -> str:
    model = values.model
    fixed = ["the mean", "site"] if model.site else ["the mean"]
    fixed += [f"{name} (linear)" if name in values.covariates else name for name in model.fixed]
    fixed += [f"a natural cubic spline in the logarithm of {name}" for name in model.curve_columns]
    words = {
        "additive": "the additive genetic value",
        "clone": "the clone's genetic value",
        BLOCK: "block within site" if model.site else "block",
        BY_SITE: "clone by site" if model.clone else "family by site",
        RESIDUAL: "a residual for each tree"
        + (" (with a variance for each site)" if values.site_residuals else ""),
        WITHIN_TREE: "a residual for each core",
    }
    random = [words.get(name, name) for name in values.variances]
    return f"Fixed effects: {', '.join(fixed)}. Random effects: {', '.join(random)}."


def methods_paragraph(selection: Selection) -> str:
    """The methods, as a paper would state them."""
    values, model = selection.values, selection.values.model
    parts = ["genetic", *(name.replace("_", " ") for name in values.between_trees), "residual"]
    sentences = [
        f"{trait_label(model.trait)} of {len(values.trees):,} trees was analysed with an "
        f"individual-tree mixed model, fitted by REML in {SOFTWARE}.",
        _terms(values),
        f"It was assumed {kin_words(model)}.",
    ]
    if model.se:
        sentences.append("Each core's squared standard error was added to its residual variance.")
    sentences.append(
        f"Heritability was genetic / ({' + '.join(parts)} variance), with a 95 % "
        "profile-likelihood interval. Breeding values were best linear unbiased predictions"
        + (", to which that of the provenance was added." if model.provenance else ".")
    )
    if len(selection.chosen):
        sentences.append(
            f"The highest were selected: {choice_text(selection)} The predicted gain was their "
            "mean breeding value less that of all candidates, and the status number 0.5 / their "
            "mean coancestry."
        )
    if selection.others:
        sentences.append("Other traits were analysed one at a time, in the same way.")
    if selection.hold:
        sentences.append(
            "The list was found by integer programming, such that its mean breeding value for "
            f"{' and '.join(map(trait_label, selection.hold))} was at least that of all candidates."
        )
    return " ".join(sentences)
