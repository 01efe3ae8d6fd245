"""Stop a command on a signal, in such a way that its clean-up code runs.

That code removes unfinished files and ends child programs. Each signal raises KeyboardInterrupt,
because Hypothesis would take any other exception for a failed test case.
"""

import signal
import sys
from typing import Any

REPEAT_SECONDS = 0.2

received: list[int] = []  # the numbers of the signals that have arrived


def _stop(number: int, frame: Any) -> None:
    """Record the signal, start a timer to repeat the interrupt, and raise KeyboardInterrupt."""
    received.append(number)
    if hasattr(signal, "setitimer"):  # a finaliser or a bare `except` may swallow the exception
        signal.signal(signal.SIGALRM, _interrupt_again)
        signal.setitimer(signal.ITIMER_REAL, REPEAT_SECONDS, REPEAT_SECONDS)
    sys.unraisablehook = lambda swallowed: None
    raise KeyboardInterrupt


def _interrupt_again(number: int, frame: Any) -> None:
    """Handle the timer's signal: raise KeyboardInterrupt again, unless the clean-up has begun."""
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt | GeneratorExit):
        error = error.__context__
    if error is None:  # otherwise the clean-up is under way
        raise KeyboardInterrupt


def listen() -> None:
    """Make SIGINT, SIGTERM and SIGHUP raise KeyboardInterrupt.

    A signal that is ignored, as SIGHUP is under `nohup`, stays ignored.
    """
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _stop)


def stop_repeating() -> None:
    """Stop the timer that repeats KeyboardInterrupt. Call this once the interruption is caught."""
    if received and hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.setitimer(signal.ITIMER_REAL, 0)


def stopped_status() -> int:
    """Return the exit status 128 + n for the first signal n that arrived, or else for SIGINT.

    This also stops the timer that repeats KeyboardInterrupt.
    """
    stop_repeating()
    return 128 + (received[0] if received else signal.SIGINT)
