"""The settings of a fit as the fields of a form, and back.

A choice is held as its value, and anything else as the text that was typed, so that a slip stays
on the screen to be corrected. Most settings are one field of the same name. The others are:

- r: "borer", which is a common diameter or OTHER_BORER, and "diameter" for the latter.
- A length that can be recognised from the data: "NAME.mode" beside "NAME".
- The parameters: "start.NAME", "fixed.NAME", "lower.NAME" and "upper.NAME".
"""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from fiberld_core.errors import SettingsError
from fiberld_core.estimation.parameter_settings import UNBOUNDED
from fiberld_core.estimation.setting_kinds import (
    Choice,
    RecognisedLength,
    Topic,
    ValuesByParameter,
    number_text,
)
from fiberld_core.estimation.settings import SETTINGS, Settings, unmet_needs_of_sem
from fiberld_core.model.sections import (
    COMMON_BORERS,
    LARGEST_SECTION,
    RADIUS,
    SECTIONS,
    SMALLEST_SECTION,
    Dimension,
)
from fiberld_core.results.result import Result
from pages.state.form import Form

OTHER_BORER = "other"
BORERS = {f"{size:g}": f"{size:g} mm borer" for size in COMMON_BORERS} | {
    OTHER_BORER: "Another borer"
}
CONSTRAINTS = {
    "start": "Start",
    "fixed": "Fixed at",
    "lower": "Lower bound",
    "upper": "Upper bound",
}


def _fields(settings: Settings) -> dict[str, Any]:
    diameter = number_text(2 * settings.r)
    fields: dict[str, Any] = {
        "borer": diameter if diameter in BORERS else OTHER_BORER,
        "diameter": diameter,
    }
    for name, setting in SETTINGS.items():
        value, kind = getattr(settings, name), setting.kind
        if isinstance(kind, Choice):
            fields[name] = value
        elif isinstance(kind, RecognisedLength):
            mode = "auto" if value == "auto" else "given" if value else "none"
            fields |= {f"{name}.mode": mode, name: kind.text(value) if mode == "given" else ""}
        elif name != "r" and not isinstance(kind, ValuesByParameter):
            fields[name] = "" if value == setting.default else kind.text(value)
    for parameter, value in settings.start.items():
        fields[f"start.{parameter}"] = number_text(value)
    for parameter, value in settings.fixed.items():
        fields[f"fixed.{parameter}"] = number_text(value)
    for parameter, (low, high) in settings.bounds.items():
        fields |= {f"lower.{parameter}": number_text(low), f"upper.{parameter}": number_text(high)}
    return fields


class SettingsForm(Form):
    """The fields in which a user edits the settings of a fit."""

    def __init__(self, name: str, settings: Settings | None = None) -> None:
        super().__init__(name, **_fields(Settings()))
        if settings is not None:
            self.adopt(settings)

    def adopt(self, settings: Settings) -> None:
        """Show these settings, in place of all that was typed."""
        self.reset(_fields(settings))

    def settings(self) -> Settings:
        """What the fields say. Raises SettingsError, naming the field, if one cannot be used."""
        values = self._read(SETTINGS)
        if unmet_needs_of_sem(values):
            values["method"] = "ML"
        return Settings(**values)

    def measuring(self) -> Settings:
        """Only how the wood was taken and measured, whatever is typed in the other fields."""
        topics = (Topic.CORE, Topic.MEASURING)
        return Settings(**self._read(name for name in SETTINGS if SETTINGS[name].topic in topics))

    def for_both_instruments(self) -> Settings:
        """How the wood was measured, with a microscope's settings and an analyser's third group."""
        as_microscope = SettingsForm("both")
        as_microscope.values = self.values | {"data_type": "microscopy"}
        return as_microscope.measuring().but(third_group=self["third_group"])

    def set_borer(self, diameter: float) -> None:
        """Choose a round core of this diameter in mm."""
        fields = _fields(Settings(r=diameter / 2))
        self.update({name: fields[name] for name in ("section", "borer", "diameter")})

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        """Those of the chosen shape of section."""
        return SECTIONS[self["section"]].dimensions

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters of the chosen model."""
        return Settings(**self._read(("data_type", "model", "third_group"))).population.names

    @property
    def sem_needs(self) -> list[str]:
        """What the method SEM needs, and these settings lack."""
        values = {name: setting.default for name, setting in SETTINGS.items()}
        for name in SETTINGS:
            with suppress(SettingsError):  # the page reports a slip where the fit would be
                values[name] = self._value(name)
        return unmet_needs_of_sem(values)

    def is_fixed(self, parameter: str) -> bool:
        return bool(self[f"fixed.{parameter}"])

    def parameter_text(self, parameter: str) -> str:
        """The parameter's fixed value, or else its start value, as typed."""
        return self[f"fixed.{parameter}"] or self[f"start.{parameter}"] or ""

    def clear_constraints(self) -> None:
        """Empty all start values, fixed values and bounds."""
        self.update({key: "" for key in self.values if key.partition(".")[0] in CONSTRAINTS})

    def start_from(self, fit: Result) -> None:
        """Take a fit's estimates as the start values."""
        for name, value in fit.params.items():
            # Rounding must not carry a value across its bound.
            exact = value.estimate is None or name in fit.settings.bounds
            text = number_text(value.estimate) if exact else f"{value.estimate:.7g}"
            self.update({f"start.{name}": text})

    def _read(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: self._value(name) for name in names}

    def _value(self, name: str) -> Any:
        """The value of one setting. What is typed for a setting that does not apply is ignored."""
        setting = SETTINGS[name]
        if not setting.applies(self.values):
            return setting.default
        if isinstance(setting.kind, Choice):
            return self[name]
        if name == "r":
            return self._radius()
        if name == "bounds":
            lower, upper = self._by_parameter("lower"), self._by_parameter("upper")
            pairs = {parameter: (lower[parameter], upper[parameter]) for parameter in lower}
            return {parameter: pair for parameter, pair in pairs.items() if pair != UNBOUNDED}
        if isinstance(setting.kind, ValuesByParameter):
            return self._by_parameter(name)
        if isinstance(setting.kind, RecognisedLength):
            if self[f"{name}.mode"] == "given":
                return self._required(name, f"The {setting.label.lower()}")
            return "auto" if self[f"{name}.mode"] == "auto" else None
        for dimension in self.dimensions:
            if dimension.keyword == name and dimension.required:
                return self._required(name, f"The {dimension.label.lower()}")
        text = (self[name] or "").strip()
        return setting.kind.parse(setting.label, text) if text else setting.default

    def _by_parameter(self, constraint: str) -> dict[str, float | None]:
        label = CONSTRAINTS[constraint]
        return {
            name: self.number(f"{constraint}.{name}", f"{name} ({label})") for name in self.names
        }

    def _required(self, name: str, label: str) -> float:
        value = self.number(name, label)
        if value is None:
            raise SettingsError(f"{label} is empty. Type it in mm.")
        return value

    def _radius(self) -> float:
        if self["borer"] != OTHER_BORER:
            return float(self["borer"]) / 2
        label = "The borer's diameter"
        try:
            diameter = self._required("diameter", label)
            if not SMALLEST_SECTION <= diameter <= LARGEST_SECTION:
                raise SettingsError(
                    f"{label} must be from {SMALLEST_SECTION:g} to {LARGEST_SECTION:g} mm, "
                    f"not {diameter:g}."
                )
        except SettingsError:
            if RADIUS in self.dimensions:
                raise
            return SETTINGS["r"].default  # the field is hidden, so nobody could correct it
        return diameter / 2
