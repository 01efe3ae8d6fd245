"""The summary of the verdicts on the paper: a few sentences, then one row for each statement.

Throughout, `results` maps the id of each judged claim to its result.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..engine.verdicts import MEANINGS, Result
from ..kernel.evidence import Kernel
from . import text
from .text import listed, name

Results = Mapping[str, Result]

TITLES = {
    "theorem-1.1": "convergence rates in L_p",
    "remark-1.2": "no method has a better rate",
    "remark-3.2": "τ leaves the rates alone",
    "remark-3.3": "aliasing, also with shifts",
    "lemma-4.1": "size of the index set",
    "lemma-4.2": "probability of aliasing",
    "corollary-4.3": "most lattices do not alias",
    "lemma-4.4": "median at most a sum",
    "lemma-4.5": "tail of the weights",
    "theorem-4.6": "error in L_∞",
    "lemma-4.7": "points in one coset",
    "lemma-4.8": "most lattices are good",
    "theorem-4.9": "error in L₂",
    "remark-4.10": "decay of ε₁ and ε₂",
    "remark-4.11": "a second bound in L₂",
}
# Remark 4.10 has two readings, and each is a claim. Wherever the remark's verdict is shown, it is
# the verdict on the natural reading.
AMBIGUOUS = "remark-4.10"
NATURAL_READING = f"{AMBIGUOUS}/repaired"
READING_NOTE = (
    '* Read naturally, "R proportional to ln N" means R ≥ c ln N for a suitable constant, and any '
    "c > 2 will do. Read as a claim about every c, the remark is false (remark-4.10)."
)
PROOF_NOTE = (
    "The verdict says whether a statement is true as printed. Whether the paper's own proof stands "
    "is a separate question. A quoted statement is cited there from another source. The paper's "
    "side remarks that we do not judge are listed in proofs_notes/not-judged.md."
)
ERRATA = "The errata (proofs_notes/errata.md in the source) give new proofs and every repair."
MAX_EXPLAINED = 3  # how many claims with an unexpected verdict are explained in full


class Row(NamedTuple):
    """The table row for one statement of the paper.

    `printed` is the result for the statement as printed, and `judged` is the result whose verdict
    the row shows. They differ only for the ambiguous Remark 4.10.
    """

    printed: Result
    judged: Result
    repaired: Result | None  # only if the statement needs a repair

    @property
    def id(self) -> str:
        return self.printed.claim.id

    @property
    def mark(self) -> str:
        """The footnote mark "*" for the ambiguous Remark 4.10, and "" for any other statement.

        The mark says that the row shows the verdict on the remark's natural reading.
        """
        return "" if self.judged is self.printed else "*"

    @property
    def proof(self) -> str:
        """The status of the paper's own proof in a few words, such as "uses Lemma 4.7"."""
        if false_lemmas := text.false_statements(self.printed):
            return f"uses {false_lemmas[0]}"
        return self.printed.printed_proof or ""

    @property
    def evidence(self) -> str:
        """The kinds of evidence that decide the statement and its corrected version, if any.

        Examples are "Coq", and "counterexample; Coq" for a false statement with a proved
        correction.
        """
        kinds = (_strongest_evidence(result) for result in (self.judged, self.repaired) if result)
        return "; ".join(dict.fromkeys(filter(None, kinds))) or "search"

    def verdicts(self) -> tuple[str, str, str]:
        """Return (the verdict, the status of the paper's proof, the corrected version's verdict).

        The last is "" if the statement needs no correction or has none.
        """
        return (
            self.judged.verdict + self.mark,
            self.proof,
            self.repaired.verdict if self.repaired else "",
        )


def _strongest_evidence(result: Result) -> str:
    """Return the kind of evidence that decides a claim's verdict, as a word or two for a table.

    It is "Coq" or "solver" if proved, "counterexample" or "a limit" if refuted, "search" if only
    checked on cases, and "none" if undecided. It is "" for the verdict "gap", where the claim's
    only proof uses a refuted claim.
    """
    if result.verdict == "refuted":
        limit = result.claim.proof and result.claim.proof.refutes
        return "a limit" if limit else "counterexample"
    if result.verdict == "proved":
        return "Coq" if result.accepted else "solver"
    return {"checked": "search", "gap": "", "undecided": "none"}[result.verdict]


def _row(results: Results, id: str) -> Row:
    printed, repaired = results[id], results.get(f"{id}/repaired")
    if id == AMBIGUOUS and repaired:
        return Row(printed, repaired, None)
    return Row(printed, printed, None if printed.verdict == "proved" else repaired)


def rows(results: Results) -> list[Row]:
    """Return a table row for each statement of the paper in `results`, in the paper's order.

    `results` maps claim ids to results. Claims on steps of proofs and on our own code get no row.
    """
    return [_row(results, id) for id in TITLES if id in results]


def with_both_readings(ids: Sequence[str]) -> list[str]:
    """Return `ids`, with "remark-4.10/repaired" put just before "remark-4.10" if the latter occurs.

    The paper's Remark 4.10 is ambiguous. It is false as a claim about every constant, so it is
    never shown without its natural reading, for a suitable constant.
    """
    if AMBIGUOUS not in ids:
        return list(ids)
    others = [id for id in ids if id != NATURAL_READING]
    others.insert(others.index(AMBIGUOUS), NATURAL_READING)
    return others


def explanations(results: Results, ids: Sequence[str], known: Iterable[str]) -> Iterator[str]:
    """Yield the full text report on each claim in `ids`, whose result is looked up in `results`.

    `known` has the ids of all claims, for cross-references. The ambiguous Remark 4.10 gets a
    heading with the verdict on its natural reading, and then a report on each of its two readings.
    """
    for id in with_both_readings(ids):
        if id == NATURAL_READING and AMBIGUOUS in ids:
            yield f"{name(id)}: {results[id].verdict}*\n{text.paragraph(READING_NOTE)}"
        yield text.explanation(results[id], known)


def covers_the_paper(chosen: Sequence[str]) -> bool:
    """Return whether the claim ids `chosen` include all that the summary of the paper needs.

    Those are the 15 judged statements of the paper, the natural reading of the ambiguous Remark
    4.10, and Lemma 4.5 for M > 1.
    """
    return {*TITLES, NATURAL_READING, "lemma-4.5/above-one"} <= {*chosen}


def lead(results: Results) -> list[str]:
    """Return the opening paragraphs of the report, which say what holds in the paper.

    Each statement in them follows from the verdicts in `results`.
    """
    verdict = {id: result.verdict for id, result in results.items()}
    paragraphs = []
    surprises = [id for id, result in results.items() if not result.as_expected]
    if surprises:
        shown = ", ".join(surprises[:6]) + (", …" if len(surprises) > 6 else "")
        paragraphs.append(
            f"Something is wrong with this installation or its code: {len(surprises)} of "
            f"{len(results)} claims did not get the verdict on record ({shown})."
        )
    on_main_theorem = {
        "proved": "The main result holds as printed. Coq has accepted a proof of Theorem 1.1, for "
        "every L_p norm, every prime N and any shifts.",
        "checked": "The main result is not proved in this run. A search found nothing against "
        "Theorem 1.1.",
    }
    unsettled = f"Theorem 1.1 is {verdict['theorem-1.1']} in this run."
    paragraphs.append(on_main_theorem.get(verdict["theorem-1.1"], unsettled))
    if verdict["theorem-1.1"] == verdict["remark-1.2"] == "proved":
        paragraphs[-1] += " It has also accepted that no method has a better rate."

    names = {id: name(id) for id in TITLES}
    if verdict["lemma-4.5/above-one"] == "proved":
        names["lemma-4.5"] += " (only at M = 1)"
    sentences = []
    refuted = [names[id] for id in TITLES if verdict[id] == "refuted" and id != AMBIGUOUS]
    if refuted:
        verb = "are" if len(refuted) > 1 else "is"
        sentences.append(f"{listed(refuted)} {verb} false as printed.")
    faulty = [id for id in TITLES if text.false_statements(results[id])]
    if faulty:
        used = dict.fromkeys(x for id in faulty for x in text.false_statements(results[id]))
        sentences.append(
            f"The printed proofs of {listed([*map(name, faulty)])} use {listed([*used])}, so they "
            "do not stand."
        )
        if all(verdict[id] == "proved" for id in faulty):
            sentences.append("Those statements are true all the same.")
    return [*paragraphs, " ".join([*sentences, ERRATA])] if sentences else paragraphs


def notes(results: Results) -> list[str]:
    """Return the paragraphs to print under the table of verdicts on the paper's statements.

    The last one says that a verdict concerns a statement and not its proof. If a row of the table
    for `results` has an asterisk, a paragraph before it says how we read that statement.
    """
    marked = any(row.mark for row in rows(results))
    return [READING_NOTE, PROOF_NOTE] if marked else [PROOF_NOTE]


def _notes_and_legend(results: Results) -> str:
    """Return the text under the table of statements: footnotes, and what the verdicts mean."""
    shown = (result for row in rows(results) for result in (row.judged, row.repaired) if result)
    present = {result.verdict for result in shown}
    legend = (f"{word:10}{meaning}" for word, meaning in MEANINGS.items() if word in present)
    return "\n".join([*map(text.paragraph, notes(results)), *legend])


def _table(results: Results) -> str:
    """Return the table of the paper's statements as text, with its footnotes and legend."""
    head = ("statement", "about", "verdict", "printed proof", "repair", "evidence")
    body = [(name(row.id), TITLES[row.id], *row.verdicts(), row.evidence) for row in rows(results)]
    return f"{text.grid([head, *body])}\n\n{_notes_and_legend(results)}"


def evidence_table(results: Results) -> str:
    """Return a text table of the paper's statements, with their methods and numbers of cases.

    Return "" if `results` has none of the paper's statements.
    """
    head, body = ("statement", "verdict", "printed proof", "repair", "evidence", "cases tried"), []
    for row in rows(results):
        method = row.judged.method.replace(" (recorded)", "")
        verdict, *others = row.verdicts()
        if not row.judged.as_expected:
            verdict += " (unexpected)"
        elif row.judged.claim.reading:
            verdict += f" {row.judged.claim.reading}"
        body.append((name(row.id), verdict, *others, method, str(row.judged.evidence.tried)))
    return f"{text.grid([head, *body])}\n\n{_notes_and_legend(results)}" if body else ""


def _pointer_to_other_claims(results: Results) -> str:
    """Return two sentences on how to see the claims that the table of statements leaves out."""
    shown = {
        result.claim.id for row in rows(results) for result in (row.judged, row.repaired) if result
    }
    others = Counter(result.verdict for id, result in results.items() if id not in shown)
    return (
        f"`medianlattice verify --all` adds {others.total()} claims on steps of the proofs and on "
        "our own code. `medianlattice verify lemma-4.7` explains one claim."
    )


def report(results: Results, kernel: Kernel, full_table: str | None) -> list[str]:
    """Return the paragraphs that `verify` prints when it has judged all claims.

    `results` maps claim ids to results, and `kernel` is the outcome of checking the Coq proofs.
    `full_table` is the text of the table of all claims. If it is None, the shorter table of the
    paper's statements takes its place.
    """
    surprises = [result for result in results.values() if not result.as_expected]
    explained = [] if kernel.problem else surprises[:MAX_EXPLAINED]
    return [
        *map(text.paragraph, lead(results)),
        full_table or _table(results),
        *(text.explanation(result, results) for result in explained),
        text.paragraph(kernel.notice()),
        text.seed_notice(results.values()),
        *([] if full_table else [text.paragraph(_pointer_to_other_claims(results))]),
    ]
