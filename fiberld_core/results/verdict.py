"""Deciding which notes a fit needs."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from fiberld_core.data.observations import Observations
from fiberld_core.estimation.search import Candidate
from fiberld_core.estimation.solution import Solution
from fiberld_core.estimation.soundness import Soundness
from fiberld_core.model.scales import Distribution
from fiberld_core.notes import Note
from fiberld_core.results.estimates import Z_95, Estimate
from fiberld_core.results.goodness import GoodnessOfFit
from fiberld_core.results.notes import PART_WORDS, note, p_value_text

# Under these counts the coverage study finds the default interval too narrow.
ENOUGH_CELLS = {"ofa": 500, "microscopy": 100}
LEAST_UNCUT = 0.08
_WIDEST_INTERVAL = 0.15
_RIVAL_MARGIN = 2.0
# Of a third group, in log-likelihood.
_SOME_GAIN, _CLEAR_GAIN = 0.5, 5.0
_FLAWS = {
    Soundness.SIMILAR: "similar_groups",
    Soundness.REVERSED: "fines_longer",
    Soundness.COLLAPSED: "collapsed",
}

Tree = Mapping[str, Estimate]


def judge(solution: Solution, tree: Tree, goodness: GoodnessOfFit | None) -> Iterator[Note]:
    if not math.isfinite(solution.loglik):
        yield note("impossible")
        return
    hidden = _hidden_fines(solution)
    if solution.objective.coordinates.free.any():
        yield from _optimizer_notes(solution)
        yield from _edge_notes(solution)
        yield from _precision_notes(solution, tree, hidden[1])
        yield from _rival_notes(solution, tree)
    yield from _reach_notes(solution, *hidden)
    if goodness and goodness.is_poor:
        yield note("poor_fit", p=p_value_text(goodness.p_value))


def _answer(solution: Solution, candidate: Candidate) -> tuple[float, float]:
    """The mean fiber length and the share of fines that a candidate gives."""
    own = solution.distribution
    other = Distribution(own.population, candidate.theta, own.measurement)
    return float(other.standing_fibers().mean[0].real), other.shares("tree").get("fines", 0.0)


def _optimizer_notes(solution: Solution) -> Iterator[Note]:
    settings, optimum, best = solution.settings, solution.chosen.optimum, solution.optima[0]
    name = "SEM" if settings.method == "SEM" else settings.optimizer
    gap = best.optimum.value - optimum.value
    # Whatever it says of itself, an optimizer that matches auto has arrived.
    arrived = solution.chosen is not best and best.optimum.converged and abs(gap) < 0.01
    if optimum.out_of_budget:
        level = "info" if arrived else None
        yield note("out_of_budget", level, optimizer=name, steps=optimum.evaluations - 1)
    elif not optimum.converged and not arrived:
        yield note("not_converged")
    if gap > (0.2 if name == "SEM" else 0.05):
        yield note("stopped_short", optimizer=name, gap=gap, mean=_answer(solution, best)[0])
    flaw, third = solution.chosen.soundness, settings.population.third
    if third and flaw == Soundness.SIMILAR:
        kind = "vessel elements" if third == "vessels" else "shorter fibers"
        yield note("third_group_doubtful", kind=kind)
    elif flaw in _FLAWS:
        yield note(_FLAWS[flaw])
    gain = solution.third_group_gain
    if gain is not None and gain < _CLEAR_GAIN:
        yield note("third_group_unsupported", "info" if gain > _SOME_GAIN else None)


def _has(solution: Solution, part: str) -> bool:
    return solution.settings.population.shares(solution.chosen.theta)[part] > 0


def _fines_may_be_unseen(solution: Solution) -> bool:
    """Whether a detection limit, or the first class, can hide the fines."""
    rows = solution.objective.likelihood.observations
    return 0 < _blind_below(rows) < min(0.5, 0.5 * rows.typical)


def _blind_below(rows: Observations) -> float:
    return rows.min_length or (float(rows.upper[0]) if rows.lower[0] == 0 else 0.0)


def _edge_notes(solution: Solution) -> Iterator[Note]:
    coordinates, theta = solution.objective.coordinates, solution.chosen.theta
    population, point = coordinates.population, solution.chosen.optimum.point
    parts = {part: where for part, where in population.parts.items() if _has(solution, part)}
    limited = bool(solution.distribution.min_length) and _fines_may_be_unseen(solution)
    if population.mixed and "fines" not in parts and "eps" not in coordinates.fixed:
        yield note("no_fines_seen" if limited else "no_fines")
    on_face = coordinates.on_face(point)
    for index in map(int, np.flatnonzero(on_face)):
        if (bound := coordinates.bound_reached(point, index)) is not None:
            on_face[index] = False
            yield note("on_bound", name=population.names[index], bound=bound)
    for part, where in parts.items():
        if population.family.at_lognormal_edge(theta[where]):
            yield note("lognormal_edge", part=PART_WORDS[part])
        elif on_face[where].any():
            what = ("length", "spread", "shape")[int(on_face[where].argmax())]
            harmless = part != "fibers" and what == "shape"
            harmless |= part == "fines" and _fines_may_be_unseen(solution)
            level = "info" if harmless else None
            yield note("on_limit", level, part=PART_WORDS[part], what=what)


def _precision_notes(solution: Solution, tree: Tree, hidden: float) -> Iterator[Note]:
    coordinates, mean = solution.objective.coordinates, tree["fiber_mean"]
    population, n = coordinates.population, round(solution.objective.likelihood.observations.n)
    if mean.se is None or mean.estimate is None:
        if coordinates.free[population.parts["fibers"]].any():
            yield note("not_identified", "failed", what="the mean fiber length")
    elif (width := Z_95 * mean.se / mean.estimate) > _WIDEST_INTERVAL:
        yield note("imprecise", percent=100 * width)
    if population.has_fines(solution.chosen.theta) and _fines_are_vague(solution, tree, hidden):
        # Under a detection limit that is the rule, and does not touch the fibers.
        level = "info" if solution.distribution.min_length else None
        yield note("not_identified", level, what="the share and length of the fines")
    if n < (enough := ENOUGH_CELLS[solution.settings.data_type]):
        yield note("few_cells", n=n, enough=enough)


def _fines_are_vague(solution: Solution, tree: Tree, hidden: float) -> bool:
    share = tree["fines_share"]
    if share.lower is None or share.upper is None:
        return bool(solution.objective.coordinates.free[0])
    unseen = solution.distribution.min_length and hidden > 0.8
    return share.upper - share.lower > 0.5 or bool(unseen)


def _hidden_fines(solution: Solution) -> tuple[float, float]:
    """The length under which the instrument tells nothing, and the share of the fines there."""
    seen, rows = solution.distribution, solution.objective.likelihood.observations
    limit = _blind_below(rows)
    if not limit or not seen.population.has_fines(seen.theta):
        return limit, 0.0
    everything = Distribution(seen.population, seen.theta, seen.measurement)
    unseen = everything.observed(np.zeros(1), np.array([limit]), "fines")[0]
    return limit, unseen / seen.population.shares(seen.theta)["fines"]


def _rival_notes(solution: Solution, tree: Tree) -> Iterator[Note]:
    own_mean, own_share = tree["fiber_mean"], tree.get("fines_share", Estimate(0.0))
    if own_mean.estimate is None or own_share.estimate is None:
        return
    # A doubtful split of the fibers has every sound optimum for a rival.
    margin = math.inf if solution.chosen.soundness == Soundness.SIMILAR else _RIVAL_MARGIN
    # Under a limit, chance can always split the fibers in two; that is no rival to a sound fit.
    worst = solution.chosen.soundness if solution.distribution.min_length else Soundness.SIMILAR
    close = [
        other
        for other in solution.optima
        if other is not solution.chosen
        and other.soundness <= min(worst, Soundness.SIMILAR)
        and other.optimum.converged
        and other.optimum.value > solution.chosen.optimum.value - margin
    ]
    close.sort(key=lambda other: (other.soundness, -other.optimum.value))
    for other in close[:8] if solution.chosen is solution.optima[0] else []:
        mean, share = _answer(solution, other)
        mean_differs = abs(mean - own_mean.estimate) > max(own_mean.se or 0, 0.02 * mean)
        share_differs = abs(share - own_share.estimate) > max(2 * (own_share.se or 0), 0.1)
        if mean_differs or (share_differs and not solution.distribution.min_length):
            yield note("rival_optima", mean=mean, share=100 * share)
            return


def _reach_notes(solution: Solution, limit: float, hidden: float) -> Iterator[Note]:
    """Where the model speaks of lengths that nobody saw."""
    distribution = solution.distribution
    population, theta = distribution.population, distribution.theta
    uncut = distribution.uncut_share_of_fibers()
    if uncut < LEAST_UNCUT:
        yield note("long_fibers", uncut=100 * uncut)

    observations = solution.objective.likelihood.observations
    far = 2 * float(observations.upper[-1])
    for part, share in population.shares(theta).items():
        weights = distribution.standing(part).weight_beyond(far) if share else {}
        if resting := [name.replace("sd", "SD") for name, own in weights.items() if own > 0.2]:
            level = "caution" if part == "fibers" and {"mean", "SD"} & set(resting) else None
            listed = " and ".join(filter(None, [", ".join(resting[:-1]), resting[-1]]))
            yield note(
                "beyond_data", level, length=far, what=f"the {listed} of the {PART_WORDS[part]}"
            )

    if hidden > (0.02 if observations.min_length else 0.5):
        why = f"the instrument {'saw nothing' if observations.min_length else 'gave no lengths'}"
        yield note("fines_extrapolated", hidden=100 * hidden, limit=limit, why=why)
