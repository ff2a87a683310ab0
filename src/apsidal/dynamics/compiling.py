"""How Numba compiles the fast integrator, and keeps the result on disk."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from llvmlite.binding import get_host_cpu_name
from numba import njit
from numba.core import config
from numba.core.codegen import get_host_cpu_features

# These functions make no arrays, so Numba need not count references, which would cost 15%.
_SETTINGS: Any = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
#: For a function that only compiled code calls. Left as a call, it could reach one copy of itself
#: just after compiling and another when read from disk, and the two may round differently.
inlined = njit(**_SETTINGS | {"forceinline": True, "no_cpython_wrapper": True})


@cache
def _fingerprint() -> str:
    """A digest of the processor, and of each file here that has "@compiled" or "@inlined" in it."""
    real = get_host_cpu_name(), get_host_cpu_features()
    asked_for = config.CPU_NAME, config.CPU_FEATURES  # type: ignore[attr-defined]
    digest = hashlib.sha256(repr((real, asked_for)).encode())
    for path in sorted(Path(__file__).parent.glob("[!.]*.py")):
        source = path.read_bytes()
        if b"@compiled" in source or b"@inlined" in source:
            digest.update(source)
    return digest.hexdigest()[:12]


def compiled(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep the result on disk if that is possible.

    Numba watches only the function's own file, and unlike processors that share a disk can
    overwrite each other's code. It names its files after the function, so the name gets a digest.
    """
    function.__qualname__ += f"_{_fingerprint()}"
    try:
        return njit(cache=True, **_SETTINGS)(function)
    except RuntimeError:  # there is nowhere to write the cache
        return njit(**_SETTINGS)(function)
