"""Lemma 4.4: a median is at most the sum over any majority of the values."""

from fractions import Fraction

from hypothesis import strategies as st

from ...reference import Gaussian, median
from ...reference.algorithm import real_median
from ..engine.claim import Sides, altered, at_most, claim
from ..experiments.cases import odd_lists
from ..proofs import medians as proofs

MEDIAN_SCOPE = "R in {3, 5, 7, 13}, integers up to 9 in size"
SMALL_INTEGERS, NON_NEGATIVE_INTEGERS = st.integers(-9, 9), st.integers(0, 9)
COMPLEX_VALUES = {"values": odd_lists(st.tuples(SMALL_INTEGERS, SMALL_INTEGERS))}


@claim(
    "lemma-4.4",
    "The median of R non-negative numbers is at most the sum of any ⌈R/2⌉ of them.",
    formula=r"\mathrm{median}_r \, x_r \le \sum_{r \in J} x_r",
    inputs={"x": odd_lists(NON_NEGATIVE_INTEGERS)},
    scope=MEDIAN_SCOPE + "; J holds the smallest",
    examples=120,
    proof=proofs.median_to_sum,
    expected="proved",
    variant=altered("one number fewer", fewer=1),
)
def median_to_sum(x: list[int], fewer: int = 0) -> Sides:
    smallest = sorted(x)[: len(x) // 2 + 1 - fewer]
    return at_most(real_median(x), sum(smallest), nontrivial=real_median(x) > 0)


def median_squares(values: list[tuple[int, int]]) -> tuple[Fraction, list[Fraction]]:
    """Return |median Z|², and the list of the |Z_r|² in increasing order.

    `values` gives each complex number Z_r as its real and imaginary part. The median is taken
    separately in each part.
    """
    numbers = [Gaussian.of(value) for value in values]
    return median(numbers).squared_size(), sorted(Z.squared_size() for Z in numbers)


@claim(
    "lemma-4.4/complex",
    "For any ⌈R/2⌉ of R complex numbers, |median|² ≤ Σ|Z_r|² ≤ (Σ|Z_r|)², with no factor 2.",
    formula=r"|\mathrm{median}_r \, Z_r|^2 \le \sum_{r \in J} |Z_r|^2",
    inputs=COMPLEX_VALUES,
    scope=MEDIAN_SCOPE + "; J holds the smallest",
    examples=120,
    proof=proofs.complex_median_to_sum,
    expected="proved",
    variant=altered("one number fewer", fewer=1),
)
def complex_median_to_sum(values: list[tuple[int, int]], fewer: int = 0) -> Sides:
    squared_median, squares = median_squares(values)
    return at_most(
        squared_median, sum(squares[: len(values) // 2 + 1 - fewer]), nontrivial=squared_median > 0
    )
