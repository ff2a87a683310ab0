"""The choices behind a sample and its analysis, shared by the commands, notebook and Python.

Each choice is written once, as a field of a dataclass. The field checks its value, and from it come
a command's flag, a function's keyword, and the help for both. This module imports only the standard
library, so that ``apsidal --help`` answers at once.
"""

import functools
import inspect
import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields
from difflib import get_close_matches
from inspect import Parameter
from numbers import Integral
from typing import Any, Self, TypeVar, cast

from apsidal._support.errors import InputError
from apsidal._support.planes import plane_degrees

Function = TypeVar("Function", bound=Callable[..., Any])

DATES = ("first_obs", "discovery", "designation", "epoch")
#: The unit that goes with each placeholder in a flag's help.
UNITS = {
    "AU": "au",
    "YR": "yr",
    "DEG": "deg",
    "M_EARTH": "M_earth",
    "DENSITY": "solMass / pc3",
    "YR/AU": "yr / au",
}


def option(default: Any, help: str, **argparse_settings: Any) -> Any:
    """A dataclass field that also describes its command-line flag (``a_min`` → ``--a-min``).

    One setting is not argparse's: with ``listed=True``, a list is joined with commas.
    """
    return field(default=default, metadata={"help": help, **argparse_settings})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Fields made by :func:`option`, each checked and converted to its own type."""

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            try:
                object.__setattr__(self, each.name, _checked(each, value))
            except (TypeError, ValueError) as error:
                raise InputError(f"{each.name} = {value!r}: {error}") from None

    @classmethod
    def taken_from(cls, keywords: dict[str, Any]) -> Self:
        """Build from the keywords that are this class's own, and remove those from the dict."""
        return cls(**{f.name: keywords.pop(f.name) for f in fields(cls) if f.name in keywords})


def _checked(option: Field[Any], value: Any) -> Any:
    """``value`` in the option's own type. Papermill may give text for a number or for a list."""
    settings = option.metadata
    if settings.get("listed") and isinstance(value, list | tuple):
        value = date_list(value)
    if value is None or isinstance(value, str) and not value.strip():
        return option.default
    if settings.get("action") == "append":
        many = isinstance(value, Iterable) and not isinstance(value, str)
        return tuple(text for each in (value if many else [value]) if (text := str(each).strip()))
    if settings.get("action") == "store_true":
        if str(value).lower() not in ("true", "false"):
            raise ValueError("must be true or false")
        return str(value).lower() == "true"
    if "choices" in settings:
        if str(value).lower() not in settings["choices"]:
            raise ValueError(f"must be one of {', '.join(settings['choices'])}")
        return str(value).lower()
    if isinstance(value, bool):
        raise ValueError("needs a value, not true or false")
    if "type" in settings:
        if hasattr(value, "unit"):  # an Astropy quantity
            value = value.to_value(UNITS.get(settings.get("metavar", ""), ""))
        # A float would round a large seed.
        number = int(value) if isinstance(value, Integral) else float(value)
        if not 0 <= number < math.inf or settings["type"](number) != number:
            kind = "whole" if settings["type"] is int else "finite"
            raise ValueError(f"must be a {kind} number ≥ 0")
        return settings["type"](number)
    return str(value)


def takes(*classes: type[Options]) -> Callable[[Function], Function]:
    """Declare that a function's ``**options`` are the fields of these dataclasses.

    The fields join its signature and its docstring, so ``help`` and Jupyter show them, and any
    other keyword is refused with a suggestion. ``scripts/stubs.py`` writes the same fields out for
    type checkers. The command line makes its flags from them too.
    """

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = {name: p for name, p in signature.parameters.items() if p.kind != p.VAR_KEYWORD}
        options = {f.name: f for each in classes for f in fields(each) if f.name not in own}
        parameters, manual = list(own.values()), "\n\nOther Parameters\n----------------"
        for name, option in options.items():
            default = Parameter.empty if option.default is MISSING else option.default
            parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=default))
            manual += f"\n{name} : {_kind(option.metadata)}\n{_sentence(option.metadata['help'])}"

        @functools.wraps(function)
        def checked(*args: Any, **keywords: Any) -> Any:
            known = [*own, *options]
            for name in keywords.keys() - known:
                close = get_close_matches(name, known, 1) or known
                raise InputError(f"unknown option {name!r}; did you mean {', '.join(close)}?")
            return function(*args, **keywords)

        before, *returns = (inspect.getdoc(function) or "").partition("\n\nReturns\n")
        checked.__doc__ = "".join([before, manual, *returns])
        signature = signature.replace(parameters=parameters)
        vars(checked).update(__signature__=signature, options=options)
        return cast(Function, checked)

    return decorate


def _kind(flag: Any) -> str:
    """What a keyword takes, in words, given the settings of its command-line flag."""
    if "choices" in flag:
        return "{" + ", ".join(map(repr, flag["choices"])) + "}"
    unit = f", in {UNITS[flag['metavar']]}" if flag.get("metavar") in UNITS else ""
    kinds = {"append": "list", "store_true": "bool"}
    return kinds.get(flag.get("action"), flag.get("type", str).__name__) + unit


def _sentence(help: str) -> str:
    """A flag's help as an indented sentence."""
    return textwrap.indent(textwrap.fill(f"{help[0].upper()}{help[1:]}.", 76), "    ")


@dataclass(frozen=True, kw_only=True)
class CutOptions(Options):
    """Which objects make up a sample. By default nothing is cut."""

    a_min: float | None = option(None, "keep barycentric a above this", type=float, metavar="AU")
    a_max: float | None = option(None, "keep barycentric a below this", type=float, metavar="AU")
    q_min: float | None = option(None, "keep barycentric q above this", type=float, metavar="AU")
    max_condition_code: int | None = option(
        None, "keep condition codes up to and including this", type=int, metavar="N"
    )
    only: Sequence[str] = option((), "keep only this object", action="append", metavar="NAME")
    exclude: Sequence[str] = option((), "leave this object out", action="append", metavar="NAME")
    add: Sequence[str] = option(
        (), "add this file's objects, replacing any repeats", action="append", metavar="FILE"
    )
    pick: Sequence[str] = option((), "add this census object", action="append", metavar="NAME")
    from_census: bool = option(
        False,
        "take only the names from the file, and their orbits from the bundled census",
        action="store_true",
    )
    #: One source is kept as a string, and several as a tuple.
    stability: str | tuple[str, ...] | None = option(
        None,
        "keep stable and metastable objects, as classed in this CSV or directory, by 'bundled' "
        "(our integrations) or by 'published' (the papers' samples); a later source overrules",
        action="append",
        metavar="PATH",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.a_max is not None and (self.a_min or 0) >= self.a_max:
            raise InputError(f"a_max = {self.a_max:g} must be above a_min = {self.a_min or 0:g}")
        if len(sources := self.stability_sources) < 2:
            object.__setattr__(self, "stability", sources[0] if sources else None)

    @property
    def stability_sources(self) -> tuple[str, ...]:
        """The sources of stability classes, however many there are."""
        return (self.stability,) if isinstance(self.stability, str) else self.stability or ()


@dataclass(frozen=True, kw_only=True)
class ReadingOptions(Options):
    """How to read a file of orbits."""

    detections: str | None = option(
        None, "keep the objects in this file of detections, with its dates", metavar="FILE"
    )
    skip_bad_rows: bool = option(False, "list bad rows as dropped and go on", action="store_true")
    skip_census_check: bool = option(
        False, "do not compare known objects with their bundled orbits", action="store_true"
    )
    frame: str | None = option(
        None,
        "the centre of orbits whose file does not say (otherwise heliocentric)",
        choices=("heliocentric", "barycentric"),
    )
    plane: str | None = option(
        None,
        "the J2000 plane of orbits whose file does not say (otherwise ecliptic)",
        choices=("ecliptic", "equatorial"),
    )
    epoch: str | None = option(None, "the epoch of rows that have none", metavar="DATE")
    unit: Sequence[str] = option(
        (),
        "the unit of unlabelled columns, such as rad or km/s, or of one field, as in tp=mjd",
        action="append",
    )
    column: Sequence[str] = option(
        (), "read a field from the column with this header", action="append", metavar="FIELD=HEADER"
    )
    ignore_column: Sequence[str] = option(
        (), "read nothing from the column with this header", action="append", metavar="HEADER"
    )
    date_order: str | None = option(
        None, "the order in dates such as 01/02/2024", choices=("dmy", "mdy", "ymd")
    )
    day_count: str | None = option(
        None, "what unlabelled day numbers below 1000000 are", choices=("mjd", "jd", "spreadsheet")
    )
    encoding: str | None = option(None, "the text's encoding, such as cp1251", metavar="NAME")

    def __post_init__(self) -> None:
        super().__post_init__()
        if any("=" not in choice for choice in self.column):
            raise InputError("column takes FIELD=HEADER, such as first_obs=Seen")
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, UnicodeError):
            raise InputError(f"encoding = {self.encoding!r} is not a known text encoding") from None


@dataclass(frozen=True, kw_only=True)
class SampleOptions(ReadingOptions, CutOptions):
    """How to read a sample and which of its objects to keep. By default nothing is cut."""


def date_list(date: Any) -> str:
    """Several sources of dates as the one string that ``--date`` takes."""
    return ",".join(map(str, date)) if isinstance(date, list | tuple) else str(date)


@dataclass(frozen=True, kw_only=True)
class DateOptions(Options):
    """When each object counts as detected."""

    date: str = option(
        "first_obs",
        f"when to place each object: {', '.join(DATES)}, a calendar date or a column's header; "
        "of several, as in survey_midpoint,first_obs, each object takes the first that it has",
        metavar="DATE",
        listed=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.date.lower() in DATES:  # anything else may be a header, whose case matters
            object.__setattr__(self, "date", self.date.lower())


@dataclass(frozen=True, kw_only=True)
class UpdateOptions(Options):
    """The few choices that the fixed rule for updates leaves to its user."""

    date: str | None = option(
        None,
        "when to place the new objects, as for analyze (otherwise at the rule's dates: those in a "
        "column survey_midpoint, or else the half-month in the designation)",
        metavar="DATE",
        listed=True,
    )
    add: Sequence[str] = option((), "read this file's objects too", action="append", metavar="FILE")
    exclude: Sequence[str] = option((), "leave this object out", action="append", metavar="NAME")


@dataclass(frozen=True, kw_only=True)
class AnalysisOptions(DateOptions):
    """When each object counts as detected, and how the evidence is weighed."""

    seed: int = option(0, "seed for the sampled p-values", type=int, metavar="N")
    flips: int | None = option(
        None,
        "most sign flips to use (default: all up to 26 objects, then 99999, fewer above 100)",
        type=int,
        metavar="N",
    )
    prior_scale: float = option(
        1.0, "standard deviation of the e-value's normal prior on theta", type=float, metavar="S"
    )
    reference_plane: str | None = option(
        None,
        "the ecliptic tilt and node, in degrees, of the plane in which nodes and arguments of "
        "perihelion are measured (otherwise the giant planets' plane)",
        metavar="I,NODE",
    )
    since: str | None = option(
        None, "compare with an earlier run's results.json, or its folder", metavar="PATH"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.flips is not None and not 1 <= self.flips <= 10**7:
            raise InputError(f"flips = {self.flips}: must be from 1 to 10⁷")
        if not 1e-3 <= self.prior_scale <= 100:
            raise InputError(f"prior_scale = {self.prior_scale:g}: must be from 0.001 to 100")
        if self.reference_plane is not None:
            plane_degrees(self.reference_plane)
