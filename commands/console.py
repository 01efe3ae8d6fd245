"""The output of the commands: results on standard output, progress on standard error."""

import io
import json
import os
import re
import shlex
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from functools import partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # a real import would load numpy, and slow down --help
    from ..reference.inputs import Progress


QUIET_SECONDS = 5  # between lines of progress, if standard error is not a terminal
SHOWN_COMPONENTS = 6  # of a vector, before the rest is cut off
STANDARD_ERROR = 2  # the file descriptor


class _Forgiving(io.FileIO):
    """A file that silently drops any data that cannot be written."""

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data) or len(data)  # None means that a write would block
        except OSError:
            return len(data)


def forgive_standard_error() -> None:
    """Make sure that a closed or full standard error changes no result and no exit status."""
    if sys.stderr is not sys.__stderr__:  # the caller has put a stream of its own there
        return
    if sys.stderr is None:  # otherwise the next file to be opened would become standard error
        os.dup2(os.open(os.devnull, os.O_WRONLY), STANDARD_ERROR)
    encoding = getattr(sys.stderr, "encoding", "utf-8")
    stream = io.BufferedWriter(_Forgiving(STANDARD_ERROR, "w", closefd=False))
    sys.stderr = io.TextIOWrapper(stream, encoding, "backslashreplace", line_buffering=True)


def printable(text: str) -> str:
    """Return `text` with its control characters escaped, except for tabs and newlines.

    Text from a file or another program then cannot send commands to the terminal.
    """
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def show(as_json: bool, document: Any, text: str) -> None:
    """Print a command's result: `document` as JSON if `as_json`, and otherwise `text`."""
    try:
        print(json.dumps(document, indent=1) if as_json else printable(text), flush=True)
    except BrokenPipeError:  # the reader has seen enough, which changes no verdict
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def warn(message: object) -> None:
    print(f"warning: {printable(str(message))}", file=sys.stderr)


def shortened(words: Sequence[str], most: int, separator: str = ", ") -> str:
    """Return the first `most` words joined by `separator`, followed by "…" if there are more."""
    return separator.join([*words[:most], "…"] if len(words) > most else words)


def vector_text(vector: Sequence[int]) -> str:
    """Return the vector as "(1, 2, 3)". Beyond SHOWN_COMPONENTS (6) components, it ends in "…"."""
    return f"({shortened([str(component) for component in vector], SHOWN_COMPONENTS)})"


def command_line(command: str, options: dict[str, Any]) -> str:
    """Return the shell line `medianlattice COMMAND` with these options, for the user to paste.

    `options` maps each flag to its value. A list repeats the flag, and None omits it.
    """
    words = ["medianlattice", *command.split()]
    for flag, given in options.items():
        values = given if isinstance(given, list) else [given]
        words += [word for value in values if value is not None for word in (flag, str(value))]
    return shlex.join(words)


def aligned(facts: dict[str, Any]) -> str:
    """Return one line for each label and value in `facts`, with the values in a second column."""
    return "\n".join(f"{name:20}{value}" for name, value in facts.items())


@contextmanager
def phases() -> Iterator[Callable[[str], "Progress"]]:
    """Show the progress of work with several phases on standard error, within a `with` block.

    Yield a function that takes the name of a phase, and returns a callback for (steps done, their
    total). The latest call is shown, as a bar on a terminal and otherwise as an occasional line.
    Within the block, whatever the user's code prints goes to standard error.
    """
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress as Bar

        console = Console(stderr=True, markup=False, emoji=False, highlight=False)
        with Bar(console=console, transient=True) as bar:
            task = bar.add_task("", total=None)

            def draw(what: str, done: int, total: int) -> None:
                bar.update(task, description=what, completed=done, total=total)

            def phase(what: str) -> "Progress":
                bar.update(task, description=what)
                return partial(draw, what)

            yield phase
        return
    last = time.monotonic()

    def log(what: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > QUIET_SECONDS:
            last = time.monotonic()
            print(f"{what}: {done} of {total}", file=sys.stderr, flush=True)

    with redirect_stdout(sys.stderr):
        yield lambda what: partial(log, what)


@contextmanager
def progress(what: str) -> Iterator["Progress"]:
    """Yield a callback for (steps done, their total), which shows progress under the label `what`.

    This is `phases` for work with a single phase.
    """
    with phases() as phase:
        yield phase(what)
