"""One sample's results as tables, and as the text that ``apsidal analyze`` prints."""

import sys
import textwrap
from collections.abc import Iterable

from apsidal._support.grid import Grid as Grid
from apsidal.analysis.results import ConditionalResult, Results, Since, e_text
from apsidal.analysis.verdict import disagreements, verdict

CONVENTION = (
    "For the conditional fits Z = √(2ΔlogL) is the paper's convention, not a Gaussian σ; p is the "
    "exact sign-flip p-value, and the interval is where the profile falls by 0.5. The simple "
    "method ignores the survey footprint, so its p is no evidence; its ± is the spread of ϖ."
)
#: The terminal lists this many objects in a table; the JSON holds them all.
MAX_LINES = 30
_SPELT = {"κ": "kappa", "σ": "sigma", "θ": "theta", "ϖ": "varpi", "Ω": "Omega", "ω": "omega"}
_SPELT |= {"√": "sqrt", "Δ": " Delta ", "±": "+/-", "°": " deg", "≤": "<=", "\u0302": ""}


def number(value: float | None, spec: str, otherwise: str = "undefined") -> str:
    """``value`` in the format ``spec``, or a word if it is None."""
    return otherwise if value is None else format(value, spec)


def direction(fit: ConditionalResult) -> str:
    """A direction with its interval, in degrees."""
    if fit.plus_deg is None:
        return "unconstrained"
    return f"{fit.direction_deg:.1f} +{fit.plus_deg:.1f} -{fit.minus_deg:.1f}"


def summary(result: Results) -> Grid:
    """The sample's column of Table 1, with a row for each method and the simple one last."""
    rows = [
        [f"{label} conditional", f"{fit.z:.2f}", f"{fit.p_exact:#.3g}", direction(fit)]
        + [number(fit.latitude_deg, ".1f", ""), number(fit.kappa, ".2f", "unbounded")]
        for label, fit in result.fits.items()
    ]
    s = result.simple
    mean = "undefined" if s.spread_deg is None else f"{s.direction_deg:.1f} ± {s.spread_deg:.1f}"
    rows.append(["Simple (ignores footprint)", number(s.z, ".2f"), f"{s.p:#.3g}", mean, "", ""])
    return Grid(["Method", "Z", "p", "Longitude (deg)", "Latitude", "κ"], rows)


def angles(result: Results) -> Grid:
    """A row each for the node and the argument of perihelion."""
    fits = result.angles.fits if result.angles else {}
    rows = [
        [
            label,
            f"{fit.z:.2f}",
            f"{fit.p_exact:#.3g}",
            f"{fit.p_corrected:#.3g}",
            e_text(fit.log_e_value),
            number(fit.direction_deg, ".1f"),
            number(fit.kappa, ".2f", "unbounded"),
        ]
        for label, fit in fits.items()
    ]
    return Grid(["Other angle", "Z", "p", "Corrected p", "E", "Toward (deg)", "κ"], rows)


def evidence(result: Results) -> Grid:
    """The e-values, the limits on κ, the inbound-blind test and the effect of orbit errors."""
    fits = result.fits.values()
    errors = result.orbit_errors
    split = f"{result.inbound.inbound} inbound, {result.inbound.outbound} outbound"
    rows = [
        [f"E, for a prior of scale {result.options.prior_scale:g}"]
        + [e_text(fit.log_e_value) for fit in fits],
        ["E, mixed over lower limits on a", *(e_text(fit.log_e_value_a_min) for fit in fits)],
        ["95% upper limit on κ", *(number(fit.kappa_upper, ".2f", "none") for fit in fits)],
        [f"Inbound-blind p ({split})", *(f"{fit.p_inbound_blind:#.3g}" for fit in fits)],
    ]
    if spreads := [each for each in (errors.conditional_2d, errors.conditional_3d) if each]:
        rows += [
            ["Orbit errors, 90% range: Z", *("{:.2f} to {:.2f}".format(*s.z) for s in spreads)],
            ["Orbit errors, 90% range: longitude shift (deg)"]
            + [" to ".join(f"{x:+z.1f}" for x in s.direction_offset_deg) for s in spreads],
            ["Orbit errors, 90% range: E"]
            + [" to ".join(map(e_text, s.log_e_value)) for s in spreads],
        ]
    return Grid(["Evidence", "2D", "3D"], rows)


def limits(result: Results) -> Grid:
    """The upper limit on κ for a cluster at each of several longitudes on the ecliptic."""
    rows = [
        [label, *(number(limit, ".2f", "none") for limit in fit.kappa_upper_toward.values())]
        for label, fit in result.fits.items()
    ]
    return Grid(["Limit on κ toward (deg)", *result.conditional_2d.kappa_upper_toward], rows)


def doubts(result: Results) -> Grid:
    """The objects whose direction of travel, or whose side of a cut, is in doubt."""
    claims: dict[tuple[str, str], list[str]] = {}
    for each in result.orbit_errors.doubts:
        text = f"{each.claim} ({each.fraction:.0%})"
        claims.setdefault((each.designation, each.errors), []).append(text)
    rows = [[name, ", ".join(texts), errors] for (name, errors), texts in claims.items()]
    return Grid(["In doubt", "Taken as (share of draws that agree)", "Errors"], rows)


def changes(result: Results, since: Since) -> Grid:
    """What has happened since an earlier run, and the factor by which each step moved E."""

    def cells(logs: list[float] | None, sign: str) -> list[str]:
        return [sign + e_text(each) for each in logs] if logs else ["unknown"] * 2

    rows = [["Earlier run", f"{since.n_before} objects", *cells(since.log_e_before, "")]]
    rows += [[s.designation, s.change, *cells(s.log_e_change, "x ")] for s in since.steps]
    rows += [["Now", f"{result.n} objects", *(e_text(f.log_e_value) for f in result.fits.values())]]
    return Grid(["Since then", "Change", "E in 2D", "E in 3D"], rows)


def shortened(grid: Grid, most: int, where: str) -> Grid:
    """The first rows of a table, and ``where`` to find the others."""
    more = [f"and {len(grid.rows) - most} more in {where}", *[""] * (len(grid.header) - 1)]
    return grid if len(grid.rows) <= most else Grid(grid.header, [*grid.rows[:most], more])


def plain_text(result: Results, greek: bool = False) -> str:
    """What ``apsidal analyze`` prints. Without ``greek``, symbols are spelt out, for any stream."""
    sample = result.sample
    options = result.options
    spelling = str.maketrans(_SPELT)

    def spelt(cells: Iterable[object]) -> list[str]:
        return [str(cell) if greek else str(cell).translate(spelling) for cell in cells]

    title = (
        f"{sample.name}: {result.n} objects ({len(sample.dropped)} dropped), "
        f"placed at {options.date}, seed {options.seed}"
    )
    grids = [summary(result), angles(result), evidence(result), limits(result)]
    grids.append(shortened(doubts(result), MAX_LINES, "the JSON"))
    grids += [changes(result, result.since)] if result.since else []
    notes = [*(result.since.notes if result.since else ()), *result.notes, CONVENTION]
    notes[:0] = [f"Warning: {text}." for text in disagreements(result)]
    parts = [
        textwrap.fill(spelt([verdict(result)])[0], 88),
        title,
        *(str(Grid(spelt(g.header), [*map(spelt, g.rows)])) for g in grids if g.rows),
        "\n".join(
            textwrap.fill(note, 88, initial_indent="- ", subsequent_indent="  ")
            for note in spelt([*notes, *sample.notes])
        ),
    ]
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"  # for the users' own names
    return "\n\n".join(parts).encode(encoding, "backslashreplace").decode(encoding)
