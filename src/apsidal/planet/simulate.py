"""A whole run for one planet: from a disc to its population, with checkpoints on the way."""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from apsidal._support.errors import InputError, InputWarning
from apsidal._support.files import write_together
from apsidal._support.options import takes
from apsidal._support.progress import status
from apsidal.dynamics import checkpoints
from apsidal.dynamics.workers import CPU_COUNT, check_workers, core_time, finish, progress_bar
from apsidal.orbits import Array
from apsidal.planet import swarm
from apsidal.planet.learn import MOST_SNAPSHOTS, Snapshots, within
from apsidal.planet.model import Model
from apsidal.planet.settings import DISCS, PlanetOptions

if TYPE_CHECKING:
    from apsidal._support import keywords

#: The fewest and most particles in a group. Fewer leave the integrator's lanes empty.
GROUP_SIZES = 250, 3000
#: Roughly what a particle-year costs on one core at a step of 0.3 yr/au, in seconds.
SECONDS_A_YEAR = 1.2e-10
_ADVICE = "delete it and the later files for the same particles, and the run will redo them"


@dataclass(frozen=True)
class Group:
    """Some of a run's particles. Each task adds one checkpoint, which has that task's snapshots."""

    numbers: range
    clones: Array
    tasks_done: int = 0
    new_rows: Array | None = None

    def extended(self, results: list[tuple[Array, Array]]) -> "Group":
        """This group after one more task."""
        ((clones, rows),) = results
        return Group(self.numbers, clones, self.tasks_done + 1, rows)

    def path(self, folder: Path, task: int) -> Path:
        """The checkpoint that was written after this task, counting from 1."""
        return folder / "checkpoints" / f"{self.numbers.start}-{self.numbers.stop}-{task}.npz"

    def snapshots_left(self, options: PlanetOptions) -> int:
        """How many more would be taken if no more particles were lost."""
        due = swarm.next_snapshot(self.clones, options)
        return int(np.sum((options.years - due[np.isfinite(due)]) // swarm.SNAPSHOT_YEARS + 1))


def _check_settings(folder: Path, stored: dict[str, Any], options: PlanetOptions) -> None:
    """Refuse other settings. One that is newer than the checkpoint had its default value then."""
    now = options.dynamics()
    defaults = {each.name: each.default for each in fields(options) if each.name in now}
    checkpoints.check_settings(folder, defaults | stored, now)


def _saved_groups(folder: Path, options: PlanetOptions) -> list[Group]:
    """The groups that have begun, each at the last of an unbroken series of checkpoints."""
    groups = []
    for path in checkpoints.saved_in(folder):
        if not (name := re.fullmatch(r"(\d+)-(\d+)-(\d+)", path.stem)):
            raise InputError(
                f"{path} is not from a planet's run; move it, or choose another output directory"
            )
        if name[3] == "1":
            group = Group(range(int(name[1]), int(name[2])), np.empty(0))
            last = 1
            while group.path(folder, last + 1).exists():
                last += 1
            with checkpoints.opened(group.path(folder, last), [1], _ADVICE) as (header, arrays):
                stored = dict(header["settings"])
                groups.append(replace(group, clones=arrays["clones"], tasks_done=last))
            _check_settings(folder, stored, options)
    return sorted(groups, key=lambda group: group.numbers.start)


def _finished_particles(folder: Path, options: PlanetOptions, has_checkpoints: bool) -> int:
    """The size of the finished run in ``folder``, or 0. Refuses to replace another's results."""
    try:
        before = Model.read(folder / "model.json").options
    except (InputError, FileNotFoundError, NotADirectoryError):
        before = None
    if before:
        _check_settings(folder, before.dynamics(), options)
        return before.particles
    for path in (folder / "population.csv", folder / "model.json"):
        if path.exists() and not has_checkpoints:
            raise InputError(
                f"{path} would be replaced, and nothing says that it came from this planet; "
                "move it, or choose another output directory"
            )
    return 0


def prepare(folder: Path, options: PlanetOptions, cores: int) -> list[Group]:
    """The saved groups, and new ones for the other particles. Grouping changes no result."""
    if untested := options.untested():
        message = f"the integrator has not been tested on such a planet: {'; '.join(untested)}"
        warnings.warn(message, InputWarning, stacklevel=2)
    groups = _saved_groups(folder, options)
    begun = groups[-1].numbers.stop if groups else 0
    begun = max(begun, _finished_particles(folder, options, has_checkpoints=bool(groups)))
    if begun > options.particles:
        raise InputError(f"{folder} holds a run of {begun} particles; ask for at least that many")
    new = options.particles - sum(len(group.numbers) for group in groups)
    size = int(np.clip(np.ceil(new / cores), *GROUP_SIZES))
    ends = [0, *(group.numbers.stop for group in groups)]
    starts = [*(group.numbers.start for group in groups), options.particles]
    for gap in map(range, ends, starts):
        for numbers in (gap[k : k + size] for k in range(0, len(gap), size)):
            groups.append(Group(numbers, swarm.start(options, numbers)))
    return sorted(groups, key=lambda group: group.numbers.start)


def cost(groups: list[Group], options: PlanetOptions) -> str:
    """One line that says how much work is left."""
    years = swarm.SNAPSHOT_YEARS * sum(group.snapshots_left(options) for group in groups)
    seconds = years * SECONDS_A_YEAR * 0.3 / options.step
    return (
        f"{options.particles} particles: about {core_time(seconds)} to go, or less as they are lost"
    )


def _rows(folder: Path, groups: list[Group]) -> Iterator[Array]:
    """The population a group at a time, so that it need never be in memory whole."""
    for group in groups:
        parts = []
        for task in range(1, group.tasks_done + 1):
            with checkpoints.opened(group.path(folder, task), [1], _ADVICE) as (_, arrays):
                parts.append(arrays["rows"])
        rows = np.vstack(parts)
        yield rows[np.lexsort((rows[:, 1], rows[:, 0]))]


def _csv_text(parts: Iterator[Array]) -> Iterator[str]:
    yield ",".join(swarm.COLUMNS) + "\n"
    for rows in parts:
        text = io.StringIO()
        np.savetxt(text, rows, ",".join(swarm.COLUMNS.values()))
        yield text.getvalue()


def settled(parts: Iterable[Array], options: PlanetOptions) -> Snapshots:
    """The snapshots to learn from: late enough, within the model's limits, and not too many."""
    since = DISCS[options.disc].settling * options.years
    most = options.particles * (options.years - since) / swarm.SNAPSHOT_YEARS
    every = int(np.ceil(most / MOST_SNAPSHOTS))
    kept = []
    for rows in parts:
        in_turn = (rows[:, 0] + rows[:, 1] // swarm.SNAPSHOT_YEARS) % every == 0
        kept.append(rows[in_turn & (rows[:, 1] > since) & within(rows[:, 2:5])])
    rows = np.vstack(kept)
    planet = swarm.Physics.of(options).distant
    return Snapshots.of(rows, planet.orbit(rows[:, 1]).peri, np.random.default_rng(options.seed))


@takes(PlanetOptions)
def simulate_planet(
    output: str | Path,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = False,
    **options: "Unpack[keywords.simulate_planet]",
) -> Path:
    """Follow a disc of particles under the pull of the giants and one distant planet.

    The planet needs its ``mass``, ``semimajor``, ``eccentricity`` and ``inclination``. The same
    call resumes an interrupted run, and one with more ``particles`` adds to a finished run.

    Parameters
    ----------
    output : str or path
        The directory for the run. Give it to :func:`weigh_planets` afterwards.
    scheduler : str, optional
        The address of a Dask cluster to run on.
    workers : int, optional
        How many local cores to use instead. The default is all of them.
    progress : bool
        Whether to show the cost and a progress bar on stderr.

    Returns
    -------
    pathlib.Path
        ``population.csv``, which has a row for each surviving particle every 10 Myr.

    Raises
    ------
    InputError
        If the planet is impossible, or if ``output`` holds another run or is in use by one.
    """
    check_workers(scheduler, workers)
    folder = Path(output).expanduser()
    chosen = PlanetOptions.taken_from(dict(options))

    def next_tasks(group: Group) -> list[Callable[[], Any]]:
        task = partial(swarm.follow, group.clones, group.numbers.start, chosen)
        return [task] if group.snapshots_left(chosen) else []

    def save(group: Group) -> None:
        header = {"format_version": 1, "settings": chosen.dynamics()}
        path = group.path(folder, group.tasks_done)
        checkpoints.save(path, header, clones=group.clones, rows=group.new_rows)
        now = group.snapshots_left(chosen)
        bar.update(left[group.numbers] - now)
        left[group.numbers] = now

    with checkpoints.claimed(folder):
        groups = prepare(folder, chosen, cores=256 if scheduler else workers or CPU_COUNT)
        left = {group.numbers: group.snapshots_left(chosen) for group in groups}
        if progress:
            print(cost(groups, chosen), file=status)
        bar = progress_bar(sum(left.values()), progress)
        with bar, closing(finish(groups, next_tasks, save, scheduler, workers)) as finished:
            groups = sorted(finished, key=lambda group: group.numbers.start)
        model = Model.learned(settled(_rows(folder, groups), chosen), chosen)
        population = _csv_text(_rows(folder, groups))
        write_together(folder, {"population.csv": population, "model.json": model.to_json()})
    return folder / "population.csv"
