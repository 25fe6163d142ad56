"""The settings of a fit as the fields of a form, and back."""

from collections.abc import Mapping
from typing import Any

from fiberld_core.errors import SettingsError
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.sections import COMMON_BORERS
from fiberld_core.results.result import Result
from pages.state.form import Form

BORERS = {f"{size:g}": f"{size:g} mm" for size in COMMON_BORERS} | {"other": "Other"}
SHAPES = {
    "core": "Round core",
    "trimmed": "Core, trimmed at the sides",
    "strip": "Strip or stick",
    "block": "Block, or piece of a disc",
}
INSTRUMENT = {"resolution": "Rounding step", "min_length": "Detection limit"}
CONSTRAINTS = {
    "start": "Start",
    "fixed": "Fixed at",
    "lower": "Lower bound",
    "upper": "Upper bound",
}
_PLAIN = (
    "data_type",
    "model",
    "method",
    "optimizer",
    "gradient",
    "tail_limit",
    "seed",
    "third_group",
)
_SIZES = ("width", "height", "breakage")
SAMPLE_FIELDS = ("data_type", "shape", "borer", "diameter", *_SIZES)


def _text(value: float | None) -> str:
    return "" if value is None else repr(value).removesuffix(".0")


def _fields(settings: Settings) -> dict[str, Any]:
    diameter = _text(2 * settings.r)
    values = {name: getattr(settings, name) for name in _PLAIN}
    values |= {"borer": diameter if diameter in BORERS else "other", "diameter": diameter}
    trimmed = settings.section == "core" and settings.width
    values |= {name: _text(getattr(settings, name) or None) for name in _SIZES}
    values["shape"] = "trimmed" if trimmed else settings.section
    for name in INSTRUMENT:
        given = getattr(settings, name)
        mode = "auto" if given == "auto" else "given" if given else "none"
        values |= {f"{name}.mode": mode, name: _text(given) if mode == "given" else ""}
    for kind in ("start", "fixed"):
        values |= {f"{kind}.{name}": _text(own) for name, own in getattr(settings, kind).items()}
    for name, (low, high) in settings.bounds.items():
        values |= {f"lower.{name}": _text(low), f"upper.{name}": _text(high)}
    return values


class SettingsForm(Form):
    def __init__(self, name: str) -> None:
        super().__init__(name, **_fields(Settings()))

    def adopt(self, settings: Settings) -> None:
        self.reset(_fields(settings))

    @property
    def sem_needs(self) -> list[str]:
        """What SEM would need, and these settings lack."""
        has = {
            "the lognormal model": self["model"] == "lognorm",
            "OFA data": self["data_type"] == "ofa",
            "a whole round core": self["shape"] == "core",
            "no breakage": (self["breakage"] or "0").strip("0., ") == "",
            "no third group": not self["third_group"],
        }
        return [need for need, met in has.items() if not met]

    def unusual(self, since: Mapping[str, Any]) -> list[str]:
        """In words, the sample and the constraints that are no defaults, and are as they were."""
        same = {key: own for key, own in self.values.items() if own and own == since.get(key)}
        found = [SHAPES[same["shape"]].lower()] if same.get("shape", "core") != "core" else []
        if same.get("borer", "5") != "5" and self["shape"] in ("core", "trimmed"):
            found.append(f"a {self['diameter' if self['borer'] == 'other' else 'borer']} mm borer")
        found += [f"{same['breakage']} breaks per mm"] if "breakage" in same else []
        found += ["a third group"] * ("third_group" in same)
        for key, own in same.items():
            kind, _, name = key.partition(".")
            if kind in CONSTRAINTS and name in self.names:
                found.append(f"{name} {CONSTRAINTS[kind].lower()} {own}")
        return found

    def clear_unusual(self) -> None:
        usual = _fields(Settings())
        self.clear_constraints()
        self.update(
            {key: usual[key] for key in (*SAMPLE_FIELDS, "third_group") if key != "data_type"}
        )

    @property
    def names(self) -> tuple[str, ...]:
        chosen = {name: self[name] for name in ("data_type", "model", "third_group")}
        return Settings(**chosen).population.names

    def _required(self, name: str, label: str) -> float:
        value = self.number(name, label)
        if value is None:
            raise SettingsError(f"{label} is empty. Type it in mm.")
        return value

    def _measuring(self) -> dict[str, Any]:
        label, shape = "The borer's diameter", self["shape"]
        other = self["borer"] == "other"
        diameter = self._required("diameter", label) if other else float(self["borer"])
        if not 0.2 <= diameter <= 100:
            raise SettingsError(f"{label} must be from 0.2 to 100 mm, not {diameter:g}.")
        values = {"data_type": self["data_type"], "r": diameter / 2}
        values["section"] = "core" if shape == "trimmed" else shape
        if shape == "trimmed":
            values["width"] = self._required("width", "The trimmed core's width")
        if shape == "strip":
            values["height"] = self._required("height", "The strip's height")
        values["breakage"] = self.number("breakage", "Breakage") or 0.0
        for name, words in INSTRUMENT.items():
            mode = self[f"{name}.mode"]
            usual = "auto" if mode == "auto" else None
            values[name] = (
                self._required(name, f"The {words.lower()}") if mode == "given" else usual
            )
        return values

    def measuring(self) -> Settings:
        """Only how the core was taken and measured."""
        return Settings(**self._measuring())

    def settings(self) -> Settings:
        typed: dict[str, Any] = {
            kind: {name: self.number(f"{kind}.{name}", f"{name} ({label})") for name in self.names}
            for kind, label in CONSTRAINTS.items()
        }
        ends = {name: (typed["lower"][name], typed["upper"][name]) for name in self.names}
        values = {name: self[name] for name in _PLAIN} | self._measuring()
        values["method"] = "ML" if self.sem_needs else self["method"]
        bounds = {name: pair for name, pair in ends.items() if pair != (None, None)}
        return Settings(**values, start=typed["start"], fixed=typed["fixed"], bounds=bounds)

    def clear_constraints(self) -> None:
        self.update({key: "" for key in self.values if key.partition(".")[0] in CONSTRAINTS})

    def start_from(self, fit: Result) -> None:
        for name, own in fit.params.items():
            # Rounding must not carry a value across its bound.
            exact = own.estimate is None or name in fit.settings.bounds
            self.update({f"start.{name}": _text(own.estimate) if exact else f"{own.estimate:.7g}"})
