"""Counterexample search: Hypothesis draws cases, climbs toward the tightest, and shrinks."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.errors import HypothesisException, Unsatisfiable

from ...reference import InputError
from .claim import Claim, Inputs, Sides

THOROUGH_FACTOR = 20
# Vacuity is counted and reported here, so Hypothesis need not complain of it.
HEALTH_CHECKS = ("too_slow", "filter_too_much", "data_too_large", "large_base_example")


class Case(NamedTuple):
    inputs: Inputs
    sides: Sides


@dataclass
class Evidence:
    """Counts are of distinct cases."""

    tried: int = 0
    nontrivial: int = 0
    undecided: int = 0
    sampled: int = 0
    ratio: float | None = None
    tightest: Case | None = None
    found: Case | None = None  # the shrunk counterexample of the search
    known: list[Case] = field(default_factory=list)  # the known cases that refute the claim
    error: str = ""  # why one of our own checks could not finish

    def record(self, inputs: Inputs, sides: Sides | None) -> None:
        self.tried += 1
        if sides is None:
            return
        holds, ratio = sides.holds(), sides.ratio()
        self.undecided += holds is None
        if holds is False or (holds and sides.nontrivial):
            self.nontrivial += 1
            self.sampled += sides.sampled
            if ratio is not None and (self.ratio is None or ratio > self.ratio):
                self.ratio, self.tightest = ratio, Case(inputs, sides)


class _Violated(Exception):
    pass


def search(claim: Claim, thorough: bool = False, shrink: bool = True) -> Evidence:
    """Re-evaluate the known cases, then search with no knowledge of them."""
    evidence = Evidence()
    seen: set[tuple[str, bool | None]] = set()

    def evaluate(inputs: Inputs) -> Sides | None:
        text = repr(inputs)  # it may be lossy, so it only keeps repeats out of the counts
        try:
            sides = claim.evaluate(inputs)
        except HypothesisException:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"the check of {claim.id} raised {cause}, at {text:.200}") from error
        if (key := (text, sides and sides.holds())) not in seen:
            seen.add(key)
            evidence.record(inputs, sides)
        return sides

    for inputs in claim.known:
        if (sides := evaluate(inputs)) and sides.holds() is False:
            evidence.known.append(Case(inputs, sides))
    if claim.inputs is None:
        return evidence

    @hypothesis.seed(0)
    @hypothesis.settings(
        max_examples=claim.examples * (THOROUGH_FACTOR if thorough else 1),
        phases=[Phase.generate, Phase.target, *([Phase.shrink] if shrink else [])],
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck[name] for name in HEALTH_CHECKS],
        report_multiple_bugs=False,
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(claim.inputs)
    def attempt(inputs: Inputs) -> None:
        sides = evaluate(inputs)
        if sides and sides.holds() is False:
            evidence.found = Case(inputs, sides)  # the last one is the smallest
            raise _Violated
        if sides and sides.nontrivial and sides.relation == "≤":
            hypothesis.target(sides.ratio() or 0.0)

    run: Any = attempt
    try:
        run()
    except (_Violated, Unsatisfiable):
        pass
    except HypothesisException as error:
        raise InputError(f"the inputs of {claim.id} cannot be searched: {error}") from error
    return evidence
