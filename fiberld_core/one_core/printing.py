"""The short form and the summary of a fit, as text."""

import textwrap
from collections.abc import Mapping

from fiberld_core.results.estimates import RAW_FIGURES, STATISTICS, Estimate
from fiberld_core.results.result import Result
from fiberld_core.results.wording import VERDICTS, answer, describe, instrument_text, number

_WIDTH = 88


def _verdict(fit: Result) -> list[str]:
    others = [f"Alternative {dict(other.settings)}: {other.message}" for other in fit.alternatives]
    notes = (
        textwrap.fill(text, _WIDTH, initial_indent="- ", subsequent_indent="  ")
        for text in [*map(str, fit.notes), *others]
    )
    return [VERDICTS[fit.status], *notes]


def _likelihood(fit: Result) -> str:
    return f"Log-likelihood = {fit.loglik:.3f}   n = {fit.n}"


def short_form(fit: Result) -> str:
    """What `print(fit)` shows."""
    settings = fit.settings
    values = "  ".join(f"{name} {number(value.estimate)}" for name, value in fit.params.items())
    lines = [
        settings.measurement.label,
        f"Model: {settings.population.family.label}",
        f"Model parameters: {values}",
        _likelihood(fit),
        answer(fit),
    ]
    return "\n".join([*lines, *_verdict(fit)])


def _table(title: str, rows: Mapping[str, Estimate]) -> list[str]:
    def line(label: str, *cells: str) -> str:
        return f"{label:<44}" + "".join(f" {cell:>10}" for cell in cells)

    body = [
        line(
            f"  {label}",
            *(number(cell, 5) for cell in (row.estimate, row.se, row.lower, row.upper)),
        )
        for label, row in rows.items()
    ]
    return ["", line(title, "Estimate", "Std. error", "95 % from", "to"), *body]


def _with_unit(label: str, unit: str) -> str:
    return f"{label}, {unit}" if unit == "mm" else label


def summary(fit: Result) -> str:
    """The settings, every estimate with its interval, and the verdict."""
    lines = [f"{label}: {text}" for label, text in describe(fit.settings).items()]
    lines += [f"Instrument: {instrument_text(fit.instrument)}", "", answer(fit)]
    lines += _table("Model parameters", fit.params)
    tree = {_with_unit(*STATISTICS[name]): value for name, value in fit.tree.items()}
    lines += _table("In the standing tree", tree)
    lines += ["", "As measured, without any correction"]
    for name, words in RAW_FIGURES.items():
        lines.append(f"  {_with_unit(*words):<42} {number(getattr(fit.raw, name)):>10}")
    converged = "yes" if fit.internals.converged else "no"
    return "\n".join([*lines, "", _likelihood(fit), f"Converged: {converged}", *_verdict(fit)])
