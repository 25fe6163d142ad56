"""Intervals and F tests for the fixed effects, with Satterthwaite's degrees of freedom."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtrit

from fiberld_core.arrays import Array, Indices
from fiberld_core.mixed_model.reml import RemlFit

CONFIDENCE = 0.95


class FTest(NamedTuple):
    f: float
    df1: int
    df2: float
    p: float


@dataclass(frozen=True, eq=False)
class Effects:
    """Estimates that are linear in a model's fixed effects, and all that their errors need."""

    estimates: Array
    covariance: Array
    covariance_slopes: Array  # the derivative of `covariance` by each variance, stacked
    variance_covariance: Array  # how well those variances are known
    residual_df: int  # rows less fixed effects: no estimate has more degrees of freedom

    @classmethod
    def of(cls, fit: RemlFit) -> "Effects":
        """The fixed effects themselves."""
        rows, columns = fit.model.fixed.shape
        slopes = fit.fixed_covariance_slopes()
        return cls(*fit.fixed_effects(), slopes, fit.variance_covariance, rows - columns)

    def combined(self, weights: Array) -> "Effects":
        """A new estimate for each row of `weights`: that row times these estimates."""
        return Effects(
            weights @ self.estimates,
            weights @ self.covariance @ weights.T,
            weights @ self.covariance_slopes @ weights.T,
            self.variance_covariance,
            self.residual_df,
        )

    def _degrees_of_freedom(self, variances: Array, gradients: Array) -> Array:
        """Satterthwaite's 2 v² / Var(v). `gradients` has a column for each of `variances`."""
        uncertainty = np.sum(gradients * (self.variance_covariance @ gradients), axis=0)
        least = 2 * variances**2 / self.residual_df
        return np.maximum(2 * variances**2 / np.maximum(uncertainty, least), 1.0)

    def intervals(self) -> pd.DataFrame:
        """A row for each estimate: estimate, se, df, lower, upper."""
        variances = np.diag(self.covariance)
        df = self._degrees_of_freedom(variances, np.einsum("kii->ki", self.covariance_slopes))
        se = np.sqrt(variances)
        reach = stdtrit(df, (1 + CONFIDENCE) / 2) * se
        ends = {"lower": self.estimates - reach, "upper": self.estimates + reach}
        return pd.DataFrame({"estimate": self.estimates, "se": se, "df": df, **ends})

    def differences(self, first: Indices, second: Indices) -> pd.DataFrame:
        """A row for each pair of estimates, the first less the second: estimate, se, df."""

        def of_pairs(matrix: Array) -> Array:
            both = matrix[..., first, first] + matrix[..., second, second]
            return both - 2 * matrix[..., first, second]

        variances = of_pairs(self.covariance)
        return pd.DataFrame(
            {
                "estimate": self.estimates[first] - self.estimates[second],
                "se": np.sqrt(variances),
                "df": self._degrees_of_freedom(variances, of_pairs(self.covariance_slopes)),
            }
        )

    def test(self, places: slice) -> FTest:
        """The test that all the estimates in `places` are zero.

        They are turned into independent estimates, whose degrees of freedom are pooled so that F
        has the right mean (Fai and Cornelius 1996).
        """
        variances, axes = np.linalg.eigh(self.covariance[places, places])
        gradients = np.sum(axes * (self.covariance_slopes[:, places, places] @ axes), axis=1)
        each_df = self._degrees_of_freedom(variances, gradients)
        count = len(variances)
        f = float(np.sum((self.estimates[places] @ axes) ** 2 / variances) / count)
        if each_df.min() <= 2:
            df2 = float(each_df.min())  # F has no mean to match
        else:
            mean_of_sum = float(np.sum(each_df / (each_df - 2)))
            df2 = 2 * mean_of_sum / (mean_of_sum - count)
        return FTest(f, count, df2, float(fdtrc(count, df2, f)))
