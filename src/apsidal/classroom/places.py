"""Where in a student's code an error arose. The grader calls this inside the student's kernel."""

import traceback
from traceback import FrameSummary


def _own_frames(error: BaseException) -> list[FrameSummary]:
    """The calls that were running in the notebook's cells, outermost first."""
    frames = traceback.walk_tb(error.__traceback__)
    own = (each for each in frames if each[0].f_globals.get("__name__") == "__main__")
    return list(traceback.StackSummary.extract(own))


def _quote(function: str, line: int | None, text: str | None) -> str:
    where = "At" if function.startswith("<") else f"In {function}, at"
    return f"{where} line {line}: {(text or '').strip()[:200]}".removesuffix(": ")


def place(error: BaseException, in_test: bool) -> str:
    """The line at which a cell stopped, and the line that failed in a function that it called.

    A test's own lines are left out. So is a check that found a wrong value, which has no one line.
    """
    if isinstance(error, AssertionError) and isinstance(error.__context__, NameError):
        error = error.__context__  # which the checks have put into their own words
    elif type(error).__name__ == "NotYet":
        return ""
    frames = _own_frames(error)
    if isinstance(error, SyntaxError) and not frames and not in_test:
        return _quote("<cell>", error.lineno, error.text)
    if in_test:
        shown = [frame for frame in frames if frame.filename != frames[0].filename][-1:]
    else:
        shown = frames[:1] + frames[1:][-1:]
    return "\n".join(_quote(frame.name, frame.lineno, frame.line) for frame in shown)
