"""The generalized gamma and the lognormal fitted to the same cells, and which to prefer."""

import math
from dataclasses import dataclass

from fiberld_core.estimation.preparation import Prepared
from fiberld_core.model.keywords import ModelName
from fiberld_core.results.result import Result, borrows_shape, observations_of
from fiberld_core.results.single_fit import fit_once

# A lead in AIC that is usually read as strong support.
_CLEAR_LEAD = 6


def free_parameters(fit: Result) -> int:
    """The number of parameters that were estimated."""
    fitted = (name for name, value in fit.params.items() if value.estimate is not None)
    return sum(name not in fit.settings.fixed for name in fitted)


def aic(fit: Result) -> float:
    """Akaike's information criterion. Of two fits to the same cells, the lower is better."""
    return 2 * free_parameters(fit) - 2 * fit.loglik


def bic(fit: Result) -> float:
    """The Bayesian information criterion, which charges more than AIC for each parameter."""
    return math.log(fit.n) * free_parameters(fit) - 2 * fit.loglik


def _label(fit: Result) -> str:
    return fit.settings.population.family.label.lower()


@dataclass(frozen=True)
class Comparison:
    """`flexible` is the fit of the generalized gamma, and `simple` that of the lognormal."""

    flexible: Result
    simple: Result

    @property
    def fits(self) -> tuple[Result, Result]:
        return self.flexible, self.simple

    @property
    def _gap_in_errors(self) -> float:
        """How far apart the two mean fiber lengths are, in standard errors."""
        first, second = (fit.tree["fiber_mean"] for fit in self.fits)
        return abs((first.estimate or 0.0) - (second.estimate or 0.0)) / (first.se or math.inf)

    @property
    def recommendation(self) -> str:
        """Which model to use, and why."""
        usable = [fit for fit in self.fits if fit.status != "failed"]
        if not usable:
            return "Neither model gives a usable fit. Check the instrument, the unit and the borer."
        if len(usable) == 1:
            return f"Use the {_label(usable[0])}: the fit of the other model failed."
        if all(fit.goodness and fit.goodness.is_poor for fit in self.fits):
            closer = _label(min(self.fits, key=aic))
            remedy = "Check the borer, and whether an analyser or a microscope was used."
            if any(fit.alternatives for fit in self.fits):
                remedy = "The Fit page offers another explanation."
            return (
                f"Neither model matches the histogram, though the {closer} comes closer. {remedy}"
            )
        by_aic, by_bic = min(self.fits, key=aic), min(self.fits, key=bic)
        if aic(self.simple) < aic(self.flexible) - _CLEAR_LEAD and by_bic is self.simple:
            return "Use the lognormal: it fits better than this generalized gamma."
        if by_aic is by_bic is self.flexible:
            larger = free_parameters(self.flexible) > free_parameters(self.simple)
            allowing = ", even allowing for its extra parameters" if larger else ""
            return f"Use the generalized gamma: it fits better{allowing}."
        if self._gap_in_errors >= 1:
            return (
                "Both models fit about as well, but they disagree on the length. Use the "
                "generalized gamma, whose interval allows for doubt about the shape."
            )
        if by_aic is by_bic:
            return (
                "The lognormal is enough for these data. The generalized gamma is still the safer "
                "choice, because its interval allows for doubt about the shape."
            )
        return (
            "The data do not decide between the models. Use the generalized gamma, whose interval "
            "allows for doubt about the shape."
        )

    @property
    def dependence(self) -> str:
        """How much the answer depends on the choice of model."""
        first, second = (fit.tree["fiber_mean"] for fit in self.fits)
        if first.estimate is None or second.estimate is None:
            return "Only one model gives a mean fiber length."
        gap = abs(first.estimate - second.estimate)
        percent = 100 * gap / first.estimate
        size = f"The two mean fiber lengths differ by {gap:.3f} mm ({percent:.1f} %)"
        if not first.se:
            return f"{size}."
        if gap < first.se:
            return f"{size}, less than one standard error: the choice of model hardly matters."
        return f"{size}, or {gap / first.se:.1f} standard errors."


def _with_model(fit: Result, model: ModelName) -> Result:
    settings = fit.settings
    if settings.model == model and not borrows_shape(fit):
        return fit
    other = settings.but(model=model, method="ML", optimizer="auto")
    # Likelihoods compare only under one and the same instrument.
    prepared = Prepared(observations_of(fit), fit.instrument)
    return fit_once(fit.internals.lengths, other, prepared=prepared)


def compare_models(fit: Result) -> Comparison:
    """This fit beside that of the other model. One that borrowed shape is refitted alone."""
    return Comparison(_with_model(fit, "ggamma"), _with_model(fit, "lognorm"))
