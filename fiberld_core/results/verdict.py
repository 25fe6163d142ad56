"""The verdict on a fit: deciding which notes it needs.

Each note has a level: "info", "caution" or "failed". The worst level is the fit's status, and a fit
with nothing worse than "info" is "ok". `judge` asks six questions, with one function for each:

1. Did the search reach the best fit?
2. Are the fitted groups of cells really fines, fibers and perhaps a third group?
3. Did a parameter end on a limit, so that the limit decided it and not the data?
4. Are the estimates precise enough to use?
5. Does another fit match the data as well, and give another answer?
6. Does the answer rest on lengths that nobody measured?

Last, it reports a model that does not match the histogram. `note(code, **facts)` looks up a note's
wording and usual level in `notes.py`; a second argument overrules that level. Afterwards,
`alternatives.py` and `strays.py` can change the verdict, by fitting the lengths in other ways.

Words used here:

- A *solution* is the outcome of the search. Its `optima` are the local maxima of the likelihood
  that the optimizer "auto" found, the best first. Its `chosen` is the one reported: the best, or
  else the end of the run of the optimizer that the user chose, or of SEM (stochastic EM).
- A *part* is one group of cells in the model: "fibers"; "fines", the much shorter cells, whose
  share users call "eps"; or a third group, of "vessels" or of "short" fibers.
- `tree` holds the estimated statistics of the cells in the standing tree. The parameters instead
  describe the cells that touch the core, among which long ones are too common.
- An optical fiber analyser, "ofa", measures all cells, also those that the borer has cut. Under a
  microscope only uncut fibers are measured, perhaps inside a picture whose sides are `frame`.
- A *detection limit*, `min_length`, is the length under which the instrument records nothing.
- `theta` holds the parameters as the model computes with them. A `point` holds the same values in
  the coordinates of the search, in which fixed values and bounds are the sides of a box.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fiberld_core.data.observations import Observations
from fiberld_core.estimation.search import Candidate
from fiberld_core.estimation.solution import Solution
from fiberld_core.estimation.soundness import Soundness
from fiberld_core.model.scales import Distribution
from fiberld_core.notes import Note
from fiberld_core.results.estimates import Z_95, Estimate
from fiberld_core.results.goodness import GoodnessOfFit
from fiberld_core.results.notes import PART_WORDS, listed, note, p_value_text

# 1. The search. These are gaps in log-likelihood below the best fit.
_SAME_OPTIMUM = 0.01  # no more than the optimizers' own tolerances leave
_STOPPED_SHORT = 0.05  # moves an estimate by up to a third of its standard error
_SEM_STOPPED_SHORT = 0.2  # more, since SEM wanders at random around the optimum

# 2. The groups. These are gains in log-likelihood from adding the third group.
_SOME_GAIN = 0.5  # under this, the data know nothing of the group
_CLEAR_GAIN = 5.0  # over this, the gain is more than its parameters make by chance

# 4. Precision.
ENOUGH_CELLS = {"ofa": 500, "microscopy": 100}  # with fewer, simulated intervals were too narrow
_WIDEST_INTERVAL = 0.15  # ± this share of the mean, which exceeds most differences between trees
_VAGUE_SHARE = 0.5  # an interval this wide for the share of fines spans half of all it could be
_MOSTLY_UNSEEN = 0.8  # with this share of the fines under the limit, the rest say too little

# 5. Rival fits.
_RIVAL_MARGIN = 2.0  # in log-likelihood: about what a 95 % interval allows
_MOST_RIVALS = 8  # to look at, since each one's answer takes time to compute
_OTHER_MEAN = 0.02  # of the mean fiber length: a smaller difference changes no decision
_OTHER_SHARE = 0.1  # the same for the share of fines

# 6. Lengths that nobody measured.
LEAST_UNCUT = 0.08  # with a smaller share of uncut fibers, the model's shape decides the mean
_FAR = 2  # times the longest measured length
_RESTS_ON = 0.2  # a statistic rests on the cells that far out if they supply this share of it
_SOME_UNDER_LIMIT = 0.02  # of the fines: cells under a limit are not even counted, so few matter
_MANY_IN_FIRST_CLASS = 0.5  # of the fines: those in a first class are at least counted
# A blind range that ends above this many mm, or this share of a fiber's length, hides fibers too.
_LONGEST_FINES, _FINES_TO_FIBERS = 0.5, 0.5

TreeStatistics = Mapping[str, Estimate]  # by name, such as "fiber_mean"


class BlindRange(NamedTuple):
    """The range from 0 to `end` mm, in which the instrument gives no lengths.

    It ends at the detection limit, or with a first length class that begins at 0. `fines` is the
    share of all fines that the model puts into it.
    """

    end: float
    fines: float


def judge(
    solution: Solution, tree: TreeStatistics, goodness: GoodnessOfFit | None
) -> Iterator[Note]:
    """The notes of a fit, given the statistics of the tree and the test against the histogram."""
    if not math.isfinite(solution.loglik):
        yield note("impossible")
        return
    blind = _blind_range(solution)
    # With every parameter fixed there was no search, and nothing was estimated.
    if solution.objective.coordinates.free.any():
        yield from _search_notes(solution)
        yield from _group_notes(solution)
        yield from _limit_notes(solution, blind)
        yield from _precision_notes(solution, tree, blind)
        yield from _rival_notes(solution, tree)
    yield from _extrapolation_notes(solution, tree, blind)
    if goodness and goodness.is_poor:
        yield note("poor_fit", p=p_value_text(goodness.p_value))


def _search_notes(solution: Solution) -> Iterator[Note]:
    """1. Did the search settle, and did the user's optimizer get as far as "auto"?"""
    settings, chosen, best = solution.settings, solution.chosen, solution.optima[0]
    by_sem = settings.method == "SEM"
    optimizer = "SEM" if by_sem else settings.optimizer
    gap = best.optimum.value - chosen.optimum.value
    # An optimizer that matches "auto" has found the best fit, even if it reports no convergence.
    matches_auto = chosen is not best and best.optimum.converged and abs(gap) < _SAME_OPTIMUM
    if chosen.optimum.out_of_budget:
        level = "info" if matches_auto else "caution"
        steps = chosen.optimum.evaluations - 1
        yield note("out_of_budget", level, optimizer=optimizer, steps=steps)
    elif not chosen.optimum.converged and not matches_auto:
        yield note("not_converged")
    if gap > (_SEM_STOPPED_SHORT if by_sem else _STOPPED_SHORT):
        best_mean, _ = _mean_and_share_of_fines(solution, best)
        yield note("stopped_short", optimizer=optimizer, gap=gap, mean=best_mean)


def _group_notes(solution: Solution) -> Iterator[Note]:
    """2. Can the groups be what they are called, and do the data show the third one?"""
    soundness, third = solution.chosen.soundness, solution.settings.population.third
    if soundness == Soundness.SIMILAR and third:
        yield note("third_group_doubtful", kind=PART_WORDS[third])
    elif soundness == Soundness.SIMILAR:  # two groups of much the same length
        yield note("similar_groups")
    elif soundness == Soundness.REVERSED:  # the fines are the longer group
        yield note("fines_longer")
    elif soundness == Soundness.COLLAPSED:  # a group has shrunk onto a few cells
        yield note("collapsed")
    gain = solution.third_group_gain
    if gain is not None and gain < _CLEAR_GAIN:
        yield note("third_group_unsupported", "info" if gain > _SOME_GAIN else "caution")


def _limit_notes(solution: Solution, blind: BlindRange) -> Iterator[Note]:
    """3. Did a parameter end on a bound that the user set, or on a limit of the model?"""
    coordinates, chosen = solution.objective.coordinates, solution.chosen
    population, point = coordinates.population, chosen.optimum.point
    shares = population.shares(chosen.theta)
    typical_fiber = _observations(solution).typical
    hides_only_fines = 0 < blind.end < min(_LONGEST_FINES, _FINES_TO_FIBERS * typical_fiber)

    if population.mixed and not shares["fines"] > 0 and "eps" not in coordinates.fixed:
        # Finding no fines is no surprise if they may all lie under a detection limit.
        expected = _has_detection_limit(solution) and hides_only_fines
        yield note("no_fines_seen" if expected else "no_fines")

    on_model_limit = coordinates.on_limit(point)  # until the user's bounds are taken out of it
    for index in np.flatnonzero(on_model_limit).tolist():
        if (bound := coordinates.bound_reached(point, index)) is not None:
            on_model_limit[index] = False
            yield note("on_bound", name=population.names[index], bound=bound)

    for part, where in population.parts.items():
        if not shares[part] > 0:
            continue
        # A generalized gamma that has become a lognormal has no finite b, d and k.
        if population.family.at_lognormal_edge(chosen.theta[where]):
            yield note("lognormal_edge", part=PART_WORDS[part])
        elif on_model_limit[where].any():
            # A group's coordinates are, in this order, its typical length, spread and shape.
            what = ("length", "spread", "shape")[int(on_model_limit[where].argmax())]
            # Neither another group's shape, nor fines that are hardly seen, move the fibers' mean.
            harmless = (part != "fibers" and what == "shape") or (
                part == "fines" and hides_only_fines
            )
            level = "info" if harmless else "caution"
            yield note("on_limit", level, part=PART_WORDS[part], what=what)


def _precision_notes(solution: Solution, tree: TreeStatistics, blind: BlindRange) -> Iterator[Note]:
    """4. How well do the data determine the fibers' mean and the fines, and were there enough?"""
    coordinates, mean = solution.objective.coordinates, tree["fiber_mean"]
    population = coordinates.population
    if mean.se is None or mean.estimate is None:
        # Having no standard error is only right where the user fixed all the fibers' parameters.
        if coordinates.free[population.parts["fibers"]].any():
            yield note("not_identified", "failed", what="the mean fiber length")
    elif (half_width := Z_95 * mean.se / mean.estimate) > _WIDEST_INTERVAL:
        yield note("imprecise", percent=100 * half_width)

    if population.has_fines(solution.chosen.theta) and _fines_are_vague(solution, tree, blind):
        # Under a detection limit that is usual, and does not affect the fibers.
        level = "info" if _has_detection_limit(solution) else "caution"
        yield note("not_identified", level, what="the share and length of the fines")

    cells, enough = round(_observations(solution).n), ENOUGH_CELLS[solution.settings.data_type]
    if cells < enough:
        yield note("few_cells", n=cells, enough=enough)


def _fines_are_vague(solution: Solution, tree: TreeStatistics, blind: BlindRange) -> bool:
    share = tree["fines_share"]
    if share.lower is None or share.upper is None:
        return "eps" not in solution.settings.fixed  # a fixed share needs no interval
    mostly_unseen = _has_detection_limit(solution) and blind.fines > _MOSTLY_UNSEEN
    return share.upper - share.lower > _VAGUE_SHARE or mostly_unseen


def _rival_notes(solution: Solution, tree: TreeStatistics) -> Iterator[Note]:
    """5. Does another optimum, about as likely, give another mean or another share of fines?"""
    mean, share = tree["fiber_mean"], tree.get("fines_share", Estimate(0.0))
    # Where the user's optimizer was run, `_search_notes` has compared it with the best fit.
    if mean.estimate is None or share.estimate is None or solution.chosen is not solution.optima[0]:
        return
    for rival in _rivals(solution)[:_MOST_RIVALS]:
        rival_mean, rival_share = _mean_and_share_of_fines(solution, rival)
        # A difference counts if it is beyond both the fit's own error and practical interest.
        mean_differs = abs(rival_mean - mean.estimate) > max(mean.se or 0, _OTHER_MEAN * rival_mean)
        share_differs = abs(rival_share - share.estimate) > max(2 * (share.se or 0), _OTHER_SHARE)
        # Under a detection limit, the share of fines is known to be rough anyway.
        if mean_differs or (share_differs and not _has_detection_limit(solution)):
            yield note("rival_optima", mean=rival_mean, share=100 * rival_share)
            return


def _rivals(solution: Solution) -> list[Candidate]:
    """The other optima that could be the true one: the sound ones first, and then by likelihood."""
    chosen = solution.chosen
    # If the chosen fit only splits the fibers in two, even a much less likely optimum is a rival.
    margin = math.inf if chosen.soundness == Soundness.SIMILAR else _RIVAL_MARGIN
    # Soundness runs from best to worst, and what is worse than SIMILAR is never a rival. Under a
    # detection limit chance can always split the fibers, so a rival must be as sound as the fit.
    worst = Soundness.SIMILAR
    if _has_detection_limit(solution):
        worst = min(worst, chosen.soundness)
    rivals = [
        other
        for other in solution.optima
        if other is not chosen
        and other.soundness <= worst
        and other.optimum.converged
        and other.optimum.value > chosen.optimum.value - margin
    ]
    return sorted(rivals, key=lambda other: (other.soundness, -other.optimum.value))


def _extrapolation_notes(
    solution: Solution, tree: TreeStatistics, blind: BlindRange
) -> Iterator[Note]:
    """6. Is the answer about cells too long for the core or the picture, or too short to see?"""
    distribution = solution.distribution
    uncut = distribution.uncut_share_of_fibers()
    if uncut < LEAST_UNCUT:
        yield note("long_fibers", uncut=100 * uncut)

    frame, long_fiber = solution.settings.frame, tree["fiber_p90"].estimate
    if frame and long_fiber and long_fiber > max(frame):
        yield note("small_picture", side=max(frame))

    far = _FAR * float(_observations(solution).upper[-1])
    for part, share in distribution.population.shares(distribution.theta).items():
        # By statistic (mean, sd, skewness, kurtosis), the share that cells beyond `far` supply.
        supplied = distribution.standing(part).weight_beyond(far) if share else {}
        resting = [name.replace("sd", "SD") for name in supplied if supplied[name] > _RESTS_ON]
        if resting:
            is_main_answer = part == "fibers" and ("mean" in resting or "SD" in resting)
            what = f"the {listed(resting)} of the {PART_WORDS[part]}"
            level = "caution" if is_main_answer else "info"
            yield note("beyond_data", level, length=far, what=what)

    if _has_detection_limit(solution):
        worth_telling, why = _SOME_UNDER_LIMIT, "the instrument saw nothing"
    else:
        worth_telling, why = _MANY_IN_FIRST_CLASS, "the instrument gave no lengths"
    if blind.fines > worth_telling:
        yield note("fines_extrapolated", hidden=100 * blind.fines, limit=blind.end, why=why)


def _observations(solution: Solution) -> Observations:
    """The fitted cells, as rows from `lower` to `upper` mm, the shortest first."""
    return solution.objective.likelihood.observations


def _has_detection_limit(solution: Solution) -> bool:
    return bool(_observations(solution).min_length)


def _blind_range(solution: Solution) -> BlindRange:
    rows, fitted = _observations(solution), solution.distribution
    end = rows.min_length or (float(rows.upper[0]) if rows.lower[0] == 0 else 0.0)
    if not end or not fitted.population.has_fines(fitted.theta):
        return BlindRange(end, 0.0)
    without_limit = replace(fitted, min_length=0.0)
    unseen = without_limit.observed(np.zeros(1), np.array([end]), "fines")[0]
    return BlindRange(end, float(unseen / fitted.population.shares(fitted.theta)["fines"]))


def _mean_and_share_of_fines(solution: Solution, candidate: Candidate) -> tuple[float, float]:
    """The mean fiber length and the share of fines in the tree, at one of the solution's optima."""
    settings = solution.settings
    distribution = Distribution(settings.population, candidate.theta, settings.measurement)
    mean = distribution.standing_fibers().mean_statistic().value
    return mean, distribution.shares("tree").get("fines", 0.0)
