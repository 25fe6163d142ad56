"""The curve from pith to bark: a natural cubic spline in the logarithm of the ring number."""

from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array

# Enough for a quick rise near the pith and a plateau after it, and too few to follow noise.
MAX_KNOTS = 4
# No core has so many rings, or is so many mm long: such numbers are years of formation.
EARLIEST_YEAR = 1500


@dataclass(frozen=True)
class RingSpline:
    """The columns that a ring curve adds to the fixed effects, the intercept aside.

    Distance from the pith and year of formation serve as well as the ring number: `shift` is
    added first, so that the logarithm exists and bends where the wood is young.
    """

    shift: float
    knots: tuple[float, ...]  # on the scale of `position`

    @classmethod
    def of(cls, rings: Array, max_knots: int = MAX_KNOTS) -> "RingSpline":
        """Knots at the quantiles of `rings`, which must be finite; fewer where rings are few."""
        first = float(np.min(rings))
        shift = 1 - first if first <= 0 or first >= EARLIEST_YEAR else 0.0
        positions = np.log(np.asarray(rings, dtype=float) + shift)
        distinct = np.unique(positions)
        quantiles = np.linspace(0, 1, min(max_knots, len(distinct)))
        knots = np.unique(np.quantile(positions, quantiles))
        if len(knots) < len(quantiles):
            # Most cores come from one ring, so that quantiles coincide.
            knots = np.quantile(distinct, quantiles)
        return cls(shift, tuple(map(float, knots)))

    @property
    def size(self) -> int:
        """The number of columns: none for a single ring, one for a straight line in log(ring)."""
        return len(self.knots) - 1

    def position(self, rings: Array) -> Array:
        return np.log(np.asarray(rings, dtype=float) + self.shift)

    def basis(self, rings: Array) -> Array:
        """A row for each of `rings`. The first column is the straight line, the rest bend it."""
        if not self.size:
            return np.zeros((len(rings), 0))
        start, span = self.knots[0], self.knots[-1] - self.knots[0]
        along = (self.position(rings) - start) / span
        knots = (np.array(self.knots) - start) / span
        # Hastie, Tibshirani and Friedman, The Elements of Statistical Learning, (5.4) and (5.5).
        cubes = np.maximum(along[:, None] - knots, 0) ** 3
        cubic_terms = (cubes[:, :-1] - cubes[:, -1:]) / (1 - knots[:-1])
        return np.column_stack([along, cubic_terms[:, :-1] - cubic_terms[:, -1:]])
