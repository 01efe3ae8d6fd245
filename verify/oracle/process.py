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
from .judge import Report, judge_op, names_for, selection
from .protocol import Broken, Json, brief

DEFAULT_TIMEOUT = 10.0
BLACK_BOX_TIMEOUT = 120.0  # its largest calls leave room for direct sums in a slow language
IMPATIENT_TIMEOUT = 3.0  # once it has hung, so that a program that always hangs is reported soon
MAX_REPLY = 16_000_000
BLACK_BOX_REPLY = 100_000_000  # its largest call has 2 million coordinates
STDERR_KEPT = 2000


class Program:
    """Started on demand, and again after each fault, so that one op cannot spoil the next."""

    def __init__(
        self, command: Sequence[str], timeout: float | None, black_box: bool = False
    ) -> None:
        self.command, self.adaptive = list(command), timeout is None
        self.timeout = timeout or (BLACK_BOX_TIMEOUT if black_box else DEFAULT_TIMEOUT)
        self.max_reply = BLACK_BOX_REPLY if black_box else MAX_REPLY
        self.slowest = 0.0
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
                    if len(received) > self.max_reply:
                        raise Broken(
                            f"the program floods its output: a reply passed {self.max_reply} bytes"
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


def _recurs(program: Program, names: list[str], id: str, single: bool) -> bool:
    """Whether the case fails again when a fresh program is sent only these."""
    try:
        for selected in selection(names).values():
            if id in judge_op(program.ask, selected, single).failed:
                return True
        return False
    finally:
        program.stop()


def _replayed(program: Program, sent: list[str], single: bool) -> tuple[list[str], str | None]:
    """A selection under which the last of these cases fails, and a remark if it needs others."""
    id = sent[-1]
    if len(sent) == 1 or _recurs(program, [id], id, single):
        return [id], None
    history = names_for(sent)
    own_op = [name for name in history if name.split("/")[0] == id.split("/")[0]]
    for names in (own_op, history) if own_op != history else (history,):
        if _recurs(program, names, id, single):
            return names, "the fault depends on earlier requests: this case passes when sent alone"
    return history, "the fault did not recur in a second run, so the replay may pass"


def _judge_stages(
    program: Program, only: Iterable[str] | None, single: bool, timeout: float | None
) -> Report:
    reports, sent = {}, []  # the cases since the program was last started
    for op, selected in selection(only).items():
        program.stderr = b""
        report = reports[op] = judge_op(program.ask, selected, single)
        sent += [case.id for case in selected]
        if not report.failed:
            continue
        report.stderr = program.last_words()
        until_failure = sent[: sent.index(report.failed[0]) + 1]
        names, report.earlier = _replayed(program, until_failure, single)
        flags = [word for name in names for word in ("--only", name)]
        flags += ["--single"] if single else []
        flags += ["--timeout", f"{timeout:g}"] if timeout else []
        report.replay = shlex.join(["medianlattice", "conform", *flags, "--", *program.command])
        sent = []
    return Report(reports)


def _judge_whole(program: Program, single: bool) -> Report:
    report = judge_black_box(program.solve, single)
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
        timeout: the seconds allowed for each reply; by default 10, or 120 for a whole solver.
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
    if black_box and only:
        raise InputError("the black-box test runs whole: drop --only")
    if not hasattr(os, "killpg"):
        raise InputError(
            "testing a program needs POSIX process groups, which this system lacks. Run it in WSL, "
            "or use the files of `medianlattice vectors`, or test Python functions with "
            "medianlattice.verify.oracle.conform"
        )
    program = Program(list(map(os.fspath, command)), timeout, black_box)
    try:
        if black_box:
            return _judge_whole(program, single)
        return _judge_stages(program, only, single, timeout)
    finally:
        program.stop(grace=0.2)
