"""The claims can fail, their searches are right, and the reports follow the verdicts."""

import itertools
import json
import math
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction as F
from functools import partial

import jsonschema
import numpy as np
import pytest

from medianlattice import reference as ref
from medianlattice.reference import aliasing, bounds
from medianlattice.reference.cross import rational_near
from medianlattice.verify.certificates import Unconfirmed, check
from medianlattice.verify.certificates.refutations import refutation
from medianlattice.verify.claims import registry
from medianlattice.verify.engine import sampling
from medianlattice.verify.engine.counterexamples import search
from medianlattice.verify.engine.evidence import Evidence
from medianlattice.verify.experiments import adversary, draws, probability
from medianlattice.verify.kernel.evidence import from_record
from medianlattice.verify.report import overview, text
from medianlattice.verify.report.errata import COQ_NAME, PLAIN_TEXT_ONLY
from medianlattice.verify.report.errata import errata as errata_html
from medianlattice.verify.report.page import page
from medianlattice.verify.report.typeset import prose

CLAIMS = registry()
REFUTED = [id for id, claim in CLAIMS.items() if claim.expected == "refuted"]


@pytest.mark.parametrize("id", [id for id in CLAIMS if id not in REFUTED])
def test_the_false_variant_is_refuted(id):
    assert search(CLAIMS[id].falsified(), shrink=False).found, CLAIMS[id].variant.description


@pytest.mark.parametrize("id", REFUTED)
def test_counterexamples_meet_the_standing_hypotheses(judged, id):
    for case in text.counterexamples(judged(id)[id]):
        alpha, gamma, N, tau = (case.inputs[name] for name in ("alpha", "gamma", "N", "tau"))
        factors = (
            1 + 2 * float(g) ** float(1 / (2 * alpha)) * (1 + tau * math.log(N)) for g in gamma
        )
        assert math.exp(1 / tau) * math.prod(factors) < N - 1
        assert CLAIMS[id].check(**case.inputs | {"N": 3}) is None


@pytest.mark.parametrize(
    ("id", "bound"),
    [
        ("theorem-4.9/repaired", bounds.l2_bound_repaired),
        ("theorem-4.9/stronger", bounds.l2_bound_stronger),
        ("theorem-4.9/chernoff", lambda N2, R: bounds.l2_bound_chernoff(N2)),
    ],
)
def test_the_draws_alone_notice_a_wrong_rate(id, bound):
    def faster(N2, R):
        return bound(N2, R) / N2.ball().sqrt()

    wrong = replace(
        CLAIMS[id], check=partial(draws.check_theorem, faster, bounds.epsilon_2, p=F(2))
    )
    assert search(wrong).found


def test_failures_are_counted_beside_epsilon(judged):
    result = judged("theorem-4.6")["theorem-4.6"]
    trials = result.as_json()["draws"]
    assert sum(t["draws"] for t in trials) == len(draws.SETTINGS) * draws.DRAWS
    assert all(0 < t["epsilon"] < 1 for t in trials)
    assert "0 of 36 random draws" in text.explanation(result, CLAIMS)
    # A bound between the certificate's two ends is neither confirmed nor refuted.
    setting = next(iter(draws.settings()(False)))
    N2 = ref.DefaultRadius(ref.Space(setting["alpha"], setting["gamma"]), setting["N"], tau=20)
    drawn = draws.Setting(N2.space, N2.N, setting["R"], rational_near(N2.space, N2))
    lower, upper = draws._draw(drawn, 0, 0).error(F(2))
    between = draws.check_theorem(
        lambda *_: (lower + upper) / 2, bounds.epsilon_2, p=F(2), **setting
    )
    assert (between.holds(), between.trials.failures) == (None, between.trials.draws)
    epsilon, made = between.trials.epsilon, between.trials.draws
    assert epsilon**made < 1e-6 < epsilon ** (made - 1)


def test_a_run_of_unlucky_draws_decides_nothing(monkeypatch):
    def unlucky(drawn, number, seed):
        draw = real(drawn, number, seed)
        return draw._replace(certified=None) if number < draws.DRAWS else draw

    real, setting = draws._draw, next(iter(draws.settings()(False)))
    monkeypatch.setattr(draws, "_draw", unlucky)
    sides = draws.check_theorem(bounds.l2_bound, bounds.epsilon_2, p=F(2), **setting)
    assert (sides.holds(), sides.trials.draws, sides.trials.failures) == (True, 5, 4)


def test_the_shifted_attack_against_sampling():
    space, N, z, shifts = ref.Space(1, [1]), 7, [[1], [2], [3]], [[F(1, 5)], [F(2, 7)], [F(9, 11)]]
    f = ref.TrigPolynomial({(5,): (1, 2), (-6,): (3, 0), (8,): (0, -1), (9,): (2, 2)})
    A = ref.index_set(space, 3)
    error = adversary._shifted_error(f, A, N, z, shifts)[-len(A) :]
    sampled = ref.approximate(f, space, N, z, radius=3, shifts=shifts).coefficients
    assert [-complex(c.mid()) for c in error] == pytest.approx([complex(sampled[h]) for h in A])


def test_the_lead_follows_the_verdicts(judged):
    results = judged(*CLAIMS)
    said = " ".join(overview.lead(results))
    assert said.startswith("The main result holds")
    assert "Lemma 4.5 (only at M = 1) and Lemma 4.7 are false" in said
    assert "proofs of Theorem 1.1, Theorem 4.9 and Remark 4.11 use Lemma 4.7" in said
    assert "true all the same" in said and "4.10" not in said
    for id in ("theorem-1.1", "lemma-4.5/above-one"):
        results[id] = replace(results[id], formal=None)
    said = " ".join(overview.lead(results))
    assert said.startswith("Something is wrong") and "2 of" in said
    assert "holds" not in said and "only at" not in said and "true" not in said


def test_no_statement_is_open_and_faulty_proofs_are_named_beside_each_verdict(judged):
    results = judged(*CLAIMS)
    rows = {row.id: row for row in overview.rows(results)}
    assert {id for id, row in rows.items() if row.judged.verdict != "proved"} == {
        "lemma-4.5",
        "lemma-4.7",
    }
    faulty = [id for id, result in results.items() if result.printed_proof == "faulty"]
    assert sorted(faulty) == ["remark-4.11", "theorem-1.1", "theorem-4.9"]
    for id in faulty:
        result = results[id]
        assert rows[id].verdicts() == ("proved", "uses Lemma 4.7", "")
        assert "uses Lemma 4.7" in text.explanation(result, CLAIMS).splitlines()[0]
        assert "uses Lemma 4.7" in text.table([result])
        assert result.as_json()["printed_proof"]["false_steps"][0].startswith("lemma-4.7")
    assert (
        "Theorem 1.1, Theorem 4.9 and Remark 4.11"
        in dict(text.facts(results["lemma-4.7"]))["Used by"]
    )
    assert rows["remark-4.10"].verdicts()[0] == "proved*"
    assert "every constant" in text.explanation(results["remark-4.10"], CLAIMS).splitlines()[0]


def test_a_printed_proof_is_judged_by_its_steps(judged):
    results = judged("theorem-4.6", "lemma-4.5")
    sound = results["theorem-4.6"]
    assert sound.printed_proof == "no fault found"
    assert (
        replace(sound, printed_uses={"lemma-4.5": results["lemma-4.5"]}).printed_proof == "faulty"
    )
    open_step = replace(results["lemma-4.4"], evidence=Evidence())
    assert replace(sound, printed_uses={"lemma-4.4": open_step}).printed_proof == "undecided"


def test_sampling_error_is_no_tightness(judged):
    evidence = judged("lemma-4.2")["lemma-4.2"].evidence
    assert evidence.sampled and not evidence.tightest.sides.sampled
    assert isinstance(evidence.tightest.sides.left, F)


def test_the_errata_figures_for_lemma_4_7(root):
    errata = (root / "proofs_notes/errata.md").read_text("utf-8")
    first = 1024 / 10 * 6 / 101, 2 * 1.5**5 * 49 / 64
    second = 1024 / 10 * 11, 2 * (15 / 8) ** 5
    errata = re.sub(" +", " ", errata)
    assert "| First branch | **3/29** | **{:.2f}** | **{:.2f}** |".format(*first) in errata
    assert "| Second branch | 4 | {:.1f} | **{:.2f}** |".format(*second) in errata


def test_the_first_example_of_the_errata_refutes_lemma_4_7(root):
    space, N, tau, z, L = ref.Space(1, [1]), 29, 1, [1], 2
    N2 = float(ref.default_radius(space, N, tau=tau))
    rho = ref.figure_of_merit(space, N, z)
    sigma = ref.level(space, ref.shortest_dual(space, N, z))
    points = max(map(len, ref.fibers(space, N, z, L, closed=True).values()))
    first, second = bounds.fiber_branches(space, L, sigma)
    assert N2 > 1 and rho == 29**2  # the hypotheses of the paper's Section 4, and of the lemma
    assert points > bounds.fiber_bound(space, L, sigma) == first

    errata = (root / "proofs_notes/errata.md").read_text("utf-8")
    assert dict(re.findall(r"^\| (\w.*?) +\| (.*?) +\|", errata, re.M)) == {
        "d and γ_j": "1 and 1",
        "N and τ": f"{N} and {tau}",
        "N₂": f"{N2:.3f}",
        "z and L": f"{z[0]} and {L}",
        "σ": str(sigma.exact()),
        "Points in one coset": str(points),
        "First branch": f"**{first}**",
        "Second branch": str(second),
    }
    assert f"N₂ = 28 / (e (3 + 2 ln 29)) ≈ {N2:.3f}" in errata
    assert math.isclose(N2, 28 / (math.e * (3 + 2 * math.log(29))))


def test_the_errata_name_coq_theorems_with_the_files_of_their_proofs(root):
    def source(file):
        return (root / "verify/coq" / file).read_text("utf-8")

    def declared_in(file):
        return set(re.findall(r"^(?:Theorem|Lemma|Definition) (\w+)", source(file), re.M))

    proofs = dict(
        re.findall(r"^Theorem (\w+).*?^Proof\.(.*?)Qed\.", source("Paper.v"), re.M | re.S)
    )

    def names_in_proof(theorem):
        """Return the names in a proof of Paper.v, and in the proofs of Paper.v that it cites."""
        names = set(re.findall(r"\w+", proofs[theorem]))
        return names.union(*map(names_in_proof, names & proofs.keys()))

    errata = " ".join((root / "proofs_notes/errata.md").read_text("utf-8").split())
    citations = re.findall(r"(\w+(?: and \w+)?) \(proof in (\S+)\)", errata)
    file_of = {name: file for names, file in citations for name in names.split(" and ")}
    assert set(file_of) == set(COQ_NAME.findall(errata)) and "remark_4_10_repaired" in file_of
    assert len(file_of) == len(COQ_NAME.findall(errata))  # no theorem is cited twice
    for name in file_of.keys() & proofs.keys():
        assert names_in_proof(name) & declared_in(file_of[name]), name

    # The errata say that one theorem is stated only beside its proof.
    assert file_of.keys() - proofs.keys() == {"chernoff_likely"}
    assert "chernoff_likely" in declared_in(file_of["chernoff_likely"])
    assert "chernoff_likely" in names_in_proof("theorem_4_9_chernoff")
    assert all(map(source, re.findall(r"[\w/]+\.v\b", errata)))


def test_the_errata_keep_the_names_of_theorems_in_html(root):
    names = COQ_NAME.findall((root / "proofs_notes/errata.md").read_text("utf-8"))
    html = errata_html()
    assert re.findall("<code>(.*?)</code>", html) == names and "lemma_4_7_repaired" in names
    assert "err<sub>p</sub>" in html and "P<sub>N,d</sub>" in html
    assert not re.search(r"<sub>\d", html) and PLAIN_TEXT_ONLY not in html


def test_the_errata_can_be_sent_by_mail(root):
    errata = (root / "proofs_notes/errata.md").read_text("utf-8")
    assert max(map(len, errata.splitlines())) <= 80
    assert not re.search(r"[$`\\]|\]\(|^#+ \d", errata, re.M)
    assert set(re.findall(r"Section (\d)", errata)) == {"4"}  # the paper's
    assert "binomial(μ + d − 1, d − 1) · 2^max(0, μ + 2d − n)" in errata


def test_remark_4_10_opens_with_the_answer_of_its_row(judged, cli, tmp_path):
    status, out, _ = cli("verify remark-4.10 --html page.html")
    assert status == 0 and out.startswith("Remark 4.10: proved*")
    assert out.index("remark-4.10/repaired: proved") < out.index("remark-4.10: refuted")
    card = (tmp_path / "page.html").read_text("utf-8").split('<section id="remark-4.10"')[1]
    assert re.findall('badge (proved|refuted)">\\w+</span>(.)', card)[0] == ("proved", "*")
    assert "refuted</span> <small>if read for every constant" in card
    (stated,) = json.loads(cli("verify remark-4.10 --json")[1])["claims"]
    assert (stated["id"], stated["verdict"]) == ("remark-4.10", "refuted")


@pytest.mark.parametrize(
    ("sentence", "html"),
    [
        ("N^(−α + (1/2 − 1/p)₊) < w_j", "N<sup>−α + (1/2 − 1/p)₊</sup> &lt; w<sub>j</sub>"),
        ("R^max(1/2, 1) P_{N,d}", "R<sup>max(1/2, 1)</sup> P<sub>N,d</sub>"),
        ("2^(k_j+1), err_∞", "2<sup>k<sub>j</sub>+1</sup>, err<sub>∞</sub>"),
    ],
)
def test_typesetting(sentence, html):
    assert prose(sentence) == html


@pytest.mark.parametrize("id", [id for id in REFUTED if CLAIMS[id].inputs is not None])
def test_a_thorough_search_refutes_a_false_claim_with_no_example_given(id):
    assert search(replace(CLAIMS[id], known=()), thorough=True, shrink=False).found


def test_lemma_4_7_fails_with_no_example_given():
    found = search(replace(CLAIMS["lemma-4.7"], known=())).found
    assert found.sides.left > found.sides.right
    assert found.sides.left > 1


@pytest.mark.parametrize("id", REFUTED)
def test_counterexamples_pass_the_independent_checker(judged, root, id):
    schema = json.loads((root / "verify/certificates/certificate.schema.json").read_text("utf-8"))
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
    total, patterns = free.total(), aliasing.enumerated(N, A)
    assert patterns.probabilities() == [
        F(sum(n for K, n in free.items() if h not in K), total) for h in A[: len(A) // 2 + 1]
    ]
    for merit in (False, True):
        failing = F(0)
        for draw in itertools.product(free, repeat=R):
            usable = [K for K in draw if not merit or (0,) * space.d in K]
            if any(2 * sum(h in K for K in usable) < R for h in A):
                failing += F(math.prod(free[K] for K in draw), total**R)
        assert probability.failure(patterns, R, merit) == failing


def test_enclosed_and_sampled_probabilities_hold_the_exact_ones(monkeypatch):
    A = ref.index_set(ref.Space(1, [1, "1/4"]), 5)
    patterns = aliasing.enumerated(101, A)
    exact = probability.failure(patterns, 3)
    monkeypatch.setattr(probability, "MAX_TUPLES", 0)
    assert probability.failure(patterns, 3).contains(ref.ball(exact))
    sampled = aliasing.aliasing(101, A, np.random.default_rng(0).integers(1, 101, (4000, 2)))
    lower, upper = probability.largest_chance(sampled, F(1, 1000))
    assert lower <= max(patterns.probabilities()) <= upper < lower + F(1, 20)


def test_no_float_is_trusted_with_a_confidence_interval(monkeypatch):
    never, half = np.zeros((100, 1), bool), np.arange(100)[:, None] < 50
    lower, upper = probability.largest_chance(never, F(1, 20))
    assert lower == 0 and F(1, 41) < (1 - upper) ** 100 <= F(1, 40)
    monkeypatch.setattr(sampling, "interval", lambda *arguments: (0.45, 0.55))
    monkeypatch.setattr(
        probability, "confidence_interval", sampling.confidence_interval.__wrapped__
    )
    assert probability.largest_chance(half, F(1, 20)) == (0, 1)


def test_the_reports(judged):
    results = judged(*CLAIMS)
    explanations = [text.explanation(result, CLAIMS) for result in results.values()]
    everything = "\n".join([text.table(list(results.values())), *explanations])
    assert max(map(len, everything.splitlines())) <= 100
    json.dumps([result.as_json() for result in results.values()], allow_nan=False)
    html = page(results, list(CLAIMS), False, from_record())
    assert not re.search(r"<script|<link|src=|url\(|https?:", html)
    assert html.count("<pre>Theorem ") == sum(len(claim.theorems) for claim in CLAIMS.values())
    assert set(re.findall('href="#([^"]+)"', html)) == set(re.findall(' id="([^"]+)"', html))
    assert sorted(re.findall('<section id="([^"]+)"', html)) == sorted(CLAIMS)
    contents = html[html.index("<nav>") : html.index("</nav>")]
    assert all(f'"#{id}"' in contents for id in ("errata-II", *overview.TITLES))
    claims = html[html.index('id="page:evidence"') :]
    card = claims.split('<section id="lemma-4.1"')[1]
    assert card.index("Tightest case") < card.index("axioms") < card.index("</section>")
    assert claims.count('"formula"') == sum(bool(claim.formula) for claim in CLAIMS.values())
    errata = html[html.index('id="errata"') : html.index('id="page:evidence"')]
    errata = re.sub(f"<code>{COQ_NAME.pattern}</code>", "", errata)
    assert "Theorem A" in errata and not re.search(r"\$|<code|<pre|\\", errata)
    assert set(re.findall("<em>(.*?)</em>", errata)) == {"alias", "Proof."}
    assert "^" not in errata and "_" not in errata
    assert "first branch of the printed bound is 11.63, and the second is 46.35" in claims
    assert "We read M as L" in claims and "Nobody has refereed" in html
    assert not re.search(r"<mi>\\", html), "a LaTeX command was not understood"
    assert html.count('class="broken"') >= 3
    assert html.count("the 51 large dots") == 2  # under the lemma, and under its second branch
    assert html.count("21 &gt; 3072/505") == 1
    assert html.index("holds as printed") < html.index("#errata") < html.index("<table")


def test_the_readme_shows_real_verdicts(judged, root):
    readme = (root / "README.md").read_text("utf-8")
    shown = re.search(r"```text\n(.*?)```", readme, re.S)[1].splitlines()
    printed = "\n\n".join(overview.report(judged(*CLAIMS), from_record(), None)).splitlines()
    assert len(shown) > 10
    assert shown == [*printed[: len(shown) - 1], "..."]


def test_lemma_4_2_counts_every_z_for_a_tiny_index_set():
    sides = CLAIMS["lemma-4.2"].check(F(5, 8), [F(1), F(1, 16), F(1, 16)], 307, F(1))
    assert sides.holds() and not sides.sampled
