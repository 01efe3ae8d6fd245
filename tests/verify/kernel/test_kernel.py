"""The Coq theorems: the kernel run, its record, and the cross-checks of the reference."""

import re
from dataclasses import replace
from fractions import Fraction as F

import pytest

from medianlattice import reference as ref
from medianlattice.reference import algorithm, bounds, radius
from medianlattice.verify.claims import registry
from medianlattice.verify.engine.evidence import Evidence
from medianlattice.verify.engine.judging import judge
from medianlattice.verify.engine.verdicts import Result
from medianlattice.verify.kernel import build, coq, cross_checks, evidence, record, sources
from medianlattice.verify.kernel.evidence import Kernel

FILES, RECORD = sources.read(), record.load()


def edited(name, old, new, files=FILES):
    assert old.encode() in files[name]
    return files | {name: files[name].replace(old.encode(), new.encode(), 1)}


def alone(id, kernel):
    return judge(replace(registry()[id], depends=()), {}, kernel=kernel)


def test_the_kernel_accepts_every_theorem_as_recorded(kernel_run):
    status, document, runs = kernel_run.status, kernel_run.document, kernel_run.records
    assert (status, document["kernel"]["accepted"]) == (0, True), document["kernel"]["notice"]
    assert document["claims"][0]["method"] == "coq + z3 + search"
    assert (runs[0].sources, runs[0].axioms) == (RECORD.sources, RECORD.axioms)
    assert document["kernel"]["versions"] == runs[0].coq == coq.version().split()[:1]


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        ("Theorem t : 1 = 1.\nProof. reflexivity. Qed.\n", None),
        ("Theorem t : 1 = 2.\nProof. reflexivity. Qed.\n", "Unable to unify"),
        ("Theorem t : 1 = 2.\nAdmitted.\n", "Admitted in Paper.v"),
        (
            'Set Warnings "-all".\nHypothesis h : 1 = 2.\nTheorem t : 1 = 2.\nexact h. Qed.\n',
            "rests on Paper.h",
        ),
        (
            "Unset Guard Checking.\nFixpoint f (n : nat) : False := f n.\n"
            "Theorem t : False.\nProof. exact (f 0). Qed.\n",
            "is assumed to be guarded",
        ),
        (
            "Section S.\nHypothesis todo : False.\nTheorem t : 1 = 2.\n"
            "Proof. destruct todo. Qed.\nEnd S.\n",
            "not what its text says",
        ),
        (
            "Definition False := True.\nTheorem t : False.\nProof. exact I. Qed.\n",
            "not what its text says",
        ),
        (
            'Notation "a = b" := (a <= b) : type_scope.\nTheorem t : 1 = 2.\nProof. auto. Qed.\n',
            "not what its text says",
        ),
        (
            "Section S.\nLet n := 0.\nTheorem t : n = 0.\nProof. reflexivity. Qed.\nEnd S.\n",
            "not what its text says",
        ),
        ("Theorem t : 1 = 2.\nAbort.\nDefinition t := I.\n", "not what its text says"),
    ],
)
def test_the_kernel_refuses_what_is_not_proved(with_coq, tmp_path, monkeypatch, source, problem):
    monkeypatch.setattr(build, "missing", lambda: None)
    (tmp_path / "_CoqProject").write_text("-R . MedianLattice\nPaper.v\n")
    (tmp_path / "Paper.v").write_text(source)
    kernel = evidence.from_run(lambda done, total: None, tmp_path)
    assert problem in kernel.problem if problem else kernel.record.axioms == {"t": []}
    assert {path.name for path in tmp_path.iterdir()} == {"_CoqProject", "Paper.v"}


@pytest.mark.posix
def test_without_coq(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    status, _, err = cli("verify --kernel")
    assert status == 2
    assert build.INSTALL in err
    status, out, _ = cli("verify lemma-4.4")
    assert status == 0
    assert "rely on the record" in " ".join(out.split())
    assert "coq (recorded)" in out
    assert "ClassicalDedekindReals.sig_forall_dec" in out
    assert (
        re.search(r"^Theorem lemma_4_4 .*?(?=\nProof)", FILES["Paper.v"].decode(), re.S | re.M)[0]
        in out
    )


def test_the_record_is_of_these_sources():
    assert evidence.from_record().problem == "", "run python -m medianlattice.verify.kernel"
    assert sources.assumptions(FILES) == []
    assert set(FILES["_CoqProject"].decode().splitlines()[2:]) == FILES.keys() - {"_CoqProject"}


def test_each_version_that_the_docs_name_has_accepted_these_sources(root):
    assert tuple(version.rsplit(".", 1)[0] for version in RECORD.coq) == coq.WRITTEN_FOR
    row = f"| Coq | `coq` | {' | '.join(RECORD.coq)} |"
    assert row in (root / "docs/coq.md").read_text("utf-8")


def test_a_version_stays_in_the_record_only_for_the_same_sources_and_axioms(tmp_path):
    run = RECORD._replace(coq=["9.1"])
    run.joined(RECORD).save(tmp_path / "record.json")
    assert record.load(tmp_path / "record.json") == run._replace(coq=[*RECORD.coq, "9.1"])
    for earlier in (None, RECORD._replace(sources="0"), RECORD._replace(axioms={})):
        assert run.joined(earlier) == run


def test_the_integer_axioms_may_have_their_names_from_rocq_9():
    axioms = ["Uint63Axioms.add_spec", "Uint63.mul_spec", "Uint63Other.cheat"]
    assert record.foreign_axioms("lemma_4_1", axioms) == axioms[2:]


def test_every_theorem_belongs_to_a_claim_or_is_about_the_definitions():
    claimed = {name for claim in registry().values() for name in claim.theorems}
    stated = {t.name for t in sources.theorems(FILES).values() if t.file != "Values.v"}
    assert stated == claimed | set(sources.UNCITED)


def test_no_theorem_can_be_deleted_unnoticed():
    for name, file, _ in sources.theorems(FILES).values():
        if file == "Values.v":  # those are counted by the cross_checks
            continue
        files = edited(file, f"Theorem {name} ", f"Lemma {name} ")
        kernel = Kernel(files, RECORD._replace(sources=sources.digest(files)), True)
        vars(kernel)["cross_checks"] = []  # they are slow, and play no part here
        citing = [claim for claim in registry().values() if name in claim.theorems]
        assert citing or name in kernel.problem
        for claim in citing:
            result = Result(claim, Evidence(nontrivial=1), [], {}, kernel.formal(claim.theorems))
            assert result.verdict == "undecided" and name in result.reason


def test_the_checker_cites_only_theorems_of_claims(root):
    cited = set(
        re.findall(
            r"\bcertificate_\w+", (root / "verify/certificates/checker.py").read_text("utf-8")
        )
    )
    assert cited and cited <= {name for claim in registry().values() for name in claim.theorems}


def test_the_float_axioms_are_those_that_trust_md_names(root):
    used = {a for a in RECORD.axioms["certificate_checker"] if a.startswith("FloatAxioms.")}
    rows = re.search(
        r"\| About \| Axioms.*?\n\n", (root / "proofs_notes/trust.md").read_text("utf-8"), re.S
    )
    assert used == {f"FloatAxioms.{name}" for name in re.findall(r"`(\w+)`", rows[0])}


def test_the_definitions_need_no_other_file_of_ours():
    assert b"MedianLattice" not in FILES["Definitions.v"]


def test_line_ends_do_not_change_the_hash(tmp_path):
    sources.write({name: text.replace(b"\n", b"\r\n") for name, text in FILES.items()}, tmp_path)
    assert sources.digest(sources.read(tmp_path)) == RECORD.sources


@pytest.mark.parametrize(
    "kernel",
    [
        Kernel(edited("Errors/Median.v", "Qed.", "Qed. "), RECORD, True),
        Kernel(FILES | {"More.v": b""}, RECORD, True),
        Kernel(FILES, None, True),
        Kernel(FILES, RECORD._replace(axioms=RECORD.axioms | {"lemma_4_1": ["Paper.cheat"]}), True),
        Kernel(
            FILES, RECORD._replace(axioms=RECORD.axioms | {"lemma_4_1": ["PrimFloat.add"]}), True
        ),
        Kernel(FILES, RECORD._replace(axioms={}), True),
    ],
    ids=[
        "edited",
        "added",
        "no record",
        "foreign axiom",
        "floats outside the checker",
        "incomplete",
    ],
)
def test_nothing_is_proved_by_a_record_that_does_not_fit(kernel):
    for id in ("theorem-4.9/cauchy-schwarz", "theorem-1.1/radius-growth"):
        result = alone(id, kernel)
        assert (result.verdict, result.as_expected) == ("checked", False)
    assert kernel.notice().startswith("No claim is proved by Coq")


@pytest.mark.parametrize("content", ["", "[]", '{"version": 2}', '{"axioms": 3}'])
def test_a_damaged_record_is_no_record(tmp_path, content):
    (tmp_path / "record.json").write_text(content)
    assert record.load(tmp_path / "record.json") is None


def test_statements_in_comments_are_not_read():
    text = b"(* (* *)\nTheorem hidden : False.\n*)\nTheorem shown : True.\n"
    assert list(sources.theorems({"Paper.v": text})) == ["shown"]


def test_the_reference_agrees_with_coq_on_every_bound():
    compared = evidence.from_record().cross_checks
    assert [check for check in compared if check.fault] == []
    # l2_bound is the constant of the printed proof, which no theorem uses.
    unchecked = set(bounds.__all__) - {check.definition for check in compared}
    parts = {"first_branch", "pair_floor", "promise_failure"}  # of the other three
    assert unchecked == {"l2_bound", "fiber_branches", "lattice_floor", "promise"}
    assert parts <= {check.definition for check in compared}


@pytest.mark.parametrize(
    ("module", "name", "id"),
    [
        (radius, "weight_product", "theorem-1.1/repaired"),
        (bounds, "H", "lemma-4.1"),
        (bounds, "size_bound", "lemma-4.1"),
        (bounds, "alias_probability", "lemma-4.2"),
        (bounds, "epsilon_1", "theorem-4.6"),
        (bounds, "epsilon_2", "lemma-4.8"),
        (bounds, "tail_bound", "lemma-4.5"),
        (bounds, "tail_bound_repaired", "lemma-4.5/repaired"),
        (bounds, "linf_bound", "theorem-4.6/sharpened"),
        (bounds, "fiber_bound_repaired", "lemma-4.7/repaired"),
        (bounds, "shell_series", "theorem-4.9/repaired"),
        (bounds, "pole", "theorem-1.1"),
        (bounds, "excess", "theorem-4.9/chernoff"),
        (bounds, "l2_bound_chernoff", "theorem-4.9/chernoff"),
        (bounds, "kappa", "theorem-4.9/stronger"),
        (bounds, "interpolated", "certificate/bound"),
        (bounds, "rate", "theorem-1.1/repaired"),
        (ref, "count", "corollary-4.3"),
    ],
)
def test_a_ten_thousandth_in_the_reference_fails_the_claim(monkeypatch, module, name, id):
    true = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *a, **k: true(*a, **k) * 10001 / 10000)
    result = alone(id, Kernel(FILES, RECORD, True))
    assert result.verdict == "undecided"
    assert "disagree" in result.reason


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("real_median", lambda values: min(values)),
        ("exact_shift", lambda shift, d: [-F(x) for x in shift or [0] * d]),
    ],
)
def test_a_change_in_the_algorithm_fails_the_claim(cli, monkeypatch, name, wrong):
    monkeypatch.setattr(algorithm, name, wrong)
    result = alone("theorem-4.6", Kernel(FILES, RECORD, True))
    assert "disagree on coefficient" in result.reason


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("209 209", "210 210", "the reference gives 209"),
        ("209 209", "200 220", "too wide"),
        ("within (H d alpha gamma N tau)", "within (H d alpha gamma N q)", "KeyError"),
        ("Theorem medians_1", "Lemma medians_1", "fewer than 3"),
    ],
)
def test_a_change_in_the_values_is_a_fault(old, new, fault):
    compared = cross_checks.compare(sources.theorems(edited("Values.v", old, new)))
    (found,) = [check.fault for check in compared if check.fault]
    assert fault in found
