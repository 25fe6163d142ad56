"""The one core that the Data, Fit, Check and Export pages work on."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields

from fiberld_core.errors import DataError, Question
from fiberld_core.estimation.preparation import Prepared, prepare
from fiberld_core.estimation.sem import Progress
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis, analyse
from fiberld_core.reading.cores import Core, Sample, screen
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.reader import Reading, read
from fiberld_core.reading.source import Source
from fiberld_core.samples.catalogue import SampleFile
from pages.state.form import Form
from pages.state.settings_form import SettingsForm
from pages.state.visitor import Memo, remembered


def read_options(form: Form) -> ReadOptions:
    given = {field.name: form[field.name] for field in fields(ReadOptions)}
    given["scale"] = form.number("scale", "The scale")
    return ReadOptions(**given)


class Workspace:
    """The core comes from `source`, or else was handed over ready."""

    def __init__(self) -> None:
        self.form, self.options = SettingsForm("core"), Form("reading")
        self.source: Source | None = None
        self.is_own_file = False
        self.truth: Mapping[str, float] | None = None
        self._given: Core | None = None
        self._reading, self._sample, self._analyses = Memo(), Memo(), Memo(6)

    @property
    def is_empty(self) -> bool:
        return self.source is None and self._given is None

    def _replace(self, source: Source | None, core: Core | None) -> None:
        self.source, self._given, self.truth, self.is_own_file = source, core, None, False
        self.options.reset()
        self._analyses = Memo(6)

    def load(self, name: str, content: bytes, is_own_file: bool = False) -> None:
        """A file that cannot be read raises, and leaves the data as they were."""
        source = Source(name, content)
        with suppress(Question):  # the Data page asks it
            self._reading.put((source, ReadOptions()), read(source, ReadOptions()))
        self._replace(source, None)
        self.is_own_file = is_own_file

    def load_sample(self, sample: SampleFile) -> None:
        self.load(sample.file, sample.path.read_bytes())
        self.form.adopt(Settings(sample.data_type, sample.r))
        self.truth = sample.truth

    def open(self, analysis: Analysis, truth: Mapping[str, float] | None = None) -> None:
        self._replace(None, analysis.core)
        self.form.adopt(analysis.fit.settings)
        self.truth = truth
        self.keep(analysis)

    def reading(self) -> Reading | None:
        source, options = self.source, read_options(self.options)
        return (
            self._reading.get((source, options), lambda: read(source, options)) if source else None
        )

    def core(self) -> Core:
        if reading := self.reading():
            return reading.core(self.options["core"])
        if self._given is None:
            raise DataError("There are no data yet. Load some on the Data page.")
        return self._given

    def sample(self) -> tuple[Sample, Prepared | DataError]:
        """The usable lengths, and the instrument or else why they cannot be fitted."""
        core, settings = self.core(), self.form.measuring()

        def screened() -> tuple[Sample, Prepared | DataError]:
            sample = screen(core, settings)
            try:
                return sample, prepare(sample.lengths, settings)
            except DataError as error:
                return sample, error

        return self._sample.get((core, repr(settings)), screened)

    def _key(self) -> tuple[Core, str]:
        return self.core(), repr(self.form.settings())

    @property
    def is_fitted(self) -> bool:
        return self._key() in self._analyses

    def analysis(self, progress: Progress | None = None) -> Analysis:
        """Always that of the current data and settings."""
        core, settings = self.core(), self.form.settings()
        return self._analyses.get(self._key(), lambda: analyse(core, settings, progress))

    def keep(self, analysis: Analysis) -> None:
        self._analyses.put(self._key(), analysis)


def workspace() -> Workspace:
    return remembered("workspace", Workspace)
