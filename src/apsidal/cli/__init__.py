"""The ``apsidal`` command. Each subcommand imports the scientific stack only when it runs."""

import argparse
import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from apsidal import __version__
from apsidal._support import progress
from apsidal._support.errors import InputError

COMMANDS: list[str] = [
    "analyze",
    "report",
    "update",
    "fetch",
    "stability",
    "planet",
    "classroom",
]


def build_parser() -> argparse.ArgumentParser:
    """The parser, with one subcommand for each module named in ``COMMANDS``."""
    parser = argparse.ArgumentParser(
        prog="apsidal",
        description="Test whether the perihelia of distant trans-Neptunian objects cluster.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"apsidal {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"apsidal.cli.{name}")
        # Abbreviated flags are off: a later flag could make a script's abbreviation ambiguous.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"apsidal: warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand and return its exit status: 0, 2 for bad input, 130 if interrupted."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # some terminals have no Greek letters
        sys.stdout.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    gc.set_threshold(200_000)  # by default a tenth of the time goes in searching for cycles
    progress.shown.set(True)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            args.run(args)
            sys.stdout.flush()
    except BrokenPipeError:  # the reader, `head` for one, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        print(f"apsidal: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        work = getattr(args, "sample", None) or "this job"
        print(f"apsidal: error: there is not enough memory for {work}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("apsidal: interrupted", file=sys.stderr)
        return 130
    return 0
