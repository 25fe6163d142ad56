"""The wording of every note that a fit can carry. `verdict.py` decides which ones it gets."""

from collections.abc import Sequence

from fiberld_core.notes import Note

# The notes that say which cells were fitted.
ABOUT_THE_CELLS = ("rows_left_out", "under_limit", "pooled", "unit_guessed", "weighted_classes")
# The notes for information that are shown with an "ok", since they qualify it.
WITH_THE_VERDICT = ("harmless_misfit", "assumed", "fitted_together", "fitted_alone")
PART_WORDS = {
    "fines": "fines",
    "fibers": "fibers",
    "vessels": "vessel elements",
    "short": "shorter fibers",
}
# A smaller p-value is not written out, since the test is not that exact.
_SMALLEST_P = 1e-4

_MORE_DATA = "Measure more cells, or use a wider core."
# By code: the usual level, the message and the remedy.
_WORDING: dict[str, tuple[str, str, str]] = {
    "not_converged": (
        "caution",
        "The search stopped before it had settled on a best fit.",
        "Use the optimizer auto, and loosen any bounds or fixed values.",
    ),
    "out_of_budget": (
        "caution",
        "{optimizer} used all of its {steps:,} steps before it had settled on a best fit.",
        "Use the method ML with the optimizer auto.",
    ),
    "stopped_short": (
        "caution",
        "{optimizer} stopped before it reached the best fit, whose log-likelihood is {gap:.2f} "
        "higher. That fit gives a mean fiber length of {mean:.3f} mm.",
        "Use the method ML with the optimizer auto.",
    ),
    "on_bound": (
        "caution",
        "{name} ended on its bound ({bound:g}), so the bound and not the data decided it.",
        "Widen the bound unless you are sure of it.",
    ),
    "on_limit": (
        "caution",
        "The {what} of the {part} ran to the limit of what the model allows.",
        "Try the other model, or measure more cells.",
    ),
    "lognormal_edge": (
        "info",
        "The lengths of the {part} follow a lognormal curve, a special case of the generalized "
        "gamma. That is common. The figures for the tree hold, but the parameters b, d and k of "
        "the {part} mean little by themselves.",
        "",
    ),
    "not_identified": (
        "caution",
        "The data do not determine {what}.",
        "Try the lognormal model, fix a parameter, or measure more cells.",
    ),
    "imprecise": (
        "caution",
        "The mean fiber length is only known to within about {percent:.0f} %.",
        _MORE_DATA,
    ),
    "rival_optima": (
        "caution",
        "Another curve matches the lengths about as well, and gives a mean fiber length of "
        "{mean:.2f} mm with {share:.0f} % fines.",
        "Take the uncertainty to be wider than shown, or measure more cells.",
    ),
    "few_cells": (
        "caution",
        "{n:,} cells are few for this method, so the intervals may be too narrow.",
        "Measure at least {enough:,}, or use the profile or bootstrap interval.",
    ),
    "long_fibers": (
        "caution",
        "Most fibers are too long for this core: only {uncut:.0f} % of those that it touches stay "
        "uncut, so the answer depends on the assumed shape of the curve.",
        "Next time, use a wider borer, such as 12 mm.",
    ),
    "small_picture": (
        "caution",
        "More than a tenth of the fibers are longer than the picture's {side:g} mm. Hardly any of "
        "those could be measured, so the answer depends on the assumed shape of the curve.",
        "Check the picture's size. Next time, use a lower magnification.",
    ),
    "beyond_data": (
        "info",
        "The fit extrapolates {what} from cells over {length:.0f} mm, which is far longer than any "
        "that were measured.",
        "Do not quote those figures.",
    ),
    "poor_fit": (
        "caution",
        "The model does not match the histogram (goodness of fit, p {p}).",
        "Check the borer's diameter, and whether an analyser or a microscope was used. Then try "
        "the other model.",
    ),
    "poor_fit_explained": (
        "caution",
        "The model does not match the histogram (goodness of fit, p {p}). It does with {words}, "
        "and then gives another answer.",
        "Choose the alternative that is true of your core.",
    ),
    "harmless_misfit": (
        "info",
        "The model misses the histogram a little (goodness of fit, p {p}). It matches with "
        "{words}, and the mean fiber length then hardly moves.",
        "",
    ),
    "likelier_otherwise": (
        "caution",
        "The model matches the lengths better with {words}, and then gives another answer.",
        "Choose that alternative if it is true of your core.",
    ),
    "stray_length": (
        "caution",
        "{lengths} mm {place} lies far from all other lengths, and moves the answer. Without it, "
        "the mean fiber length is {mean:.3f} mm and the SD {sd:.3f} mm.",
        "If it is a typing error or no fiber, correct it or leave it out.",
    ),
    "assumed": ("info", "This assumes {section}, {breaks}, and {measured}.", ""),
    "fitted_together": (
        "info",
        "The trial's other cores helped to estimate the shape of this core's length distribution. "
        "Its mean fiber length comes from its own cells.",
        "",
    ),
    "fitted_alone": ("info", "This core was fitted alone, as {why}.", ""),
    "third_group_unsupported": (
        "caution",
        "The lengths show no clear third group of cells, so the answer is only right if there "
        "really is one.",
        "Drop the third group, unless you have seen such cells in this wood.",
    ),
    "third_group_doubtful": (
        "caution",
        "The third group looks more like fines, or like the fibers themselves, than like {kind}.",
        "Look at the plot, and try the other kind of third group, or none.",
    ),
    "uneven_values": (
        "info",
        "The instrument never records certain lengths, or rounds in uneven steps. The fit allows "
        "for that.",
        "",
    ),
    "fading": (
        "info",
        "The instrument seems to miss more and more of the cells as they get shorter, so only "
        "lengths from {limit:.3g} mm up were fitted.",
        "",
    ),
    "no_fines_seen": (
        "info",
        "No fines could be told apart above the detection limit, so all cells there were taken "
        "for fibers.",
        "",
    ),
    "no_fines": (
        "caution",
        "No fines could be told apart, so all cells were taken for fibers.",
        "That is fine if the fines were washed out. If only uncut fibers were measured, choose "
        "the microscope as the instrument.",
    ),
    "similar_groups": (
        "caution",
        "The cells called fines are nearly as long as the fibers. They may be a second kind of "
        "fiber, or vessel elements.",
        "Look at the plot, and check whether an analyser or a microscope was used.",
    ),
    "fines_longer": (
        "failed",
        "The cells called fines came out longer than the fibers.",
        "Check the fixed values and bounds, and use the optimizer auto.",
    ),
    "collapsed": (
        "failed",
        "The curve of one group of cells has shrunk to a spike on a few lengths, so it describes "
        "no real cells.",
        "Use the optimizer auto, and check the fixed values and bounds.",
    ),
    "impossible": (
        "failed",
        "With these parameters some of the measured lengths could not occur.",
        "Check the fixed values and bounds.",
    ),
    "rounding": ("info", "The lengths come in steps of {step:g} mm. The fit allows for that.", ""),
    "detection_limit": (
        "info",
        "Nothing was recorded under {limit:.4g} mm, which was fitted as a detection limit.",
        "",
    ),
    "limit_after_rounding": (
        "info",
        "The instrument seems to round first and then drop lengths under {given:g} mm, so the "
        "detection limit was taken to be {limit:g} mm.",
        "",
    ),
    "under_limit": (
        "info",
        "{count:,} cells under the detection limit of {limit:g} mm were left out.",
        "",
    ),
    "fines_extrapolated": (
        "info",
        "The share of fines is extrapolated: the model puts {hidden:.0f} % of the fines under "
        "{limit:.3g} mm, where {why}. The fiber figures depend little on this.",
        "Treat the fines' figures and the mean cell length as rough.",
    ),
    "sem_ignores_rounding": (
        "info",
        "SEM cannot model rounding. The step of {step:g} mm is fine enough to be ignored.",
        "",
    ),
    "rows_left_out": ("info", "{account}", ""),
    "many_unreadable": (
        "caution",
        "{count:,} {counted} could not be read as lengths. If they differ from the rest, the "
        "answer is biased.",
        "Look at them in the file: a spreadsheet may have turned lengths such as 1.5 into dates.",
    ),
    "over_diameter": (
        "caution",
        "Left out for reaching or exceeding {limit}: {count:,} of the lengths.",
        "No cell in the wood can be that long. Is the size of the borer or strip right?",
    ),
    "pooled": (
        "info",
        "The lengths of {count:,} cores were pooled and fitted as one.",
        "To compare the cores, fit each by itself.",
    ),
}


def note(code: str, level: str | None = None, **facts: object) -> Note:
    """The note of this code, with the facts filled in. `level` overrules its usual level."""
    usual_level, message, remedy = _WORDING[code]
    return Note(code, level or usual_level, message.format(**facts), remedy.format(**facts))


def p_value_text(p_value: float) -> str:
    """What follows "p", such as "= 0.03"."""
    return f"< {_SMALLEST_P:g}" if p_value < _SMALLEST_P else f"= {p_value:.2g}"


def listed(words: Sequence[str]) -> str:
    """As a sentence lists them: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
