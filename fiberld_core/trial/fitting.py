"""Fitting many cores."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator

from fiberld_core.data.lengths import Lengths
from fiberld_core.errors import FiberLDError
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import joined
from fiberld_core.one_core.screening import Screened, screen
from fiberld_core.reading.cores import Core
from fiberld_core.results.fitting import fit_lengths
from fiberld_core.results.result import Result
from fiberld_core.trial.outcomes import Outcome, Unfitted
from fiberld_core.trial.workers import in_order

Fitter = Callable[[Lengths, Settings], Result]


def _attempt(lengths: Lengths | str, settings: Settings, fitter: Fitter | None) -> Result | str:
    """The fit, or why there is none. A core that has already failed passes through in its turn."""
    if isinstance(lengths, str):
        return lengths
    try:
        return (fitter or fit_lengths)(lengths, settings)
    except FiberLDError as error:
        return str(error)
    except Exception as error:
        logging.getLogger(__name__).debug("A fit broke down", exc_info=True)
        return f"The fit broke down ({type(error).__name__}: {error}). Try the other model."


def fit_cores(
    cores: Iterable[Core],
    settings: Settings,
    n_jobs: int | None = None,
    cancelled: Callable[[], bool] = lambda: False,
    fitter: Fitter | None = None,
) -> Iterator[Outcome]:
    """Outcomes in the order of the cores. Once cancelled, only those under way still come."""
    under_way: deque[tuple[Core, Screened | None]] = deque()

    def tasks() -> Iterator[tuple[Lengths | str, Settings, Fitter | None]]:
        for core in cores:
            if cancelled():
                return
            try:
                screened = screen(core, settings)
            except FiberLDError as error:
                under_way.append((core, None))
                yield str(error), settings, fitter
            else:
                under_way.append((core, screened))
                yield screened.lengths, settings, fitter

    for result in in_order(_attempt, tasks(), n_jobs):
        core, screened = under_way.popleft()
        if screened and isinstance(result, Result):
            yield joined(core, screened, result)
        else:
            yield Unfitted(core, "failed", str(result))
