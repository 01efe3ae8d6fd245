"""Format version 3: weights inside the index set, the worst function, and the best radius."""

import copy
import itertools
import json
import math
import random
from collections import Counter
from fractions import Fraction as F

import jsonschema
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.fast import certificate_format
from medianlattice.verify.certificates import (
    Unconfirmed,
    best_for,
    best_radius,
    certify,
    check,
    checker,
    worst_function,
)
from medianlattice.verify.comparison import compare

SPACE = ref.Space(2, ["1/2", 1])
MADE = certify(SPACE, 53, 5, radius="auto", rng=0)
PLANE = ref.Space(1, [1, 1])
ONE = certify(PLANE, 163, z=[[1, 17]], radius=9)


def ends(certificate):
    return F(certificate["worst_function"]["l2"]), F(certificate["l2"]["upper"])


def exact_error(certificate, f):
    """The squared error of f over its squared norm, by the reference, for a whole α."""
    space = ref.Space(certificate["alpha"], certificate["gamma"])
    N, z, radius = (certificate[key] for key in ("N", "z", "radius"))
    error = f - ref.approximate_exactly(f, space, N, z, radius=radius)
    squared_norm = sum(c.squared_size() * space.r(h) for h, c in f.coefficients.items())
    return error.squared_l2_norm() / squared_norm


def test_the_upper_bound_against_its_definition():
    """Plain sums over a box, which for α = 2 leave out less than the tolerance."""
    N, z, listing = MADE["N"], MADE["z"], MADE["alias_weights"]
    A, outer = set(ref.index_set(SPACE, MADE["radius"])), F(listing["radius"])
    near, u = set(ref.index_set(SPACE, outer)) - A, {}
    for frequencies, name in ((near, "weights"), (A, "inner_weights")):
        ordered = sorted(frequencies, key=lambda m: [(j, c) for j, c in enumerate(m) if c])
        u |= {m: weight / 4096 for m, weight in zip(ordered, listing[name], strict=True)}

    def mass(m):
        return math.prod(g / c**4 for g, c in zip((0.5, 1), m) if c)

    def residue(vector, m):
        return (m[0] * vector[0] + m[1] * vector[1]) % N

    fibers = [Counter() for _ in z]
    for m in itertools.product(range(-250, 251), repeat=2):
        for totals, vector in zip(fibers, z):
            totals[residue(vector, m)] += u.get(m, 1) * mass(m)
    t = {}
    for h in A:
        sums = [totals[residue(vector, h)] - u[h] * mass(h) for totals, vector in zip(fibers, z)]
        t[h] = 1 / sum(sorted(1 / S for S in sums)[:3])

    def charge(m):
        return sum(t[h] for v in z for h in A - {m} if residue(v, h) == residue(v, m))

    needs = [(m not in A) * mass(m) + charge(m) / u[m] for m in u]
    far = sum(max(sum(t[h] for h in A if residue(v, h) == x) for x in range(N)) for v in z)
    expected = math.sqrt(max(*needs, outer**-4 + far))
    assert float(ends(MADE)[1]) == pytest.approx(expected, rel=1e-4)


@settings(max_examples=25)
@given(
    st.sampled_from(["1", "2", "40"]),
    st.lists(st.sampled_from(["1/2", "1/3", "1e-6"]), min_size=1, max_size=3),
    st.integers(4, 80),
    st.sampled_from([1, 3, 5]),
)
def test_both_ends_are_confirmed_and_cannot_be_moved(alpha, gamma, N, R):
    space = ref.Space(alpha, gamma)
    old, new = (certify(space, N, R, radius="auto", rng=N, version=v) for v in (2, 3))
    lower, upper = ends(new)
    assert F(old["l2"]["lower"]) == F(new["l2"]["lower"]) <= lower <= upper <= F(old["l2"]["upper"])
    assert lower**2 <= exact_error(new, new.worst_function()) <= (lower * F("1.00000001")) ** 2
    assert check(new)
    with pytest.raises(Unconfirmed, match="l2.upper"):
        check(new | {"l2": new["l2"] | {"upper": str(upper * F("0.999"))}})
    with pytest.raises(Unconfirmed, match="worst_function.l2"):
        check(new | {"worst_function": new["worst_function"] | {"l2": str(lower * F("1.001"))}})


@pytest.mark.parametrize("made", [MADE, ONE], ids=["five", "one"])
def test_the_function_is_real_and_whole_and_errs_as_stated_in_the_fast_path(made):
    f, space = made.worst_function(), ref.Space(made["alpha"], made["gamma"])
    for h, c in f.coefficients.items():
        assert c == f.coefficient(tuple(-x for x in h)) and c.imag == 0 and c.real.denominator == 1
    result = fast.approximate(f, made)
    errors = {h: float(c.real) for h, c in f.coefficients.items()}
    for h, c in zip(map(tuple, result.frequencies.tolist()), result.coefficients):
        errors[h] = errors.get(h, 0) - c
    ratio = np.linalg.norm(list(errors.values())) / float(f.norm_ball(space))
    assert ratio == pytest.approx(float(ends(made)[0]), rel=1e-8)


def test_400_terms_unless_more_halve_the_bracket(monkeypatch):
    assert 2 < len(MADE.worst_function().coefficients) <= 400
    assert 400 < len(ONE.worst_function().coefficients) <= 1600
    lower, upper = ends(ONE)
    assert lower < F("0.206096") < upper < lower * F("1.001")
    monkeypatch.setattr(worst_function, "MAX_COSINES", 210)
    monkeypatch.setattr(worst_function, "MAX_CANDIDATES", 60_000)
    assert len(certify(PLANE, 163, z=[[1, 17]], radius=9).worst_function().coefficients) <= 400


@pytest.mark.parametrize(
    ("gamma", "N", "z", "radius"),
    [([1], 11, [1], 6), ([1, "1/2"], 31, [1, 12], 3), ([1, 1], 64, [1, 7], 4)],
)
def test_one_lattice_against_the_largest_eigenvalue(gamma, N, z, radius):
    """For α = 2, a box holds all but 10⁻⁶ of each fiber's mass."""
    space = ref.Space(2, gamma)
    reach = 2000 if len(z) == 1 else 80
    box = np.array(list(itertools.product(range(-reach, reach + 1), repeat=len(z))))
    weights = np.array([float(F(g)) for g in gamma])
    root_mass = np.where(box != 0, weights / np.maximum(np.abs(box), 1.0) ** 4, 1).prod(1) ** 0.5
    A = set(ref.index_set(space, radius))
    kept = np.array([tuple(m) in A for m in box.tolist()])
    largest = 0
    for residue in range(N):
        in_fiber = box @ z % N == residue
        scale = root_mass[in_fiber & ~kept]
        form = np.diag(scale**2) + np.outer(scale, scale) * (in_fiber & kept).any()
        largest = max(largest, np.linalg.eigvalsh(form)[-1])
    lower, upper = ends(certify(space, N, z=[z], radius=radius))
    assert lower <= math.sqrt(largest) * (1 + 1e-4) and math.sqrt(largest) <= upper
    assert upper < lower * F("1.002")


def test_no_complex_function_with_shifts_passes_the_upper_end():
    """The worst function, with random phases and on shifted lattices."""
    rng, f = random.Random(0), MADE.worst_function()
    heaviest = sorted(f.coefficients, key=lambda h: -f.coefficient(h).real)[:24]
    for _ in range(10):
        phases = [(1, 0), (0, 1), (1, 1), (1, 0)]
        turned = {h: tuple(f.coefficient(h).real * x for x in rng.choice(phases)) for h in heaviest}
        g = ref.TrigPolynomial(turned)
        result = fast.approximate(g, MADE, shifts=np.full((5, 2), rng.random() / 100))
        errors = {h: complex(c.real, c.imag) for h, c in g.coefficients.items()}
        for h, c in zip(map(tuple, result.frequencies.tolist()), result.coefficients):
            errors[h] = errors.get(h, 0) - c
        ratio = np.linalg.norm(list(errors.values())) / float(g.norm_ball(SPACE))
        assert ends(MADE)[0] / 2 < ratio <= ends(MADE)[1]


def test_the_bracket_is_narrow_for_a_median():
    space = ref.Space(2, "1/j^2", d=8)
    lower, upper = ends(made := certify(space, 2003, 7, radius="auto", rng=0))
    assert upper < lower * F("1.03") and "certificate_inner_bound" in check(made)


def test_a_narrow_bracket_spares_the_work(monkeypatch):
    monkeypatch.setattr(worst_function, "_candidates", None)
    made = certify(ref.Space(1, [1, "1/2"]), 1009, 7, rng=0)
    assert made["alias_weights"] is None and made["worst_function"] == {
        "l2": made["l2"]["lower"],
        "frequencies": [made["l2"]["witness"]["frequency"]],
        "coefficients": [1],
    }


@pytest.mark.parametrize("seed", range(12))
def test_the_checker_is_exact_on_any_polynomial(seed):
    """With signs, repeats, the frequency 0, and frequencies inside A."""
    rng = random.Random(seed)
    frequencies = [[0, 0]] + [[rng.randint(-5, 5), rng.randint(-7, 7)] for _ in range(30)]
    stated = {"frequencies": frequencies, "coefficients": [rng.randint(-9, 9) for _ in range(31)]}
    made = copy.copy(MADE)
    made["worst_function"] = stated
    error = F(math.sqrt(exact_error(made, made.worst_function())))
    stated["l2"] = str(error * (1 - F(1, 10**12)))
    assert check(made)
    stated["l2"] = str(error * (1 + F(1, 10**12)))
    with pytest.raises(Unconfirmed, match="worst_function.l2"):
        check(made)


def function(**fields):
    return lambda c: c["worst_function"].update(fields)


def inner(change):
    return lambda c: change(c["alias_weights"]["inner_weights"])


@pytest.mark.parametrize(
    ("change", "kind", "fact"),
    [
        (lambda c: c["worst_function"]["coefficients"].reverse(), Unconfirmed, "worst_function.l2"),
        (function(frequencies=[[1, 0]], coefficients=[5]), Unconfirmed, "worst_function.l2"),
        (function(frequencies=[[9, 0], [-9, 0]], coefficients=[5, -5]), Unconfirmed, "is not 0"),
        (function(coefficients=[1]), ref.InputError, "one coefficient for each"),
        (function(frequencies=[[9]], coefficients=[1]), ref.InputError, "2 components"),
        (function(frequencies=[[9, 0]], coefficients=["1"]), ref.InputError, "an integer"),
        (function(frequencies=[[9, 0]], coefficients=[10**16]), ref.InputError, "an integer"),
        (function(frequencies=[[1582, 1580]], coefficients=[1]), ref.InputError, "too large"),
        (function(frequencies=[], coefficients=[]), ref.InputError, "1 to 800"),
        (function(frequencies=[[9, 0]] * 801, coefficients=[1] * 801), ref.InputError, "1 to 800"),
        (function(shifts="any"), ref.InputError, "unknown key"),
        (lambda c: c.update(worst_function=None), ref.InputError, "must be an object"),
        (lambda c: c.pop("worst_function"), ref.InputError, "lacks"),
        (lambda c: c.update(version=2), ref.InputError, "unknown key"),
        (lambda c: c.update(version=4), ref.InputError, "reads 1 to 3"),
        (lambda c: c["alias_weights"].update(inner_weights=None), Unconfirmed, "l2.upper"),
        (lambda c: c["alias_weights"].pop("inner_weights"), ref.InputError, "lacks"),
        (inner(list.pop), Unconfirmed, "number of alias_weights.inner_weights"),
        (inner(list.clear), Unconfirmed, "number of alias_weights.inner_weights"),
        (inner(list.sort), Unconfirmed, "l2.upper"),
        (inner(lambda u: u.__setitem__(0, 0)), ref.InputError, "integer from 1"),
        (inner(lambda u: u.__setitem__(np.s_[:], [x // 2 + 1 for x in u])), Unconfirmed, "l2.up"),
        (inner(lambda u: u.__setitem__(np.s_[:], [2 * x for x in u])), Unconfirmed, "l2.upper"),
    ],
)
def test_every_new_field_is_checked(change, kind, fact):
    changed = copy.deepcopy(MADE)
    change(changed)
    with pytest.raises(kind, match=fact):
        check(changed)


def test_a_forged_function_is_refused_before_the_tables(monkeypatch):
    monkeypatch.setattr(checker, "check_errors", None)
    with pytest.raises(Unconfirmed, match="worst_function.l2"):
        check(MADE | {"worst_function": MADE["worst_function"] | {"l2": "1"}})


def test_each_version_has_just_its_own_fields_in_the_schema(root):
    schema = json.loads((root / "verify/certificates/certificate.schema.json").read_text("utf-8"))
    validator = jsonschema.Draft202012Validator(schema)
    for version in certificate_format.VERSIONS:
        made = certify(SPACE, 53, 5, radius="auto", rng=0, version=version)
        fitting = [v for v in (1, 2, 3, 4) if validator.is_valid(made | {"version": v})]
        assert fitting == [version] and fast.design(made).N == 53


def test_the_checker_has_the_versions_and_limits_of_the_package():
    assert checker.VERSIONS == certificate_format.VERSIONS
    assert checker.MAX_BYTES == certificate_format.MAX_BYTES
    assert checker.MAX_COSINES == worst_function.MAX_COSINES


def test_other_versions_get_a_clear_error():
    with pytest.raises(ref.InputError, match="format 3"):
        certify(SPACE, 53, 5, radius="auto", rng=0, version=2).worst_function()
    with pytest.raises(ref.InputError, match="install a newer"):
        fast.design(MADE | {"version": 4})


@pytest.mark.parametrize(("all_tried", "allowance"), [(24, 1), (3, F("1.02"))])
@pytest.mark.parametrize(
    ("alpha", "gamma", "N", "R"), [(1, [1, "1/2"], 61, 1), (2, [1, "1/3"], 101, 3), (2, [1], 32, 5)]
)
def test_the_best_radius_against_every_radius(
    monkeypatch, alpha, gamma, N, R, all_tried, allowance
):
    monkeypatch.setattr(best_radius, "ALL_TRIED", all_tried)
    monkeypatch.setattr(best_radius, "GRID", min(all_tried, best_radius.GRID))
    space = ref.Space(alpha, gamma)
    best, auto = (certify(space, N, R, radius=rule, rng=2) for rule in ("best", "auto"))
    levels = {ref.level(space, h) for h in ref.index_set(space, auto["radius"])}
    radii = [ref.cross.rational_near(space, s) for s in levels]
    uppers = [ends(certify(space, N, z=auto["z"], radius=L))[1] for L in radii if L > 1]
    assert F(best["radius"]) <= F(auto["radius"]) and ends(best)[1] <= ends(auto)[1]
    assert ends(best)[1] <= min(uppers) * allowance * F("1.00001") and check(best)


def test_the_best_radius_can_be_far_below_auto():
    made = certify(PLANE, 163, z=[[1, 17]], radius="best")
    assert made["radius"] == "6" and ends(made)[0] < F(1, 6) < ends(made)[1] < F("0.1667")
    assert compare(PLANE, 31, 3, radius="best").rule == "best"
    with pytest.raises(ref.InputError, match="chosen by certify"):
        fast.design(PLANE, 163, radius="best")


def test_compare_shows_the_narrow_bracket():
    rows = compare(SPACE, 53, 5, radius="auto", rng=0).rows
    row = next(row for row in rows if row.claim == "theorem-4.9")
    assert (row.lower, row.upper) == ends(MADE) and row.lower > F(MADE["l2"]["lower"])


def test_a_search_gains_from_the_inner_weights():
    older, newer = (best_for(ref.Space(1, [1, "1/2"]), 3000, R=7, version=v) for v in (2, 3))
    assert ends(newer)[1] < F(older["l2"]["upper"]) * F("0.92")


def test_the_commands(cli):
    status, out, _ = cli("certify --alpha 1 --gamma 1,1 --N 163 --z 1,17 --radius 9 -o c.json")
    lines = [" ".join(line.split()) for line in out.splitlines() if "shifts" in line]
    assert status == 0 and lines == [
        "worst L₂ error between 0.20595 and 0.20613, without shifts",
        "with any shifts between 0.11111 and 0.20613",
    ]
    assert "[0.20595, 0.20613] without shifts" in cli("check c.json")[1]
    assert cli("approximate kink --certificate c.json")[0] == 0
    out = cli("certify --alpha 1 --gamma 1,1 --N 163 --z 1,17 --radius best")[1]
    assert "between 0.16666 and 0.16667, with or without shifts" in out
