"""Everything that a genetic analysis can say about itself, worded in one place."""

from fiberld_core.notes import Note

_TERMS = {
    "additive": "genes",
    "clone": "genes",
    "family_by_site": "family by site",
    "residual": "the rest",
    "within_tree": "within the tree",
}
_WORDING: dict[str, tuple[str, str, str]] = {
    "few_families": (
        "caution",
        "{count} {kind} are too few to measure heritability well, so the gain is uncertain.",
        "Use at least {enough}.",
    ),
    "no_relatives": (
        "failed",
        "No two trees are related, so genes cannot be told from surroundings.",
        "Check the column of families, parents or clones.",
    ),
    "confounded": (
        "caution",
        "{kind} are confounded with “{column}”: {how}. What is put down to genes may be due to "
        "where the trees grew.",
        "Check the columns. Each should be spread over several, among others.",
    ),
    "no_genetic_variance": (
        "caution",
        "The genetic variance is estimated at zero: relatives are no more alike than other trees. "
        "No tree can be preferred.",
        "Check the column of families, or measure more trees.",
    ),
    "heritability_may_be_zero": (
        "info",
        "The heritability's interval reaches 0, so there may be no gain at all.",
        "",
    ),
    "variance_at_zero": ("info", "The variance of {term} is estimated at zero.", ""),
    "heritability_above_one": (
        "caution",
        "Families differ more than their relationship can explain: the residual variance would be "
        "negative, as with a heritability above 1. It is held at zero, and the gain is likely "
        "overstated.",
        "Check whether the trees of a family are closer kin, share a plot, or differ in "
        "provenance. With few families it can be chance.",
    ),
    "errors_too_large": (
        "caution",
        "The standard errors in “{column}” exceed the differences between the trees.",
        "Check that the column holds standard errors, in the trait's unit.",
    ),
    "outliers": (
        "caution",
        "Far from what relatives and neighbours suggest: {names}. They stay in the analysis.",
        "Check their cores and labels before you choose them.",
    ),
    "alike_names": (
        "caution",
        "These count as different {kind}, though they look the same: {names}.",
        "If they are the same, spell them alike.",
    ),
    "cores_left_out": ("info", "Left out for lack of a result: {count}, namely {names}.", ""),
    "empty_family": ("info", "These families have no tree with a result: {names}.", ""),
    "cores_with_caution": (
        "info",
        "Used although their own fit has a caution: {count}, namely {names}.",
        "Read their notes in the trial.",
    ),
    "term_dropped": (
        "info",
        "{term} is left out of the model, as this layout cannot tell it from another term.",
        "",
    ),
    "several_cores": ("info", "{count:,} trees have several cores, which count as one tree.", ""),
    "measured_parents": ("info", "These parents are themselves measured trees: {names}.", ""),
    "not_converged": (
        "caution",
        "The search for the variances stopped before it had settled.",
        "Use fewer factors.",
    ),
    "assumed": (
        "info",
        "This assumes {kin}{site}. For spatial or multi-trait models, use breedR or ASReml.",
        "",
    ),
}


def term_words(name: str) -> str:
    return _TERMS.get(name, name)


def note(code: str, level: str | None = None, **facts: object) -> Note:
    usual_level, message, remedy = _WORDING[code]
    return Note(code, level or usual_level, message.format(**facts), remedy.format(**facts))
