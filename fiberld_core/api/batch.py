"""`fled_batch`: many cores at once."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from fiberld_core.api.keywords import from_keywords
from fiberld_core.data.lengths import LengthClasses, as_lengths
from fiberld_core.errors import DataError, SettingsError
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.cores import Core

if TYPE_CHECKING:
    from pandas import DataFrame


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
    checked = from_keywords(Settings, settings)
    named = [core(str(name), lengths) for name, lengths in cores.items()]
    if together not in (True, False):
        raise SettingsError(f"together must be True or False, not {together!r}.")
    fitter = fitter_together(named, checked, n_jobs) if together else None
    return results_table(Trial(checked, tuple(fit_cores(named, checked, n_jobs, fitter=fitter))))
