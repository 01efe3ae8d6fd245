"""`python -m medianlattice.verify.kernel`: run Coq, and rewrite the record if it accepts."""

import sys

from ...reference import InputError
from ..cli.console import progress
from .evidence import from_run


def main() -> int:
    try:
        with progress("building the proofs") as advance:
            kernel = from_run(advance)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(kernel.notice())
    if kernel.problem or kernel.record is None:
        return 1
    kernel.record.save()
    return 0


if __name__ == "__main__":
    sys.exit(main())
