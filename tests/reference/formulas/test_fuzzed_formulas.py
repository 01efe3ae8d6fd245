"""Random formulas and weights end in a result or a clear refusal, and the results are right.

MEDIANLATTICE_FUZZ=30000 makes a long run of it.
"""

import os
import random
from contextlib import suppress
from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from medianlattice import reference as ref
from medianlattice.reference.formulas.accuracy import error_on_the_cube
from medianlattice.reference.formulas.trees import Obstacle

CASES = int(os.environ.get("MEDIANLATTICE_FUZZ", 150))

TAME = ["1", "2", "3", "1/2", "1/3", "3/4", "0.1", "pi", "e", "sqrt(2)", "2*pi"]
WILD = [
    "0",
    "I",
    "-1",
    "1e-200",
    "1e300",
    "10^9",
    "tanh(500)",
    "1 - pi/10^7",
    "pi/7 - 12116",
    "sin(pi)",
]
FUNCTIONS = "exp log sqrt sin cos tan sinh cosh tanh asin acos atan erf floor abs abs sign"
PATTERNS = [
    *(f"{name}(#)" for name in FUNCTIONS.split()),
    *(f"(#) {sign} (#)" for sign in "++--***/"),
    *(f"(#)**({n})" for n in ("2", "2", "3", "-1", "1/3", "#")),
    *("max(#, #)", "min(#, #)", "sin(2*pi*(#))", "cos(4*pi*(#))", "(#) - 1/2"),
    *(f"(#) if (#) {sign} (#) else (#)" for sign in ("<", ">=")),
    "(#) if (#) < (#) <= (#) or (#) > (#) else (#)",
]
WORDS = r"""
x x1 x2 x_1 x₂ xj j d y pi π e I 0 1 2 .5 1e9 1e-9999 2_1 ² ⁻ True if else and or
+ - * / ^ ** .^ .* ( ( ) ) [ ] { } , | < >= == & \ : ; ! _ √ – np. \frac lambda
sin( exp( sqrt( floor( max( sum( prod( Sum( Piecewise( Sin[ \sin x( x[
"""
WEIGHT_WORDS = "j j j 0 1 2 0.5 pi 1e-2000 10^9"


def drawn(rng, depth, leaves, patterns=PATTERNS):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(leaves)
    first, *rest = rng.choice(patterns).split("#")
    return first + "".join(drawn(rng, depth - 1, leaves, patterns) + part for part in rest)


def by_python(text, x, nudge):
    """Python and mpmath read the same text, with π a little off. NaN if they find no real value."""
    names = {name: getattr(mp, name) for name in FUNCTIONS.split() if name != "abs"}
    names["sign"] = lambda u: mp.sign(mp.chop(u, 1e-30))
    with mp.workdps(70 + 10 * nudge), suppress(ArithmeticError, TypeError, ValueError):
        names |= {"pi": mp.pi + nudge * 1e-40, "e": +mp.e, "one": mp.mpf(1)}
        names |= {f"x{j}": mp.mpf(c) for j, c in enumerate(x, 1)}
        return float(eval(text.replace("0.1", "(1/10)").replace("1/", "one/"), names))
    return np.nan


def exercise(f):
    x = np.random.default_rng(0).integers(0, 12, (4, f.d)) / 12
    h = [sp.Symbol("h", integer=True)] + [1] * (f.d - 1)
    steps = [f.l2_norm_ball, lambda: f.norm_ball(ref.Space(1, 1, d=f.d)), lambda: f.reason]
    steps += [lambda: f(x), lambda: f([F(1, 2)] * f.d), lambda: f.coefficient(h)]
    for step in [*steps, lambda: str(f.expression)]:
        with suppress(ref.InputError):
            step()


def wild(rng):
    with suppress(ref.InputError):
        text = drawn(rng, rng.randint(1, 4), ["x1"] * 10 + ["x2"] * 3 + TAME + WILD)
        yield text
        f = ref.Formula(text)
        assert str(ref.Formula(str(f))) == str(ref.Formula(str(ref.Formula(str(f)))))
        exercise(f)
        exercise(ref.Formula(f.expression))


def junk(rng):
    text = rng.choice(["", " "]).join(rng.choices(WORDS.split(), k=rng.randint(1, 9)))
    yield text
    options = rng.choice([{}, {"d": 2}, {"variables": ["x", "y"]}])
    with suppress(ref.InputError):
        exercise(ref.Formula(text, **options))
    with suppress(ref.InputError):
        assert all(0 < weight <= 1 for weight in ref.Space(1, text, d=2).gamma)


def weights(rng):
    patterns = ["exp(#)", "sqrt(#)", "-(#)", "1/(#)", *(f"(#){sign}(#)" for sign in "+-*/^^")]
    text = drawn(rng, rng.randint(1, 4), WEIGHT_WORDS.split(), patterns)
    yield text
    with suppress(ref.InputError):
        assert all(0 < weight <= 1 for weight in ref.Space(1, text, d=3).gamma)


def root_mean_square(values):
    return np.hypot.reduce(abs(values)) / np.sqrt(len(values))


def tame(rng):
    """Values against Python's, and norms against sums over a fine grid."""
    text = drawn(rng, rng.randint(1, 3), ["x1"] * 12 + TAME)
    text = rng.choice([text, f"({text})*x1*(1 - x1)"])
    yield text
    with suppress(ref.InputError):
        f = ref.Formula(text)
        x = [rng.random()]
        value, again = f(np.array([x]))[0], ref.Formula(str(f))(np.array([x]))[0]
        assert again == pytest.approx(value, nan_ok=True)
        expected = by_python(text, x, 1)
        if np.isfinite(value) and expected == pytest.approx(by_python(text, x, -1)):  # no tie
            assert value == pytest.approx(expected, rel=1e-6, abs=1e-6)
        norm, n = float(f.l2_norm_ball()), 20_160  # the grid has the usual breaks
        values = f(((np.arange(n) + 0.5) / n)[:, None])
        assert norm == pytest.approx(root_mean_square(values), rel=0.02, abs=1e-9)
        if f.smoothness > 1:
            values = f((np.arange(n) / n)[:, None])
            slopes = (np.roll(values, 1) - values) * n / (2 * np.pi)
            expected = np.hypot(abs(values.mean()), root_mean_square(slopes))
            assert float(f.norm_ball(ref.Space(1, [1]))) == pytest.approx(expected, 0.02, 1e-9)


def rounded(rng):
    """Both bounds on the rounding error against the error itself, which balls give."""
    leaves = ["x1"] * 12 + ["x2"] * 3 + ["(x1 + 1e9) - 1e9", "I", "-1", "30", "1e-200", "1e12"]
    text = drawn(rng, rng.randint(1, 4), leaves + TAME)
    yield text
    with suppress(ref.InputError, Obstacle), np.errstate(all="ignore"):
        sampler = ref.Formula(text, d=2)._sampler
        points = np.array([[rng.randrange(N) / N, rng.randrange(N) / N] for N in (4, 21, 1009) * 2])
        values, bounds = sampler._with_bounds(points)
        bounds = np.fmin(bounds, error_on_the_cube(sampler.written))
        for point, value, bound in zip(points, values, bounds):
            if np.isfinite(value) and bound < np.inf:
                exact = sampler._in_balls(point)
                assert abs(value - exact) <= bound + 2**-52 * abs(exact)


@pytest.mark.parametrize(
    "kind", [wild, junk, weights, tame, rounded], ids=lambda kind: kind.__name__
)
def test_random_text(kind):
    for seed in range(CASES):
        case = kind(random.Random(seed))
        text = next(case)
        try:
            next(case, None)
        except Exception as error:
            error.add_note(f"seed {seed}: {text}")
            raise
