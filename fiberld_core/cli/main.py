"""The `fiberld` command."""

import argparse
import io
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module

from fiberld_core.cli.arguments import parser
from fiberld_core.errors import FiberLDError, Question
from fiberld_core.saving.files import KeptElsewhere, cause


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which ends a run as tidily as Ctrl+C."""


def _terminate(*_: object) -> None:
    raise _Terminated


def _run(arguments: argparse.Namespace) -> None:
    command = import_module(f"fiberld_core.cli.{arguments.command or 'dashboard'}")
    with ExitStack() as restoring:
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, _terminate)
            restoring.callback(signal.signal, signal.SIGTERM, before)
        command.run(arguments)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page cannot write every name.
            stream.reconfigure(errors="backslashreplace")
    arguments = parser().parse_args(argv)
    try:
        _run(arguments)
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
        return 143 if isinstance(stop, _Terminated) else 130
    else:
        return 0
    print(f"fiberld: {message}", file=sys.stderr)
    return 2
