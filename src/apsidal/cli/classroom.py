"""Hand out, grade and return the assignments."""

import argparse
import sys
from pathlib import Path

from apsidal._support.errors import InputError
from apsidal._support.files import write_together


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", dest="action", required=True)

    def action(name: str, text: str, output: str) -> argparse.ArgumentParser:
        sub = actions.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.add_argument(
            "-o", "--output", type=Path, required=True, metavar=output, help="where to write"
        )
        return sub

    sub = action("release", "Write students' notebooks, with no solutions or hidden tests.", "DIR")
    sub.add_argument("source", type=Path, metavar="SOURCE", help="a source notebook, or a folder")

    sub = action("challenge", "Write each student's blind survey, and the teacher's key.", "DIR")
    sub.add_argument("roster", type=Path, metavar="ROSTER", help="a list of IDs, or a CSV")
    sub.add_argument(
        "--secret-file", type=Path, required=True, metavar="FILE", help="holds the teacher's secret"
    )

    sub = action(
        "grade",
        "Grade submissions to a CSV and a marking page. This RUNS THE STUDENTS' CODE with your "
        "permissions: use a container or a spare account.",
        "CSV",
    )
    sub.add_argument("source", type=Path, metavar="SOURCE", help="the assignment's source notebook")
    sub.add_argument("submissions", type=Path, metavar="SUBMISSIONS", help="a folder or a zip")
    sub.add_argument(
        "--roster", type=Path, metavar="FILE", help="IDs, or a CSV with names, to match files to"
    )
    sub.add_argument(
        "--use", action="append", default=[], metavar="ID=FILE", help="this file is this student's"
    )
    sub.add_argument("--handouts", type=Path, metavar="DIR", help="the handouts from `challenge`")
    sub.add_argument(
        "--timeout", type=float, default=60, metavar="S", help="seconds a cell (default: 60)"
    )
    sub.add_argument("--overwrite", action="store_true", help="regrade, keeping your own marks")

    text = "Take the marks saved by the marking page into the CSV, and refresh the page."
    sub = actions.add_parser("marks", help=text, description=text, allow_abbrev=False)
    sub.add_argument("sheet", type=Path, metavar="CSV", help="the CSV from `grade`")
    sub.add_argument("saved", type=Path, nargs="*", metavar="SAVED", help="a file, or its folder")

    sub = action("feedback", "Write a page for each student, and the gradebook.", "DIR")
    sub.add_argument("sheets", type=Path, nargs="+", metavar="CSV", help="each week's, in order")
    text = "a Canvas gradebook export or Moodle grading worksheet, to fill in as upload.csv"
    sub.add_argument("--upload", type=Path, metavar="FILE", help=text)
    text = "the title or number of the Canvas column to fill, once for each CSV"
    sub.add_argument("--column", action="append", default=[], metavar="NAME", help=text)
    sub.add_argument("--rescale", action="store_true", help="scale marks to the column's points")


def run(args: argparse.Namespace) -> None:
    try:
        _ACTIONS[args.action](args)
    except ModuleNotFoundError as error:
        raise InputError(
            f"teachers need {error.name}, which students can do without: "
            'run `pip install ".[grading]"` in the project\'s folder'
        ) from error


def _release(args: argparse.Namespace) -> None:
    from apsidal.classroom.release import release

    print(*release(args.source, args.output), sep="\n")


def _challenge(args: argparse.Namespace) -> None:
    from apsidal.classroom.challenge import write_challenge

    count = write_challenge(args.roster, args.secret_file, args.output)
    print(f"Surveys to hand out ({count}): {args.output / 'handouts' / 'ID' / 'survey.csv'}")
    print(f"The truth, for you alone: {args.output / 'key.csv'}")


def _grade(args: argparse.Namespace) -> None:
    from apsidal.classroom.grade import grade
    from apsidal.classroom.pages import save
    from apsidal.classroom.roster import read_roster

    if args.output.suffix.lower() != ".csv" or args.output.is_dir():
        raise InputError(f"{args.output}: the output must be a file ending in .csv")
    if args.output.exists() and not args.overwrite:
        raise InputError(f"{args.output} exists; --overwrite regrades and keeps your marks")
    roster = read_roster(args.roster) if args.roster else []
    options = roster, args.use, args.handouts, args.timeout
    sheet = grade(args.source, args.submissions, args.output, *options)
    print(f"Marking page: {save(sheet, args.output)}", file=sys.stderr)
    print(args.output)


def _marks(args: argparse.Namespace) -> None:
    from apsidal.classroom.pages import open_sheet, save
    from apsidal.classroom.saved import take

    sheet = open_sheet(args.sheet)
    count = take(sheet, args.saved)
    print(f"Changes taken in: {count}. Reload {save(sheet, args.sheet)}")


def _feedback(args: argparse.Namespace) -> None:
    from apsidal.classroom.export import read_export
    from apsidal.classroom.pages import open_sheet, write_feedback
    from apsidal.classroom.upload import fill_in

    weeks = {path.stem: open_sheet(path) for path in args.sheets}
    if len(weeks) < len(args.sheets):
        raise InputError("two of the CSVs have the same name, which must tell the weeks apart")
    if args.column and (not args.upload or len(args.column) != len(weeks)):
        raise InputError("give --column once for each CSV, and with --upload FILE")
    pages = write_feedback(weeks, args.output)
    print(f"Feedback to hand back: {args.output / 'students' / 'ID.html'}")
    if (args.output / "by_name").is_dir():
        print(f"The same pages by name: {args.output / 'by_name' / 'NAME_ID.html'}")
    print(f"The gradebook, for you alone: {args.output / 'gradebook.csv'}")
    if not args.upload:
        return
    export = read_export(args.upload)
    files = fill_in(export, weeks, pages, args.column, args.rescale)
    write_together(args.output, files)
    marks, archive = args.output / "upload.csv", args.output / "feedback.zip"
    print(f"To upload: {marks}")
    if archive.name in files:
        print(f"Then, and only then: {archive}")
        print("If the zip goes up before the worksheet, Moodle skips the marks as out of date.")
    else:
        archive.unlink(missing_ok=True)  # an earlier run's pages must not go up with these marks
    if not export.from_moodle:
        print("Canvas imports every column: if any mark has changed there since, export afresh.")


_ACTIONS = {
    "release": _release,
    "challenge": _challenge,
    "grade": _grade,
    "marks": _marks,
    "feedback": _feedback,
}
