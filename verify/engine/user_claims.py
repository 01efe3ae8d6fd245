"""Loading a researcher's own claims from a Python file, and finding the line of a mistake in it."""

import runpy
import sys
import traceback
from pathlib import Path

from ...fast.files import read_bytes
from ...reference import InputError
from .claim import Claim, collecting

MAX_BYTES = 1_000_000


class Mistake(InputError):
    """An error in the code of a claim. Its message names the file and the line."""


def _place(error: BaseException, file: str, line: int | None) -> str:
    """Return "FILE, line N" for the innermost line of `file` that `error` passed through.

    If the traceback has no line of `file`, N is `line`. If that is None too, return `file` alone.
    """
    frames = traceback.extract_tb(error.__traceback__)
    line = next((f.lineno for f in reversed(frames) if f.filename == file), line)
    if isinstance(error, SyntaxError) and error.filename == file:
        line = error.lineno
    return f"{file}, line {line}" if line else file


def _cause(error: BaseException) -> str:
    """Return the message of `error`, after the name of its type unless it is an InputError."""
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"


def blame(claim: Claim, part: str, error: BaseException, ending: str = "") -> Mistake:
    """Return a `Mistake` that reports `error` with its place in the source of `claim`.

    `part` is "check" or "inputs", whichever raised the error. `ending` is appended to the message.
    """
    place = _place(error, *claim.origin)
    return Mistake(f"{place}: in the {part} of {claim.id}: {_cause(error)}{ending}")


def load_claims(path: Path) -> dict[str, Claim]:
    """Run the Python file `path`, and return the claims that it states, by id.

    The file can import the modules beside it. Raise InputError if it fails, or states no claim.
    """
    read_bytes(path, MAX_BYTES)
    sys.path.append(str(path.resolve().parent))  # for the modules beside it
    with collecting() as stated:
        try:
            runpy.run_path(str(path), run_name="medianlattice_user_claims")
        except (Exception, SystemExit) as error:
            raise Mistake(f"{_place(error, str(path), None)}: {_cause(error)}") from error
    if not stated:
        raise InputError(f"{path} states no claim: decorate a function with @claim(...)")
    return stated
