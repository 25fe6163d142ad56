"""Breakage, from the files of trees that went through both analyser and microscope."""

from collections.abc import Sequence
from dataclasses import replace

from fiberld_core.data.lengths import Lengths
from fiberld_core.errors import DataError, FiberLDError
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.screening import screen
from fiberld_core.reading.cores import Core
from fiberld_core.results.breakage import Breakage, breakage_rate, paired


def _usable(cores: Sequence[Core], settings: Settings, notes: list[str]) -> dict[str, Lengths]:
    found = {}
    for core in cores:
        try:
            screened = screen(core, settings)
        except FiberLDError as error:
            raise DataError(f"{core.name}: {error}") from None
        found[core.name] = screened.lengths
        if screened.account.left_out:
            notes.append(f"{core.name}: {screened.account.headline}.")
    return found


def breakage_of_cores(
    analyser: Sequence[Core], microscope: Sequence[Core], settings: Settings
) -> Breakage:
    notes: list[str] = []
    pairs, alone = paired(
        _usable(analyser, settings.but(data_type="ofa"), notes),
        _usable(microscope, settings.but(data_type="microscopy", resolution="auto"), notes),
    )
    if alone:
        notes.append(f"Left out, as only one instrument measured them: {', '.join(alone)}.")
    found = breakage_rate(pairs, settings)
    return replace(found, notes=(*found.notes, *notes))
