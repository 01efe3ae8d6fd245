"""Stopping on a signal, through the clean-up code that removes drafts and ends child programs.

Each signal raises KeyboardInterrupt. Hypothesis would take any other exception for a failed case.
"""

import signal
import sys
from typing import Any

REPEAT_SECONDS = 0.2

received: list[int] = []


def _stop(number: int, frame: Any) -> None:
    received.append(number)
    if hasattr(signal, "setitimer"):  # a finaliser or a bare `except` may swallow the exception
        signal.signal(signal.SIGALRM, _insist)
        signal.setitimer(signal.ITIMER_REAL, REPEAT_SECONDS, REPEAT_SECONDS)
    sys.unraisablehook = lambda swallowed: None
    raise KeyboardInterrupt


def _insist(number: int, frame: Any) -> None:
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt | GeneratorExit):
        error = error.__context__
    if error is None:  # otherwise the clean-up is under way
        raise KeyboardInterrupt


def listen() -> None:
    """A signal that is ignored, as SIGHUP is under `nohup`, stays ignored."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _stop)


def settle() -> None:
    """The interruption has arrived, so it need not be repeated."""
    if received and hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.setitimer(signal.ITIMER_REAL, 0)


def stopped_status() -> int:
    """The shell's status for the signal that ended the command, or for Ctrl-C."""
    settle()
    return 128 + (received[0] if received else signal.SIGINT)
