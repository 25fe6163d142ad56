"""Fitted studies of any size, made quickly: each core is a copy of one fit with another mean."""

from dataclasses import replace

from fiberld_core.results.estimates import Z_95, Estimate
from fiberld_core.trial.outcomes import Trial


def trial_of(analysis, table):
    """A core for each row of a table with sample, fiber_mean, fiber_mean_se and other columns."""
    outcomes = []
    for row in table.to_dict("records"):
        name, mean, se = row.pop("sample"), row.pop("fiber_mean"), row.pop("fiber_mean_se")
        estimate = Estimate(mean, se, mean - Z_95 * se, mean + Z_95 * se)
        fit = replace(analysis.fit, tree={**analysis.fit.tree, "fiber_mean": estimate})
        traits = {heading: str(cell) for heading, cell in row.items()}
        # A study files each fit under its core's lengths, which must therefore differ.
        values = analysis.core.values + 1e-12 * len(outcomes)
        core = replace(analysis.core, name=name, traits=traits, values=values)
        outcomes.append(replace(analysis, core=core, fit=fit))
    return Trial(analysis.fit.settings, tuple(outcomes))
