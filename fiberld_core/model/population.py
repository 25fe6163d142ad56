"""The cells that touch the core: fibers alone, or fines and fibers mixed.

A mixture's `theta` is logit(eps), then the fines' theta, then the fibers'.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit, logit

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import SettingsError, finite_number, positive_number
from fiberld_core.model.families import Family

# The logit that stands for a share of exactly 0; its negative stands for 1.
NO_FINES = -800.0

Parameters = Mapping[str, Any] | Iterable[Any]


@dataclass(frozen=True)
class Population:
    family: Family
    mixed: bool

    @cached_property
    def parts(self) -> dict[str, slice]:
        """Where each component stands in theta."""
        size = len(self.family.parameters)
        if not self.mixed:
            return {"fibers": slice(0, size)}
        return {"fines": slice(1, 1 + size), "fibers": slice(1 + size, 1 + 2 * size)}

    @cached_property
    def names(self) -> tuple[str, ...]:
        own = tuple(f"{name}_{part}" for part in self.parts for name in self.family.parameters)
        return ("eps", *own) if self.mixed else own

    @cached_property
    def _triangle(self) -> Indices:
        """Where each entry of a symmetric matrix stands in its flattened upper triangle."""
        size = len(self.family.parameters)
        rows, columns = np.triu_indices(size)
        place = np.zeros((size, size), dtype=int)
        place[rows, columns] = place[columns, rows] = np.arange(len(rows))
        return place

    def shares(self, theta: Array) -> dict[str, float]:
        if not self.mixed:
            return {"fibers": 1.0}
        return {"fines": float(expit(theta[0])), "fibers": float(expit(-theta[0]))}

    def has_fines(self, theta: Array) -> bool:
        return self.mixed and bool(theta[0] > NO_FINES)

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
        # d log(share) / d logit(eps)
        leverage = {"fines": shares["fibers"], "fibers": -shares.get("fines", 0.0)}
        pieces = []
        for part, where in self.parts.items():
            density, score, curvature = self.family.derivatives(u, theta[where])
            density *= shares[part]
            stack[0] += density
            np.multiply(score, density, out=gradient[where])
            if self.mixed:
                gradient[0] += leverage[part] * density
            pieces.append((part, where, density, score, curvature))

        def weighted_hessian(weights: Array) -> Array:
            hessian = np.zeros((len(theta), len(theta)))
            slopes = gradient @ weights
            for part, where, density, score, curvature in pieces:
                mass = density * weights
                hessian[where, where] = (score * mass) @ score.T + (curvature @ mass)[
                    self._triangle
                ]
                if self.mixed:
                    hessian[0, where] = hessian[where, 0] = leverage[part] * slopes[where]
            if self.mixed:
                hessian[0, 0] = (shares["fibers"] - shares["fines"]) * slopes[0]
            return hessian

        return stack, weighted_hessian

    def breaks(self, theta: Array) -> Array:
        return np.concatenate([self.family.breaks(theta[where]) for where in self.parts.values()])

    def swapped(self, theta: Array) -> Array:
        """The same mixture with the names of its components exchanged."""
        return np.concatenate([-theta[:1], theta[self.parts["fibers"]], theta[self.parts["fines"]]])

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
        label = f"{name} ({setting})"
        if name == "eps":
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
        if self.mixed:
            theta[0] = share_logit(self.checked_value("eps", values["eps"], "par"))
        for part, where in self.parts.items():
            if part == "fibers" or self.has_fines(theta):
                own = [self.checked_value(name, values[name], "par") for name in self.names[where]]
                theta[where] = self.family.from_paper(own)
                self.check_plausible(theta[where], part)
        return theta

    def check_plausible(self, own: Array, part: str) -> None:
        mean, sd = self.family.log_moments(own)
        if not (-30 < mean < 12 and 1e-4 < sd < 15):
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
                    given = {key: given[key] for key in given if str(key).endswith("_fibers")}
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
        if name == "eps":
            return float(expit(working))
        if not self.is_positive(name):
            return float(working)
        return math.exp(working) if working < 700 else math.inf

    def paper_values(self, theta: Array) -> dict[str, float]:
        pairs = zip(self.names, self.to_paper(theta)[0], strict=True)
        return {name: self.original_scale(name, working) for name, working in pairs}


# Wide enough for any wood, and narrow enough that the arithmetic cannot overflow.
_SANE_VALUES = {
    "mu": (-30.0, 12.0),
    "sigma": (1e-4, 15.0),
    "b": (1e-305, 1e5),
    "d": (1e-5, 1e4),
    "k": (1e-3, 1e12),
}


def sane_range(name: str) -> tuple[float, float]:
    return _SANE_VALUES.get(name.split("_")[0], (0.0, 1.0))


def share_logit(share: float) -> float:
    return float(np.clip(logit(share), NO_FINES, -NO_FINES))
