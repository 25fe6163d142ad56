"""The study that a visitor works on, with the way back from each change of its data."""

import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass, replace

from fiberld_core.errors import FiberLDError
from fiberld_core.saving import library
from fiberld_core.study.record import Study, new_id
from pages.shared.settings_form import SettingsForm
from pages.state.fitting import Fitting

_MOST_UNDO_STEPS, _MOST_PUT_ASIDE = 10, 5
# The visitor who may save each study. Another tab that changes it gets a copy, or each would
# overwrite the other's work.
_SAVERS: "weakref.WeakValueDictionary[str, Visitor]" = weakref.WeakValueDictionary()


@dataclass(frozen=True)
class UndoStep:
    what: str  # such as "Removed a.csv"
    before: Study


class Visitor:
    """Holds the visitor's own study, and any simulated sample that is shown in its place.

    After a hasty click Streamlit runs a page twice at once, so every change takes the lock.
    """

    def __init__(self, browser: str) -> None:
        self.browser, self.lock = browser, threading.RLock()
        self.own_study: Study = Study()
        self._sample: Study | None = None
        self.put_aside: list[Study] = []  # other studies of this tab, the latest first
        self.undo_steps: list[UndoStep] = []
        self.undone = ""  # the words of the step that was just taken back
        self.form = SettingsForm("study")
        self._form_values = dict(self.form.values)
        self._settings_error: FiberLDError | None = None
        self.fitting = Fitting(self._save)
        self.copy_id = ""  # of the copy that this tab got when another took its study over
        self.core_name = ""  # of the core that Fit and Check show
        self.has_dropped_data = False

    @property
    def study(self) -> Study:
        """The study that is shown, with the settings that the form holds now."""
        with self.lock:
            self._follow_form()
            return self._sample or self.own_study

    @property
    def settings_error(self) -> FiberLDError | None:
        """Why the form holds no settings. The study keeps its last, whose fits must not show."""
        with self.lock:
            self._follow_form()
            return self._settings_error

    def _follow_form(self) -> None:
        values = dict(self.form.values)
        if values == self._form_values:
            return
        self._form_values = values
        try:
            settings = self.form.settings()
        except FiberLDError as error:
            self._settings_error = error.with_traceback(None)
            return
        self._settings_error, shown = None, self._sample or self.own_study
        if settings != shown.settings:
            self._store(replace(shown, settings=settings))

    def _store(self, study: Study) -> None:
        if study.is_sample:
            self._sample = study
        else:
            if _SAVERS.setdefault(study.id, self) is not self:
                study = replace(study, id=new_id(), name=f"{study.name} (copy)")
                _SAVERS[study.id], self.copy_id = self, study.id
            self.own_study, self._sample = study, None
        self.fitting.stop_unless_for(study)
        self._save()

    def _show(self, study: Study) -> None:
        """Stores the study, and sets the form to it unless the user is typing in that."""
        shown = self._sample or self.own_study
        is_typing = study.id == shown.id and study.settings == shown.settings
        self._store(study)
        if not is_typing:
            self.form.adopt(study.settings)
            self._form_values, self._settings_error = dict(self.form.values), None

    def _save(self) -> None:
        study = self.own_study
        if _SAVERS.get(study.id) is self:
            library.save_soon(self.browser, study)

    def fits_changed(self) -> None:
        if not self._sample:
            self._save()

    def change(self, changed: Callable[[Study], Study], undo: str = "") -> None:
        """Changes the study that is shown. With words for it in `undo`, it can be taken back."""
        with self.lock:
            before = self.study
            self._show(changed(before))
            # The second click of a double click changes nothing, and leaves nothing to undo.
            if undo and self.study.inputs != before.inputs:
                self.undo_steps = [*self.undo_steps, UndoStep(undo, before)][-_MOST_UNDO_STEPS:]
                self.undone, self.has_dropped_data = "", True

    @property
    def last_step(self) -> UndoStep | None:
        """The latest change to the study that is shown, if it can be undone."""
        fits = self.study.fits  # which all versions of a study share
        return next((step for step in self.undo_steps[::-1] if step.before.fits is fits), None)

    def undo(self, step: UndoStep) -> None:
        """Brings back the earlier data. Settings and choices stay as they are now."""
        with self.lock:
            if step is self.last_step:
                self.undo_steps.remove(step)
                self.undone = step.what
                self._show(self.study.with_data_of(step.before))

    def open_sample(self, sample: Study) -> None:
        with self.lock:
            self._follow_form()
            self._show(sample)

    def leave_sample(self) -> None:
        with self.lock:
            if self.study.is_sample:
                self._show(self.own_study)

    def open(self, study: Study) -> None:
        """Makes this the visitor's own study. The last one is put aside, and not lost."""
        with self.lock:
            self._follow_form()
            earlier = [self.own_study, *self.put_aside]
            others = [other for other in earlier if other.id != study.id and not other.is_empty]
            _SAVERS[study.id], self.undone = self, ""
            self._show(study)
            self._set_aside(others[:_MOST_PUT_ASIDE])

    def _set_aside(self, studies: list[Study]) -> None:
        """Lets go of all other studies, and of their earlier versions."""
        held = [study.fits for study in (self.own_study, *studies)]
        self.put_aside, self.has_dropped_data = studies, True
        self.undo_steps = [step for step in self.undo_steps if step.before.fits in held]

    def reopen(self, study_id: str) -> None:
        """Opens an earlier study of this browser: as a tab still holds it, or else as saved."""
        saver = _SAVERS.get(study_id)
        holder = saver if saver and saver.browser == self.browser else self
        held = [study for study in (holder.own_study, *holder.put_aside) if study.id == study_id]
        if holder is not self and holder.own_study in held:
            holder.cancel()
        self.open(held[0] if held else library.open_study(self.browser, study_id))

    def delete(self, study_id: str) -> None:
        with self.lock:
            if self.own_study.id == study_id:
                self.open(Study())
            self._set_aside([study for study in self.put_aside if study.id != study_id])
            if (saver := _SAVERS.get(study_id)) and saver.browser == self.browser:
                del _SAVERS[study_id]
            library.delete(self.browser, study_id)

    def cancel(self) -> None:
        self.fitting.cancel()
