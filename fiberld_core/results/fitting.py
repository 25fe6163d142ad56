"""From lengths to a finished fit, whose verdict has weighed the other explanations."""

from dataclasses import replace

from fiberld_core.data.lengths import Lengths
from fiberld_core.estimation.sem import Progress
from fiberld_core.estimation.settings import Settings
from fiberld_core.results.alternatives import weighed
from fiberld_core.results.notes import note
from fiberld_core.results.result import Result, distribution_of
from fiberld_core.results.single_fit import fit_once
from fiberld_core.results.strays import with_strays


def fit_lengths(lengths: Lengths, settings: Settings, progress: Progress | None = None) -> Result:
    fit = fit_once(lengths, settings, progress)
    if fit.status == "failed":
        return fit
    if len(settings.fixed) < len(settings.population.names):
        fit = with_strays(fit)
        fit = fit if fit.internals.strays else weighed(fit)
    return with_assumptions(fit)


def with_assumptions(fit: Result) -> Result:
    """What the lengths cannot reveal."""
    breaks = "that no fibers broke in the laboratory"
    if rate := fit.settings.breakage:
        share = 100 * distribution_of(fit).broken_share_of_fibers()
        breaks = (
            f"{rate:g} breaks per mm in the laboratory, which break {share:.0f} % of the fibers"
        )
    assumed = note("assumed", section=fit.settings.geometry.words, breaks=breaks)
    return replace(fit, notes=(*fit.notes, assumed))
