"""Every bound that the paper states, the repaired ones, and the floors below them.

Irrational bounds are Arb balls at the working precision. `to_mpf(lambda: ..., dps)` gives their
digits. N2 is a `DefaultRadius`, which carries the space, N and τ. The paper orders the weights,
so its γ_1 is the largest one here.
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

NEAR_BEST = 3  # rounding moves the best whole number by a few
SLACK = Fraction(1, 10**12)  # by which t is raised, so that balls can confirm the failure chance


def standing(N2: DefaultRadius) -> DefaultRadius:
    """Section 4 assumes the radius N₂, and that it exceeds 1."""
    elsewhere = "`medianlattice compare` gives the bounds that hold at other radii"
    if not isinstance(N2, DefaultRadius):
        raise InputError(
            f"this bound holds only at the paper's radius, DefaultRadius(space, N), got "
            f"{inputs.shown(N2)}. {elsewhere}"
        )
    return N2.nonempty(f"the theorems promise nothing. {elsewhere}")


def H(N2: DefaultRadius) -> arb:
    """H = 1 + τ ln N₂."""
    return 1 + ball(standing(N2).tau) * N2.ball().log()


@at_working_precision
def size_bound(N2: DefaultRadius) -> arb:
    """Lemma 4.1: |A(N₂)| ≤ 1 + (N − 1)/H."""
    return 1 + (standing(N2).N - 1) / H(N2)


@at_working_precision
def alias_probability(N2: DefaultRadius) -> arb:
    """Lemma 4.2: Pr(h ∉ K(z)) ≤ 1/H."""
    return 1 / H(N2)


@at_working_precision
def _failure(N2: DefaultRadius, R: int, base: int, size: int | None) -> arb:
    space = standing(N2).space
    size = count(space, N2) if size is None else size
    return size * (base / H(N2)) ** ((inputs.repetitions(R) + 1) // 2) / 2


def epsilon_1(N2: DefaultRadius, R: int, *, size: int | None = None) -> arb:
    """Corollary 4.3: ε₁ = |A|/2 · (4/H)^⌈R/2⌉. Pass |A| as `size` to save counting it."""
    return _failure(N2, R, 4, size)


def epsilon_2(N2: DefaultRadius, R: int, *, size: int | None = None) -> arb:
    """Lemma 4.8: ε₂ = |A|/2 · (8/H)^⌈R/2⌉."""
    return _failure(N2, R, 8, size)


def _exponent(space: Space, q: Exact) -> Fraction:
    value = inputs.rational(q, "q")
    if not 1 / (2 * space.alpha) < value < 1:
        raise InputError(f"q must lie strictly between 1/(2 alpha) and 1, got {value}")
    return value


@at_working_precision
def tail_bound(space: Space, M: Exact | Radius, q: Exact) -> arb:
    """Lemma 4.5 as printed: (γ_1^(1/(4α)) M)^(1−1/q) · q/(1−q) · ∏(1 + 2γ_j^q ζ(2αq))^(1/q)."""
    q = _exponent(space, q)
    scaled = space.w(max(space.gamma)).sqrt() * as_radius(space, M).ball()
    return power(scaled, 1 - 1 / q) * ball(q / (1 - q)) * power(total_mass(space, q), 1 / q)


@at_working_precision
def tail_bound_repaired(space: Space, M: Exact | Radius, q: Exact) -> arb:
    """For M > 1: Σ_{h∉A(M)} 1/r(h) ≤ M^(−2α(1−q)) (∏(1 + 2γ_j^q ζ(2αq)) − 1)."""
    q = _exponent(space, q)
    return power(as_radius(space, M).ball(), 2 * space.alpha * (q - 1)) * (total_mass(space, q) - 1)


@at_working_precision
def linf_bound(N2: DefaultRadius, R: int, q: Exact, *, sharpened: bool = False) -> arb:
    """Theorem 4.6: (2R + 1) times the root of Lemma 4.5 at M = N₂; R + 1 if `sharpened`."""
    R = inputs.repetitions(R)
    return ((R if sharpened else 2 * R) + 1) * tail_bound(standing(N2).space, N2, q).sqrt()


def dyadic_floor(L: Radius) -> int:
    """⌊log₂ L⌋ for L ≥ 1."""
    return largest_product(L, Fraction(1), closed=True).bit_length() - 1


def dyadic_ceiling(L: Radius) -> int:
    """The m with 2^(m−1) < L ≤ 2^m, for L > 1."""
    return largest_product(L, Fraction(1)).bit_length()


def _number(x: Level) -> Fraction | arb:
    return x.exact() or x.ball()


@at_working_precision
def fiber_branches(space: Space, L: Exact | Radius, rho: Level) -> list[Fraction | arb]:
    """The two branches of Lemma 4.7, exact where rational. `rho` is ρ_{2α,γ}(z)^(1/(2α)).

    They are 2^m/m · (1 + m/2)^d / rho and 2^m/m · ∏(1 + γ_j^(1/(2α)) m).
    """
    m = dyadic_ceiling(as_radius(space, L))
    if m < 1:
        raise InputError("the radius L must exceed 1 in Lemma 4.7")
    front = Fraction(2**m, m)
    first = Level(space, front * Fraction(2 + m, 2) ** space.d / rho.scale, 1 / rho.weight)
    terms = [Level(space, Fraction(m), 1 / weight) for weight in space.gamma]
    exact = [term.exact() for term in terms]
    if all(exact):
        return [_number(first), math.prod((1 + x for x in exact if x), start=front)]
    return [_number(first), math.prod((1 + term.ball() for term in terms), start=ball(front))]


@at_working_precision
def fiber_bound(space: Space, L: Exact | Radius, rho: Level) -> Fraction | arb:
    """Lemma 4.7 as printed, with its undefined M read as L: the smaller branch."""
    first, second = fiber_branches(space, L, rho)
    if isinstance(first, Fraction) and isinstance(second, Fraction):
        return min(first, second)
    for exact, other in ((first, second), (second, first)):
        if isinstance(exact, Fraction) and ball(exact) < ball(other):
            return exact
    return ball(first).min(ball(second))


def fiber_bound_repaired(space: Space, L: Exact | Radius, rho: Radius) -> int:
    """C(m+d−1, d−1) · 2^max(0, m+2d−n), with m = ⌊log₂ L⌋, n = ⌊log₂ rho⌋ and L ≥ 1."""
    m, n, d = dyadic_floor(as_radius(space, L)), dyadic_floor(rho), space.d
    if m < 0:
        raise InputError("the radius L must be at least 1 in the repaired fiber bound")
    return math.comb(m + d - 1, d - 1) << max(0, m + 2 * d - n)


def shell_series(space: Space) -> arb:
    """(1 − 2^(1−2α))^(−d)."""
    return (1 - power(2, 1 - 2 * space.alpha)) ** -space.d


def shell_constant(space: Space, L: Radius) -> arb:
    """B = 2^(2d+1) C(n+d, d−1) (1 − 2^(1−2α))^(−d), with n = ⌊log₂ L⌋."""
    d = space.d
    return 2 ** (2 * d + 1) * math.comb(dyadic_floor(L) + d, d - 1) * shell_series(space)


def _l2(N2: DefaultRadius, R: int, constant: arb) -> arb:
    return (1 + R * constant).sqrt() * power(standing(N2).ball(), -N2.space.alpha)


@at_working_precision
def l2_bound(N2: DefaultRadius, R: int) -> arb:
    """What the printed proof of Theorem 4.9 arrives at. That proof is faulty, so it is unproved."""
    d = standing(N2).space.d
    series = 2 * ball(Fraction(3, 2) ** d) * math.factorial(d - 1) * shell_series(N2.space)
    return _l2(N2, R, 2 * series * (1 + N2.ball().log() / arb(2).log()) ** (d - 1))


@at_working_precision
def l2_bound_repaired(N2: DefaultRadius, R: int) -> arb:
    """√(1 + RB) · N₂^(−α), with B from the repaired fiber bound."""
    return _l2(N2, R, shell_constant(standing(N2).space, N2))


def kappa(N2: DefaultRadius) -> arb | None:
    """κ = 2α/(2α − q) with q = 1 + 1/(τ ln N₂), or None unless q < 2α."""
    two_alpha = 2 * standing(N2).space.alpha

    def gap() -> arb:
        return ball(two_alpha) - 1 - 1 / (H(N2) - 1)

    return None if is_less(gap, 0) else ball(two_alpha) / gap()


@at_working_precision
def l2_bound_stronger(N2: DefaultRadius, R: int) -> arb:
    """√(1 + R(κ + 7)) · N₂^(−α), which needs no fiber lemma."""
    constant = kappa(N2)
    if constant is None:
        raise InputError("the stronger L₂ bound needs 1 + 1/(tau ln N₂) < 2 alpha")
    return _l2(N2, R, constant + 7)


def pole(alpha: Fraction) -> Fraction:
    """Y = 4α/(2α − 1), which is at least 2ζ(2α)."""
    return 4 * alpha / (2 * alpha - 1)


def excess(N2: DefaultRadius) -> arb:
    """D = ∏(1 + 2w_j max(H, Y))/(1 + 2w_j H). It is 1 if H ≥ Y, and never above Y^d."""
    space, own = standing(N2).space, H(N2)
    raised = own.max(ball(pole(space.alpha)))
    factors = ((1 + 2 * w * raised) / (1 + 2 * w * own) for w in map(space.w, space.gamma))
    return math.prod(factors, start=arb(1))


@at_working_precision
def l2_bound_chernoff(N2: DefaultRadius) -> arb:
    """√(1 + 12YD) · N₂^(−α): Theorem 4.9 with no logarithm, and the same for every R.

    Here Y = 4α/(2α − 1) and D = ∏(1 + 2w_j max(H, Y))/(1 + 2w_j H). It fails with probability
    at most ε₂.
    """
    constant = 1 + 12 * ball(pole(standing(N2).space.alpha)) * excess(N2)
    return constant.sqrt() * power(N2.ball(), -N2.space.alpha)


@at_working_precision
def interpolated(l2: arb, linf: arb, p: Fraction | None) -> arb:
    """Section 4.3: ‖g‖_p ≤ ‖g‖₂^θ ‖g‖_∞^(1−θ) with θ = min(1, 2/p). None is p = ∞."""
    if p is None:
        return linf
    return l2 if p <= 2 else power(l2, 2 / p) * power(linf, 1 - 2 / p)


def rate(alpha: Fraction, p: Fraction | None) -> Fraction:
    """Theorem 1.1's exponent of N before the loss β: −α + (1/2 − 1/p)₊. None is p = ∞."""
    return -alpha + max(Fraction(0), Fraction(1, 2) - (0 if p is None else 1 / Fraction(p)))


class Promised(NamedTuple):
    size: int
    failure: arb
    l2: arb
    linf: arb


def multiples_mass(space: Space, N: int) -> arb:
    """∏(1 + 2ζ(2α) γ_j (2/N)^(2α)) − 1. It bounds Σ 1/r over the aliases that every z has."""
    scale = 2 * ball(2 * space.alpha).zeta() * power(Fraction(2, N), 2 * space.alpha)
    return sum((len(js) * (scale * ball(g)).log1p() for g, js in space.groups), arb(0)).expm1()


def promise_at(space: Space, N: int, R: int, L: Radius, T: arb, t: arb, lam: arb) -> Promised:
    """The promise for any t, λ > 0, where T bounds the tail. proofs_notes/promise.md proves it."""
    size, k = count(space, L), R // 2 + 1
    p, mean = arb(size - 1) / (N - 1), T / (N - 1) + multiples_mass(space, N)
    failure = size * math.comb(R, k) * (lam / t).exp() * (p + mean / (arb(1).exp() * lam)) ** k
    l2 = (R * t + power(L.ball(), -2 * space.alpha)).sqrt()
    return Promised(size, failure, l2, (R * t * size).sqrt() + T.sqrt())


@at_working_precision
def promise(
    space: Space, N: int, R: int, L: Exact | Radius, *, failure: Exact | None = None
) -> Promised | None:
    """Bounds on the worst-case errors of R random lattices at the radius L. Not in the paper.

    They hold for any shifts, except with a probability of at most `failure`, by default 1/100.
    Returns |A|, and balls around that probability and the L₂ and L_∞ bounds. None if the index
    set is empty, or too large for this N and probability.
    """
    N, R, radius = inputs.modulus(N), inputs.repetitions(R), as_radius(space, L)
    if not inputs.is_odd_prime(N):
        raise InputError(f"a promise needs an odd prime N, got {N}. `certify` takes any N")
    chance, k = inputs.failure_chance(failure), R // 2 + 1
    if not (size := count_up_to(space, radius, N)):
        return None
    with precision(max(ctx.prec, 128)):
        p, q = arb(size - 1) / (N - 1), ball(chance / (size * math.comb(R, k))).root(k)
        if not p < q:
            return None
        T, s = tail_mass(space, radius), 1 - (arb(1).exp() * p / q).lambertw()
        best = (T / (N - 1) + multiples_mass(space, N)) * (s - 1).exp() / (k * s * s * q)
        t, lam = (best * ball(1 + SLACK)).upper(), (k * s * best).mid()
        promised = promise_at(space, N, R, radius, T, t, lam)
        return promised if t > 0 and lam > 0 and promised.failure <= ball(chance) else None


@at_working_precision
def sampling_floor(space: Space, n: int, p: Fraction | None) -> arb:
    """Remark 1.2: from n values of f, no method's worst L_p error is below √γ_1/12 · n^rate."""
    n = inputs.integer(n, "the number of values", 1)
    return ball(max(space.gamma)).sqrt() / 12 * power(n, rate(space.alpha, p))


def pair_floor(space: Space, i: int, j: int, a: int, b: int) -> arb:
    """The floor for one lattice of fewer than (a + 1)(b + 1) points, from two coordinates."""
    costs = (power(n, 2 * space.alpha) / ball(space.gamma[k]) for k, n in ((i, a), (j, b)))
    return (2 / sum(costs, arb(0))).sqrt()


@at_working_precision
def lattice_floor(space: Space, N: int) -> arb:
    """No method on one lattice of N points has a smaller worst L₂ error. It falls as N^(−α/2).

    The argument is that of Byrenheid, Kämmerer, Ullrich and Volkmer, and needs d ≥ 2.
    """
    N = inputs.modulus(N)
    if space.d < 2:
        raise InputError("in one dimension a lattice has no floor of its own: use sampling_floor")
    i, j = sorted(range(space.d), key=space.gamma.__getitem__, reverse=True)[:2]
    # Any a and b with (a + 1)(b + 1) > N give a floor. It is highest near b/a = w_j/w_i.
    best = int(endpoints((N * space.w(space.gamma[j] / space.gamma[i])).sqrt())[0])
    near = range(max(1, best - NEAR_BEST), best + NEAR_BEST + 1)
    floors = (pair_floor(space, i, j, max(1, N // (b + 1)), b) for b in near)
    return max(floors, key=arb.lower)
