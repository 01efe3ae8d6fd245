"""The types that describe a solver's proof of a claim. The proofs are in verify/proofs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Steps = Callable[[bool], Iterable[Any]]  # each step has a `discharge()` that gives its Outcome


@dataclass(frozen=True)
class Proof:
    """A proof by z3 or sympy of a claim, or of its negation if `refutes`.

    `steps(thorough)` gives the steps for the solvers. `scope` says in words which parameters the
    proof covers, and `axioms` are the facts that the steps assume.
    """

    scope: str
    steps: Steps
    axioms: tuple[str, ...]
    reader: str  # what is left to the reader; with anything here, the steps alone prove no claim
    refutes: bool = False


def proof(
    scope: str, *, axioms: Sequence[str], reader: str, refutes: bool = False
) -> Callable[[Steps], Proof]:
    """Return a decorator that turns a function `steps(thorough)` into a `Proof`.

    That function gives the steps for z3 or sympy. `scope` says in words which parameters the proof
    covers, and `axioms` lists the facts that the steps assume. `reader` says what is left to the
    reader, and is "" if the steps are a whole proof. If `refutes`, they prove the claim's negation.
    """
    return lambda steps: Proof(scope, steps, tuple(axioms), reader, refutes)


class Outcome(NamedTuple):
    """A solver's answer for one step of a proof."""

    name: str
    solver: str
    status: Literal["proved", "failed", "undecided"]
    detail: str = ""
