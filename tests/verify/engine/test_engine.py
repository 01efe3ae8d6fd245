import json
import threading
from dataclasses import replace
from fractions import Fraction as F

import pytest
import sympy
import z3
from flint import ctx
from hypothesis import given
from hypothesis import strategies as st

from medianlattice import reference as ref
from medianlattice.reference import balls
from medianlattice.verify import strategies
from medianlattice.verify.engine import at_most, claim, equal
from medianlattice.verify.engine.judging import judge_all
from medianlattice.verify.engine.proof import Proof
from medianlattice.verify.engine.verdicts import with_premises
from medianlattice.verify.proofs import obligations, second_opinion
from medianlattice.verify.proofs.obligations import Identity, Obligation

x, y = z3.Ints("x y")
SOUND = Obligation("sound", [x > 0], x >= 1, x >= 2)


def stated(id, check=lambda n: at_most(n, 100), steps=None, reader="", **options):
    proof = None if steps is None else Proof("all", lambda thorough: steps, ("axiom",), reader)
    return claim(id, "text", inputs={"n": st.integers(0, 99)}, proof=proof, **options)(check)


def last(*claims):
    by_id = {c.id: c for c in claims}
    return judge_all(with_premises(by_id, [claims[-1].id]))[claims[-1].id]


FALSE = stated("false", lambda n: at_most(n, 41))


@pytest.mark.parametrize(
    ("claims", "verdict"),
    [
        ([stated("a")], "checked"),
        ([stated("a", steps=[SOUND])], "proved"),
        ([stated("a", steps=[SOUND], reader="Induction.")], "checked"),
        ([stated("lemma_4_1")], "checked"),
        ([replace(stated("a"), theorems=("lemma_4_4",))], "proved"),
        ([replace(FALSE, theorems=("lemma_4_4",))], "undecided"),
        ([replace(stated("a"), theorems=("lemma_4_5_is_false",))], "undecided"),
        ([replace(stated("a", lambda n: 1 / 0), built_in=True)], "undecided"),
        ([stated("a", steps=[])], "undecided"),
        ([stated("a", steps=[SOUND._replace(goal=x > 1)])], "undecided"),
        ([stated("a", lambda n: at_most(n, 41), steps=[SOUND])], "refuted"),
        ([stated("a", lambda n: None)], "undecided"),
        ([stated("a", lambda n: at_most(0, 1, nontrivial=False), steps=[SOUND])], "undecided"),
        ([stated("a", lambda n: at_most(ref.ball(2).sqrt() ** 2, 2 + n))], "undecided"),
        ([stated("a", lambda n: at_most(ref.ball(2).sqrt() ** 2, 2 + F(1, 10**200)))], "checked"),
        ([stated("a"), stated("b", steps=[SOUND], depends=["a"])], "checked"),
        ([FALSE, stated("b", depends=["false"]), stated("c", steps=[SOUND], depends=["b"])], "gap"),
    ],
)
def test_verdicts_follow_the_evidence(claims, verdict):
    assert last(*claims).verdict == verdict


def test_counterexamples_are_shrunk_and_the_search_climbs():
    assert last(FALSE).counterexample.inputs == {"n": 42}
    assert last(stated("a")).evidence.tightest.inputs == {"n": 99}


def test_a_known_counterexample_that_no_longer_fails_is_a_surprise():
    for known, as_expected in (([{"n": 50}], True), ([{"n": 50}, {"n": 3}], False)):
        assert (
            last(stated("a", FALSE.check, known=known, expected="refuted")).as_expected
            == as_expected
        )


def test_cases_that_print_alike_are_still_evaluated():
    class Opaque(int):
        def __repr__(self):
            return "opaque"

    hidden = claim("a", "", inputs={"n": st.integers(0, 99).map(Opaque)})(FALSE.check)
    assert last(hidden).verdict == "refuted"


def test_the_thorough_search_goes_further():
    wide = claim("a", "", inputs={"n": st.integers()}, examples=10)(lambda n: equal(n, n))
    default, thorough = (judge_all([wide], flag)["a"].evidence.tried for flag in (False, True))
    assert thorough > 10 * default


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: at_most(0.5, 1), "no float"),
        (lambda: at_most(ref.default_radius(ref.Space(1, [1]), 7), 1), "no float"),
        (lambda: equal([1, 0.5], 1), "no float"),
        (lambda: equal(ref.ball(1), 1), "balls cannot"),
        (lambda: stated("<b>"), "id"),
        (lambda: last(stated("a", lambda n: True)), "a check returns"),
        (lambda: last(stated("a", lambda n: 1 / 0)), "ZeroDivisionError"),
        (lambda: last(stated("a", depends=["a"])), "depends on itself"),
        (lambda: last(stated("a", depends=["b"])), "unknown claim 'b'"),
    ],
)
def test_bad_claims(call, message):
    with pytest.raises(ref.InputError, match=message):
        call()


t = sympy.Symbol("t")


@pytest.mark.parametrize(
    ("step", "status", "detail"),
    [
        (SOUND._replace(hypotheses=[x > 0, x < 0]), "failed", "contradict"),
        (SOUND._replace(wrong=x >= 0), "failed", "no model"),
        (SOUND._replace(goal=x >= 2), "failed", "counter-model"),
        (Identity("", (t + 1) ** 2, t**2 + 2 * t + 1, t**2 + 1), "proved", ""),
        (Identity("", (t + 1) ** 2, t**2 + 1, 0), "undecided", "does not reduce"),
        (Identity("", 2 * t, t + t, t * 2), "failed", "no model"),
    ],
)
def test_empty_proofs_are_caught(step, status, detail):
    outcome = step.discharge()
    assert outcome.status == status
    assert detail in outcome.detail


def test_a_solver_that_gives_up_decides_nothing(monkeypatch):
    monkeypatch.setattr(obligations, "RESOURCE_LIMIT", 1)
    assert Obligation("", [x * x == 2 * y * y], x == 0, y == 1).discharge().status == "undecided"


def test_cvc5_reproves_exported_obligations_and_reports_the_rest(cli, tmp_path):
    assert cli("verify certificate/weighted-median --smt smt")[0] == 0
    assert len(list(tmp_path.glob("smt/*.smt2"))) == 3
    assert second_opinion.main("smt") == 0
    (tmp_path / "smt/false.smt2").write_text(SOUND._replace(goal=x >= 2).smtlib())
    assert second_opinion.main("smt") == 1


def test_the_example_conjectures(cli, root):
    assert cli("verify --claims", root / "examples/claims/true_conjecture.py")[0] == 0
    status, out, _ = cli("verify --json --claims", root / "examples/claims/false_conjecture.py")
    (result,) = json.loads(out)["claims"]
    assert (status, result["verdict"]) == (1, "refuted")
    assert int(result["counterexample"]["left"]) > int(result["counterexample"]["right"])


def test_a_users_text_stays_text(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from hypothesis import strategies as st\n"
        "from medianlattice.verify.engine import *\n"
        "evil = '<img src=x>\\x1b[2J'\n"
        "print('noise')\n"
        "claim('my/x', evil, scope=evil, formula=r'\\text{<img src=x>} \\href{javascript:x}{y}',"
        " inputs={'s': st.just(evil)})(lambda s: at_most(2, 1))\n"
    )
    _, out, _ = cli("verify --claims mine.py --html page.html")
    html = (tmp_path / "page.html").read_text("utf-8")
    assert "<img" not in html and "javascript" not in html and "&lt;img" in html
    assert "\x1b" not in out and "noise" not in out


@given(strategies.spaces(d=2), strategies.lattices(2), strategies.trig_polynomials(2, real=True))
def test_the_public_strategies(space, lattice, f):
    assert space.d == len(lattice.z) == f.d == 2
    assert sympy.isprime(lattice.N) and all(0 < c < lattice.N for c in lattice.z)
    assert abs(f(["0.3", "0.1"]).imag) < 1e-13


def test_no_other_thread_changes_the_precision_of_a_check():
    def meddle():
        with balls.precision(10):
            inside.set()
            checked.wait(60)

    def check(n):
        other.start()
        inside.wait(0.5)
        return at_most(n, ctx.prec)

    inside, checked, other = threading.Event(), threading.Event(), threading.Thread(target=meddle)
    sides = stated("a", check).evaluate({"n": 0})
    checked.set()
    other.join()
    assert sides.right == 96
