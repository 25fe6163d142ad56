"""The `fiberld` command."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module

from fiberld_core.cli.arguments import parser
from fiberld_core.errors import FiberLDError, Question


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page cannot write every name.
            stream.reconfigure(errors="backslashreplace")
    arguments = parser().parse_args(argv)
    try:
        import_module(f"fiberld_core.cli.{arguments.command or 'dashboard'}").run(arguments)
    except Question as question:
        message = question.with_hint("--" + question.option.replace("_", "-"))
    except FiberLDError as error:
        message = str(error)
    except BrokenPipeError:
        return 1
    except OSError as error:
        message = (
            f"{error.filename or 'A file'} cannot be used: {error.strerror}. Check the path, "
            "and close the file if it is open in Excel."
        )
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 130
    else:
        return 0
    print(f"fiberld: {message}", file=sys.stderr)
    return 2
