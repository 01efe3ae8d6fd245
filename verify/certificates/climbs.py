"""A climb: attempts at ever smaller errors, with lattices of about one size.

The seed fixes its attempts. A goal only decides when it gives up, and a looser goal never makes it
do so sooner. So a climb that meets one goal meets every looser one.
"""

import itertools
import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from ...fast.cross import log
from ...reference import Space
from ...reference.inputs import Progress
from .attempts import LEAST_AIM, Attempts, Found
from .floors import radius_with

MARGIN = 1e-7  # of the logarithm of an error; a certificate rounds up at its tenth digit
MOST_STEP, LEAST_STEP = math.log(2), 0.005  # from the best lattices to the next aim
RETREATS = (0.005, 0.04, 0.08, 0.12)  # a smaller radius leaves more vectors to choose from
GROWTH = 1.4  # of the step after a success, which makes up for an unlucky failure
SCATTER = 0.04  # an aim that is easier by so much succeeds about e times as often
SHARE_OF_ONE, SHARE_OF_SEVERAL = 16, 4  # points for each frequency, in the first attempt
FEWEST_FAILURES = 4  # that end a climb with one lattice, which often fails even at an easy aim
IMPATIENCE = 10  # several lattices are slower to build than one, and leave less to luck
PATIENT_UP_TO = 10_000  # R·d·N; patience falls with the cube root of any excess
MAX_LOOSENESS = 10  # the least aim is minus this; such an error is far above the whole mass
STILL_TO_COME = 100  # a guess at the further attempts, for the display of progress


class Climbs:
    def __init__(
        self, space: Space, key: str, weighted: bool, seed: int, progress: Progress | None
    ) -> None:
        self.space, self.attempts = space, Attempts(space, key, weighted)
        self.seed, self.progress, self.tried = seed, progress, 0
        self.rate = max(0.25, float(space.alpha) - (key == "linf") / 2)  # error ≈ radius^(−rate)
        self.attempt = cache(self._attempt)
        self._aim_with = cache(lambda size: max(LEAST_AIM, log(radius_with(space, size))))

    def _attempt(self, moduli: range, R: int, aim: float, number: int) -> Found | None:
        self.tried += 1
        if self.progress:
            self.progress(self.tried, self.tried + STILL_TO_COME)
        rng = np.random.default_rng([self.seed, moduli[-1], R, number])
        return self.attempts(moduli[rng.integers(len(moduli))], R, aim, number % 2 == 1, rng)

    def scaled(self, patience: float, N: int, R: int) -> float:
        """For lattices of this size, from the patience with one small lattice."""
        share = min(1, (PATIENT_UP_TO / (R * self.space.d * N)) ** (1 / 3))
        return share * patience / (1 if R == 1 else IMPATIENCE)

    def aim_for(self, log_goal: float, found: Found | None) -> float:
        """About the aim that gives this error, judged from these lattices or else by the floor."""
        if not found:
            return -log_goal / float(self.space.alpha)
        return found.reached + (found.log_error - log_goal) / self.rate

    def climb(self, moduli: range, R: int, log_goal: float, patience: float) -> Iterator[Found]:
        """Ever better lattices, also beyond the goal.

        It ends once its failures count as much as `patience` failures at the aim that is needed:
        that of the goal, or else of any further gain. One at an easier aim counts for more.
        """
        N, best, step, failed = moduli[-1], None, MOST_STEP, list[float]()
        share, fewest = (SHARE_OF_ONE, FEWEST_FAILURES) if R == 1 else (SHARE_OF_SEVERAL, 1)
        log_patience = math.log(self.scaled(patience, N, R))
        aim = self._aim_with(1 << (N // (2 * share)).bit_length())  # a round size, to share it
        for number in itertools.count():
            found = self.attempt(moduli, R, aim, number)
            if found and (not best or found.log_error < best.log_error - MARGIN):
                yield (best := found)
                failed = [other for other in failed if other > found.reached]
                step = min(step * GROWTH, MOST_STEP)
            else:
                failed.append(max(aim, best.reached) if best else aim)
                step = max(step / 2, LEAST_STEP)
            needed = max(self.aim_for(log_goal, best), best.reached if best else -MAX_LOOSENESS)
            logs = np.minimum((needed - np.array(failed)) / SCATTER - log_patience, 0)
            if np.minimum(np.exp(logs), 1 / fewest).sum() >= 1:
                return
            if not best:
                aim -= MOST_STEP
            elif step == LEAST_STEP and number % 4 < 2 and not self.attempts.by_error(R):
                aim = best.reached - RETREATS[number // 4 % len(RETREATS)]
            else:
                aim = best.reached + step
