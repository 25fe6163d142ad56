"""The settings of a fit: each is declared here once, and checked when a `Settings` is made.

A field's declaration gives its option on the command line, its widget, its line in the report and
the script, and its place in a saved file. To add a setting, add its field and its keyword here,
its argument to `api/fit.py`, and the code that uses it.
"""

# `_setting` returns a dataclass field, which ruff cannot see.
# ruff: noqa: RUF009

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, TypedDict, Unpack

from fiberld_core.errors import SettingsError, one_of, positive_number
from fiberld_core.estimation.optimizers import OPTIMIZERS
from fiberld_core.estimation.parameter_settings import (
    UNBOUNDED,
    Bounds,
    check_groups_remain,
    check_within_bounds,
    checked_bounds,
    checked_values,
)
from fiberld_core.estimation.setting_kinds import (
    BoundsByParameter,
    Choice,
    Number,
    RecognisedLength,
    Setting,
    Topic,
    ValueKind,
    ValuesByParameter,
    WholeNumber,
    WidthAndHeight,
)
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.keywords import DataType, ModelName, Picking, ThirdGroup
from fiberld_core.model.measurement import MEASUREMENTS, Measurement, checked_breakage
from fiberld_core.model.population import Population, third_part
from fiberld_core.model.sections import (
    DIMENSIONS,
    LARGEST_SECTION,
    SECTIONS,
    SMALLEST_SECTION,
    Section,
    SectionKind,
    section_of,
)
from fiberld_core.model.slide import PICKINGS, Slide

Method = Literal["ML", "SEM"]
OptimizerName = Literal["auto", "L-BFGS-B", "BFGS", "CG", "Nelder-Mead", "SANN", "nlm"]
Gradient = Literal["analytic", "fd"]
LengthOrAuto = float | Literal["auto"] | None

OPTIMIZER_NAMES = ("auto", *OPTIMIZERS)
GRADIENT_OPTIMIZERS = ("L-BFGS-B", "BFGS", "CG", "nlm")
R_TAIL_LIMIT = 20.0
_BY_PARAMETER = ("start", "fixed", "bounds")
ONLY_FOR_MICROSCOPY = ("data_type", ("microscopy",))


class KeywordsBesideRadius(TypedDict, total=False):
    """The fields of `Settings` as keywords, for a function that takes `r` by position."""

    data_type: DataType
    model: ModelName
    method: Method
    start: Mapping[str, float] | None
    fixed: Mapping[str, float] | None
    bounds: Mapping[str, Bounds] | None
    optimizer: OptimizerName
    gradient: Gradient
    tail_limit: float | None
    min_length: LengthOrAuto
    resolution: LengthOrAuto
    seed: int
    section: SectionKind
    width: float | None
    height: float | None
    breakage: float
    third_group: ThirdGroup | None
    picking: Picking
    frame: tuple[float, float] | None


class SettingsKeywords(KeywordsBesideRadius, total=False):
    """All the fields of `Settings` as keywords."""

    r: float


def _setting(
    default: Any, label: str, kind: ValueKind, topic: Topic, help: str, **rest: Any
) -> Any:
    """A field of `Settings` that carries its declaration. `rest` are further fields of Setting."""
    metadata = {"setting": Setting(label, help, kind, topic, default, **rest)}
    if default == {}:
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


def _dimension(keyword: str, label: str, help: str) -> Any:
    """A size in mm, which applies to the sections that declare it."""
    return _setting(
        None, label, Number(), Topic.CORE, help, only_with=("section", DIMENSIONS[keyword])
    )


def _checked_radius(name: str, value: object) -> float:
    radius = positive_number(f"{name} (the core's radius)", value)
    if not SMALLEST_SECTION <= 2 * radius <= LARGEST_SECTION:
        raise SettingsError(
            f"{name} is the core's radius in mm, from {SMALLEST_SECTION / 2:g} to "
            f"{LARGEST_SECTION / 2:g}, not {radius:g}. A 5 mm borer has r = 2.5."
        )
    return radius


@dataclass(frozen=True, eq=False)
class Settings:
    """The keyword arguments of `fled`, checked. Two are equal if they ask for the same fit."""

    data_type: DataType = _setting(
        "ofa",
        "Measured with",
        Choice({"ofa": "Optical analyser", "microscopy": "Microscope"}),
        Topic.CORE,
        "An optical fiber analyser (OFA) measures all cells, cut or not, and the fines too. Under "
        "a microscope, only uncut fibers are measured.",
    )
    r: float = _setting(
        2.5,
        "Radius of the core (mm)",
        Number(_checked_radius),
        Topic.CORE,
        "The core's radius in mm, which is half the borer's diameter.",
    )
    model: ModelName = _setting(
        "ggamma",
        "Model",
        Choice({name: family.label for name, family in FAMILIES.items()}),
        Topic.MODEL,
        "The shape assumed for the lengths. The generalized gamma can lean either way, and suits "
        "most woods. The lognormal is simpler, and always leans to the right.",
    )
    method: Method = _setting(
        "ML",
        "Method",
        Choice({"ML": "ML (max. likelihood)", "SEM": "SEM (stochastic EM)"}),
        Topic.SEARCH,
        "SEM reaches the same estimate as ML, by simulation. It needs the lognormal model and "
        "exact lengths from an analyser.",
    )
    start: Mapping[str, float] = _setting(
        {},
        "Start values",
        ValuesByParameter(),
        Topic.MODEL,
        "The value of a parameter at which the search begins.",
        metavar="NAME=X",
    )
    fixed: Mapping[str, float] = _setting(
        {},
        "Fixed values",
        ValuesByParameter(),
        Topic.MODEL,
        "The value of a parameter that is not to be estimated.",
        metavar="NAME=X",
    )
    bounds: Mapping[str, Bounds] = _setting(
        {},
        "Bounds",
        BoundsByParameter(),
        Topic.MODEL,
        "The range to which a parameter's estimate is held. Either end can be left empty.",
        metavar="NAME=LOW:HIGH",
    )
    optimizer: OptimizerName = _setting(
        "auto",
        "Optimizer",
        Choice({name: name for name in OPTIMIZER_NAMES}),
        Topic.MODEL,
        "How the best fit is searched for. auto tries many starts, the others only one.",
    )
    gradient: Gradient = _setting(
        "analytic",
        "Gradient",
        Choice({"analytic": "Analytic", "fd": "Finite differences"}),
        Topic.SEARCH,
        "How L-BFGS-B, BFGS, CG and nlm find the slope of the likelihood: by formula, or by "
        "finite differences.",
    )
    tail_limit: float | None = _setting(
        None,
        "Integrals end at (mm)",
        Number(),
        Topic.SEARCH,
        f"{R_TAIL_LIMIT:g} gives the numbers of fiberLD for R, which ignores longer cells. Leave "
        "it out for exact results.",
        placeholder="No end",
    )
    min_length: LengthOrAuto = _setting(
        "auto",
        "Detection limit",
        RecognisedLength(),
        Topic.MEASURING,
        "The shortest length that the instrument records, such as 0.2 mm.",
        metavar="auto|none|MM",
    )
    resolution: LengthOrAuto = _setting(
        "auto",
        "Rounding step",
        RecognisedLength(),
        Topic.MEASURING,
        "The step to which the instrument rounds its lengths, such as 0.01 mm.",
        metavar="auto|none|MM",
    )
    seed: int = _setting(
        0,
        "Seed",
        WholeNumber(),
        Topic.SEARCH,
        "Fixes the random numbers of SEM, SANN and the bootstrap.",
        placeholder="0",
        metavar="N",
    )
    section: SectionKind = _setting(
        "core",
        "Piece of wood",
        Choice({kind: shape.title for kind, shape in SECTIONS.items()}),
        Topic.CORE,
        "The shape of the piece of wood, which decides how many of its cells were cut.",
    )
    width: float | None = _dimension(
        "width", "Width (mm)", "What is left across the grain of a core trimmed at both sides."
    )
    height: float | None = _dimension("height", "Height (mm)", "A strip's size along the grain.")
    breakage: float = _setting(
        0.0,
        "Breaks per mm of cell",
        Number(checked_breakage),
        Topic.MEASURING,
        "Breaks made in the laboratory, per mm of cell. At 0.05, one piece of 2 mm in ten is "
        "broken.",
        placeholder="None",
        metavar="RATE",
    )
    third_group: ThirdGroup | None = _setting(
        None,
        "A third group of cells",
        Choice({None: "None", "vessels": "Vessel elements", "short_fibers": "Shorter fibers"}),
        Topic.MODEL,
        "Cells between the fines and the fibers in length. Vessel elements are left out of the "
        "fiber length; shorter fibers count towards it. Where there is no such group, this only "
        "adds scatter. The fit offers one if the data call for it.",
    )
    picking: Picking = _setting(
        "all",
        "Fibers measured on the slide",
        Choice(PICKINGS),
        Topic.MEASURING,
        "Which uncut fibers were measured under the microscope. Long fibers cross a line more "
        "often than short ones, and the fit corrects for that.",
        only_with=ONLY_FOR_MICROSCOPY,
    )
    frame: tuple[float, float] | None = _setting(
        None,
        "Size of the picture (mm)",
        WidthAndHeight(),
        Topic.MEASURING,
        "The width and height of the microscope's picture on the slide, such as 7x5, if only "
        "fibers wholly inside it were measured. Long fibers fit less often, and the fit corrects "
        "for that.",
        placeholder="None, or such as 7 x 5",
        metavar="WIDTHxHEIGHT",
        only_with=ONLY_FOR_MICROSCOPY,
    )

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            self._set(name, setting.checked(name, getattr(self, name)))
        self._check_lengths_against_section()
        values = self._values()
        for name, setting in SETTINGS.items():
            if setting.only_with and not setting.applies(values) and self._is_changed(name):
                other, needed = setting.only_with
                raise SettingsError(
                    f"{name} applies only where {other} is {' or '.join(needed)}, not "
                    f"{values[other]}. Leave {name} out, or change {other}."
                )
        if self.method == "SEM" and (needs := unmet_needs_of_sem(values)):
            raise SettingsError(
                f"The method SEM needs {' and '.join(needs)}. Use the method ML instead."
            )
        self._set("start", checked_values("start", self.start, self.population))
        self._set("fixed", checked_values("fixed", self.fixed, self.population))
        self._set("bounds", checked_bounds(self.bounds, self.population))
        check_within_bounds("start", self.start, self.bounds)
        check_within_bounds("fixed", self.fixed, self.bounds)
        check_groups_remain(self.fixed, self.bounds, self.population)

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SETTINGS}

    def _is_changed(self, name: str) -> bool:
        return getattr(self, name) != SETTINGS[name].default

    def _check_lengths_against_section(self) -> None:
        section = self.geometry
        if self.tail_limit is not None and self.tail_limit <= section.height:
            raise SettingsError(
                f"tail_limit ({self.tail_limit:g} mm) must exceed {section.limit_words}. "
                "Raise it, or leave it out."
            )
        for name in ("min_length", "resolution"):
            value = getattr(self, name)
            if isinstance(value, float) and value >= section.height / 2:
                raise SettingsError(
                    f"{name} ({value:g}) is too large for {section.words}. Give it in mm."
                )

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        """The values in a hashable form. Bounds that rule nothing out count as none."""
        values = self._values()
        values["bounds"] = {name: ends for name, ends in self.bounds.items() if ends != UNBOUNDED}
        values |= {name: tuple(values[name].items()) for name in _BY_PARAMETER}
        return tuple(values.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def geometry(self) -> Section:
        return section_of(self.section, {name: getattr(self, name) for name in DIMENSIONS})

    @cached_property
    def measurement(self) -> Measurement:
        slide = Slide(self.picking, self.frame)
        return MEASUREMENTS[self.data_type](self.geometry, self.tail_limit, self.breakage, slide)

    @cached_property
    def population(self) -> Population:
        mixed = MEASUREMENTS[self.data_type].sees_fines
        return Population(FAMILIES[self.model], mixed, third_part(self.third_group))

    def to_dict(self) -> dict[str, Any]:
        """The keywords of `fled` that give these settings."""
        return asdict(self)

    def to_record(self) -> dict[str, Any]:
        """Plain JSON values, from which `from_record` makes equal settings."""
        return {name: as_json(value) for name, value in self._values().items()}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Settings":
        """A setting that the record lacks, as one from an older release may, takes its default."""
        for name in record:
            one_of("A setting", name, SETTINGS)
        return cls(**record)

    def but(self, **changes: Unpack[SettingsKeywords]) -> "Settings":
        """A copy with these changes, and without whatever they make meaningless.

        That is: values for parameters that the new model lacks, settings that no longer apply,
        and the method SEM where it cannot be used.
        """
        values: dict[str, Any] = {**self._values(), **changes}
        for name, setting in SETTINGS.items():
            if name not in changes and not setting.applies(values):
                values[name] = setting.default
        if "method" not in changes and values["method"] == "SEM" and unmet_needs_of_sem(values):
            values["method"] = "ML"
        inherited = [name for name in _BY_PARAMETER if name not in changes]
        emptied: dict[str, Any] = {name: {} for name in inherited}
        bare = Settings(**values | emptied)
        kept: dict[str, Any] = {
            name: {
                key: value for key, value in values[name].items() if key in bare.population.names
            }
            for name in inherited
        }
        return replace(bare, **kept) if any(kept.values()) else bare

    def changed(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        return {name: value for name, value in self.to_dict().items() if self._is_changed(name)}


SETTINGS: dict[str, Setting] = {item.name: item.metadata["setting"] for item in fields(Settings)}


def unmet_needs_of_sem(values: Mapping[str, Any]) -> list[str]:
    """What the method SEM needs, and these values of the settings lack."""
    is_whole = values["width"] is None or values["width"] == 2 * values["r"]
    needs = {
        "the lognormal model": values["model"] == "lognorm",
        "OFA data": values["data_type"] == "ofa",
        "a whole round core": values["section"] == "core" and is_whole,
        "no breakage": not values["breakage"],
        "no third group": not values["third_group"],
    }
    return [need for need, is_met in needs.items() if not is_met]


def as_json(value: Any) -> Any:
    """A setting's value with lists in place of tuples, as JSON would give it back."""
    if isinstance(value, Mapping):
        return {key: as_json(item) for key, item in value.items()}
    return list(value) if isinstance(value, tuple) else value
