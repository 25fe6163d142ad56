"""The one core that the Data, Fit, Check and Export pages work on."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

from fiberld_core.errors import DataError, Question
from fiberld_core.estimation.preparation import Prepared, prepare
from fiberld_core.estimation.sem import Progress
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis, analyse
from fiberld_core.one_core.screening import Screened, screen
from fiberld_core.reading.cores import Core
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.reader import Reading, read
from fiberld_core.reading.source import Source
from fiberld_core.results.result import Result
from fiberld_core.samples.catalogue import SampleFile
from pages.shared.settings_form import SettingsForm
from pages.state.form import Form
from pages.state.visitor import Memo, remembered

_MOST_EARLIER, _EARLIER_BYTES = 3, 20 * 2**20


def read_options(form: Form) -> ReadOptions:
    given = {field.name: form[field.name] for field in fields(ReadOptions)}
    given["scale"] = form.number("scale", "The scale")
    return ReadOptions(**given)


@dataclass(frozen=True, eq=False)
class Earlier:
    """Work that was replaced, without what can be computed again."""

    name: str
    file: tuple[str, bytes] | None
    core: Core | None
    settings: dict[str, Any]
    options: dict[str, Any]
    truth: Mapping[str, float] | None
    origin: str
    kept: dict[str, tuple[Result, ...]]


class Workspace:
    """The core comes from `source`, or else was handed over ready.

    Its `origin` is "file", "pasted" or "saved" for the user's own, and "lent" for a sample or a
    core of the trial, which can be had again.
    """

    def __init__(self) -> None:
        self.form, self.options = SettingsForm("core"), Form("reading")
        self.source: Source | None = None
        self.origin = ""
        self.truth: Mapping[str, float] | None = None
        self.earlier: list[Earlier] = []
        self.carried: dict[str, Any] = {}  # the form as the last data left it
        self._file: tuple[str, bytes] | None = None
        self._given: Core | None = None
        self._kept: dict[str, tuple[Result, ...]] = {}
        self._as_lent: dict[str, Any] = {}
        self._reading, self._sample, self._analyses = Memo(), Memo(), Memo(6)

    @property
    def is_empty(self) -> bool:
        return self.source is None and self._given is None

    @property
    def name(self) -> str:
        return self.source.name if self.source else self._given.name if self._given else ""

    @property
    def _is_untouched_loan(self) -> bool:
        return self.origin == "lent" and self.form.values == self._as_lent and not self._kept

    def own_settings(self) -> Mapping[str, Any]:
        """As the user chose them, and not as a sample brought them."""
        own = (each.settings for each in self.earlier if each.origin != "lent")
        return next(own, {}) if self._is_untouched_loan else self.form.values

    def _put_aside(self) -> None:
        if self.is_empty or self._is_untouched_loan:
            return
        forms = dict(self.form.values), dict(self.options.values)
        own = Earlier(
            self.name, self._file, self._given, *forms, self.truth, self.origin, self._kept
        )
        self.earlier.insert(0, own)

        def is_too_much() -> bool:
            size = sum(len(each.file[1]) for each in self.earlier[1:] if each.file)
            return len(self.earlier) > _MOST_EARLIER or size > _EARLIER_BYTES

        while is_too_much():
            lent = [each for each in self.earlier[1:] if each.origin == "lent"]
            self.earlier.remove((lent or self.earlier)[-1])

    def _replace(self, file: tuple[str, bytes] | None, core: Core | None, origin: str) -> None:
        """A file that cannot be read raises, and leaves the data as they were."""
        source, reading = file and Source(*file), Memo()
        if source:
            with suppress(Question):  # the Data page asks it
                reading.put((source, ReadOptions()), read(source, ReadOptions()))
        self._put_aside()
        self.carried = {} if self.is_empty else dict(self.form.values)
        self.source, self._file, self._given, self.origin = source, file, core, origin
        self.truth, self._kept = None, {}
        self.options.reset()
        self._reading, self._sample, self._analyses = reading, Memo(), Memo(6)

    def _adopt(self, settings: Settings, truth: Mapping[str, float] | None) -> None:
        self.form.adopt(settings)
        self.truth, self.carried, self._as_lent = truth, {}, dict(self.form.values)

    def load(self, name: str, content: bytes, origin: str = "file") -> None:
        self._replace((name, content), None, origin)

    def load_sample(self, sample: SampleFile) -> None:
        self.load(sample.file, sample.path.read_bytes(), "lent")
        self._adopt(Settings(sample.data_type, sample.r), sample.truth)

    def open(
        self, analysis: Analysis, truth: Mapping[str, float] | None = None, origin: str = "lent"
    ) -> None:
        self._replace(None, analysis.core, origin)
        self._adopt(analysis.fit.settings, truth)
        self._kept = {analysis.core.digest: analysis.kept} if analysis.kept else {}
        self.keep(analysis)

    def go_back(self, work: Earlier) -> None:
        self.earlier.remove(work)
        self._replace(work.file, work.core, work.origin)
        self.form.reset(work.settings)
        self.options.reset(work.options)
        self.truth, self._kept, self.carried = work.truth, work.kept, {}

    @property
    def kept(self) -> tuple[Result, ...]:
        return self._kept.get(self.core().digest, ()) if self._kept else ()

    def set_kept(self, fits: Iterable[Result]) -> None:
        self._kept[self.core().digest] = tuple(fits)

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

    def sample(self) -> tuple[Screened, Prepared | DataError]:
        """The usable lengths, and the instrument or else why they cannot be fitted."""
        core, settings = self.core(), self.form.measuring()

        def screened() -> tuple[Screened, Prepared | DataError]:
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
        found = self._analyses.get(self._key(), lambda: analyse(core, settings, progress))
        return found if found.kept == self.kept else replace(found, kept=self.kept)

    def keep(self, analysis: Analysis) -> None:
        self._analyses.put(self._key(), analysis)


def workspace() -> Workspace:
    return remembered("workspace", Workspace)
