"""Families of length distributions, as densities of u = log(length).

A family's `theta` is (location, log spread) of u, then its shape if it has one. These are well
conditioned; the paper's parameters appear only in `from_paper`, `to_paper` and `Chart`.

"The paper" is Sjöstedt de Luna, Abramowicz and Pya Arnqvist's "Non-destructive methods for
assessing tree fiber length distributions in standing trees". Its parameters, b, d and k or mu and
sigma, are the ones that users give and see.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from fiberld_core.arrays import Array

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
# The search stays within these limits, which are far wider than any wood needs.
LOCATION_LIMITS = (math.log(1e-4), math.log(40.0))
LOG_SPREAD_LIMITS = (math.log(0.01), math.log(4.0))
SMALLEST_K = 0.1
SHAPE_LIMITS = (0.0, SMALLEST_K**-0.5)
# The lognormal has an infinite k and a b of 0. These are the nearest values that can be written.
LARGEST_K = 1e6
SMALLEST_LOG_B = -690.0
# Beyond this drop in the log-density nothing is left to integrate.
NEGLIGIBLE = 42.0
# Above this shape, the upper tail ends so much sooner than the lognormal's that the grid can too.
_SHORT_TAILED_SHAPE = 0.3
# Exact formulas lose their digits as the shape nears 0. Under these shapes a series takes over: for
# Stirling's error, for the moments of log length, and for the density.
_SERIES_FOR_STIRLING, _SERIES_FOR_MOMENTS, _SERIES_FOR_DENSITY = 0.2, 1e-3, 1e-6
# The same for the remainder of the exponential, by the square of its argument.
_SERIES_FOR_REMAINDER = 1e-3


class Derivatives(NamedTuple):
    """A density of log length at each node, with the derivatives of its log by theta."""

    density: Array
    score: Array  # of the log-density, one row a parameter
    curvature: Array  # of the log-density, one row for each entry of the upper triangle


class Chart:
    """The optimizer's coordinates for one group. This plain chart is theta itself.

    A chart is chosen so that each parameter which the user constrains is one of its axes.
    """

    is_identity = True

    def __init__(self, limits: Sequence[tuple[float, float]]) -> None:
        self.limits = list(limits)

    def axis_value(self, index: int, value: float) -> float:
        """The coordinate at which the paper's parameter `index` has `value`."""
        if index == 0:
            return value
        return math.log(value) if index == 1 else value**-0.5

    def from_theta(self, theta: Array) -> Array:
        return np.array(theta)

    def to_theta(self, point: Array) -> tuple[Array, Array, Array]:
        """Theta, its Jacobian, and the Hessian of each of its entries."""
        size = len(point)
        return point, np.eye(size), np.zeros((size, size, size))


class Family(ABC):
    """A family of distributions for the length of one group of cells."""

    name: str
    label: str
    parameters: tuple[str, ...]
    unbounded: tuple[str, ...] = ()  # all other parameters are positive
    has_shape = False

    @abstractmethod
    def log_density(self, u: Array, theta: Array) -> Array: ...

    @abstractmethod
    def derivatives(self, u: Array, theta: Array) -> Derivatives: ...

    @abstractmethod
    def log_moments(self, theta: Array) -> tuple[float, float]:
        """Mean and standard deviation of log length."""

    @abstractmethod
    def from_log_moments(self, mean: float, sd: float, shape: float = 0.0) -> Array:
        """The theta whose log length has this mean and standard deviation."""

    @abstractmethod
    def from_paper(self, values: Sequence[float]) -> Array:
        """The theta of the paper's parameters, given in its order."""

    @abstractmethod
    def to_paper(self, theta: Array) -> tuple[Array, Array]:
        """The paper's parameters (the log of each positive one), and their Jacobian."""

    @abstractmethod
    def chart(self, constrained: Collection[str]) -> Chart:
        """Coordinates in which each of these parameters is an axis."""

    @abstractmethod
    def draw(self, theta: Array, count: int, rng: np.random.Generator) -> Array:
        """Random lengths in mm."""

    def shape(self, theta: Array) -> float:
        return 0.0

    def at_lognormal_edge(self, theta: Array) -> bool:
        """Whether theta is so nearly lognormal that the paper's parameters cannot express it."""
        return False

    def breaks(self, theta: Array, power: int = 0) -> Array:
        """The edges in u of quadrature panels that resolve the density times length**power."""
        spread, shape = math.exp(theta[1]), self.shape(theta)
        top = math.sqrt(2 * NEGLIGIBLE) + power * spread
        if shape > _SHORT_TAILED_SHAPE:
            top = min(top, math.log(2 + shape**2 * 2 * (NEGLIGIBLE + power * spread * top)) / shape)
        step = 0.5 / max(1.0, shape, spread / 2)
        bottom = math.sqrt(2 * NEGLIGIBLE) + NEGLIGIBLE * shape
        left = step * 8 * np.sinh(np.arange(1, 8 * math.asinh(bottom / step / 8) + 2) / 8)
        return theta[0] + spread * np.concatenate([-left[::-1], np.arange(0, top + step, step)])


class Lognormal(Family):
    """Log length is normal, with the mean mu and the SD sigma."""

    name = "lognorm"
    label = "Lognormal"
    parameters = ("mu", "sigma")
    unbounded = ("mu",)

    def log_density(self, u: Array, theta: Array) -> Array:
        z = (u - theta[0]) * math.exp(-theta[1])
        return -0.5 * z * z - (theta[1] + LOG_ROOT_TWO_PI)

    def derivatives(self, u: Array, theta: Array) -> Derivatives:
        precision = math.exp(-theta[1])
        z = (u - theta[0]) * precision
        square, slope = z * z, z * precision
        density = np.exp(-0.5 * square - (theta[1] + LOG_ROOT_TWO_PI))
        curvature = np.array([np.full_like(z, -(precision**2)), -2 * slope, -2 * square])
        return Derivatives(density, np.array([slope, square - 1]), curvature)

    def log_moments(self, theta: Array) -> tuple[float, float]:
        return float(theta[0]), math.exp(theta[1])

    def from_log_moments(self, mean: float, sd: float, shape: float = 0.0) -> Array:
        return np.array([mean, math.log(sd)])

    def from_paper(self, values: Sequence[float]) -> Array:
        return self.from_log_moments(values[0], values[1])

    def to_paper(self, theta: Array) -> tuple[Array, Array]:
        return np.array(theta), np.eye(2)

    def chart(self, constrained: Collection[str]) -> Chart:
        return Chart([LOCATION_LIMITS, LOG_SPREAD_LIMITS])

    def draw(self, theta: Array, count: int, rng: np.random.Generator) -> Array:
        return rng.lognormal(theta[0], math.exp(theta[1]), count)


def _stirling_error(shape: float) -> tuple[float, float, float]:
    """log Γ(k) less Stirling's formula at k = shape⁻², with two derivatives by the shape."""
    q = shape
    if q < _SERIES_FOR_STIRLING:
        return (
            q**2 / 12 - q**6 / 360 + q**10 / 1260,
            q / 6 - q**5 / 60 + q**9 / 126,
            1 / 6 - q**4 / 12 + q**8 / 14,
        )
    k = q**-2
    first = float(special.digamma(k)) - math.log(k) + 0.5 / k
    second = float(special.zeta(2, k)) - 1 / k - 0.5 / k**2
    value = math.lgamma(k) - (k - 0.5) * math.log(k) + k - LOG_ROOT_TWO_PI
    return value, -2 * first / q**3, 4 * second / q**6 + 6 * first / q**4


def _standard_log_moments(shape: float) -> tuple[float, float]:
    """The mean and SD of log length at a location of 0 and a spread of 1."""
    if shape < _SERIES_FOR_MOMENTS:
        return -shape / 2, 1 + shape**2 / 4
    k = shape**-2
    return (float(special.digamma(k)) - math.log(k)) / shape, math.sqrt(special.zeta(2, k)) / shape


class _PaperChart(Chart):
    """The coordinates (log b, log d, log k). The location replaces log b while b is free."""

    is_identity = False

    def __init__(self, b_is_axis: bool) -> None:
        first = (SMALLEST_LOG_B, LOCATION_LIMITS[1]) if b_is_axis else LOCATION_LIMITS
        log_k = (math.log(SMALLEST_K), math.log(LARGEST_K))
        super().__init__([first, (math.log(1e-3), math.log(300.0)), log_k])
        self.b_is_axis = b_is_axis

    def axis_value(self, index: int, value: float) -> float:
        return math.log(value)

    def from_theta(self, theta: Array) -> Array:
        point = GeneralizedGamma().to_paper(theta)[0]
        return point if self.b_is_axis else np.array([theta[0], *point[1:]])

    def to_theta(self, point: Array) -> tuple[Array, Array, Array]:
        first, log_d, log_k = point
        # The location is log b + log k / d, unless it is the first coordinate itself.
        by_log_k = math.exp(-log_d) if self.b_is_axis else 0.0
        shape = math.exp(-log_k / 2)
        jacobian = np.array([[1, -log_k * by_log_k, by_log_k], [0, -1, -0.5], [0, 0, -shape / 2]])
        second = np.zeros((3, 3, 3))
        second[0, 1:, 1:] = [[log_k * by_log_k, -by_log_k], [-by_log_k, 0]]
        second[2, 2, 2] = shape / 4
        theta = np.array([first + log_k * by_log_k, -log_k / 2 - log_d, shape])
        return theta, jacobian, second


class GeneralizedGamma(Family):
    """The generalized gamma in Prentice's form, whose shape 1/√k is 0 for the lognormal."""

    name = "ggamma"
    label = "Generalized gamma"
    parameters = ("b", "d", "k")
    has_shape = True

    def shape(self, theta: Array) -> float:
        return float(theta[2])

    def log_density(self, u: Array, theta: Array) -> Array:
        shape = float(theta[2])
        z = (u - theta[0]) * math.exp(-theta[1])
        t = np.minimum(shape * z, 200.0)
        drop = (
            (np.expm1(t) - t) / shape**2 if shape > _SERIES_FOR_DENSITY else z * z * (0.5 + t / 6)
        )
        return -drop - (theta[1] + LOG_ROOT_TWO_PI + _stirling_error(shape)[0])

    def derivatives(self, u: Array, theta: Array) -> Derivatives:
        shape, precision = float(theta[2]), math.exp(-theta[1])
        z = (u - theta[0]) * precision
        t = np.minimum(shape * z, 60.0)
        # e[j] = Σ tⁿ/(n+j)!: the exponential's remainders, which stay exact as the shape vanishes.
        t2, expm1_t = t * t, np.expm1(t)
        e4 = 1 / 24 + t * (1 / 120 + t * (1 / 720 + t / 5040))
        np.divide(
            expm1_t - t - t2 * (0.5 + t / 6), t2 * t2, out=e4, where=t2 > _SERIES_FOR_REMAINDER
        )
        e3 = 1 / 6 + t * e4
        e2 = 0.5 + t * e3
        e1 = 1 + t * e2
        z2, slope, exp_t = z * z, z * e1, expm1_t + 1
        cross, mixed = z2 * (e1 - e2), slope + z * exp_t
        error, error_slope, error_curvature = _stirling_error(shape)
        density = np.exp(-z2 * e2 - (theta[1] + LOG_ROOT_TWO_PI + error))
        score = np.array([slope * precision, z * slope - 1, z2 * z * (2 * e3 - e2) - error_slope])
        by_shape = z2 * z2 * (4 * e3 - e2 - 6 * e4) - error_curvature
        by_location = [exp_t * -(precision**2), mixed * -precision, cross * precision]
        return Derivatives(
            density, score, np.array([*by_location, -z * mixed, z * cross, by_shape])
        )

    def log_moments(self, theta: Array) -> tuple[float, float]:
        mean, sd = _standard_log_moments(float(theta[2]))
        spread = math.exp(theta[1])
        return float(theta[0]) + spread * mean, spread * sd

    def from_log_moments(self, mean: float, sd: float, shape: float = 0.0) -> Array:
        standard_mean, standard_sd = _standard_log_moments(shape)
        spread = sd / standard_sd
        return np.array([mean - spread * standard_mean, math.log(spread), shape])

    def from_paper(self, values: Sequence[float]) -> Array:
        return _PaperChart(b_is_axis=True).to_theta(np.log(values))[0]

    def _writable_shape(self, theta: Array) -> float:
        """The nearest shape at which b does not underflow."""
        shape = max(float(theta[2]), LARGEST_K**-0.5)
        while 2 * math.exp(theta[1]) * math.log(shape) / shape < SMALLEST_LOG_B + 20:
            shape *= 1.05
        return shape

    def at_lognormal_edge(self, theta: Array) -> bool:
        return bool(theta[2] < max(0.01, self._writable_shape(theta)))

    def to_paper(self, theta: Array) -> tuple[Array, Array]:
        shape = self._writable_shape(theta)
        if shape != theta[2]:
            theta = self.from_log_moments(*self.log_moments(theta), shape)
        log_k, log_d = -2 * math.log(shape), math.log(shape) - theta[1]
        inverse_d = math.exp(-log_d)
        by_b = [1, -log_k * inverse_d, (2 + log_k) * inverse_d / shape]
        jacobian = np.array([by_b, [0, -1, 1 / shape], [0, 0, -2 / shape]])
        return np.array([theta[0] - log_k * inverse_d, log_d, log_k]), jacobian

    def chart(self, constrained: Collection[str]) -> Chart:
        if "b" in constrained or "d" in constrained:
            return _PaperChart(b_is_axis="b" in constrained)
        return Chart([LOCATION_LIMITS, LOG_SPREAD_LIMITS, SHAPE_LIMITS])

    def draw(self, theta: Array, count: int, rng: np.random.Generator) -> Array:
        shape = float(theta[2])
        if shape < _SERIES_FOR_DENSITY:
            return LOGNORMAL.draw(theta, count, rng)
        # Gamma(k) is Gamma(k + 1) U^(1/k); in logs this cannot underflow for a small k.
        k = shape**-2
        log_gamma = np.log(rng.gamma(k + 1, 1 / k, count)) - rng.exponential(1 / k, count)
        return np.exp(theta[0] + math.exp(theta[1]) * log_gamma / shape)


LOGNORMAL = Lognormal()
FAMILIES: dict[str, Family] = {family.name: family for family in (GeneralizedGamma(), LOGNORMAL)}
