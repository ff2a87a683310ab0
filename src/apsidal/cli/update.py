"""Weigh newly found objects by the book's fixed rule, and say what they add to the evidence."""

import argparse

from apsidal._support.options import ReadingOptions, UpdateOptions
from apsidal.cli.flags import add_options, chosen


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sample", metavar="FILE", help="every new object so far, alone or in a whole new census")
    add("--json", action="store_true", help="print JSON in place of a table")
    add_options(parser, UpdateOptions)
    add_options(parser.add_argument_group("reading a file"), ReadingOptions)


def run(args: argparse.Namespace) -> None:
    from apsidal.analysis.rule import update_evidence
    from apsidal.catalogue.raw import warn

    result = update_evidence(args.sample, **chosen(args, UpdateOptions, ReadingOptions))
    if args.json:  # the table names them, but nobody may read the JSON
        lost = [f"{each.designation} ({each.reason})" for each in result.dropped]
        warn(f"new objects that did not qualify ({len(lost)})", lost)
    print(result.to_json().rstrip() if args.json else result)
