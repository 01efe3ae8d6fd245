"""Coefficients, norms and errors of a sum of products, from those of its shapes."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import acb, arb

from ..balls import ball
from .enclosures import constant
from .products import Factor, Term
from .shapes import Shape
from .spectra import Spectrum, energy, too_rough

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
            rows = np.flatnonzero(used[:, list(term.factors)].sum(axis=1) == entries)
            values = np.full(len(rows), constant(term.constant), object)
            for j, factor in term.factors.items():
                distinct, places = np.unique(frequencies[rows, j], return_inverse=True)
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
        """The inner product in one coordinate."""
        pairs = ((c, a, e, b) for c, a in g or () for e, b in k or ())
        parts = (constant(c) * constant(e).conjugate() * self._energy(a, b) for c, a, e, b in pairs)
        return self._entry(g, 0) * self._entry(k, 0).conjugate() + sum(parts, acb(0)) / ball(weight)

    def squared_norm(self, gamma: Sequence[Fraction]) -> arb:
        """The formula must lie in the space. The inner product of two products factorises."""
        total = arb(0)
        for i, s in enumerate(self.terms):
            for t in self.terms[: i + 1]:
                coordinates = s.factors.keys() | t.factors.keys()
                factors = (
                    self._inner(s.factors.get(j), t.factors.get(j), gamma[j]) for j in coordinates
                )
                scale = constant(s.constant) * constant(t.constant).conjugate()
                total += math.prod(factors, start=scale).real * (1 if s is t else 2)
        return total

    def squared_error(self, frequencies: Array, coefficients: Sequence[acb]) -> arb:
        """‖f − Σ c_h e_h‖₂² = ‖f‖₂² + Σ (|c|² − 2 Re f̂ conj c), for α = 0."""
        exact = self.coefficients(frequencies)
        terms = (((c - 2 * f) * c.conjugate()).real for c, f in zip(coefficients, exact))
        return self.squared_norm([Fraction(1)] * frequencies.shape[1]) + sum(terms, arb(0))
