"""Everything that a fit can say about itself, worded in one place."""

from fiberld_core.notes import Note

# The notes that say which cells were fitted.
ABOUT_THE_CELLS = ("rows_left_out", "under_limit", "pooled", "unit_guessed", "weighted_classes")
WITH_THE_VERDICT = ("harmless_misfit", "assumed", "fitted_together", "fitted_alone")
PART_WORDS = {
    "fines": "fines",
    "fibers": "fibers",
    "vessels": "vessel elements",
    "short": "shorter fibers",
}


_MORE_DATA = "Measure more cells, or use a wider core."
_WORDING: dict[str, tuple[str, str, str]] = {
    "not_converged": (
        "caution",
        "The search stopped before it had settled on a best fit.",
        "Use the optimizer auto, and loosen any bounds or fixed values.",
    ),
    "out_of_budget": (
        "caution",
        "{optimizer} ran out of its budget of {steps:,} steps before it had settled.",
        "Use the method ML with the optimizer auto.",
    ),
    "stopped_short": (
        "caution",
        "{optimizer} stopped {gap:.2f} short of the best log-likelihood. The best fit gives a mean "
        "fiber length of {mean:.3f} mm.",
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
        "Compare the other model. More cells usually cure this.",
    ),
    "lognormal_edge": (
        "info",
        "The {part} are as good as lognormal, which is an edge of the generalized gamma. That is "
        "ordinary: the figures for the tree hold, but b, d and k mean little by themselves.",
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
        "The data allow a rival fit, which gives a mean fiber length of {mean:.2f} mm with "
        "{share:.0f} % fines.",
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
        "uncut, so the answer leans on the model's shape.",
        "Use a wider borer, such as 12 mm.",
    ),
    "beyond_data": (
        "info",
        "Lengths over {length:.0f} mm, far beyond the data, decide {what}.",
        "Do not quote those figures.",
    ),
    "poor_fit": (
        "caution",
        "The model does not match the histogram (goodness of fit, p {p}).",
        "Check the data type, the core's diameter and the instrument, and try the other model.",
    ),
    "poor_fit_explained": (
        "caution",
        "The model does not match the histogram (goodness of fit, p {p}). It does with {words}, "
        "and then gives another answer.",
        "Adopt the alternative that is true of your sample.",
    ),
    "harmless_misfit": (
        "info",
        "The model misses the histogram a little (goodness of fit, p {p}). It matches with "
        "{words}, and the mean fiber length then hardly moves.",
        "",
    ),
    "likelier_otherwise": (
        "caution",
        "The lengths speak for {words}, which gives another answer.",
        "Adopt the alternative if it is true of your sample.",
    ),
    "stray_length": (
        "caution",
        "{lengths} mm {place} lies far from all other lengths, and moves the answer. Without it, "
        "the mean fiber length is {mean:.3f} mm and the SD {sd:.3f} mm.",
        "If it is a typing error or no fiber, correct it or leave it out.",
    ),
    "assumed": ("info", "This assumes {section}, and {breaks}.", ""),
    "fitted_together": (
        "info",
        "The shape of the length distribution was borrowed in part from the trial's other cores; "
        "the mean fiber length was not.",
        "",
    ),
    "fitted_alone": ("info", "This core was fitted alone, as {why}.", ""),
    "third_group_unsupported": (
        "caution",
        "The data alone show no clear third group, so the answer rests on your word that there "
        "is one.",
        "Drop the third group, unless you have seen it in the sample.",
    ),
    "third_group_doubtful": (
        "caution",
        "The third group looks more like fines, or like the fibers themselves, than like {kind}.",
        "Look at the plot, and try the other kind of third group, or none.",
    ),
    "uneven_values": (
        "info",
        "The instrument skips some values, or spaces them unevenly. The fit allows for that.",
        "",
    ),
    "fading": (
        "info",
        "The instrument's detection seems to fade in gradually, so only lengths from {limit:.3g} "
        "mm up were fitted.",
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
        "microscopy data.",
    ),
    "similar_groups": (
        "caution",
        "The cells called fines are nearly as long as the fibers. They may be a second kind of "
        "fiber, or vessel elements.",
        "Look at the plot, and check the data type.",
    ),
    "fines_longer": (
        "failed",
        "The cells called fines came out longer than the fibers.",
        "Check the fixed values and bounds, and use the optimizer auto.",
    ),
    "collapsed": (
        "failed",
        "One group of cells has shrunk onto a few lengths, which is no real fit.",
        "Use the optimizer auto, and check the fixed values and bounds.",
    ),
    "impossible": (
        "failed",
        "With these parameters some of the measured lengths could not occur.",
        "Check the fixed values and bounds.",
    ),
    "rounding": ("info", "The lengths look rounded to {step:g} mm, and were fitted as such.", ""),
    "detection_limit": (
        "info",
        "Nothing was recorded under {limit:.4g} mm, which was fitted as a detection limit.",
        "",
    ),
    "limit_after_rounding": (
        "info",
        "The limit of {given:g} mm seems to have been applied after rounding, so it was fitted as "
        "{limit:g} mm.",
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
        "Left out as not under {limit}: {count:,} of the lengths.",
        "No cell in the sample can be that long: check its size.",
    ),
    "pooled": (
        "info",
        "The lengths of {count:,} cores were pooled and fitted as one.",
        "To compare the cores, fit them as a trial.",
    ),
}


def note(code: str, level: str | None = None, **facts: object) -> Note:
    usual_level, message, remedy = _WORDING[code]
    return Note(code, level or usual_level, message.format(**facts), remedy.format(**facts))


def p_value_text(p_value: float) -> str:
    return "< 0.0001" if p_value < 1e-4 else f"= {p_value:.2g}"
