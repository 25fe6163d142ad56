"""The settings of a fit, checked once."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any

from fiberld_core.errors import (
    SettingsError,
    finite_number,
    one_of,
    positive_number,
    whole_number,
)
from fiberld_core.estimation.optimizers import OPTIMIZERS
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.measurement import MEASUREMENTS, Measurement, checked_breakage
from fiberld_core.model.population import Population, sane_range, third_part
from fiberld_core.model.sections import RoundCore, Section, section_of

METHODS = ("ML", "SEM")
OPTIMIZER_NAMES = ("auto", *OPTIMIZERS)
GRADIENTS = ("analytic", "fd")
R_TAIL_LIMIT = 20.0
Bounds = tuple[float | None, float | None]


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `fled`."""

    data_type: str = "ofa"
    r: float = 2.5
    model: str = "ggamma"
    method: str = "ML"
    start: Mapping[str, float] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, Bounds] = field(default_factory=dict)
    optimizer: str = "auto"
    gradient: str = "analytic"
    tail_limit: float | None = None
    min_length: float | str | None = "auto"
    resolution: float | str | None = "auto"
    seed: int = 0
    section: str = "core"
    width: float | None = None
    height: float | None = None
    breakage: float = 0.0
    third_group: str | None = None

    def __post_init__(self) -> None:
        one_of("data_type", self.data_type, MEASUREMENTS)
        one_of("model", self.model, FAMILIES)
        one_of("method", self.method, METHODS)
        one_of("optimizer", self.optimizer, OPTIMIZER_NAMES)
        one_of("gradient", self.gradient, GRADIENTS)
        if self.method == "SEM" and (self.model, self.data_type) != ("lognorm", "ofa"):
            raise SettingsError(
                "The method SEM is for OFA data with the lognormal model (lognorm). "
                "Choose that model, or the method ML."
            )
        self._set("r", positive_number("r (the core's radius)", self.r))
        if not 0.1 <= self.r <= 50:
            raise SettingsError(
                f"r is the core's radius in mm, from 0.1 to 50, not {self.r:g}. "
                "A 5 mm borer has r = 2.5."
            )
        self._check_wood()
        self._set("seed", whole_number("seed", self.seed))
        if self.tail_limit is not None:
            self._set("tail_limit", positive_number("tail_limit", self.tail_limit))
            if self.tail_limit <= self.geometry.height:
                raise SettingsError(
                    f"tail_limit ({self.tail_limit:g} mm) must exceed {self.geometry.limit_words}. "
                    "Raise it, or leave it out."
                )
        self._set("min_length", self._instrument_setting("min_length"))
        self._set("resolution", self._instrument_setting("resolution"))
        for setting in ("start", "fixed"):
            check = self.population.checked_value
            self._set(setting, {k: check(k, v, setting) for k, v in self._named(setting).items()})
        self._set("bounds", {k: self._range(k, v) for k, v in self._named("bounds").items()})
        self._check_agreement()

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _check_wood(self) -> None:
        geometry = self.geometry
        for name in ("width", "height"):
            if getattr(self, name) is not None:
                self._set(name, float(getattr(self, name)))
        self._set("breakage", checked_breakage(self.breakage))
        if self.method == "SEM" and (
            geometry != RoundCore(self.r) or self.breakage or self.third_group
        ):
            raise SettingsError(
                "SEM draws the lengths of fines and fibers that a whole round core has cut. It "
                "knows no other section, no breakage and no third group. Use the method ML."
            )

    def _instrument_setting(self, name: str) -> float | str | None:
        value = getattr(self, name)
        if isinstance(value, str):
            if value != "auto":
                raise SettingsError(
                    f'{name} must be "auto", None or a number of mm, not {value!r}.'
                )
            return value
        if value is None or finite_number(name, value) == 0:
            return None
        if positive_number(name, value) >= self.geometry.height / 2:
            raise SettingsError(
                f"{name} ({value:g}) is too large for {self.geometry.words}. Give it in mm."
            )
        return float(value)

    def _named(self, setting: str) -> dict[str, Any]:
        given = getattr(self, setting)
        if given is None:
            return {}
        if not isinstance(given, Mapping):
            raise SettingsError(
                f"{setting} must be a dict by name. The names: {', '.join(self.population.names)}."
            )
        self.population.check_names(given, setting)
        return {name: given[name] for name in self.population.names if given.get(name) is not None}

    def _range(self, name: str, pair: Any) -> Bounds:
        """An end that rules nothing out becomes None."""
        try:
            low, high = pair
        except (TypeError, ValueError):
            raise SettingsError(f"The bounds of {name} must be a pair: (lower, upper).") from None
        least, most = sane_range(name)
        floor = 0 if self.population.is_positive(name) else -math.inf
        # A generous bound is no mistake, however far it reaches.
        if isinstance(low, Real) and (floor <= float(low) <= least or low == -math.inf):
            low = None
        if isinstance(high, Real) and float(high) >= most:
            high = None
        check = self.population.checked_value
        low = None if low is None else check(name, low, "lower bound")
        high = None if high is None else check(name, high, "upper bound")
        if low is not None and high is not None and low >= high:
            raise SettingsError(
                f"The lower bound of {name} ({low:g}) must be under its upper bound ({high:g}). "
                "To hold it at one value, fix it."
            )
        return low, high

    def _check_agreement(self) -> None:
        for setting in ("start", "fixed"):
            for name, value in getattr(self, setting).items():
                low, high = self.bounds.get(name, (None, None))
                if (low is not None and value < low) or (high is not None and value > high):
                    side, end = (
                        ("lower", low) if low is not None and value < low else ("upper", high)
                    )
                    raise SettingsError(
                        f"The {setting} value of {name} ({value:g}) is outside its bounds: the "
                        f"{side} bound is {end:g}. Change the value or the bound."
                    )
        if 1 in (self.fixed.get("eps"), self.bounds.get("eps", (None,))[0]):
            raise SettingsError("eps = 1 leaves no fibers to measure. Give a share under 1.")
        for name, value in self.fixed.items():
            if name.startswith("share_") and value in (0, 1):
                raise SettingsError(f"{name} = {value:g} leaves one group. Drop the third group.")
        for part, where in self.population.parts.items():
            values = [self.fixed.get(name) for name in self.population.names[where]]
            known = [value for value in values if value is not None]
            if len(known) == len(values):
                self.population.check_plausible(self.population.family.from_paper(known), part)

    @cached_property
    def geometry(self) -> Section:
        return section_of(self.section, self.r, self.width, self.height)

    @cached_property
    def measurement(self) -> Measurement:
        return MEASUREMENTS[self.data_type](self.geometry, self.tail_limit, self.breakage)

    @cached_property
    def population(self) -> Population:
        mixed = MEASUREMENTS[self.data_type].sees_fines
        return Population(FAMILIES[self.model], mixed, third_part(self.third_group))

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def but(self, **changes: Any) -> "Settings":
        """With these changes, and without the values set for parameters that they remove."""
        kinds = ("start", "fixed", "bounds")
        emptied: dict[str, Any] = dict.fromkeys(kinds)
        bare = replace(self, **emptied | changes)
        kept: dict[str, Any] = {
            kind: {k: v for k, v in getattr(self, kind).items() if k in bare.population.names}
            for kind in kinds
        }
        return replace(bare, **kept | changes)

    def changed(self) -> dict[str, Any]:
        """The settings that differ from the defaults."""
        defaults = Settings().to_dict()
        return {name: value for name, value in self.to_dict().items() if value != defaults[name]}
