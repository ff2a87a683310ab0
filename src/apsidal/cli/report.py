"""Write a full report on a sample: one HTML page, with tables and figures for a paper."""

import argparse
from pathlib import Path

from apsidal._support.options import AnalysisOptions, SampleOptions
from apsidal.cli.flags import add_options, add_sample, chosen


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output-dir", type=Path, required=True, metavar="DIR", help="where to write")
    add("--label", metavar="TEXT", help="the sample's name in captions, tables and legends")
    add_options(parser, AnalysisOptions)
    add_sample(parser)


def run(args: argparse.Namespace) -> None:
    from apsidal.report.run import write_report

    options = chosen(args, AnalysisOptions, SampleOptions)
    print(write_report(args.sample, args.output_dir.expanduser(), label=args.label, **options))
