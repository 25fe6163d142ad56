"""One core of the study as Fit and Check see it, with the settings that are tried on it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from fiberld_core.errors import DataError, FiberLDError
from fiberld_core.estimation.preparation import Prepared, prepare
from fiberld_core.estimation.sem import Progress
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis, analyse
from fiberld_core.one_core.screening import Screened, screen
from fiberld_core.reading.cores import Core
from fiberld_core.results.result import Result
from fiberld_core.study.record import Study
from pages.shared.settings_form import SettingsForm
from pages.state.memo import Memo
from pages.state.visitor import memo, remembered, visitor

_MOST_TRIED_FITS = 8


@dataclass
class _Draft:
    """Settings that are tried on one core, and the study's settings that they started from."""

    form: SettingsForm
    origin: Settings

    def follow(self, settings: Settings) -> None:
        """Takes over what has changed for the whole study, and keeps the rest."""
        if settings == self.origin:
            return
        before, now = self.origin.to_record(), settings.to_record()
        changes = {name: getattr(settings, name) for name in now if now[name] != before[name]}
        try:
            self.form.adopt(self.form.settings().but(**changes))
        except FiberLDError:
            self.form.adopt(settings)
        self.origin = settings


def _draft_form(study: Study, core: Core) -> SettingsForm:
    drafts: dict[tuple[str, str], _Draft] = remembered("drafts", dict)
    key = study.id, core.name
    if key not in drafts:
        drafts.setdefault(key, _Draft(SettingsForm("core", study.settings), study.settings))
    drafts[key].follow(study.settings)
    return drafts[key].form


def screened_and_prepared(core: Core, settings: Settings) -> tuple[Screened, Prepared | DataError]:
    """The usable lengths, and the same as observations or else why they cannot be fitted."""

    def compute() -> tuple[Screened, Prepared | DataError]:
        screened = screen(core, settings)
        try:
            return screened, prepare(screened.lengths, settings)
        except DataError as error:
            return screened, error

    return memo("screened", (core, settings), compute)


class CoreView:
    """It holds core and settings as they were when the page began, so a late fit is filed right.

    `form` holds the study's settings if this is its only core, and else this core's own.
    """

    def __init__(self, study: Study, core: Core) -> None:
        self.study, self.core = study, core
        self._visitor = visitor()
        self.study_form = self._visitor.form
        self.form = self.study_form if len(study.cores) == 1 else _draft_form(study, core)
        self._settings: Settings | FiberLDError
        try:
            self._settings = self._visitor.settings_error or self.form.settings()
        except FiberLDError as error:
            self._settings = error
        self._tried = remembered("memo.tried fits", lambda: Memo(_MOST_TRIED_FITS))
        # Until the study's run has reached this core, it is fitted alone.
        self.is_provisional = (
            not self.is_tried and study.is_together and core.digest not in study.fit_set.outcomes
        )

    @property
    def is_tried(self) -> bool:
        """Whether its settings differ from those of the study."""
        return self._settings != self.study.settings

    @property
    def settings(self) -> Settings:
        if isinstance(self._settings, FiberLDError):
            raise self._settings
        return self._settings

    @property
    def truth(self) -> Mapping[str, float] | None:
        return self.study.truth.cores.get(self.core.name) if self.study.truth else None

    def screened(self) -> tuple[Screened, Prepared | DataError]:
        return screened_and_prepared(self.core, self.form.measuring())

    def _known(self) -> Analysis | None:
        if isinstance(self._settings, FiberLDError):
            return None
        if self.is_tried or self.is_provisional:
            return self._tried.peek((self.core, self._settings))
        outcome = self.study.fit_set.outcome_of(self.core)
        return outcome if isinstance(outcome, Analysis) else None

    @property
    def is_fitted(self) -> bool:
        return self._known() is not None

    def analysis(self, progress: Progress | None = None) -> Analysis:
        """The core's fit, which is made now if need be. Raises FiberLDError if there is none."""
        found = self._known()
        if found is None:
            found = analyse(self.core, self.settings, progress)
            self.keep(found)
        return found if found.kept is self.kept else replace(found, kept=self.kept)

    def keep(self, analysis: Analysis) -> None:
        """Files the core's fit, as after adding a slow interval to it."""
        if self.is_tried or self.is_provisional:
            self._tried.put((self.core, self.settings), analysis)
        else:
            self.study.keep(analysis)
            self._visitor.fits_changed()

    @property
    def kept(self) -> tuple[Result, ...]:
        """Other fits of this core, which the user has kept to compare with."""
        return self._visitor.study.kept.get(self.core.digest, ())

    def set_kept(self, fits: Iterable[Result]) -> None:
        kept = {self.core.digest: tuple(fits)}
        self._visitor.change(lambda study: replace(study, kept={**study.kept, **kept}))
