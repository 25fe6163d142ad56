"""The cells that touch the core: fibers, with or without fines and a third group.

Each group of cells is called a `part`. A mixture's `theta` is logit(eps), where eps is the share of
fines, then the fines' theta, then the fibers'. A third group adds the logit of its share among the
cells that are not fines, and then its own theta.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit, logit

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import SettingsError, finite_number, one_of, positive_number
from fiberld_core.model.families import Family

# The logit that stands for a share of exactly 0; its negative stands for 1.
NO_FINES = -800.0
# The part that each kind of third group is called in the parameters' names.
THIRD_GROUPS = {"vessels": "vessels", "short_fibers": "short"}

# Wide enough for any wood, and narrow enough that the arithmetic cannot overflow.
_SANE_VALUES = {
    "mu": (-30.0, 12.0),
    "sigma": (1e-4, 15.0),
    "b": (1e-305, 1e5),
    "d": (1e-5, 1e4),
    "k": (1e-3, 1e12),
}
# The exponential of a larger number overflows.
_MAX_EXPONENT = 700

# The paper's parameters, by name or in its order.
Parameters = Mapping[str, Any] | Iterable[Any]


@dataclass(frozen=True)
class Population:
    """Which groups of cells there are, and where their parameters stand in theta."""

    family: Family
    mixed: bool  # with fines
    third: str | None = None

    @cached_property
    def parts(self) -> dict[str, slice]:
        """Where each group stands in theta."""
        size = len(self.family.parameters)
        starts = {"fines": 1, "fibers": 1 + size} if self.mixed else {"fibers": 0}
        if self.third:
            starts[self.third] = starts["fibers"] + size + 1
        return {part: slice(start, start + size) for part, start in starts.items()}

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The paper's name for each entry of theta."""
        names = []
        for part in self.parts:
            if part != "fibers":
                names.append("eps" if part == "fines" else f"share_{part}")
            names += [f"{name}_{part}" for name in self.family.parameters]
        return tuple(names)

    @property
    def fiber_parts(self) -> tuple[str, ...]:
        """The groups that count as fibers."""
        return ("fibers", "short") if self.third == "short" else ("fibers",)

    @cached_property
    def splits(self) -> dict[str, list[tuple[int, int]]]:
        """A part's share is the product of expit(sign × theta[index]) over these."""
        splits: dict[str, list[tuple[int, int]]] = {part: [] for part in self.parts}
        # The fines are split from all other cells, and then a third group from the fibers.
        if self.mixed:
            for part in self.parts:
                splits[part].append((0, 1 if part == "fines" else -1))
        if self.third:
            index = self.parts[self.third].start - 1
            splits[self.third].append((index, 1))
            splits["fibers"].append((index, -1))
        return splits

    @cached_property
    def _triangle(self) -> Indices:
        """Where each entry of a symmetric matrix stands in its flattened upper triangle."""
        size = len(self.family.parameters)
        rows, columns = np.triu_indices(size)
        place = np.zeros((size, size), dtype=int)
        place[rows, columns] = place[columns, rows] = np.arange(len(rows))
        return place

    def symmetric(self, upper_triangle: Array) -> Array:
        """One group's symmetric matrix, from its flattened upper triangle."""
        return upper_triangle[self._triangle]

    def shares(self, theta: Array) -> dict[str, float]:
        """Each group's share of the cells that touch the core."""
        return {
            part: math.prod((_expit(sign * theta[index]) for index, sign in splits), start=1.0)
            for part, splits in self.splits.items()
        }

    def share_scores(self, theta: Array, part: str) -> dict[int, float]:
        """The derivatives of the log of a part's share, by position in theta."""
        return {index: sign * _expit(-sign * theta[index]) for index, sign in self.splits[part]}

    def has_fines(self, theta: Array) -> bool:
        """Whether there is a group of fines, and its share is above 0."""
        return self.mixed and bool(theta[0] > NO_FINES)

    def has_every_group(self, theta: Array) -> bool:
        """False only for a mixture whose share of fines is 0."""
        return not self.mixed or self.has_fines(theta)

    def density(self, u: Array, theta: Array, part: str | None = None) -> Array:
        """The density of log length, or the contribution of one part to it."""
        total = np.zeros_like(u)
        for name, share in self.shares(theta).items():
            if part in (None, name):
                total += share * np.exp(self.family.log_density(u, theta[self.parts[name]]))
        return total

    def derivatives(self, u: Array, theta: Array) -> tuple[Array, Callable[[Array], Array]]:
        """The density stacked on its gradient, and a function for Σ weight × its Hessian."""
        shares = self.shares(theta)
        stack = np.zeros((1 + len(theta), len(u)))
        gradient = stack[1:]
        groups = []
        for part, where in self.parts.items():
            density, score, curvature = self.family.derivatives(u, theta[where])
            density *= shares[part]
            stack[0] += density
            np.multiply(score, density, out=gradient[where])
            share_scores = self.share_scores(theta, part)
            for index, share_score in share_scores.items():
                gradient[index] += share_score * density
            groups.append((where, share_scores, density, score, curvature))

        def weighted_hessian(weights: Array) -> Array:
            hessian = np.zeros((len(theta), len(theta)))
            slopes = gradient @ weights
            for where, share_scores, density, score, curvature in groups:
                second = self.symmetric(curvature @ (density * weights))
                hessian[where, where] = (gradient[where] * weights) @ score.T + second
                add_share_terms(
                    hessian, where, share_scores, float(density @ weights), slopes[where]
                )
            return hessian

        return stack, weighted_hessian

    def breaks(self, theta: Array) -> Array:
        """Panel edges in log length that resolve every group."""
        return np.concatenate([self.family.breaks(theta[where]) for where in self.parts.values()])

    def swapped(self, theta: Array) -> Array:
        """The same mixture of two with the names of its groups exchanged."""
        return np.concatenate([-theta[:1], theta[self.parts["fibers"]], theta[self.parts["fines"]]])

    def with_shares(self, theta: Array, amounts: Iterable[float]) -> Array:
        """Theta with the shares of its parts in these proportions."""
        result, sides = np.array(theta), defaultdict[tuple[int, int], float](lambda: 1e-300)
        for splits, amount in zip(self.splits.values(), amounts, strict=True):
            for split in splits:
                sides[split] += amount
        for index, _ in sides:
            result[index] = math.log(sides[index, 1]) - math.log(sides[index, -1])
        return result

    def is_positive(self, name: str) -> bool:
        return name.split("_")[0] not in self.family.unbounded

    def check_names(self, names: Iterable[object], setting: str) -> None:
        for name in names:
            if name not in self.names:
                raise SettingsError(
                    f"{setting} names {name!r}, which this model does not have. "
                    f"Its parameters are: {', '.join(self.names)}."
                )

    def checked_value(self, name: str, value: object, setting: str) -> float:
        """A user's value for a parameter, as a float. Errors name the `setting` it came from."""
        label = f"{name} ({setting})"
        if is_share(name):
            share = finite_number(label, value)
            if not 0 <= share <= 1:
                raise SettingsError(f"{label} is a share: give 0 to 1, not {share:g}.")
            return share
        number = (positive_number if self.is_positive(name) else finite_number)(label, value)
        least, most = _SANE_VALUES.get(name.split("_")[0], (-math.inf, math.inf))
        if not least <= number <= most:
            raise SettingsError(f"{label} must lie from {least:g} to {most:g}, not {number:g}.")
        return number

    def theta_from(self, par: Parameters) -> Array:
        """Theta from the paper's parameters, given in the paper's order or by name."""
        values = self._by_name(par)
        theta = np.zeros(len(self.names))
        for index, name in enumerate(self.names):
            if is_share(name):
                theta[index] = share_logit(self.checked_value(name, values[name], "par"))
        for part, where in self.parts.items():
            if part != "fines" or self.has_fines(theta):
                paper = [
                    self.checked_value(name, values[name], "par") for name in self.names[where]
                ]
                theta[where] = self.family.from_paper(paper)
                self.check_plausible(theta[where], part)
        return theta

    def check_plausible(self, group_theta: Array, part: str) -> None:
        """Refuses one group's theta if no cells could have such lengths."""
        mean, sd = self.family.log_moments(group_theta)
        (least_mean, most_mean), (least_sd, most_sd) = _SANE_VALUES["mu"], _SANE_VALUES["sigma"]
        if not (least_mean < mean < most_mean and least_sd < sd < most_sd):
            raise SettingsError(
                f"The values of {', '.join(self.names[self.parts[part]])} describe no real cells "
                f"(log length has mean {mean:.3g} and SD {sd:.3g}). Check them and their order."
            )

    def _by_name(self, par: Parameters) -> dict[str, Any]:
        if isinstance(par, Mapping):
            given = dict(par)
            if not self.mixed:
                bare = self.family.parameters
                given = {f"{key}_fibers" if key in bare else key: given[key] for key in given}
                # A mixture's parameters serve for its fibers too.
                if "eps" in given:
                    given = {key: given[key] for key in given if key in self.names}
                else:
                    given = {str(key).replace("_fines", "_fibers"): given[key] for key in given}
            self.check_names(given, "par")
        else:
            values = list(par) if isinstance(par, Iterable) else [par]
            given = dict(zip(self.names, values, strict=False))
            if len(values) > len(self.names):
                given = {}
        if len(given) != len(self.names):
            raise SettingsError(f"par needs {len(self.names)} values: {', '.join(self.names)}.")
        return given

    def to_paper(self, theta: Array) -> tuple[Array, Array]:
        """The paper's parameters on its working scales (logit, log), and their Jacobian."""
        working, jacobian = np.array(theta), np.eye(len(theta))
        for where in self.parts.values():
            working[where], jacobian[where, where] = self.family.to_paper(theta[where])
        return working, jacobian

    def original_scale(self, name: str, working: float) -> float:
        """A parameter's value, from its logit or log."""
        if is_share(name):
            return float(expit(working))
        if not self.is_positive(name):
            return float(working)
        return math.exp(working) if working < _MAX_EXPONENT else math.inf

    def paper_values(self, theta: Array) -> dict[str, float]:
        """The paper's parameters, by name."""
        pairs = zip(self.names, self.to_paper(theta)[0], strict=True)
        return {name: self.original_scale(name, working) for name, working in pairs}


def add_share_terms(
    hessian: Array, where: slice, share_scores: Mapping[int, float], mass: float, slopes: Array
) -> None:
    """What one part's share adds to a Hessian, given the part's weighted mass and its gradient."""
    for index, share_score in share_scores.items():
        hessian[index, where] = hessian[where, index] = share_score * slopes
        hessian[index, index] -= abs(share_score) * (1 - abs(share_score)) * mass
        for other, second in share_scores.items():
            hessian[index, other] += share_score * second * mass


def _expit(value: float) -> float:
    return 1 / (1 + math.exp(-value)) if value > -_MAX_EXPONENT else 0.0


def is_share(name: str) -> bool:
    return name == "eps" or name.startswith("share_")


def third_part(kind: object) -> str | None:
    """The name of the part for the argument `third_group`."""
    return None if kind is None else THIRD_GROUPS[one_of("third_group", kind, THIRD_GROUPS)]


def sane_range(name: str) -> tuple[float, float]:
    """The values that a user may give for a parameter."""
    return _SANE_VALUES.get(name.split("_")[0], (0.0, 1.0))


def share_logit(share: float) -> float:
    return float(np.clip(logit(share), NO_FINES, -NO_FINES))
