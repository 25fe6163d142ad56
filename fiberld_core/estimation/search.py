"""The optimizer `auto`: a search for the best fit, by Newton's method from several starts.

The lengths are a mixture of two groups of cells: fibers, and the much shorter fines, such as ray
cells. Its likelihood has several local optima, and the highest is not always a sensible one: a
group can shrink onto a few cells, or the fibers can be split in two. So the search

1. climbs from a few usual starts, each to its nearest optimum;
2. judges whether each optimum can be fines and fibers at all (its `Soundness`, in which a
   greater value is a worse flaw);
3. ranks them by merit: the log-likelihood, less a penalty for being unsound;
4. climbs from many more starts, unless the best optimum is sharp and far ahead.

The generalized gamma contains the lognormal, so the lognormal is searched too, and the answer is
never worse than its best fit. `Search.run` does all this, and `Search.ranked` gives the optima. The
caller then converges the best of them tightly with `Search.polished`.

Words used here:

- A `population` says which groups there are, and its `parts` where each stands in theta. It is
  `mixed` if it has a group of fines, whose share may still be fitted as 0: see its `has_fines`.
- `theta` is the model's vector of parameters. Entry 0 is the logit of the share of fines, which
  users call "eps". Then come, for fines and for fibers, the location and log spread of log length,
  and any shape. A shape of 0 is the lognormal; at about 3 the lengths end abruptly.
- A `point` is the same vector in the optimizer's coordinates, which differ from theta only where
  the user has fixed or bounded a parameter. A fixed coordinate has `lower` == `upper`.
- A `value` is a log-likelihood.
- A *detection limit*, `min_length`, is the length under which the instrument records nothing.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.newton import ascend
from fiberld_core.estimation.objective import Objective, Optimum
from fiberld_core.estimation.seen_shares import SeenShares
from fiberld_core.estimation.soundness import (
    MIN_LOG_SD,
    Soundness,
    cells_of_groups,
    is_reversed,
    soundness,
)
from fiberld_core.estimation.starts import (
    Starts,
    with_other_shapes,
    with_second_group,
    with_user_values,
)
from fiberld_core.model.families import LOGNORMAL
from fiberld_core.model.population import NO_FINES, Population, is_share
from fiberld_core.model.tree import StandingCells

# In log-likelihood: how much likelier an optimum must be, to win in spite of its flaw.
_PENALTY = {
    Soundness.SOUND: 0.0,
    # The fines stand in for the shortest fibers. On simulated hardwood that seldom gains more.
    Soundness.OVERLAPPING: 4.0,
    # The fibers are split in two. Chance alone gains a few units that way.
    Soundness.SIMILAR: 10.0,
    # Fines longer than fibers, or a group of a few cells: these win only if there is nothing else.
    Soundness.REVERSED: 1e9,
    Soundness.COLLAPSED: 1e12,
}
# A fit that is worse than the lognormal's ranks after all others that can be fines and fibers.
_PENALTY_BELOW_LOGNORMAL = 1e6
# In log-likelihood: by how much it must be worse, and what counts as no difference at all.
_BELOW_LOGNORMAL, _NO_DIFFERENCE = 0.02, 1e-3

# How many evaluations of the likelihood one climb may take. Constraints make climbs slower.
_SHORT_CLIMB, _LONG_CLIMB = 80, 300

# A climb has reached a known optimum once every coordinate is this near to it, and its
# log-likelihood is at most this much lower, or higher.
_SAME_POINT, _SAME_VALUE_BELOW, _SAME_VALUE_ABOVE = 0.05, 0.3, 1e-4
# A climb is given up once a group is far too narrow to be sound, or the fines have dwindled to a
# twentieth of one cell.
_HOPELESS_LOG_SPREAD, _HOPELESS_FINES_PER_CELL = math.log(MIN_LOG_SD / 4), 20

# A lead of this much in log-likelihood is more than chance gives.
CLEAR_LEAD = 8.0
# Fines that gain this much over fibers alone are plain to see, and the usual starts find them.
_OBVIOUS_FINES = 25.0
# An optimum is sharp if the log-likelihood curves at least this much in every direction, so that
# no coordinate has a standard error over 0.35, or over 0.22 in a family without a shape. With these
# values the stress benchmark finds a better optimum in under 1 % of its fits.
SHARP_WITH_SHAPE, _SHARP_WITHOUT_SHAPE = 8.0, 20.0

# In log length. Fines whose rough mean is this far under the fibers' are shorter beyond doubt.
_SURELY_SHORTER = 0.3


@dataclass(frozen=True)
class Candidate:
    """An optimum that the search has found and judged."""

    optimum: Optimum
    theta: Array
    soundness: Soundness
    below_lognormal: bool = False

    @property
    def merit(self) -> float:
        """The log-likelihood, less the penalties for its flaws."""
        merit = self.optimum.value - _PENALTY[self.soundness]
        return merit - _PENALTY_BELOW_LOGNORMAL if self.below_lognormal else merit


def fibers_only(coordinates: Coordinates) -> Coordinates:
    """The same constraints, for a population without fines."""
    return coordinates.within(Population(coordinates.population.family, mixed=False))


class Search:
    """Collects the distinct optima of one objective in `found`.

    Subclasses choose other starts for data with a detection limit, and for a third group of cells,
    such as vessel elements.
    """

    # A climb stops when it has less log-likelihood than this left to gain; the polish goes further.
    tolerance, final_tolerance = 1e-5, 1e-8
    # How many of the best optima the caller polishes, if they are close in merit.
    max_polished = 3

    def __init__(self, objective: Objective) -> None:
        self.objective, self.coordinates = objective, objective.coordinates
        self.population = self.coordinates.population
        # `likelihood.points` are no parameters, but weighted lengths that stand in for the cells.
        self.starts = Starts(self.population, objective.likelihood.points)
        self.found: list[Candidate] = []
        self.evaluations = 0
        observations = objective.likelihood.observations
        self._cell_count = observations.n
        self._only_share_is_free = not self.coordinates.free[1:].any()
        # Under a detection limit, climbs are much shorter with shares counted among the cells seen.
        may_hide_fines = observations.min_length > 0 and self.population.mixed
        shares_are_free = not any(map(is_share, self.coordinates.constrained))
        self._seen_shares = SeenShares(objective) if may_hide_fines and shares_are_free else None

    # The search as a whole.

    def run(self, start: Mapping[str, float]) -> None:
        """Searches. The user's start values, if there are any, add one more climb."""
        coordinates = self.coordinates
        fines_are_ruled_out = coordinates.upper[0] <= NO_FINES
        if fines_are_ruled_out:
            self.found.append(self.without_fines())
        elif not coordinates.free.any():
            self.climb([coordinates.lower])
        elif coordinates.constrained:
            self._explore_with_constraints()
        else:
            self.explore()
        if start and not fines_are_ruled_out:
            self.climb([with_user_values(coordinates, start, self.starts.usual()[0])])

    def ranked(self) -> list[Candidate]:
        """The optima found so far, the best first."""
        return sorted(self.found, key=lambda candidate: -candidate.merit)

    def explore(self) -> None:
        """The search where no parameter is fixed or bounded."""
        has_shape = self.population.family.has_shape
        if self.population.mixed:
            self.climb_from(self.starts.usual())
        else:
            # A usual shape, and one whose lengths end abruptly.
            shapes = (0.7, 2.8) if has_shape else (0.0,)
            self.climb_from(self.starts.fibers_alone(shape) for shape in shapes)
        best_lognormal = self._climb_from_lognormal() if has_shape else None
        if self.population.mixed and not self._has_clear_winner():
            self._search_widely()
        if best_lognormal:
            self._demote_those_below(best_lognormal)

    def _explore_with_constraints(self) -> None:
        """Starts from the best optima without the constraints, and from the usual starts."""
        free_search = self._unconstrained_search(self.population)
        free_optima = [
            candidate.theta
            for candidate in free_search.ranked()
            if candidate.soundness <= Soundness.SIMILAR
            and self.population.has_every_group(candidate.theta)
        ]
        self.climb_from([*free_optima[:4], *self.starts.usual()])
        fixed, bounds = self.coordinates.fixed, self.coordinates.bounds
        least_share_of_fines = fixed.get("eps", bounds.get("eps", (None,))[0])
        if self.population.mixed and not least_share_of_fines:
            self.found.append(self.without_fines())

    def _unconstrained_search(self, population: Population) -> "Search":
        """A finished search of the same data, for this population with every parameter free."""
        search = type(self)(Objective(self.objective.likelihood, Coordinates(population)))
        search.explore()
        self.evaluations += search.evaluations
        return search

    def _climb_from_lognormal(self) -> Candidate | None:
        """Searches the lognormal, climbs on from its best optima, and returns the very best."""
        lognormal = Population(LOGNORMAL, self.population.mixed)
        optima = self._unconstrained_search(lognormal).ranked()
        # Each group's shape follows its location and spread.
        shape_positions = [where.stop for where in lognormal.parts.values()]
        for candidate in optima[:2]:
            if candidate.soundness > Soundness.SIMILAR:
                continue
            # The lognormal is the generalized gamma with a shape of 0.
            theta = np.insert(candidate.theta, shape_positions, 0.0)
            if lognormal.has_every_group(candidate.theta):
                self.climb_from([theta])
            if not self.found or self.ranked()[0].merit < candidate.merit - _NO_DIFFERENCE:
                # No climb did as well, so the lognormal's optimum itself is a candidate.
                optimum = replace(candidate.optimum, point=theta)
                self.found.append(Candidate(optimum, theta, candidate.soundness))
        return optima[0] if optima else None

    def _demote_those_below(self, best_lognormal: Candidate) -> None:
        """Keeps a sounder but less likely optimum from ending under the lognormal's answer."""
        least = best_lognormal.optimum.value - _BELOW_LOGNORMAL
        self.found = [
            replace(candidate, below_lognormal=candidate.optimum.value < least)
            for candidate in self.found
        ]

    def _has_clear_winner(self) -> bool:
        """Whether the best optimum is sound, far ahead, and too sharp to expect a better one."""
        ranked = self.ranked()
        if not ranked or ranked[0].soundness != Soundness.SOUND or not ranked[0].optimum.converged:
            return False
        best = ranked[0].optimum
        if any(other.optimum.value > best.value - CLEAR_LEAD for other in ranked[1:]):
            return False
        smallest_curvature = np.linalg.eigvalsh(-self.objective.evaluate(best.point).hessian)[0]
        sharp = SHARP_WITH_SHAPE if self.population.family.has_shape else _SHARP_WITHOUT_SHAPE
        return bool(smallest_curvature > sharp)

    def _search_widely(self) -> None:
        """Climbs from many more starts: the less the data show of the fines, the more."""
        family, parts = self.population.family, self.population.parts
        likelihood = self.objective.likelihood
        many, few = (16, 6) if family.has_shape else (8, 3)  # starts of each kind
        no_fines = self.without_fines()
        self.found.append(no_fines)
        fibers, best_theta = no_fines.theta[parts["fibers"]], self.ranked()[0].theta
        self.climb_from(self.starts.scattered_fines(best_theta[parts["fibers"]], many))
        if self._lead_over(no_fines) < _OBVIOUS_FINES:
            # The fines may be a small addition to the fibers, or to either group found so far.
            self.climb_from(with_second_group(likelihood, family, fibers, many))
            if self.population.has_fines(best_theta):
                for where in parts.values():
                    self.climb_from(with_second_group(likelihood, family, best_theta[where], few))
        if self._lead_over(no_fines) < CLEAR_LEAD:
            # A handful of cells decide the fines, and the likelihood has many low optima.
            self.climb_from(self.starts.very_few_fines(fibers))
            self.climb_from(with_second_group(likelihood, family, fibers, 2 * many)[many:])
        if family.has_shape:
            with_fines = [c for c in self.ranked() if self.population.has_fines(c.theta)]
            for candidate in with_fines[:2]:
                self.climb_from(with_other_shapes(self.population, candidate.theta))

    def _lead_over(self, candidate: Candidate) -> float:
        """By how much the log-likelihood of the best optimum so far exceeds this one's."""
        return self.ranked()[0].optimum.value - candidate.optimum.value

    def without_fines(self, start: Array | None = None) -> Candidate:
        """The best fit of fibers alone, written as a mixture whose share of fines is 0."""
        search = Search(Objective(self.objective.likelihood, fibers_only(self.coordinates)))
        shapes = (0.0, 1.5) if self.population.family.has_shape else (0.0,)
        usual = [search.starts.fibers_alone(shape, some_are_cut=True) for shape in shapes]
        search.climb_from(usual if start is None else [start])
        self.evaluations += search.evaluations
        # The fines' parameters no longer matter, but must hold valid numbers.
        point = self.coordinates.nearest(self.starts.split())
        point[0] = NO_FINES
        optimum = Optimum(point, -math.inf, converged=False)
        if search.found:
            best = search.ranked()[0].optimum
            point[self.population.parts["fibers"]] = best.point
            optimum = replace(best, point=point)
        return Candidate(optimum, self.coordinates.theta(point), Soundness.SOUND)

    # Single climbs.

    def climb_from(self, thetas: Iterable[Array]) -> None:
        """Climbs from each theta, or from the nearest point that the constraints allow."""
        self.climb(self.coordinates.nearest(theta) for theta in thetas)

    def climb(self, points: Iterable[Array]) -> None:
        """Climbs from each point, and keeps the optima that are new."""
        budget = _LONG_CLIMB if self.coordinates.constrained else _SHORT_CLIMB
        for point in points:
            optimum = self._ascend(point, self.tolerance, budget, may_give_up=True)
            self.evaluations += optimum.evaluations
            if optimum.value > -math.inf and not self._is_known(optimum.point, optimum.value):
                candidate = self.judge(optimum)
                # Judging may have swapped the two groups, which can make it a known one after all.
                if not self._is_known(candidate.optimum.point, optimum.value):
                    self.found.append(candidate)

    def _ascend(
        self, point: Array, tolerance: float, budget: int = _SHORT_CLIMB, may_give_up: bool = False
    ) -> Optimum:
        """One climb. With `may_give_up`, it ends as soon as it can lead to nothing new."""
        give_up = self._leads_nowhere_new if may_give_up else None
        if self._seen_shares and self.population.has_fines(point):
            return self._seen_shares.ascend(point, tolerance, budget, give_up)
        lower, upper = self.coordinates.lower, self.coordinates.upper
        return ascend(self.objective.evaluate, point, lower, upper, tolerance, budget, give_up)

    def _leads_nowhere_new(self, point: Array, value: float) -> bool:
        """Whether a climb is heading for a collapsed group, no fines, or a known optimum."""
        if self.population.mixed and not self.coordinates.constrained:
            log_spreads = [point[where][1] for where in self.population.parts.values()]
            least_logit = -math.log(_HOPELESS_FINES_PER_CELL * self._cell_count)
            if min(log_spreads) < _HOPELESS_LOG_SPREAD or point[0] < least_logit:
                return True
        return self._is_known(point, value)

    def _is_known(self, point: Array, value: float) -> bool:
        return any(
            -_SAME_VALUE_ABOVE < known.optimum.value - value < _SAME_VALUE_BELOW
            and np.abs(known.optimum.point - point).max() < _SAME_POINT
            for known in self.found
            if known.optimum.converged
        )

    def polished(self, candidate: Candidate) -> Candidate:
        """The same optimum, converged tightly."""
        if self.population.mixed and not self.population.has_fines(candidate.theta):
            return self.without_fines(candidate.theta[self.population.parts["fibers"]])
        return self._climbed_further(candidate)

    def _climbed_further(self, candidate: Candidate) -> Candidate:
        """At the final tolerance; but left where it was if climbing on makes it less sound."""
        point = candidate.optimum.point
        optimum = self._ascend(point, self.final_tolerance, _LONG_CLIMB)
        self.evaluations += optimum.evaluations
        further = self.judge(optimum)
        if further.soundness > candidate.soundness:
            value = self.objective.value(point)
            return replace(candidate, optimum=replace(candidate.optimum, value=value))
        return further

    # Judging.

    def judge(self, optimum: Optimum) -> Candidate:
        """The optimum with its soundness, and with the shorter group as the fines if it is free."""
        theta = self.coordinates.theta(optimum.point)
        if not self.coordinates.constrained and is_reversed(self.population, theta):
            theta = self.population.swapped(theta)
            optimum = replace(optimum, point=theta)
        cells = cells_of_groups(self.objective.likelihood, self.population, theta)
        grade = soundness(self.population, theta, cells)
        if grade == Soundness.COLLAPSED and self._only_share_is_free:
            grade = Soundness.SOUND  # the user gave these groups; they did not shrink
        if grade <= Soundness.SIMILAR and self._fines_are_longer_in_tree(theta):
            grade = Soundness.REVERSED
        return Candidate(optimum, theta, grade)

    def _fines_are_longer_in_tree(self, theta: Array) -> bool:
        """Whether a heavy tail lifts the fines' mean over the fibers', though most are shorter."""
        if not self.population.has_fines(theta):
            return False
        parts, family = self.population.parts, self.population.family
        fines_log_mean, fines_log_sd = family.log_moments(theta[parts["fines"]])
        fibers_log_mean, _ = family.log_moments(theta[parts["fibers"]])
        # The lognormal's formula for the mean settles most cases without an integral.
        if fines_log_mean + fines_log_sd**2 / 2 < fibers_log_mean - _SURELY_SHORTER:
            return False
        section = self.objective.likelihood.measurement.section  # the wood's cross-section
        fines, fibers = (StandingCells(self.population, theta, part, section) for part in parts)
        return bool(fines.mean_statistic().value >= fibers.mean_statistic().value)
