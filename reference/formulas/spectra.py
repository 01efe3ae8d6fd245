"""The Fourier coefficients of a shape, and weighted sums of their products.

With u = 1/(2πih), and the jump J_n(b) of the n-th derivative at the break b, integration by parts
gives ĝ(h) = Σ_b e^(−2πihb) Σ_{n<K} J_n(b) u^(n+1), up to ‖g^(K)‖₁ |u|^K. That serves for large h.
For small h, the same formula is exact for the Taylor polynomials that stand in for g on its cells.
"""

import math
from fractions import Fraction
from functools import lru_cache

from flint import acb, acb_poly, arb

from ..balls import ball, precision
from ..inputs import LimitError
from .algebra import Expr
from .enclosures import constant, degree, taylor
from .pieces import position
from .shapes import DISC, Shape

MAX_WORK = 300_000  # small frequencies times cells
MAX_TAILS = 10_000  # distances between breaks, times the terms of an expansion
GUARD_BITS = 32
DIRECT_TERMS = 100  # a tail that needs no more is summed, which is quicker than a polylogarithm

Edges = list[tuple[arb, acb_poly]]  # each point with Σ J_n u^(n+1)


def _error(radius: arb) -> acb:
    return acb(arb(0, radius.upper()), arb(0, radius.upper()))


def _by_parts(edges: Edges, h: int) -> acb:
    u = 1 / acb(0, 2 * arb.pi() * h)
    return sum((acb(-2 * h * point).exp_pi_i() * jumps(u) for point, jumps in edges), acb(0))


def _derivatives(polynomial: acb_poly, at: arb) -> acb_poly:
    shifted = polynomial(acb_poly([at, 1])).coeffs()
    return acb_poly([0, *(c * math.factorial(n) for n, c in enumerate(shifted))])


class Spectrum:
    """Accurate to about 2^(−bits) of the shape's size. `order` derivatives are always expanded."""

    def __init__(self, shape: Shape, bits: int, order: int) -> None:
        self.shape = shape
        degrees = [degree(piece.expression) for piece in shape.pieces]
        polynomial = None not in degrees or bool(shape.waves)
        self.terms = max(order, 0 if polynomial else bits // 2, *((n or 0) + 1 for n in degrees))
        analytic = [cell for cell in shape.cells if cell.bound is not None]
        narrowest = min((float(cell.geometry()[1]) for cell in analytic), default=0.5)
        # Floats only choose where the expansion takes over. Its remainder is bounded in any case.
        needed = math.exp((math.lgamma(self.terms + 1) + bits * math.log(2)) / self.terms)
        self.reach = 0 if polynomial else math.ceil(needed / (2 * math.pi * (DISC - 1) * narrowest))
        if self.reach * len(shape.cells) > MAX_WORK:
            raise LimitError(
                f"the factor {shape.expression} varies too quickly for so many digits: it needs "
                f"{self.reach} frequencies on {len(shape.cells)} cells, and their product is "
                f"limited to {MAX_WORK}. It can still be sampled"
            )
        # At h = 1 the terms of the expansion are huge, and cancel.
        self.bits = bits + GUARD_BITS + math.ceil(self.terms * math.log2(self.terms / narrowest))
        self._known: dict[int, acb] = {}
        with precision(self.bits):
            self._expand()

    def _expand(self) -> None:
        K, self.mean, self.misfit, self.remainder = self.terms, acb(0), arb(0), arb(0)
        self.cell_edges: Edges = []
        carried = acb_poly()
        for cell in self.shape.cells:
            centre, half = cell.geometry()
            polynomial = acb_poly(taylor(cell.piece.expression, centre, K))
            self.mean += polynomial.integral()(half) - polynomial.integral()(-half)
            self.cell_edges.append((centre - half, _derivatives(polynomial, -half) - carried))
            carried = _derivatives(polynomial, half)
            if cell.bound is not None:  # Cauchy's estimates
                self.misfit += 2 * half * cell.bound / DISC ** (K - 1) / (DISC - 1)
                largest = math.factorial(K) * cell.bound / ((DISC - 1) * half) ** K
                self.remainder += 2 * half * largest
        self.cell_edges.append((arb(1), -carried))
        self.jumps = {point: self.shape.jumps(point, K) for point in self.shape.breaks}
        self.edges = self.expansion(0, K)

    def expansion(self, start: int, stop: int) -> Edges:
        """With the jumps of these derivatives only."""
        return [
            (position(point), acb_poly([0] * (start + 1) + jumps[start:stop]))
            for point, jumps in self.jumps.items()
        ]

    def __call__(self, h: int) -> acb:
        if h not in self._known:
            with precision(self.bits):
                self._known[h] = self._coefficient(h)
        return self._known[h]

    def _coefficient(self, h: int) -> acb:
        if self.shape.waves:
            return constant(self.shape.waves[h]) if h in self.shape.waves else acb(0)
        if h == 0:
            return self.mean + _error(self.misfit)
        if h < 0 and self.shape.is_real:
            return self(-h).conjugate()
        if abs(h) <= self.reach:
            return _by_parts(self.cell_edges, h) + _error(self.misfit)
        rest = self.remainder / (2 * arb.pi() * abs(h)) ** self.terms
        return _by_parts(self.edges, h) + _error(rest)


@lru_cache(maxsize=20_000)
def _tail(gap: Expr, exponent: Fraction, start: int, bits: int) -> acb:
    """Σ e^(−2πih·gap) h^(−exponent) over h > start, to 2^(−bits) of its first term."""
    with precision(bits + math.ceil(exponent * math.log2(start + 1))):
        s = ball(exponent)
        if gap == 0:
            return acb(s.zeta(start + 1))

        def terms(first: int, last: int) -> acb:
            angle = -2 * position(gap)
            waves = (acb(h * angle).exp_pi_i() / arb(h) ** s for h in range(first, last + 1))
            return sum(waves, acb(0))

        last = start + DIRECT_TERMS
        if (rest := s.zeta(last + 1)) < arb(start + 1) ** -s / 2**bits:
            return terms(start + 1, last) + _error(rest)
        return acb(-2 * position(gap)).exp_pi_i().polylog(acb(s)) - terms(1, start)


def _sizes(spectrum: Spectrum, first: int, start: int) -> tuple[arb, arb]:
    """Bounds on the expansion and on its remainder for |h| > start, times |h|^(first + 1)."""
    u, scale = 1 / (2 * arb.pi() * (start + 1)), arb(start + 1) ** (first + 1)
    jumps = (pair for row in spectrum.jumps.values() for pair in list(enumerate(row))[first:])
    main = sum((abs(jump) * u ** (n + 1) for n, jump in jumps), arb(0))
    return main * scale, spectrum.remainder * u**spectrum.terms * scale


def _far_part(a: Spectrum, b: Spectrum, alpha: Fraction, first: int, start: int, bits: int) -> acb:
    gaps = {point - other for point in a.jumps for other in b.jumps}
    if len(gaps) * max(a.terms, b.terms) > MAX_TAILS:
        raise LimitError(
            f"the factor {a.shape.expression} has too many pieces for so many digits: the "
            f"distances between breaks, times the terms of a series, are limited to {MAX_TAILS}. "
            "It can still be sampled"
        )
    (main_a, rest_a), (main_b, rest_b) = _sizes(a, first, start), _sizes(b, first, start)
    slowest = 2 * ball(2 * first + 2 - 2 * alpha).zeta(start + 1)
    total = _error((main_a * rest_b + main_b * rest_a + rest_a * rest_b) * slowest)
    negligible = (main_a * main_b * slowest / 2**bits).upper()
    for point, left in zip(a.jumps, a.expansion(first, a.terms)):
        for other, right in zip(b.jumps, b.expansion(first, b.terms)):
            # The conjugate of u is −u.
            mirrored = [c.conjugate() * (-1) ** n for n, c in enumerate(right[1].coeffs())]
            for k, c in list(enumerate((left[1] * acb_poly(mirrored)).coeffs()))[2 * first + 2 :]:
                weight, exponent = c / acb(0, 2 * arb.pi()) ** k, k - 2 * alpha
                at_most = 2 * abs(weight) * _tail(0, exponent, start, bits).real
                if at_most <= negligible:
                    total += _error(at_most)
                else:
                    upward = _tail(point - other, exponent, start, bits)
                    total += weight * (upward + (-1) ** k * upward.conjugate())
    return total


def energy(a: Spectrum, b: Spectrum, alpha: Fraction, bits: int) -> acb:
    """Σ |h|^(2α) â(h) conj b̂(h) over h ≠ 0, without the jumps for which that diverges.

    Leaving those out is linear, and changes nothing in a formula where they cancel.
    """
    first, start = too_rough(alpha), max(a.reach, b.reach)
    with precision(max(a.bits, b.bits)):
        rough_a, rough_b = a.expansion(0, first), b.expansion(0, first)
        if waves := a.shape.waves or b.shape.waves:
            near, total = set(waves), acb(0)
        else:
            near = set(range(-start, start + 1))
            total = _far_part(a, b, alpha, first, start, bits + GUARD_BITS)
        for h in near - {0}:
            left, right = a(h) - _by_parts(rough_a, h), b(h) - _by_parts(rough_b, h)
            total += arb(abs(h)) ** ball(2 * alpha) * left * right.conjugate()
        return total


def too_rough(alpha: Fraction) -> int:
    """The number of derivatives, from the 0-th, that must not jump in the space of smoothness α."""
    return math.floor(alpha + Fraction(1, 2))
