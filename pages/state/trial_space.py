"""One trial: its files, its settings, and its runs."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.source import Source
from fiberld_core.results.together import USUAL_CORES
from fiberld_core.selection.choice import Truth
from fiberld_core.trial.background import BackgroundRun, with_earlier_fits
from fiberld_core.trial.file_readings import FileReading, read_files
from fiberld_core.trial.files import File, unpacked, with_uploads
from fiberld_core.trial.gathering import Gathered, gather
from fiberld_core.trial.outcomes import Trial, Unfitted
from fiberld_core.trial.together import allows_together
from fiberld_core.trial.traits import join_traits, trial_with_traits
from pages.shared.settings_form import SAMPLE_FIELDS, SettingsForm
from pages.state.form import Form
from pages.state.select_space import SelectSpace
from pages.state.visitor import Memo
from pages.state.workspace import read_options


class TrialSpace:
    """Its cores are those of a reopened trial, if any, and then those of the files."""

    def __init__(self, name: str) -> None:
        self.form, self.options = SettingsForm(name), Form(f"{name}-reading")
        self.view = Form(f"{name}-view", picture="ranking")
        self.run: BackgroundRun | None = None
        self._followed = {key: self.form[key] for key in SAMPLE_FIELDS}
        self.clear()

    def clear(self) -> None:
        self.cancel()
        self.files: tuple[File, ...] = ()
        self.replaced: list[File] = []
        self.own_options: dict[File, Form] = {}
        self.reopened: Trial | None = None
        self.traits: Source | None = None
        self.truth: Mapping[str, Any] | None = None
        self.true_genetics: Truth | None = None
        self.selecting = SelectSpace(f"select-{id(self)}")
        self.problem: str | None = None
        self.last: Trial | None = None
        self.previous: Trial | None = None  # the run before, with other settings
        self._fitted: Gathered | None = None
        self._read: dict[tuple[File, ReadOptions], FileReading] = {}
        self._gathered, self._joined = Memo(), Memo()
        self.options.reset()
        self.view.update({"together": None})

    @property
    def is_empty(self) -> bool:
        return not self.files and self.reopened is None

    def cancel(self) -> None:
        if self.run:
            self.run.cancel()

    def follow(self, chosen: Mapping[str, Any]) -> None:
        """Takes the sample and the data type from the Data page, until they are chosen here."""
        given = {key: chosen[key] for key in SAMPLE_FIELDS if key in chosen}
        untouched = all(self.form[key] == own for key, own in self._followed.items())
        if given and given != self._followed and untouched and not (self.last or self.run):
            self.form.update(given)
            self._followed = given

    def add(self, uploads: Iterable[tuple[str, bytes]]) -> None:
        added = [file for upload in uploads for file in unpacked(*upload)]
        files, self.replaced = with_uploads(self.files, added)
        self.files = tuple(files)

    def keep_both(self) -> None:
        self.files, self.replaced = (*self.replaced, *self.files), []

    def remove(self, file: File) -> None:
        self.files, self.replaced = tuple(own for own in self.files if own is not file), []
        self.own_options.pop(file, None)
        if self.is_empty:
            self.clear()

    def share_options(self, file: File, shared: bool) -> None:
        """A file's own corrections start as those of all files."""
        if shared:
            self.own_options.pop(file, None)
        else:
            self.own_options[file] = Form(f"reading-{id(file)}", **self.options.values)

    def _adopt(self, trial: Trial) -> None:
        self.form.adopt(trial.settings)
        self.view.update({"together": trial.together})

    def open(self, trial: Trial) -> None:
        self._adopt(trial)
        self.reopened = self.last = trial
        self._fitted = self.gathered()

    def set_traits(self, source: Source) -> None:
        """A table that does not match raises, and leaves the earlier one."""
        join_traits(self.gathered().cores, source)
        self.traits = source

    def _gather(self, files: tuple[File, ...], options: ReadOptions) -> Gathered:
        """Only files that are new, or whose options have changed, are read."""
        known = {file: self._read[file, options] for file in files if (file, options) in self._read}
        known |= read_files([file for file in files if file not in known], options, -1)
        self._read = {(file, options): known[file] for file in files}
        return gather(files, options, self.reopened, {file: known[file] for file in files})

    def gathered(self) -> Gathered:
        own, options = self.own_options, read_options(self.options)
        files = tuple(
            replace(f, options=read_options(own[f])) if f in own else f for f in self.files
        )
        return self._gathered.get(
            (self.reopened, files, options), lambda: self._gather(files, options)
        )

    @property
    def together(self) -> bool:
        chosen = self.view["together"]
        usual = not self.is_empty and len(self.gathered().cores) >= USUAL_CORES
        return allows_together(self.form.settings()) and (usual if chosen is None else chosen)

    def choose_together(self, chosen: bool) -> None:
        self.view.update({"together": chosen})

    def planned(self) -> Trial:
        """With the fits that earlier runs already hold."""
        gathered, settings = self.gathered(), self.form.settings()
        outcomes = tuple(map(Unfitted, gathered.cores))
        bare = Trial(settings, outcomes, gathered.remarks, self.together)
        return with_earlier_fits(bare, filter(None, [self.previous, self.last]))

    def start(self) -> None:
        trial = self.planned()
        if self.last and not self.last.is_set_like(trial):
            self.previous = self.last
        self.run, self.problem, self._fitted = BackgroundRun(trial), None, self.gathered()
        self.replaced = []

    def is_running(self) -> bool:
        if self.run and self.run.finished():
            self.last, self.problem, self.run = self.run.trial(), self.run.problem, None
        return self.run is not None

    def result(self) -> Trial | None:
        """None unless the last run had the current cores and settings."""
        if self.is_running() or not self.last or self.is_empty:
            return None
        last, traits = self.last, self.traits
        if self._fitted is not self.gathered() or last.settings != self.form.settings():
            return None
        if last.together != self.together:
            return None
        if not traits:
            return last
        return self._joined.get((last, traits), lambda: trial_with_traits(last, traits))

    def back_to(self, run: Trial) -> None:
        self._adopt(run)
        if self.result() is None:
            self.start()
