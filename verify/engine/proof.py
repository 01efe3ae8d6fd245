"""What a solver's proof of a claim is. verify/proofs holds the proofs, and runs the solvers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Steps = Callable[[bool], Iterable[Any]]  # each step has a `discharge()` that gives its Outcome


@dataclass(frozen=True)
class Proof:
    """`steps(thorough)` establishes a claim on `scope`, or its negation if `refutes`."""

    scope: str
    steps: Steps
    axioms: tuple[str, ...]
    reader: str  # what is left to the reader; with anything here, the steps alone prove no claim
    refutes: bool = False


def proof(
    scope: str, *, axioms: Sequence[str], reader: str, refutes: bool = False
) -> Callable[[Steps], Proof]:
    return lambda steps: Proof(scope, steps, tuple(axioms), reader, refutes)


class Outcome(NamedTuple):
    name: str
    solver: str
    status: Literal["proved", "failed", "undecided"]
    detail: str = ""
