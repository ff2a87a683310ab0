"""What the data make of each planet, in words and tables."""

from collections.abc import Iterator, Sequence

from apsidal._support.grid import Grid
from apsidal.catalogue.raw import listing
from apsidal.planet.ballot import LONGITUDES, SHARES, Ratio
from apsidal.planet.redraw import THRESHOLD
from apsidal.planet.result import Weighed

LEGEND = (
    "Λ is the likelihood with the planet over that with no clustering: below 0.05 it rejects the "
    "planet, its starting disc and our physics together, and above 20 it favours them. A "
    "rejected planet is only disfavoured, unless every check agrees that it is excluded. A planet "
    "with no longitude of its own is judged at its best one. Beside Λ are the same ratio with the "
    "orbital poles counted too, and p, the chance of so low a Λ if the model is right; a wrong "
    "starting disc can make it too small. Masses are in Earths. The bundled models leave out the "
    "Galaxy's tide, passing stars and the Sun's birth cluster."
)
#: The most objects that a note names. The JSON names them all.
MOST_NAMED = 12
#: The most planets that the verdict names in one list. The table has them all.
MOST_LISTED = 4


def title(each: Weighed) -> str:
    """A planet's authors and then its short name, or the name alone if it is not published."""
    name, authors = each.planet.name, each.planet.authors
    return f"{authors} ({name})" if authors else name


def number(value: float) -> str:
    """A ratio to two figures, with no exponent unless it is very large or small."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if 10 <= rounded < 1e6 else f"{rounded:#.2g}"


def _chance(p: float) -> str:
    """A p-value from at most 10,000 redraws, which is good to one figure if it is small."""
    return f"{p:.1g}" if p < 0.01 else f"{p:#.2g}"


def _longitude(each: Weighed) -> str:
    """Where the planet pointed for the Λ that decided its verdict."""
    basis = each.decision.basis
    if basis != "own":
        return "any" if basis == "mean" else f"best, {each.best_deg:.0f}°"
    if each.planet.kind == "table":
        return f"turned {each.judged_deg:g}°" if each.judged_deg else "as given"
    near = "near " if each.planet.kind == "posterior" else ""
    return f"{near}{each.judged_deg:.0f}°"


def _finding(each: Weighed) -> str:
    """The verdict, and for a rejected planet whether another longitude would save it."""
    if each.verdict not in ("excluded", "disfavoured"):
        return each.verdict
    if each.best.rejection == each.verdict:
        return f"{each.verdict} at every longitude"
    return f"{each.verdict} in the direction tested, but {each.best.rejection} in another"


def _prediction(each: Weighed) -> str:
    """The verdict on a whole posterior, with the objects and the figure behind it."""
    subject = f"The prediction of {each.planet.authors}, taken as a whole,"
    if each.verdict == "untested":
        return f"{subject} is untested, since no object that they did not use is within its range."
    count = each.ballot.counted.sum()
    objects = "the one object" if count == 1 else f"the {count:,} objects"
    figure = f"Λ = {number(each.decision.ratio)} from {objects} that they did not use"
    judged = each.own or each.best
    margin = judged.error_factor**2
    is_close = judged.value / margin < 1 / THRESHOLD < judged.value * margin
    caveat = " That is within two Monte Carlo errors of the threshold." if is_close else ""
    return f"{subject} is {each.verdict}: {figure}.{caveat}"


def verdict(planets: Sequence[Weighed], size: int) -> str:
    """What a sample of ``size`` objects says of these planets, with any posterior first."""
    sentences = [f"From {size:,} objects, at the 5% level and within our models."]
    groups: dict[str, list[str]] = {}
    for each in planets:
        if each.planet.kind == "posterior":
            sentences.append(_prediction(each))
        else:
            groups.setdefault(_finding(each), []).append(title(each))
    for finding in sorted(groups, key=lambda text: text == "allowed"):
        names = groups[finding]
        named = "; ".join(names) if len(names) <= MOST_LISTED else f"{len(names)} planets"
        sentences.append(f"{finding.capitalize()}: {named}.")
    return " ".join(sentences)


def table(planets: Sequence[Weighed]) -> Grid:
    """One row for each planet."""
    rows = []
    for each in planets:
        mass = orbit = ""
        if elements := each.planet.elements:
            mass = f"{elements[0]:g}"
            orbit = "{:.0f}, {:.2f}, {:.0f}°".format(*elements[1:])
        figures = ["", "", ""]
        if each.verdict != "untested":
            mark = "*" if each.decision.later_only else ""
            poles = number(each.poles.value) if each.poles else ""
            figures = [number(each.decision.ratio) + mark, poles, _chance(each.rates.p_model)]
        rows.append([title(each), mass, orbit, _longitude(each), *figures, each.verdict])
    return Grid(["Planet", "Mass", "a (au), e, i", "Longitude", "Λ", "Poles", "p", "Verdict"], rows)


def notes(planets: Sequence[Weighed]) -> list[str]:
    """Sentences on the figures that leave objects out, and on objects with doubtful orbits."""
    found = []
    if any(each.decision.later_only and each.verdict != "untested" for each in planets):
        found.append("* From the objects that the planet's authors did not use.")
    for planet in (each.planet for each in planets if each.planet.kind == "posterior"):
        found.append(
            f"{planet.name} is an average over {len(planet.models)} planets drawn from the "
            "published posterior, and over their angles. Its row shows the medians."
        )
    if doubtful := list(dict.fromkeys(name for each in planets for name in each.doubtful)):
        found.append(
            "These objects might be travelling the other way, so each one's vote is an average "
            f"over the errors of its orbit: {listing(doubtful, MOST_NAMED)}."
        )
    groups: dict[str, list[str]] = {}
    for each in planets:
        if each.uncounted:
            groups.setdefault(listing(each.uncounted, MOST_NAMED), []).append(each.planet.name)
    for objects, names in groups.items():
        which = "" if len(names) == len(planets) else f" for {', '.join(names)}"
        found.append(f"Not counted{which}, being outside the simulated a, q or i: {objects}.")
    return found


def _with_error(value: float, error_factor: float) -> str:
    return f"{number(value)}, to within a factor of {error_factor:.1f}"


def _changes(ratio: Ratio) -> Iterator[tuple[str, str]]:
    """Λ under each single change."""
    for share, value in zip(SHARES, ratio.by_share, strict=True):
        yield f"  with an unshaped share of {share:g}", number(value)
    if ratio.influential:
        yield f"  without {ratio.influential}", number(ratio.without)
    if ratio.later is not None:
        yield "  from the objects that its authors did not use", number(ratio.later)
    if ratio.other_discs:
        yield "  from the other starting discs", ", ".join(map(number, ratio.other_discs))
    yield "  with its clustering weakened by a fifth", number(ratio.weakened)
    yield "  blind to any excess of inbound objects", number(ratio.inbound_blind)
    yield "  the kindest of these, plus two Monte Carlo errors", number(ratio.most_lenient)


def directions(runs: Sequence[tuple[float, float]]) -> str:
    """Runs of longitudes in words, such as "201° to 282°"."""
    if list(runs) == [(LONGITUDES[0], LONGITUDES[-1])]:
        return "all"
    parts = [f"{first:g}°" if first == last else f"{first:g}° to {last:g}°" for first, last in runs]
    return " and ".join(parts) or "none"


def details(each: Weighed) -> str:
    """Every check on one planet, as lines of text."""
    judged, rates = each.own or each.best, each.rates
    rows = [(f"Λ at {each.judged_deg:g}°", _with_error(judged.value, judged.error_factor))]
    rows += _changes(judged)
    rows += [(f"  from objects with a up to {a} au", number(x)) for a, x in each.by_a_limit.items()]
    if each.poles:
        rows.append(("Λ with the poles", _with_error(each.poles.value, each.poles.error_factor)))
    rows += [
        ("Mean Λ over all longitudes", number(each.mean.value)),
        ("Greatest Λ", f"{number(each.best.value)}, at {each.best_deg:g}°"),
        ("Longitudes at which Λ is below 0.05", directions(each.rejected_deg)),
        ("Chance of so low a Λ, if the model is right", _chance(rates.p_model)),
        ("Chance of Λ above 20, if the model is right", f"{rates.power:.0%}"),
        ("Chance of Λ below 0.05, with no clustering", f"{rates.power_to_reject:.0%}"),
    ]
    return str(Grid([title(each), each.verdict], rows))
