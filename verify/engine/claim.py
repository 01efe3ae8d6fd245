"""What a claim is, and how one case of it is decided."""

import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple, get_args

from flint import arb
from hypothesis import strategies as st

from ...reference import InputError, ball
from ...reference.balls import precision
from ...reference.inputs import integer, shown
from . import exact
from .proof import Proof

Verdict = Literal["proved", "checked", "refuted", "gap", "undecided"]
Inputs = Mapping[str, Any]

PRECISIONS = (96, 384, 1536)
UNSTATED_SCOPE = "the inputs that its strategies draw"


class Trials(NamedTuple):
    """Random draws at one setting of a theorem that may fail with probability ε."""

    setting: str
    draws: int
    failures: int  # the draws that were not confirmed
    epsilon: float  # for display


@dataclass(frozen=True)
class Sides:
    """One case of a claim. Make it with `at_most` or `equal`."""

    left: Any
    right: Any
    relation: Literal["≤", "="]
    nontrivial: bool
    sampled: bool = False  # left is a confidence interval, which can support but never refute
    details: Inputs = field(default_factory=dict)
    trials: Trials | None = None

    def holds(self) -> bool | None:
        left, right = self.left, self.right
        if self.relation == "=":
            return bool(left == right)
        if isinstance(left, arb) or isinstance(right, arb):
            with precision(PRECISIONS[-1]):
                left, right = ball(left), ball(right)
        return True if left <= right else False if left > right and not self.sampled else None

    def ratio(self) -> float | None:
        """left/right, an enclosure at its worse end. It steers the search and decides nothing.

        A sampled case has none, since the end of its interval is mostly sampling error.
        """
        if self.relation == "=":
            return 1.0 if self.holds() else None
        if self.sampled or not ball(self.right) > 0:
            return None
        value = float((ball(self.left) / ball(self.right)).upper())
        return value if math.isfinite(value) else None


def at_most(left: Any, right: Any, *, nontrivial: bool = True, **details: Any) -> Sides:
    """The case asserts left ≤ right, for integers, Fractions or Arb balls."""
    return Sides(exact.number(left), exact.number(right), "≤", bool(nontrivial), details=details)


def equal(left: Any, right: Any, *, nontrivial: bool = True, **details: Any) -> Sides:
    """The case asserts that two exact objects are equal."""
    sides = exact.comparable(left), exact.comparable(right)
    return Sides(*sides, "=", bool(nontrivial), details=details)


@dataclass(frozen=True)
class Variant:
    """A deliberately false form of a claim: its right side scaled, or its check given options."""

    description: str
    scale: Fraction = Fraction(1)
    options: Inputs = field(default_factory=dict)


def scaled(factor: str) -> Variant:
    return Variant(f"the right side times {factor}", Fraction(factor))


def altered(description: str, **options: Any) -> Variant:
    return Variant(description, options=options)


class PrintedProof(NamedTuple):
    """The paper's own proof of a statement. The statement can be true although it is faulty."""

    uses: tuple[str, ...]
    absent: str = ""  # what the paper has instead of a proof


@dataclass(frozen=True)
class Claim:
    id: str
    statement: str
    check: Callable[..., Sides | None]
    inputs: st.SearchStrategy[Inputs] | None
    scope: str
    formula: str
    expected: Verdict
    depends: tuple[str, ...]
    known: tuple[Inputs, ...]
    examples: int
    proof: Proof | None
    variant: Variant | None
    cases: Callable[[bool], Iterable[Inputs]] | None  # fixed ones, given `thorough`
    origin: tuple[str, int]  # the file and line that state it
    # Only the paper's claims have the rest.
    built_in: bool = False
    theorems: tuple[str, ...] = ()  # in Coq
    printed_proof: PrintedProof | None = None
    reading: str = ""  # how an ambiguous statement is taken, if the verdict depends on that

    @property
    def printed_uses(self) -> tuple[str, ...]:
        return self.printed_proof.uses if self.printed_proof else ()

    def evaluate(self, inputs: Inputs) -> Sides | None:
        """The case at the first precision that decides it, or at the last. None: not applicable."""
        sides = None
        for bits in PRECISIONS:
            with precision(bits):
                sides = self.check(**inputs)
            if sides is not None and not isinstance(sides, Sides):
                raise InputError(
                    f"a check returns at_most(...), equal(...) or None, got {shown(sides)}"
                )
            if sides is None or sides.sampled or sides.holds() is not None:
                break
        return sides

    def falsified(self) -> "Claim":
        """The false variant, as a claim that the same check should refute."""
        variant = self.variant
        assert variant is not None

        def check(**inputs: Any) -> Sides | None:
            sides = self.check(**inputs, **variant.options)
            if sides is None or variant.scale == 1:
                return sides
            factor: Any = ball(variant.scale) if isinstance(sides.right, arb) else variant.scale
            return replace(sides, right=sides.right * factor)

        return replace(
            self, check=check, proof=None, theorems=(), depends=(), expected="refuted", known=()
        )


_collections: list[dict[str, Claim]] = []


@contextmanager
def collecting() -> Iterator[dict[str, Claim]]:
    """The claims that are stated inside the block, by id."""
    _collections.append({})
    try:
        yield _collections[-1]
    finally:
        _collections.pop()


def claim(
    id: str,
    statement: str,
    *,
    inputs: Mapping[str, st.SearchStrategy[Any]] | st.SearchStrategy[Inputs] | None,
    scope: str = UNSTATED_SCOPE,
    formula: str = "",
    expected: Verdict = "checked",
    depends: Sequence[str] = (),
    known: Sequence[Inputs] = (),
    examples: int = 100,
    proof: Proof | None = None,
    variant: Variant | None = None,
    cases: Callable[[bool], Iterable[Inputs]] | None = None,
) -> Callable[[Callable[..., Sides | None]], Claim]:
    """State a claim about the decorated function, which takes the inputs by name.

    It returns `at_most(...)` or `equal(...)`, or None where the hypotheses do not hold.
    `known` cases run every time; if the claim is expected to be refuted, each must refute it.
    """
    if (
        not isinstance(id, str)
        or not re.fullmatch(r"[A-Za-z0-9][\w.-]*(/\w[\w.-]*)*", id, re.A)
        or len(id) > 80
    ):
        raise InputError(f"a claim's id is up to 80 letters, digits and . _ - /, got {shown(id)}")
    if expected not in get_args(Verdict):
        raise InputError(f"expected must be one of {get_args(Verdict)}, got {shown(expected)}")
    known = known if isinstance(known, Mapping) else list(known)
    if isinstance(inputs, Mapping):
        given = list(inputs.values())
    else:
        given = [] if inputs is None else [inputs]
    for entry in given:
        if not isinstance(entry, st.SearchStrategy):
            raise InputError(f"inputs must be Hypothesis strategies, got {shown(entry)}")
    if isinstance(known, Mapping) or not all(isinstance(case, Mapping) for case in known):
        raise InputError("known must be a list of dictionaries, each with the inputs by name")
    if isinstance(depends, str):
        raise InputError(f"depends must be a list of ids: write [{shown(depends)}]")
    strategy: Any = st.fixed_dictionaries(dict(inputs)) if isinstance(inputs, Mapping) else inputs
    caller = sys._getframe(1)
    origin = caller.f_code.co_filename, caller.f_lineno

    def register(check: Callable[..., Sides | None]) -> Claim:
        stated = Claim(
            id=id,
            statement=str(statement),
            check=check,
            inputs=strategy,
            scope=str(scope),
            formula=str(formula),
            expected=expected,
            depends=tuple(depends),
            known=tuple(known),
            examples=integer(examples, "examples", 1, 10**6),
            proof=proof,
            variant=variant,
            cases=cases,
            origin=origin,
        )
        if _collections and _collections[-1].setdefault(id, stated) is not stated:
            raise InputError(f"the claim {id} is stated twice")
        return stated

    return register
