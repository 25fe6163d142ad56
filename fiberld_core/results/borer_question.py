"""The question to ask where a core holds lengths that its borer could not have given."""

from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.data.instrument import too_long
from fiberld_core.data.lengths import LengthClasses
from fiberld_core.estimation.preparation import resolution_of
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.sections import COMMON_BORERS, RoundCore
from fiberld_core.reading.cores import Core

# A wider borer is offered if it holds this share of the excess lengths; the rest may be typos.
_MOST_OF_THEM = 0.75


@dataclass(frozen=True)
class BorerQuestion:
    """`diameters` are the common borers that would hold the lengths, in mm, the narrowest first."""

    message: str
    diameters: tuple[float, ...]


def borer_question(core: Core, settings: Settings) -> BorerQuestion | None:
    """None if all lengths fit into the core, or if no wider borer explains those that do not."""
    if core.problem or not isinstance(settings.geometry, RoundCore):
        return None
    lengths, diameter = core.readable_lengths(), settings.geometry.height
    values: Array
    if isinstance(lengths, LengthClasses):
        values, counts, step = lengths.lower, lengths.counts, None
    elif (lengths >= diameter).any():
        values, counts = lengths, np.ones(len(lengths))
        step = resolution_of(lengths[lengths < 2 * diameter], settings)
    else:
        return None
    beyond = too_long(values, settings.measurement, step)
    excess = round(float(counts[beyond].sum()))
    wider = tuple(
        size
        for size in COMMON_BORERS
        if size > diameter and counts[beyond & (values < size)].sum() >= _MOST_OF_THEM * excess
    )
    if not excess or not wider:
        return None
    subject = "1 length exceeds" if excess == 1 else f"{excess:,} lengths exceed"
    message = f"{subject} the core's {diameter:g} mm diameter. Is the borer size right?"
    return BorerQuestion(message, wider)
