"""Claims, which are statements with a check, and the evaluation of a claim at one set of inputs.

One set of inputs is called a case. The check returns the two sides of an inequality or an equation
for that case, as exact numbers or as Arb balls.
"""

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
from .sampling import Estimate, watching

Verdict = Literal["proved", "checked", "refuted", "gap", "undecided"]
Inputs = Mapping[str, Any]

PRECISIONS = (96, 384, 1536)  # in bits; a case is repeated at the next one while its balls overlap
DEFAULT_EXAMPLES = 100
UNSTATED_SCOPE = "the inputs that its strategies draw"


class Trials(NamedTuple):
    """The tally of random draws at one setting of a theorem that may fail with probability ε."""

    setting: str
    draws: int
    failures: int  # the draws for which the theorem's bound could not be confirmed
    epsilon: float  # for display


@dataclass(frozen=True)
class Sides:
    """The two sides of a claim's inequality or equation in one case. Use `at_most` or `equal`."""

    left: Any
    right: Any
    relation: Literal["≤", "="]
    nontrivial: bool  # False if the claim says nothing in this case
    sampled: bool = False  # it rests on a confidence interval, which can support but never refute
    details: Inputs = field(default_factory=dict)
    trials: Trials | None = None
    events: int = 0  # how often `probability` called an event for this case

    def comparison(self) -> bool | None:
        """Return whether the relation is true, or None if the sides are balls that overlap."""
        left, right = self.left, self.right
        if self.relation == "=":
            return bool(left == right)
        if isinstance(left, arb) or isinstance(right, arb):
            with precision(PRECISIONS[-1]):
                left, right = ball(left), ball(right)
        if left <= right:
            return True
        return False if left > right else None  # for overlapping balls, both comparisons are false

    def holds(self) -> bool | None:
        """Return True if this case satisfies the claim, False if it refutes it, and else None.

        None means that the sides are balls that overlap, or that the relation fails in a case that
        rests on a sampled probability: a confidence interval never refutes a claim.
        """
        is_true = self.comparison()
        return None if self.sampled and not is_true else is_true

    def ratio(self) -> float | None:
        """Return left/right as a float, or the upper end of that quotient if the sides are balls.

        The ratio steers the search and decides nothing. An equation has the ratio 1 if it holds,
        and None otherwise. An inequality has None if the right side is not surely positive, or the
        quotient is not finite. It also has None in a sampled case, since the end of a confidence
        interval is mostly sampling error.
        """
        if self.relation == "=":
            return 1.0 if self.holds() else None
        if self.sampled or not ball(self.right) > 0:
            return None
        value = float((ball(self.left) / ball(self.right)).upper())
        return value if math.isfinite(value) else None


def at_most(left: Any, right: Any, *, nontrivial: bool = True, **details: Any) -> Sides:
    """Return the assertion left ≤ right, as the result of a claim's check for one case.

    Each side is an integer, a Fraction, an Arb ball or a result of `probability`. Pass
    `nontrivial=False` if the claim says nothing in this case. Reports show any `details` beside the
    inputs of the case.
    """
    sampled = isinstance(left, Estimate) or isinstance(right, Estimate)
    return Sides(exact.number(left), exact.number(right), "≤", bool(nontrivial), sampled, details)


def equal(left: Any, right: Any, *, nontrivial: bool = True, **details: Any) -> Sides:
    """Return the assertion left = right, as the result of a claim's check for one case.

    The sides are exact objects, which contain no float and no ball. Pass `nontrivial=False` if the
    claim says nothing in this case. Reports show any `details` beside the inputs of the case.
    """
    sides = exact.comparable(left), exact.comparable(right)
    return Sides(*sides, "=", bool(nontrivial), details=details)


@dataclass(frozen=True)
class Variant:
    """A deliberately false form of a claim, which shows that the search is able to refute.

    The right side is multiplied by `scale`, and the check gets `options` as keyword arguments.
    """

    description: str
    scale: Fraction = Fraction(1)
    options: Inputs = field(default_factory=dict)


def scaled(factor: str) -> Variant:
    """Return a deliberately false variant of a claim, with its right side times `factor`.

    `factor` is a rational as text, such as "1/2" or "0.9". Pass the result as `claim`'s `variant`.
    """
    return Variant(f"the right side times {factor}", Fraction(factor))


def altered(description: str, **options: Any) -> Variant:
    """Return a deliberately false variant of a claim, whose check gets `options` as keywords.

    `description` says in words what is changed. Pass the result as `claim`'s `variant`.
    """
    return Variant(description, options=options)


class PrintedProof(NamedTuple):
    """The paper's own proof of a statement. The statement can be true even if this is faulty."""

    uses: tuple[str, ...]  # the ids of the claims that this proof uses
    absent: str = ""  # "quoted" or "none given", if the paper has no proof of its own


@dataclass(frozen=True)
class Claim:
    """A statement with the means to judge it. The decorator `claim` makes one."""

    id: str
    statement: str
    check: Callable[..., Sides | None]
    inputs: st.SearchStrategy[Inputs] | None
    scope: str
    formula: str
    expected: Verdict
    depends: tuple[str, ...]  # the ids of its premises: the claims that our proof of it uses
    known: tuple[Inputs, ...]  # cases that are evaluated in every run
    examples: int  # the number of random cases
    is_budgeted: bool  # whether `examples` was given, in which case it also limits the climb
    proof: Proof | None
    variant: Variant | None
    cases: Callable[[bool], Iterable[Inputs]] | None  # maps `thorough` to a set of fixed cases
    origin: tuple[str, int]  # the file and line that state it
    # Only the paper's claims have the following fields.
    built_in: bool = False
    theorems: tuple[str, ...] = ()  # the names of the Coq theorems that prove or refute it
    printed_proof: PrintedProof | None = None
    reading: str = ""  # how an ambiguous statement is taken, if the verdict depends on that

    @property
    def printed_uses(self) -> tuple[str, ...]:
        """The ids of the claims that the paper's own proof of this claim uses."""
        return self.printed_proof.uses if self.printed_proof else ()

    def evaluate(self, inputs: Inputs) -> Sides | None:
        """Run the check on `inputs` and return its two sides, or None if the hypotheses fail.

        While the sides are balls that overlap, the check is repeated at the next of `PRECISIONS`
        (96, 384 and 1536 bits). They may still overlap after the last. A case that rests on a
        sampled probability is not repeated.
        """
        sides = None
        for bits in PRECISIONS:
            with precision(bits), watching() as usage:
                sides = self.check(**inputs)
            if sides is None:
                return None
            if not isinstance(sides, Sides):
                raise InputError(
                    f"a check returns at_most(...), equal(...) or None, got {shown(sides)}"
                )
            if usage.events:  # a sample may have steered the check without being one of the sides
                sides = replace(sides, sampled=sides.sampled or usage.sampled, events=usage.events)
            if sides.sampled or sides.holds() is not None:
                break
        return sides

    def falsified(self) -> "Claim":
        """Return the deliberately false variant of this claim, which the search should refute."""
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
    """Yield a dictionary that collects, by id, every claim that is stated inside the block."""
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
    examples: int | None = None,
    proof: Proof | None = None,
    variant: Variant | None = None,
    cases: Callable[[bool], Iterable[Inputs]] | None = None,
) -> Callable[[Callable[..., Sides | None]], Claim]:
    """Return a decorator that turns a check into a `Claim`.

    `id` is a name such as "my/bound-1", and `statement` is the claim in words. The check takes the
    inputs of one case by name. It returns `at_most(...)` or `equal(...)`, or None where the
    hypotheses do not hold. `inputs` maps each of its arguments to a Hypothesis strategy, or is one
    strategy of such dictionaries. If it is None, no case is drawn.

    `expected` is the verdict that the claim should get. The `known` cases are evaluated in every
    run. If `expected` is "refuted", each of them must refute the claim. `cases(thorough)` gives
    further fixed cases, where `thorough` says whether a longer search was asked for.

    `proof` is a proof by z3 or sympy, and `depends` lists the ids of the claims that the proof
    uses. `variant` is a deliberately false form of the claim, which shows that the search is able
    to refute. `scope` says in words what the search covers, and `formula` is the statement in
    LaTeX.

    By default the search draws 100 random cases, and then hill-climbs for 2000 steps toward a
    counterexample. `examples=n` sets both numbers to n.
    """
    if (
        not isinstance(id, str)
        or not re.fullmatch(r"[A-Za-z0-9][\w.-]*(/\w[\w.-]*)*", id, re.A)
        or len(id) > 80
    ):
        raise InputError(
            "a claim's id must be a name such as my/bound-1, with up to 80 letters, digits and "
            f". _ - /, got {shown(id)}"
        )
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
        random_cases = DEFAULT_EXAMPLES
        if examples is not None:
            random_cases = integer(examples, "examples", 1, 10**6)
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
            examples=random_cases,
            is_budgeted=examples is not None,
            proof=proof,
            variant=variant,
            cases=cases,
            origin=origin,
        )
        if _collections and _collections[-1].setdefault(id, stated) is not stated:
            raise InputError(f"the claim {id} is stated twice: give each claim its own id")
        return stated

    return register
