"""Fitting cores together: learning the shape that they share, so that each can borrow from it."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, takewhile

from fiberld_core.data.lengths import Lengths
from fiberld_core.errors import FiberLDError, SettingsError
from fiberld_core.estimation.preparation import Prepared, prepare
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.together.training import train_shape_prior
from fiberld_core.one_core.screening import screen
from fiberld_core.reading.account import Reason
from fiberld_core.reading.cores import Core
from fiberld_core.results.together import fit_together
from fiberld_core.trial.fitting import Fitter
from fiberld_core.trial.workers import in_order

# The shape is learnt from at most this many cores. More would take longer, and make no core's
# answer measurably better.
_MAX_TRAINING_CORES = 200
# A rounding step and detection limit that this share of the cores show holds for all of them.
_AGREEING_SHARE = 0.8


def allows_together(settings: Settings) -> bool:
    return (settings.method, settings.optimizer) == ("ML", "auto")


def check_together(settings: Settings) -> None:
    if not allows_together(settings):
        raise SettingsError(
            "Fitting the cores together needs the method ML with the optimizer auto. Choose "
            "those, or fit each core alone."
        )


def _sampling_key(core: Core, settings: Settings) -> bytes:
    """A place in a random order, drawn from the usable lengths and not from name or position."""
    lengths = core.edges[0] if core.edges else core.values
    usable = (core.reasons == Reason.USED) & (core.values > 0)
    usable &= lengths < settings.measurement.longest
    return hashlib.sha256(core.values[usable].tobytes()).digest()


def _training_cores(cores: Iterable[Core], settings: Settings) -> Iterator[tuple[Core, Lengths]]:
    """The cores that the shape is learnt from. A core that is there twice counts once."""
    by_key = {_sampling_key(core, settings): core for core in cores}

    def usable() -> Iterator[tuple[Core, Lengths]]:
        for key in sorted(by_key):
            with suppress(FiberLDError):  # the core's own fit says what is wrong
                yield by_key[key], screen(by_key[key], settings).lengths

    return islice(usable(), _MAX_TRAINING_CORES)


def training_digest(cores: Iterable[Core], settings: Settings) -> str:
    """Names what these cores borrow from each other. While it stays the same, so do their fits."""
    digests = (core.digest for core, _ in _training_cores(cores, settings))
    return hashlib.sha256("".join(digests).encode()).hexdigest()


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
    """A function that fits any of these cores, with the shape that is learnt from them."""
    check_together(settings)
    training = takewhile(lambda _: not cancelled(), _training_cores(cores, settings))
    jobs = ((lengths, settings) for _, lengths in training)
    prepared_cores = list(filter(None, in_order(_prepared, jobs, n_jobs)))
    prior = train_shape_prior([core.observations for core in prepared_cores], settings, cancelled)
    instruments = Counter(core.instrument for core in prepared_cores)
    enough = _AGREEING_SHARE * len(prepared_cores)
    usual = (instrument for instrument, count in instruments.items() if count >= enough)
    return partial(fit_together, prior=prior, usual=next(usual, None))
