"""Command-line flags made from an options dataclass, so that the two cannot drift apart."""

import argparse
import sys
from dataclasses import fields
from typing import Any

from apsidal._support.options import CutOptions, ReadingOptions


class _StoreOne(argparse.Action):
    """Keep the last value of a flag that takes only one, and say so if that discards another."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        earlier = getattr(namespace, self.dest)
        if earlier not in (None, values):
            hint = f"; for both, write {flag} {earlier},{values}" if flag == "--date" else ""
            message = f"{flag} takes one value, so {values} replaces {earlier}{hint}"
            print(f"apsidal: warning: {message}", file=sys.stderr)
        setattr(namespace, self.dest, values)


def add_options(parser: argparse._ActionsContainer, options: Any) -> None:
    """Give ``parser`` one flag for each field of the dataclass ``options``."""
    for field in fields(options):
        settings = {"action": _StoreOne, **field.metadata}
        settings.pop("listed", None)
        if settings["action"] == "append":
            settings["help"] += " (repeatable)"
        elif field.default is not None and field.default is not False:
            settings["help"] += f" (default: {field.default})"
        parser.add_argument("--" + field.name.replace("_", "-"), default=None, **settings)


def add_sample(parser: argparse.ArgumentParser) -> None:
    """Give ``parser`` the SAMPLE argument and the flags that read and cut it."""
    parser.add_argument("sample", metavar="SAMPLE", help="BB21, SCT25, SCT26, census or a file")
    add_options(parser.add_argument_group("choosing the objects"), CutOptions)
    add_options(parser.add_argument_group("reading a file"), ReadingOptions)


def add_long_run(parser: argparse.ArgumentParser) -> None:
    """Give ``parser`` the flags that say where a long integration runs and is saved."""
    parser.add_argument(
        "-o", "--output", required=True, metavar="DIR", help="where to write, or to resume from"
    )
    parser.add_argument("--estimate", action="store_true", help="print the cost and stop")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="local cores (default: all)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask cluster to use instead")


def chosen(args: argparse.Namespace, *classes: Any) -> dict[str, Any]:
    """The fields of these dataclasses that the user set, as keyword arguments."""
    values = {field.name: getattr(args, field.name) for each in classes for field in fields(each)}
    return {name: value for name, value in values.items() if value is not None}
