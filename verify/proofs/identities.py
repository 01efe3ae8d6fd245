"""Proofs of the identities and limits in Theorem 1.1 and Remarks 3.3 and 4.10, mostly by sympy.

An `Identity` lists its name, its two sides, and a false variant of its right side.
"""

from collections.abc import Iterator
from typing import Any

import sympy as _sympy

from ..engine.proof import proof
from .obligations import Identity, Obligation, Step, z3

sympy: Any = _sympy  # its operators are too dynamic for a type checker

EVERY_POLYNOMIAL = "every trigonometric polynomial, N ≥ 2, d and z"
ROOT_OF_UNITY_AXIOMS = ["e^(2πi m/N) = 1 only if N divides m"]
LINEARITY = "Induction on N in the geometric sum, and linearity in f."


def _wave(turns: Any) -> Any:
    """Return e^(2πi·turns) as a sympy expression."""
    return sympy.exp(2 * sympy.pi * sympy.I * turns)


def _aliasing_steps(shifted: bool) -> Iterator[Step]:
    """Yield the steps that prove the aliasing formula of Remark 3.3 for one Fourier mode h + ℓ.

    The mode's contribution to the estimate of f̂(h) is a geometric sum over the lattice points.
    That sum vanishes unless ℓ lies in the dual lattice. If `shifted`, the lattice has a shift Δ.
    """
    N, k = sympy.symbols("N k", positive=True, integer=True)
    hz, lz, multiple = sympy.symbols("hz lz multiple", integer=True)  # h·z and ℓ·z
    hs, ls = [x / 17 for x in sympy.symbols("hs ls", real=True)] if shifted else (0, 0)  # h·Δ, ℓ·Δ
    term = _wave((hz + lz) * k / N + hs + ls) * _wave(-(hz * k / N + hs))
    yield Identity("one term of one mode", term, _wave(lz * k / N) * _wave(ls), 0)
    yield Identity("a dual ℓ gives terms 1", _wave(multiple * N * k / N), 1, -1)
    w = sympy.Symbol("w")
    partial_sum = (w**k - 1) / (w - 1)
    yield Identity("geometric sum: base", partial_sum.subs(k, 1), 1, 0)
    yield Identity(
        "geometric sum: step", partial_sum + w**k, partial_sum.subs(k, k + 1), partial_sum
    )
    yield Identity("the N-th power is 1, so the sum is 0", _wave(lz / N) ** N, 1, -1)


@proof(EVERY_POLYNOMIAL, axioms=ROOT_OF_UNITY_AXIOMS, reader=LINEARITY)
def aliasing(thorough: bool) -> Iterator[Step]:
    return _aliasing_steps(shifted=False)


@proof(EVERY_POLYNOMIAL + ", and every shift", axioms=ROOT_OF_UNITY_AXIOMS, reader=LINEARITY)
def shifted_aliasing(thorough: bool) -> Iterator[Step]:
    return _aliasing_steps(shifted=True)


@proof(
    EVERY_POLYNOMIAL,
    axioms=["Fubini's theorem, for a product over the coordinates"],
    reader="Expanding the square of the finite sum into its pairs of terms.",
)
def mean_square(thorough: bool) -> Iterator[Step]:
    t, a, b = sympy.symbols("t a b", real=True)
    pair = _wave(a * t) * sympy.conjugate(_wave(b * t))
    yield Identity("a pair of terms", pair, _wave((a - b) * t), 2 * _wave((a + b) * t))
    gap = sympy.Symbol("gap", integer=True, nonzero=True)
    yield Identity("unequal ℓ_j", sympy.integrate(_wave(gap * t), (t, 0, 1)), 0, 1)
    yield Identity("equal ℓ_j", sympy.integrate(pair.subs(b, a), (t, 0, 1)), 1, 0)


@proof("every α and β, and every p ≥ 2", axioms=["x^a x^b = x^(a+b) for x > 0"], reader="")
def exponent(thorough: bool) -> Iterator[Step]:
    alpha, beta, p = sympy.symbols("alpha beta p", positive=True)
    half = sympy.Rational(1, 2)
    interpolated = (beta - alpha) * 2 / p + (beta - alpha + half) * (1 - 2 / p)
    yield Identity(
        "the exponent of N", interpolated, half - 1 / p + beta - alpha, half - 2 / p + beta - alpha
    )


@proof("every p from 1 to ∞", axioms=["x^a x^b = x^(a+b) for x > 0"], reader="")
def repetition_exponent(thorough: bool) -> Iterator[Step]:
    inverse = z3.Real("inverse")  # 1/p
    theta = z3.If(2 * inverse < 1, 2 * inverse, 1)
    interpolated, maximum = theta / 2 + 1 - theta, z3.If(2 * inverse < 1, 1 - inverse, z3.Q(1, 2))
    yield Obligation(
        "the exponent of R",
        [inverse >= 0, inverse <= 1],
        interpolated == maximum,
        2 * interpolated == 1,
    )


def _growth_order(log_epsilon: Any, t: Any) -> Any:
    """Return the limit of `log_epsilon` / (t ln t) as t → ∞.

    `log_epsilon` is the logarithm of a function of N, written in the symbol t = ln N. For the rate
    N/(ln N)^(ln N) of Remark 4.10, the limit is −1.
    """
    return sympy.limit(log_epsilon / (t * sympy.log(t)), t, sympy.oo)


@proof(
    "every c < 2, τ, d, α and γ",
    axioms=["for large N: 1 < N₂ ≤ N, so |A| ≥ 1 and H ≤ 1 + τ ln N; and ⌈R/2⌉ ≤ (c ln N + 3)/2"],
    reader="If ln ε₁ / (t ln t) stays above a limit greater than −1, the ratio is unbounded.",
    refutes=True,
)
def slow_decay(thorough: bool) -> Iterator[Step]:
    t, c, tau = sympy.symbols("t c tau", positive=True)
    lower = (c * t + 3) / 2 * sympy.log(4 / (1 + tau * t)) - sympy.log(2)
    yield Identity("a lower bound on ε₁", _growth_order(lower, t), -c / 2, -1)
    yield Identity("the printed rate", _growth_order(t - t * sympy.log(t), t), -1, 0)


@proof(
    "every c > 0, τ, d, α and γ",
    axioms=["for large N: N₂ ≥ √N, so H ≥ 1 + (τ/2) ln N; |A| ≤ N; and ⌈R/2⌉ ≥ (c/2) ln N"],
    reader="Comparing the limit −c/2 with −1 for the printed rate, and with 0 for a power of N.",
)
def fast_decay(thorough: bool) -> Iterator[Step]:
    t, c, tau, power = sympy.symbols("t c tau power", positive=True)
    upper = t + c * t / 2 * sympy.log(8 / (1 + tau * t / 2))
    yield Identity("an upper bound on ε₂", _growth_order(upper, t), -c / 2, -c)
    yield Identity("a power of N", _growth_order(-power * t, t), 0, -1)
