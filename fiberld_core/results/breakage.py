"""The rate of breakage, from trees that went through both analyser and microscope.

Breakage shortens what an analyser sees far more than the whole fibers under a microscope. The rate
is the one at which their means agree. An analyser's histogram alone cannot give it: fines of an
unexpected shape pass for breakage.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.special import chdtrc

from fiberld_core.arrays import Array
from fiberld_core.data.lengths import Lengths
from fiberld_core.errors import DataError, FiberLDError
from fiberld_core.estimation.settings import Settings
from fiberld_core.results.estimates import Z_95, Estimate
from fiberld_core.results.result import Result
from fiberld_core.results.single_fit import fit_once

Pairs = Mapping[str, tuple[Lengths, Lengths]]
CAVEAT = (
    "Any other fault of the analyser, such as projected instead of contour lengths, goes into the "
    "same figure."
)
# In breaks per mm: the rate tried first, and the highest that a laboratory could have.
_FIRST_TRY, _HIGHEST_RATE = 0.1, 0.6
# Within this of a rate that was tried, the gap is as good as linear and needs no second try.
_NEAR_ENOUGH = 0.03
# Trees whose gaps agree with a lower p-value than this differ in more than chance.
_DISAGREEMENT_P = 0.05


@dataclass(frozen=True)
class Breakage(Estimate):
    """Breaks per mm. `trees` has each tree's uncorrected mean by analyser and by microscope."""

    trees: Mapping[str, tuple[Estimate, Estimate]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return (
            f"The gap between analyser and microscope is explained by {self.estimate:.3f} breaks "
            f"per mm (95 % interval {self.lower:.3f} to {self.upper:.3f})."
        )


def paired(
    analyser: Mapping[str, Lengths], microscope: Mapping[str, Lengths]
) -> tuple[Pairs, list[str]]:
    """The trees that both instruments measured, and the names without a partner."""
    if len(analyser) == len(microscope) == 1:
        ((name, first),), (second,) = analyser.items(), microscope.values()
        return {name: (first, second)}, []
    pairs = {name: (analyser[name], microscope[name]) for name in analyser if name in microscope}
    if not pairs:
        raise DataError(
            "No tree has the same name among the analyser's and the microscope's lengths. Name "
            "each tree's two files, or columns, alike."
        )
    return pairs, [name for name in (*analyser, *microscope) if name not in pairs]


def _fit(name: str, lengths: Lengths, settings: Settings) -> Result:
    where = f"{name}, {'analyser' if settings.data_type == 'ofa' else 'microscope'}"
    try:
        fit = fit_once(lengths, settings)
    except FiberLDError as error:
        raise DataError(f"{where}: {error}") from None
    if fit.status == "failed" or not fit.tree["fiber_mean"].se:
        raise DataError(f"{where}: no fiber length can be fitted. Leave this tree out.")
    return fit


def _fits(pairs: Pairs, settings: Settings, rate: float) -> list[tuple[Result, Result]]:
    """Each tree's fits by analyser and by microscope, at this rate of breakage."""
    settings = settings.but(breakage=rate, method="ML", optimizer="auto")
    analyser = settings.but(data_type="ofa")
    # The microscope has its own steps and limit, and whoever uses it passes over vessels.
    third = None if settings.third_group == "vessels" else settings.third_group
    microscope = settings.but(
        data_type="microscopy", min_length="auto", resolution="auto", third_group=third
    )
    return [
        (_fit(name, by_analyser, analyser), _fit(name, by_microscope, microscope))
        for name, (by_analyser, by_microscope) in pairs.items()
    ]


def _gaps(fits: list[tuple[Result, Result]]) -> tuple[Array, Array, Array]:
    """Each tree's log ratio of the two means, with its variance and its weight."""
    means = [[fit.tree["fiber_mean"] for fit in pair] for pair in fits]
    values, errors = np.array([[(mean.estimate, mean.se) for mean in pair] for pair in means]).T
    variances = (errors / values) ** 2
    cells = np.array([[fit.n for fit in pair] for pair in fits]).T
    # A fit's own error rises with its estimate, so weights go by the number of cells.
    weights = 1 / (np.median(variances * cells, axis=1, keepdims=True) / cells).sum(axis=0)
    return np.log(values[1] / values[0]), variances.sum(axis=0), weights / weights.sum()


def breakage_rate(pairs: Pairs, settings: Settings) -> Breakage:
    """The rate at which both instruments give the same mean fiber length, over all the trees.

    Settings for microscopy may say how the fibers were picked; the analyser's fits ignore that.
    """
    unbroken = _fits(pairs, settings, 0.0)
    gaps, variances, weights = _gaps(unbroken)
    at_zero, tried, notes = float(weights @ gaps), _FIRST_TRY, [CAVEAT]
    # The gap is nearly linear in the rate, so two secants find its root.
    for _ in range(2):
        moved, moved_variances, _ = _gaps(_fits(pairs, settings, tried))
        slope = (at_zero - float(weights @ moved)) / tried
        if slope <= 0 or at_zero > slope * _HIGHEST_RATE:
            raise DataError(
                "No rate of breakage explains the gap between analyser and microscope. Check the "
                "units, and that each pair is one tree with the analyser's lengths first."
            )
        rate = at_zero / slope
        if rate < tried / 3 or abs(rate - tried) < _NEAR_ENOUGH:
            break
        tried = rate
    if rate > tried / 2:
        gaps, variances = moved, moved_variances
    variance = float(weights**2 @ variances)
    scatter = float(((gaps - weights @ gaps) ** 2 / variances).sum())
    if len(gaps) > 1 and chdtrc(len(gaps) - 1, scatter) < _DISAGREEMENT_P:
        variance *= scatter / (len(gaps) - 1)
        notes.append("The trees disagree by more than chance, so the interval was widened.")
    se = math.sqrt(variance) / slope
    if rate < -Z_95 * se:
        notes.append("The analyser gives the longer fibers, which breakage cannot explain.")
    trees = {
        name: (pair[0].tree["fiber_mean"], pair[1].tree["fiber_mean"])
        for name, pair in zip(pairs, unbroken, strict=True)
    }
    lower, upper = (max(rate + sign * Z_95 * se, 0.0) for sign in (-1, 1))
    return Breakage(max(rate, 0.0), se, lower, upper, trees, tuple(notes))
