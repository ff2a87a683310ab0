"""What a long run does when its log, its scheduler or its file system lets it down."""

import errno
import os
import subprocess
import sys
import threading
import time
from functools import partial
from multiprocessing.pool import IMapIterator

import dask
import locket
import pytest

from apsidal import InputWarning
from apsidal.dynamics.checkpoints import claimed
from apsidal.dynamics.workers import finish

COUNTER = """
import sys
from apsidal.dynamics.workers import progress_bar
with progress_bar(3, shown=True) as bar:
    input()
    for _ in range(3):
        bar.update()
        bar.refresh()
print("a late warning", file=sys.stderr)
print("finished")
"""


class Count(int):
    def extended(self, results):
        return Count(self + 1)


def naps(count, many=2):
    return [partial(time.sleep, 0.15)] if count < many else []


def test_a_run_goes_on_when_the_reader_of_its_progress_has_gone():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", COUNTER], text=True, **pipes) as process:
        assert "0%" in process.stderr.read(5)
        process.stderr.close()
        print(file=process.stdin, flush=True)
        try:
            assert process.wait(timeout=120) == 0
        finally:
            process.kill()
        assert process.stdout.read() == "finished\n"


def test_no_wait_for_the_workers_is_long(monkeypatch):
    waits, wait = [], IMapIterator.next

    def noted(self, timeout=None):
        waits.append(timeout)
        return wait(self, timeout)

    monkeypatch.setattr(IMapIterator, "next", noted)
    monkeypatch.setattr(IMapIterator, "__next__", noted)
    assert list(finish([Count()], naps, lambda _: None)) == [2]
    assert waits and all(each and each < 1 for each in waits)


@pytest.mark.parametrize("delay", [0, 0.1])
def test_a_lost_scheduler_is_named(delay):
    """It goes between two tasks, or during one."""
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    impatient = dask.config.set({"distributed.comm.timeouts.connect": "2s"})
    with impatient, LocalCluster(n_workers=1, processes=False, **settings) as cluster:
        closer = threading.Timer(delay, cluster.sync, [cluster.scheduler.close])

        def saved(count):
            if count == 1:
                closer.start()
                if not delay:
                    closer.join()

        address = cluster.scheduler_address
        with pytest.raises(ConnectionError, match=f"lost the Dask scheduler at '{address}'"):
            list(finish([Count()], partial(naps, many=200), saved, address))
        closer.join()


def test_a_file_system_without_locks_gets_a_warning(tmp_path, monkeypatch):
    def refuse(_, number):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(locket, "_lock_file_non_blocking", partial(refuse, number=errno.ENOLCK))
    with pytest.warns(InputWarning, match="without locks"), claimed(tmp_path / "run"):
        (tmp_path / "run" / "result").touch()
    assert (tmp_path / "run" / "result").exists()
    monkeypatch.setattr(locket, "_lock_file_non_blocking", partial(refuse, number=errno.EIO))
    with pytest.raises(OSError, match="cannot lock .*run"), claimed(tmp_path / "run"):
        pass
