"""Users' own claims: the smallest cases, exact values only, and mistakes with their lines."""

import itertools
import json
import subprocess
import sys
from collections import deque
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb, arb, arb_mat, ctx, fmpq
from hypothesis import strategies as st

from medianlattice import reference as ref
from medianlattice.verify.engine import claim, equal
from medianlattice.verify.engine.counterexamples import search
from medianlattice.verify.strategies import lattices, primes, spaces

HEAD = """\
import math
from fractions import Fraction
from hypothesis import assume, strategies as st
from medianlattice import reference as ref
from medianlattice.verify.engine import at_most, claim, equal
from medianlattice.verify.strategies import *
N = {"n": st.integers(0, 9)}
"""


@pytest.fixture
def verify(cli, tmp_path):
    def run(source, *options):
        (tmp_path / "mine.py").write_text(HEAD + source, "utf-8")
        return cli("verify --claims mine.py", *options)

    return run


def seen(strategy):
    found = []
    check = claim("a", "", inputs={"x": strategy}, examples=1)(lambda x: found.append(x))
    search(check)
    return found


@pytest.mark.parametrize(
    ("strategy", "d", "moduli"),
    [
        (lattices(2), 2, (3, 5, 7, 11, 13)),
        (lattices(3, prime=False), 3, range(2, 8)),
        (st.tuples(primes(), lattices(3)).map(lambda pair: pair[1]), 3, (3, 5, 7)),
        (spaces(d=2).flatmap(lambda space: lattices(space.d, max_N=7)), 2, (3, 5, 7)),
    ],
)
def test_every_small_lattice_is_tried(strategy, d, moduli):
    wanted = {(N, z) for N in moduli for z in itertools.product(range(1, N), repeat=d)}
    assert wanted <= set(seen(strategy))


def test_a_filter_still_holds_among_the_smallest_cases():
    found = seen(lattices(2, max_N=7).filter(lambda lattice: lattice.N == 7))
    assert {lattice.N for lattice in found} == {7}
    assert len(set(found)) == 36


def test_one_small_counterexample_is_found(verify):
    status, out, _ = verify(
        "@claim('my/a', '', inputs={'x': lattices(2)})\n"
        "def check(x): return at_most(9 * ref.figure_of_merit(ref.Space(1, [1, 1]), *x), x.N**2)\n",
        "--json",
    )
    assert (status, json.loads(out)["claims"][0]["counterexample"]["x"]) == (1, [5, [1, 2]])


def test_the_real_ranges_are_shown(verify):
    status, out, _ = verify(
        "claim('my/a', 'd ≤ 6', inputs={'space': spaces()})(lambda space: at_most(space.d, 6))"
    )
    assert status == 0
    assert "space.d from 1 to 3" in " ".join(out.split())


@dataclass
class Box:
    content: object


INEXACT = [0.5, 1j, Decimal(1), mpmath.mpf(1), mpmath.iv.mpf(1), np.float32(1), np.ones(2)]
INEXACT += [arb(1), acb(1), arb_mat(1, 1), sympy.Float(1) * sympy.pi, mpmath.ones(1)]


@pytest.mark.parametrize("value", INEXACT, ids=lambda value: type(value).__name__)
def test_no_container_hides_an_inexact_value(value):
    holder = np.empty(1, object)
    holder[0] = value
    for side in (value, [(value,)], {0: value}, deque([value]), Box([value]), holder):
        with pytest.raises(ref.InputError, match="no float|balls cannot"):
            equal(1, side)


def test_exact_containers_are_compared_by_value():
    assert equal({F(1, 2): {1, 2}}, {F(2, 4): {2, 1}}).holds()
    assert equal(np.arange(3), [0, 1, 2]).holds()
    assert equal(Box(fmpq(1, 2)), Box(fmpq(1, 3))).holds() is False
    with pytest.raises(ref.InputError, match="make it a list"):
        equal(iter([1]), iter([1]))
    with pytest.raises(ref.InputError, match="no float"):
        equal({0.5}, {0.5})


@pytest.mark.parametrize(
    ("source", "line", "cause"),
    [
        ("\nx = (", 9, "SyntaxError"),
        ("@claim('a', '', inputs=N)\ndef c(n):\n    return 1 / 0", 10, "ZeroDivisionError"),
        ("@claim('a', '', inputs=N)\ndef c(n):\n    raise SystemExit(0)", 10, "SystemExit"),
        ("@claim('a', '', inputs=N)\ndef c(n):\n    return equal([n / 2], [1])", 10, "no float"),
        ("@claim('a', '', inputs=N)\ndef c(n):\n    return True", 8, "a check returns"),
        ("@claim('a', '', inputs=N)\ndef c(m):\n    return None", 8, "TypeError"),
        ("s = N['n'].map(lambda n: 1 // n)\nclaim('a', '', inputs={'n': s})(dict)", 8, "ZeroDiv"),
        ("claim('a', '', inputs={'n': st.integers(3, 1)})(print)", 8, "InvalidArgument"),
        ("claim('a', '', inputs={'n': range(3)})(print)", 8, "must be Hypothesis strategies"),
        ("claim('a', '', inputs=st.integers())(print)", 8, "TypeError"),
        ("claim('a', '', inputs=N, known={'n': 1})(print)", 8, "list of dictionaries"),
        ("claim('a', '', inputs=N, depends=['b'])(print)", 8, "unknown claim"),
        (
            "@claim('a', '', inputs=N)\ndef c(n):\n"
            "    return at_most(ref.ball(ref.dual_sum(ref.Space(1, [1]), 5, [1])), 1)",
            10,
            "dual_sum_ball",
        ),
    ],
)
def test_a_mistake_gives_its_line(verify, source, line, cause):
    status, _, err = verify(source)
    assert status == 2
    assert f"mine.py, line {line}:" in err and cause in err


@pytest.mark.parametrize(
    "source",
    [
        "@claim('a', '', inputs=N, known=[{'n': 0}])\ndef c(n):\n"
        "    assume(n > 0)\n    return at_most(1, n)",
        "claim('a', '', inputs=N)(lambda n: equal({n: 10**5000}, {n: 100**2500}))",
        "claim('a', '', inputs={'n': st.just(10**5000)})(lambda n: at_most(n, n + 1))",
        "claim('a', '', inputs={'x': lattices(1)})"
        "(lambda x: at_most(ref.dual_sum_ball(ref.Space(1, [1]), *x), Fraction(4, x.N**2)))",
    ],
)
def test_unusual_but_sound_claims(verify, source):
    assert verify(source, "--html", "page.html")[0] == 0
    assert json.loads(verify(source, "--json")[1])["claims"][0]["verdict"] == "checked"


def test_the_dual_sum_as_a_ball():
    with ctx.workprec(200):
        found = ref.dual_sum_ball(ref.Space(1, [1]), 101, [1])
        assert found.overlaps(arb.pi() ** 2 / 3 / 101**2)
        assert found.rel_accuracy_bits() >= 200


def test_stating_a_claim_needs_no_solver():
    code = "import sys, medianlattice.verify.engine.judging; assert 'z3' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
