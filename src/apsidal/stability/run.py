"""A whole stability run: from a sample to its classes, with checkpoints on the way."""

import csv
import os
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from astropy.table import Table

from apsidal._support.files import csv_text, write_together
from apsidal._support.grid import Grid
from apsidal._support.options import SampleOptions, takes
from apsidal._support.progress import status
from apsidal.catalogue import Sample, load_sample
from apsidal.dynamics.checkpoints import check_settings, claimed, saved_in
from apsidal.dynamics.workers import check_workers, core_time, finish, progress_bar
from apsidal.orbits import Array
from apsidal.stability.clones import modelled, uncertainties
from apsidal.stability.settings import StabilityOptions
from apsidal.stability.track import ENGINES, Track, as_begun, load, read_checkpoint, resume, save
from apsidal.stability.verdict import history, is_finished, summary

if TYPE_CHECKING:
    from apsidal._support import keywords


@dataclass(frozen=True)
class Stability:
    """What :func:`run_stability` found. Print it for a table.

    Attributes
    ----------
    options : StabilityOptions
        The settings of the run.
    table : astropy.table.Table
        One row for each object, as in ``stability.csv``.
    a_au : dict
        For each designation, every clone's a in au, with shape (snapshots + 1, clones). It is NaN
        once the clone is lost.
    """

    options: StabilityOptions
    table: Table = field(repr=False)
    a_au: dict[str, Array] = field(repr=False)

    def __str__(self) -> str:
        rows = [
            [row["designation"], row["class"]]
            + ["{survival_pct:.0f} ({survival_low_pct:.0f}-{survival_high_pct:.0f})".format(**row)]
            + ["" if np.isnan(row["shift_pct"]) else f"{row['shift_pct']:.1f}"]
            + [f"{row['years'] / 1e6:g}", row["clone_source"], row["flags"]]
            for row in self.table
        ]
        header = ["Object", "Class", "Survival (%)", "Shift (%)", "Myr", "Clones from", "Flags"]
        return str(Grid(header, rows))


def _milliseconds_left(track: Track) -> int:
    """The estimated processor time still needed if no clone is lost."""
    if is_finished(track):
        return 0
    options, a_au = track.options, np.median(abs(track.a_au[0]))
    whole = ENGINES[options.engine].seconds(a_au, options.clones, options.years, options)
    return int(1000 * whole * (1 - (len(track.a_au) - 1) / track.options.snapshots)) + 1


def cost(tracks: list[Track]) -> str:
    """One line that says how much work is left."""
    seconds = sum(map(_milliseconds_left, tracks)) / 1000
    todo = sum(not is_finished(track) for track in tracks)
    return (
        f"{todo} of {len(tracks)} objects to integrate with {tracks[0].options.engine}, physics "
        f"{tracks[0].options.physics}: about {core_time(seconds)}, or less if clones are lost"
    )


def _next_tasks(track: Track) -> list[Callable[[], Any]]:
    """What takes each batch of an unfinished track to the next snapshot."""
    advance, batches = ENGINES[track.options.engine].advance, track.batches
    tasks = [partial(advance, batch, track.next_years, track.options) for batch in batches]
    return [] if is_finished(track) else [*tasks]


def _check_classes(folder: Path, options: StabilityOptions) -> None:
    """Refuse to replace classes made with other settings, whose checkpoints are gone."""
    path = folder / "stability.csv"
    if path.is_file():
        lines = path.read_text(encoding="utf-8", errors="replace").splitlines()
        row = next(csv.DictReader(lines), {})
        row["years"] = row.get("years_planned", "")
        now = {name: str(value) for name, value in options.dynamics().items()}
        check_settings(folder, {name: row[name] for name in now if row.get(name)}, now)


def prepare(
    source: str | Path | Table | Sample, folder: Path | None, **options: Any
) -> list[Track]:
    """Each object's track, new or resumed. Every refusal comes from here, before any work."""
    saved = saved_in(folder) if folder else []
    for name in ("physics", "errors"):  # a folder goes on with the models that it began with
        if saved and options.get(name) is None:
            options[name] = load(saved[0])[1][name]
    chosen = StabilityOptions.taken_from(options)
    if folder and not saved:
        _check_classes(folder, chosen)
    sample = load_sample(source, **options)
    begun = [read_checkpoint(path, chosen) for path in saved]
    if chosen.errors == "full":
        orbits = modelled(sample)
    else:
        orbits = as_begun(sample, begun) if chosen.physics == 1 else uncertainties(sample)
    return [resume(orbit, chosen, folder) for orbit in orbits]


@takes(StabilityOptions, SampleOptions)
def run_stability(
    source: str | Path | Table | Sample,
    output: str | Path | None = None,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = False,
    **options: "Unpack[keywords.run_stability]",
) -> Stability:
    """Integrate clones of each object in a sample, and class it as stable, metastable or unstable.

    Parameters
    ----------
    source : str, path, astropy.table.Table or Sample
        A bundled sample's name, a file, or orbits that are already in memory.
    output : str or path, optional
        A directory in which the run is saved as it goes. The same call then resumes it.
    scheduler : str, optional
        The address of a Dask cluster to run on.
    workers : int, optional
        How many local cores to use instead. The default is all of them.
    progress : bool
        Whether to show the cost and a progress bar on stderr.

    Returns
    -------
    Stability
        Each object's class, survival and shift in a.

    Raises
    ------
    InputError
        If the sample or a setting is bad, or if ``output`` holds another run or is in use by one.
    """
    check_workers(scheduler, workers)
    folder = None if output is None else Path(os.path.expanduser(output))
    with claimed(folder) if folder else nullcontext():
        return _run(prepare(source, folder, **options), folder, scheduler, workers, progress)


def _run(
    tracks: list[Track],
    folder: Path | None,
    scheduler: str | None,
    workers: int | None,
    progress: bool,
) -> Stability:
    left = {track.orbit.designation: _milliseconds_left(track) for track in tracks}
    if progress:
        print(cost(tracks), file=status)
    bar = progress_bar(sum(left.values()), progress)

    def on_snapshot(track: Track) -> None:
        if folder:
            save(track, folder)
        name, now = track.orbit.designation, _milliseconds_left(track)
        bar.update(left[name] - now)
        left[name] = now

    rows, histories, a_au = {}, {}, {}
    with bar, closing(finish(tracks, _next_tasks, on_snapshot, scheduler, workers)) as finished:
        for track in finished:
            name = track.orbit.designation
            rows[name], histories[name], a_au[name] = summary(track), history(track), track.a_au
            done = [name for name in left if name in rows]  # in the sample's order
            bar.set_postfix_str(f"{len(done)} of {len(tracks)} objects done", refresh=False)
            if folder:
                tables = {
                    "stability.csv": csv_text(rows[name] for name in done),
                    "history.csv": csv_text(row for name in done for row in histories[name]),
                }
                write_together(folder, tables)
    table = Table([rows[name] for name in left])
    return Stability(tracks[0].options, table, {name: a_au[name] for name in left})
