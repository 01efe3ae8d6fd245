"""A conjecture that is refuted: `medianlattice verify --claims false_conjecture.py`."""

from fractions import Fraction

from medianlattice import reference as ref
from medianlattice.verify.engine import Sides, at_most, claim
from medianlattice.verify.strategies import rationals, spaces


@claim(
    "my/doubling-twice",
    "Doubling a radius L > 1 multiplies the size of A(L) by at most 2^d.",
    inputs={"space": spaces(), "L": rationals("9/8", 20)},
)
def doubling(space: ref.Space, L: Fraction) -> Sides:
    size = ref.count(space, L)
    return at_most(ref.count(space, 2 * L), 2**space.d * size, nontrivial=size > 1)
