"""The paper, claim by claim: the same registry and checks as `medianlattice verify`."""

import itertools
import json
import math
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction as F

import jsonschema
import pytest

from medianlattice import reference as ref
from medianlattice.verify.certificates import Unconfirmed, check
from medianlattice.verify.certificates.refutations import refutation
from medianlattice.verify.claims import registry
from medianlattice.verify.engine.search import search
from medianlattice.verify.kernel.evidence import from_record
from medianlattice.verify.report import text
from medianlattice.verify.report.page import page
from medianlattice.verify.searches import probability

CLAIMS = registry()
REFUTED = [id for id, claim in CLAIMS.items() if claim.expected == "refuted"]


@pytest.mark.parametrize("id", CLAIMS, ids=lambda id: f"{id} is {CLAIMS[id].expected}")
def test_claim(judged, id):
    result = judged(id)[id]
    assert result.as_expected, text.explanation(result, CLAIMS)
    assert result.evidence.nontrivial > 0


@pytest.mark.parametrize("id", [id for id in CLAIMS if id not in REFUTED])
def test_the_false_variant_is_refuted(id):
    assert search(CLAIMS[id].falsified(), shrink=False).found, CLAIMS[id].variant.description


def test_lemma_4_7_fails_with_no_example_given():
    found = search(replace(CLAIMS["lemma-4.7"], known=())).found
    assert found.sides.left > found.sides.right
    assert found.inputs["N"] <= 5


@pytest.mark.parametrize("id", REFUTED)
def test_counterexamples_pass_the_independent_checker(judged, root, id):
    schema = json.loads((root / "verify/certificates/certificate.schema.json").read_text())
    evidence = judged(id)[id].evidence
    for case in filter(None, [evidence.found, *evidence.known]):
        made = refutation(CLAIMS[id], case.inputs)
        jsonschema.validate(made, schema)
        assert ">" in check(made)
        for side, end in itertools.product(("left", "right"), ("lower", "upper")):
            value = F(made[side][end]) * F("1.000001" if end == "lower" else "0.999999")
            with pytest.raises(Unconfirmed, match=f"{side}.{end}"):
                check(made | {side: made[side] | {end: str(value)}})


def test_proved_claims_rest_on_proved_ones():
    proved = [claim for claim in CLAIMS.values() if claim.expected == "proved"]
    assert len(proved) >= 50
    assert all(CLAIMS[id].expected == "proved" for claim in proved for id in claim.depends)


@pytest.mark.parametrize(
    ("gamma", "N", "R"), [([1, "1/4"], 11, 3), ([1, 1], 13, 3), ([1, "1/4", "1/4"], 7, 1)]
)
def test_probabilities_against_every_vector(gamma, N, R):
    space, L = ref.Space(1, gamma), "5/2"
    A = ref.index_set(space, L)
    vectors = itertools.product(range(1, N), repeat=space.d)
    free = Counter(frozenset(ref.alias_free(space, N, z, L)) for z in vectors)
    total, patterns = free.total(), probability.enumerated(N, A)
    assert patterns.probabilities() == [
        F(sum(n for K, n in free.items() if h not in K), total) for h in A
    ]
    for merit in (False, True):
        failing = F(0)
        for draw in itertools.product(free, repeat=R):
            usable = [K for K in draw if not merit or (0,) * space.d in K]
            if any(2 * sum(h in K for K in usable) < R for h in A):
                failing += F(math.prod(free[K] for K in draw), total**R)
        assert (
            probability.failure(probability.without_merit(patterns) if merit else patterns, R)
            == failing
        )


def test_enclosed_and_sampled_probabilities_hold_the_exact_ones(monkeypatch):
    A = ref.index_set(ref.Space(1, [1, "1/4"]), 5)
    patterns = probability.enumerated(101, A)
    exact = probability.failure(patterns, 3)
    monkeypatch.setattr(probability, "MAX_TUPLES", 0)
    assert probability.failure(patterns, 3).contains(ref.ball(exact))
    assert probability.sampled_maximum(101, A).contains(ref.ball(max(patterns.probabilities())))


def test_the_reports(judged):
    results = judged(*CLAIMS)
    explanations = [text.explanation(result, CLAIMS) for result in results.values()]
    everything = "\n".join([text.table(list(results.values())), *explanations])
    assert max(map(len, everything.splitlines())) <= 100
    json.dumps([result.as_json() for result in results.values()], allow_nan=False)
    html = page(results, list(CLAIMS), False, from_record())
    assert not re.search(r"<script|<link|src=|url\(|https?:", html)
    assert html.count("<pre>Theorem ") == sum(len(claim.theorems) for claim in CLAIMS.values())
    assert (
        set(re.findall('href="#([^"]+)"', html))
        == set(re.findall('<section id="([^"]+)"', html))
        == set(CLAIMS)
    )
    assert html.count("<math") == sum(bool(claim.formula) for claim in CLAIMS.values())
    assert not re.search(r"<mi>\\", html), "a LaTeX command was not understood"
    assert html.count('class="broken"') == 4
    assert "the 46 large dots" in html


def test_the_readme_shows_real_verdicts(judged, root):
    readme = (root / "README.md").read_text()
    rows = re.findall(r"^(\S+-\d\.\d+\S*) +(proved|checked|refuted|gap) ", readme, re.M)
    assert len(rows) > 5
    assert rows == [(id, judged(id)[id].verdict) for id, _ in rows]
    assert text.tally(list(judged(*CLAIMS).values())) in readme
