"""The bounds that the paper states, our repairs of them, and lower bounds on the error.

Irrational bounds are Arb balls at the working precision. `to_mpf(lambda: ..., dps)` gives their
digits. A function named `…_floor` gives a lower bound on the error, except for `dyadic_floor`.

The argument N2 is the paper's radius N₂ as a `DefaultRadius`, which carries the space, N and τ. R
is the number of lattices, A is the index set, H = 1 + τ ln N₂, and w_j = γ_j^(1/(2α)). The paper
sorts the weights, so its γ_1 is the largest weight here.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb, ctx

from . import inputs
from .balls import at_working_precision, ball, endpoints, is_less, power, precision
from .cross import count, count_up_to, tail_mass, total_mass
from .inputs import Exact, InputError
from .radius import DefaultRadius, Level, Radius, as_radius, largest_product, weight_product
from .space import Space

__all__ = [
    "alias_probability",
    "dyadic_ceiling",
    "epsilon_1",
    "epsilon_2",
    "fiber_bound",
    "fiber_bound_repaired",
    "fiber_branches",
    "interpolated",
    "l2_bound",
    "l2_bound_chernoff",
    "l2_bound_repaired",
    "l2_bound_stronger",
    "lattice_floor",
    "linf_bound",
    "promise",
    "rate",
    "sampling_floor",
    "size_bound",
    "tail_bound",
    "tail_bound_repaired",
    "weight_product",
]

SEARCH_WIDTH = 3  # `lattice_floor` tries the integers this close to the best real b
# `promise` raises t by this relative amount, so that balls can confirm the failure probability.
SLACK = Fraction(1, 10**12)


def standing(N2: DefaultRadius) -> DefaultRadius:
    """Return N2 unchanged, after checking the standing assumptions of the paper's Section 4.

    Raise `InputError` unless N2 is a `DefaultRadius`, the paper's radius N₂, and exceeds 1.
    """
    elsewhere = "`medianlattice compare` gives the bounds that hold at other radii"
    if not isinstance(N2, DefaultRadius):
        raise InputError(
            f"this bound holds only at the paper's radius, DefaultRadius(space, N), got "
            f"{inputs.shown(N2)}. {elsewhere}"
        )
    return N2.nonempty(f"the theorems promise nothing. {elsewhere}")


def H(N2: DefaultRadius) -> arb:
    """Return H = 1 + τ ln N₂ for the paper's radius N₂ > 1, which carries its own τ."""
    return 1 + ball(standing(N2).tau) * N2.ball().log()


@at_working_precision
def size_bound(N2: DefaultRadius) -> arb:
    """Return Lemma 4.1's bound on the size of the index set A(N₂): 1 + (N − 1)/(1 + τ ln N₂)."""
    return 1 + (standing(N2).N - 1) / H(N2)


@at_working_precision
def alias_probability(N2: DefaultRadius) -> arb:
    """Return 1/(1 + τ ln N₂), Lemma 4.2's bound on the probability that h ∈ A(N₂) is aliased.

    That is the probability over a random z that a fixed h has the same residue h·z mod N as another
    frequency of A(N₂). The paper writes it Pr(h ∉ K(z)).
    """
    return 1 / H(N2)


@at_working_precision
def _failure(N2: DefaultRadius, R: int, base: int, size: int | None) -> arb:
    """Return |A|/2 · (base/H)^⌈R/2⌉ with H = 1 + τ ln N₂, which is ε₁ for base 4 and ε₂ for 8.

    `size` is the size |A| of the index set A(N₂), which is counted if `size` is None.
    """
    space = standing(N2).space
    size = count(space, N2) if size is None else size
    return size * (base / H(N2)) ** ((inputs.repetitions(R) + 1) // 2) / 2


def epsilon_1(N2: DefaultRadius, R: int, *, size: int | None = None) -> arb:
    """Return Corollary 4.3's ε₁, which bounds the probability that the L_∞ error bound fails.

    ε₁ = |A|/2 · (4/H)^⌈R/2⌉ with H = 1 + τ ln N₂, and it may exceed 1. Pass the size |A| of the
    index set A(N₂) as `size` to save counting it.
    """
    return _failure(N2, R, 4, size)


def epsilon_2(N2: DefaultRadius, R: int, *, size: int | None = None) -> arb:
    """Return Lemma 4.8's ε₂, which bounds the probability that the L₂ error bound fails.

    ε₂ = |A|/2 · (8/H)^⌈R/2⌉ with H = 1 + τ ln N₂, and it may exceed 1. Pass the size |A| of the
    index set A(N₂) as `size` to save counting it.
    """
    return _failure(N2, R, 8, size)


def _checked_q(space: Space, q: Exact) -> Fraction:
    """Return the exponent q as a Fraction. Raise `InputError` unless 1/(2α) < q < 1."""
    value = inputs.rational(q, "q")
    if not 1 / (2 * space.alpha) < value < 1:
        raise InputError(f"q must lie strictly between 1/(2 alpha) and 1, got {value}")
    return value


@at_working_precision
def tail_bound(space: Space, M: Exact | Radius, q: Exact) -> arb:
    """Return the bound that Lemma 4.5, as printed, gives for the tail Σ_{h∉A(M)} 1/r(h).

    It is (γ_1^(1/(4α)) M)^(1−1/q) · q/(1−q) · ∏(1 + 2γ_j^q ζ(2αq))^(1/q), for 1/(2α) < q < 1.
    """
    q = _checked_q(space, q)
    scaled = space.w(max(space.gamma)).sqrt() * as_radius(space, M).ball()
    return power(scaled, 1 - 1 / q) * ball(q / (1 - q)) * power(total_mass(space, q), 1 / q)


@at_working_precision
def tail_bound_repaired(space: Space, M: Exact | Radius, q: Exact) -> arb:
    """Return our repair of Lemma 4.5's bound on the tail Σ_{h∉A(M)} 1/r(h), valid for M > 1.

    It is M^(−2α(1−q)) (∏(1 + 2γ_j^q ζ(2αq)) − 1), for 1/(2α) < q < 1.
    """
    q = _checked_q(space, q)
    return power(as_radius(space, M).ball(), 2 * space.alpha * (q - 1)) * (total_mass(space, q) - 1)


@at_working_precision
def linf_bound(N2: DefaultRadius, R: int, q: Exact, *, sharpened: bool = False) -> arb:
    """Return (2R + 1)·√T, Theorem 4.6's bound on the worst-case L_∞ error with R lattices.

    T is `tail_bound`, Lemma 4.5's bound on Σ_{h∉A(N₂)} 1/r(h), whose free exponent q must satisfy
    1/(2α) < q < 1. If `sharpened`, the factor is R + 1 in place of 2R + 1.
    """
    R = inputs.repetitions(R)
    return ((R if sharpened else 2 * R) + 1) * tail_bound(standing(N2).space, N2, q).sqrt()


def dyadic_floor(L: Radius) -> int:
    """Return ⌊log₂ L⌋ for L ≥ 1, and −1 for a smaller L."""
    return largest_product(L, Fraction(1), closed=True).bit_length() - 1


def dyadic_ceiling(L: Radius) -> int:
    """Return ⌈log₂ L⌉, the m with 2^(m−1) < L ≤ 2^m, for L > 1. Return 0 for any other L."""
    return largest_product(L, Fraction(1)).bit_length()


def _exact_or_ball(x: Level) -> Fraction | arb:
    """Return x as a Fraction if it is rational and not 0, and otherwise as a ball."""
    return x.exact() or x.ball()


@at_working_precision
def fiber_branches(space: Space, L: Exact | Radius, rho: Level) -> list[Fraction | arb]:
    """Return the two expressions whose minimum is Lemma 4.7's bound on the size of a fiber.

    A fiber is the set of the frequencies in A(L) that have the same residue h·z mod N. `rho` is
    ρ_{2α,γ}(z)^(1/(2α)), a root of the figure of merit. With m = ⌈log₂ L⌉, the expressions are
    2^m/m · (1 + m/2)^d / rho and 2^m/m · ∏(1 + γ_j^(1/(2α)) m). Each is a Fraction where its
    factors are rational, and otherwise a ball.
    """
    m = dyadic_ceiling(as_radius(space, L))
    if m < 1:
        raise InputError("the radius L must exceed 1 in Lemma 4.7")
    prefactor = Fraction(2**m, m)
    first = Level(space, prefactor * Fraction(2 + m, 2) ** space.d / rho.scale, 1 / rho.weight)
    terms = [Level(space, Fraction(m), 1 / weight) for weight in space.gamma]
    exact = [term.exact() for term in terms]
    if all(exact):
        second = math.prod((1 + x for x in exact if x), start=prefactor)
    else:
        second = math.prod((1 + term.ball() for term in terms), start=ball(prefactor))
    return [_exact_or_ball(first), second]


@at_working_precision
def fiber_bound(space: Space, L: Exact | Radius, rho: Level) -> Fraction | arb:
    """Return Lemma 4.7's bound, as printed, on the number of h ∈ A(L) with the same h·z mod N.

    It is 2^m/m · min((1 + m/2)^d / rho, ∏(1 + γ_j^(1/(2α)) m)), with m = ⌈log₂ L⌉ and L > 1. `rho`
    is the least r(ℓ)^(1/(2α)) over the nonzero ℓ in the dual lattice. The result is a Fraction if
    it is known to be rational, and otherwise a ball. The lemma uses a symbol M that it does not
    define, and we read M as L.
    """
    first, second = fiber_branches(space, L, rho)
    if isinstance(first, Fraction) and isinstance(second, Fraction):
        return min(first, second)
    for exact, other in ((first, second), (second, first)):
        if isinstance(exact, Fraction) and ball(exact) < ball(other):
            return exact
    return ball(first).min(ball(second))


def fiber_bound_repaired(space: Space, L: Exact | Radius, rho: Radius) -> int:
    """Return our repair of Lemma 4.7's bound on the number of h ∈ A(L) with the same h·z mod N.

    It is C(m+d−1, d−1) · 2^max(0, m+2d−n), with m = ⌊log₂ L⌋ and n = ⌊log₂ rho⌋, and it needs
    L ≥ 1. `rho` is the least r(ℓ)^(1/(2α)) over the nonzero ℓ in the dual lattice.
    """
    m, n, d = dyadic_floor(as_radius(space, L)), dyadic_floor(rho), space.d
    if m < 0:
        raise InputError("the radius L must be at least 1 in the repaired fiber bound")
    return math.comb(m + d - 1, d - 1) << max(0, m + 2 * d - n)


def shell_series(space: Space) -> arb:
    """Return (1 − 2^(1−2α))^(−d), the d-th power of the geometric series Σ_{k≥0} 2^(k(1−2α))."""
    return (1 - power(2, 1 - 2 * space.alpha)) ** -space.d


def shell_constant(space: Space, L: Radius) -> arb:
    """Return the constant B of `l2_bound_repaired`, at the radius L.

    B = 2^(2d+1) C(n+d, d−1) (1 − 2^(1−2α))^(−d), with n = ⌊log₂ L⌋.
    """
    d = space.d
    return 2 ** (2 * d + 1) * math.comb(dyadic_floor(L) + d, d - 1) * shell_series(space)


def _l2_from_constant(N2: DefaultRadius, R: int, constant: arb) -> arb:
    """Return √(1 + R · constant) · N₂^(−α), the form that several bounds on the L₂ error share."""
    return (1 + R * constant).sqrt() * power(standing(N2).ball(), -N2.space.alpha)


@at_working_precision
def l2_bound(N2: DefaultRadius, R: int) -> arb:
    """Return the bound on the L₂ error at which the printed proof of Theorem 4.9 arrives.

    It is √(1 + RC) · N₂^(−α), with C = 4 (3/2)^d (d − 1)! (1 − 2^(1−2α))^(−d) (1 + log₂ N₂)^(d−1).
    That proof is faulty, so this bound is unproved.
    """
    d = standing(N2).space.d
    series = 2 * ball(Fraction(3, 2) ** d) * math.factorial(d - 1) * shell_series(N2.space)
    return _l2_from_constant(N2, R, 2 * series * (1 + N2.ball().log() / arb(2).log()) ** (d - 1))


@at_working_precision
def l2_bound_repaired(N2: DefaultRadius, R: int) -> arb:
    """Return √(1 + RB) · N₂^(−α), the bound on the L₂ error in our repair of Theorem 4.9.

    Here B = 2^(2d+1) C(n+d, d−1) (1 − 2^(1−2α))^(−d) with n = ⌊log₂ N₂⌋, which comes from the
    repaired Lemma 4.7.
    """
    return _l2_from_constant(N2, R, shell_constant(standing(N2).space, N2))


def kappa(N2: DefaultRadius) -> arb | None:
    """Return κ = 2α/(2α − q) with q = 1 + 1/(τ ln N₂). Return None unless q < 2α."""
    two_alpha = 2 * standing(N2).space.alpha

    def gap() -> arb:
        return ball(two_alpha) - 1 - 1 / (H(N2) - 1)

    return None if is_less(gap, 0) else ball(two_alpha) / gap()


@at_working_precision
def l2_bound_stronger(N2: DefaultRadius, R: int) -> arb:
    """Return √(1 + R(κ + 7)) · N₂^(−α), a bound on the L₂ error that does not use Lemma 4.7.

    Here κ = 2α/(2α − q) with q = 1 + 1/(τ ln N₂). Raise `InputError` unless q < 2α.
    """
    constant = kappa(N2)
    if constant is None:
        raise InputError("the stronger L₂ bound needs 1 + 1/(tau ln N₂) < 2 alpha")
    return _l2_from_constant(N2, R, constant + 7)


def pole(alpha: Fraction) -> Fraction:
    """Return Y = 4α/(2α − 1), an upper bound on 2ζ(2α)."""
    return 4 * alpha / (2 * alpha - 1)


def excess(N2: DefaultRadius) -> arb:
    """Return the factor D = ∏(1 + 2w_j max(H, Y))/(1 + 2w_j H) of `l2_bound_chernoff`.

    Here w_j = γ_j^(1/(2α)), H = 1 + τ ln N₂ and Y = 4α/(2α − 1). D is 1 if H ≥ Y, and is never
    above Y^d.
    """
    space, own = standing(N2).space, H(N2)
    raised = own.max(ball(pole(space.alpha)))
    factors = ((1 + 2 * w * raised) / (1 + 2 * w * own) for w in map(space.w, space.gamma))
    return math.prod(factors, start=arb(1))


@at_working_precision
def l2_bound_chernoff(N2: DefaultRadius) -> arb:
    """Return √(1 + 12YD) · N₂^(−α), a bound on the L₂ error that is the same for every R.

    This is Theorem 4.9 without its logarithmic factor. Here Y = 4α/(2α − 1) and
    D = ∏(1 + 2w_j max(H, Y))/(1 + 2w_j H), with w_j = γ_j^(1/(2α)) and H = 1 + τ ln N₂. The bound
    fails with probability at most ε₂ of Lemma 4.8.
    """
    constant = 1 + 12 * ball(pole(standing(N2).space.alpha)) * excess(N2)
    return constant.sqrt() * power(N2.ball(), -N2.space.alpha)


@at_working_precision
def interpolated(l2: arb, linf: arb, p: Fraction | None) -> arb:
    """Return a bound on the L_p norm of a function, from bounds on its L₂ and L_∞ norms.

    This is Section 4.3's ‖g‖_p ≤ ‖g‖₂^θ ‖g‖_∞^(1−θ), with θ = min(1, 2/p). None stands for p = ∞.
    """
    if p is None:
        return linf
    return l2 if p <= 2 else power(l2, 2 / p) * power(linf, 1 - 2 / p)


def rate(alpha: Fraction, p: Fraction | None) -> Fraction:
    """Return −α + max(0, 1/2 − 1/p), the exponent of N in Theorem 1.1's bound on the L_p error.

    The theorem adds an arbitrarily small β > 0 to this exponent, which is not included here. None
    stands for p = ∞.
    """
    return -alpha + max(Fraction(0), Fraction(1, 2) - (0 if p is None else 1 / Fraction(p)))


class Promised(NamedTuple):
    """Bounds on the worst-case errors of random lattices, known before the lattices are drawn.

    `size` is the number of frequencies in the index set. The bounds `l2` and `linf` hold except
    with a probability of at most `failure`.
    """

    size: int
    failure: arb
    l2: arb
    linf: arb


def multiples_mass(space: Space, N: int) -> arb:
    """Return ∏(1 + 2ζ(2α) γ_j (2/N)^(2α)) − 1, which bounds Σ 1/r(h + Nk) over the k ≠ 0 in Z^d.

    The bound holds for each h with all |h_j| ≤ N/2. The frequencies h + Nk alias with h on every
    lattice of N points, whatever z is.
    """
    scale = 2 * ball(2 * space.alpha).zeta() * power(Fraction(2, N), 2 * space.alpha)
    return sum((len(js) * (scale * ball(g)).log1p() for g, js in space.groups), arb(0)).expm1()


def promise_at(space: Space, N: int, R: int, L: Radius, T: arb, t: arb, lam: arb) -> Promised:
    """Return error bounds for R random lattices of N points, and the probability that they fail.

    The worst-case errors at the radius L are at most `l2` = √(Rt + L^(−2α)) and
    `linf` = √(Rt|A|) + √T, except with a probability of at most `failure`. The result also has the
    `size` |A| of the index set. T is an upper bound on the tail Σ_{h∉A(L)} 1/r(h). Any t > 0 and
    `lam` > 0 are valid: a larger t lowers `failure`, and `lam` is the free parameter λ of a
    Chernoff bound. The proof is in proofs_notes/promise.md.
    """
    size, k = count(space, L), R // 2 + 1
    p, mean = arb(size - 1) / (N - 1), T / (N - 1) + multiples_mass(space, N)
    failure = size * math.comb(R, k) * (lam / t).exp() * (p + mean / (arb(1).exp() * lam)) ** k
    l2 = (R * t + power(L.ball(), -2 * space.alpha)).sqrt()
    return Promised(size, failure, l2, (R * t * size).sqrt() + T.sqrt())


@at_working_precision
def promise(
    space: Space, N: int, R: int, L: Exact | Radius, *, failure: Exact | None = None
) -> Promised | None:
    """Return bounds on the worst-case errors of R random lattices of N points, at the radius L.

    The bounds are not in the paper. They hold for any shifts, except with a probability of at most
    `failure`, by default 1/100. The result has the `size` |A| of the index set, and balls around
    the `failure` probability and the bounds `l2` and `linf`. Return None if the index set is empty,
    or too large for this N and probability.
    """
    N, R, radius = inputs.modulus(N), inputs.repetitions(R), as_radius(space, L)
    if not inputs.is_odd_prime(N):
        raise InputError(f"a promise needs an odd prime N, got {N}. `certify` takes any N")
    max_failure, k = inputs.failure_chance(failure), R // 2 + 1
    size = count_up_to(space, radius, N)
    if not size:
        return None
    # The letters are those of "Choosing t and λ" in proofs_notes/promise.md.
    with precision(max(ctx.prec, 128)):
        p, q = arb(size - 1) / (N - 1), ball(max_failure / (size * math.comb(R, k))).root(k)
        if not p < q:
            return None
        T, s = tail_mass(space, radius), 1 - (arb(1).exp() * p / q).lambertw()
        least_t = (T / (N - 1) + multiples_mass(space, N)) * (s - 1).exp() / (k * s * s * q)
        t, lam = (least_t * ball(1 + SLACK)).upper(), (k * s * least_t).mid()
        promised = promise_at(space, N, R, radius, T, t, lam)
        confirmed = t > 0 and lam > 0 and promised.failure <= ball(max_failure)
        return promised if confirmed else None


@at_working_precision
def sampling_floor(space: Space, n: int, p: Fraction | None) -> arb:
    """Return Remark 1.2's lower bound on the worst-case L_p error of any method with n samples.

    It is √γ_1/12 · n^(−α + max(0, 1/2 − 1/p)), where γ_1 is the largest weight. None stands for
    p = ∞.
    """
    n = inputs.integer(n, "the number of values", 1)
    return ball(max(space.gamma)).sqrt() / 12 * power(n, rate(space.alpha, p))


def pair_floor(space: Space, i: int, j: int, a: int, b: int) -> arb:
    """Return a lower bound on the worst-case L₂ error of any method on one small lattice.

    The bound is √(2/(a^(2α)/γ_i + b^(2α)/γ_j)), for two coordinates i and j that are counted from
    0. It holds if the lattice has fewer than (a + 1)(b + 1) points.
    """
    costs = (power(n, 2 * space.alpha) / ball(space.gamma[k]) for k, n in ((i, a), (j, b)))
    return (2 / sum(costs, arb(0))).sqrt()


@at_working_precision
def lattice_floor(space: Space, N: int) -> arb:
    """Return a lower bound on the worst-case L₂ error of any method on one lattice of N points.

    The bound falls as N^(−α/2). The argument is that of Byrenheid, Kämmerer, Ullrich and Volkmer,
    and needs d ≥ 2.
    """
    N = inputs.modulus(N)
    if space.d < 2:
        raise InputError("lattice_floor needs d ≥ 2: in one dimension, use sampling_floor")
    i, j = sorted(range(space.d), key=space.gamma.__getitem__, reverse=True)[:2]
    # Any a and b with (a + 1)(b + 1) > N give a lower bound. It is largest near b/a = w_j/w_i.
    best_b = int(endpoints((N * space.w(space.gamma[j] / space.gamma[i])).sqrt())[0])
    candidates = range(max(1, best_b - SEARCH_WIDTH), best_b + SEARCH_WIDTH + 1)
    lower_bounds = (pair_floor(space, i, j, max(1, N // (b + 1)), b) for b in candidates)
    return max(lower_bounds, key=arb.lower)
