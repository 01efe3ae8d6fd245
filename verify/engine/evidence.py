"""The evidence that the search for counterexamples has gathered for one claim."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .claim import Inputs, Sides, Trials
from .ranges import Ranges, widen
from .seeds import DEFAULT_SEED


class Case(NamedTuple):
    """One set of inputs of a claim, with the two sides that its check returned for them."""

    inputs: Inputs
    sides: Sides


@dataclass
class Evidence:
    """The counts and the notable cases of one search. A repeated case is counted once."""

    seed: int = DEFAULT_SEED
    tried: int = 0
    nontrivial: int = 0  # the cases that refute the claim, or satisfy it non-trivially
    undecided: int = 0  # the cases whose two sides overlap at the highest precision
    sampled: int = 0  # the non-trivial cases that rest on a confidence interval
    inconclusive: int = 0  # the sampled cases whose interval contains the bound
    suspect: Case | None = None  # the first sampled case whose whole interval violates the bound
    climbed: int = 0  # the cases that only the climb reached
    smallest: int = 0  # the cases made of the strategies' smallest values
    exhausted: bool = False  # whether those were all the combinations of smallest values
    ranges: Ranges = field(default_factory=dict)
    trials: dict[str, Trials] = field(default_factory=dict)  # by setting
    ratio: float | None = None  # the largest left/right among the non-trivial cases
    tightest: Case | None = None  # the case with that ratio
    found: Case | None = None  # the smallest counterexample of the search
    known: list[Case] = field(default_factory=list)  # the known cases that refute the claim
    error: str = ""  # why one of our own checks could not finish

    def record(self, inputs: Inputs, sides: Sides | None) -> None:
        """Add one case to the evidence. `sides` is None if the hypotheses fail at `inputs`."""
        self.tried += 1
        if sides is None:
            return
        widen(self.ranges, inputs)
        if trials := sides.trials:
            earlier = self.trials.get(trials.setting, trials)
            self.trials[trials.setting] = max(earlier, trials, key=lambda t: t.failures)
        holds, ratio = sides.holds(), sides.ratio()
        if holds is None and not sides.sampled:
            self.undecided += 1
        elif holds is None and sides.comparison() is None:
            self.inconclusive += 1
        elif holds is None:
            self.suspect = self.suspect or Case(inputs, sides)
        if holds is False or (holds and sides.nontrivial):
            self.nontrivial += 1
            self.sampled += sides.sampled
            if ratio is not None and (self.ratio is None or ratio > self.ratio):
                self.ratio, self.tightest = ratio, Case(inputs, sides)
