"""Hypothesis strategies for spaces, lattices, trigonometric polynomials and formulas.

In the search on a claim, each strategy but that for formulas first goes through its smallest values
in order, and is then drawn at random.
"""

import itertools
import math
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from hypothesis import strategies as st

from .. import reference
from ..reference import Gaussian, InputError, Space, TrigPolynomial
from ..reference.inputs import Exact, Vector, integer, is_odd_prime, rational
from .engine.smallest import smallest_first

if TYPE_CHECKING:
    from ..reference import Formula

__all__ = ["Lattice", "formulas", "lattices", "primes", "rationals", "spaces", "trig_polynomials"]

SMALLEST_NUMBERS = 8  # a claim first tries so many of the smallest numbers, and the largest
SMALLEST_LATTICES = 700  # a claim first tries every z, for as many N as fit in so many cases

# Factors in the variable {x}, with a scale {c} in (0, 1) and a frequency {k}. The key is their
# smoothness: they lie in the Korobov space for each α below it.
FACTORS = {
    Fraction(3, 2): (
        "(1 + {c}*{x}*(1 - {x}))",
        "abs({x} - 1/2)",
        "min({x}, 1 - {x}, {c}/2)",
        "max(0, {c}/4 - ({x} - 1/2)^2)",
        "sin(pi*{x})",
    ),
    Fraction(5, 2): ("({c} + {x}*(1 - {x})*(1 - 2*{x}))",),
    Fraction(7, 2): ("({c} + {x}^2*(1 - {x})^2)", "sin(pi*{x})^3"),
    math.inf: ("cos(2*pi*{k}*{x})", "(1 + {c}*sin(2*pi*{k}*{x}))", "exp({c}*cos(2*pi*{x}))"),
}


class Lattice(NamedTuple):
    """A rank-1 lattice with N points and the generating vector z."""

    N: int
    z: Vector


@cache
def rationals(low: int | str, high: int | str, denominator: int = 8) -> st.SearchStrategy[Fraction]:
    """Return a strategy for the multiples of 1/denominator from `low` to `high`, inclusive."""
    first, last = -(-Fraction(low) * denominator // 1), Fraction(high) * denominator // 1
    if first > last:
        raise InputError(f"there is no multiple of 1/{denominator} from {low} to {high}")
    numerators = sorted({*range(first, min(first + SMALLEST_NUMBERS, last)), last})
    return smallest_first(
        lambda: [Fraction(n, denominator) for n in numerators],
        st.integers(first, last).map(lambda n: Fraction(n, denominator)),
    )


@cache
def primes(low: int = 3, high: int = 101) -> st.SearchStrategy[int]:
    """Return a strategy for the odd primes from `low` to `high`, inclusive."""
    found = [n for n in range(low, integer(high, "high", 3, 10**6) + 1) if is_odd_prime(n)]
    if not found:
        raise InputError(f"there is no odd prime from {low} to {high}")
    return smallest_first(
        lambda: sorted({*found[:SMALLEST_NUMBERS], found[-1]}), st.sampled_from(found)
    )


@cache
def spaces(*, d: int | None = None, max_d: int = 3) -> st.SearchStrategy[Space]:
    """Return a strategy for Korobov spaces of dimension `d`, or of 1 to `max_d` if `d` is None.

    α is from 5/8 to 3, and the weights are non-increasing and from 1/16 to 1. All these numbers are
    exact as doubles.
    """
    alphas = st.sampled_from([Fraction(n, 8) for n in (8, 16, 12, 6, 5, 10, 24)])
    weight = st.integers(0, 15).map(lambda n: 1 - Fraction(n, 16))
    weights = st.lists(weight, min_size=d or 1, max_size=d or max_d)
    corners = [(1, 1), (2, 1), (1, "1/2"), ("5/8", 1), (3, "1/16")]
    return smallest_first(
        lambda: [Space(*c, d=n) for c in corners for n in range(d or 1, (d or max_d) + 1)],
        st.tuples(alphas, weights).map(lambda x: Space(x[0], sorted(x[1], reverse=True))),
    )


@cache
def lattices(d: int, *, max_N: int = 101, prime: bool = True) -> st.SearchStrategy[Lattice]:
    """Return a strategy for lattices with N ≤ `max_N` and a generating vector in {1, …, N − 1}^d.

    N is an odd prime, or any integer from 2 if `prime` is False.
    """
    integer(d, "d", 1)

    def smallest() -> list[Lattice]:
        found: list[Lattice] = []
        for N in filter(is_odd_prime if prime else None, range(2, max_N + 1)):
            if len(found) + (N - 1) ** d > SMALLEST_LATTICES:
                break
            found += [Lattice(N, z) for z in itertools.product(range(1, N), repeat=d)]
        return found or [Lattice(3, (1,) * d)]

    @cache
    def with_modulus(N: int) -> st.SearchStrategy[Lattice]:
        return st.tuples(*[st.integers(1, N - 1)] * d).map(lambda z: Lattice(N, z))

    moduli = primes(3, max_N) if prime else st.integers(2, max_N)
    return smallest_first(smallest, moduli.flatmap(with_modulus))


def trig_polynomials(
    d: int, *, max_frequency: int = 8, max_terms: int = 6, real: bool = False
) -> st.SearchStrategy[TrigPolynomial]:
    """Return a strategy for trigonometric polynomials in d variables, with up to `max_terms` terms.

    The entries of the frequencies are at most `max_frequency` in absolute value. The real and
    imaginary parts of the coefficients are multiples of 1/8. With `real`, the conjugate of each
    term is added, so that the polynomial is real and may have twice as many terms.
    """

    def symmetric(terms: dict[Vector, Gaussian]) -> dict[Vector, Gaussian]:
        mirrored = {tuple(-c for c in h): value.conjugate() for h, value in terms.items()}
        return {h: terms.get(h, Gaussian()) + mirrored.get(h, Gaussian()) for h in terms | mirrored}

    frequencies = st.tuples(*[st.integers(-max_frequency, max_frequency)] * d)
    values = st.builds(Gaussian, rationals(-4, 4), rationals(-4, 4))
    terms = st.dictionaries(frequencies, values, min_size=1, max_size=max_terms)

    def smallest() -> list[dict[Vector, Gaussian]]:
        entries = itertools.product((0, 1, -1) if max_frequency else (0,), repeat=d)
        return [{h: Gaussian(Fraction(1))} for h in itertools.islice(entries, 27)]

    terms = smallest_first(smallest, terms)
    return (terms.map(symmetric) if real else terms).map(TrigPolynomial)


def formula_texts(d: int, alpha: Exact, max_terms: int) -> st.SearchStrategy[str]:
    """Return a strategy for formulas in x1, …, xd as text, in the Korobov spaces of this `alpha`.

    Each is a sum of up to `max_terms` terms, which are products of univariate factors or cosine
    waves.
    """
    exact_alpha, d = rational(alpha, "alpha"), integer(d, "d", 1, 1000)
    patterns = [
        p for smoothness, group in FACTORS.items() if exact_alpha < smoothness for p in group
    ]
    scales = st.integers(1, 7).map(lambda n: f"({n}/8)")

    def factor(j: int) -> st.SearchStrategy[str]:
        kinds, x = st.sampled_from(["1", *patterns]), st.just(f"x{j}")
        return st.builds(str.format, kinds, x=x, c=scales, k=st.integers(1, 4))

    def wave(h: tuple[int, ...]) -> str:
        return f"cos(2*pi*({' + '.join(f'({c})*x{j}' for j, c in enumerate(h, 1))}))"

    products = st.tuples(*map(factor, range(1, d + 1))).map("*".join)
    waves = st.tuples(*[st.integers(-4, 4)] * d).map(wave)
    terms = st.builds("({})*{}".format, st.sampled_from([1, -1, 2, "1/3"]), products | waves)
    return st.lists(terms, min_size=1, max_size=integer(max_terms, "max_terms", 1)).map(" + ".join)


def formulas(d: int, *, alpha: Exact = 1, max_terms: int = 3) -> st.SearchStrategy["Formula"]:
    """Return a strategy for formulas in d variables that lie in the spaces of smoothness `alpha`.

    Each is a sum of up to `max_terms` terms, which are products of univariate factors or cosine
    waves. The factors may have kinks if `alpha` allows them.
    """
    return formula_texts(d, alpha, max_terms).map(lambda text: reference.Formula(text, d=d))
