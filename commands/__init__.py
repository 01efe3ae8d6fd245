"""The command line of `medianlattice`: its list of commands, and how errors become exit statuses.

The exit status is 0 if all is as it should be, 1 if a check failed, 2 for bad input, and 128 + n if
the signal n stopped the command.

Each command imports what it needs when it runs, so that `--help` stays quick.
"""

import io
import sys
import warnings
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperArgument, TyperCommand

from . import (
    approximation,
    certificates,
    checking,
    claims,
    comparing,
    oracle,
    planning,
    showing,
    signals,
    study,
    surrogates,
)
from .console import forgive_standard_error, printable, show, warn

app = typer.Typer(
    help="The median lattice algorithm of arXiv:2603.05271v1: verdicts, certificates, tests.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _version(asked: bool) -> None:
    if asked:
        show(False, None, f"medianlattice {import_module('medianlattice').__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    pass


class _Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Return the words of the usage line, without the brackets and types that Typer adds."""
        return ["[OPTIONS]", *(str(p.metavar) for p in self.params if isinstance(p, TyperArgument))]


SPACE = "--alpha 1 --gamma 1,1/2"
COMMANDS = [  # each entry: the function, its summary in --help, and the arguments of an example
    (claims.verify, "Judge the paper's claims.", "lemma-4.7"),
    (comparing.compare, "Show each bound beside the true value.", f"{SPACE} --N 1009 --R 5"),
    (
        certificates.certify,
        "Bound the worst-case error.",
        f"{SPACE} --N 1009 --radius auto -o c.json",
    ),
    (checking.check, "Confirm a certificate.", "c.json"),
    (showing.show, "See the aliasing in a small case.", f"{SPACE} --N 31 --R 3 --radius auto"),
    (certificates.merit, "Rate generating vectors.", f"{SPACE} --N 89 --z 1,55"),
    (oracle.conform, "Test your implementation.", "-- python examples/adapters/numpy_adapter.py"),
    (oracle.vectors, "Write test vectors as JSON.", "-o vectors"),
    (surrogates.surrogate, "Fit a function, with nothing to tune.", "kink --dim 3 --budget 5000"),
    (planning.plan, "Promise an error for a budget.", f"{SPACE} --budget 1e5"),
    (
        approximation.approximate,
        "Run the median algorithm.",
        f"kink {SPACE} --N 1009 --radius auto",
    ),
    (study.study, "Measure how the error falls with N.", f"kink {SPACE} --N 101,1009"),
]
for command, summary, example in COMMANDS:
    app.command(
        cls=_Command,
        short_help=summary,
        epilog=f"\b\nExample:\n  medianlattice {command.__name__} {example}",
        context_settings={"allow_interspersed_args": command is not oracle.conform},
    )(command)


def _error_message(error: Exception) -> str | None:
    """Return the message that tells the user about `error`, or None if it is a bug in this package.

    A bug gets no message, so that its traceback is shown.
    """
    from ..reference import InputError, Undecided

    if isinstance(error, typer.TyperException):
        return getattr(error, "format_message", error.__str__)()
    if isinstance(error, MemoryError):
        return "there is not enough memory for these sizes"
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    return str(error) if isinstance(error, InputError | Undecided) else None


def run(arguments: list[str]) -> int:
    """Run the command line `arguments`, without the program's name, and return its exit status.

    The status is 0 for success, 1 if a check failed, 128 + n if the signal n stopped the command,
    and 2 for bad input, which also prints one line on standard error.
    """
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *source, **more: warn(message)
            status = app(arguments or ["--help"], "medianlattice", standalone_mode=False) or 0
            return signals.stopped_status() if signals.received else status
    except (typer.Abort, KeyboardInterrupt):
        return signals.stopped_status()
    except Exception as error:
        if signals.received:  # a library has turned the interruption into another exception
            return signals.stopped_status()
        cause = _error_message(error)
        if cause is None:
            raise
        message = printable(" ".join(cause.split()))
        message = message if len(message) < 600 else f"{message[:300]} … {message[-250:]}"
        print(f"error: {message}", file=sys.stderr)
        return 2


def main() -> int:
    """Set up the standard streams and the signals, run `sys.argv`, and return the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    forgive_standard_error()
    signals.listen()
    return run(sys.argv[1:])
