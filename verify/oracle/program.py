"""Exchanging JSON lines with a program under test, with limits on time and output. POSIX only."""

import contextlib
import json
import os
import re
import selectors
import signal
import subprocess
import time
from collections.abc import Sequence
from typing import Any

from ...reference import InputError
from .black_box import Watched
from .protocol import Broken, Json, brief, is_greeting, parsed

# Timeouts are in seconds, and sizes in bytes.
DEFAULT_TIMEOUT = 10.0
BLACK_BOX_TIMEOUT = 120.0  # enough for the largest calls with direct sums in a slow language
TIMEOUT_AFTER_HANG = 3.0  # short, so that a program that always hangs is reported soon
WAIT_FACTOR = 3  # after a hang or a restart, allow this multiple of the time that was needed before
MAX_REPLY = 16_000_000
BLACK_BOX_REPLY = 100_000_000  # the largest call of a whole solver has 2 million coordinates
START_TIMEOUT = 60.0  # extra seconds for the first reply, since Julia and MATLAB start slowly
STDERR_KEPT = 1500  # how much of the end of standard error is kept
STDERR_SEARCHED = 1 << 16  # how much after the latest request is searched for the reason of a crash
LAST_LINES = 12  # how many lines from the end of standard error are shown
REASON_LINES, REASON_LENGTH = 2, 400  # R and Julia may go on with the reason in a second line
REASON = re.compile(r"^\W*[\w.]*(error|exception)\b|panicked", re.I)
HANG_ADVICE = (
    "Either it does not flush its output after each line, or it waits for more input than one "
    "line. Octave's fgetl(stdin) waits so: read with input('', 's'). If the program is only slow, "
    "--timeout allows longer"
)


class Program:
    """A program under test, as a child process.

    It is started on demand, and again after each fault, so that a failure in one op cannot spoil
    the test of the next op.
    """

    def __init__(
        self, command: Sequence[str], timeout: float | None, black_box: bool = False
    ) -> None:
        self.command, self.adaptive = list(command), timeout is None
        self.timeout = timeout or (BLACK_BOX_TIMEOUT if black_box else DEFAULT_TIMEOUT)
        self.max_reply = BLACK_BOX_REPLY if black_box else MAX_REPLY
        self.slowest = 0.0
        self.process: Any = None
        self.stderr = self.stderr_since_request = b""
        self.start_timeout = START_TIMEOUT
        self.has_replied = False  # since it was last started
        self.has_ever_replied = False
        self.greeting: list[str] = []  # the first start-up message; a restart only repeats it

    def _start(self) -> None:
        self.has_replied = False
        pipes: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        try:
            self.process = subprocess.Popen(
                self.command, bufsize=0, start_new_session=True, **pipes
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            hint = (
                "; no shell is used, so pass each word separately" if " " in self.command[0] else ""
            )
            raise InputError(f"cannot run {self.command[0]!r}: {cause}{hint}") from None
        for name in pipes:
            os.set_blocking(getattr(self.process, name).fileno(), False)

    def stop(self, grace: float = 0.0) -> int | None:
        """Close the program's input, wait up to `grace` seconds, and kill its whole process group.

        Return its exit status if it ended by itself, or None if it was killed or was not running.
        """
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
            self._keep_stderr(process.stderr.read(1 << 20) or b"")
            process.stdout.close()
            process.stderr.close()

    def _keep_stderr(self, chunk: bytes) -> None:
        self.stderr = (self.stderr + chunk)[-STDERR_KEPT:]
        self.stderr_since_request = (self.stderr_since_request + chunk)[:STDERR_SEARCHED]

    def _exit_error(self) -> Broken:
        """Stop a program that ended or closed its output, and return the error that reports it."""
        status = self.stop(grace=1.0)
        if status is None:
            return Broken("the program closed its output without answering")
        how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
        return Broken(f"the program crashed or quit: it {how} before answering")

    def _remove_greeting(self, received: bytearray, greeting: list[str]) -> None:
        """Move the program's start-up message from the front of `received` to the list `greeting`.

        That message consists of the complete lines before the first reply that do not look like
        JSON. Both arguments are changed in place.
        """
        while not self.has_replied and b"\n" in received:
            end = received.find(b"\n")
            line = received[:end].decode("utf-8-sig", "replace").strip()
            if not is_greeting(line):
                break
            greeting += [line] if line else []
            del received[: end + 1]

    def _note_reply(self, seconds: float) -> None:
        """Record that a reply took this many seconds, so that later timeouts can adapt."""
        if self.has_replied:
            self.slowest = max(self.slowest, seconds)
        else:  # a restart takes about as long
            self.start_timeout = min(START_TIMEOUT, WAIT_FACTOR * seconds + TIMEOUT_AFTER_HANG)
        self.has_replied = self.has_ever_replied = True

    def _hang_error(self, waited: float, greeting: list[str]) -> Broken:
        """Shorten the later timeouts, and return the error for no reply within `waited` seconds.

        A timeout for each reply that the user has set is not shortened. `greeting` holds the lines
        that the program printed in place of its first reply, and the error quotes the last of them.
        """
        if self.adaptive:
            self.timeout = min(self.timeout, max(TIMEOUT_AFTER_HANG, WAIT_FACTOR * self.slowest))
        if not self.has_ever_replied:  # after a restart, the extra wait would be in vain too
            self.start_timeout = 0
        printed = f" Its last line was not JSON: {brief(greeting[-1], 120)}." if greeting else ""
        return Broken(f"the program hangs: no answer within {waited:.3g} s.{printed} {HANG_ADVICE}")

    def _exchange(self, line: bytes, greeting: list[str]) -> bytes:
        """Write `line` to the program, and return its output once that holds a line or has ended.

        Lines before the program's first reply that do not look like JSON are appended to `greeting`
        instead. Raise `Broken` if the program ends without a reply, hangs, or writes too much.
        """
        process, unsent, received, total = self.process, memoryview(line), bytearray(), 0
        start = time.monotonic()
        allowed = self.timeout + (0 if self.has_replied else self.start_timeout)
        with selectors.DefaultSelector() as selector:
            selector.register(process.stdin, selectors.EVENT_WRITE)
            selector.register(process.stdout, selectors.EVENT_READ)
            selector.register(process.stderr, selectors.EVENT_READ)
            while time.monotonic() - start < allowed:
                ready = [key.fileobj for key, _ in selector.select(0.1)]
                if process.stdin in ready:
                    try:
                        unsent = unsent[process.stdin.write(unsent[: 1 << 16]) or 0 :]
                    except BrokenPipeError:
                        unsent = unsent[:0]
                    if not unsent:
                        selector.unregister(process.stdin)
                if process.stderr in ready:
                    chunk = process.stderr.read(1 << 16)
                    self._keep_stderr(chunk)
                    if not chunk:
                        selector.unregister(process.stderr)
                if process.stdout in ready:
                    chunk = process.stdout.read(1 << 16)
                    received += chunk
                    total += len(chunk)
                    if total > self.max_reply:
                        raise Broken(
                            f"the program floods its output: a reply passed {self.max_reply} bytes"
                        )
                    if not chunk or b"\n" in chunk:
                        self._remove_greeting(received, greeting)
                        if received.strip() and (not chunk or b"\n" in received.lstrip()):
                            self._note_reply(time.monotonic() - start)
                            return bytes(received)
                    if not chunk:
                        raise self._exit_error()
                elif not ready and process.poll() is not None:  # a child still holds its pipes
                    raise self._exit_error()
        raise self._hang_error(allowed, greeting)

    def ask(self, request: Json) -> Any:
        """Send the request, and return the parsed reply. Raise `Broken` if there is no usable one.

        The program is started first if it is not running.
        """
        if self.process is None:
            self._start()
        greeting: list[str] = []
        self.stderr_since_request = b""
        try:
            output = self._exchange(json.dumps(request).encode() + b"\n", greeting)
        finally:
            self.greeting = self.greeting or greeting
        first, *more = output.decode("utf-8-sig", "replace").strip().split("\n", 1)
        reply = parsed(first)
        if more:
            raise Broken(
                f"the program printed more than one line for a request: {brief(more[0], 120)}"
            )
        return reply

    def solve(self, f: Watched, parameters: Json) -> Any:
        """Ask the program to run its whole algorithm with these parameters, and return its result.

        Until the result comes, answer each of the program's requests for values of f.
        """
        reply = self.ask({"op": "solve", **parameters})
        while isinstance(reply, dict) and "points" in reply and "frequencies" not in reply:
            reply = self.ask({"values": f(reply["points"]).tolist()})
        return reply

    def stop_and_read_stderr(self) -> str:
        """Stop the program, and return the last lines of its standard error.

        Julia and Java print the reason for a crash above a long stack trace. So the lines with that
        reason are put in front, if the last lines do not hold them.
        """
        self.stop()
        last = self.stderr.decode(errors="replace").splitlines()[-LAST_LINES:]
        recent = self.stderr_since_request.decode(errors="replace").strip().splitlines()
        start = next((i for i, line in enumerate(recent) if REASON.search(line)), 0)
        reason = [line for line in recent[start : start + REASON_LINES] if line not in last]
        return "\n".join(["\n".join(reason)[:REASON_LENGTH], "…", *last] if reason else last)
