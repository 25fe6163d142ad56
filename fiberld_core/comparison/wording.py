"""A comparison in sentences: its answer, its replicates, its assumptions and its methods."""

import math
from dataclasses import dataclass

import pandas as pd

from fiberld_core.comparison.records import is_control
from fiberld_core.comparison.result import Comparison
from fiberld_core.comparison.units import TREE, Replicates
from fiberld_core.reading.names import listed, quoted
from fiberld_core.results.estimates import RAW_FIGURES, STATISTICS

SIGNIFICANCE = 0.05
_SMALLEST_P = 0.001  # smaller ones are not spelled out
_MOST_EXTRA_DECIMALS = 3
_MOST_EFFECTS_TOLD = 2  # of one factor, in the opening sentence
_FEW_PAIRS = 3  # those of a control and two treatments, which that sentence covers
# Levels that read as an adjective to their factor, as in "heavy thinning".
_INTENSITIES = ("light", "heavy", "moderate", "low", "medium", "high", "wide", "narrow", "strong")
_LABELS = STATISTICS | {f"raw_{name}": words for name, words in RAW_FIGURES.items()}
FIBER_LENGTHS = ("fiber_mean", "fiber_median", "fiber_length_weighted_mean")

DIFFERENCE_TERMS = (
    "A difference is shown where its interval leaves out 0. The intervals are widened for the "
    "number of pairs (Tukey), so that all of them hold at once 95 times in 100."
)
TEST_TERMS = (
    "p is the chance of seeing differences this large if there were none. Below 0.05, they count "
    "as shown. F is their size against chance, and df says how much replication lies behind it."
)


@dataclass(frozen=True)
class Trait:
    """How the compared column is named and its numbers are written."""

    column: str
    label: str
    unit: str
    decimals: int

    @classmethod
    def of(cls, comparison: Comparison) -> "Trait":
        """Numbers get two digits of the spread between the cores."""
        column = comparison.layout.trait
        spread = float(comparison.points.cores["value"].std())
        decimals = max(0, 1 - math.floor(math.log10(spread)))
        unit = _LABELS.get(column, ("", ""))[1]
        return cls(column, trait_label(column), unit if unit == "mm" else "", decimals)

    @property
    def in_sentence(self) -> str:
        if self.column not in _LABELS:
            return f"“{self.column}”"
        return "the " + (self.label if self.label.startswith("SD") else _uncapitalized(self.label))

    def heading(self, words: str | None = None) -> str:
        """For an axis or a column, with the unit."""
        words = words or self.label
        return f"{words} ({self.unit})" if self.unit else words

    def number(self, value: float) -> str:
        # An interval's end that rounds to 0 would hide which side of it it lies on.
        is_tiny = value and round(value, self.decimals) == 0
        decimals = -math.floor(math.log10(abs(value))) if is_tiny else self.decimals
        return f"{value:.{min(decimals, self.decimals + _MOST_EXTRA_DECIMALS)}f}".replace("-", "−")

    def amount(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}".strip()

    def with_interval(self, estimate: float, lower: float, upper: float) -> str:
        interval = f"95 % interval {self.number(lower)} to {self.amount(upper)}"
        return f"{self.amount(estimate)} ({interval})"


def trait_label(column: str) -> str:
    """The name of one of fiberLD's statistics; any other column keeps its own."""
    return _LABELS.get(column, (column, ""))[0]


def p_value(p: float) -> str:
    if p < _SMALLEST_P:
        return f"< {_SMALLEST_P}"
    return f"{p:.3f}" if p < 2 * SIGNIFICANCE else f"{p:.2f}"


def _stated_p(p: float) -> str:
    return f"p {p_value(p)}" if p < _SMALLEST_P else f"p = {p_value(p)}"


def _capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def _uncapitalized(text: str) -> str:
    """Only ordinary words lose their capital: NPK, pH and N dose stay."""
    return text[:1].lower() + text[1:] if text[1:].islower() and text[1].isalpha() else text


def _group(factor: str, level: str) -> str:
    """A group's name inside a sentence, such as "heavy thinning" or "family F12"."""
    factor = _uncapitalized(factor)
    if level.lower() in _INTENSITIES:
        return f"{level.lower()} {factor}"
    if factor.lower() in level.lower() or level.lower().startswith(
        tuple(f"{i} " for i in _INTENSITIES)
    ):
        return _uncapitalized(level)
    return f"{factor} “{level}”" if level.islower() or " " in level else f"{factor} {level}"


def control_of(comparison: Comparison, factor: str) -> str | None:
    """The factor's untreated level, which always comes first."""
    first = comparison.means.loc[comparison.means["factor"] == factor, "level"].iloc[0]
    return first if is_control(first) else None


def _size(trait: Trait, pair: pd.Series) -> str:
    """A difference without its sign, which the words around it carry."""
    ends = sorted(math.copysign(1, pair["estimate"]) * pair[end] for end in ("lower", "upper"))
    return trait.with_interval(abs(pair["estimate"]), *ends)


def _effects(trait: Trait, pairs: pd.DataFrame) -> str:
    """What one or two treatments do, against the control that is the first of each pair."""
    clauses, changes = [], []
    for _, pair in pairs.iterrows():
        is_less = pair["estimate"] > 0
        if trait.column in FIBER_LENGTHS:
            change = "shortens the fibers" if is_less else "lengthens the fibers"
        else:
            change = f"{'lowers' if is_less else 'raises'} {trait.in_sentence}"
        said = "" if change in changes else f" {change}"
        clauses.append(f"{_group(pair['factor'], pair['second'])}{said} by {_size(trait, pair)}")
        changes.append(change)
    return f"{_capitalized(', and '.join(clauses))}."


def _gap(trait: Trait, pair: pd.Series) -> str:
    sides = ("first", "second") if pair["estimate"] > 0 else ("second", "first")
    high, low = (_group(pair["factor"], pair[side]) for side in sides)
    if trait.column in FIBER_LENGTHS:
        return f"Fibers are longer in {high} than in {low}, by {_size(trait, pair)}."
    subject = _capitalized(trait.in_sentence)
    return f"{subject} is higher in {high} than in {low}, by {_size(trait, pair)}."


def _hidden(trait: Trait, pairs: pd.DataFrame) -> str:
    return trait.amount(float(pairs[["lower", "upper"]].abs().to_numpy().max()))


def p_of(comparison: Comparison, term: str) -> float:
    return float(comparison.tests.set_index("term")["p"][term])


def _factor_answer(comparison: Comparison, trait: Trait, factor: str) -> str:
    pairs = comparison.differences[comparison.differences["factor"] == factor]
    shown = pairs[pairs["p"] < SIGNIFICANCE].sort_values("estimate", key=abs, ascending=False)
    p = p_of(comparison, factor)
    if shown.empty:
        if p < SIGNIFICANCE:
            return (
                f"{_capitalized(trait.in_sentence)} differs by {_uncapitalized(factor)} "
                f"({_stated_p(p)}), but the data do not show which groups differ."
            )
        return (
            f"No difference in {trait.in_sentence} is shown by {_uncapitalized(factor)} "
            f"({_stated_p(p)}). One of up to {_hidden(trait, pairs)} could still be hidden."
        )
    effects = shown[shown["first"] == control_of(comparison, factor)].head(_MOST_EFFECTS_TOLD)
    told = [_gap(trait, shown.iloc[0]) if effects.empty else _effects(trait, effects)]
    if p >= SIGNIFICANCE:
        told.append(f"But the test of all groups together shows no difference ({_stated_p(p)}).")
    elif len(shown) > 1 and (effects.empty or len(pairs) > _FEW_PAIRS):
        told.append(f"In all, {len(shown):,} of the {len(pairs):,} pairs differ.")
    return " ".join(told)


def curve_answer(comparison: Comparison) -> str:
    """How the trait changes from pith to bark; nothing if there is no curve."""
    if comparison.curve is None:
        return ""
    trait, ring = Trait.of(comparison), str(comparison.layout.ring)
    p = p_of(comparison, ring)
    if p >= SIGNIFICANCE:
        return f"No change in {trait.in_sentence} with “{ring}” is shown ({_stated_p(p)})."
    first, last = comparison.curve.iloc[0], comparison.curve.iloc[-1]
    start, end = (
        f"{trait.amount(at['estimate'])} at {_uncapitalized(ring)} {at['ring']:g}"
        for at in (first, last)
    )
    verb = "rises" if last["estimate"] > first["estimate"] else "falls"
    return f"{_capitalized(trait.in_sentence)} {verb} from {start} to {end}."


def answers(comparison: Comparison) -> list[str]:
    """For each factor: the difference that is shown, or how large a one could be hidden."""
    trait, by = Trait.of(comparison), comparison.layout.by
    if by:
        return [_factor_answer(comparison, trait, factor) for factor in by]
    if comparison.curve is not None:
        return [curve_answer(comparison)]
    mean = trait.with_interval(*comparison.means.iloc[0][["estimate", "lower", "upper"]])
    return [f"On average, {trait.in_sentence} is {mean}."]


def answer(comparison: Comparison) -> str:
    return " ".join(answers(comparison))


def qualifications(comparison: Comparison) -> list[str]:
    """The interactions that are shown, which make the answer an average of unlike effects."""
    model, by, told = comparison.model, comparison.layout.by, []
    if model.interaction and (p := p_of(comparison, model.interaction)) < SIGNIFICANCE:
        told.append(
            f"The effect of “{by[0]}” depends on “{by[1]}” ({_stated_p(p)}), so this is only an "
            "average: see their combinations."
        )
    for factor, term in model.own_curves.items():
        if (p := p_of(comparison, term)) < SIGNIFICANCE:
            told.append(
                f"The effect of “{factor}” changes from pith to bark ({_stated_p(p)}), so this "
                "is an average over the rings that were sampled: see the curves."
            )
    for factor, term in model.by_site.items():
        if (p := p_of(comparison, term)) < SIGNIFICANCE:
            told.append(
                f"The effect of “{factor}” differs between the sites ({_stated_p(p)}), so this is "
                f"only their average: compare by “{comparison.layout.site}” too."
            )
    return told


def _replicates_text(replicates: Replicates) -> str:
    fewest, most = min(replicates.counts.values()), max(replicates.counts.values())
    count = f"{fewest:,}" if fewest == most else f"{fewest:,} to {most:,}"
    return (
        f"The replicates of “{replicates.factor}” are {replicates.plural}: {count} in each group."
    )


def replicates_text(comparison: Comparison) -> str:
    """What was counted as a replicate, and what the experiment is made of."""
    model = comparison.model
    counts = {**model.counts, "cores": len(comparison.points.cores)}
    parts = ", ".join(f"{count:,} {plural}" for plural, count in counts.items())
    inferred = {r.inferred_from: r.noun for r in model.replicates if r.inferred_from}
    told = [
        *map(_replicates_text, model.replicates),
        *(f"Each {source} was taken for one {noun}." for source, noun in inferred.items()),
        f"In all: {parts}.",
    ]
    if (
        any(replicates.noun == TREE for replicates in model.replicates)
        and not comparison.layout.places
    ):
        told.append(
            "If the trees of a group stand together on plots, a column must name the plots."
        )
    return " ".join(told)


def points_text(comparison: Comparison) -> str:
    """The caption of the picture of the means."""
    text = "Each small point is a tree, and each bar the 95 % interval of a group's mean."
    if comparison.curve is not None:
        text += " Points and means are adjusted to the same mix of rings: that of all the cores."
    return text


def curve_text(comparison: Comparison) -> str:
    """The caption of the picture from pith to bark."""
    model = comparison.model
    trees = "Each thin line is a tree" if model.is_series else "Each point is a core"
    text = f"{trees}. The band is the 95 % interval of the fitted curve."
    if comparison.group_curves is not None and not model.own_curves:
        text += " The groups' curves are assumed to be parallel."
    return text


def assumptions(comparison: Comparison) -> list[str]:
    """What the answer rests on, with the cautions first."""
    notes = sorted(comparison.notes, key=lambda note: note.level == "info")
    told = [f"Caution: {note}" if note.level == "caution" else str(note) for note in notes]
    told.append(replicates_text(comparison))
    if comparison.layout.by:
        told.append(
            "The groups are assumed to vary about equally. A difference is the effect of a "
            "treatment only if the treatments were assigned at random."
        )
    return told


def methods_paragraph(comparison: Comparison) -> str:
    """The model, as a paper's methods would state it."""
    layout, model, trait = comparison.layout, comparison.model, Trait.of(comparison)
    fixed = [f"“{term}”" for term in comparison.tests["term"]]
    random = [name for name in comparison.variances if name != "residual"]
    told = [f"{_capitalized(trait.in_sentence)} was analysed with a linear mixed model, by REML."]
    if fixed:
        told.append(f"The fixed effects were {listed(fixed, len(fixed))}.")
    if model.ring_knots:
        shape = "a straight line"
        if model.ring_knots > 2:
            shape = f"a natural cubic spline with {model.ring_knots} knots"
        told.append(f"{quoted([str(layout.ring)])} entered on a log scale, as {shape}.")
    if random:
        told.append(f"The random effects were {listed(random, len(random))}.")
    if layout.se:
        told.append("Each core's squared standard error was added to its residual variance.")
    told.append(
        "Degrees of freedom are Satterthwaite's. For errors and tests, a variance at zero was "
        "estimated again without that bound (MINQUE), unless its term had many levels."
    )
    if layout.by:
        told.append(
            "Means are estimated marginal means, F tests are of type III, and differences are "
            "adjusted by Tukey's method."
        )
    return " ".join(told)
