"""A reader's own sample, which joins the published ones in a chapter."""

import html
import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from difflib import get_close_matches
from functools import cached_property
from typing import Any, Self

from IPython.display import HTML, display
from matplotlib.axes import Axes

from apsidal._support.errors import InputError, InputWarning
from apsidal._support.options import AnalysisOptions, SampleOptions
from apsidal.analysis import Analysis, analyze
from apsidal.analysis.angles import warp_warning
from apsidal.analysis.run import MIN_OBJECTS
from apsidal.analysis.since import read_earlier
from apsidal.analysis.tables import Grid
from apsidal.analysis.verdict import resonance_warning
from apsidal.catalogue import Sample, load_sample
from apsidal.catalogue.placed import Placed
from apsidal.figures import GREY, PINK, plain
from apsidal.geometry import Detections
from apsidal.orbits import Array
from apsidal.studies.table1 import Overlap, listing, own_label

_BOX = "border-left: 4px solid #CC79A7; padding: 0.1em 0 0.1em 1em; overflow-wrap: break-word"


@dataclass(frozen=True)
class YourSample:
    """A sample that has been read and checked. ``notebook.your_sample`` makes one."""

    #: Its colour in every figure.
    colour = PINK
    #: Gives a few names as words, or the number of many.
    listing = staticmethod(listing)

    #: Its name, which is never that of a published sample. It is plain text, not Markdown.
    label: str
    sample: Sample
    #: The date, seed, flips and prior that the reader chose.
    options: AnalysisOptions
    #: The Julian dates at which its objects count as detected.
    jd: Array
    #: What was assumed or dropped in reading it.
    warnings: tuple[str, ...]

    @classmethod
    def read(cls, source: Any, label: Any, options: Mapping[str, Any]) -> Self:
        """Read a sample, and refuse all that ``analyze`` would refuse, without yet fitting it."""
        known = [each.name for kind in (SampleOptions, AnalysisOptions) for each in fields(kind)]
        for name in options.keys() - known:
            close = get_close_matches(str(name), known, 1) or known
            raise InputError(f"unknown option {name!r}; did you mean {', '.join(close)}?")
        reading = dict(options)
        chosen = AnalysisOptions.taken_from(reading)
        if chosen.since:
            read_earlier(chosen.since)
        with warnings.catch_warnings(record=True, action="always") as caught:
            sample = load_sample(source, **reading)
            jd = sample.detection_jd(chosen.date)
        if len(jd) < MIN_OBJECTS:
            raise InputError(
                f"{sample.name}: too few objects: {len(jd)} kept and {len(sample.dropped)} "
                f"dropped, but the fits need at least {MIN_OBJECTS}"
            )
        given = dict.fromkeys(str(each.message) for each in caught)
        a = sample.elements.a
        doubts = (*given, *resonance_warning(a), *warp_warning(a, chosen))
        return cls(own_label(label, sample), sample, chosen, jd, doubts)

    @property
    def n(self) -> int:
        """The number of objects."""
        return len(self.jd)

    @property
    def plot_label(self) -> str:
        """The label for a legend or a title, where it starts no maths and fits."""
        return plain(self.label)

    @cached_property
    def overlap(self) -> Overlap:
        """Which of its objects SCT26 lacks, and which of SCT26's it lacks."""
        return Overlap.of(self.sample)

    def seen(self, dims: int = 3) -> Detections:
        """What ``detections`` gives, at the reader's choice of date."""
        return Placed.of(self.sample, self.jd).seen(dims)

    def contrast(self, dims: int = 3) -> Array:
        """What ``contrasts`` gives, at the reader's choice of date: shape (N, dims)."""
        return self.seen(dims).contrast

    @cached_property
    def result(self) -> Analysis:
        """What ``analyze`` gives, which takes a second or more when first asked for."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # it keeps them
            return analyze(self.sample, **asdict(self.options))

    def significance(self, dims: int = 3) -> str:
        """The exact p-value in words, such as "p = 0.349"."""
        fit = self.result.fits[f"{dims}D"]
        return f"p {'≤' if fit.p_is_limit else '='} {fit.p_exact:.3g}"

    def say(self, *parts: str | Grid) -> None:
        """Show paragraphs of plain text, and tables, in a box that bears the sample's name."""
        body = "".join(
            f"<p>{html.escape(part)}</p>" if isinstance(part, str) else part._repr_html_()
            for part in parts
            if part
        )
        title = f"<p><strong>Your sample: {html.escape(self.label)}</strong></p>"
        classes = "apsidal-yours apsidal-grid tex2jax_ignore mathjax_ignore"
        # Jupyter's own typesetter ignores those classes, but needs both dollars in one element.
        text = f"{title}{body}".replace("$", "<span>$</span>")
        display(HTML(f'<div class="{classes}" style="{_BOX}">{text}</div>'))

    def introduce(self) -> None:
        """Say what was read, with every warning."""
        self.say(
            f"{self.overlap.sentence()} It joins the published samples in this chapter, and has "
            "a box like this one at the end. The other text is about the published samples.",
            *(f"Warning: {warning.rstrip('.')}." for warning in self.warnings),
        )

    def cannot_draw(self, ax: Axes, reason: str) -> None:
        """Fill the place of a figure or panel with the reason why it is empty."""
        ax.set_axis_off()
        text = plain(f"Cannot be drawn for {self.label}: {reason}.", most=200, width=34)
        ax.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=ax.transAxes)
