"""The weighted sum Σ |h|^(2α) â(h) conj b̂(h), for piecewise analytic functions a and b on [0, 1].

Up to |h| = H it is summed term by term. Beyond H each coefficient is an expansion in u = 1/(2πih),
plus a remainder. The product of two expansions sums to zeta values and polylogarithms.
proofs_notes/formula.md has the derivation.
"""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import acb, acb_poly, arb

from ..balls import accurate, ball, precision
from .spectra import GUARD_BITS, Spectrum, TooManyDigits, by_parts, error_ball
from .trees import ZERO, Node, subtract
from .values import position

MAX_TAILS = 10_000  # distances between breaks, times the terms of an expansion
LEAST_GAP = 1e-40  # between breaks; a polylogarithm next to 1 needs ever more digits
TAIL_COST = 3  # of a tail, measured against a term that is summed
TAILS_PER_SUM = 15  # only one in so many sums its first H terms; the rest are negligible or known
DIRECT_TERMS = 100  # a tail that needs no more is summed, which is quicker than a polylogarithm
POLYLOG_LOSS = 6  # about so many bits are lost in Arb's polylogarithm, times its exponent


def continuous_orders(alpha: Fraction) -> int:
    """Return m = ⌊α + 1/2⌋. In the Korobov space, no derivative of order below m may jump."""
    return math.floor(alpha + Fraction(1, 2))


def _partial_sum(gap: Node, s: arb, last: int, first: int = 1) -> acb:
    angle = -2 * position(gap)
    waves = (acb(h * angle).exp_pi_i() / arb(h) ** s for h in range(first, last + 1))
    return sum(waves, acb(0))


@lru_cache(maxsize=20_000)
def tail(gap: Node, exponent: Fraction, H: int, bits: int) -> acb:
    """Return a ball around Σ e^(−2πih·gap) h^(−exponent) over h > H, to about `bits` bits.

    `gap` is a real constant tree, the difference of two points of [0, 1). The exponent exceeds 1.
    """

    def from_whole_series() -> Any:
        s, z = ball(exponent), acb(-2 * position(gap)).exp_pi_i()
        return z.polylog(acb(s)) - _partial_sum(gap, s, H)

    cancelled = math.ceil(
        exponent * math.log2(H + 1)
    )  # bits, lost in subtracting the first H terms
    with precision(bits + cancelled):
        s = ball(exponent)
        if gap is ZERO:
            return acb(s.zeta(H + 1))
        last = H + DIRECT_TERMS
        rest = s.zeta(last + 1)
        if rest < arb(H + 1) ** -s / 2**bits:
            return _partial_sum(gap, s, last, H + 1) + error_ball(rest)
    return acb(accurate(from_whole_series, bits, cancelled + math.ceil(POLYLOG_LOSS * exponent)))


def envelopes(spectrum: Spectrum, m: int, H: int) -> tuple[arb, arb]:
    """Return (M, E), the constants in two bounds on a Fourier coefficient ĝ(h) for |h| > H.

    Integration by parts writes ĝ(h) as terms from the jumps of the derivatives of order below
    `spectrum.K`, plus a remainder. The terms from the derivatives of order m and above add up to at
    most M/|h|^(m+1) in modulus. The remainder is at most E/|h|^(m+1). It needs m < `spectrum.K`.
    """
    u = 1 / (2 * arb.pi() * (H + 1))  # the largest |u| for |h| > H
    expansion = arb(0)
    for jumps in spectrum.jumps.values():
        for n in range(m, spectrum.K):
            expansion += abs(jumps[n]) * u ** (n + 1)
    remainder = spectrum.remainder * u**spectrum.K
    scale = arb(H + 1) ** (m + 1)
    return expansion * scale, remainder * scale


def _conjugate(polynomial: acb_poly) -> acb_poly:
    """Return the polynomial Q with Q(u) = conj P(u) for imaginary u, where P is the given one.

    It uses conj u = −u, which holds for u = 1/(2πih).
    """
    return acb_poly([c.conjugate() * (-1) ** n for n, c in enumerate(polynomial.coeffs())])


def _gap(point: Node, other: Node) -> Node:
    return ZERO if point is other else subtract(point, other)


def _require_feasible(a: Spectrum, b: Spectrum, gaps: set[Node]) -> None:
    """Raise TooManyDigits if the sum over large |h| would need too much work for a and b.

    `gaps` has the differences between a point where the pieces of a meet and such a point of b.
    Their number, times the terms of the longer series in 1/h, is limited to MAX_TAILS (10,000). No
    gap but the exact 0 may lie within about LEAST_GAP (1e-40) of an integer.
    """
    if len(gaps) * max(a.K, b.K) > MAX_TAILS:
        raise TooManyDigits(
            a.shape.expression,
            "has too many pieces for so many digits: the distances between breaks, times the "
            f"terms of a series, are limited to {MAX_TAILS}",
        )
    if not all(abs(position(gap).sin_pi()) > LEAST_GAP for gap in gaps - {ZERO}):
        raise TooManyDigits(None, f"has two breaks within about {LEAST_GAP}, which is the limit")


def _far_part(a: Spectrum, b: Spectrum, alpha: Fraction, H: int, bits: int) -> acb:
    """Return a ball around Σ |h|^(2α) â(h) conj b̂(h) over |h| > H, to about `bits` bits.

    The terms that come from jumps of the derivatives of order below ⌊α + 1/2⌋ are first subtracted
    from both â(h) and b̂(h), since the sum would diverge with them.
    """
    pairs = [(point, other) for point in a.jumps for other in b.jumps]
    _require_feasible(a, b, {_gap(*pair) for pair in pairs})
    m = continuous_orders(alpha)
    lowest = 2 * m + 2  # the lowest power of u in a product of two expansions
    slowest_sum = 2 * tail(ZERO, lowest - 2 * alpha, H, bits).real
    M_a, E_a = envelopes(a, m, H)
    M_b, E_b = envelopes(b, m, H)
    total = error_ball(
        (M_a * E_b + E_a * M_b + E_a * E_b) * slowest_sum
    )  # the products with a remainder
    negligible = (M_a * M_b * slowest_sum / 2**bits).upper()
    for point, other in pairs:
        product = a.polynomial(point, m, a.K) * _conjugate(b.polynomial(other, m, b.K))
        for k in range(lowest, product.length()):
            weight = product[k] / acb(0, 2 * arb.pi()) ** k  # of h^(−k)
            exponent = k - 2 * alpha
            at_most = 2 * abs(weight) * tail(ZERO, exponent, H, bits).real
            if at_most <= negligible:
                total += error_ball(at_most)
                continue
            positive_h = tail(_gap(point, other), exponent, H, bits)
            negative_h = (-1) ** k * positive_h.conjugate()
            total += weight * (positive_h + negative_h)
    return total


def cost(a: Spectrum, b: Spectrum) -> int:
    """Return an estimate of the work of computing Σ |h|^(2α) â(h) conj b̂(h) with `energy`.

    The unit of work is one term of that sum.
    """
    if waves := a.shape.waves or b.shape.waves:
        return len(waves)
    H = max(a.crossover, b.crossover)
    coefficients = a.crossover * len(a.shape.cells) if a is b else 0  # counted once for each shape
    tails = len(a.jumps) * len(b.jumps) * (a.K + b.K)
    return coefficients + 2 * H + tails * (TAIL_COST + H // TAILS_PER_SUM)


def energy(a: Spectrum, b: Spectrum, alpha: Fraction, bits: int) -> acb:
    """Return a ball around Σ |h|^(2α) â(h) conj b̂(h) over h ≠ 0, to about `bits` bits.

    A jump J of the n-th derivative at the point t adds J·e^(−2πiht)/(2πih)^(n+1) to a coefficient.
    For n < ⌊α + 1/2⌋ the sum would diverge, so these terms are first subtracted from â(h) and
    b̂(h). That is a linear operation, so it changes nothing in a formula whose terms cancel those
    jumps.
    """
    with precision(max(a.bits, b.bits)):
        if waves := a.shape.waves or b.shape.waves:
            near, total = list(waves), acb(0)
        else:
            H = max(a.crossover, b.crossover)
            near, total = range(-H, H + 1), _far_part(a, b, alpha, H, bits + GUARD_BITS)
        rough_a = a.edges(0, continuous_orders(alpha))
        rough_b = b.edges(0, continuous_orders(alpha))
        for h in filter(None, near):
            left = a(h) - by_parts(rough_a, h)
            right = b(h) - by_parts(rough_b, h)
            total += arb(abs(h)) ** ball(2 * alpha) * left * right.conjugate()
        return total
