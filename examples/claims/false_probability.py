"""A false bound on a probability: `medianlattice verify --claims false_probability.py`."""

from fractions import Fraction

from medianlattice import reference as ref
from medianlattice.verify.engine import Sides, at_most, claim, probability
from medianlattice.verify.strategies import primes, rationals


@claim(
    "my/aliasing-rarely",
    "For d = 2 and γ = 1, the frequency 0 aliases in A(L) with probability at most 2L/(N − 1).",
    inputs={"N": primes(11, 1009), "L": rationals("9/8", 6)},
    examples=20,
)
def aliasing(N: int, L: Fraction) -> Sides:
    others = [h for h in ref.index_set(ref.Space(1, [1, 1]), L) if any(h)]
    chance = probability(lambda z: any((a * z[0] + b * z[1]) % N == 0 for a, b in others), N, 2)
    return at_most(chance, 2 * L / (N - 1))
