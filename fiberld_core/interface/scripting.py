"""Files and whole trials, for Python scripts.

The reader, pandas and joblib are imported on use, which keeps the start of every worker quick.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from fiberld_core.data.lengths import LengthClasses, as_lengths
from fiberld_core.errors import DataError, Question, SettingsError, one_of
from fiberld_core.estimation.settings import Settings
from fiberld_core.interface.fit import Fit, as_fit
from fiberld_core.reading.cores import Core, Sample, screen
from fiberld_core.reading.options import ReadOptions
from fiberld_core.results.breakage import Breakage, breakage_rate

if TYPE_CHECKING:
    from pandas import DataFrame

    from fiberld_core.selection.genetics.values import BreedingValues


def _built(kind: type[Any], given: Mapping[str, Any]) -> Any:
    for name in given:
        one_of("An option", name, [field.name for field in fields(kind)])
    return kind(**given)


def read_lengths(
    file: str | PathLike[str],
    r: float = 2.5,
    data_type: str = "ofa",
    *,
    resolution: float | str | None = "auto",
    core: str | None = None,
    section: str = "core",
    height: float | None = None,
    **options: Any,
) -> Sample:
    """The usable `lengths` of a file in mm, with the `account` of every row.

    `r`, `data_type`, `resolution`, `section` and `height` are the fit's, and decide what is usable.
    """
    from fiberld_core.reading.reader import read
    from fiberld_core.reading.source import Source

    settings = Settings(data_type, r, resolution=resolution, section=section, height=height)
    try:
        reading = read(Source.at(Path(file)), _built(ReadOptions, options))
        return screen(reading.core(core), settings)
    except Question as question:
        raise DataError(question.with_hint(f"{question.option}=")) from None


def fled_batch(
    cores: Mapping[Any, ArrayLike | LengthClasses],
    *,
    n_jobs: int | None = None,
    together: bool = False,
    **settings: Any,
) -> "DataFrame":
    """One row for each named core, fitted with the keyword arguments of `fled`.

    With `together`, each core borrows shape from the others. The work runs on whichever backend
    `joblib.parallel_config` has chosen.
    """
    from fiberld_core.trial.fitting import fit_cores
    from fiberld_core.trial.outcomes import Trial
    from fiberld_core.trial.tables import results_table
    from fiberld_core.trial.together import fitter_together

    def core(name: str, lengths: ArrayLike | LengthClasses) -> Core:
        try:
            return Core.of(name, as_lengths(lengths))
        except DataError as error:
            return Core.unreadable(name, str(error))

    if not isinstance(cores, Mapping) or not cores:
        raise DataError("cores must be a dict from each core's name to its lengths, and not empty.")
    checked = _built(Settings, settings)
    named = [core(str(name), lengths) for name, lengths in cores.items()]
    if together not in (True, False):
        raise SettingsError(f"together must be True or False, not {together!r}.")
    fitter = fitter_together(named, checked, n_jobs) if together else None
    return results_table(Trial(checked, tuple(fit_cores(named, checked, n_jobs, fitter=fitter))))


def breeding_values(
    table: "DataFrame",
    trait: str = "fiber_mean",
    se: str | None = "fiber_mean_se",
    tree: str | Sequence[str] = "sample",
    family: str | None = None,
    mother: str | None = None,
    father: str | None = None,
    clone: str | None = None,
    site: str | None = None,
    block: str | None = None,
    fixed: Sequence[str] = (),
    random: Sequence[str] = (),
    relationship: float = 0.25,
) -> "BreedingValues":
    """The individual-tree model, by REML. The arguments after `table` name its columns.

    `relationship` is that between the trees of one family.
    """
    from fiberld_core.selection.genetics.values import estimate_values
    from fiberld_core.selection.roles import Roles

    named: list[Any] = [trait, se, tree, family, mother, father, clone, site, block, fixed, random]
    named.append(relationship)
    return estimate_values(table, Roles(*named))


def estimate_breakage(
    trees: Mapping[Any, tuple[ArrayLike | LengthClasses, ArrayLike | LengthClasses]],
    r: float = 2.5,
    **settings: Any,
) -> Breakage:
    """Breaks per mm, from each tree's lengths by analyser and by microscope."""
    pairs = trees.items() if isinstance(trees, Mapping) else ()
    if not pairs or any(not isinstance(own, tuple | list) or len(own) != 2 for _, own in pairs):
        raise DataError(
            "trees must be a dict from each tree's name to a pair: its analyser lengths and its "
            "microscope lengths. One instrument alone cannot measure breakage."
        )
    lengths = {str(name): (as_lengths(own[0]), as_lengths(own[1])) for name, own in pairs}
    return breakage_rate(lengths, _built(Settings, {"r": r} | settings))


def load(file: str | PathLike[str]) -> "Fit | DataFrame":
    """A saved analysis: the Fit of a core, or the table of a trial. Nothing is refitted."""
    from fiberld_core.reading.limits import ARCHIVE_BYTES
    from fiberld_core.reading.source import file_bytes
    from fiberld_core.saving.archive import reopen
    from fiberld_core.selection.choice import Selection
    from fiberld_core.trial.outcomes import Trial
    from fiberld_core.trial.tables import results_table

    work = reopen(file_bytes(Path(file), ARCHIVE_BYTES))
    if isinstance(work, Selection):
        return work.table
    return results_table(work) if isinstance(work, Trial) else as_fit(work.fit)
