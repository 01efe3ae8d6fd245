"""Theorem 4.9: the error in L₂, with our proof, the steps of the printed proof, and its repair."""

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from flint import arb
from hypothesis import strategies as st

from ... import reference as ref
from ...reference import DefaultRadius, Space, ball, bounds
from ...reference.algorithm import real_median
from ...reference.balls import power
from ..engine.claim import Sides, at_most, claim, scaled
from ..experiments import cases, draws
from ..experiments.cases import SPACES
from ..proofs import medians
from ..strategies import rationals
from .lemma_4_4 import COMPLEX_VALUES, MEDIAN_SCOPE, median_squares

# Each term is a pair (|f̂(h)|, r(h)).
TERMS = st.lists(st.tuples(st.integers(0, 9), rationals(1, 20, 2)), min_size=1, max_size=6)
TERMS_SCOPE = "up to 6 terms, with coefficients up to 9 and weights up to 20"
SHELLS = 3  # how many shells A(2^(m+1) L) ∖ A(2^m L) are summed
SERIES_TERMS = 400  # how many terms of a series are summed before the remainder is bounded


@claim(
    "theorem-4.9/complex-median",
    "The squared modulus of a complex median is at most twice the median of the squared moduli.",
    formula=r"|\mathrm{median}_r \, Z_r|^2 \le 2 \, \mathrm{median}_r \, |Z_r|^2",
    inputs=COMPLEX_VALUES,
    scope=MEDIAN_SCOPE,
    examples=120,
    proof=medians.complex_median_squared,
    expected="proved",
    variant=scaled("2/5"),
)
def complex_median_squared(values: list[tuple[int, int]]) -> Sides:
    squared_median, squares = median_squares(values)
    return at_most(squared_median, 2 * real_median(squares), nontrivial=squared_median > 0)


@claim(
    "theorem-4.9/truncation",
    "Outside A(L), the squared coefficients of f sum to at most ‖f‖² / L^(2α).",
    formula=r"\sum_{h \notin A(L)} |\hat f(h)|^2 \le L^{-2\alpha} \|f\|^2",
    inputs={"terms": TERMS, "least": rationals(1, 10, 2)},
    scope=TERMS_SCOPE,
    examples=120,
    expected="proved",
    variant=scaled("1/2"),
)
def truncation(terms: list[tuple[int, Fraction]], least: Fraction) -> Sides:
    # `least` stands for L^(2α), the lower bound on r(h) outside A(L).
    tail = sum(a * a for a, r in terms if r >= least)
    return at_most(tail, sum(a * a * r for a, r in terms) / least, nontrivial=tail > 0)


@claim(
    "theorem-4.9/cauchy-schwarz",
    "On a fiber, or on any set of frequencies, (Σ|f̂|)² ≤ (Σ|f̂|² r) (Σ 1/r).",
    formula=r"\left( \sum |\hat f| \right)^2 \le \sum |\hat f|^2 r \cdot \sum \frac{1}{r}",
    inputs={"terms": TERMS},
    scope=TERMS_SCOPE,
    examples=120,
    expected="proved",
    variant=scaled("0.99"),
)
def cauchy_schwarz(terms: list[tuple[int, Fraction]]) -> Sides:
    total = sum(a for a, _ in terms)
    bound = sum(a * a * r for a, r in terms) * sum(1 / r for _, r in terms)
    return at_most(total**2, bound, nontrivial=total > 0 and len(terms) > 1)


@claim(
    "theorem-4.9/dyadic-shells",
    "Outside A(L), the sum of 1/r over a coset is at most the sum over m ≥ 0 of (2^m L)^(−2α) "
    "times the number of its points in A(2^(m+1) L).",
    formula=r"\sum_{k \in (h + \Lambda) \setminus A(L)} \frac{1}{r(k)}"
    r" \le \sum_{m \ge 0} \frac{|(h + \Lambda) \cap A(2^{m+1} L)|}{(2^m L)^{2\alpha}}",
    inputs=cases.small_lattices(max_L=2),
    scope=f"the first {SHELLS} shells of the coset of 0, for {SPACES}, d ≤ 3, N ≤ 31, L ≤ 2",
    expected="proved",
    variant=scaled("1/8"),
)
def dyadic_shells(
    alpha: Fraction, gamma: list[Fraction], N: int, z: list[int], L: Fraction
) -> Sides:
    space = Space(alpha, gamma)
    cosets = [ref.fibers(space, N, z, 2**m * L)[0] for m in range(SHELLS + 1)]
    outside = Counter(tuple(map(abs, h)) for h in set(cosets[-1]) - set(cosets[0]))
    mass = sum((times / space.r_ball(h) for h, times in outside.items()), arb(0))
    bound = sum((len(cosets[m + 1]) * power(2**m * L, -2 * alpha) for m in range(SHELLS)), arb(0))
    return at_most(mass, bound, nontrivial=bool(outside))


@claim(
    "theorem-4.9/shell-index",
    "With L = N₂ and 2^(m₀−1) < L ≤ 2^m₀, the printed proof applies Lemma 4.7 to A(2^(m+1) L) with "
    "the index m₀ + m, which needs 2^(m+1) L ≤ 2^(m₀+m). This is a slip in the proof, and no "
    "statement of the paper: the right index is one more.",
    formula=r"2^{m+1} L \le 2^{m_0 + m}",
    inputs=cases.merged(cases.paper_settings(reach=100), m=st.integers(0, 9)),
    scope=f"{SPACES}, d ≤ 3, τ in [1/2, 6], N₂ w₁ ≤ 100, m ≤ 9",
    known=[{"alpha": Fraction(1), "gamma": [Fraction(1)], "N": 101, "tau": Fraction(1), "m": 0}],
    expected="refuted",
)
def shell_index(
    alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, m: int
) -> Sides | None:
    if not (N2 := cases.admissible_radius(alpha, gamma, N, tau)):
        return None
    return at_most(2 ** (m + 1) * N2.ball(), 2 ** (bounds.dyadic_ceiling(N2) + m), L=N2.ball())


def _enclose_series(alpha: Fraction, term: Callable[[int], Fraction | int]) -> arb:
    """Return a ball that contains Σ term(m) / 2^(m(2α−1)), summed over m ≥ 0.

    The ratios term(m + 1)/term(m) must decrease, so that a geometric series bounds the remainder.
    """
    x, n = power(2, 1 - 2 * alpha), SERIES_TERMS
    partial_sum = sum((ball(term(m)) * x**m for m in range(n)), arb(0))
    ratio = x * ball(Fraction(term(n + 1)) / term(n))
    return partial_sum.union(partial_sum + ball(term(n)) * x**n / (1 - ratio))


# `start` is the m₀ or the n of the two statements below.
SERIES = {"alpha": rationals("5/8", 4), "d": st.integers(2, 8), "start": st.integers(1, 30)}
SERIES_SCOPE = "α in [5/8, 4], d from 2 to 8, m₀ or n up to 30"


@claim(
    "theorem-4.9/series",
    "For m₀ ≥ 1: m₀^(1−d) Σ_m 2^(−m(2α−1)) (1 + (m₀+m)/2)^d / (m₀+m) is at most "
    "(3/2)^d (d−1)! / (1 − 2^(1−2α))^d.",
    formula=r"m_0^{1-d} \sum_{m \ge 0} \frac{(1 + (m_0 + m)/2)^d}{2^{m(2\alpha - 1)} (m_0 + m)}"
    r" \le \frac{3^d (d - 1)!}{2^d (1 - 2^{1 - 2\alpha})^d}",
    inputs=SERIES,
    scope=SERIES_SCOPE,
    examples=80,
    expected="proved",
    variant=scaled("1/5"),
)
def series(alpha: Fraction, d: int, start: int) -> Sides:
    total = _enclose_series(alpha, lambda m: Fraction(2 + start + m, 2) ** d / (start + m))
    constant = ball(Fraction(3, 2) ** d * math.factorial(d - 1))
    return at_most(total / start ** (d - 1), constant * bounds.shell_series(Space(alpha, 1, d=d)))


@claim(
    "theorem-4.9/series-repaired",
    "For n ≥ 0: Σ_i 2^(−i(2α−1)) C(n+i+d, d−1) is at most C(n+d, d−1) / (1 − 2^(1−2α))^d.",
    formula=r"\sum_{i \ge 0} 2^{-i(2\alpha - 1)} \binom{n + i + d}{d - 1}"
    r" \le \binom{n + d}{d - 1} (1 - 2^{1 - 2\alpha})^{-d}",
    inputs=SERIES,
    scope=SERIES_SCOPE,
    examples=80,
    expected="proved",
    variant=scaled("1/2"),
)
def series_repaired(alpha: Fraction, d: int, start: int) -> Sides:
    total = _enclose_series(alpha, lambda i: math.comb(start + i + d, d - 1))
    return at_most(total, math.comb(start + d, d - 1) * bounds.shell_series(Space(alpha, 1, d=d)))


@claim(
    "theorem-4.9/constant",
    "`bounds.l2_bound` is at least what the printed proof of Theorem 4.9 arrives at: "
    "√(1 + 4RS) / N₂^α, where S is the series of theorem-4.9/series without its factor m₀^(1−d).",
    inputs=cases.merged(cases.paper_settings(reach=10**4), R=cases.odd_integers(3, 21)),
    scope=f"{SPACES}, d ≤ 3, τ in [1/2, 6], N₂ w₁ ≤ 10⁴, R ≤ 21",
    examples=20,
    depends=["theorem-4.9/series"],
    variant=scaled("1/2"),
)
def constant(alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, R: int) -> Sides | None:
    if not (N2 := cases.admissible_radius(alpha, gamma, N, tau, R)):
        return None
    start, d = bounds.dyadic_ceiling(N2), len(gamma)
    total = _enclose_series(alpha, lambda m: Fraction(2 + start + m, 2) ** d / (start + m))
    return at_most((1 + 4 * R * total).sqrt() * power(N2.ball(), -alpha), bounds.l2_bound(N2, R))


L2_STEPS = ["remark-3.3", "lemma-4.8", "theorem-4.6/injectivity", "theorem-4.9/truncation"]
L2_STEPS += ["theorem-4.9/cauchy-schwarz", "theorem-4.9/dyadic-shells"]

chernoff = claim(
    "theorem-4.9/chernoff",
    "With probability at least 1 − ε₂, the worst-case L₂ error is at most √(1 + 12YD) / N₂^α, "
    "where Y = 4α/(2α − 1) and D = ∏(1 + 2w_j max(H, Y))/(1 + 2w_j H) ≤ Y^d. This bound has no R "
    "and no logarithm, and its proof does not use Lemma 4.7.",
    formula=r"\mathrm{err}_2 \le \frac{\sqrt{1 + 12YD}}{N_2^\alpha}, \quad"
    r" D = \prod_j \frac{1 + 2 w_j \max(H, Y)}{1 + 2 w_j H}",
    inputs=None,
    cases=draws.settings(),
    known=[draws.ROUGH],
    scope=f"{draws.SCOPE}; and α = 9/16, where D > 1",
    depends=[
        "remark-3.3",
        "lemma-4.1",
        "lemma-4.1/count",
        "lemma-4.2",
        "certificate/weighted-median",
        "theorem-4.6/injectivity",
        "theorem-4.9/truncation",
        "theorem-4.9/cauchy-schwarz",
    ],
    expected="proved",
    variant=scaled("1/8"),
)(
    partial(
        draws.check_theorem,
        lambda N2, R: bounds.l2_bound_chernoff(N2),
        bounds.epsilon_2,
        p=Fraction(2),
    )
)


def _printed_bound(N2: DefaultRadius, R: int) -> arb:
    """Return C (1 + log₂ N₂)^((d−1)/2) / N₂^α, the bound of Theorem 4.9 at the paper's radius N₂.

    C = √(1 + 12Y^(d+1)) is the constant of our proof, with Y = 4α/(2α − 1). R is not used.
    """
    alpha, d = N2.space.alpha, N2.space.d
    logarithm = (1 + N2.ball().log() / arb(2).log()) ** (d - 1)
    constant = ball(1 + 12 * bounds.pole(alpha) ** (d + 1))
    return (constant * logarithm).sqrt() * power(N2.ball(), -alpha)


printed = claim(
    "theorem-4.9",
    "With probability at least 1 − ε₂, the worst-case L₂ error is at most "
    "C (1 + log₂ N₂)^((d−1)/2) / N₂^α, where C depends only on d and α.",
    formula=r"\mathrm{err}_2 \le C_{d,\alpha} \frac{(1 + \log_2 N_2)^{(d-1)/2}}{N_2^\alpha}",
    inputs=None,
    cases=draws.settings(),
    scope=f"our proof's C = √(1 + 12Y^(d+1)) with Y = 4α/(2α − 1); {draws.SCOPE}",
    depends=["theorem-4.9/chernoff"],
    expected="proved",
    variant=scaled("1/20"),
)(partial(draws.check_theorem, _printed_bound, bounds.epsilon_2, p=Fraction(2)))

repaired = claim(
    "theorem-4.9/repaired",
    "With probability at least 1 − ε₂, the worst-case L₂ error is at most √(1 + RB) / N₂^α, where "
    "B = 2^(2d+1) C(n+d, d−1) / (1 − 2^(1−2α))^d and n = ⌊log₂ N₂⌋.",
    formula=r"\mathrm{err}_2 \le \frac{\sqrt{1 + RB}}{N_2^\alpha}, \quad"
    r" B = 2^{2d+1} \binom{n + d}{d - 1} (1 - 2^{1 - 2\alpha})^{-d}",
    inputs=None,
    cases=draws.settings(),
    scope=draws.SCOPE,
    depends=[*L2_STEPS, "lemma-4.4/complex", "lemma-4.7/repaired", "theorem-4.9/series-repaired"],
    expected="proved",
    variant=scaled("1/100"),
)(partial(draws.check_theorem, bounds.l2_bound_repaired, bounds.epsilon_2, p=Fraction(2)))
