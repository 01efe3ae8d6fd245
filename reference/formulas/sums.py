"""Fourier coefficients, norms and errors of a formula that is a sum of products.

They are assembled from the coefficients of its shapes, the piecewise analytic functions of one
variable that make up its factors.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ..balls import ball
from .energies import continuous_orders, cost, energy
from .shapes import Shape
from .spectra import Spectrum, TooManyDigits, integrated
from .symmetries import vanishes_by_symmetry
from .terms import Factor, Term
from .values import constant

MAX_WORK = 2_000_000  # terms in the sums of one norm, which take a minute or two

Array = np.ndarray


class InnerProduct(NamedTuple):
    """The number scale·∏ (m_j + E_j/γ_j), where `factors` maps each j to (m_j, E_j)."""

    scale: acb
    factors: dict[int, tuple[acb, acb]]


class Sums:
    """The Fourier sums of a formula's `terms`, for the smoothness `alpha`, to `bits` bits.

    Call its methods at a working precision a little above `bits`.
    """

    def __init__(self, terms: list[Term], bits: int, alpha: Fraction = Fraction(0)) -> None:
        self.terms, self.bits, self.alpha = terms, bits, alpha
        self._spectra: dict[Shape, Spectrum] = {}
        self._energies: dict[tuple[Shape, Shape], acb] = {}

    def _spectrum(self, shape: Shape) -> Spectrum:
        if shape not in self._spectra:
            self._spectra[shape] = Spectrum(shape, self.bits, continuous_orders(self.alpha) + 1)
        return self._spectra[shape]

    def with_smaller(self, alpha: Fraction) -> "Sums":
        """Return a `Sums` for a smaller `alpha`, which shares this one's Fourier coefficients."""
        smaller = Sums(self.terms, self.bits, alpha)
        smaller._spectrum = self._spectrum
        return smaller

    def _computed_coefficient(self, shape: Shape, h: int) -> acb:
        return self._spectrum(shape)(h)

    def _shape_coefficient(self, shape: Shape, h: int) -> acb:
        """Return a ball around ĝ(h), where g is `shape`, a piecewise analytic function on [0, 1].

        The ball is exactly 0 if a symmetry g(x + 1/m) = ±g(x) proves that the coefficient is 0.
        """
        value = self._computed_coefficient(shape, h)
        is_unsettled = value.contains(0) and not value.is_zero()
        return acb(0) if is_unsettled and vanishes_by_symmetry(shape.expression, h) else value

    def _factor_coefficient(self, factor: Factor | None, h: int) -> acb:
        """Return a ball around the Fourier coefficient at h of a one-variable factor.

        `factor` lists pairs (c, g), and stands for Σ c·g. None stands for the constant 1.
        """
        if factor is None:
            return acb(int(h == 0))
        return sum((constant(c) * self._shape_coefficient(shape, h) for c, shape in factor), acb(0))

    def coefficients(self, frequencies: Array) -> Array:
        """Return an array with the ball f̂(h) for each row h of `frequencies`."""
        total = np.full(len(frequencies), acb(0), object)
        used = np.asarray(frequencies != 0, bool)
        entries = used.sum(axis=1)
        for term in self.terms:
            own_entries = used[:, [j - 1 for j in term.factors]].sum(axis=1)
            rows = np.flatnonzero(own_entries == entries)  # elsewhere a factor 1 gives 0
            values = np.full(len(rows), constant(term.constant), object)
            for j, factor in term.factors.items():
                distinct, places = np.unique(frequencies[rows, j - 1], return_inverse=True)
                table = np.empty(len(distinct), object)
                table[:] = [self._factor_coefficient(factor, int(h)) for h in distinct]
                values = values * table[places]
            total[rows] += values
        return total

    def _energy(self, a: Shape, b: Shape) -> acb:
        if (a, b) not in self._energies:
            value = energy(self._spectrum(a), self._spectrum(b), self.alpha, self.bits)
            self._energies[b, a], self._energies[a, b] = value.conjugate(), value
        return self._energies[a, b]

    def _factor_inner_product(self, g: Factor | None, k: Factor | None) -> tuple[acb, acb]:
        """Return (m, E) such that, for the weight γ, the inner product of g and k is m + E/γ.

        g and k are one-variable factors, and None stands for the constant 1. Here m = ĝ(0) conj
        k̂(0), and E = Σ |h|^(2α) ĝ(h) conj k̂(h) over h ≠ 0.
        """
        energies = acb(0)
        for (c, a), (e, b) in product(g or (), k or ()):
            energies += constant(c) * constant(e).conjugate() * self._energy(a, b)
        return self._factor_coefficient(g, 0) * self._factor_coefficient(k, 0).conjugate(), energies

    def _require_affordable(self) -> None:
        """Raise TooManyDigits if the norm would need more than about MAX_WORK (2 million) summands.

        The count ignores what is already cached, so that the answer is the same on every call.
        """
        work, seen_pairs = 0, set()
        for s, t in combinations_with_replacement(self.terms, 2):
            for j in s.factors.keys() | t.factors.keys():
                for (_, a), (_, b) in product(s.factors.get(j, ()), t.factors.get(j, ())):
                    work += 1
                    pair = frozenset([a, b])
                    if pair not in seen_pairs:
                        seen_pairs.add(pair)
                        work += cost(self._spectrum(a), self._spectrum(b))
                    if work > MAX_WORK:
                        raise TooManyDigits(
                            None,
                            f"needs more than {MAX_WORK} terms for its norm, which is the limit",
                        )

    def inner_products(self) -> Iterator[InnerProduct]:
        """Yield the Korobov inner product of each unordered pair of terms, doubled if they differ.

        A term is one of the products that add up to f. Each result is (scale, {j: (m_j, E_j)}), and
        stands for scale·∏ (m_j + E_j/γ_j) with any weights γ. The real parts of these numbers add
        up to ‖f‖².
        """
        self._require_affordable()
        for s, t in combinations_with_replacement(self.terms, 2):
            scale = constant(s.constant) * constant(t.constant).conjugate()
            variables = s.factors.keys() | t.factors.keys()
            factors = {
                j: self._factor_inner_product(s.factors.get(j), t.factors.get(j)) for j in variables
            }
            yield InnerProduct(scale if s is t else 2 * scale, factors)

    def squared_norm(self, gamma: Sequence[Fraction]) -> arb:
        """Return a ball around the squared Korobov norm ‖f‖², for `self.alpha` and weights `gamma`.

        The caller must have checked that the formula lies in that space.
        """
        total = arb(0)
        for inner, factors in self.inner_products():
            for j, (means, energies) in factors.items():
                inner *= means + energies / ball(gamma[j - 1])
            total += inner.real
        return total

    def squared_error(self, frequencies: Array, coefficients: Sequence[acb]) -> arb:
        """Return a ball around ‖f − Σ c_h e^(2πih·x)‖₂². It needs `self.alpha` = 0.

        The h are the rows of `frequencies`, which must all differ, and the c_h are the
        `coefficients`. By Parseval's identity, the result is ‖f‖₂² + Σ (|c_h|² − 2 Re f̂(h) conj
        c_h).
        """
        square = self.squared_norm([Fraction(1)] * frequencies.shape[1])
        exact = self.coefficients(frequencies)
        terms = (((c - 2 * f) * c.conjugate()).real for c, f in zip(coefficients, exact))
        return square + sum(terms, arb(0))


class IntegratedSums(Sums):
    """Finds each Fourier coefficient by quadrature, which beats a `Spectrum` if few are needed."""

    def _computed_coefficient(self, shape: Shape, h: int) -> acb:
        needs_no_series = all(cell.bound is None for cell in shape.cells)
        if needs_no_series:  # a `Spectrum` of waves or polynomials is cheap at any precision
            return super()._computed_coefficient(shape, h)
        return integrated(shape, h, self.bits)
