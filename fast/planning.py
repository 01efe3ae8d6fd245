"""Choosing N, R and τ from a budget of evaluations or a failure probability."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from flint import arb

from ..reference import DefaultRadius, Space, bounds, count, display, inputs
from ..reference.balls import Mpf, is_less, to_mpf
from ..reference.inputs import Exact
from .cross import size_limit
from .transform import MAX_MODULUS

PRACTICAL_R = 11  # when the theorems give no guidance
REPETITIONS = [*range(3, 22, 2), 25, 31, 41, 51, 75, 101, 151, 201, 251, 301, 401, 501, 751, 1001]
MAX_BUDGET = REPETITIONS[-1] * MAX_MODULUS
TAUS = [Fraction(f"{10 ** (n / 20):.2g}") for n in range(-40, 81)]


@dataclass(frozen=True)
class Plan:
    """Parameters for Algorithm 3.1, and what the paper's theorems say there."""

    N: int
    R: int
    tau: Fraction
    radius: Mpf  # N₂
    size: int  # |A(N₂)|
    epsilon_1: Mpf | None  # None if the index set is empty
    epsilon_2: Mpf | None
    linf_vacuous: bool  # |A| ≤ 1 or ε₁ ≥ 1: Theorem 4.6 says nothing of use
    l2_vacuous: bool  # the same for ε₂ and Theorems 4.9 and 1.1
    failure: Fraction  # the probability aimed at
    meets_failure: bool  # |A| > 1 and ε₂ ≤ failure

    def __repr__(self) -> str:
        epsilons = {"epsilon_1": self.epsilon_1, "epsilon_2": self.epsilon_2}
        return display.described(
            self,
            N=self.N,
            R=self.R,
            tau=self.tau,
            radius=float(self.radius),
            size=self.size,
            **{name: value and display.bound(value) for name, value in epsilons.items()},
            meets_failure=self.meets_failure,
        )

    @property
    def evaluations(self) -> int:
        return self.N * self.R


@cache
def fast_primes() -> list[int]:
    """The odd primes N up to the limit whose N − 1 has no factor above 7, and 7 at most twice."""
    smooth = [2, 14, 98]
    for prime in (2, 3, 5):
        powers = [prime**e for e in range(MAX_MODULUS.bit_length())]
        smooth = [n * p for n in smooth for p in powers if n * p < MAX_MODULUS]
    return sorted(n + 1 for n in smooth if inputs.is_odd_prime(n + 1))


def fast_prime_up_to(most: int) -> int:
    return fast_primes()[bisect.bisect_right(fast_primes(), max(most, 3)) - 1]


def checked_budget(budget: object) -> int:
    return inputs.integer(budget, "budget", 9, MAX_BUDGET)


class _Search:
    """τ trades N₂ against ε₂. Beyond the τ that maximises N₂, both fall for as long as H rises."""

    def __init__(self, space: Space, failure: Fraction) -> None:
        self.space, self.failure = space, failure
        self.size, self.widest_tau = cache(self._size), cache(self._widest_tau)
        self.useful_taus = cache(self._useful_taus)

    def _size(self, N: int, tau: Fraction) -> int:
        return count(self.space, DefaultRadius(self.space, N, tau=tau))

    def radius(self, N: int, tau: Fraction) -> Mpf:
        return to_mpf(DefaultRadius(self.space, N, tau=tau).ball, 15)

    def _widest_tau(self, N: int) -> int:
        """The index in TAUS at which N₂, which rises and then falls, is largest."""
        return bisect.bisect(
            range(len(TAUS) - 1),
            False,
            key=lambda i: bool(self.radius(N, TAUS[i + 1]) < self.radius(N, TAUS[i])),
        )

    def _useful_taus(self, N: int) -> tuple[list[Fraction], list[Fraction]]:
        """Those with H > 8, which ε₂ < 1 needs: from the widest to the largest H, and the rest."""
        H: dict[Fraction, float] = {}
        for tau in TAUS[self.widest_tau(N) :]:
            if (radius := self.radius(N, tau)) <= 1:
                break
            H[tau] = 1 + tau * math.log(radius)
        useful = [tau for tau in H if H[tau] > 8]
        peak = max(useful, key=H.__getitem__, default=0)
        return [tau for tau in useful if tau <= peak], [tau for tau in useful if tau > peak]

    def below(
        self, N: int, R: int, tau: Fraction, epsilon: Callable[..., arb], bound: Fraction
    ) -> bool:
        N2, size = DefaultRadius(self.space, N, tau=tau), self.size(N, tau)
        return size > 1 and is_less(lambda: epsilon(N2, R, size=size), bound)

    def tau_for(self, N: int, R: int) -> Fraction | None:
        """The τ with the largest N₂ that meets the failure probability with |A| > 1."""
        rising, falling = self.useful_taus(N)

        def meets(tau: Fraction) -> bool:
            return self.below(N, R, tau, bounds.epsilon_2, self.failure)

        first = bisect.bisect(rising, False, key=lambda tau: self.size(N, tau) <= 1 or meets(tau))
        tau = next(filter(meets, rising[first : first + 1] or falling), None)
        return tau if tau and self.size(N, tau) <= size_limit(self.space.d, R) else None

    def plan(self, N: int, R: int, tau: Fraction | None) -> Plan:
        tau = tau or TAUS[self.widest_tau(N)]
        N2, size = DefaultRadius(self.space, N, tau=tau), self.size(N, tau)
        return Plan(
            N=N,
            R=R,
            tau=tau,
            radius=self.radius(N, tau),
            size=size,
            epsilon_1=to_mpf(lambda: bounds.epsilon_1(N2, R, size=size), 15) if size else None,
            epsilon_2=to_mpf(lambda: bounds.epsilon_2(N2, R, size=size), 15) if size else None,
            linf_vacuous=not self.below(N, R, tau, bounds.epsilon_1, Fraction(1)),
            l2_vacuous=not self.below(N, R, tau, bounds.epsilon_2, Fraction(1)),
            failure=self.failure,
            meets_failure=self.below(N, R, tau, bounds.epsilon_2, self.failure),
        )


def plan(space: Space, *, budget: int | None = None, failure: Exact | None = None) -> Plan:
    """Choose N, R and τ for Algorithm 3.1, and say what the paper's theorems give there.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        budget: the most evaluations R·N. The plan then has the largest radius N₂ that meets
            `failure`. Without a budget, it has the fewest evaluations that do.
        failure: the most that the theorems' failure probability ε₂ may be; by default 1/100.

    Returns a `Plan`. The search runs over a grid of R and τ. If nothing on it meets `failure`, the
    plan has `meets_failure` False, a practical R, and the largest N and N₂.

    >>> from medianlattice import fast, reference
    >>> fast.plan(reference.Space(1, [1, "1/2"]), budget=100_000).evaluations <= 100_000
    True
    """
    search, primes = _Search(space, inputs.failure_chance(failure)), fast_primes()
    if budget is None:
        cheapest, choices = math.inf, []
        for R in REPETITIONS:
            cheaper = primes[: bisect.bisect_left(primes, cheapest / R)]
            if cheaper and search.tau_for(cheaper[-1], R):
                first = bisect.bisect(cheaper, False, key=lambda n, R=R: bool(search.tau_for(n, R)))
                N = cheaper[first]
                cheapest, choices = N * R, [(N, R)]
        budget = PRACTICAL_R * MAX_MODULUS
    else:
        budget = checked_budget(budget)
        choices = [(fast_prime_up_to(budget // R), R) for R in REPETITIONS if budget >= 3 * R]
    feasible = [(N, R, tau) for N, R in choices if (tau := search.tau_for(N, R))]
    if feasible:
        return search.plan(*max(feasible, key=lambda c: search.radius(c[0], c[2])))
    R = min(PRACTICAL_R, (budget // 3 - 1) | 1)
    return search.plan(fast_prime_up_to(budget // R), R, None)
