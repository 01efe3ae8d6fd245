"""Lemma 4.2 in one space: `medianlattice verify --claims true_probability.py`."""

from fractions import Fraction

from hypothesis import strategies as st

from medianlattice import reference as ref
from medianlattice.verify.engine import Sides, at_most, claim, probability
from medianlattice.verify.strategies import primes, rationals

SPACE = ref.Space(1, [1, "1/2"])


@claim(
    "my/aliasing",
    "Each h in A(N₂) aliases with another with probability at most 1/(1 + τ ln N₂).",
    inputs={"N": primes(1009, 5003), "tau": rationals("1/2", 1, 4), "place": st.integers(0, 99)},
    examples=20,
)
def aliasing(N: int, tau: Fraction, place: int) -> Sides | None:
    radius = ref.DefaultRadius(SPACE, N, tau=tau)
    if not radius.exceeds_one():
        return None
    A = ref.index_set(SPACE, radius)
    h = A[place % len(A)]
    gaps = [(g[0] - h[0], g[1] - h[1]) for g in A if g != h]
    chance = probability(lambda z: any((a * z[0] + b * z[1]) % N == 0 for a, b in gaps), N, 2)
    return at_most(chance, ref.bounds.alias_probability(radius), nontrivial=bool(gaps), h=h)
