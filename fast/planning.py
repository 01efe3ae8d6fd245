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

PRACTICAL_R = 11  # the number of lattices when the theorems give no guidance
REPETITIONS = [*range(3, 22, 2), 25, 31, 41, 51, 75, 101, 151, 201, 251, 301, 401, 501, 751, 1001]
MIN_BUDGET = 9  # three lattices of three points
MAX_BUDGET = REPETITIONS[-1] * MAX_MODULUS
# The grid of τ: from 0.01 to 10,000, with 20 values in each decade.
TAUS = [Fraction(f"{10 ** (n / 20):.2g}") for n in range(-40, 81)]


@dataclass(frozen=True)
class Plan:
    """Parameters for Algorithm 3.1, and what the paper's theorems say for them.

    `epsilon_1` and `epsilon_2` are the probabilities with which the L_∞ and L₂ bounds may fail.
    """

    N: int
    R: int
    tau: Fraction
    radius: Mpf  # N₂
    size: int  # |A(N₂)|
    epsilon_1: Mpf | None  # None if the index set is empty
    epsilon_2: Mpf | None
    linf_vacuous: bool  # |A| ≤ 1 or ε₁ ≥ 1: Theorem 4.6 says nothing of use
    l2_vacuous: bool  # |A| ≤ 1 or ε₂ ≥ 1: Theorems 4.9 and 1.1 say nothing of use
    failure: Fraction  # the requested bound on the failure probability ε₂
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
    """Return, in increasing order, the odd primes N ≤ MAX_MODULUS = 2²⁴ that have a fast FFT.

    They are the primes for which N − 1 has no prime factor above 7, and the factor 7 at most twice.
    """
    smooth = [2, 14, 98]
    for prime in (2, 3, 5):
        powers = [prime**e for e in range(MAX_MODULUS.bit_length())]
        smooth = [n * p for n in smooth for p in powers if n * p < MAX_MODULUS]
    return sorted(n + 1 for n in smooth if inputs.is_odd_prime(n + 1))


def fast_prime_up_to(most: int) -> int:
    """Return the largest odd prime N ≤ `most` that has a fast FFT, or 3 if there is none.

    N is one of the `fast_primes`, so N < 2²⁴ and N − 1 has no prime factor above 7.
    """
    return fast_primes()[bisect.bisect_right(fast_primes(), max(most, 3)) - 1]


def checked_budget(budget: object) -> int:
    return inputs.integer(budget, "budget", MIN_BUDGET, MAX_BUDGET)


class _Search:
    """The search for a τ at which the failure probability ε₂ is at most `failure`.

    τ trades the radius N₂ against ε₂. Beyond the τ that maximises N₂, both N₂ and ε₂ fall for as
    long as H = 1 + τ ln N₂ rises.
    """

    def __init__(self, space: Space, failure: Fraction) -> None:
        self.space, self.failure = space, failure
        self.size, self.best_tau_index = cache(self._size), cache(self._best_tau_index)
        self.useful_taus = cache(self._useful_taus)

    def _size(self, N: int, tau: Fraction) -> int:
        """Return |A(N₂)|, the size of the index set at the paper's radius for N and τ."""
        return count(self.space, DefaultRadius(self.space, N, tau=tau))

    def radius(self, N: int, tau: Fraction) -> Mpf:
        """Return the paper's radius N₂ for N and τ, to 15 digits."""
        return to_mpf(DefaultRadius(self.space, N, tau=tau).ball, 15)

    def _best_tau_index(self, N: int) -> int:
        """Return the index of the τ in TAUS that maximises the paper's radius N₂ for this N.

        TAUS is a geometric grid from 0.01 to 10⁴. N₂ rises and then falls in τ, so bisection works.
        """
        return bisect.bisect(
            range(len(TAUS) - 1),
            False,
            key=lambda i: bool(self.radius(N, TAUS[i + 1]) < self.radius(N, TAUS[i])),
        )

    def _useful_taus(self, N: int) -> tuple[list[Fraction], list[Fraction]]:
        """Return two increasing lists of the τ at which the failure probability ε₂ can be below 1.

        That requires H = 1 + τ ln N₂ > 8, where N₂ is the paper's radius for N and τ. The τ come
        from the grid TAUS, starting at the τ with the largest N₂. The first list runs up to and
        including the τ with the largest H. The second list has the larger τ.
        """
        H: dict[Fraction, float] = {}
        for tau in TAUS[self.best_tau_index(N) :]:
            radius = self.radius(N, tau)
            if radius <= 1:
                break
            H[tau] = 1 + tau * math.log(radius)
        useful = [tau for tau in H if H[tau] > 8]
        peak = max(useful, key=H.__getitem__, default=0)
        return [tau for tau in useful if tau <= peak], [tau for tau in useful if tau > peak]

    def epsilon_below(
        self, N: int, R: int, tau: Fraction, epsilon: Callable[..., arb], bound: Fraction
    ) -> bool:
        """Return whether |A(N₂)| > 1 and the failure probability `epsilon` is less than `bound`.

        N₂ is the paper's radius for N and τ. `epsilon` is the function `bounds.epsilon_1` or
        `bounds.epsilon_2`: the probability that the paper's L_∞ or L₂ bound fails for R lattices.
        """
        N2, size = DefaultRadius(self.space, N, tau=tau), self.size(N, tau)
        return size > 1 and is_less(lambda: epsilon(N2, R, size=size), bound)

    def tau_for(self, N: int, R: int) -> Fraction | None:
        """Return the τ with the largest radius N₂ among those with ε₂ < `self.failure`, or None.

        ε₂ is the probability that the paper's L₂ bound fails for R lattices of N points. τ comes
        from the grid TAUS, from 0.01 to 10⁴, and must give |A(N₂)| > 1. Return None if there is no
        such τ, or if its index set exceeds `size_limit`.
        """
        rising, falling = self.useful_taus(N)

        def meets(tau: Fraction) -> bool:
            return self.epsilon_below(N, R, tau, bounds.epsilon_2, self.failure)

        first = bisect.bisect(rising, False, key=lambda tau: self.size(N, tau) <= 1 or meets(tau))
        tau = next(filter(meets, rising[first : first + 1] or falling), None)
        return tau if tau and self.size(N, tau) <= size_limit(self.space.d, R) else None

    def plan(self, N: int, R: int, tau: Fraction | None) -> Plan:
        """Return N, R and τ as a `Plan`, with the paper's radius N₂ and failure probabilities.

        If τ is None, take the τ in the grid TAUS that maximises N₂.
        """
        tau = tau or TAUS[self.best_tau_index(N)]
        N2, size = DefaultRadius(self.space, N, tau=tau), self.size(N, tau)
        return Plan(
            N=N,
            R=R,
            tau=tau,
            radius=self.radius(N, tau),
            size=size,
            epsilon_1=to_mpf(lambda: bounds.epsilon_1(N2, R, size=size), 15) if size else None,
            epsilon_2=to_mpf(lambda: bounds.epsilon_2(N2, R, size=size), 15) if size else None,
            linf_vacuous=not self.epsilon_below(N, R, tau, bounds.epsilon_1, Fraction(1)),
            l2_vacuous=not self.epsilon_below(N, R, tau, bounds.epsilon_2, Fraction(1)),
            failure=self.failure,
            meets_failure=self.epsilon_below(N, R, tau, bounds.epsilon_2, self.failure),
        )


def plan(space: Space, *, budget: int | None = None, failure: Exact | None = None) -> Plan:
    """Choose N, R and τ for Algorithm 3.1, and say what the paper's theorems give for them.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        budget: the largest allowed number of evaluations R·N. The plan then has the largest radius
            N₂ that meets `failure`. Without a budget, it meets `failure` with the least R·N.
        failure: the largest allowed value of ε₂, the paper's bound on the probability that its L₂
            error bound fails; by default 1/100.

    Returns a `Plan` with N, R, τ, the radius N₂ and the failure probabilities. The search runs over
    a grid of R and τ. If no point of the grid meets `failure`, the plan has `meets_failure` False,
    R = 11 (or less for a tiny budget), the largest affordable N, and the τ with the largest N₂.

    >>> from medianlattice import fast, reference
    >>> fast.plan(reference.Space(1, [1, "1/2"]), budget=100_000).evaluations <= 100_000
    True
    """
    search, primes = _Search(space, inputs.failure_chance(failure)), fast_primes()
    if budget is None:
        least_cost, choices = math.inf, []
        for R in REPETITIONS:
            cheaper_primes = primes[: bisect.bisect_left(primes, least_cost / R)]
            if cheaper_primes and search.tau_for(cheaper_primes[-1], R):
                first = bisect.bisect(
                    cheaper_primes, False, key=lambda n, R=R: bool(search.tau_for(n, R))
                )
                N = cheaper_primes[first]
                least_cost, choices = N * R, [(N, R)]
        budget = PRACTICAL_R * MAX_MODULUS
    else:
        budget = checked_budget(budget)
        choices = [(fast_prime_up_to(budget // R), R) for R in REPETITIONS if budget >= 3 * R]
    candidates = [(N, R, search.tau_for(N, R)) for N, R in choices]
    feasible = [(N, R, tau) for N, R, tau in candidates if tau]
    if feasible:
        return search.plan(*max(feasible, key=lambda c: search.radius(c[0], c[2])))
    R = min(PRACTICAL_R, (budget // 3 - 1) | 1)
    return search.plan(fast_prime_up_to(budget // R), R, None)
