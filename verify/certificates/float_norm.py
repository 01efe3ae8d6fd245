"""A formula's norm as a function of the weights, in floats. It only steers the choice of a space.

The squared norm is a sum of products scale·∏ (m_j + E_j/γ_j), one for each pair of the formula's
terms. All numbers are kept as complex logarithms, since they can lie far outside a double's range.
"""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from flint import acb

from ... import reference as ref
from ...fast.arrays import Array

LOG_ZERO = -1e7  # stands for ln 0; a formula's constants have logarithms far above it
ROUNDING = 1e-13  # a sum that cancels to less than this share of its terms is lost in rounding


def _logs(numbers: Iterable[acb]) -> Array:
    """Return the complex logarithms of the balls' midpoints, with LOG_ZERO (−10⁷) for ln 0."""
    midpoints = (number.mid() for number in numbers)
    return np.array([LOG_ZERO if x.is_zero() else complex(x.log()) for x in midpoints], complex)


def _log_of_sum(first: Array, second: Array) -> Array:
    """Return ln(e^first + e^second) for complex arrays."""
    largest = np.maximum(first.real, second.real)
    scaled_sum = np.exp(first - largest) + np.exp(second - largest)
    return largest + np.log(np.where(scaled_sum == 0, ROUNDING, scaled_sum))


class FloatNorm:
    """The norm of f in the spaces with one smoothness α. Call it on the array of ln γ_j."""

    def __init__(self, f: "ref.Formula", alpha: Fraction) -> None:
        products = f._inner_products(alpha)
        factors = [factor for product in products for factor in product.factors.values()]
        self.log_scales = _logs(product.scale for product in products)
        # These four arrays have one entry for each factor of each product.
        self.products = np.repeat(np.arange(len(products)), [len(p.factors) for p in products])
        self.variables = np.array([j - 1 for product in products for j in product.factors], int)
        self.log_means = _logs(means for means, _ in factors)
        self.log_energies = _logs(energies for _, energies in factors)

    def __call__(self, log_gamma: Array) -> tuple[float, Array]:
        """Return ln ‖f‖ for the weights γ_j = exp(log_gamma[j]), and its gradient in `log_gamma`.

        ‖f‖ is the Korobov norm of this object's formula, at this object's smoothness α.
        """
        log_weighted = self.log_energies - log_gamma[self.variables]
        log_factors = _log_of_sum(self.log_means, log_weighted)
        log_products = self.log_scales.copy()
        np.add.at(log_products, self.products, log_factors)
        log_unit = log_products.real.max()
        products = np.exp(log_products - log_unit)
        square = max(products.real.sum(), ROUNDING * np.abs(products).sum())
        slopes = products[self.products] * np.exp(log_weighted - log_factors)
        gradient = -np.bincount(self.variables, slopes.real, len(log_gamma)) / square
        return (log_unit + np.log(square)) / 2, gradient / 2
