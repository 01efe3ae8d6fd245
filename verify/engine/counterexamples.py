"""Counterexample search: the smallest cases in turn, then Hypothesis draws, climbs and shrinks."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.errors import Unsatisfiable, UnsatisfiedAssumption

from .claim import Claim, Inputs, Sides, Trials
from .ranges import Ranges, widen
from .seeds import DEFAULT_SEED, current_seed, seeded
from .smallest import Walk
from .user_claims import Mistake, blame

THOROUGH_FACTOR = 20
# Vacuity is counted and reported here, so Hypothesis need not complain of it.
HEALTH_CHECKS = ("too_slow", "filter_too_much", "data_too_large", "large_base_example")


class Case(NamedTuple):
    inputs: Inputs
    sides: Sides


@dataclass
class Evidence:
    """Counts are of distinct cases."""

    seed: int = DEFAULT_SEED
    tried: int = 0
    nontrivial: int = 0
    undecided: int = 0
    sampled: int = 0
    smallest: int = 0  # the cases that were gone through in order
    exhausted: bool = False  # whether those were all the combinations of smallest values
    ranges: Ranges = field(default_factory=dict)
    trials: dict[str, Trials] = field(default_factory=dict)  # by setting
    ratio: float | None = None
    tightest: Case | None = None
    found: Case | None = None  # the smallest counterexample of the search
    known: list[Case] = field(default_factory=list)  # the known cases that refute the claim
    error: str = ""  # why one of our own checks could not finish

    def record(self, inputs: Inputs, sides: Sides | None) -> None:
        self.tried += 1
        if sides is None:
            return
        widen(self.ranges, inputs)
        if trials := sides.trials:
            earlier = self.trials.get(trials.setting, trials)
            self.trials[trials.setting] = max(earlier, trials, key=lambda t: t.failures)
        holds, ratio = sides.holds(), sides.ratio()
        self.undecided += holds is None
        if holds is False or (holds and sides.nontrivial):
            self.nontrivial += 1
            self.sampled += sides.sampled
            if ratio is not None and (self.ratio is None or ratio > self.ratio):
                self.ratio, self.tightest = ratio, Case(inputs, sides)


class _Violated(Exception):
    pass


def _text(inputs: Inputs) -> str:
    """With `str`, since the repr of a long space or polynomial leaves parts out."""
    try:
        return ", ".join(f"{name} = {value}" for name, value in dict(inputs).items())
    except ValueError:  # Python refuses to print very long integers
        return f"inputs with very long numbers, {hash(tuple(map(id, inputs.values())))}"


def _runner(
    attempt: Callable[[Inputs], None], inputs: Any, examples: int, *phases: Phase
) -> Callable[[], None]:
    settings = hypothesis.settings(
        max_examples=examples,
        phases=[Phase.generate, *phases],
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck[name] for name in HEALTH_CHECKS],
        report_multiple_bugs=False,
        verbosity=Verbosity.quiet,
    )
    unseeded = settings(hypothesis.given(inputs)(lambda case: attempt(case)))
    test: Any = hypothesis.seed(current_seed())(unseeded)

    def run() -> None:
        with contextlib.suppress(Unsatisfiable):
            test()

    return run


def search(
    claim: Claim, thorough: bool = False, shrink: bool = True, seed: int = DEFAULT_SEED
) -> Evidence:
    """Re-evaluate the known cases, then search with no knowledge of them."""
    with seeded(seed):
        return _search(claim, thorough, shrink)


def _search(claim: Claim, thorough: bool, shrink: bool) -> Evidence:
    evidence = Evidence(current_seed())
    seen: set[tuple[str, bool | None]] = set()

    def evaluate(inputs: Inputs) -> Sides | None:
        text = _text(inputs)  # it may be lossy, so it only keeps repeats out of the counts
        try:
            sides = claim.evaluate(inputs)
            key = text, sides and sides.holds()
        except UnsatisfiedAssumption:
            sides, key = None, (text, None)
        except (Exception, SystemExit) as error:
            raise blame(claim, "check", error, f", at {text:.200}") from error
        if key not in seen:
            seen.add(key)
            evidence.record(inputs, sides)
        return sides

    def attempt(inputs: Inputs) -> Sides | None:
        sides = evaluate(inputs)
        if sides and sides.holds() is False:
            evidence.found = Case(inputs, sides)  # the last one is the smallest
            raise _Violated
        return sides

    def climb(inputs: Inputs) -> None:
        sides = attempt(inputs)
        if sides and sides.nontrivial and sides.relation == "≤":
            hypothesis.target(sides.ratio() or 0.0)

    def known(inputs: Inputs) -> None:
        if (sides := evaluate(inputs)) and sides.holds() is False:
            evidence.known.append(Case(inputs, sides))

    def in_order(walk: Walk) -> None:
        def step(inputs: Inputs) -> None:
            if not walk.sizes:  # none of our strategies is among the inputs
                return
            before = evidence.tried
            try:
                attempt(inputs)
            finally:
                evidence.smallest += evidence.tried - before

        run = _runner(step, walk.inputs, 1)
        run()
        while walk.advance():
            run()
        evidence.exhausted = walk.complete

    try:
        for inputs in claim.known:  # inside Hypothesis, so that a check may call assume
            _runner(known, hypothesis.strategies.just(inputs), 1)()
        for inputs in claim.cases(thorough) if claim.cases else ():
            attempt(inputs)
        if claim.inputs is not None:
            if thorough or not claim.built_in:
                in_order(Walk(claim.inputs))
            examples = claim.examples * (THOROUGH_FACTOR if thorough else 1)
            phases = [Phase.target, Phase.shrink] if shrink else [Phase.target]
            _runner(climb, claim.inputs, examples, *phases)()
    except _Violated:
        pass
    except Mistake:
        raise
    except (Exception, SystemExit) as error:
        raise blame(claim, "inputs", error) from error
    return evidence
