"""Spread long integrations over local cores or a Dask cluster, one checkpoint at a time."""

import multiprocessing
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from multiprocessing.pool import IMapIterator, ThreadPool
from typing import Any, TypeVar

from dask.base import compute
from dask.delayed import delayed
from dask.system import CPU_COUNT
from tqdm import tqdm

from apsidal._support.errors import InputError
from apsidal._support.progress import status

#: The most jobs in progress at once on a cluster.
JOBS_IN_FLIGHT = 256
#: Windows notices Ctrl-C only between waits, so none is longer than this.
WAIT_SECONDS = 0.2
#: An integration so far. Its method ``extended`` takes its tasks' results and gives the next one.
Job = TypeVar("Job", bound=Any)


def check_workers(scheduler: str | None, workers: int | None) -> None:
    """Refuse a choice of where to run that cannot be followed."""
    if workers is not None and (scheduler or workers < 1):
        raise InputError("workers must be at least 1, and cannot be given with a scheduler")


def core_time(seconds: float) -> str:
    """A processor time in words, such as "12 core-minutes"."""
    units = ((3600, "hours"), (60, "minutes"), (1, "seconds"))
    size, unit = next((each for each in units if seconds > 2 * each[0]), units[-1])
    return f"{seconds / size:,.0f} core-{unit}"


def progress_bar(total: int, shown: bool) -> tqdm:
    """A bar on stderr, which is redrawn only rarely when that is a log file."""
    return tqdm(
        total=total,
        file=status,
        dynamic_ncols=status.isatty(),
        disable=not (shown and total),
        bar_format="{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} left{postfix}",
        mininterval=0.5 if status.isatty() else 30,
        smoothing=0,
    )


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    """A Dask client, whose failures are put in words."""
    from concurrent.futures import CancelledError

    from distributed import Client, KilledWorker
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError

    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler at {address!r}: {error}") from None
    advice = "Repeat the command to go on from the last checkpoints"
    with client:
        try:
            yield client
        except (CancelledError, ClosedClientError, CommClosedError):
            raise ConnectionError(f"lost the Dask scheduler at {address!r}. {advice}") from None
        except KilledWorker:
            raise ConnectionError(f"workers at {address!r} keep dying. {advice}") from None


def _as_they_come(results: IMapIterator) -> Iterator[Any]:
    """A pool's results, awaited in short spells."""
    while True:
        try:
            yield results.next(timeout=WAIT_SECONDS)
        except multiprocessing.TimeoutError:
            continue
        except StopIteration:
            return


def finish(
    jobs: Sequence[Job],
    next_tasks: Callable[[Job], Sequence[Callable[[], Any]]],
    on_checkpoint: Callable[[Job], None],
    scheduler: str | None = None,
    workers: int | None = None,
) -> Generator[Job, None, None]:
    """Yield each job once it has no next tasks, calling ``on_checkpoint`` after each round of them.

    A task is a pure function from a batch to a later batch. So Dask can repeat one whose worker
    died, the workers need no shared disk, and the order of the tasks cannot change a result.
    Both engines release the GIL, so local work runs in threads, with no server and no port.
    """
    lock, stopped = threading.Lock(), threading.Event()

    def follow(job: Job) -> Job:
        while (tasks := next_tasks(job)) and not stopped.is_set():
            calls = [delayed(task, pure=False, traverse=False)() for task in tasks]
            job = job.extended(list(compute(*calls, **where)))
            with lock:
                if not stopped.is_set():
                    on_checkpoint(job)
        return job

    with ExitStack() as stack:
        where: dict[str, Any]
        if scheduler:
            width = min(JOBS_IN_FLIGHT, len(jobs) or 1)
            where = {"scheduler": stack.enter_context(_cluster(scheduler))}
        else:
            width = workers or CPU_COUNT
            where = {"scheduler": "threads", "pool": stack.enter_context(ThreadPool(width))}
        followers = stack.enter_context(ThreadPool(width))
        try:
            yield from _as_they_come(followers.imap_unordered(follow, jobs))
        finally:
            with lock:
                stopped.set()
