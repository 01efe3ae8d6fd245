"""Proof obligations for z3 and sympy, with guards against vacuous proofs.

Each step comes with a deliberately false variant, `wrong`. If the solver could prove that variant
too, the step would show nothing, and so it fails.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import z3 as _z3

from ..engine.proof import Outcome

z3: Any = _z3  # its operators are too dynamic for a type checker
Formula = Any

# z3 counts its own work, so this limit is deterministic. The time-out is only a fallback.
RESOURCE_LIMIT = 200_000_000
TIMEOUT_MS = 120_000
FALSE_VARIANT_HOLDS = "no model was found that refutes the step's deliberately false variant"


class Obligation(NamedTuple):
    """A proof step for z3: the `hypotheses` imply the `goal`.

    The hypotheses must also be satisfiable, and must not imply `wrong`, a false variant of the
    goal.
    """

    name: str
    hypotheses: Sequence[Formula]
    goal: Formula
    wrong: Formula

    def smtlib(self) -> str:
        """Return an SMT-LIB script that is unsatisfiable if the hypotheses imply the goal."""
        solver = z3.Solver()
        solver.add(*self.hypotheses, z3.Not(self.goal))
        header = f"; {self.name}\n(set-logic ALL)\n(set-info :status unsat)\n"
        return f"{header}{solver.sexpr()}(check-sat)\n"

    def discharge(self) -> Outcome:
        return _solve(self)


class Identity(NamedTuple):
    """A proof step for sympy: `left` − `right` simplifies to 0.

    `wrong` is a false variant of `right`. It must differ from `left` at a test point.
    """

    name: str
    left: Any
    right: Any
    wrong: Any

    def discharge(self) -> Outcome:
        return _simplify(self)


Step = Obligation | Identity


def _has_model(solver: Any, *formulas: Formula) -> bool | None:
    """Return whether `formulas` are satisfiable together with the solver's current assertions.

    Return None if z3 cannot decide. The solver's assertions are left as they were.
    """
    solver.push()
    solver.add(*formulas)
    answer = solver.check()
    solver.pop()
    return None if answer == z3.unknown else answer == z3.sat


def _solve(step: Obligation) -> Outcome:
    """Run z3 on an obligation, and return the outcome: proved, failed or undecided.

    It is proved if the hypotheses imply the goal, are consistent, and do not imply `step.wrong`, a
    deliberately false variant of the goal. It is undecided if z3 gives no answer within its limits.
    """
    solver = z3.SimpleSolver()
    solver.set(rlimit=RESOURCE_LIMIT, timeout=TIMEOUT_MS)
    solver.set(ctrl_c=False)  # or z3 would take the signal, and Python would never see it
    solver.add(*step.hypotheses)
    # z3 proves the parts of a conjunction more quickly one by one.
    parts = step.goal.children() if z3.is_and(step.goal) else [step.goal]
    # A query is: further formulas, whether they should be satisfiable, and the complaint if not so.
    queries = [([z3.Not(part)], False, "the goal has a counter-model") for part in parts]
    queries += [
        ([], True, "the hypotheses contradict each other"),
        ([z3.Not(step.wrong)], True, FALSE_VARIANT_HOLDS),
    ]
    for extra, should_have_model, complaint in queries:
        answer = _has_model(solver, *extra)
        if answer is None:
            return Outcome(step.name, "z3", "undecided", "z3 gave no answer within its limit")
        if answer != should_have_model:
            return Outcome(step.name, "z3", "failed", complaint)
    return Outcome(step.name, "z3", "proved")


def _simplify(step: Identity) -> Outcome:
    """Run sympy on an identity, and return the outcome: proved, failed or undecided.

    It is undecided unless `step.left` − `step.right` simplifies to 0. It is then proved if
    `step.left` differs from `step.wrong`, a deliberately false right side, at one test point whose
    coordinates are distinct primes. Otherwise it has failed.
    """
    import sympy

    if sympy.simplify(step.left - step.right) != 0:
        return Outcome(
            step.name,
            "sympy",
            "undecided",
            "sympy does not reduce the difference of the two sides to 0",
        )
    gap = sympy.sympify(step.left - step.wrong)
    point = {x: sympy.prime(i + 2) for i, x in enumerate(sorted(gap.free_symbols, key=str))}
    if sympy.simplify(gap.subs(point)).is_zero is not False:
        return Outcome(step.name, "sympy", "failed", FALSE_VARIANT_HOLDS)
    return Outcome(step.name, "sympy", "proved")


def induction(
    name: str,
    state: Sequence[tuple[Formula, Any, Formula]],
    invariant: Formula,
    given: Sequence[Formula] = (),
) -> Iterator[Obligation]:
    """Yield the base case and the inductive step that prove `invariant`, assuming `given`.

    `state` has a triple for each variable that changes: the variable, its initial value, and its
    value after one step. `name` labels the two obligations.

    Each obligation has a false variant, which z3 must fail to prove. For the base case, it is that
    the invariant fails initially. For the step, it is that the invariant holds after a step from
    any state: an invariant that needs no induction would say nothing.
    """
    initial_values = [(x, x.sort().cast(value)) for x, value, _ in state]
    next_values = [(x, x.sort().cast(value)) for x, _, value in state]
    base, after_step = (
        z3.substitute(invariant, *initial_values),
        z3.substitute(invariant, *next_values),
    )
    yield Obligation(f"{name}: base", given, base, z3.Not(base))
    yield Obligation(f"{name}: step", given, z3.Implies(invariant, after_step), after_step)


def absolute(x: Formula) -> Formula:
    return z3.If(x >= 0, x, -x)


def indicator(condition: Formula) -> Formula:
    return z3.If(condition, 1, 0)
