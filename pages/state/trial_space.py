"""The trial that the Trial page works on."""

from collections.abc import Iterable, Mapping
from typing import Any

from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.source import Source
from fiberld_core.samples.catalogue import SampleFile
from fiberld_core.trial.background import BackgroundRun
from fiberld_core.trial.files import File, unpacked
from fiberld_core.trial.gathering import Gathered, gather
from fiberld_core.trial.outcomes import Trial, Unfitted
from fiberld_core.trial.traits import join_traits, trial_with_traits
from pages.state.form import Form
from pages.state.settings_form import SettingsForm
from pages.state.visitor import Memo, remembered
from pages.state.workspace import read_options


class TrialSpace:
    """Its cores are those of a reopened trial, if any, and then those of the files."""

    def __init__(self) -> None:
        self.form, self.options = SettingsForm("trial"), Form("trial-reading")
        self.view = Form("trial-view", picture="ranking")
        self.files: tuple[File, ...] = ()
        self.reopened: Trial | None = None
        self.traits: Source | None = None
        self.truth: Mapping[str, Any] | None = None
        self.run: BackgroundRun | None = None
        self.problem: str | None = None
        self.last: Trial | None = None
        self._last_inputs: tuple[Any, ...] = ()
        self._gathered, self._joined = Memo(2), Memo()

    @property
    def is_empty(self) -> bool:
        return not self.files and self.reopened is None

    def clear(self) -> None:
        self.files, self.reopened, self.traits, self.truth = (), None, None, None
        self.options.reset()

    def add(self, uploads: Iterable[tuple[str, bytes]]) -> None:
        self.files += tuple(file for upload in uploads for file in unpacked(*upload))

    def load_sample(self, sample: SampleFile) -> None:
        self.clear()
        self.add([(sample.file, sample.path.read_bytes())])
        self.form.adopt(Settings(sample.data_type, sample.r))
        self.truth = sample.truth

    def open(self, trial: Trial) -> None:
        if self.run:
            self.run.cancel()
        self.clear()
        self.form.adopt(trial.settings)
        self.run, self.reopened, self.last = None, trial, trial
        self._last_inputs = self._inputs()

    def set_traits(self, source: Source) -> None:
        """A table that does not match raises, and leaves the earlier one."""
        join_traits(self.gathered().cores, source)
        self.traits = source

    def _inputs(self) -> tuple[Any, ...]:
        return self.reopened, self.files, read_options(self.options)

    def gathered(self) -> Gathered:
        saved, files, options = inputs = self._inputs()
        return self._gathered.get(inputs, lambda: gather(files, options, saved))

    def start(self) -> None:
        gathered = self.gathered()
        waiting = tuple(map(Unfitted, gathered.cores))
        self.resume(Trial(self.form.settings(), waiting, gathered.remarks))

    def resume(self, trial: Trial) -> None:
        self.run, self.problem, self._last_inputs = BackgroundRun(trial), None, self._inputs()

    def is_running(self) -> bool:
        if self.run and self.run.finished():
            self.last, self.problem, self.run = self.run.trial(), self.run.problem, None
        return self.run is not None

    def result(self) -> Trial | None:
        """None unless the last run had the current cores and settings."""
        last, traits = self.last, self.traits
        if not last or self._last_inputs != self._inputs() or last.settings != self.form.settings():
            return None
        return (
            self._joined.get((last, traits), lambda: trial_with_traits(last, traits))
            if traits
            else last
        )

    def back_to_last_run(self) -> None:
        if self.last:
            self.reopened, self.files, options = self._last_inputs
            self.options.reset(vars(options))
            self.form.adopt(self.last.settings)


def trial_space() -> TrialSpace:
    return remembered("trial", TrialSpace)
