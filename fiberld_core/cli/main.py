"""The `fiberld` command."""

import argparse
import io
import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module

from fiberld_core.cli.options.dashboard import add_dashboard_options
from fiberld_core.errors import FiberLDError, Question, SettingsError
from fiberld_core.saving.files import KeptElsewhere, cause


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which ends a run as tidily as Ctrl+C."""


def _terminate(*_: object) -> None:
    raise _Terminated


def _refuse_swallowed_options(argv: Sequence[str]) -> None:
    """Windows takes a backslash before a quote to mean the quote itself, and reads on."""
    for argument in argv:
        folder, quote, _ = argument.partition('" -')
        if quote and not os.path.exists(argument):
            raise SettingsError(
                f'The backslash at the end of "{folder}\\" hides what follows it. Leave it out.'
            )


def _parsed(argv: Sequence[str] | None) -> argparse.Namespace:
    """The commands' options load SciPy, so those of the dashboard are first tried alone."""
    dashboard = argparse.ArgumentParser("fiberld", add_help=False, allow_abbrev=False)
    add_dashboard_options(dashboard)
    arguments, others = dashboard.parse_known_args(argv, argparse.Namespace(command=None))
    if not others:
        return arguments
    from fiberld_core.cli.arguments import parser

    return parser().parse_args(argv)


def _run(arguments: argparse.Namespace) -> None:
    command = import_module(f"fiberld_core.cli.{arguments.command or 'dashboard'}")
    with ExitStack() as restoring:
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, _terminate)
            restoring.callback(signal.signal, signal.SIGTERM, before)
        command.run(arguments)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit code: 0, 1 if an output was kept elsewhere, or 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page cannot write every name.
            stream.reconfigure(errors="backslashreplace")
    try:
        _refuse_swallowed_options(sys.argv[1:] if argv is None else argv)
        _run(_parsed(argv))
    except KeptElsewhere as moved:
        print(f"fiberld: {moved}", file=sys.stderr)
        return 1
    except Question as question:
        message = question.with_hint("--" + question.option.replace("_", "-"))
    except FiberLDError as error:
        message = str(error)
    except BrokenPipeError:
        return 1
    except OSError as error:
        message = f"{error.filename or 'A file'} cannot be used: {cause(error)}."
    except KeyboardInterrupt as stop:
        print("Stopped.", file=sys.stderr)
        # As shells report a signal.
        return 128 + (signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT)
    else:
        return 0
    print(f"fiberld: {message}", file=sys.stderr)
    return 2
