"""The command that runs Coq on the proofs, and updates the stored record if Coq accepts them.

Run it as `python -m medianlattice.verify.kernel`.
"""

import sys
from functools import cache

from ...reference import InputError
from . import record
from .evidence import from_run


@cache  # so that each count is shown once
def _announce(done: int, total: int) -> None:
    print(f"building the proofs: {done} of {total}", file=sys.stderr, flush=True)


def main() -> int:
    """Run Coq, and return the exit status: 0 if accepted, 1 if not, 2 if Coq could not finish."""
    try:
        kernel = from_run(_announce)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(kernel.notice())
    if kernel.problem or kernel.record is None:
        return 1
    kernel.record.joined(record.load()).save()
    return 0


if __name__ == "__main__":
    sys.exit(main())
