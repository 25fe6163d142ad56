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

# Lengths beyond the core's size are left out as slips while they are few, by number or by share.
# More of them, or a quarter of a small file, mean that the size or the unit is wrong.
_FEW_TOO_LONG, _FEW_TOO_LONG_SHARE, _MOST_TOO_LONG_SHARE = 5, 0.02, 0.25
# In mm. No wood has fibers this short, so the lengths are in another unit.
_TOO_SHORT_FOR_FIBERS = 0.04
# In mm. A length under this is a 0 with a rounding error.
_ZERO = 1e-12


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
    """The usable lengths. Raises where so many are unusable that the rest would mislead."""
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
        reasons[usable & (values < 0 if keep_zeros else values < _ZERO)] = Reason.NOT_POSITIVE
    reasons[beyond] = Reason.TOO_LONG
    over, total = cells[beyond].sum(), cells.sum()
    if over > min(_MOST_TOO_LONG_SHARE * total, max(_FEW_TOO_LONG, _FEW_TOO_LONG_SHARE * total)):
        raise DataError(
            f"{over:,.0f} of {total:,.0f} lengths are not under {measurement.section.limit_words}, "
            "so the unit or the core's size is wrong. Correct it: a fit of the other lengths "
            "alone would give a wrong answer."
        )
    screened = screened_with(
        core, core.reasons if np.array_equal(reasons, core.reasons) else reasons
    )
    if not core.edges and np.quantile(values[reasons == Reason.USED], 0.99) < _TOO_SHORT_FOR_FIBERS:
        raise DataError(
            f"Nearly all lengths are under {_TOO_SHORT_FOR_FIBERS:g} mm, too short for fibers. "
            "Check the unit."
        )
    return screened


def screened_with(core: Core, reasons: Indices) -> Screened:
    """The usable lengths, given the reason why each row is used or left out."""
    used = reasons == Reason.USED
    remarks = core.remarks
    if not core.edges and (zeros := np.count_nonzero(used & (core.values == 0))):
        cells = "1 cell" if zeros == 1 else f"{zeros:,} cells"
        remarks += (f"Recorded as 0, and taken for under half a rounding step: {cells}.",)
    account = account_of(reasons, core.lines, core.counted, remarks)
    if not used.any():
        why = "; ".join(map(str, account.left_out))
        raise DataError(
            f"There are no usable lengths{f' ({why})' if why else ''}. Check the column."
        )
    # A trial holds thousands of cores, so an unbroken run of lengths is not copied.
    run = slice(used.argmax(), used.argmax() + account.used)
    values = core.values[run] if used[run].all() else core.values[used]
    if core.edges:
        classes = LengthClasses(core.edges[0][used], core.edges[1][used], values)
        return Screened(core.name, classes, account, reasons)
    return Screened(core.name, values, account, reasons)
