"""Signs that lengths come from the other instrument than the one that was entered.

An analyser always sees many short pieces, and a microscope's uncut fibers have hardly any. The
likelihood alone can miss that: an analyser's model takes the shortest fiber for a detection limit,
and a microscope's model takes the pieces for very variable fibers. Neither is plausible.
"""

import numpy as np

from fiberld_core.results.result import Result, observations_of

# A length is short if it is under a third of the upper quartile. Of uncut fibers 2 % usually are,
# of an analyser's hardwood cells from 0.2 mm up 12 %, and of its softwood cells 25 % or more.
_SHORT, _UPPER_QUARTILE = 1 / 3, 0.75
_FEW_SHORT = 0.07  # between the first two
_TOO_MANY_FOR_FIBERS = (0.1, 0.25)  # from doubtful, to as good as impossible
# With more cells, the test against the histogram notices that the pieces are missing.
_MANY_CELLS = 1000
# Analysers' detection limits are 0.2 mm at most; this allows for the error in recognising one.
_HIGHEST_USUAL_LIMIT = 0.25
# In log-likelihood: more than an analyser's model gained from a false limit in simulated cores.
_IMPLAUSIBLE = 8.0


def _share_of_short_lengths(fit: Result) -> float:
    rows = observations_of(fit)
    short = _SHORT * rows.quantiles(np.array([_UPPER_QUARTILE]))
    return float(rows.count_below(short)[0] / rows.n)


def _has_odd_limit(fit: Result) -> bool:
    """Whether the fit had to assume a detection limit that such an instrument would not have."""
    if all(note.code != "detection_limit" for note in fit.notes):
        return False
    usual = _HIGHEST_USUAL_LIMIT if fit.settings.measurement.sees_pieces else 0.0
    return (fit.instrument.min_length or 0.0) > usual


def suggests_other_instrument(fit: Result) -> bool:
    """A quick look at the lengths, to see whether a fit with the other one is worth its time."""
    if _has_odd_limit(fit):
        return True
    if not fit.settings.measurement.sees_pieces:
        return _share_of_short_lengths(fit) > _FEW_SHORT
    expects_pieces = fit.settings.geometry.cuts and fit.n < _MANY_CELLS
    return expects_pieces and _share_of_short_lengths(fit) < _FEW_SHORT


def implausibility(fit: Result) -> float:
    """What to take off the fit's log-likelihood, when it is compared with another instrument's."""
    penalty = _IMPLAUSIBLE if _has_odd_limit(fit) else 0.0
    if not fit.settings.measurement.sees_pieces:
        short = _share_of_short_lengths(fit)
        penalty += float(np.interp(short, _TOO_MANY_FOR_FIBERS, (0.0, _IMPLAUSIBLE)))
    return penalty
