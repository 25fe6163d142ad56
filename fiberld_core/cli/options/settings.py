"""The options that are the settings of a fit, made from their declarations."""

import argparse
from functools import partial
from typing import Any

from fiberld_core.errors import SettingsError
from fiberld_core.estimation.setting_kinds import (
    Choice,
    Number,
    Setting,
    ValueKind,
    ValuesByParameter,
)
from fiberld_core.estimation.settings import SETTINGS, Settings


def _parsed(kind: ValueKind, text: str) -> Any:
    try:
        return kind.parse("the value", text)
    except SettingsError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _option(setting: Setting) -> dict[str, Any]:
    """The arguments of `add_argument` for a setting."""
    kind, words = setting.kind, setting.help.replace("%", "%%")
    typed = {"type": partial(_parsed, kind), "metavar": setting.metavar}
    if isinstance(kind, ValuesByParameter):
        return typed | {"action": "append", "help": f"{words} Can be repeated."}
    if setting.default is not None:
        words += f" Default: {setting.default}."
    values = {"choices": kind.keywords} if isinstance(kind, Choice) else typed
    return {**values, "default": setting.default, "help": words}


def add_fit_options(parser: argparse.ArgumentParser) -> None:
    """Add an option for every setting, and --diameter as another way to give --r."""
    group = parser.add_argument_group("the fit")
    size = group.add_mutually_exclusive_group()
    words = "The borer's diameter in mm. Default: 5."
    size.add_argument("--diameter", type=partial(_parsed, Number()), metavar="MM", help=words)
    for name, setting in sorted(SETTINGS.items(), key=lambda item: item[1].topic.value):
        (size if name == "r" else group).add_argument(
            f"--{name.replace('_', '-')}", **_option(setting)
        )


def settings_from(arguments: argparse.Namespace) -> Settings:
    """The settings that the parsed options give."""
    values = {name: getattr(arguments, name) for name in SETTINGS}
    for name, setting in SETTINGS.items():
        if isinstance(setting.kind, ValuesByParameter):
            values[name] = dict(values[name] or [])
    if arguments.diameter is not None:
        values["r"] = arguments.diameter / 2
    return Settings(**values)
