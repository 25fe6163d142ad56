"""Several fits of one core, side by side."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from string import ascii_uppercase

import pandas as pd
import plotly.graph_objects as go
from scipy.special import chdtrc

from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.fit_figures import fibers_figure
from fiberld_core.results import wording
from fiberld_core.results.comparison import aic, free_parameters
from fiberld_core.results.notes import p_value_text
from fiberld_core.results.result import Result

MOST_KEPT = 8
TERMS = (
    "A lower AIC is better, and a gap under 2 means little. It is left out for a fit that saw "
    "other cells, or another instrument, than the first."
)
# A fit with more freedom cannot be worse. Beyond this, in twice the log-likelihood, its search
# has stopped short.
_SEARCH_TOLERANCE = 0.1
_SIGNIFICANCE = 0.05


def _described(fit: Result) -> dict[str, str]:
    return wording.describe(fit.settings) | {"Instrument": wording.instrument_text(fit.instrument)}


def differences(fits: Sequence[Result]) -> list[str]:
    """For each fit, its settings in words, as far as the fits differ in them."""
    described = list(map(_described, fits))
    items = dict.fromkeys(item for words in described for item in words)
    differing = [item for item in items if len({words.get(item) for words in described}) > 1]
    return [
        "; ".join(f"{item}: {words.get(item, 'none')}" for item in differing or ["Model"])
        for words in described
    ]


def changed_settings(before: Settings, after: Settings) -> str:
    """In words, what `after` has otherwise than `before`."""
    old, new = wording.describe(before), wording.describe(after)
    changed = [item for item in new | old if new.get(item) != old.get(item)]
    return "; ".join(f"{item}: {new.get(item, 'none')}" for item in changed) or "other settings"


def _same_cells(fit: Result, other: Result) -> bool:
    """Whether two likelihoods are of the same observations, and can be compared."""
    same_classes = fit.settings.measurement.pile == other.settings.measurement.pile
    return (fit.n, fit.instrument) == (other.n, other.instrument) and same_classes


def kept_table(fits: Sequence[Result]) -> pd.DataFrame:
    rows = [
        {
            "Fit": letter,
            "What differs": differs,
            "Mean fiber length": wording.with_interval(fit.tree["fiber_mean"]),
            "Verdict": fit.status,
            "Log-likelihood": f"{fit.loglik:.2f}",
            "Parameters": free_parameters(fit),
            "AIC": f"{aic(fit):.1f}" if _same_cells(fit, fits[0]) else "-",
        }
        for letter, differs, fit in zip(ascii_uppercase, differences(fits), fits, strict=False)
    ]
    return pd.DataFrame(rows)


def _only_fixes(narrow: Result, wide: Result) -> bool:
    """Whether one fit is the other with more parameters fixed. How it was found does not matter."""
    models = [
        replace(
            fit.settings, fixed={}, start={}, method="ML", optimizer="auto", gradient="fd", seed=0
        )
        for fit in (narrow, wide)
    ]
    fixes_more = wide.settings.fixed.items() < narrow.settings.fixed.items()
    usable = "failed" not in (narrow.status, wide.status)
    return fixes_more and models[0] == models[1] and _same_cells(narrow, wide) and usable


def ratio_tests(fits: Sequence[Result]) -> list[str]:
    """A likelihood-ratio test in words, for each fit that only fixes parameters of another."""
    found = []
    for (one, narrow), (two, wide) in permutations(zip(ascii_uppercase, fits, strict=False), 2):
        if not _only_fixes(narrow, wide):
            continue
        names = [name for name in narrow.settings.fixed if name not in wide.settings.fixed]
        freedom = max(free_parameters(wide) - free_parameters(narrow), len(names))
        statistic, start = 2 * (wide.loglik - narrow.loglik), f"{one} against {two}: "
        if statistic < -_SEARCH_TOLERANCE:
            found.append(f"{start}no test, as {two} has not reached its best fit.")
            continue
        p = float(chdtrc(freedom, max(statistic, 0.0)))
        verdict = "speak against" if p < _SIGNIFICANCE else "do not speak against"
        edge = " At a share of 0, p is only rough." if narrow.settings.fixed.get("eps") == 0 else ""
        found.append(
            f"{start}the data {verdict} fixing {', '.join(names)} (likelihood-ratio test, "
            f"χ² = {max(statistic, 0):.2f}, {freedom} df, p {p_value_text(p)}).{edge}"
        )
    return found


def kept_figure(fits: Sequence[Result]) -> go.Figure:
    names = (f"Fit {letter}" for letter in ascii_uppercase)
    return fibers_figure(dict(zip(names, fits, strict=False)), 320)
