"""Output: results on standard output, progress on standard error."""

import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from functools import partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # it would load numpy for --help
    from ...reference.inputs import Progress


QUIET_SECONDS = 5  # between lines of progress in a log


def printable(text: str) -> str:
    """Control characters spelled out, so that other people's text cannot drive the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def show(as_json: bool, document: Any, text: str) -> None:
    try:
        print(json.dumps(document, indent=1) if as_json else printable(text), flush=True)
    except BrokenPipeError:  # the reader has seen enough, which changes no verdict
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def warn(message: object) -> None:
    print(f"warning: {printable(str(message))}", file=sys.stderr)


def shortened(words: Sequence[str], most: int, separator: str = ", ") -> str:
    """The first few, and a mark if there are more."""
    return separator.join([*words[:most], "…"] if len(words) > most else words)


def aligned(facts: dict[str, Any]) -> str:
    return "\n".join(f"{name:20}{value}" for name, value in facts.items())


@contextmanager
def phases() -> Iterator[Callable[[str], "Progress"]]:
    """Gives each named phase a function to call with (done, total). The latest call is shown.

    Meanwhile, what users' code prints goes to stderr.
    """
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress as Bar

        with Bar(console=Console(stderr=True), transient=True) as bar:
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
    """The same for work with one phase."""
    with phases() as phase:
        yield phase(what)
