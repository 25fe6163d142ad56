"""Intervals and F tests for the fixed effects, with Satterthwaite's degrees of freedom."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.special import fdtrc, stdtrit

from fiberld_core.arrays import Array, Indices
from fiberld_core.mixed_model.reml import RemlFit
from fiberld_core.mixed_model.unbounded import without_bound

CONFIDENCE = 0.95
# In an unbalanced experiment, a variance below zero could leave some estimate no error at all. Each
# keeps this share of its squared error.
_LEAST_SHARE_KEPT = 0.05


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
    fitted_covariance: Array  # with no variance below zero; it gives the degrees of freedom
    covariance_slopes: Array  # the derivative of that by each variance, stacked
    variance_covariance: Array  # how well those variances are known
    residual_df: int  # rows less fixed effects: no estimate has more degrees of freedom

    @classmethod
    def of(cls, fit: RemlFit, kept: Collection[str] = ()) -> "Effects":
        """The fixed effects themselves.

        The terms in `kept` stay in the errors and degrees of freedom even if their variance is at
        zero. Other such terms count as absent.
        """
        rows, columns = fit.model.fixed.shape
        slopes = fit.fixed_covariance_slopes()
        estimates, fitted = fit.fixed_effects()
        if not (unbounded := without_bound(fit, kept)):
            return cls(estimates, fitted, fitted, slopes, fit.variance_covariance, rows - columns)
        change = np.tensordot(unbounded.step, slopes, 1)
        largest_loss = -linalg.eigh(change, fitted, eigvals_only=True)[0]
        change /= max(largest_loss / (1 - _LEAST_SHARE_KEPT), 1.0)
        return cls(estimates, fitted + change, fitted, slopes, unbounded.covariance, rows - columns)

    def combined(self, weights: Array) -> "Effects":
        """A new estimate for each row of `weights`: that row times these estimates."""
        return Effects(
            weights @ self.estimates,
            weights @ self.covariance @ weights.T,
            weights @ self.fitted_covariance @ weights.T,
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
        gradients = np.einsum("kii->ki", self.covariance_slopes)
        df = self._degrees_of_freedom(np.diag(self.fitted_covariance), gradients)
        se = np.sqrt(np.diag(self.covariance))
        reach = stdtrit(df, (1 + CONFIDENCE) / 2) * se
        ends = {"lower": self.estimates - reach, "upper": self.estimates + reach}
        return pd.DataFrame({"estimate": self.estimates, "se": se, "df": df, **ends})

    def differences(self, first: Indices, second: Indices) -> pd.DataFrame:
        """A row for each pair of estimates, the first less the second: estimate, se, df."""

        def of_pairs(matrix: Array) -> Array:
            both = matrix[..., first, first] + matrix[..., second, second]
            return both - 2 * matrix[..., first, second]

        fitted = of_pairs(self.fitted_covariance)
        return pd.DataFrame(
            {
                "estimate": self.estimates[first] - self.estimates[second],
                "se": np.sqrt(of_pairs(self.covariance)),
                "df": self._degrees_of_freedom(fitted, of_pairs(self.covariance_slopes)),
            }
        )

    def test(self, places: slice) -> FTest:
        """The test that all the estimates in `places` are zero.

        They are turned into independent estimates, whose degrees of freedom are pooled so that F
        has the right mean (Fai and Cornelius 1996). Of the many ways to turn them, this one
        parts those that rest on few plots from those that rest on many cores: a mix of both would
        get too many degrees of freedom.
        """
        estimates, fitted = self.estimates[places], self.fitted_covariance[places, places]
        slopes, count = self.covariance_slopes[:, places, places], len(estimates)
        weighted = np.tensordot(self.variance_covariance, slopes, 1)
        uncertainty = np.sum(weighted @ np.linalg.solve(fitted, slopes), axis=0)
        axes = linalg.eigh(uncertainty, fitted)[1]  # along each, the fitted variance is 1
        each_df = self._degrees_of_freedom(np.ones(count), np.sum(axes * (slopes @ axes), axis=1))
        f = float(estimates @ np.linalg.solve(self.covariance[places, places], estimates) / count)
        if each_df.min() <= 2:
            df2 = float(each_df.min())  # F has no mean to match
        else:
            mean_of_sum = float(np.sum(each_df / (each_df - 2)))
            df2 = 2 * mean_of_sum / (mean_of_sum - count)
        return FTest(f, count, df2, float(fdtrc(count, df2, f)))
