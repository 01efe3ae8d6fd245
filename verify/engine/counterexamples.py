"""The search for a counterexample to a claim.

It tries the smallest cases, then random cases, and then hill-climbs on the ratio of the claim's two
sides. Hypothesis shrinks a counterexample to a simpler one.
"""

import contextlib
import heapq
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.errors import Unsatisfiable, UnsatisfiedAssumption

from .claim import Claim, Inputs, Sides
from .evidence import Case, Evidence
from .seeds import DEFAULT_SEED, TESTED_HYPOTHESIS, current_seed, seeded
from .smallest import Walk
from .user_claims import Mistake, blame

THOROUGH_FACTOR = 20  # how many times more cases a thorough search tries
STEPS_PER_EXAMPLE = 20  # in a full climb; 2000 steps take seconds if the check is quick
EXAMPLES_PER_STEP = 4  # for built-in claims, so that climbing adds under a fifth to `verify`
EVENTS_PER_STEP = 100  # so many calls of an event by `probability` use up one step of the climb
MAX_STARTS = 3  # how many of the best random cases are starting points for climbs
# These are switched off. We count and report the cases that miss the hypotheses ourselves.
HEALTH_CHECKS = ("too_slow", "filter_too_much", "data_too_large", "large_base_example")


class _Violated(Exception):
    """A case has refuted the claim. Hypothesis takes this for a failure, and shrinks the case."""


class _ClimbEnded(BaseException):
    """The climb has no more cases to propose.

    This is not an `Exception`, because Hypothesis would take that for a failed case.
    """


def _inputs_text(inputs: Inputs) -> str:
    """Return the inputs of a case as text, in the form "name = value, …".

    It uses `str`, since the repr of a long space or polynomial leaves parts out.
    """
    try:
        return ", ".join(f"{name} = {value}" for name, value in dict(inputs).items())
    except ValueError:  # Python refuses to print very long integers
        return f"inputs with very long numbers, {hash(tuple(map(id, inputs.values())))}"


def _runner(
    attempt: Callable[[Inputs], None], inputs: Any, examples: int, *phases: Phase, **options: Any
) -> Callable[[], None]:
    """Return a function that has Hypothesis call `attempt` on up to `examples` cases.

    The cases are drawn from the strategy `inputs`, with the current seed. `phases` are Hypothesis's
    phases after generation, such as shrinking, and `options` are further settings for it.
    """
    settings = hypothesis.settings(
        max_examples=examples,
        phases=[Phase.generate, *phases],
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck[name] for name in HEALTH_CHECKS],
        report_multiple_bugs=False,
        verbosity=Verbosity.quiet,
        **options,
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
    """Search for a counterexample to `claim`, and return the evidence that was gathered.

    The cases `claim.known` are evaluated first, but do not guide the search. `thorough` tries 20
    times as many random cases and climbs for longer. `shrink` has Hypothesis simplify a
    counterexample. An error in the claim's check or inputs is raised as a `Mistake`, which is an
    InputError that names the file and the line.
    """
    with seeded(seed):
        return _Search(claim, thorough, shrink).run()


def _steering_ratio(sides: Sides | None) -> float | None:
    """Return left/right for a case of an inequality that is not marked trivial, or else None.

    Only in such a case does raising the ratio lead toward a counterexample. The result is also None
    if `sides.ratio()` is, as when the right side is not surely positive.
    """
    return sides.ratio() if sides and sides.nontrivial and sides.relation == "≤" else None


def _climb_budget(claim: Claim, thorough: bool) -> int:
    """Return how many cases the hill climb may try for `claim`."""
    if claim.built_in:
        if thorough:
            return STEPS_PER_EXAMPLE * claim.examples
        return claim.examples // EXAMPLES_PER_STEP
    steps = claim.examples * (1 if claim.is_budgeted else STEPS_PER_EXAMPLE)
    return steps * (THOROUGH_FACTOR if thorough else 1)


def _backend() -> Any:
    """Return the module `choices`, our backend for Hypothesis, which the hill climb needs.

    Warn and return None if this version of Hypothesis lacks the internals that the module imports.
    """
    try:
        from . import choices
    except ImportError:
        warnings.warn(
            f"with Hypothesis {hypothesis.__version__}, the search cannot climb, so it may miss a "
            f"bound that fails narrowly. Install hypothesis=={TESTED_HYPOTHESIS}",
            stacklevel=1,
        )
        return None
    return choices


class _Search:
    """The state of one search for a counterexample to one claim."""

    def __init__(self, claim: Claim, thorough: bool, shrink: bool) -> None:
        self.claim, self.thorough = claim, thorough
        self.shrinking = [Phase.shrink] if shrink else []
        self.evidence = Evidence(current_seed())
        self.seen: set[tuple[str, bool | None]] = set()
        self.backend = _backend()
        self.starts: dict[float, Sequence[Any]] = {}  # the choices of random cases, by ratio
        self.has_equations = False

    def _evaluate(self, inputs: Inputs) -> Sides | None:
        """Return the two sides at `inputs`, or None if the hypotheses fail there.

        A case that has not been seen before is added to the evidence.
        """
        text = _inputs_text(inputs)  # may be lossy, so it only keeps repeats out of the counts
        try:
            sides = self.claim.evaluate(inputs)
            key = text, sides and sides.holds()
        except UnsatisfiedAssumption:
            sides, key = None, (text, None)
        except (Exception, SystemExit) as error:
            raise blame(self.claim, "check", error, f", at {text:.200}") from error
        if key not in self.seen:
            self.seen.add(key)
            self.evidence.record(inputs, sides)
        self.has_equations |= sides is not None and sides.relation == "="
        return sides

    def _attempt(self, inputs: Inputs) -> Sides | None:
        """Evaluate the claim at `inputs`, and return its two sides, or None if the hypotheses fail.

        If the case refutes the claim, store it as the counterexample and raise `_Violated`.
        """
        sides = self._evaluate(inputs)
        if sides and sides.holds() is False:
            self.evidence.found = Case(inputs, sides)  # after shrinking, the last is the smallest
            raise _Violated
        return sides

    def _known_case(self, inputs: Inputs) -> None:
        """Evaluate one of the claim's known cases, and record it if it refutes the claim."""
        sides = self._evaluate(inputs)
        if sides and sides.holds() is False:
            self.evidence.known.append(Case(inputs, sides))

    def _smallest_cases(self, walk: Walk) -> None:
        """Try each case of `walk`, which goes through the strategies' smallest values in order."""

        def step(inputs: Inputs) -> None:
            if not walk.sizes:  # none of our strategies is among the inputs
                return
            before = self.evidence.tried
            try:
                self._attempt(inputs)
            finally:
                self.evidence.smallest += self.evidence.tried - before

        run = _runner(step, walk.inputs, 1)
        run()
        while walk.advance():
            run()
        self.evidence.exhausted = walk.complete

    def _random_case(self, inputs: Inputs) -> None:
        """Evaluate the randomly drawn case `inputs`, and raise `_Violated` if it refutes the claim.

        The values that Hypothesis drew for the case are kept as a possible start for the climb.
        """
        ratio = _steering_ratio(self._attempt(inputs))
        if ratio is not None and self.backend:
            self.starts[ratio] = self.backend.current_values()

    def _climb(self, budget: int) -> None:
        """Hill-climb on the ratio of the two sides for up to `budget` cases."""
        from .climbing import NO_RATIO, Climber, Tried

        starts = [
            self.starts[ratio] for ratio in heapq.nlargest(min(MAX_STARTS, budget), self.starts)
        ]
        climber = Climber(starts, budget, current_seed())
        steps, ratio = climber.steps(), None

        def next_plan() -> Any:
            nonlocal ratio
            outcome: Any = None if ratio is None else Tried(ratio, director.made)
            ratio = NO_RATIO  # `step` does not overwrite this if a filter rejects the case
            try:
                return steps.send(outcome)
            except StopIteration:
                raise _ClimbEnded from None

        def step(inputs: Inputs) -> None:
            nonlocal ratio
            before = self.evidence.tried
            sides = self._attempt(inputs)
            self.evidence.climbed += self.evidence.tried - before
            if director.plan and sides:
                climber.budget -= sides.events // EVENTS_PER_STEP
                new_ratio = _steering_ratio(sides)
                ratio = NO_RATIO if new_ratio is None else new_ratio

        director = self.backend.Director(next_plan)
        run = _runner(
            step, self.claim.inputs, budget, *self.shrinking, backend=self.backend.BACKEND
        )
        with self.backend.directed(director), contextlib.suppress(_ClimbEnded):
            run()

    def _search_the_inputs(self, inputs: Any) -> None:
        """Search the strategy `inputs`: by its smallest cases, at random, and by hill climbing."""
        if self.thorough or not self.claim.built_in:
            self._smallest_cases(Walk(inputs))
        examples = self.claim.examples * (THOROUGH_FACTOR if self.thorough else 1)
        _runner(self._random_case, inputs, examples, *self.shrinking)()
        has_no_ratio_to_raise = self.has_equations and not self.starts
        budget = _climb_budget(self.claim, self.thorough)
        if self.backend and budget and not has_no_ratio_to_raise:
            self._climb(budget)

    def run(self) -> Evidence:
        """Search for a counterexample, and return the evidence that was gathered.

        First come the cases `claim.known`, then those that `claim.cases` lists, and then those
        drawn from `claim.inputs`. The first counterexample outside `claim.known` ends the search.
        """
        claim = self.claim
        try:
            for inputs in claim.known:  # inside Hypothesis, so that a check may call assume
                _runner(self._known_case, hypothesis.strategies.just(inputs), 1)()
            for inputs in claim.cases(self.thorough) if claim.cases else ():
                self._attempt(inputs)
            if claim.inputs is not None:
                self._search_the_inputs(claim.inputs)
        except _Violated:
            pass
        except Mistake:
            raise
        except (Exception, SystemExit) as error:
            raise blame(claim, "inputs", error) from error
        return self.evidence
