"""The sentences that pages, printouts and reports share."""

import math
import re
from typing import NamedTuple

from fiberld_core.data.observations import Instrument
from fiberld_core.estimation.settings import GRADIENT_OPTIMIZERS, SETTINGS, Settings
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.population import third_part
from fiberld_core.model.sections import DIMENSIONS
from fiberld_core.model.slide import Slide
from fiberld_core.results.estimates import Estimate
from fiberld_core.results.notes import PART_WORDS
from fiberld_core.results.result import Alternative, Result, borrows_shape, has_classes
from fiberld_core.version import SOFTWARE

DATA_TYPES = {"ofa": "Optical fiber analyser (OFA)", "microscopy": "Microscope"}
VERDICTS = {
    "ok": "OK: nothing in the data speaks against this result.",
    "caution": "Caution: read the notes before you use this result.",
    "failed": "Failed: do not use this result.",
}
MEANINGS = {
    "eps": "Share of fines among the cells that the core touches",
    "share": "Share of the {part} among the cells that the core touches, not counting fines",
    "b": "Scale of the {part}, in mm: doubling it doubles every length",
    "d": "Power of the {part}: the higher, the more alike their lengths",
    "k": "Shape of the {part}: the higher, the nearer their curve is to a lognormal",
    "mu": "Mean of the logarithm of length, for the {part}",
    "sigma": "Standard deviation of the logarithm of length, for the {part}",
}
_PARAMETER_LABELS = {
    "share": "share",
    "b": "scale b",
    "d": "power d",
    "k": "shape k",
    "mu": "log mean μ",
    "sigma": "log SD σ",
}
_PART_LABELS = {"fines": "Fines", "fibers": "Fibers", "vessels": "Vessels", "short": "Short"}
_PARAMETER_NAME = re.compile(
    rf"\b(eps|({'|'.join(_PARAMETER_LABELS)})_({'|'.join(_PART_LABELS)}))\b"
)
# `describe` or `instrument_text` words these settings. Any other is worded from its declaration.
_WORDED_BY_HAND = (
    *("data_type", "picking", "frame", "section", "breakage", "min_length", "resolution"),
    *("model", "third_group", "start", "fixed", "bounds"),
    *("method", "optimizer", "gradient", "tail_limit", "seed"),
)
# A larger number is easier to read with an exponent.
_NEEDS_AN_EXPONENT = 1e7
# Lengths and percentages get one more decimal under these, to keep their significant digits.
_ROUNDS_TO_ONE_MM, _NEEDS_A_DECIMAL = 0.995, 0.1


class Scale(NamedTuple):
    """The name of one of the three scales, and a sentence that explains it."""

    label: str
    sentence: str


SCALE_WORDS = {
    "tree": Scale("Tree", "The cells as they stand in the tree: what you want to know."),
    "uncut.core": Scale(
        "Uncut core",
        "The full length of every cell that the core touches; long cells are touched more often.",
    ),
    "core": Scale("Core", "The lengths as they are measured, after the borer has cut the cells."),
}
TABLE_TERMS = (
    "The standard error (SE) is the typical error of an estimate; intervals like these hold the "
    "truth 95 times in 100. Skewness is above 0 where long cells trail off slowly, and kurtosis "
    "above 3 where extreme lengths are common. A tenth of the fibers lie under the 10th percentile."
)
RAW_TERMS = (
    "The figures that laboratories quote, uncorrected. Length-weighted is Σl²/Σl and "
    "weight-weighted Σl³/Σl². Lengths under 0.2 mm include cut pieces of fiber: they are not "
    "the model's fines."
)


def meaning(parameter: str) -> str:
    """What a parameter stands for, in one line."""
    letter, _, part = parameter.partition("_")
    return MEANINGS[letter].format(part=PART_WORDS.get(part))


def parameter_label(parameter: str) -> str:
    """A parameter's plain name, such as "Fines, scale b"."""
    if parameter == "eps":
        return "Fines in core, ε"  # which is not their share in the tree
    letter, _, part = parameter.partition("_")
    return f"{_PART_LABELS[part]}, {_PARAMETER_LABELS[letter]}"


def with_parameter_labels(message: str) -> str:
    """The message with each parameter's plain name, for a page that shows no others."""
    return _PARAMETER_NAME.sub(lambda name: f"“{parameter_label(name[0])}”", message)


def assumptions_in_brief(settings: Settings) -> str:
    """What a fit takes on trust, in a few words that follow "assumes"."""
    measurement, rate = settings.measurement, settings.breakage
    if measurement.sees_pieces:
        measured = "lengths along the fiber's contour"
    else:
        measured = measurement.slide.label
    breaks = f"{rate:g} breaks per mm" if rate else "no breakage"
    return f"{settings.geometry.words}, {measured} and {breaks}"


def adoption_label(alternative: Alternative) -> str:
    """The text of the button that adopts an alternative."""
    changes = alternative.settings
    if "data_type" in changes:
        return "Use the analyser" if changes["data_type"] == "ofa" else "Use the microscope"
    if "r" in changes:
        return f"Use a {2 * changes['r']:g} mm borer"
    if "third_group" in changes:
        part = third_part(changes["third_group"])
        return f"Add {PART_WORDS[part]}" if part else "Drop the third group"
    if "min_length" in changes:
        return "Leave out the short cells"
    if "model" in changes:
        return f"Use the {FAMILIES[changes['model']].label.lower()}"
    # Last, since a change of model or instrument can also drop fixed values.
    return "Free the parameters" if "fixed" in changes or "bounds" in changes else "Adopt this"


def number(value: float | None, digits: int = 4) -> str:
    """A number to so many significant digits, or "-" if there is none."""
    if value is None or math.isnan(value):
        return "-"
    if 10**digits <= abs(value) < _NEEDS_AN_EXPONENT:
        return f"{value:.0f}"
    return f"{value:#.{digits}g}".rstrip(".")


def narrow_number(value: float | None) -> str:
    """As `number`, but one with an exponent keeps a single digit, to fit in a narrow place."""
    text = number(value)
    return f"{value:.0e}" if "e" in text else text


def _decimals(length: float) -> int:
    return 3 if abs(length) < _ROUNDS_TO_ONE_MM else 2


def millimetres(value: float | None) -> str:
    """A length with its unit, such as "2.48 mm"."""
    return "not known" if value is None else f"{value:.{_decimals(value)}f} mm"


def percent(share: float | None) -> str:
    """A share from 0 to 1 as a percentage, such as "39 %"."""
    if share is None:
        return "not known"
    return f"{100 * share:.{1 if 0 < share < _NEEDS_A_DECIMAL else 0}f} %"


def interval(value: Estimate, as_percent: bool = False) -> str:
    """Such as "95 % interval 2.39 to 2.58 mm"."""
    if value.lower is None or value.upper is None:
        return "no interval"
    if as_percent:
        return f"95 % interval {percent(value.lower).removesuffix(' %')} to {percent(value.upper)}"
    decimals = _decimals(value.estimate or 0.0)
    return f"95 % interval {value.lower:.{decimals}f} to {value.upper:.{decimals}f} mm"


def with_interval(length: Estimate) -> str:
    """A length, and its interval in brackets."""
    return f"{millimetres(length.estimate)} ({interval(length)})"


def search_text(fit: Result) -> str:
    """How the search for the fit went, in one line."""
    search = fit.internals
    parts = [
        f"Log-likelihood {fit.loglik:.3f}",
        "converged" if search.converged else "not converged",
    ]
    if search.evaluations:  # files of the first format did not keep these
        steps = "iterations" if fit.settings.method == "SEM" else "evaluations"
        parts += [f"{search.evaluations:,} {steps}", f"{search.seconds:.2f}\N{NO-BREAK SPACE}s"]
    return " · ".join(parts)


def fines_are_known(fit: Result) -> bool:
    """Whether the data determine the share of fines well enough to show it."""
    return all(note.code not in ("not_identified", "no_fines_seen") for note in fit.notes)


def answer(fit: Result) -> str:
    """The main result, in one sentence."""
    if fit.status == "failed":
        return "This fit gives no usable fiber length."
    mean = fit.tree["fiber_mean"]
    return (
        f"Fibers in the standing tree are {millimetres(mean.estimate)} long on average "
        f"({interval(mean)})."
    )


def against_truth(value: float, truth: float) -> str:
    """A length beside the true one of a simulated core."""
    side = "above" if value > truth else "below"
    gap = percent(abs(value / truth - 1))
    return f"{millimetres(value)}: {gap} {side} the true {millimetres(truth)}"


def difference_text(first: str, second: str, gap: Estimate) -> str:
    """The difference between two lengths, and whether chance could explain it."""
    if gap.estimate is None or gap.lower is None or gap.upper is None:
        return f"{first} minus {second}: {millimetres(gap.estimate)}, with no interval."
    verdict = "could be chance" if gap.lower < 0 < gap.upper else "is more than chance"
    return (
        f"{first} minus {second}: {millimetres(gap.estimate)} ({interval(gap)}), which {verdict}."
    )


def borer(settings: Settings) -> str:
    """The size of a round core, by both diameter and radius."""
    trimmed = f", trimmed to a width of {settings.width:g} mm" if settings.width else ""
    return f"{2 * settings.r:g} mm diameter (radius r = {settings.r:g} mm){trimmed}"


def instrument_text(instrument: Instrument) -> str:
    """The rounding and the detection limit that a fit allowed for."""
    step, limit = instrument.resolution, instrument.min_length
    rounding = f"rounded to {step:g} mm" if step else "no rounding"
    if instrument.uneven:
        rounding += ", unevenly"
    return f"{rounding}; " + (f"detection limit {limit:.4g} mm" if limit else "no detection limit")


def constraints(settings: Settings) -> list[str]:
    """Each fixed value and each end of a bound, in words."""
    found = [f"{name} fixed at {value:g}" for name, value in settings.fixed.items()]
    for name, (low, high) in settings.bounds.items():
        ends = {"at least": low, "at most": high}.items()
        found += [f"{name} {side} {end:g}" for side, end in ends if end is not None]
    return found


def describe(settings: Settings) -> dict[str, str]:
    """The settings in words, by label. Those that are not in use are left out."""
    optimizer: str = settings.optimizer
    if settings.gradient == "fd" and optimizer in GRADIENT_OPTIMIZERS:
        optimizer += ", finite-difference gradient"
    seeded = settings.method == "SEM" or settings.optimizer == "SANN"
    slide = settings.measurement.slide
    items = {
        "Data type": settings.measurement.label,
        "Measured": slide.words if slide != Slide() else "",
        "Borer": borer(settings) if settings.section == "core" else "",
        "Piece of wood": "" if settings.section == "core" else settings.geometry.words,
        "Breakage": f"{settings.breakage:g} breaks per mm" if settings.breakage else "",
        "Third group": PART_WORDS.get(settings.population.third or "", ""),
        "Model": settings.population.family.label,
        "Method": settings.method,
        "Optimizer": optimizer if settings.method == "ML" else "",
        "Start values": ", ".join(f"{name} {value:g}" for name, value in settings.start.items()),
        "Constraints": ", ".join(constraints(settings)),
        "Integrals end at": f"{settings.tail_limit:g} mm" if settings.tail_limit else "",
        "Seed": str(settings.seed) if seeded else "",
    }
    for name, value in settings.changed().items():
        if name not in _WORDED_BY_HAND and name not in DIMENSIONS:
            items[SETTINGS[name].label] = SETTINGS[name].kind.words(value)
    return {label: text for label, text in items.items() if text}


def brief(settings: Settings, instrument: Instrument | None = None) -> str:
    """One line, without what an expert would take for granted."""
    usual = {("Method", "ML"), ("Optimizer", "auto")}
    items = {
        label: text for label, text in describe(settings).items() if (label, text) not in usual
    }
    items["Data type"] = DATA_TYPES[settings.data_type]
    if instrument and instrument != Instrument():
        items["Instrument"] = instrument_text(instrument)
    return " · ".join(f"{label}: {text}" for label, text in items.items())


def methods_paragraph(settings: Settings, fits: list[Result]) -> str:
    """A paragraph for the methods section of a paper, true of these fits."""
    counts = [fit.n for fit in fits] or [0]
    cells = f"{counts[0]:,}" if len(set(counts)) == 1 else f"{min(counts):,} to {max(counts):,}"
    kind = "increment core" if settings.section == "core" else "wood specimen"
    cores = f"one {kind}" if len(fits) == 1 else f"each of {len(fits):,} {kind}s"
    family = settings.population.family.label.lower()
    if settings.population.mixed:
        measured = f"The lengths of {cells} cells from {cores}"
        model = (
            "were measured with an optical fiber analyser. The lengths of the cells touched by the "
            f"specimen were modelled as a mixture of two {family} distributions, one for fines and "
            "one for fibers"
        )
    else:
        measured = f"The lengths of {cells} uncut fibers from {cores}"
        model = (
            "were measured by microscopy. The lengths of the fibers touched by the specimen were "
            f"modelled as {family}"
        )
    if settings.geometry.cuts:
        model += ", allowing for the cutting of cells and for length-biased sampling"
    sentences = [
        f"{measured} ({settings.geometry.words}) {model} (after Sjöstedt de Luna, Abramowicz and "
        "Pya Arnqvist)."
    ]
    if settings.measurement.slide != Slide():
        sentences.append(
            f"Only {settings.measurement.slide.words} were measured, and the likelihood weighted "
            "each length by its chance of being picked so."
        )
    if third := settings.population.third:
        counted = "left out of" if third == "vessels" else "counted in"
        sentences.append(
            f"A further distribution stood for {PART_WORDS[third]}, which were {counted} the "
            "statistics of the fibers."
        )
    if settings.breakage:
        sentences.append(
            f"Cells were taken to break at random, at a rate of {settings.breakage:g} per mm."
        )
    steps = sorted({fit.instrument.resolution for fit in fits if fit.instrument.resolution})
    limits = sorted({fit.instrument.min_length for fit in fits if fit.instrument.min_length})
    if steps and settings.method != "SEM":
        sentences.append(f"Lengths rounded to {_span(steps)} were treated as intervals.")
    if limits:
        sentences.append(f"A detection limit of {_span(limits)} was treated as left truncation.")
    if any(map(has_classes, fits)):
        sentences.append("Counts in length classes were treated as interval-censored lengths.")
    how = "a stochastic EM algorithm" if settings.method == "SEM" else "maximum likelihood"
    held = f", with {', '.join(constraints(settings))}" if constraints(settings) else ""
    sentences.append(f"Parameters were estimated by {how} in {SOFTWARE}{held}.")
    if borrowing := sum(map(borrows_shape, fits)):
        sentences.append(
            "The cores of the trial were fitted together: all parameters but the fibers' mean "
            "length had a normal prior, which was estimated from the trial (empirical Bayes), and "
            "whose uncertainty is part of the errors."
        )
        if alone := len(fits) - borrowing:
            sentences.append(f"Those unlike the rest ({alone:,}) were fitted alone.")
    if settings.tail_limit:
        sentences.append(f"Integrals over length were ended at {settings.tail_limit:g} mm.")
    sentences.append(
        "Standard errors and 95 % confidence intervals of the statistics of the standing tree "
        "came from the observed information by the delta method."
    )
    return " ".join(sentences)


def _span(values: list[float]) -> str:
    """The range of these sorted lengths, such as "0.01 to 0.05 mm"."""
    return f"{values[0]:.4g}" + (f" to {values[-1]:.4g}" if len(values) > 1 else "") + " mm"
