"""One object's clones through time, and the checkpoint file that holds them."""

import hashlib
import re
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.names import identify
from apsidal.catalogue.sample import Sample
from apsidal.dynamics import checkpoints, mercurius, screen
from apsidal.dynamics.batch import BINDING, LOST, Batch
from apsidal.dynamics.planets import GM
from apsidal.orbits import Array
from apsidal.stability.clones import Uncertainty, draw_states, uncertainties
from apsidal.stability.settings import PHYSICS, StabilityOptions

ENGINES: dict[str, ModuleType] = {"screen": screen, "mercurius": mercurius}


def _a_au(batches: list[Batch]) -> Array:
    clones = np.vstack([batch.clones for batch in batches])
    return np.where(clones[:, LOST] == 0, GM / (2 * clones[:, BINDING]), np.nan)


@dataclass(frozen=True)
class Track:
    """An object's clones now, and their semimajor axes at the start and at each snapshot."""

    orbit: Uncertainty
    options: StabilityOptions
    batches: list[Batch]
    #: Shape (snapshots so far + 1, clones). NaN once a clone is lost, negative while it is unbound.
    a_au: Array

    @classmethod
    def start(cls, orbit: Uncertainty, options: StabilityOptions) -> "Track":
        """Draw the clones. The batches are fixed here, so no result depends on the workers."""
        engine = ENGINES[options.engine]
        state = draw_states(orbit, options.clones, options.seed)
        parts = np.split(state, range(engine.BATCH, len(state), engine.BATCH))
        batches = [engine.start(part, orbit.epoch_jd, options) for part in parts]
        return cls(orbit, options, batches, _a_au(batches)[None])

    @property
    def years(self) -> Array:
        """The time of each row of ``a_au``."""
        return self.options.years * np.arange(len(self.a_au)) / self.options.snapshots

    @property
    def next_years(self) -> float:
        """The time of the next snapshot."""
        return self.options.years * len(self.a_au) / self.options.snapshots

    def extended(self, batches: list[Batch]) -> "Track":
        """This track with the next snapshot added."""
        return replace(self, batches=batches, a_au=np.vstack([self.a_au, _a_au(batches)]))


def checkpoint_path(folder: Path, designation: str) -> Path:
    """A file name that is safe whatever the designation, and distinct for each one."""
    plain = re.sub(r"[^A-Za-z0-9]+", "_", designation)[:40]
    digest = hashlib.sha256(designation.encode()).hexdigest()[:8]
    return folder / "checkpoints" / f"{plain}-{digest}.npz"


def save(track: Track, folder: Path) -> None:
    """Replace the object's checkpoint in one step."""
    orbit = track.orbit
    header = {"format_version": track.options.physics, "designation": orbit.designation}
    checkpoints.save(
        checkpoint_path(folder, orbit.designation),
        header | {"settings": track.options.dynamics()},
        orbit=_numbers(orbit),
        a_au=track.a_au,
        clones=np.vstack([batch.clones for batch in track.batches]),
        planets=np.array([batch.planets for batch in track.batches]),
    )


def _numbers(orbit: Uncertainty) -> Array:
    return np.concatenate([[orbit.epoch_jd], orbit.mean, orbit.covariance.ravel()])


def load(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """A whole checkpoint's arrays and settings. Its format's version is that of its physics."""
    advice = "delete it to start that object again"
    with checkpoints.opened(path, PHYSICS, advice) as (header, arrays):
        stored = {key: arrays[key] for key in ("orbit", "a_au", "clones", "planets")}
        stored["designation"] = header["designation"]
        # Earlier releases stored fewer settings. The rest had these values, or else the defaults.
        first = {"physics": header["format_version"], "tide": 0.0, "errors": "a"}
        return stored, StabilityOptions().dynamics() | first | header["settings"]


def read_checkpoint(path: Path, options: StabilityOptions) -> dict[str, Any]:
    """A checkpoint's arrays, if it is whole and was made with these settings."""
    stored, before = load(path)
    checkpoints.check_settings(path.parents[1], before, options.dynamics())
    return stored


def as_begun(sample: Sample, saved: list[dict[str, Any]]) -> list[Uncertainty]:
    """The orbits as the release that began a run of physics 1 read them.

    It knew fewer of an object's names, and did not read a covariance from a table's columns.
    """
    begun = {identify([each["designation"]])[0]: each for each in saved}
    begun |= {each["designation"]: each for each in saved}
    orbits = uncertainties(sample)
    given = [begun.get(orbit.designation) for orbit in orbits if orbit.source == "covariance"]
    # Approximate clones vary e alone, the first of the covariance's 36 entries.
    if any(each and not each["orbit"][-35:].any() for each in given):
        orbits = uncertainties(sample, approximate=True)
    names = {name: each["designation"] for name, each in begun.items()}
    return [replace(o, designation=names.get(o.designation, o.designation)) for o in orbits]


def resume(orbit: Uncertainty, options: StabilityOptions, folder: Path | None) -> Track:
    """The object's track as last saved, or a new one."""
    if folder is None or not (path := checkpoint_path(folder, orbit.designation)).exists():
        return Track.start(orbit, options)
    stored, size = read_checkpoint(path, options), ENGINES[options.engine].BATCH
    if not np.allclose(stored["orbit"], _numbers(orbit), rtol=1e-10, atol=0):
        raise InputError(
            f"{path} was made from another orbit of {orbit.designation}; delete it to start again"
        )
    parts = np.split(stored["clones"], range(size, options.clones, size))
    batches = [Batch(*pair) for pair in zip(parts, stored["planets"], strict=True)]
    return Track(orbit, options, batches, stored["a_au"])
