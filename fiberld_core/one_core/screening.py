"""Screening a core: leaving out the lengths that its borer and instrument cannot have given."""

from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array, Indices
from fiberld_core.data.instrument import too_long
from fiberld_core.data.lengths import LengthClasses, Lengths
from fiberld_core.errors import DataError
from fiberld_core.estimation.preparation import resolution_of
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.account import Account, Reason, account_of
from fiberld_core.reading.cores import Core


@dataclass(frozen=True, eq=False)
class Screened:
    """A core's lengths that are ready to be fitted, with the account of those left out."""

    name: str
    lengths: Lengths
    account: Account
    reasons: Indices


def _zeros_are_rounded(values: Array, step: float | None, settings: Settings) -> bool:
    """A 0 far from all other lengths marks a failed measurement, not a very short cell."""
    positive = values[values > 0]
    if not step or not len(positive) or not settings.measurement.sees_fines:
        return False
    near = min(10 * step, max(1.5 * step, 0.03))
    return settings.resolution != "auto" or bool(positive.min() <= near)


def screen(core: Core, settings: Settings) -> Screened:
    if core.problem:
        raise DataError(core.problem)
    measurement, reasons, values = settings.measurement, core.reasons.copy(), core.values
    usable = reasons == Reason.USED
    if core.edges:
        cells = np.where(usable, values, 0.0)
        beyond = (cells > 0) & too_long(core.edges[0], measurement, None)
    else:
        cells = usable.astype(float)
        step = resolution_of(values[usable & (values < 2 * measurement.longest)], settings)
        beyond = usable & too_long(values, measurement, step)
        keep_zeros = _zeros_are_rounded(values[usable], step, settings)
        reasons[usable & (values < 0 if keep_zeros else values < 1e-12)] = Reason.NOT_POSITIVE
    reasons[beyond] = Reason.TOO_LONG
    over, total = cells[beyond].sum(), cells.sum()
    if over > 0.25 * total or over > max(5, 0.02 * total):
        raise DataError(
            f"{over:,.0f} of {total:,.0f} lengths are not under {measurement.section.limit_words}, "
            "so the unit or the core's size is wrong. Correct it; what is left "
            "would give a wrong answer, and is not fitted."
        )
    screened = screened_with(
        core, core.reasons if np.array_equal(reasons, core.reasons) else reasons
    )
    if not core.edges and np.quantile(values[reasons == Reason.USED], 0.99) < 0.04:
        raise DataError(
            "Nearly all lengths are under 0.04 mm, too short for fibers. Check the unit."
        )
    return screened


def screened_with(core: Core, reasons: Indices) -> Screened:
    used = reasons == Reason.USED
    remarks = core.remarks
    if not core.edges and (zeros := np.count_nonzero(used & (core.values == 0))):
        remarks += (f"Recorded as 0, and taken for under half a rounding step: {zeros:,} cells.",)
    account = account_of(reasons, core.lines, core.counted, remarks)
    if not used.any():
        why = "; ".join(map(str, account.left_out))
        raise DataError(
            f"There are no usable lengths{f' ({why})' if why else ''}. Check the column."
        )
    # A trial holds thousands of samples, so an unbroken run of lengths is not copied.
    run = slice(used.argmax(), used.argmax() + account.used)
    values = core.values[run] if used[run].all() else core.values[used]
    if core.edges:
        classes = LengthClasses(core.edges[0][used], core.edges[1][used], values)
        return Screened(core.name, classes, account, reasons)
    return Screened(core.name, values, account, reasons)
