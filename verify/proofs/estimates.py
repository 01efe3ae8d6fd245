"""Probabilities, sums and products, each by induction over the reals."""

from collections.abc import Iterator

from ..engine.proof import proof
from .obligations import Identity, Obligation, Step, induction, size, z3

And, Or, If, Implies = z3.And, z3.Or, z3.If, z3.Implies

n, p, term, total = z3.Reals("n p term total")


@proof(
    "every prime N, d and ℓ",
    axioms=["z is uniform, so a probability is a count divided by (N − 1)^d"],
    reader="Induction over the n = (N − 1)^(d−1) choices of the other components.",
)
def collision_probability(thorough: bool) -> Iterator[Step]:
    state = [(n, 0, n + 1), (total, 0, total + term)]
    yield from induction("one solution for each choice", state, total <= n, [term <= 1])
    N = z3.Real("N")
    given = [N >= 2, n >= 1, total <= n, p * n * (N - 1) == total]
    yield Obligation("the probability", given, p * (N - 1) <= 1, p * N <= 1)


@proof(
    "every prime N, d and L with |A(L)| ≤ N",
    axioms=["Pr(E ∪ F) = Pr(E) + Pr(F) − Pr(E ∩ F), and probabilities are not negative"],
    reader="Induction over the |A| − 1 other frequencies, with p = 1/(N − 1).",
)
def union_bound(thorough: bool) -> Iterator[Step]:
    both = z3.Real("both")
    state = [(n, 0, n + 1), (total, 0, total + term - both)]
    yield from induction("the union", state, total <= n * p, [term <= p, both >= 0])


@proof(
    "every odd R and all probabilities q ≤ p",
    axioms=[
        "for independent trials, T(n, j) = Pr(at least j of n succeed) obeys "
        "T(n+1, j) = q T(n, j−1) + (1 − q) T(n, j), with T(n, 0) = 1 and T(0, j) = 0 for j > 0"
    ],
    reader="Induction on n, for all j at once.",
)
def binomial_tail(thorough: bool) -> Iterator[Step]:
    import sympy

    q, two_n, p_j, fewer, same = z3.Reals("q two_n p_j fewer same")  # p_j stands for p^(j−1)
    given = [q >= 0, q <= p, q <= 1, two_n >= 1, p_j >= 0]
    yield Obligation("edges", given, And(two_n >= 1, two_n * p_j * p >= 0), two_n * p_j * p >= 1)
    given += [fewer >= 0, same >= 0, fewer <= two_n * p_j, same <= two_n * p_j * p]
    after, bound = q * fewer + (1 - q) * same, two_n * p_j * p
    yield Obligation("T(n, j) ≤ 2^n p^j: step", given, after <= 2 * bound, after <= bound)
    k, x = sympy.Symbol("k", positive=True, integer=True), sympy.Symbol("p", positive=True)
    yield Identity("2^R p^k", 2 ** (2 * k - 1) * x**k, (4 * x) ** k / 2, (2 * x) ** k / 2)


@proof(
    "all sequences a and all positive weights r",
    axioms=["real arithmetic"],
    reader="Induction on the number of terms, and the limit of the partial sums.",
)
def cauchy_schwarz(thorough: bool) -> Iterator[Step]:
    # With x = a√r and y = 1/√r the three sums are Σxy, Σx² and Σy².
    x, y, xx, yy, t = z3.Reals("x y xx yy t")
    state = [(total, 0, total + x * y), (xx, 0, xx + x * x), (yy, 0, yy + y * y)]
    form = xx - 2 * t * total + t * t * yy
    yield from induction("Σ(x − ty)² ≥ 0 for each t", state, form >= 0)
    given = [yy > 0, t * yy == total, form >= 0]
    yield Obligation("the best t", given, total * total <= xx * yy, total * total < xx * yy)


@proof(
    "every f, α, γ and L > 0",
    axioms=["r(h) ≥ L^(2α) outside A(L), by its definition"],
    reader="Induction on the number of terms, and the limit of the partial sums.",
)
def truncation(thorough: bool) -> Iterator[Step]:
    r, least, norm = z3.Reals("r least norm")
    state = [(total, 0, total + term), (norm, 0, norm + term * r)]
    yield from induction("the tail", state, least * total <= norm, [term >= 0, r >= least])


def _negative_binomial_series() -> Iterator[Step]:
    """S_j = Σ_{m≤M} x^m C(m+j, j) is at most (1 − x)^(−j−1)."""
    x, power, earlier, later, bound, own, left = z3.Reals("x power earlier later bound own left")
    # Over m: earlier and later are S_{j−1} and S_j, and own is the last term of S_j.
    following = left + x * own  # Pascal's rule, where left is the new term of S_{j−1}
    state = [(earlier, 0, earlier + left), (later, 0, later + following), (own, 0, following)]
    pascal = And(own >= 0, (1 - x) * later + x * own == earlier)
    yield from induction("Pascal's rule in the sums", state, pascal, [x >= 0, left >= 0])
    # Over j, from S_{−1} = 1: power is (1 − x)^j, and bound is (1 − x)^(j+1).
    given = [x >= 0, x < 1, pascal, power > 0, earlier * power <= 1, bound == power * (1 - x)]
    yield Obligation("the series: step", given, later * bound <= 1, later * power <= 1)


@proof(
    "every d, α > 1/2 and m₀ ≥ 1",
    axioms=["Pascal's rule", "j! C(m+j, j) = (m+1)(m+2)…(m+j)"],
    reader="Induction on m and on d, adding the bounds term by term, and the limit of the sums.",
)
def series(thorough: bool) -> Iterator[Step]:
    import sympy

    m0_, m_ = sympy.symbols("m0 m", positive=True)
    d, half = sympy.Symbol("d", positive=True, integer=True), sympy.Rational(1, 2)
    base = sympy.Symbol("base", positive=True)  # 1 + (m₀ + m)/2
    split = base / (m0_ + m_) * (base / m0_) ** (d - 1)
    yield Identity("splitting the term", m0_ ** (1 - d) * base**d / (m0_ + m_), split, split * m0_)
    base = 1 + (m0_ + m_) / 2
    yield Identity("first factor", base / (m0_ + m_), 1 / (m0_ + m_) + half, half)
    m0, m, j, left, right = z3.Reals("m0 m j left right")
    top = 1 + (m0 + m) / 2
    small = And(2 * top <= 3 * (m0 + m), 2 * top <= 3 * (1 + m) * m0)
    yield Obligation("both factors", [m0 >= 1, m >= 0], small, top <= m0 + m)
    # Each further factor is at most 3(1 + m)/2, and so at most 3(m + j)/2.
    state = [(j, 1, j + 1), (left, 1, left * term), (right, 1, right * 3 * (m + j) / 2)]
    given = [m >= 0, term >= 0, 2 * term <= 3 * (1 + m)]
    yield from induction("the power", state, And(j >= 1, left >= 0, left <= right), given)
    yield from _negative_binomial_series()


@proof(
    "every d, α > 1/2 and n ≥ 0",
    axioms=["Pascal's rule", "C(a+j, j) = ∏_{t≤j} (1 + a/t)"],
    reader="Induction on i and on d, adding the bounds term by term, and the limit of the sums.",
)
def series_repaired(thorough: bool) -> Iterator[Step]:
    a, i, left, right = z3.Reals("a i left right")  # a = (n + 1)/t and i = i/t
    state = [(left, 1, left * (1 + a + i)), (right, 1, right * (1 + a) * (1 + i))]
    invariant = And(left >= 0, left <= right)
    yield from induction(
        "C(n+i+d, d−1) ≤ C(n+d, d−1) C(i+d−1, d−1)", state, invariant, [a >= 0, i >= 0]
    )
    yield from _negative_binomial_series()


@proof(
    "every d, α, γ and L ≥ 1",
    axioms=["each real ≥ 1 lies in some [2^k, 2^(k+1))"],
    reader="Induction on d, and raising one k_j until the sum is m.",
)
def box_cover(thorough: bool) -> Iterator[Step]:
    u, power, powers, s, top = z3.Reals("u power powers s top")  # power is 2^k_j, and top is 2^m
    factor = If(size(u) > 1, size(u), 1)
    given = [power >= 1, power <= factor, factor < 2 * power]
    yield Obligation("inside the box", given, And(-2 * power <= u, u < 2 * power), u < power)
    invariant = And(powers >= 1, powers <= s)
    yield from induction(
        "∏2^k_j ≤ s", [(powers, 1, powers * power), (s, 1, s * factor)], invariant, given
    )
    given = [invariant, s < 2 * top, Or(powers <= top, powers >= 2 * top)]  # both are powers of 2
    yield Obligation("Σk_j ≤ m", given, powers <= top, powers < top)


@proof(
    "every d, α and γ, and all cells",
    axioms=["s(h) = ∏ max(1, |h_j|/w_j) with 0 < w_j ≤ 1"],
    reader="Induction on d.",
)
def cell_argument(thorough: bool) -> Iterator[Step]:
    x, y, corner, side, gap, s, volume = z3.Reals("x y corner side gap s volume")
    inside = [And(corner <= u, u < corner + side) for u in (x, y)]
    yield Obligation("one cell", inside, size(x - y) < side, 2 * size(x - y) < side)
    differs = z3.Bool("differs")  # in some coordinate so far; a nonzero gap is at least 1/w_j ≥ 1
    state = [
        (s, 1, s * If(gap > 1, gap, 1)),
        (volume, 1, volume * side),
        (differs, False, Or(differs, gap != 0)),
    ]
    invariant = And(s >= 1, s <= volume, Implies(differs, s < volume))
    given = [side >= 1, gap < side, Or(gap == 0, gap >= 1)]
    yield from induction("s(x − y) < volume", state, invariant, given)
