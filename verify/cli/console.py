"""Output: results on standard output, progress on standard error."""

import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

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


def aligned(facts: dict[str, Any]) -> str:
    return "\n".join(f"{name:20}{value}" for name, value in facts.items())


@contextmanager
def progress(what: str) -> Iterator[Callable[[int, int], None]]:
    """A function to call with (done, total). Meanwhile, what users' code prints goes to stderr."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(what, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
        return
    last = time.monotonic()

    def log(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > QUIET_SECONDS:
            last = time.monotonic()
            print(f"{what}: {done} of {total}", file=sys.stderr, flush=True)

    with redirect_stdout(sys.stderr):
        yield log
