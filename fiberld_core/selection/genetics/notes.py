"""Everything that a genetic analysis can say about itself, worded in one place."""

from collections.abc import Sequence

from fiberld_core.notes import Note
from fiberld_core.reading.names import listed
from fiberld_core.selection.genetics.omissions import Omission
from fiberld_core.selection.genetics.specification import FULL_SIBS, HALF_SIBS, GeneticModel, Use

_TERMS = {
    "additive": "genes",
    "clone": "genes",
    "family_by_site": "family by site",
    "residual": "the rest",
    "within_tree": "within the tree",
}
# How a model takes an omission in, as an instruction and as the label of a button.
_ADOPTIONS: dict[Use, str] = {
    "tree": "Use “{column}” as the tree",
    "provenance": "Use “{column}” as the provenance",
    "site": "Use “{column}” as the site",
    "block": "Use “{column}” as the block",
    "plot": "Use “{column}” within a block as the plot",
    "ring": "Use “{column}” as the ring",
    "curves": "Correct for “{column}” by a curve",
    "random": "Correct for “{column}” as a random factor",
    "categories": "Read “{column}” as categories",
    "cross": "Add the cross to the model",
    "site_residuals": "Give each site its own residual variance",
    "relationship": "Treat the families as full sibs",
}
# Level, message and remedy.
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
        "Check the columns. In a sound layout each stands in several places, mixed with others.",
    ),
    "no_genetic_variance": (
        "caution",
        "The genetic variance is estimated at zero: relatives are no more alike than other trees. "
        "{consequence}",
        "Check the column of families, or measure more trees.",
    ),
    "heritability_may_be_zero": (
        "info",
        "The heritability's interval reaches 0, so the gain may be far less than predicted.",
        "",
    ),
    "variance_at_zero": (
        "info",
        "No differences are found by {term}: its variance is put at zero.",
        "",
    ),
    "heritability_above_one": (
        "caution",
        "Families differ more than their relationship can explain, which leaves no variation "
        "to the trees' surroundings. The gain is likely overstated.",
        "Check whether the trees of a family are closer kin, share a plot, or differ in "
        "provenance. With few families it can be chance.",
    ),
    "unused_column": (
        "caution",
        "“{column}” is not in the model, but the trees differ by it beyond chance.{effect}{others}",
        "{adoption}. If it is something measured on the tree, such as its height, leave it out.",
    ),
    "codes_as_line": (
        "caution",
        "“{column}” is fitted as a straight line, but the trees do not follow one.{effect}{others}",
        "{adoption}.",
    ),
    "family_plots": (
        "caution",
        "Relatives in the same block are more alike than other relatives, as if they stood "
        "together on a plot.{effect}{others}",
        "{adoption}.",
    ),
    "cross_matters": (
        "caution",
        "Crosses differ by more than their two parents explain, and that part is not passed "
        "on.{effect}{others}",
        "{adoption}.",
    ),
    "noisy_site": (
        "caution",
        "The trees vary more on some sites than on others, so too many are chosen from the noisy "
        "ones.{effect}{others}",
        "{adoption}.",
    ),
    "full_sibs": (
        "caution",
        "The families in “{column}” look like crosses of two known parents, but are taken for "
        "half-sibs.{effect}{others}",
        "{adoption} (relationship 0.5), or give the mother and the father a column each.",
    ),
    "segments": (
        "caution",
        "Names such as {names} look like segments of one tree, but each counts as a tree. That "
        "overstates the heritability, and can put one tree on the list several times.",
        "If they are segments, add a column that names the tree, and use it as the tree.",
    ),
    "numbered_afresh": (
        "info",
        "The names in “{column}” recur in each “{outer}”, and are taken to be numbered afresh "
        "there: namesakes are not related.",
        "",
    ),
    "outliers": (
        "caution",
        "These trees are far from what their relatives and neighbours suggest: {names}. They stay "
        "in the analysis.",
        "Check their values and labels. If a value is a code for “missing”, empty its cell.",
    ),
    "alike_names": (
        "caution",
        "These count as different {kind}, though they look the same: {names}.",
        "If they are the same, spell them alike.",
    ),
    "unknown_family": (
        "info",
        "{codes} in “{column}” is read as an unknown family, so these trees count as related to no "
        "other: {names}.",
        "",
    ),
    "gaps": (
        "info",
        "“{column}” is empty for {names}. They stay in the analysis, apart from its other groups.",
        "",
    ),
    "cores_left_out": ("info", "Left out for lack of a result: {count}, namely {names}.", ""),
    "empty_family": ("info", "These families have no tree with a result: {names}.", ""),
    "cores_with_caution": (
        "info",
        "Used although their own fit has a caution: {count}, namely {names}.",
        "Read the notes of their fits.",
    ),
    "term_dropped": (
        "info",
        "{term} is left out of the model, as this layout cannot tell it from another term.",
        "",
    ),
    "site_residuals": (
        "info",
        "The trees vary most at “{noisiest}” and least at “{quietest}”. Each site has its own "
        "residual variance, so a tree's own result counts for less on a noisy site.",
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
    """The note of this code, with the facts filled in, at its usual level or at `level`."""
    usual_level, message, remedy = _WORDING[code]
    return Note(code, level or usual_level, message.format(**facts), remedy.format(**facts))


def kin_words(model: GeneticModel) -> str:
    """What the model assumes of relatives, to follow "This assumes"."""
    if model.has_pedigree:
        kin = "that the pedigree is right, and that its founders are unrelated"
    else:
        sibs = {HALF_SIBS: "half-sibs", FULL_SIBS: "full sibs"}.get(model.relationship, "relatives")
        kin = (
            f"that the {'clones' if model.clone else 'trees'} of a family are {sibs} "
            f"(relationship {model.relationship:g}), and that families are unrelated"
        )
    if not model.clone:
        return kin
    kin = kin if model.family or model.has_pedigree else "that the clones are unrelated"
    return f"{kin}. A clone's value holds for its cuttings; seedlings inherit only part of it"


def adoption_words(use: Use, column: str) -> str:
    return _ADOPTIONS[use].format(column=column)


def _omission_code(omission: Omission, model: GeneticModel) -> str:
    codes = {"cross": "cross_matters", "site_residuals": "noisy_site", "relationship": "full_sibs"}
    if omission.column in model.fixed:
        return "codes_as_line"
    if omission.uses == ("plot",) and omission.column in model.columns:
        return "family_plots"
    return codes.get(omission.uses[0], "unused_column")


def omission_note(omissions: Sequence[Omission], model: GeneticModel, heritability: float) -> Note:
    """One note for all: several columns often stand for one cause, which the first may settle."""
    first, *others = omissions
    effect = ""
    if first.heritability is not None:
        now, then = f"{heritability:.2f}", f"{first.heritability:.2f}"
        change = (
            f"stay at {now}, but the list may change" if now == then else f"be {then}, not {now}"
        )
        effect = f" Allowing for that, the heritability would {change}."
    also = {"cross_matters": "the cross", "noisy_site": "noisy sites", "family_plots": "plots"}
    names = [also.get(_omission_code(other, model), f"“{other.column}”") for other in others]
    names = [
        name if other.heritability is None else f"{name} (heritability {other.heritability:.2f})"
        for name, other in zip(names, others, strict=True)
    ]
    adoption, *rivals = (adoption_words(use, first.column) for use in first.uses)
    return note(
        _omission_code(first, model),
        column=first.column,
        effect=effect,
        others=f" The model may also need {listed(names)}." if names else "",
        adoption=", or ".join([adoption, *(rival[0].lower() + rival[1:] for rival in rivals)]),
    )
