"""Lemma 4.4, and the inequalities for medians in the proofs of Theorems 4.6 and 4.9."""

from fractions import Fraction

from hypothesis import strategies as st

from ...reference import Gaussian, median
from ...reference.algorithm import real_median
from ..engine.claim import Sides, altered, at_most, claim, scaled
from ..proofs import medians as proofs
from .cases import odd_lists

SCOPE = "R in {3, 5, 7, 13}, integers up to 9 in size"
NUMBERS, SIZES = st.integers(-9, 9), st.integers(0, 9)
COMPLEX = {"values": odd_lists(st.tuples(NUMBERS, NUMBERS))}


@claim(
    "lemma-4.4",
    "The median of R non-negative numbers is at most the sum of any ⌈R/2⌉ of them.",
    formula=r"\mathrm{median}_r \, x_r \le \sum_{r \in J} x_r",
    inputs={"x": odd_lists(SIZES)},
    scope=SCOPE + "; J holds the smallest",
    examples=120,
    proof=proofs.median_to_sum,
    expected="proved",
    variant=altered("one number fewer", fewer=1),
)
def median_to_sum(x: list[int], fewer: int = 0) -> Sides:
    smallest = sorted(x)[: len(x) // 2 + 1 - fewer]
    return at_most(real_median(x), sum(smallest), nontrivial=real_median(x) > 0)


@claim(
    "theorem-4.6/real-median",
    "The size of a real median is at most the median of the sizes.",
    formula=r"|\mathrm{median}_r \, x_r| \le \mathrm{median}_r \, |x_r|",
    inputs={"x": odd_lists(NUMBERS)},
    scope=SCOPE,
    examples=120,
    proof=proofs.real_median,
    expected="proved",
    variant=scaled("0.99"),
)
def size_of_median(x: list[int]) -> Sides:
    return at_most(abs(real_median(x)), real_median(map(abs, x)), nontrivial=real_median(x) != 0)


def _squares(values: list[tuple[int, int]]) -> tuple[Fraction, list[Fraction]]:
    """|median Z|², and the |Z_r|² in order."""
    numbers = [Gaussian.of(value) for value in values]
    return median(numbers).squared_size(), sorted(Z.squared_size() for Z in numbers)


@claim(
    "theorem-4.6/complex-median",
    "The modulus of a complex median is at most the sum of the medians of |Re| and |Im|, and so at "
    "most twice the median of the moduli.",
    formula=r"|\mathrm{median}_r \, Z_r| \le 2 \, \mathrm{median}_r \, |Z_r|",
    inputs=COMPLEX,
    scope=SCOPE + "; both sides squared",
    examples=120,
    depends=["theorem-4.6/real-median"],
    proof=proofs.complex_median,
    expected="proved",
    variant=scaled("1/5"),
)
def complex_median(values: list[tuple[int, int]]) -> Sides:
    own, squares = _squares(values)
    return at_most(own, 4 * real_median(squares), nontrivial=own > 0)


@claim(
    "theorem-4.9/complex-median",
    "The squared modulus of a complex median is at most twice the median of the squared moduli.",
    formula=r"|\mathrm{median}_r \, Z_r|^2 \le 2 \, \mathrm{median}_r \, |Z_r|^2",
    inputs=COMPLEX,
    scope=SCOPE,
    examples=120,
    proof=proofs.complex_median_squared,
    expected="proved",
    variant=scaled("2/5"),
)
def complex_median_squared(values: list[tuple[int, int]]) -> Sides:
    own, squares = _squares(values)
    return at_most(own, 2 * real_median(squares), nontrivial=own > 0)


@claim(
    "lemma-4.4/complex",
    "For any ⌈R/2⌉ of R complex numbers, |median|² ≤ Σ|Z_r|² ≤ (Σ|Z_r|)², with no factor 2.",
    formula=r"|\mathrm{median}_r \, Z_r|^2 \le \sum_{r \in J} |Z_r|^2",
    inputs=COMPLEX,
    scope=SCOPE + "; J holds the smallest",
    examples=120,
    proof=proofs.complex_median_to_sum,
    expected="proved",
    variant=altered("one number fewer", fewer=1),
)
def complex_median_to_sum(values: list[tuple[int, int]], fewer: int = 0) -> Sides:
    own, squares = _squares(values)
    return at_most(own, sum(squares[: len(values) // 2 + 1 - fewer]), nontrivial=own > 0)
