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
from medianlattice.verify.certificates import Unconfirmed, certify, check, checker, produce
from medianlattice.verify.certificates.refutations import refutation
from medianlattice.verify.claims import registry
from medianlattice.verify.strategies import rationals, spaces

EXAMPLES = Path(__file__).parents[3] / "examples/certificates"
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
        if path[0] == "worst_function":  # likewise, in test_worst_function.py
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
    forged = {**certify(space, 7, z=[[1]] * 3, radius=3, version=2), "z": z, "smallest_majority": 1}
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
    if limit not in ("MAX_STEPS", "MAX_PAIRS"):
        monkeypatch.setattr(checker, limit, needed[limit])
        assert check(DEFAULT)


def test_R_times_the_size_may_reach_its_limit(monkeypatch, without_bounds):
    monkeypatch.setattr(checker, "MAX_PAIRS", 3 * DEFAULT["size"])
    assert check(DEFAULT)


def test_the_search_below_rho_may_take_all_its_steps(monkeypatch):
    """Below s(3, 1) = 3 it solves once on each axis, and once for each h₂ in ±1, ±2."""
    arguments = checker.Space(F(1), [F(1)] * 2), 11, [1, 8], [3, 1], "it"
    monkeypatch.setattr(checker, "MAX_STEPS", 6)
    assert checker.confirm_shortest(*arguments).scale == 3
    monkeypatch.setattr(checker, "MAX_STEPS", 5)
    with pytest.raises(checker.Refused, match="exceeds 5 steps"):
        checker.confirm_shortest(*arguments)


@pytest.mark.parametrize("alpha", [F(51, 100), F(4, 5), F(7, 3)])
def test_the_precision_of_the_tables(alpha):
    """It decides what is past the limits, so it is part of the format."""
    gamma, zeta = [F(1, 3), F(1, 50), F(1, 7)], 1 + 1 / (2 * alpha - 1)
    mass = math.ceil(3 * math.prod(1 + 2 * g * zeta for g in gamma))
    for size in range(1, 40):
        loss = mass * 5 * size * 3 * 1000
        expected = math.ceil(20 * alpha) + loss.bit_length() + 48 + 13
        assert checker.table_bits(checker.Space(alpha, gamma), 1000, 5, size) == expected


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


def test_an_even_number_of_lattices_is_refused():
    twice = {key: COSINE[key] * 2 for key in ("z", "lattices", "smallest_majority")}
    with pytest.raises(ref.InputError, match="same odd length"):
        check(COSINE | twice)


def test_progress_counts_each_lattice_and_each_of_its_coordinates():
    calls = []
    check(DEFAULT, progress=lambda *call: calls.append(call))
    assert calls == [(done, 10) for done in range(10)]


def test_the_sentence_rounds_the_bounds_outward_and_names_the_theorem():
    plain = certify(ref.Space(1, ["1/2"]), 7, z=[[2]], radius="auto", version=1)
    plain["l2"] |= {"lower": "0.00999999", "upper": "7.00001"}
    plain["linf"] |= {"lower": "0", "upper": "9"}
    assert check(plain) == (
        "the worst-case L2 error lies in [0.0099999, 7.0001], and the L-infinity error in [0, 9]\n"
        "The upper bounds rest on Coq's theorem certificate_bound."
    )


@pytest.fixture
def without_bounds(monkeypatch):
    """For tests of the other facts, since the bounds take nearly all the time."""
    monkeypatch.setattr(checker, "check_errors", lambda *_: None)


@pytest.mark.parametrize(
    ("low", "high", "true"),
    [(-1, -1, "holds"), (0, 0, "holds"), (1, 1, "fails"), (-1, 1, None), (0, 1, None)],
)
def test_lemma_4_1_is_judged_at_its_boundary(monkeypatch, without_bounds, low, high, true):
    """The lemma is true, so only an invented H comes near |A| = 1 + (N − 1)/H."""
    edge, original = F(498, DEFAULT["size"] - 1), checker.check_default_radius
    H = checker.Interval(edge + F(low, 10**9), edge + F(high, 10**9))
    monkeypatch.setattr(checker, "check_default_radius", lambda *a: original(*a) | {"H": H})
    for status in ("holds", "fails"):
        stated = changed(DEFAULT, ("instances", "lemma-4.1"), status)
        if status == true:
            assert check(stated)
        else:
            with pytest.raises(Unconfirmed, match="4.1$" if true else "too close to call"):
                check(stated)


@pytest.mark.parametrize(
    ("places", "status"), [([0, 1, 1, 2, 2], "fails"), ([1, 1, 2, 2, 2], "holds")]
)
def test_the_event_of_lemma_4_8_needs_three_votes_of_five(without_bounds, places, status):
    stated = UNMERITED | {key: [UNMERITED[key][i] for i in places] for key in ("z", "lattices")}
    stated |= dict.fromkeys(["epsilon_1", "epsilon_2"], {"lower": "0", "upper": "1e9"})
    assert check(changed(stated | {"smallest_majority": 3}, ("instances", "lemma-4.8"), status))


def test_a_multiple_of_z_is_the_same_lattice(without_bounds):
    assert check(DEFAULT | {"z": [[2 * c for c in z] for z in DEFAULT["z"]]})


def test_two_votes_in_five_are_no_majority():
    made = certify(ref.Space(1, ["1/4"]), 7, z=[[1]] * 3 + [[0]] * 2, radius=3)
    forged = {key: made[key][1:] + made[key][-1:] for key in ("z", "lattices")}
    with pytest.raises(Unconfirmed, match="on a majority"):
        check(made | forged | {"smallest_majority": 2})


def test_a_fiber_as_large_as_its_bound_holds():
    """{s ≤ 1} is 0 alone, and a long shortest vector leaves the bound 1."""
    fiber = {"fiber": {"largest": 1, "bound": 1}}
    c = {"radius": F(1), "N": 101, "z": [[1]], "lattices": [fiber]}
    assert checker.check_fibers(c, checker.Space(F(1), [F(1, 4)]), [checker.Level(F(101))])


def test_one_fiber_above_its_bound_fails():
    """The repaired lemma is true, so the second lattice is given a false ρ."""
    fibers = [{"fiber": {"largest": largest, "bound": 1}} for largest in (1, 3)]
    c = {"radius": F(1), "N": 101, "z": [[1], [0]], "lattices": fibers}
    rhos = [checker.Level(F(101))] * 2
    assert checker.check_fibers(c, checker.Space(F(1), [F(1)]), rhos) is False


def test_the_fibers_need_R_times_the_closed_set_within_the_limit(monkeypatch):
    space, rhos = checker.Space(F(1), [F(1)]), [checker.Level(F(101))] * 3
    for pairs, fiber, holds in ((9, {"largest": 1, "bound": 1}, True), (8, None, None)):
        monkeypatch.setattr(checker, "MAX_PAIRS", pairs)
        c = {"radius": F(1), "N": 101, "z": [[1]] * 3, "lattices": [{"fiber": fiber}] * 3}
        assert checker.check_fibers(c, space, rhos) is holds


def test_one_lattice_at_the_default_radius_has_no_epsilon(without_bounds):
    made = certify(ref.Space(1, ["1/2"]), 53, z=[[1]])
    assert made["default_radius"] and made["epsilon_1"] is None and check(made)


def test_an_enclosure_of_N2_may_have_many_digits(without_bounds):
    with mpmath.workdps(130):
        divisor = mpmath.e * (1 + mpmath.sqrt(2) * (1 + mpmath.log(53)))
        below = int(52 / divisor * 10**120)
    made = certify(ref.Space(1, ["1/2"]), 53, z=[[1]])
    for end, digits in (("lower", below), ("upper", below + 1)):
        stated = changed(made, ("default_radius", end), f"{digits}e-120")
        assert check(stated | {"radius": stated["default_radius"]["lower"]})


def test_the_enclosure_of_N2_must_not_reach_the_next_frequency(without_bounds):
    made = certify(ref.Space(1, [1]), 53, z=[[1]])  # N₂ = 1.75
    assert check(changed(made, ("default_radius", "upper"), "1.999"))
    with pytest.raises(Unconfirmed, match=r"A\(N2\)"):
        check(changed(made, ("default_radius", "upper"), "2"))


def test_an_empty_index_set_is_no_certificate():
    with pytest.raises(Unconfirmed, match="^size"):
        check(COSINE | {"radius": "1", "size": 0})


def test_an_index_set_of_one_frequency_will_do():
    made = certify(ref.Space(1, ["1/4"]), 5, z=[[1]], radius="3/2")
    assert made["size"] == 1 and check(made)


def test_a_frequency_too_near_the_radius_is_not_placed():
    radius = checker.Level(F(math.isqrt(2 * 4**9000), 2**9000))
    space = checker.Space(F(1), [F(1, 2)])
    for bits in (128, 512, 2048, 8192):  # saves the time of the series
        root = F(math.isqrt(4**bits // 2), 2**bits)
        space.roots[F(1, 2), bits] = checker.Interval(root, root + F(1, 2**bits))
    with pytest.raises(checker.Refused, match="too close"):
        space.largest_product(radius, F(1, 2))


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
        (DEFAULT, ("radius",), str(F(DEFAULT["radius"]) - F(1, 10**9)), "that radius is"),
        (DEFAULT, ("size",), DEFAULT["size"] + 2, "^size"),
        (DEFAULT, ("default_radius", "upper"), DEFAULT["radius"], "default_radius.upper"),
        (DEFAULT, ("epsilon_1", "upper"), "0", "epsilon_1.upper"),
        (SEVEN, ("epsilon_2", "upper"), str(8 * F(SEVEN["epsilon_1"]["upper"])), "epsilon_2.upper"),
        (DEFAULT, ("lattices", 2, "rho", "upper"), "0", "rho.upper"),
        (DEFAULT, ("instances", "lemma-4.7/repaired"), "fails", "repaired"),
        (DEFAULT, ("lp", 0, "upper"), DEFAULT["l2"]["lower"], r"lp\[0\]"),
        (SEVEN, ("linf", "lower"), str(F(SEVEN["linf"]["lower"]) * F("1.00001")), "linf.lower"),
        (DEFAULT, ("smallest_majority",), 3, "smallest_majority"),
        (DEFAULT, ("lattices", 0, "alias_free"), 0, "alias_free"),
        (DEFAULT, ("lattices", 0, "shortest"), [1, 0], "is dual"),
        (COSINE, ("radius",), "1", "size"),
        (COSINE, ("radius",), "1e300", "size"),
    ],
)
def test_false_facts(document, path, value, fact):
    with pytest.raises(Unconfirmed, match=fact):
        check(changed(document, path, value))


def test_a_true_count_of_a_failed_majority_is_no_certificate():
    forged = {**COSINE, "radius": "6", "size": 9, "smallest_majority": 0}
    forged["worst_function"] = COSINE["worst_function"] | {"l2": "0"}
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
    for side, end, value in (("right", "upper", document["left"]["lower"]), ("left", "lower", "0")):
        with pytest.raises(Unconfirmed, match="left exceeds right"):
            check(changed(document, (side, end), value))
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
        (lambda: '{"format": "another"}', "its format"),
        (lambda: "[" * 10**6, "nested too deeply"),
        (lambda: '["' + "]" * 10**5 + '",' + "[" * 10**5, "not complete JSON"),
        (lambda: " " * 8_000_001, "larger than"),
        (lambda: TEXT.replace('"version": 3', '"version": 4'), "version is 4"),
        (lambda: TEXT.replace('"version": 3', '"version": true'), "version must be"),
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


@pytest.mark.parametrize(("N", "z"), [(12, [4, 6]), (20, [6, 1]), (18, [15, 4]), (13, [1, 5])])
def test_the_shortest_vectors_by_brute_force(N, z):
    space, box = checker.Space(F(1), [F(1)] * 2), itertools.product(range(-N, N + 1), range(N + 1))
    dual = {h: max(1, abs(h[0])) * max(1, h[1]) for h in box if any(h) and ref.in_dual(N, z, h)}
    for h, s in dual.items():
        if s == min(dual.values()):
            assert checker.confirm_shortest(space, N, z, list(h), "it").scale == s
        else:
            with pytest.raises(Unconfirmed, match="is shortest"):
                checker.confirm_shortest(space, N, z, list(h), "it")


def test_a_vector_that_is_longer_by_one_is_not_shortest():
    with pytest.raises(Unconfirmed, match="is shortest"):  # (3, 0) is dual too
        checker.confirm_shortest(checker.Space(F(1), [F(1)] * 2), 12, [4, 3], [0, 4], "it")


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


def test_the_checker_s_own_command(tmp_path, capsys, monkeypatch):
    true = (EXAMPLES / "lemma-4.7.json").read_text("utf-8")
    monkeypatch.setattr(checker, "MAX_BYTES", len(true))
    for content, status, start in (
        (true, 0, "confirmed: lemma-4.7 fails at these inputs: 21 > 3072/505;"),
        (true.replace('"21"', '"22"'), 1, "cannot confirm left.lower"),
        (true + " ", 2, "refused: the file is larger"),
    ):
        (tmp_path / "c.json").write_bytes(content.encode())
        assert checker.main([str(tmp_path / "c.json")]) == status
        assert capsys.readouterr()[bool(status)].startswith(start)
    assert checker.main([str(tmp_path / "c.json")] * 2) == 2 and "usage" in capsys.readouterr().err
