"""The visitor's trials. A sample is always a trial of its own, so that it never mixes with data."""

from contextlib import suppress

from fiberld_core.errors import FiberLDError
from fiberld_core.estimation.settings import Settings
from fiberld_core.samples.breeding_trial import breeding_trial
from fiberld_core.samples.catalogue import SampleFile
from fiberld_core.trial.outcomes import Trial
from pages.state.trial_space import TrialSpace
from pages.state.visitor import remembered


class Trials:
    def __init__(self) -> None:
        self._count = 0
        self.own = self.shown = self._new()
        self.earlier: TrialSpace | None = None  # which a reopened trial has replaced

    def _new(self) -> TrialSpace:
        self._count += 1
        return TrialSpace(f"trial{self._count}")

    @property
    def shows_sample(self) -> bool:
        return self.shown is not self.own

    def cancel(self) -> None:
        for space in filter(None, [self.own, self.shown, self.earlier]):
            space.cancel()

    def show_own(self) -> None:
        if self.shows_sample:
            self.shown.cancel()
        self.shown = self.own

    def run_sample(self, sample: SampleFile) -> None:
        self.show_own()
        self.shown = space = self._new()
        space.add([(sample.file, sample.path.read_bytes())])
        space.form.adopt(Settings(sample.data_type, sample.r))
        space.truth = sample.truth
        space.start()

    def run_breeding_sample(self) -> None:
        trial, genetics, lengths = breeding_trial()
        self.show_own()
        self.shown = space = self._new()
        space.open(trial)
        space.truth, space.true_genetics = lengths, genetics
        space.start()

    def open(self, trial: Trial) -> None:
        self.cancel()
        self.earlier = self.earlier if self.own.is_empty else self.own
        self.own = self.shown = self._new()
        self.own.open(trial)

    def back_to_earlier(self) -> None:
        if self.earlier:
            self.own, self.earlier = self.earlier, None if self.own.is_empty else self.own
            self.show_own()

    def result(self) -> Trial | None:
        with suppress(FiberLDError):  # the Trial page says what is wrong
            return self.shown.result()
        return None


def trials() -> Trials:
    return remembered("trials", Trials)
