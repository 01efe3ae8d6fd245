"""Loading a researcher's own claims from a Python file."""

import runpy
import sys
import traceback
from pathlib import Path

from ...fast.files import read_bytes
from ...reference import InputError
from .claim import Claim, collecting

MAX_BYTES = 1_000_000


def load_claims(path: Path) -> dict[str, Claim]:
    """Run the file, as `python FILE` would, and gather the claims that it states."""
    read_bytes(path, MAX_BYTES)
    sys.path.append(str(path.resolve().parent))  # for the modules beside it
    with collecting() as stated:
        try:
            runpy.run_path(str(path), run_name="medianlattice_user_claims")
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
            raise InputError(
                f"{path}{''.join(lines[-1:])}: {type(error).__name__}: {error}"
            ) from error
    if not stated:
        raise InputError(f"{path} states no claim: decorate a function with @claim(...)")
    return stated
