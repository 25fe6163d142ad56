"""What the cores of a trial have to lend each other."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

from fiberld_core.data.lengths import Lengths
from fiberld_core.errors import FiberLDError, SettingsError
from fiberld_core.estimation.preparation import Prepared, prepare
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.together.likeness_fit import learn_likeness
from fiberld_core.one_core.screening import screen
from fiberld_core.reading.account import Reason
from fiberld_core.reading.cores import Core
from fiberld_core.results.together import fit_together
from fiberld_core.trial.fitting import Fitter
from fiberld_core.trial.workers import in_order

# More would take longer, and make no core's answer measurably better.
_MOST_TEACHERS = 200
# An instrument that this share of them show is the trial's.
_AGREEING = 0.8


def allows_together(settings: Settings) -> bool:
    return (settings.method, settings.optimizer) == ("ML", "auto")


def check_together(settings: Settings) -> None:
    if not allows_together(settings):
        raise SettingsError(
            "Fitting the cores together needs the method ML with the optimizer auto. Choose "
            "those, or fit each core alone."
        )


def _lot(core: Core, settings: Settings) -> bytes:
    """A place in a random order, drawn from the usable lengths and not from name or position."""
    lengths = core.edges[0] if core.edges else core.values
    usable = (core.reasons == Reason.USED) & (core.values > 0)
    usable &= lengths < settings.measurement.longest
    return hashlib.sha256(core.values[usable].tobytes()).digest()


def _prepared(lengths: Lengths, settings: Settings) -> Prepared | None:
    with suppress(FiberLDError):  # the core's own fit says what is wrong
        return prepare(lengths, settings)
    return None


def fitter_together(
    cores: Sequence[Core],
    settings: Settings,
    n_jobs: int | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Fitter:
    """It fits any of these cores, with what is learnt from them all."""
    check_together(settings)
    # A core that is there twice counts once.
    lots = {_lot(core, settings): core for core in cores}

    def jobs() -> Iterator[tuple[Lengths, Settings]]:
        for lot in sorted(lots):
            if cancelled():
                return
            with suppress(FiberLDError):
                yield screen(lots[lot], settings).lengths, settings

    found = list(filter(None, in_order(_prepared, islice(jobs(), _MOST_TEACHERS), n_jobs)))
    likeness = learn_likeness([own.observations for own in found], settings, cancelled)
    instruments = Counter(own.instrument for own in found)
    usual = (own for own, count in instruments.items() if count >= _AGREEING * len(found))
    return partial(fit_together, likeness=likeness, usual=next(usual, None))


def company(cores: Iterable[Core]) -> str:
    """A core that is fitted together keeps its fit only in the same company."""
    return hashlib.sha256("".join(sorted(core.digest for core in cores)).encode()).hexdigest()
