"""The Fourier coefficients of a shape g. proofs_notes/formula.md derives the bounds.

Let u = 1/(2πih), and let J_n(b) be the jump of the n-th derivative at the break b. Integrating by
parts K times gives the expansion

    ĝ(h) = Σ_b e^(−2πihb) Σ_{n<K} J_n(b) u^(n+1),   up to ‖g^(K)‖₁ |u|^K.

That serves for large h. For small h, a Taylor polynomial stands in for g on each cell. The same
formula is exact for those.
"""

import math
from typing import NamedTuple

from flint import acb, acb_poly, arb

from ..balls import precision
from .shapes import DISC, Cell, Shape
from .trees import Node, Obstacle
from .values import constant, degree, position, taylor

MAX_WORK = 300_000  # the small frequencies, times the cells
GUARD_BITS = 32
LEAST_WIDTH = 1e-9  # a narrower cell is past MAX_WORK too, and a double may not hold its width


class TooManyDigits(Obstacle):
    """The shape is past a limit at this accuracy."""


class Edge(NamedTuple):
    """A point b, and the polynomial Σ J_n(b) u^(n+1) in u."""

    point: arb
    jumps: acb_poly


def within(radius: arb) -> acb:
    """A ball that holds every complex number up to that size."""
    return acb(arb(0, radius), arb(0, radius))


def by_parts(edges: list[Edge], h: int) -> acb:
    """The expansion at h ≠ 0."""
    u = 1 / acb(0, 2 * arb.pi() * h)
    total = acb(0)
    for point, jumps in edges:
        total += acb(-2 * h * point).exp_pi_i() * jumps(u)
    return total


def _derivatives(polynomial: acb_poly, x: arb) -> acb_poly:
    """Σ p^(n)(x) u^(n+1)."""
    recentred = polynomial(acb_poly([x, 1]))
    derivatives = [c * math.factorial(n) for n, c in enumerate(recentred.coeffs())]
    return acb_poly([0, *derivatives])


def cauchy_bounds(cell: Cell, K: int) -> tuple[arb, arb]:
    """On a cell, the L₁ norms of g less its first K Taylor terms, and of its K-th derivative."""
    if cell.bound is None:
        return arb(0), arb(0)
    _, half = cell.geometry()
    dropped_terms = cell.bound / DISC ** (K - 1) / (DISC - 1)  # a geometric series
    margin = (DISC - 1) * half  # from any point of the cell to the rim of the disc
    derivative = math.factorial(K) * cell.bound / margin**K
    return 2 * half * dropped_terms, 2 * half * derivative


class Spectrum:
    """Call it on h. The result is accurate to about 2^(−bits) of the shape's size.

    K          the terms of the expansion, at least `least_terms`
    reach      the largest |h| for which the cells are used
    misfit     a bound on the L₁ distance from g to its Taylor polynomials
    remainder  a bound on ‖g^(K)‖₁
    jumps      J_n(b) for n < K, by break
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
        """Floats only choose where the expansion takes over. Its error is bounded in any case."""
        degrees = [degree(piece.expression) or 0 for piece in self.shape.pieces]
        widths = [float(cell.geometry()[1]) for cell in self.shape.cells if cell.bound is not None]
        narrowest = max(min(widths, default=0.5), LEAST_WIDTH)
        self.K = max(least_terms, max(degrees) + 1, bits // 2 if widths else 0)
        # The remainder is about K!/(2π·h·margin)^K, which falls below 2^(−bits) at the reach.
        root = math.exp((math.lgamma(self.K + 1) + bits * math.log(2)) / self.K)
        self.reach = math.ceil(root / (2 * math.pi * (DISC - 1) * narrowest)) if widths else 0
        if self.reach * len(self.shape.cells) > MAX_WORK:
            raise TooManyDigits(
                self.shape.expression,
                f"varies too quickly for so many digits: it needs {self.reach} frequencies on "
                f"{len(self.shape.cells)} cells, and their product is limited to {MAX_WORK}",
            )
        cancelled = self.K * math.log2(self.K / narrowest)  # between the huge terms at h = 1
        self.bits = bits + GUARD_BITS + math.ceil(cancelled)

    def _expand_cells(self) -> None:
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
        """Σ J_n u^(n+1) at a break, for start ≤ n < stop."""
        return acb_poly([0] * (start + 1) + self.jumps[point][start:stop])

    def edges(self, start: int, stop: int) -> list[Edge]:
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
            return self._mean + within(self.misfit)
        if h < 0 and self.shape.is_real:
            return self(-h).conjugate()
        if abs(h) <= self.reach:
            return by_parts(self._cell_edges, h) + within(self.misfit)
        rest = self.remainder / (2 * arb.pi() * abs(h)) ** self.K
        return by_parts(self._edges, h) + within(rest)
