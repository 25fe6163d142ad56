"""`fled_batch`: many cores at once."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Unpack

from numpy.typing import ArrayLike

from fiberld_core.api.keywords import from_keywords
from fiberld_core.data.lengths import LengthClasses, as_lengths
from fiberld_core.errors import DataError, SettingsError
from fiberld_core.estimation.settings import Settings, SettingsKeywords
from fiberld_core.reading.cores import Core

if TYPE_CHECKING:
    from pandas import DataFrame


def fled_batch(
    cores: Mapping[Any, ArrayLike | LengthClasses],
    *,
    n_jobs: int | None = None,
    together: bool = False,
    **settings: Unpack[SettingsKeywords],
) -> "DataFrame":
    """Fit many cores with the same settings, and give one row of results for each.

    Parameters
    ----------
    cores : dict
        From each core's name to its lengths in mm, as `fled` takes them. Lengths that cannot be
        used are left out, and counted in the column ``left_out``. A DataFrame with a row for each
        cell gives it as ``dict(list(cells.groupby("core")["length"]))``.
    n_jobs : int, optional
        The number of worker processes; -1 is one for each processor. The default, and the kind of
        worker, are those of ``joblib.parallel_config``: without it, there is one.
    together : bool, default False
        Whether each core borrows the shape of its length distribution, but not its mean, from the
        others. That makes the means more precise where cores have few cells.
    **settings
        The keywords of `fled`, such as ``r=6`` or ``data_type="microscopy"``.

    Returns
    -------
    pandas.DataFrame
        A row for each core, in the given order. ``sample`` is its name, ``status`` its verdict and
        ``notes`` the reasons. Each statistic of `Fit.tree` has four columns, such as
        ``fiber_mean``, ``fiber_mean_se``, ``fiber_mean_lower`` and ``fiber_mean_upper``. A core
        that cannot be fitted raises nothing: its status is "failed", and its estimates are empty.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> spruce = (0.32, 0.001, 0.2757, 5.022, 2.4, 3.3, 1.5)
    >>> cores = {"A": fl.simulate(spruce, 3000, seed=1), "B": [1.2, 0.4]}
    >>> table = fl.fled_batch(cores, r=2.5)
    >>> table[["sample", "status"]].values.tolist()
    [['A', 'ok'], ['B', 'failed']]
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
