"""Proof obligations for z3 and sympy, each guarded against being empty."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import z3 as _z3

from ..engine.proof import Outcome

z3: Any = _z3  # its operators are too dynamic for a type checker
Formula = Any

RESOURCE_LIMIT = 200_000_000  # deterministic, unlike the time-out that backs it up
TIMEOUT_MS = 120_000


class Obligation(NamedTuple):
    """The hypotheses imply the goal. They must be satisfiable, and must not imply `wrong`."""

    name: str
    hypotheses: Sequence[Formula]
    goal: Formula
    wrong: Formula

    def smtlib(self) -> str:
        solver = z3.Solver()
        solver.add(*self.hypotheses, z3.Not(self.goal))
        header = f"; {self.name}\n(set-logic ALL)\n(set-info :status unsat)\n"
        return f"{header}{solver.sexpr()}(check-sat)\n"

    def discharge(self) -> Outcome:
        return _solve(self)


class Identity(NamedTuple):
    """sympy reduces left − right to 0, and finds a point at which left differs from `wrong`."""

    name: str
    left: Any
    right: Any
    wrong: Any

    def discharge(self) -> Outcome:
        return _simplify(self)


Step = Obligation | Identity


def _has_model(solver: Any, *formulas: Formula) -> bool | None:
    """Whether these can hold together with what the solver has already."""
    solver.push()
    solver.add(*formulas)
    answer = solver.check()
    if answer == z3.unknown and solver.reason_unknown() == "interrupted from keyboard":
        raise KeyboardInterrupt
    solver.pop()
    return None if answer == z3.unknown else answer == z3.sat


def _solve(step: Obligation) -> Outcome:
    solver = z3.SimpleSolver()
    solver.set(rlimit=RESOURCE_LIMIT, timeout=TIMEOUT_MS)
    solver.add(*step.hypotheses)
    parts = step.goal.children() if z3.is_and(step.goal) else [step.goal]  # quicker one by one
    for extra, wanted, complaint in (
        *(([z3.Not(part)], False, "the goal has a counter-model") for part in parts),
        ([], True, "the hypotheses contradict each other"),
        ([z3.Not(step.wrong)], True, "the false variant has no model"),
    ):
        answer = _has_model(solver, *extra)
        if answer is None:
            return Outcome(step.name, "z3", "undecided", "z3 gave no answer within its limit")
        if answer != wanted:
            return Outcome(step.name, "z3", "failed", complaint)
    return Outcome(step.name, "z3", "proved")


def _simplify(step: Identity) -> Outcome:
    import sympy

    if sympy.simplify(step.left - step.right) != 0:
        return Outcome(step.name, "sympy", "undecided", "sympy does not reduce it to 0")
    gap = sympy.sympify(step.left - step.wrong)
    point = {x: sympy.prime(i + 2) for i, x in enumerate(sorted(gap.free_symbols, key=str))}
    if sympy.simplify(gap.subs(point)).is_zero is not False:
        return Outcome(step.name, "sympy", "failed", "the false variant has no model")
    return Outcome(step.name, "sympy", "proved")


def induction(
    name: str,
    state: Sequence[tuple[Formula, Any, Formula]],
    invariant: Formula,
    given: Sequence[Formula] = (),
) -> Iterator[Obligation]:
    """The base and the step for an invariant. `state` holds (variable, first value, next value).

    The false variants are that the invariant fails at first, and that it holds after a step from
    any state: an invariant that needs no induction would say nothing.
    """
    first = [(x, x.sort().cast(value)) for x, value, _ in state]
    following = [(x, x.sort().cast(value)) for x, _, value in state]
    base, after = z3.substitute(invariant, *first), z3.substitute(invariant, *following)
    yield Obligation(f"{name}: base", given, base, z3.Not(base))
    yield Obligation(f"{name}: step", given, z3.Implies(invariant, after), after)


def size(x: Formula) -> Formula:
    return z3.If(x >= 0, x, -x)


def indicator(condition: Formula) -> Formula:
    return z3.If(condition, 1, 0)
