"""The files from which a long run resumes: NumPy archives with a JSON header."""

import errno
import io
import json
import warnings
import zipfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import locket
import numpy as np

from apsidal._support.errors import InputError, InputWarning
from apsidal._support.files import check_writable, write_atomically

#: How a file system says that it has no locks, as some on clusters do.
NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL}


def saved_in(folder: Path) -> list[Path]:
    """A run's checkpoints. Hidden files, such as the ``._`` ones that macOS adds, are not."""
    return sorted(folder.glob("checkpoints/[!.]*.npz"))


def save(path: Path, header: Mapping[str, Any], **arrays: Any) -> None:
    """Write a checkpoint in one step. Its header must have a ``format_version``."""
    buffer = io.BytesIO()
    np.savez(buffer, header=json.dumps(header), **arrays)
    write_atomically(path, buffer.getvalue())


@contextmanager
def opened(path: Path, versions: Collection[int], advice: str) -> Iterator[tuple[Any, Any]]:
    """Give a checkpoint's header and arrays. Whatever is missing or garbled is called damage."""
    try:
        with np.load(path) as arrays:
            header = json.loads(str(arrays["header"]))
            if (version := header["format_version"]) in versions:
                yield header, arrays
                return
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path} is damaged; {advice}") from None
    raise InputError(f"{path}: format_version {version} needs a newer apsidal")


def check_settings(folder: Path, before: Mapping[str, Any], now: Mapping[str, Any]) -> None:
    """Refuse to resume the run in ``folder`` with settings other than those that it began with."""
    if unknown := sorted(before.keys() - now.keys()):
        raise InputError(f"{folder} was begun with {', '.join(unknown)}: it needs a newer apsidal")
    changes = [f"{key} was {old}, now {now[key]}" for key, old in before.items() if old != now[key]]
    if changes:
        raise InputError(
            f"{folder} holds a run with other settings ({'; '.join(changes)}). "
            "Resume with the same ones, or choose another output directory"
        )


def _lock(folder: Path, path: Path) -> Any:
    """Take the lock at ``path``. Returns None, with a warning, if the file system has no locks."""
    lock = locket.lock_file(str(path), timeout=0)
    try:
        lock.acquire()
    except locket.LockError:
        raise InputError(
            f"another run is using {folder}. Wait for it, or choose another output directory"
        ) from None
    except OSError as error:
        if error.errno not in NO_LOCKS:
            raise OSError(f"cannot lock {folder}: {error.strerror}") from None
        message = f"{folder} is on a file system without locks, so start no second run in it"
        warnings.warn(message, InputWarning, stacklevel=2)
        return None
    return lock


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Keep other runs out of ``folder``. The system lifts the lock if this run is killed.

    A new folder is removed again if the run is refused before it has written anything.
    """
    check_writable(folder)
    is_new = not folder.exists()
    path = folder.resolve() / ".lock"
    folder.mkdir(parents=True, exist_ok=True)
    lock = _lock(folder, path)
    try:
        yield
    finally:
        if lock:
            lock.release()
        if is_new and list(path.parent.iterdir()) == [path]:
            path.unlink()
            folder.rmdir()
