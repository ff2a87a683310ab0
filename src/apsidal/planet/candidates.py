"""The planets that can be tested: published ones, a grid, and the user's own populations."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from apsidal._support.errors import InputError
from apsidal._support.files import bundled
from apsidal.planet.model import Model
from apsidal.planet.population import model_of_table
from apsidal.planet.settings import DISCS

#: Brown and Batygin's whole posterior, and the single planet at its medians.
POSTERIOR, MEDIAN = "BB21-posterior", "BB21-median"


@dataclass(frozen=True)
class Candidate:
    """A planet, and the models of the population that it leaves."""

    name: str
    #: One for each starting disc, of which the first gives the quoted Λ; or one for each draw.
    models: list[Model]
    #: The ecliptic longitude of its perihelion, in degrees, if its authors gave one.
    varpi_deg: float | None = None
    source: str = "simulated"
    #: The bundled sample to which it was fitted, or failing that the year of its publication.
    fitted_to: str = ""
    #: The ecliptic longitude of its ascending node, in degrees, if its authors gave one.
    node_deg: float | None = None
    #: Who proposed it and when, if it is a published planet.
    authors: str | None = None
    #: Its mass (Earth masses), a (au), e and i (degrees). A table of orbits does not say.
    elements: tuple[float, ...] | None = None
    #: Whether it is one planet, many drawn from a posterior, or known only by a table of orbits.
    kind: Literal["planet", "posterior", "table"] = "planet"


def _published() -> dict[str, dict[str, str]]:
    with bundled("data/planets.csv").open(encoding="utf-8") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def _simulated(name: str, paths: Sequence[Path]) -> Candidate:
    models = [Model.read(path) for path in paths]
    run = models[0].options
    return Candidate(name, models, elements=run.elements if run else None)


def _bundled(name: str) -> Candidate:
    folder = bundled("data/planet_models")
    if name == POSTERIOR:
        draws = [Model.read(path) for path in sorted((folder / POSTERIOR).glob("*.json"))]
        return replace(_bundled(MEDIAN), name=name, models=draws, kind="posterior")
    paths = [folder / f"{name}.{disc}.json" for disc in DISCS]
    planet = _simulated(name, [path for path in paths if path.exists()])
    if not (row := _published().get(name)):
        return planet
    return replace(
        planet,
        varpi_deg=float(row["varpi_deg"]) if row["varpi_deg"] else None,
        node_deg=float(row["node_deg"]) if row["node_deg"] else None,
        source=row["source"],
        fitted_to=row["fitted_to"],
        authors=row["authors"],
    )


def _own(choice: str) -> Candidate:
    path = Path(choice).expanduser()
    if path.is_file():
        models = [model_of_table(path)]
        source = "a table of orbits"
        return Candidate(choice, models, varpi_deg=0.0, node_deg=0.0, source=source, kind="table")
    if not (path / "model.json").is_file():
        raise InputError(
            f"planet {choice!r} is neither a finished run's folder, nor a table of orbits, nor "
            f"'grid', nor one of {', '.join([*_published(), POSTERIOR])}. To finish a run, repeat "
            "the command that began it"
        )
    return _simulated(choice, [path / "model.json"])


def _is_another_disc(known: Candidate, new: Candidate) -> bool:
    """Whether two of the user's runs are of one planet, and differ in their starting discs."""
    run = new.models[0].options
    earlier = [model.options for model in known.models if model.options]
    if not (run and earlier):
        return False
    first = earlier[0]
    same = (first.elements, first.tide, first.years) == (run.elements, run.tide, run.years)
    return same and run.disc not in [each.disc for each in earlier]


def candidates(choices: Sequence[str] = ()) -> list[Candidate]:
    """The planets with these names, folders or files, or else the published ones.

    "grid" stands for the whole grid. Runs of one planet from different discs become one entry.
    """
    stored = [path.name.rsplit(".", 2)[0] for path in bundled("data/planet_models").glob("*.json")]
    known = {name.lower(): [name] for name in [*stored, POSTERIOR]}
    known["grid"] = sorted({name for name in stored if name.startswith("grid-")})
    found: list[Candidate] = []
    own: list[Candidate] = []
    for choice in dict.fromkeys(choices or [*_published(), POSTERIOR]):
        if choice.lower() in known:
            if choices and (Path(choice).is_file() or Path(choice, "model.json").exists()):
                raise InputError(
                    f"{choice!r} is both a bundled planet and a run's folder or a file. Write "
                    f"./{choice} for yours, or work in another directory for the bundled planet"
                )
            found += map(_bundled, known[choice.lower()])
            continue
        new = _own(choice)
        if same := next((each for each in own if _is_another_disc(each, new)), None):
            same.models.append(new.models[0])
        else:
            own.append(new)
            found.append(new)
    return found
