import ast
import copy
import itertools
import json
import math
import shutil
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import mpmath
import pytest
from hypothesis import example as explicitly
from hypothesis import given
from hypothesis import strategies as st

from medianlattice import reference as ref
from medianlattice.reference.inputs import rational
from medianlattice.verify.certificates import Unconfirmed, certify, check, checker, produce
from medianlattice.verify.certificates.refutations import refutation
from medianlattice.verify.claims import registry
from medianlattice.verify.strategies import rationals, spaces

EXAMPLES = Path(__file__).parents[2] / "examples/certificates"
DEFAULT = certify(
    ref.Space("3/2", ["1/2", "1/4"]), 499, z=[[1, 30], [1, 50], [1, 1]], tau="3/4", p=[1, 4]
)
COSINE = certify(ref.Space(1, ["1/2"]), 7, z=[[2]], radius="auto")
ALIASED = certify(ref.Space(1, [1, "1/4"]), 32, z=[[1, 12], [2, 5], [3, 7]], radius="auto")
# 0 aliases on the first lattice, and other frequencies on the second.
UNMERITED = certify(ref.Space(1, ["1/4", "1/4"]), 4001, z=[[1, 2], [1, 889], [1, 10]])
SEVEN = certify(ref.Space(1, ["3/4", "2/7"]), 601, 7, tau="3/4", rng=0)
AT_FOUR = certify(
    ref.Space(2, ["9/10", "2/3"]), 60, z=[[4, 7], [1, 13], [0, 1], [9, 25], [7, 31]], radius=2
)


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(entry, (*path, key))
    else:
        yield path, value


def changed(document, path, value):
    result = parent = copy.deepcopy(dict(document))
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return result


def example(name):
    return json.loads((EXAMPLES / name).read_text("utf-8"))


def overstatements(document, excess):
    for path, value in leaves(document):
        if path[0] in ("format", "version", "kind") or value is None or path[-1] == "function":
            continue
        if "alias_weights" in path:  # a free choice, not an assertion: see test_weighting.py
            continue
        if path[0] == "instances":
            yield from ((path, other) for other in {"holds", "fails", "not applicable"} - {value})
        elif isinstance(value, int):
            yield from ((path, value + step) for step in (-1, 1))
        elif path[-1] in ("lower", "radius") or path[0] in ("gamma", "alpha") or path[-1] == "tau":
            yield path, str(F(value) * (1 + excess))
        elif path[-1] != "p" or F(value) > 2:
            yield path, str(F(value) * (1 + excess if path[-1] == "p" else 1 - excess))


@pytest.mark.parametrize("document", [DEFAULT, ALIASED, SEVEN], ids=["default", "aliased", "seven"])
def test_every_overstated_field_is_rejected(document):
    assert check(document)
    for path, value in overstatements(document, F(1, 10**5)):
        with pytest.raises((Unconfirmed, ref.InputError)):
            check(changed(document, path, value))
            pytest.fail(f"{path} = {value} was accepted")


@given(st.sampled_from([DEFAULT, COSINE, AT_FOUR]), st.integers(1, 6), st.data())
def test_an_overstated_bound_is_named(document, digits, data):
    bounds = [
        c for c in overstatements(document, F(1, 10**digits)) if c[0][-1] in ("lower", "upper")
    ]
    path, value = data.draw(st.sampled_from(bounds))
    name = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)[1:]
    with pytest.raises(Unconfirmed) as raised:
        check(changed(document, path, value))
    assert str(raised.value) == name


def test_the_event_of_lemma_4_8_can_fail_while_the_majority_holds():
    assert list(UNMERITED["instances"].values()) == ["holds", "holds", "fails", "holds"]
    assert check(UNMERITED)
    with pytest.raises(Unconfirmed, match="instances.lemma-4.8"):
        check(changed(UNMERITED, ("instances", "lemma-4.8"), "holds"))


def test_one_vote_in_three_is_no_majority():
    space, z = ref.Space(1, ["1/4"]), [[1], [0], [0]]
    forged = {**certify(space, 7, z=[[1]] * 3, radius=3), "z": z, "smallest_majority": 1}
    useless = {"alias_free": 0, "shortest": [1], "rho": {"lower": "4", "upper": "4"}}
    forged["lattices"][1:] = [forged["lattices"][0] | useless] * 2
    with pytest.raises(Unconfirmed, match="on a majority"):
        check(forged)


@pytest.mark.parametrize(("side", "size"), [(0, 1), (1, 3)])
def test_a_radius_very_near_an_irrational_level(side, size):
    radius = F(math.isqrt(2 * 10**200) + side, 10**100)
    made = certify(ref.Space(1, ["1/2"]), 7, z=[[1]], radius=radius)
    assert made["size"] == size and check(made)


@pytest.mark.parametrize("limit", ["MAX_STEPS", "MAX_PAIRS", "MAX_BITS", "MAX_TABLE", "MAX_WORK"])
def test_each_limit_is_enforced(monkeypatch, limit):
    bits = checker.table_bits(checker.Space(F(3, 2), [F(1, 2), F(1, 4)]), 499, 3, DEFAULT["size"])
    bits -= checker.UNIT.bit_length()  # guard bits, which do not count
    needed = {"MAX_STEPS": 2, "MAX_PAIRS": 3 * DEFAULT["size"], "MAX_BITS": bits}
    needed |= {"MAX_TABLE": 499 * bits, "MAX_WORK": 3 * 2 * 499 * bits}
    monkeypatch.setattr(checker, limit, needed[limit] - 1)
    with pytest.raises(ref.InputError, match="exceeds|past the limit"):
        check(DEFAULT)


def test_a_closed_set_past_the_limit_has_no_fiber_instance(monkeypatch):
    for module in (checker, produce):
        monkeypatch.setattr(module, "MAX_SIZE", 3)
    made = certify(ref.Space(1, [1]), 7, z=[[1]], radius=2)
    assert made["instances"]["lemma-4.7/repaired"] == "not applicable" and check(made)
    with pytest.raises(ref.InputError, match="more than 3 frequencies"):
        check(example("lemma-4.7.json"))


SETTING = {"alpha": F(1), "gamma": [F(1)], "N": 103, "tau": F(1)}


@pytest.mark.parametrize(
    ("name", "remark"),
    [
        ("lemma-4.7.json", "they meet"),
        ("lemma-4.7-second-branch.json", "they meet"),
        ("lemma-4.5.json", "they meet"),
        ("theorem-4.9-shell-index.json", "they meet"),
        ("version1/lemma-4.7.json", "they do not meet"),
        ("version1/lemma-4.7-second-branch.json", "they do not meet"),
        ("version1/lemma-4.5.json", "without tau, the file does not meet"),
        ("version1/theorem-4.9-shell-index.json", "without tau, the file does not meet"),
        ("version1/remark-4.10.json", "they meet"),
    ],
)
def test_the_checker_says_whether_section_4_applies(name, remark):
    assert f"{remark} Section 4's N2 > 1" in check(example(name))


def test_an_old_file_is_not_said_to_fail_for_every_tau_unless_it_does():
    old = example("lemma-4.7.json") | {"version": 1}
    del old["inputs"]["tau"]
    assert "without tau" in check(old)


@pytest.mark.parametrize(
    ("claim", "inputs"),
    [
        ("lemma-4.7", {**SETTING, "z": [3], "L": F(405, 2)}),
        (
            "lemma-4.7/second-branch",
            registry()["lemma-4.7/second-branch"].known[0],
        ),
        ("theorem-4.9/shell-index", {**SETTING, "m": 3}),
        ("remark-4.10", {"alpha": F(2), "gamma": [F(1, 3)], "N": 1009, "tau": F(2), "c": F(3, 2)}),
    ],
)
def test_the_sides_of_counterexamples_are_the_claims_own(claim, inputs):
    made = refutation(registry()[claim], inputs)
    assert ("argued, not computed" in check(made)) == (claim == "remark-4.10")
    for path, value in ((("left", "lower"), "1e99"), (("right", "upper"), "0")):
        with pytest.raises(Unconfirmed, match=".".join(path)):
            check(changed(made, path, value))


def test_weaker_statements_pass():
    weaker = changed(changed(DEFAULT, ("l2", "lower"), "0"), ("epsilon_1", "upper"), "1e9")
    assert check(changed(weaker, ("lp", 1, "upper"), "99"))
    assert check(changed(DEFAULT, ("linf", "lower"), "1e-9999"))


LONGER = [2 * c for c in DEFAULT["lattices"][0]["shortest"]]


@pytest.mark.parametrize(
    ("document", "path", "value", "fact"),
    [
        (DEFAULT, ("lattices", 0, "shortest"), LONGER, "is shortest"),
        (DEFAULT, ("lattices", 0, "shortest"), [0, 0], "is dual"),
        (DEFAULT, ("lattices", 0, "fiber"), None, "fiber"),
        (DEFAULT, ("l2", "witness", "frequency"), [0, 0], "cheapest outside"),
        (DEFAULT, ("l2", "witness", "frequency"), [1, 0], "cheapest outside"),
        (DEFAULT, ("l2", "witness", "frequency"), [40, 1], "cheapest outside"),
        (COSINE, ("linf", "witness", "frequency"), [3], "cheapest outside"),
        (DEFAULT, ("linf", "witness"), DEFAULT["l2"]["witness"], "linf.lower"),
        (DEFAULT, ("default_radius", "upper"), "99", r"A\(N2\)"),
        (DEFAULT, ("default_radius",), None, "epsilon_1"),
        (DEFAULT, ("epsilon_2",), None, "epsilon_2"),
        (DEFAULT, ("N",), 501, "odd prime"),
        (COSINE, ("radius",), "1", "size"),
        (COSINE, ("radius",), "1e300", "size"),
    ],
)
def test_false_facts(document, path, value, fact):
    with pytest.raises(Unconfirmed, match=fact):
        check(changed(document, path, value))


def test_a_true_count_of_a_failed_majority_is_no_certificate():
    forged = {**COSINE, "radius": "6", "size": 9, "smallest_majority": 0}
    with pytest.raises(Unconfirmed, match="on a majority"):
        check(changed(forged, ("lattices", 0, "alias_free"), 5))


@pytest.mark.parametrize(
    ("name", "change", "fact"),
    [
        ("lemma-4.7.json", {"N": 99}, "odd prime"),
        ("lemma-4.7.json", {"tau": "100"}, "N2 > 1"),
        ("lemma-4.5.json", {"N": 7}, "N2 > 1"),
        ("theorem-4.9-shell-index.json", {"N": 7}, "N2 > 1"),
        ("version1/lemma-4.7.json", {"N": 9}, "odd prime"),
        ("version1/lemma-4.7.json", {"z": [0, 2]}, "z lies in"),
        ("version1/lemma-4.7.json", {"z": [1, 5]}, "z lies in"),
        ("version1/lemma-4.7.json", {"z": [1]}, "z lies in"),
        ("version1/lemma-4.7.json", {"z": [1, 1], "shortest": [1, -1]}, "rho exceeds 1"),
        ("version1/lemma-4.7.json", {"gamma": ["1/2", "1"]}, "does not increase"),
        ("lemma-4.7.json", {"L": "1"}, "L exceeds 1"),
        ("lemma-4.5.json", {"M": "0.9"}, "M >= 1"),
        ("lemma-4.5.json", {"q": "1"}, "q < 1"),
        ("lemma-4.5.json", {"q": "1/22"}, "q < 1"),
        ("remark-4.10.json", {"c": "2"}, "c < 2"),
        ("remark-4.10.json", {"N": 100001}, "odd prime"),
        ("remark-4.10.json", {"R": 11}, "first odd number"),
        ("remark-4.10.json", {"R": 12}, "first odd number"),
        ("remark-4.10.json", {"R": 15}, "first odd number"),
    ],
)
def test_counterexamples_must_meet_the_hypotheses(name, change, fact):
    document = example(name)
    with pytest.raises(Unconfirmed, match=fact):
        check(document | {"inputs": document["inputs"] | change})


def test_true_sides_that_do_not_conflict_refute_nothing():
    document = example("lemma-4.7.json")
    with pytest.raises(Unconfirmed, match="left exceeds right"):
        check(changed(document, ("right", "upper"), document["left"]["lower"]))
    space, M, q = ref.Space("3/2", ["1/2", "1/3"]), 3, "1/2"
    sides = checker.tail_sides(
        {"alpha": space.alpha, "gamma": list(space.gamma), "M": F(M), "q": F(q)}, ""
    )
    expected = [ref.tail_mass(space, M), ref.bounds.tail_bound(space, M, q)]
    assert [float(side.low) for side in sides] == pytest.approx(list(map(float, expected)))


TEXT = DEFAULT.dumps()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: "", "not complete JSON"),
        (lambda: TEXT[:500], "not complete JSON"),
        (lambda: "[]", "its format"),
        (lambda: "[" * 10**6, "nested too deeply"),
        (lambda: '["' + "]" * 10**5 + '",' + "[" * 10**5, "not complete JSON"),
        (lambda: " " * 8_000_001, "larger than"),
        (lambda: TEXT.replace('"version": 2', '"version": 3'), "version is 3"),
        (lambda: TEXT.replace('"version": 2', '"version": true'), "version must be"),
        (lambda: TEXT.replace('"bounds"', '"other"'), "kind must be"),
        (lambda: TEXT.replace('"N": 499', '"N": 499.0'), "exact string"),
        (lambda: TEXT.replace('"N": 499', '"N": NaN'), "exact string"),
        (lambda: TEXT.replace('"N": 499', '"N": ' + "9" * 401), "more than 400 digits"),
        (lambda: TEXT.replace('"N": 499', '"N": 1048577'), "N must be an integer from 2 to"),
        (lambda: TEXT.replace('"N": 499', '"N": 499, "N": 499'), "repeats a key"),
        (lambda: TEXT.replace('"N": 499', '"N": 499, "proved": 1'), "unknown key 'proved'"),
        (lambda: TEXT.replace('"N": 499,', ""), "lacks key 'N'"),
        (lambda: TEXT.replace('"3/2"', '"1e999999999"'), "exponent"),
        (lambda: TEXT.replace('"3/2"', '"3/0"'), "alpha must be a short string"),
        (lambda: TEXT.replace('"3/2"', '"1/2"'), "alpha must be above 1/2"),
        (lambda: TEXT.replace('"3/2"', '"101"'), "alpha must be above 1/2"),
        (lambda: TEXT.replace('"3/2"', '"100"').replace("499,", "99999,", 1), "past the limit"),
        (lambda: TEXT.replace('"1/4"', '"1e-400"'), "too many digits"),
        (lambda: TEXT.replace('"1/4"', '"0"'), r"gamma\[1\] must be in"),
        (lambda: TEXT.replace('"1/4"', '"5/4"'), r"gamma\[1\] must be in"),
        (lambda: TEXT.replace('"3/4"', '"1e-4"'), "^default_radius.tau must be"),
        (lambda: json.dumps(DEFAULT | {"radius": "0"}), "radius must be positive"),
        (lambda: TEXT.replace('"p": "1"', '"p": "1/2"'), "p must be at least 1"),
        (lambda: TEXT.replace("[1, 30],", ""), "same odd length"),
        (lambda: TEXT.replace("[1, 30],", "[1, 30], [1, 2], [1, 3],"), "same odd length"),
        (lambda: TEXT.replace("[1, 30]", "[1, 499]"), "d residues"),
        (lambda: TEXT.replace("[1, 30]", "[1, -1]"), "d residues"),
        (lambda: TEXT.replace("[1, 30]", "[1, 30, 1]"), "d residues"),
        (lambda: TEXT.replace("[1, 30]", "[]"), "must be a list"),
        (lambda: TEXT.replace('"frequency": null', '"frequency": [1, 1]'), "must be null"),
        (
            lambda: json.dumps(changed(DEFAULT, ("l2", "witness", "frequency"), None)),
            "must be given",
        ),
        (lambda: json.dumps(changed(DEFAULT, ("l2", "witness", "frequency"), [9])), "2 components"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(checker.Refused, match=message):
        checker.check(content().encode())


@given(
    st.data(),
    st.sampled_from([None, True, 0, -1, 10**30, "0", "1e9999", "1e-9999", "x", [], {}, [[]]]),
)
def test_no_junk_in_any_field_crashes_the_checker(data, junk):
    document = data.draw(st.sampled_from([DEFAULT, COSINE, example("lemma-4.7.json")]))
    path = data.draw(st.sampled_from([path for path, _ in leaves(document)]))
    path = path[: data.draw(st.integers(1, len(path)))]
    try:
        message = check(changed(document, path, junk))
    except (Unconfirmed, ref.InputError) as error:
        message = str(error)
    assert 0 < len(message) < 300


def holds(interval, value, bits):
    exact = rational(value, "value")
    return interval.low <= exact <= interval.high and interval.high - interval.low < F(
        max(1, abs(exact)), 2**bits
    )


@given(
    st.fractions(F(1, 999), 999, max_denominator=999),
    rationals(-5, 5, 7),
    st.sampled_from([40, 64, 200]),
)
def test_elementary_functions_enclose_the_truth(x, y, bits):
    with mpmath.workprec(600):
        a, b = mpmath.mpf(x.numerator) / x.denominator, mpmath.mpf(y.numerator) / y.denominator
        assert holds(checker.log(x, bits), mpmath.log(a), bits - 14)
        assert holds(checker.exp(40 * y, bits), mpmath.exp(40 * b), bits - 20)
        power = checker.power(x, y, bits)
        if power.bits:
            assert holds(power, a**b, bits - 20)
        else:
            assert power.low**y.denominator == x**y.numerator
        wide = checker.Interval(x, 2 * x)
        assert (
            checker.log(wide, bits).low
            <= rational(mpmath.log(a), "")
            < rational(mpmath.log(2 * a), "")
            <= checker.log(wide, bits).high
        )


def test_interval_arithmetic():
    a, b = checker.Interval(-2, 3), checker.Interval(4, 5)
    ends = [
        (x.low, x.high) for x in (a + b, a - b, a * b, a / b, checker.Interval(F(1, 3), bits=3))
    ]
    assert ends == [(2, 8), (-7, -1), (-10, 15), (F(-1, 2), F(3, 4)), (F(5, 16), F(3, 8))]
    for call in (lambda: b / checker.Interval(0, 1), lambda: checker.log(0, 50)):
        with pytest.raises(Unconfirmed, match="positive"):
            call()
    assert [n for n in range(30) if checker.is_odd_prime(n)] == [3, 5, 7, 11, 13, 17, 19, 23, 29]


@pytest.mark.parametrize("s", [F(2), F(3, 2), F(1001, 1000), F(6), F(21, 2)])
@pytest.mark.parametrize("N", [2, 9, 12])
def test_zeta_values_and_tables_are_rounded_the_right_way(s, N):
    one = 1 << 80
    lows, highs = checker.inverse_powers(s, N, one)
    with mpmath.workprec(300):
        t = mpmath.mpf(s.numerator) / s.denominator
        assert all(
            holds(z, mpmath.zeta(t + k), 70) for k, z in zip((0, 2, 4), checker.zetas(s, 90))
        )
        assert all(0 <= rational(n**-t, "") * one - lows[n] < 9 for n in range(1, N + 1))
        assert all(0 <= highs[n] - rational(n**-t, "") * one < 9 for n in range(1, N + 1))
        for m, mass in enumerate(checker.residue_masses(s, N, highs, one)):
            true = (
                mpmath.zeta(t, mpmath.mpf(m or N) / N) + mpmath.zeta(t, mpmath.mpf(N - m) / N)
            ) / N**t
            assert 0 <= mass - true * one < 200


@given(st.lists(st.tuples(st.integers(1, 10**9), st.integers(1, 10**9)), min_size=2, max_size=7))
def test_convolution_rounds_up(pairs):
    a, b = map(list, zip(*pairs))
    expected = [math.ceil(F(sum(x * b[m - i] for i, x in enumerate(a)), 7)) for m in range(len(a))]
    assert checker.convolve(a, b, 7) == expected


@given(spaces(), rationals(1, 5, 2), st.booleans())
def test_index_sets_match_the_reference(space, L, closed):
    own, size = (
        checker.Space(space.alpha, list(space.gamma[::-1])),
        ref.count(space, L, closed=closed),
    )
    found = own.index_set(checker.Level(L), size, closed)
    dense = [
        tuple(dict(zip(h.support, h.entries)).get(j, 0) for j in range(space.d))[::-1]
        for h in found
    ]
    assert sorted(dense) == ref.index_set(space, L, closed=closed)
    assert not size or own.index_set(checker.Level(L), size - 1, closed) is None


@given(spaces(d=2), st.integers(2, 24), st.tuples(st.integers(0, 23), st.integers(0, 23)))
@explicitly(ref.Space(1, [1, 1]), 21, (1, 13))
@explicitly(ref.Space(1, [1, "1/2"]), 22, (6, 7))
def test_only_a_shortest_dual_vector_is_confirmed(space, N, z):
    own, least = (
        checker.Space(space.alpha, list(space.gamma)),
        ref.level(space, ref.shortest_dual(space, N, z)),
    )
    for l in itertools.product(range(-N, N + 1), range(N + 1)):
        if any(l) and ref.in_dual(N, z, l):
            try:
                confirmed = bool(checker.confirm_shortest(own, N, list(z), list(l), "l"))
            except Unconfirmed:
                confirmed = False
            assert confirmed == (not least < ref.level(space, l))


def test_the_checker_is_standard_library_and_has_no_floats():
    for node in ast.walk(ast.parse(Path(checker.__file__).read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            modules = (
                [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
            )
            assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names
        assert not (isinstance(node, ast.Constant) and isinstance(node.value, float))
        assert not (isinstance(node, ast.Name) and node.id == "float")
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "math":
            assert node.attr in {"ceil", "floor", "comb", "gcd", "isqrt", "prod"}


def test_the_checker_runs_copied_out(tmp_path):
    shutil.copy(checker.__file__, tmp_path)
    false = json.dumps(changed(DEFAULT, ("l2", "upper"), "1e-3"))
    for status, content, words in (
        (0, TEXT, "confirmed:"),
        (1, false, "l2.upper"),
        (2, "{", "refused"),
    ):
        (tmp_path / "c.json").write_text(content)
        done = subprocess.run(
            [sys.executable, "-I", "-S", "checker.py", "c.json"],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert (done.returncode, words in done.stdout + done.stderr) == (status, True)
    assert checker.main([str(EXAMPLES / "lemma-4.7.json")]) == 0
    assert checker.main([]) == checker.main([str(tmp_path / "missing")]) == 2
