"""A program under test: JSON lines in and out, with bounded time and output. POSIX only."""

import contextlib
import json
import os
import selectors
import shlex
import signal
import subprocess
import time
from collections.abc import Iterable, Sequence
from typing import Any

from ...reference import InputError
from .black_box import Watched, judge_black_box
from .judge import Report, judge_op, selection
from .protocol import Broken, Json, brief

DEFAULT_TIMEOUT = 10.0
IMPATIENT_TIMEOUT = 3.0  # once it has hung, so that a program that always hangs is reported soon
MAX_REPLY = 16_000_000  # the largest black-box call has 400,000 coordinates
STDERR_KEPT = 2000


class Program:
    """Started on demand, and again after each fault, so that one op cannot spoil the next."""

    def __init__(self, command: Sequence[str], timeout: float | None) -> None:
        self.command, self.adaptive = list(command), timeout is None
        self.timeout, self.slowest = timeout or DEFAULT_TIMEOUT, 0.0
        self.process: Any = None
        self.stderr = b""

    def _start(self) -> None:
        pipes: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        try:
            self.process = subprocess.Popen(
                self.command, bufsize=0, start_new_session=True, **pipes
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            hint = "; no shell is used, so give each word apart" if " " in self.command[0] else ""
            raise InputError(f"cannot run {self.command[0]!r}: {cause}{hint}") from None
        for name in pipes:
            os.set_blocking(getattr(self.process, name).fileno(), False)

    def stop(self, grace: float = 0.0) -> int | None:
        """End it and all that it started. Returns its exit status if it ended by itself."""
        process, self.process = self.process, None
        if process is None:
            return None
        try:
            process.stdin.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                return process.wait(grace)
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
            self._keep(process.stderr.read(1 << 20) or b"")
            process.stdout.close()
            process.stderr.close()

    def _keep(self, chunk: bytes) -> None:
        self.stderr = (self.stderr + chunk)[-STDERR_KEPT:]

    def _ended(self) -> Broken:
        status = self.stop(grace=1.0)
        if status is None:
            return Broken("the program closed its output without answering")
        how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
        return Broken(f"the program crashed or quit: it {how} before answering")

    def _exchange(self, line: bytes) -> bytes:
        process, unsent, received = self.process, memoryview(line), bytearray()
        start = time.monotonic()
        with selectors.DefaultSelector() as selector:
            selector.register(process.stdin, selectors.EVENT_WRITE)
            selector.register(process.stdout, selectors.EVENT_READ)
            selector.register(process.stderr, selectors.EVENT_READ)
            while time.monotonic() - start < self.timeout:
                ready = [key.fileobj for key, _ in selector.select(0.1)]
                if process.stdin in ready:
                    try:
                        unsent = unsent[process.stdin.write(unsent[: 1 << 16]) or 0 :]
                    except BrokenPipeError:
                        unsent = unsent[:0]
                    if not unsent:
                        selector.unregister(process.stdin)
                if process.stderr in ready:
                    self._keep(chunk := process.stderr.read(1 << 16))
                    if not chunk:
                        selector.unregister(process.stderr)
                if process.stdout in ready:
                    received += (chunk := process.stdout.read(1 << 16))
                    if len(received) > MAX_REPLY:
                        raise Broken(
                            f"the program floods its output: over {MAX_REPLY} bytes in one reply"
                        )
                    if (not chunk or b"\n" in chunk) and received.strip():
                        self.slowest = max(self.slowest, time.monotonic() - start)
                        return bytes(received)
                    if not chunk:
                        raise self._ended()
                elif not ready and process.poll() is not None:  # a child still holds its pipes
                    raise self._ended()
        waited = self.timeout
        if self.adaptive:
            self.timeout = min(waited, max(IMPATIENT_TIMEOUT, 3 * self.slowest))
        raise Broken(
            f"the program hangs: no answer within the timeout of {waited:g} s. "
            "Does it flush after each line? --timeout allows longer"
        )

    def ask(self, request: Json) -> Any:
        if self.process is None:
            self._start()
        output = self._exchange(json.dumps(request).encode() + b"\n")
        first, *more = output.decode("utf-8-sig", "replace").strip().split("\n", 1)
        try:
            reply = json.loads(first)
        except (ValueError, RecursionError):
            raise Broken(
                f"the program printed a line that is not JSON: {brief(first, 120)}"
            ) from None
        if more:
            raise Broken(
                f"the program printed more than one line for a request: {brief(more[0], 120)}"
            )
        return reply

    def solve(self, f: Watched, parameters: Json) -> Any:
        """The black-box dialogue: answer its requests for values of f until it has a result."""
        reply = self.ask({"op": "solve", **parameters})
        while isinstance(reply, dict) and "points" in reply and "frequencies" not in reply:
            reply = self.ask({"values": f(reply["points"]).tolist()})
        return reply

    def last_words(self) -> str:
        """Stops it, and returns the end of its standard error."""
        self.stop()
        return "\n".join(self.stderr.decode(errors="replace").splitlines()[-12:])


def _judge_whole(program: Program) -> Report:
    report = judge_black_box(program.solve)
    if failed := [stage for stage in report.ops.values() if stage.failed]:
        failed[0].stderr = program.last_words()
    return report


def conform_command(
    command: Sequence[str],
    *,
    only: Iterable[str] | None = None,
    single: bool = False,
    timeout: float | None = None,
    black_box: bool = False,
) -> Report:
    """Test a program that speaks the JSON lines of docs/oracle.md.

    Args:
        command: the program and its arguments, as a list of words. No shell is used.
        only, single: as for `conform`.
        timeout: the seconds allowed for each reply; by default 10.
        black_box: test a whole solver, as `conform_black_box` does.

    Returns a `Report`: look at `.passed`, and print it for the reasons.

    >>> import sys
    >>> from medianlattice.verify.oracle import conform_command
    >>> conform_command([sys.executable, "-c", "exit(3)"], only=["median"]).ops["median"].diagnosis
    'the program crashed or quit: it exited with status 3 before answering'
    """
    if isinstance(command, str) or not command:
        raise InputError("give the command to test as separate words, after --")
    if timeout is not None and not 0 < timeout <= 86_400:
        raise InputError(f"timeout must be above 0 and at most 86400 seconds, got {timeout}")
    if black_box and (only or single):
        raise InputError(
            "the black-box test runs whole, in double precision: drop --only and --single"
        )
    words = list(map(os.fspath, command))
    program, reports = Program(words, timeout), {}
    try:
        if black_box:
            return _judge_whole(program)
        for op, selected in selection(only).items():
            program.stderr = b""
            report = reports[op] = judge_op(program.ask, selected, single)
            if report.failed:
                report.stderr = program.last_words()
                flags = ["--only", str(report.case), *["--single"] * single]
                report.replay = shlex.join(["medianlattice", "conform", *flags, "--", *words])
    finally:
        program.stop(grace=0.2)
    return Report(reports)
