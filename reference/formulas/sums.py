"""Coefficients, norms and errors of a sum of products, from those of its shapes."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
from flint import acb, arb

from ..balls import ball
from .energies import cost, energy, too_rough
from .shapes import Shape
from .spectra import Spectrum, TooManyDigits
from .terms import Factor, Term
from .values import constant

MAX_WORK = 2_000_000  # terms in the sums of one norm, which take a minute or two

Array = np.ndarray


class Sums:
    """Everything at one accuracy. The working precision must be a little above it."""

    def __init__(self, terms: list[Term], bits: int, alpha: Fraction = Fraction(0)) -> None:
        self.terms, self.bits, self.alpha = terms, bits, alpha
        self._spectra: dict[Shape, Spectrum] = {}
        self._energies: dict[tuple[Shape, Shape], acb] = {}

    def _spectrum(self, shape: Shape) -> Spectrum:
        if shape not in self._spectra:
            self._spectra[shape] = Spectrum(shape, self.bits, too_rough(self.alpha) + 1)
        return self._spectra[shape]

    def _entry(self, factor: Factor | None, h: int) -> acb:
        if factor is None:
            return acb(int(h == 0))
        return sum((constant(c) * self._spectrum(shape)(h) for c, shape in factor), acb(0))

    def coefficients(self, frequencies: Array) -> Array:
        """Balls, one for each row."""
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
                table[:] = [self._entry(factor, int(h)) for h in distinct]
                values = values * table[places]
            total[rows] += values
        return total

    def _energy(self, a: Shape, b: Shape) -> acb:
        if (a, b) not in self._energies:
            value = energy(self._spectrum(a), self._spectrum(b), self.alpha, self.bits)
            self._energies[b, a], self._energies[a, b] = value.conjugate(), value
        return self._energies[a, b]

    def _inner(self, g: Factor | None, k: Factor | None, weight: Fraction) -> acb:
        """The inner product in one variable."""
        total = acb(0)
        for (c, a), (e, b) in product(g or (), k or ()):
            total += constant(c) * constant(e).conjugate() * self._energy(a, b)
        return self._entry(g, 0) * self._entry(k, 0).conjugate() + total / ball(weight)

    def _require_affordable(self) -> None:
        """Counted as if nothing were known yet, so that the answer is the same on every call."""
        work, met = 0, set()
        for s, t in combinations_with_replacement(self.terms, 2):
            for j in s.factors.keys() | t.factors.keys():
                for (_, a), (_, b) in product(s.factors.get(j, ()), t.factors.get(j, ())):
                    work += 1
                    if (pair := frozenset([a, b])) not in met:
                        met.add(pair)
                        work += cost(self._spectrum(a), self._spectrum(b))
                    if work > MAX_WORK:
                        raise TooManyDigits(
                            None,
                            f"needs more than {MAX_WORK} terms for its norm, which is the limit",
                        )

    def squared_norm(self, gamma: Sequence[Fraction]) -> arb:
        """The formula must lie in the space. The inner product of two products factorises."""
        self._require_affordable()
        total = arb(0)
        for s, t in combinations_with_replacement(self.terms, 2):
            inner = constant(s.constant) * constant(t.constant).conjugate()
            for j in s.factors.keys() | t.factors.keys():
                inner *= self._inner(s.factors.get(j), t.factors.get(j), gamma[j - 1])
            total += inner.real * (1 if s is t else 2)
        return total

    def squared_error(self, frequencies: Array, coefficients: Sequence[acb]) -> arb:
        """‖f − Σ c_h e_h‖₂² = ‖f‖₂² + Σ (|c|² − 2 Re f̂ conj c), for α = 0."""
        square = self.squared_norm([Fraction(1)] * frequencies.shape[1])
        exact = self.coefficients(frequencies)
        terms = (((c - 2 * f) * c.conjugate()).real for c, f in zip(coefficients, exact))
        return square + sum(terms, arb(0))
