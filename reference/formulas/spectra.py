"""The Fourier coefficients of a shape: a piecewise analytic function g on [0, 1].

Let u = 1/(2πih), and let J_n(b) be the jump of the n-th derivative at the break b. Integrating by
parts K times gives the expansion

    ĝ(h) = Σ_b e^(−2πihb) Σ_{n<K} J_n(b) u^(n+1),   up to ‖g^(K)‖₁ |u|^K.

That serves for large h. For small h, a Taylor polynomial replaces g on each cell, a short
subinterval of a piece. The same formula is exact for those polynomials. proofs_notes/formula.md
derives the bounds.
"""

import math
from typing import NamedTuple

from flint import acb, acb_poly, arb

from ..balls import precision
from .pieces import Piece
from .shapes import DISC, Cell, Shape
from .trees import Node, Obstacle
from .values import NO_VALUE, NotAnalytic, constant, degree, enclosure, position, taylor

MAX_WORK = 300_000  # the number of small frequencies, times the number of cells
GUARD_BITS = 32
LEAST_WIDTH = 1e-9  # a narrower cell is past MAX_WORK too, and a double may not hold its width


class TooManyDigits(Obstacle):
    """Raised when the requested accuracy would exceed a limit on the work."""


class Edge(NamedTuple):
    """A point b, and the polynomial Σ J_n(b) u^(n+1) in u."""

    point: arb
    jumps: acb_poly


def error_ball(radius: arb) -> acb:
    """Return a ball around 0 that holds every complex number of modulus at most `radius`."""
    return acb(arb(0, radius), arb(0, radius))


def by_parts(edges: list[Edge], h: int) -> acb:
    """Return Σ e^(−2πihb)·P_b(u) at u = 1/(2πih), over the pairs (b, P_b) in `edges`, for h ≠ 0.

    If the polynomial P_b is Σ J_n u^(n+1), where J_n is the jump of g^(n) at the point b, this is
    the expansion of ĝ(h) that integration by parts gives.
    """
    u = 1 / acb(0, 2 * arb.pi() * h)
    total = acb(0)
    for point, jumps in edges:
        total += acb(-2 * h * point).exp_pi_i() * jumps(u)
    return total


def _derivatives(polynomial: acb_poly, x: arb) -> acb_poly:
    """Return Σ_n p^(n)(x) u^(n+1) as a polynomial in u, where p is the given polynomial."""
    recentred = polynomial(acb_poly([x, 1]))
    derivatives = [c * math.factorial(n) for n, c in enumerate(recentred.coeffs())]
    return acb_poly([0, *derivatives])


def cauchy_bounds(cell: Cell, K: int) -> tuple[arb, arb]:
    """Return upper bounds on ‖g − T‖₁ and on ‖g^(K)‖₁ over `cell`, by Cauchy's estimate.

    The cell is a subinterval on which g is analytic, and T is the Taylor polynomial of g at its
    centre, with K terms. If g is a polynomial there, both bounds are 0, and K must exceed its
    degree.
    """
    if cell.bound is None:
        return arb(0), arb(0)
    _, half = cell.geometry()
    dropped_terms = cell.bound / DISC ** (K - 1) / (DISC - 1)  # a geometric series
    margin = (DISC - 1) * half  # from any point of the cell to the rim of the disc
    derivative = math.factorial(K) * cell.bound / margin**K
    return 2 * half * dropped_terms, 2 * half * derivative


def integrated(shape: Shape, h: int, bits: int) -> acb:
    """Return a ball around ĝ(h) by Arb's rigorous quadrature, where g is `shape`.

    The absolute error is about 2^(−bits) times a bound on |g|. g must be neither a piecewise
    polynomial nor a trigonometric polynomial.
    """
    size = max(cell.bound for cell in shape.cells if cell.bound is not None)
    tolerance = size * arb(2) ** -bits

    def over(piece: Piece) -> acb:
        def integrand(x: acb, must_be_analytic: bool) -> acb:
            try:
                return enclosure(piece.expression, x) * (-2 * h * x).exp_pi_i()
            except NotAnalytic:
                return NO_VALUE

        ends = position(piece.left), position(piece.right)
        return acb.integral(integrand, *ends, abs_tol=tolerance)

    return sum(map(over, shape.pieces), acb(0))


class Spectrum:
    """The Fourier coefficients of a shape g. Call it on an integer h for a ball around ĝ(h).

    The ball is accurate to about 2^(−bits) of the shape's size. The attributes are:

    K             the number of terms of the expansion, at least `least_terms`
    crossover     the largest |h| for which the cells' Taylor polynomials are used
    misfit        a bound on the L₁ distance from g to those polynomials
    remainder     a bound on ‖g^(K)‖₁
    jumps         for each break b, the list of J_n(b) for n < K
    """

    def __init__(self, shape: Shape, bits: int, least_terms: int) -> None:
        self.shape = shape
        self._choose_sizes(bits, least_terms)
        self._known: dict[int, acb] = {}
        with precision(self.bits):
            self._expand_cells()
            self.jumps = {point: shape.jumps(point, self.K) for point in shape.breaks}
            self._edges = self.edges(0, self.K)

    def _choose_sizes(self, bits: int, least_terms: int) -> None:
        """Set `K`, `crossover` and the precision `self.bits`, for an accuracy of `bits` bits.

        K ≥ `least_terms` is the number of terms in each series. For |h| ≤ `crossover`, ĝ(h) comes
        from Taylor polynomials of g on subintervals, and for larger |h| from integration by parts.
        Floats only guide this choice: the errors are bounded rigorously whatever it is. Raise
        TooManyDigits if the frequencies up to `crossover` would take too much work.
        """
        degrees = [degree(piece.expression) or 0 for piece in self.shape.pieces]
        widths = [float(cell.geometry()[1]) for cell in self.shape.cells if cell.bound is not None]
        narrowest = max(min(widths, default=0.5), LEAST_WIDTH)
        self.K = max(least_terms, max(degrees) + 1, bits // 2 if widths else 0)
        # The remainder is about K!/(2π·h·margin)^K, which falls below 2^(−bits) at the crossover.
        root = math.exp((math.lgamma(self.K + 1) + bits * math.log(2)) / self.K)
        self.crossover = math.ceil(root / (2 * math.pi * (DISC - 1) * narrowest)) if widths else 0
        if self.crossover * len(self.shape.cells) > MAX_WORK:
            raise TooManyDigits(
                self.shape.expression,
                f"varies too quickly for so many digits: it needs {self.crossover} frequencies on "
                f"{len(self.shape.cells)} cells, and their product is limited to {MAX_WORK}",
            )
        cancelled = self.K * math.log2(self.K / narrowest)  # bits; huge terms cancel at h = 1
        self.bits = bits + GUARD_BITS + math.ceil(cancelled)

    def _expand_cells(self) -> None:
        """Replace g by a Taylor polynomial with K terms on each cell, a subinterval of [0, 1].

        Store the integral of that piecewise polynomial T in `_mean`, and the jumps of its
        derivatives in `_cell_edges`. Store bounds on ‖g − T‖₁ in `misfit`, and on ‖g^(K)‖₁ in
        `remainder`.
        """
        self._mean, self.misfit, self.remainder = acb(0), arb(0), arb(0)
        self._cell_edges: list[Edge] = []
        from_the_left = acb_poly()
        for cell in self.shape.cells:
            centre, half = cell.geometry()
            polynomial = acb_poly(taylor(cell.piece.expression, centre, self.K))  # in x − centre
            primitive = polynomial.integral()
            self._mean += primitive(half) - primitive(-half)
            from_the_right = _derivatives(polynomial, -half)
            self._cell_edges.append(Edge(centre - half, from_the_right - from_the_left))
            from_the_left = _derivatives(polynomial, half)
            misfit, derivative = cauchy_bounds(cell, self.K)
            self.misfit += misfit
            self.remainder += derivative
        self._cell_edges.append(Edge(arb(1), -from_the_left))

    def polynomial(self, point: Node, start: int, stop: int) -> acb_poly:
        """Return Σ J_n u^(n+1) over start ≤ n < stop, as a polynomial in u = 1/(2πih).

        J_n is the jump of g^(n) at `point`, which must be a key of `self.jumps`: a point where two
        different pieces of g meet.
        """
        return acb_poly([0] * (start + 1) + self.jumps[point][start:stop])

    def edges(self, start: int, stop: int) -> list[Edge]:
        """Return a pair (b, P_b) for each point b where two different pieces of g meet.

        P_b is the polynomial Σ J_n u^(n+1) in u, over start ≤ n < stop, and J_n is the jump of
        g^(n) at b. g is continued periodically, so b may be 0.
        """
        return [Edge(position(b), self.polynomial(b, start, stop)) for b in self.jumps]

    def __call__(self, h: int) -> acb:
        if h not in self._known:
            with precision(self.bits):
                self._known[h] = self._coefficient(h)
        return self._known[h]

    def _coefficient(self, h: int) -> acb:
        if self.shape.waves:
            return constant(self.shape.waves[h]) if h in self.shape.waves else acb(0)
        if h == 0:
            return self._mean + error_ball(self.misfit)
        if h < 0 and self.shape.is_real:
            return self(-h).conjugate()
        if abs(h) <= self.crossover:
            return by_parts(self._cell_edges, h) + error_ball(self.misfit)
        rest = self.remainder / (2 * arb.pi() * abs(h)) ** self.K
        return by_parts(self._edges, h) + error_ball(rest)
