"""What the assignments' check cells are written with."""

import sys
import traceback
from collections.abc import Callable, Mapping
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apsidal.orbits import wrap


class NotYet(AssertionError):
    """A check failed. The message says what to look at."""

    def _render_traceback_(self) -> list[str]:  # IPython shows this in place of a traceback
        return [f"Not yet: {self}"]


#: The last call to a student's function, and the errors of the parts since the last `finish`.
_calls: list[str] = []
_failures: list[Exception] = []


def _attempt(check: Callable[[], None]) -> None:
    _calls.clear()
    try:
        check()
    except NotImplementedError:
        raise NotYet("an answer that this check needs still raises NotImplementedError.") from None
    except NameError as error:
        advice = "Have you answered and run the cells above?"
        if len(traceback.extract_tb(error.__traceback__)) > 2:  # so it arose inside an answer
            advice = "Is it misspelt, or from a cell that you have not run?"
        raise NotYet(f"{error}. {advice}") from None
    except NotYet as error:
        raise NotYet("\n".join([str(error), *_calls])) from None
    except Exception as error:
        for call in _calls:
            error.add_note(call)
        raise


def run(check: Callable[[], None]) -> None:
    """Run the decorated function at once, as a check that earns all of its cell's points or none.

    Parameters
    ----------
    check : callable
        Takes no arguments. Being a function, it keeps its variables apart from the student's.

    Raises
    ------
    NotYet
        If the check fails, or needs an answer that has not been written.
    """
    _attempt(check)
    print("These checks pass.")


def part(points: float, label: str) -> Callable[[Callable[[], None]], None]:
    """Make a decorator like :func:`run`, for a check that earns points of its own.

    Parameters
    ----------
    points : float
        What this part earns. The parts of a cell must sum to the cell's points.
    label : str
        The requirement that it tests, as the student will read it.

    Returns
    -------
    callable
        Runs a check and prints its outcome. A failure is not raised until :func:`finish`.
    """

    def attempt(check: Callable[[], None]) -> None:
        try:
            _attempt(check)
            print(f"Passed ({points:g} pt): {label}")
        except Exception as error:
            _failures.append(error)
            print(f"FAILED ({points:g} pt): {label}", error, sep="\n")

    return attempt


def finish() -> None:
    """End a cell of parts.

    Raises
    ------
    NotYet
        If any part failed. If the student's code raised an error, that is raised in its place.
    """
    failures = _failures[:]
    _failures.clear()
    for error in failures:
        if not isinstance(error, NotYet):
            raise error  # the student's own, with its traceback
    that(not failures, "see above. Each part that passes earns its points.")


def _brief(value: Any) -> str:
    """An argument in a few words, for a student to recognise."""
    if isinstance(value, Mapping):
        shapes = {np.shape(column)[:1] for column in value.values() if hasattr(column, "shape")}
        if len(shapes) == 1 and (rows := shapes.pop()):
            return f"<a catalogue of {rows[0]} objects>"
    with np.printoptions(threshold=24, edgeitems=2, legacy="1.25"):
        text = "rng" if isinstance(value, np.random.Generator) else " ".join(repr(value).split())
    return text if len(text) < 250 else text[:250] + " ..."


def that(condition: Any, advice: str) -> None:
    """Check that a condition holds.

    Parameters
    ----------
    condition : bool or array_like of bool
        Every element must be true.
    advice : str
        What the student is told otherwise.

    Raises
    ------
    NotYet
        If any element is false.
    """
    if not np.all(condition):
        raise NotYet(advice)


def close(
    value: Any,
    expected: ArrayLike,
    what: str,
    within: ArrayLike = 1e-6,
    *,
    angle: bool = False,
    slips: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Check a number or an array, and recognise the usual mistakes.

    Parameters
    ----------
    value : array_like
        The student's result.
    expected : array_like
        The right result, with the same shape and unit.
    what : str
        The quantity's name, which begins the message.
    within : array_like
        The largest error allowed, in the unit of ``expected``.
    angle : bool
        Whether these are angles in radians, which may differ by whole turns.
    slips : mapping, optional
        Advice, and the value that the mistake behind it would give. A reversed sign and a mix-up
        of degrees and radians are always recognised.

    Raises
    ------
    NotYet
        If the value is None, has the wrong shape, is not finite or is too far out.
    """
    that(value is not None, f"{what} is None. Is a `return` missing?")
    got, wanted = np.asarray(value, dtype=float), np.asarray(expected, dtype=float)
    that(got.shape == wanted.shape, f"{what} has shape {got.shape}; it should be {wanted.shape}.")
    that(np.isfinite(got), f"{what} is NaN or infinite. Check each exp, log, sqrt and arccos.")

    def miss(target: ArrayLike) -> Any:
        return np.abs(wrap(got - target) if angle else got - target) - within

    if np.all(miss(wanted) <= 0):
        return
    known = {
        **(slips or {}),
        "The sign is reversed.": -wanted,
        "That is in degrees; radians are wanted.": np.degrees(wanted),
        "That is in radians; degrees are wanted.": np.radians(wanted),
    }
    advice = next((text for text, slip in known.items() if np.all(miss(slip) <= 0)), "")
    worst = np.unravel_index(np.argmax(miss(wanted)), got.shape)
    where = f" at index {', '.join(map(str, worst))}" if worst else ""
    raise NotYet(f"{what} is {got[worst]:.7g}{where}, not {wanted[worst]:.7g}. {advice}".strip())


def watch(function: Callable[..., Any], *forbidden: str) -> Callable[..., Any]:
    """Wrap a student's function, so that a failed check can show the input that it was given.

    Parameters
    ----------
    function : callable
        The student's answer.
    *forbidden : str
        The library's functions that would do the question for the student, each named with its
        module, as in ``"conditional.fit"``. The rest of the library may be used.

    Returns
    -------
    callable
        Takes the same positional arguments as ``function``. It raises `NotYet` if the answer
        returns None, or if it calls a forbidden function, directly or through any other.
    """
    endings = tuple(f".{name}" for name in forbidden)
    return _watched(function, lambda called, entry: _name(called).endswith(endings))


def own(function: Callable[..., Any], *allowed: Callable[..., Any]) -> Callable[..., Any]:
    """Like :func:`watch`, but forbid the whole library apart from a few functions.

    Parameters
    ----------
    function : callable
        The student's answer.
    *allowed : callable
        The library's functions that the answer may call. It may always call ``orbits.wrap``, and
        read a fit's properties.

    Returns
    -------
    callable
        As for :func:`watch`.
    """
    permitted = {each.__code__ for each in (*allowed, wrap)}

    def refused(called: FrameType, entry: FrameType) -> bool:
        return entry.f_code not in permitted and "apsidal.estimators.fit." not in _name(entry)

    return _watched(function, refused)


def _name(frame: FrameType) -> str:
    """The full name of the function that a frame is running."""
    return f"{frame.f_globals.get('__name__')}.{frame.f_code.co_qualname}"


def _watched(
    function: Callable[..., Any], refused: Callable[[FrameType, FrameType], bool]
) -> Callable[..., Any]:
    """Run ``function`` under Python's profiler, which sees every call however it was imported.

    ``refused`` is asked about each call inside the library. It is also given the entry, which is
    the call by which the student's code went into the library.
    """

    def watched(*args: Any) -> Any:
        name = getattr(function, "__name__", "function")
        _calls[:] = [f"The last call was {name}({', '.join(map(_brief, args))})"]
        borrowed: list[str] = []
        entry: FrameType | None = None

        def notice(frame: FrameType, event: str, _: Any) -> None:
            nonlocal entry
            if event == "return" and frame is entry:
                entry = None
            elif event == "call" and _name(frame).startswith("apsidal."):
                entry = entry or frame
                if refused(frame, entry):
                    borrowed.append(_name(entry))

        before = sys.getprofile()
        sys.setprofile(notice)
        try:
            result = function(*args)
        finally:
            sys.setprofile(before)
        if borrowed:
            raise NotYet(f"your answer calls the library's {borrowed[0]}. Write this one yourself.")
        that(result is not None, "your function returned None. Is a `return` missing?")
        return result

    return watched
