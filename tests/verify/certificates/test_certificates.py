"""The producer, against computations that share nothing with it."""

import itertools
import json
import re
from fractions import Fraction as F

import jsonschema
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.verify.certificates import (
    NoMajority,
    certify,
    check,
    checker,
    produce,
    worst_case,
)
from medianlattice.verify.strategies import spaces

Z = [[1, 12], [1, 5], [3, 7]]


def formula(space, N, z, L):
    """The upper bounds of docs/certificates.md, from the kernel's values on the lattices."""
    A, R, k = ref.index_set(space, L), len(z), len(z) // 2 + 1
    inverse = {h: 1 / mpmath.mpmathify(space.r(h)) for h in ref.index_set(space, 3 * F(L))}
    v = {h: [] for h in A}
    for vector in z:
        kernel = [space.kernel(x, (0, 0)) for x in ref.lattice_points(N, vector)]
        K, totals = ref.alias_free(space, N, vector, L), ref.estimate(kernel, vector, A)
        for h, total in zip(A, totals):
            v[h].append(1 / (total.real - inverse[h]) if h in K else 0)
    t = [1 / sum(sorted(v[h])[:k]) for h in A]
    tail = space.kernel((0, 0), (0, 0)) - sum(inverse[h] for h in A)
    edge = max(value for h, value in inverse.items() if h not in v)
    return (
        mpmath.sqrt(R * max(t) + edge),
        mpmath.sqrt(R * sum(t)) + mpmath.sqrt(tail),
        mpmath.sqrt(edge),
    )


@pytest.mark.parametrize("alpha", [1, 3, "3/4"])
@pytest.mark.parametrize("N", [31, 32])
def test_bounds_equal_the_formula(alpha, N):
    space = ref.Space(alpha, [1, "1/2"])
    made = certify(space, N, z=Z, radius="auto", p=[1, 4, "inf"], version=1)
    with mpmath.workdps(40):
        l2, linf, cosine = formula(space, N, Z, made["radius"])
        assert 1 <= mpmath.mpf(made["l2"]["upper"]) / l2 < 1 + 1e-6
        assert 1 <= mpmath.mpf(made["linf"]["upper"]) / linf < 1 + 1e-6
        assert 1 <= cosine / mpmath.mpf(made["l2"]["lower"]) < 1 + 1e-6
    assert [float(e["upper"]) for e in made["lp"]] == pytest.approx(
        [float(l2), float(l2 * linf) ** 0.5]
    )
    assert "lies in" in check(made)


def test_the_kernel_witness_has_the_stated_error():
    space, N = ref.Space(2, [1, "1/2"]), 31
    made = certify(space, N, z=Z, radius="5/2")
    inside = ref.TrigPolynomial({h: 1 / space.r(h) for h in ref.index_set(space, "5/2")})

    def f(x):
        return space.kernel(x, (0, 0)) - inside(x).real

    error = (f((0, 0)) - ref.approximate(f, space, N, Z, radius="5/2")((0, 0)).real) / f(
        (0, 0)
    ) ** 0.5
    assert made["linf"]["witness"]["function"] == "kernel-tail"
    assert float(made["linf"]["lower"]) == pytest.approx(float(error), rel=1e-6)


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize(("z", "shifted"), [(Z[:1], False), (Z, False), (Z, True)])
def test_an_optimiser_over_the_unit_ball_stays_between_the_bounds(norm, z, shifted):
    space, N, rng = ref.Space(2, [1, "1/2"]), 31, np.random.default_rng(0)
    made = certify(space, N, z=z, radius="auto")
    A, shifts = fast.index_set(space, made["radius"]), rng.random((len(z), 2)) * shifted
    h = np.array(list(itertools.product(range(-7, 8), repeat=2)))
    scale = np.array([float(space.r(m)) for m in h.tolist()]) ** -0.5
    gaps = h[None] - A[:, None]
    fold = np.array(
        [(gaps @ v % N == 0) * np.exp(2j * np.pi * gaps @ s) for v, s in zip(z, shifts)]
    )
    place = (gaps == 0).all(axis=2)

    def loss(u):  # f is real: its coefficients are the Hartley pairing of u
        c = scale * (u + u[::-1] + 1j * (u - u[::-1])) / 2 / np.linalg.norm(u)
        estimates = fold @ c
        error = c - (np.median(estimates.real, 0) + 1j * np.median(estimates.imag, 0)) @ place
        return -(np.linalg.norm(error) if norm == "l2" else abs(error.sum()))

    starts = [scale * ~place.any(axis=0), scale * rng.normal(size=len(h))]
    best = max(-minimize(loss, u, method="L-BFGS-B", options={"maxfun": 5000}).fun for u in starts)
    assert 0.8 * float(made[norm]["lower"]) < best <= float(made[norm]["upper"])


@settings(max_examples=30)
@given(spaces(), st.integers(2, 300), st.sampled_from([1, 3, 5]), st.data())
def test_whatever_is_certified_checks(space, N, R, data):
    z = [[data.draw(st.integers(1, N)) for _ in range(space.d)] for _ in range(R)]
    try:
        made = certify(space, N, z=z, radius="auto", p=3)
    except ref.InputError as error:
        assert "no radius works" in str(error)
        return
    shown = re.findall(r"\[(\S+), (\S+)\]", check(made))
    if len(shown) == 3:  # the bracket without shifts comes first
        attained = F(made["worst_function"]["l2"])
        assert attained * F("0.9999") <= F(shown.pop(0)[0]) <= attained
    for norm, (low, high) in zip(("l2", "linf"), shown, strict=True):
        lower, upper = F(made[norm]["lower"]), F(made[norm]["upper"])
        assert lower * F("0.9999") <= F(low) <= lower and upper <= F(high) <= upper * F("1.0001")
    for entry, vector in zip(made["lattices"], z):
        assert entry["alias_free"] == len(ref.alias_free(space, N, vector, made["radius"]))


def test_a_failed_majority_names_an_alias_and_the_largest_radius():
    space = ref.Space(1, [1, "1/2"])
    with pytest.raises(NoMajority, match="largest radius that works") as raised:
        certify(space, 31, z=Z, radius=9)
    failure = raised.value
    assert len(failure.aliases) >= 2
    for r, other in failure.aliases.items():
        assert other != failure.frequency and ref.contains(space, 9, other)
        assert ref.in_dual(31, Z[r], np.subtract(other, failure.frequency))
    assert certify(space, 31, z=Z, radius=failure.largest_radius)["smallest_majority"] >= 2
    with pytest.raises(NoMajority):
        certify(space, 31, z=Z, radius=failure.largest_radius + F(1, 10**9))


def test_a_fast_result_is_certified_in_one_call():
    space = ref.Space(1, [1, "1/2"])
    result = fast.approximate(lambda x: x[:, 0], space, 1009, 7, tau="3/2", rng=0)
    assert certify(result).dumps() == certify(space, 1009, 7, tau="3/2", rng=0).dumps()
    with pytest.raises(ref.InputError, match="already fixes"):
        certify(result, 101)


def test_the_papers_instances_need_its_radius_and_several_lattices():
    space, z = ref.Space(1, ["1/4", "1/4"]), [[1, 30], [1, 50], [1, 1]]
    made = certify(space, 1009, z=z)
    assert made["smallest_majority"] == 2
    assert set(made["instances"].values()) == {"holds"}
    for other in (certify(space, 1009, z=z[:1]), certify(space, 1009, z=z, radius=made["radius"])):
        assert list(other["instances"].values()) == ["not applicable"] * 3 + ["holds"]
        assert other["epsilon_1"] is None and check(other)


def test_the_shipped_certificates(root):
    schema = json.loads((root / "verify/certificates/certificate.schema.json").read_text("utf-8"))
    files = sorted(root.glob("examples/certificates/*.json"))
    assert len(files) >= 4
    for file in files:
        jsonschema.validate(json.loads(file.read_text("utf-8")), schema)
        assert check(file)


def test_both_sides_have_the_same_limits():
    for module in (produce, worst_case):
        shared = {name for name in vars(module) if name.startswith("MAX_")} & set(vars(checker))
        assert len(shared) >= 3
        assert {n: getattr(module, n) for n in shared} == {n: getattr(checker, n) for n in shared}
