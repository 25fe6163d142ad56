"""The options that are the settings of a fit."""

import argparse
from dataclasses import fields

from fiberld_core.estimation.settings import GRADIENTS, METHODS, OPTIMIZER_NAMES, Bounds, Settings
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.measurement import MEASUREMENTS
from fiberld_core.model.population import THIRD_GROUPS
from fiberld_core.model.sections import SECTIONS


def _named_value(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write it like d_fines=1.5, not {text!r}") from None


def _named_bounds(text: str) -> tuple[str, Bounds]:
    name, _, value = text.partition("=")
    try:
        low, high = (float(end) if end else None for end in value.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"write it like eps=0.1:0.5, not {text!r}") from None
    return name, (low, high)


def _instrument(text: str) -> float | str | None:
    try:
        return "auto" if text == "auto" else None if text.lower() == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give auto, none or mm, not {text!r}") from None


def add_fit_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the fit")
    size, add = group.add_mutually_exclusive_group(), group.add_argument
    size.add_argument("--r", type=float, default=2.5, help="the core's RADIUS in mm (2.5)")
    size.add_argument("--diameter", type=float, help="or the borer's DIAMETER in mm (5)")
    add("--section", choices=SECTIONS, default="core", help="the shape of the sample (core)")
    add("--width", type=float, metavar="MM", help="of a core that is trimmed at both sides")
    add("--height", type=float, metavar="MM", help="of a strip, along the grain")
    add("--breakage", type=float, default=0.0, metavar="RATE", help="breaks per mm of cell (0)")
    add("--third-group", choices=THIRD_GROUPS, help="a group between fines and fibers (none)")
    add("--data-type", choices=MEASUREMENTS, default="ofa", help="how cells were measured (ofa)")
    add("--model", choices=FAMILIES, default="ggamma", help="generalized gamma, or lognormal")
    add("--method", choices=METHODS, default="ML", help="SEM needs lognormal OFA data (ML)")
    add("--optimizer", choices=OPTIMIZER_NAMES, default="auto", help="(auto)")
    add("--gradient", choices=GRADIENTS, default="analytic", help="fd is finite differences")
    for name, words in (("start", "a start value"), ("fixed", "a fixed value")):
        add(f"--{name}", type=_named_value, action="append", metavar="NAME=X", help=words)
    add("--bounds", type=_named_bounds, action="append", metavar="NAME=LOW:HIGH", help="a range")
    add("--tail-limit", type=float, metavar="MM", help="20 gives the numbers of fiberLD for R")
    for name, words in (("min-length", "detection limit"), ("resolution", "rounding step")):
        add(f"--{name}", type=_instrument, default="auto", help=f"{words}: auto, none or mm")
    add("--seed", type=int, default=0, help="for SEM and SANN (0)")


def settings_from(arguments: argparse.Namespace) -> Settings:
    values = {field.name: getattr(arguments, field.name) for field in fields(Settings)}
    values |= {name: dict(values[name] or []) for name in ("start", "fixed", "bounds")}
    if arguments.diameter is not None:
        values["r"] = arguments.diameter / 2
    return Settings(**values)
