"""Format version 2: the L₂ bound with a weight on each near alias."""

import copy
import io
import itertools
import json
import math
import sys
from fractions import Fraction as F

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from medianlattice import reference as ref
from medianlattice.verify.certificates import Unconfirmed, certify, check, checker, weighting

SPACE = ref.Space(2, ["1/2", 1])
MADE = certify(SPACE, 53, 5, radius="auto", rng=0, p=4, version=2)


def upper(certificate):
    return F(certificate["l2"]["upper"])


def test_the_bound_against_its_definition():
    """Plain sums over a box, which for α = 2 leave out less than the tolerance."""
    N, z, listing = MADE["N"], MADE["z"], MADE["alias_weights"]
    A, outer = ref.index_set(SPACE, MADE["radius"]), F(listing["radius"])
    near = sorted(
        set(ref.index_set(SPACE, outer)) - set(A),
        key=lambda m: [(j, c) for j, c in enumerate(m) if c],
    )
    u = {m: weight / 4096 for m, weight in zip(near, listing["weights"], strict=True)}

    def mass(m):
        return math.prod(g / c**4 for g, c in zip((0.5, 1), m) if c)

    def residue(i, m):
        return (m[0] * z[i][0] + m[1] * z[i][1]) % N

    S = [[0.0] * N for _ in z]
    for m in set(itertools.product(range(-250, 251), repeat=2)) - set(A):
        for i in range(len(z)):
            S[i][residue(i, m)] += u.get(m, 1) * mass(m)
    K = [ref.alias_free(SPACE, N, vector, MADE["radius"]) for vector in z]
    v = {h: sorted((h in K[i]) / S[i][residue(i, h)] for i in range(len(z))) for h in A}
    t = [{residue(i, h): 1 / sum(v[h][:3]) for h in K[i]} for i in range(len(z))]
    needs = [mass(m) + sum(t[i].get(residue(i, m), 0) for i in range(len(z))) / u[m] for m in near]
    far = outer**-4 + sum(max(row.values(), default=0) for row in t)
    assert float(upper(MADE)) == pytest.approx(math.sqrt(max(*needs, far)), rel=2e-3)


@settings(max_examples=25)
@given(
    st.sampled_from(["3/4", "1", "5/2", "40"]),
    st.lists(st.sampled_from(["1/2", "1/3", "1e-6"]), min_size=1, max_size=3),
    st.integers(4, 80),
    st.sampled_from([1, 3, 5]),
)
def test_never_worse_confirmed_and_tight(alpha, gamma, N, R):
    old, new = (
        certify(ref.Space(alpha, gamma), N, R, radius="auto", rng=N, version=v) for v in (1, 2)
    )
    assert upper(new) <= upper(old)
    assert {k: v for k, v in new.items() if k not in ("version", "l2", "alias_weights")} == {
        k: v for k, v in old.items() if k not in ("version", "l2")
    }
    assert "certificate_bound" in check(old) and "certificate_bound" in check(new)
    with pytest.raises(Unconfirmed, match="l2.upper"):
        check(new | {"l2": new["l2"] | {"upper": str(upper(new) * F(999, 1000))}})


def test_the_bracket_is_narrow():
    made = certify(ref.Space(2, "1/j^2", d=8), 2003, 7, radius="auto", rng=0, version=2)
    assert upper(made) / F(made["l2"]["lower"]) < F("1.7")  # the first formula gives 3.3
    assert "certificate_weighted_bound" in check(made)


@pytest.mark.parametrize(
    ("change", "fact"),
    [
        (lambda c: c.update(alias_weights=None), "l2.upper"),
        (lambda c: c["alias_weights"].update(radius="1"), "at least radius"),
        (lambda c: c["alias_weights"].update(radius="1e30"), "number of alias_weights"),
        (lambda c: c["alias_weights"]["weights"].pop(), "number of alias_weights"),
        (lambda c: c["alias_weights"]["weights"].append(1), "number of alias_weights"),
        (lambda c: c["alias_weights"]["weights"].sort(), "l2.upper"),
        (
            lambda c: c["alias_weights"].update(
                weights=[2 * u for u in c["alias_weights"]["weights"]]
            ),
            "l2",
        ),
        (lambda c: c["alias_weights"]["weights"].__setitem__(0, 0), "integer from 1"),
        (lambda c: c.pop("alias_weights"), "lacks"),
        (lambda c: c.update(version=1), "unknown key"),
    ],
)
def test_every_new_field_is_checked(change, fact):
    changed = copy.deepcopy(MADE)
    change(changed)
    with pytest.raises((Unconfirmed, ref.InputError), match=fact):
        check(changed)


def test_a_list_that_is_too_long_is_left_out(monkeypatch):
    monkeypatch.setattr(weighting, "MAX_NEAR", 0)
    made = certify(ref.Space(1, [1]), 101, z=[[1]], radius=40)
    assert made["alias_weights"] is None and check(made)


@pytest.mark.parametrize("name", ["auto-radius.json", "default-radius.json"])
def test_version_1_is_still_written_byte_for_byte(root, name):
    text = (root / "examples/certificates/version1" / name).read_text("utf-8")
    old = json.loads(text)
    choice = {"tau": old["default_radius"]["tau"]} if old["default_radius"] else {"radius": "auto"}
    space, p = ref.Space(old["alpha"], old["gamma"]), [entry["p"] for entry in old["lp"]]
    assert certify(space, old["N"], z=old["z"], p=p, version=1, **choice).dumps() == text
    assert check(old)


@pytest.mark.parametrize("name", ["auto-radius.json", "default-radius.json"])
def test_version_2_is_still_read_and_written(root, name):
    old = json.loads((root / "examples/certificates/version2" / name).read_text("utf-8"))
    choice = {"tau": old["default_radius"]["tau"]} if old["default_radius"] else {"radius": "auto"}
    new = certify(ref.Space(old["alpha"], old["gamma"]), old["N"], z=old["z"], version=2, **choice)
    assert check(old) and check(new) and new.keys() == old.keys()
    assert (new["alias_weights"] or {}).keys() == (old["alias_weights"] or {}).keys()
    assert upper(new) <= upper(old) * F("1.001")


def test_all_stored_versions_fit_the_schema(root):
    schema = json.loads((root / "verify/certificates/certificate.schema.json").read_text("utf-8"))
    for path in (root / "examples/certificates").glob("**/*.json"):
        jsonschema.validate(json.loads(path.read_text("utf-8")), schema)
    assert not jsonschema.Draft202012Validator(schema).is_valid(MADE | {"version": 1})


def test_a_very_smooth_space():
    assert check(certify(ref.Space("99.9", "1/2"), 7, 1, radius="auto", rng=0))


def test_progress_shows_only_on_a_terminal(tmp_path, monkeypatch):
    MADE.save(tmp_path / "c.json")
    for terminal in (True, False):
        monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
        stream.isatty = lambda terminal=terminal: terminal
        assert checker.main([str(tmp_path / "c.json")]) == 0
        assert ("checking: 93%" in stream.getvalue()) == terminal == bool(stream.getvalue())


def test_the_command(cli):
    line = "certify --alpha 2 --gamma 1/2,1 --N 53 --R 5 --radius auto -o c.json"
    assert "·‖f‖ in root mean square" in cli(line)[1]
    assert json.loads(cli(line, "--format-version", 1, "--json")[1])["version"] == 1
    assert cli(line, "--format-version", 4)[0] == 2
