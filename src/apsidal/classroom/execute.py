"""Running a student's cells in a kernel that may hang, flood or die. This is not a sandbox."""

import ast
import asyncio
import os
import re
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from queue import Empty
from subprocess import DEVNULL
from typing import Any

from apsidal._support.jupyter import own_kernel
from apsidal.classroom.submission import Step

TIMED_OUT, DIED, SKIPPED = "ran out of time", "killed the kernel", "was skipped for lack of time"
STOPPED = TIMED_OUT, DIED, SKIPPED
#: The cells that a student adds share this many times one cell's allowance.
ADDED_ALLOWANCE = 3
_GRACE_S, _START_S = 4, 120
#: The most characters of an error's message that are kept.
_LONGEST = 700
_LIMIT_MEMORY = """
if __import__("sys").platform == "linux":
    __import__("resource").setrlimit(__import__("resource").RLIMIT_DATA, (2**32, 2**32))
"""
#: Run before each test, so that a student's variable called ``checks`` changes nothing.
_FRESH_CHECKS = """
import apsidal.classroom.checks as checks
__import__("importlib").reload(checks)
"""
#: An expression for where the kernel's last error arose, to be completed with ``in_test``.
_PLACE = (
    '__import__("importlib").import_module("apsidal.classroom.places")'
    '.place(__import__("sys").last_value, {})'
)


class _Kernel:
    """A kernel whose output nobody listens to, so that no amount of it can fill the grader."""

    def __init__(self, scratch: Path, folder: Path) -> None:
        self.scratch, self.folder, self.alive = scratch, folder, False

    async def start(self) -> None:
        self.manager = own_kernel(self.scratch)(connection_file=str(self.scratch / "kernel.json"))
        env = {"IPYTHONDIR": str(self.scratch), "MPLBACKEND": "agg", "OMP_NUM_THREADS": "1"}
        await self.manager.start_kernel(
            cwd=str(self.folder), env=os.environ | env, stdout=DEVNULL, stderr=DEVNULL
        )
        self.client = self.manager.client()
        self.alive = True
        if await self.run(_LIMIT_MEMORY + _FRESH_CHECKS, _START_S) in (TIMED_OUT, DIED):
            raise OSError("could not start a Jupyter kernel")

    async def stop(self) -> None:
        if self.alive:
            self.alive = False
            self.client.stop_channels()
            await self.manager.shutdown_kernel(now=True)

    async def run(self, code: str, timeout_s: float, in_test: bool = False) -> str:
        """What went wrong in ``code`` and, on further lines, where. It is "" if nothing did."""
        reply = await self._ask(code, {}, timeout_s)
        if isinstance(reply, str):
            return reply
        if reply["status"] == "ok":
            return ""
        error = f"{reply.get('ename')}: {reply.get('evalue')}".removeprefix("NotYet: ")
        error = re.sub(r" \(\S+, line \d+\)$", "", error)  # a syntax error names a scratch file
        return f"{error[:_LONGEST]}\n{await self._place(in_test)}".strip()

    async def _place(self, in_test: bool) -> str:
        reply = await self._ask("", {"place": _PLACE.format(in_test)}, _GRACE_S)
        if isinstance(reply, str):
            return ""
        try:
            shown = reply["user_expressions"]["place"]["data"]
            return str(ast.literal_eval(shown["text/plain"]))
        except (KeyError, TypeError, ValueError, SyntaxError):  # the student broke what it needs
            return ""

    async def _ask(
        self, code: str, expressions: dict[str, str], timeout_s: float
    ) -> dict[str, Any] | str:
        """The kernel's reply, or why there is none. One that ignores an interrupt is stopped."""
        self.client.execute(
            code,
            store_history=False,
            user_expressions=expressions,
            allow_stdin=False,
            stop_on_error=False,
        )
        deadline = time.monotonic() + timeout_s
        late = False
        while await self.manager.is_alive():
            try:
                reply = (await self.client.get_shell_msg(timeout=0.1))["content"]
            except Empty:
                if time.monotonic() < deadline:
                    continue
                if late:
                    break
                await self.manager.interrupt_kernel()
                deadline = time.monotonic() + _GRACE_S
                late = True
                continue
            if any(each.get("source") == "ask_exit" for each in reply.get("payload", ())):
                break
            return TIMED_OUT if late else reply
        await self.stop()
        return TIMED_OUT if late else DIED


def execute(steps: Sequence[Step], folder: Path, timeout_s: float) -> list[str]:
    """Run the steps in ``folder``, and return what went wrong in each ("" if nothing did).

    When a kernel is lost, a new one repeats the earlier steps that finished, and goes on.
    """

    async def run_all(kernel: _Kernel) -> list[str]:
        faults = []
        finished: list[str] = []
        spare_s = ADDED_ALLOWANCE * timeout_s
        try:
            for step in steps:
                if step.kind == "added" and spare_s <= 0:
                    faults.append(SKIPPED)
                    continue
                began = time.monotonic()
                while not kernel.alive:
                    await kernel.start()
                    for code in finished:
                        await kernel.run(code, timeout_s)
                        if not kernel.alive:
                            finished.remove(code)
                            break
                in_test = step.kind == "test"
                prefix = _FRESH_CHECKS if in_test else ""
                faults.append(await kernel.run(prefix + step.code, timeout_s, in_test))
                if step.kind != "test" and faults[-1] not in (TIMED_OUT, DIED):
                    finished.append(step.code)
                if step.kind == "added":
                    spare_s -= time.monotonic() - began
        finally:
            await kernel.stop()
        return faults

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        return asyncio.run(run_all(_Kernel(Path(scratch), folder)))
