"""Fitting a design by REML, with a residual variance for each site where the data ask for it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from fiberld_core.arrays import Array
from fiberld_core.mixed_model.model import RESIDUAL
from fiberld_core.mixed_model.reml import RemlFit, fit_reml
from fiberld_core.selection.genetics.design import Design

# A term is called for where chance alone would gain as much likelihood in 1 trial of 100.
SIGNIFICANCE = 0.01
# A gain in log-likelihood that is too small to change a test; trial fits stop there.
ROUGH_TOLERANCE = 0.01
_FEWEST_TREES_OF_A_SITE = 10  # fewer say too little of its variance
# Standard deviations closer than this ratio weigh the sites alike for all practical purposes.
_NOTABLE_SD_RATIO = 1.1
# The screening test caps residuals at so many times their median size, about 2.7 SDs.
_LARGEST_COUNTED, _SCREENING_LEVEL = 4.0, 0.05


@dataclass(frozen=True, eq=False)
class GeneticFit:
    """A design and its REML fit."""

    design: Design
    reml: RemlFit

    @property
    def variances(self) -> dict[str, float]:
        return dict(zip(self.reml.names, map(float, self.reml.variances), strict=True))

    @property
    def residual_weights(self) -> Array:
        """The weights that turn the variances into the residual variance of an average tree."""
        mixed = self.design.mixed
        trees = np.bincount(mixed.group_of_tree)
        shares = dict(zip(mixed.residual_names, trees / trees.sum(), strict=True))
        return np.array([shares.get(name, 0.0) for name in self.reml.names])

    @property
    def start(self) -> dict[str, float]:
        """The variances from which to start the fit of a similar model."""
        return self.variances | {RESIDUAL: float(self.residual_weights @ self.reml.variances)}


def _most_trees_differ_in_spread(fit: GeneticFit) -> bool:
    """Levene's test of the sites. One wild value would fool the likelihood ratio, but not this."""
    solved, site = fit.reml.solved, fit.design.site
    sizes = np.abs(solved.residuals) / np.sqrt(solved.weights.diagonal())
    sizes = np.minimum(sizes, _LARGEST_COUNTED * np.median(sizes))
    counts = np.bincount(site)
    between = counts @ (np.bincount(site, sizes) / counts - sizes.mean()) ** 2
    return bool(sizes.var() and chdtrc(len(counts) - 1, between / sizes.var()) < _SCREENING_LEVEL)


def with_site_residuals(fit: GeneticFit) -> GeneticFit | None:
    """The fit with a residual variance for each site, if they differ beyond chance and notably."""
    design = fit.design
    if not design.site.any() or not _most_trees_differ_in_spread(fit):
        return None
    design = design.with_site_residuals()
    if np.bincount(design.mixed.group_of_tree).min() < _FEWEST_TREES_OF_A_SITE:
        return None
    sites = design.mixed.residual_names
    start = fit.start | dict.fromkeys(sites, fit.start[RESIDUAL])
    rough = GeneticFit(design, fit_reml(design.mixed, start, ROUGH_TOLERANCE))
    chance = chdtrc(len(sites) - 1, max(2 * (rough.reml.loglik - fit.reml.loglik), 0.0))
    totals = [rough.variances[design.genetic] + rough.variances[site] for site in sites]
    if chance >= SIGNIFICANCE or max(totals) < _NOTABLE_SD_RATIO**2 * min(totals):
        return None
    return GeneticFit(design, fit_reml(design.mixed, rough.variances))


def fit_design(design: Design, start: dict[str, float] | None = None) -> GeneticFit:
    """Fits `design`. The variances of a similar model, as `start`, save steps."""
    fit = GeneticFit(design, fit_reml(design.mixed, start))
    return (with_site_residuals(fit) if design.model.site_residuals else None) or fit
