"""A climb: attempts at ever larger radii, and so ever smaller errors, at one lattice size.

The seed, the size and the number of an attempt fix its random choices, so a climb can be repeated.
"""

import itertools
import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from ....fast.cross import log
from ....reference import Space
from ....reference.inputs import Progress
from ..floors import radius_with
from .attempts import LEAST_LOG_RADIUS, POINTS_PER_FREQUENCY, Attempts, Found, effort

MARGIN = 1e-7  # in the logarithm of an error, since a certificate rounds up at its tenth digit
LARGEST_STEP, LEAST_STEP = math.log(2), 0.005  # in the logarithm of the radius
PATIENCE = 150  # failures in a row that end a small climb; half as many lose up to 5% on a target
HOPELESS_GAP = 0.1  # in the logarithm of the radius; a stalled climb hardly ever gains this much
LOOSEST_LOG_RADIUS = -10  # one lattice is built for the error L^(−α), which may be far above 1
STILL_TO_COME = 100  # a guess at the further attempts, for the display of progress


class Climbs:
    """The climbs of one search. `key` is the certificate's field for the norm, `l2` or `linf`."""

    def __init__(
        self, space: Space, key: str, version: int, seed: int, progress: Progress | None
    ) -> None:
        self.space, self.attempts = space, Attempts(space, key, version)
        self.seed, self.progress, self.tried = seed, progress, 0
        # The error falls about like the radius to the power −rate.
        self.rate = max(0.25, float(space.alpha) - (key == "linf") / 2)
        self._radius_with = cache(lambda size: radius_with(space, size))

    def attempt(self, N: int, R: int, log_radius: float, number: int) -> Found | None:
        """Try once to build R lattices of N points that suit the radius L = e^log_radius.

        One lattice for the L₂ error aims at the error L^(−α). Otherwise each frequency of A(L) must
        be alias-free on most of the lattices. The result has the generating vectors and an estimate
        of their certified error, or is None if the attempt fails. `number` counts the attempts at
        this N and R, and seeds the random choices.
        """
        self.tried += 1
        if self.progress:
            self.progress(self.tried, self.tried + STILL_TO_COME)
        rng = np.random.default_rng([self.seed, N, R, number])
        return self.attempts(N, R, log_radius, rng)

    def _first_log_radius(self, N: int) -> float:
        """Return ln L for an index set that lattices of N points can probably hold."""
        size = 1 << (N // (2 * POINTS_PER_FREQUENCY)).bit_length()  # round, so that climbs share it
        return max(LEAST_LOG_RADIUS, log(self._radius_with(size)))

    def climb(self, N: int, R: int, log_target: float) -> Iterator[Found]:
        """Yield sets of R lattices of N points, each with a smaller estimated error than the last.

        The radius is halved until an attempt succeeds. It then grows by a step after each success,
        and the step is halved after each failure. Once the step is at its least, the climb goes
        straight for the error e^log_target, or gives up if that error is far away. It ends after up
        to 150 failures in a row, even if it has long passed the target.
        """
        patience = PATIENCE * effort(self.space, N, R)
        best, step, failures = None, LARGEST_STEP, 0
        log_radius = self._first_log_radius(N)
        for number in itertools.count():
            found = self.attempt(N, R, log_radius, number)
            if found and (best is None or found.log_error < best.log_error - MARGIN):
                best, failures = found, 0
                yield best
            elif best:
                failures, step = failures + 1, max(step / 2, LEAST_STEP)
            if best is None:
                log_radius -= LARGEST_STEP
                if log_radius < LOOSEST_LOG_RADIUS:
                    return
                continue
            has_stalled = step == LEAST_STEP
            gap = (best.log_error - log_target) / self.rate if has_stalled else 0
            if failures >= patience or gap > HOPELESS_GAP:
                return
            log_radius = best.log_reached + max(step, gap)
