"""The answer first: a few sentences from the verdicts, then one row for each statement."""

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
    "lemma-4.2": "chance of aliasing",
    "corollary-4.3": "most lattices do not alias",
    "lemma-4.4": "median at most a sum",
    "lemma-4.5": "tail of the weights",
    "theorem-4.6": "error in L_∞",
    "lemma-4.7": "points in one coset",
    "lemma-4.8": "most lattices are good",
    "theorem-4.9": "error in L₂",
    "remark-4.10": "decay of the failure chance",
    "remark-4.11": "a second bound in L₂",
}
AMBIGUOUS = "remark-4.10"
NATURAL_READING = f"{AMBIGUOUS}/repaired"  # it gives the remark's answer, wherever that is shown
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
MAX_EXPLAINED = 3


class Row(NamedTuple):
    """One statement of the paper. `judged` is the claim whose verdict the row shows."""

    printed: Result
    judged: Result
    repaired: Result | None  # only if the statement needs a repair

    @property
    def id(self) -> str:
        return self.printed.claim.id

    @property
    def mark(self) -> str:
        return "" if self.judged is self.printed else "*"

    @property
    def proof(self) -> str:
        """The state of the printed proof, in a few words."""
        if false := text.false_statements(self.printed):
            return f"uses {false[0]}"
        return self.printed.printed_proof or ""

    @property
    def evidence(self) -> str:
        kinds = (_strongest(result) for result in (self.judged, self.repaired) if result)
        return "; ".join(dict.fromkeys(filter(None, kinds))) or "search"

    def verdicts(self) -> tuple[str, str, str]:
        return (
            self.judged.verdict + self.mark,
            self.proof,
            self.repaired.verdict if self.repaired else "",
        )


def _strongest(result: Result) -> str:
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
    """A row for each statement that was judged."""
    return [_row(results, id) for id in TITLES if id in results]


def with_both_readings(ids: Sequence[str]) -> list[str]:
    """The ambiguous remark is never shown without its natural reading, which goes first."""
    if AMBIGUOUS not in ids:
        return list(ids)
    others = [id for id in ids if id != NATURAL_READING]
    others.insert(others.index(AMBIGUOUS), NATURAL_READING)
    return others


def explanations(results: Results, ids: Sequence[str], known: Iterable[str]) -> Iterator[str]:
    """These claims in full. The ambiguous remark opens with the answer of its row."""
    for id in with_both_readings(ids):
        if id == NATURAL_READING and AMBIGUOUS in ids:
            yield f"{name(id)}: {results[id].verdict}*\n{text.paragraph(READING_NOTE)}"
        yield text.explanation(results[id], known)


def covers_the_paper(chosen: Sequence[str]) -> bool:
    return {*TITLES, NATURAL_READING, "lemma-4.5/above-one"} <= {*chosen}


def lead(results: Results) -> list[str]:
    """Paragraphs on the whole paper. Each statement in them follows from the verdicts."""
    verdict = {id: result.verdict for id, result in results.items()}
    paragraphs = []
    if surprises := [id for id, result in results.items() if not result.as_expected]:
        shown = ", ".join(surprises[:6]) + (", …" if len(surprises) > 6 else "")
        paragraphs.append(
            f"Something is wrong with this installation or its code: {len(surprises)} of "
            f"{len(results)} claims did not get the verdict on record ({shown})."
        )
    main = {
        "proved": "The main result holds as printed. Coq has accepted a proof of Theorem 1.1, for "
        "every L_p norm, every prime N and any shifts.",
        "checked": "The main result is not proved in this run. A search found nothing against "
        "Theorem 1.1.",
    }
    unsettled = f"Theorem 1.1 is {verdict['theorem-1.1']} in this run."
    paragraphs.append(main.get(verdict["theorem-1.1"], unsettled))
    if verdict["theorem-1.1"] == verdict["remark-1.2"] == "proved":
        paragraphs[-1] += " It has also accepted that no method has a better rate."

    names = {id: name(id) for id in TITLES}
    if verdict["lemma-4.5/above-one"] == "proved":
        names["lemma-4.5"] += " (only at M = 1)"
    sentences = []
    if false := [names[id] for id in TITLES if verdict[id] == "refuted" and id != AMBIGUOUS]:
        sentences.append(f"{listed(false)} {'are' if false[1:] else 'is'} false as printed.")
    if faulty := [id for id in TITLES if text.false_statements(results[id])]:
        used = dict.fromkeys(x for id in faulty for x in text.false_statements(results[id]))
        sentences.append(
            f"The printed proofs of {listed([*map(name, faulty)])} use {listed([*used])}, so they "
            "do not stand."
        )
        if all(verdict[id] == "proved" for id in faulty):
            sentences.append("Those statements are true all the same.")
    return [*paragraphs, " ".join([*sentences, ERRATA])] if sentences else paragraphs


def notes(results: Results) -> list[str]:
    """What a table of these rows needs beside the meanings of its verdicts."""
    marked = any(row.mark for row in rows(results))
    return [READING_NOTE, PROOF_NOTE] if marked else [PROOF_NOTE]


def _grid(lines: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines)]
    head, *body = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    return "\n".join([head, "-" * max(map(len, [head, *body])), *body])


def _key(results: Results) -> str:
    shown = (result for row in rows(results) for result in (row.judged, row.repaired) if result)
    present = {result.verdict for result in shown}
    legend = (f"{word:10}{meaning}" for word, meaning in MEANINGS.items() if word in present)
    return "\n".join([*map(text.paragraph, notes(results)), *legend])


def _table(results: Results) -> str:
    head = ("statement", "about", "verdict", "printed proof", "repair", "evidence")
    body = [(name(row.id), TITLES[row.id], *row.verdicts(), row.evidence) for row in rows(results)]
    return f"{_grid([head, *body])}\n\n{_key(results)}"


def evidence_table(results: Results) -> str:
    """The statements with their methods and cases. Empty if none was judged."""
    head, body = ("statement", "verdict", "printed proof", "repair", "evidence", "cases tried"), []
    for row in rows(results):
        method = row.judged.method.replace(" (recorded)", "")
        verdict, *others = row.verdicts()
        if not row.judged.as_expected:
            verdict += " (unexpected)"
        elif row.judged.claim.reading:
            verdict += f" {row.judged.claim.reading}"
        body.append((name(row.id), verdict, *others, method, str(row.judged.evidence.tried)))
    return f"{_grid([head, *body])}\n\n{_key(results)}" if body else ""


def _others(results: Results) -> str:
    shown = {
        result.claim.id for row in rows(results) for result in (row.judged, row.repaired) if result
    }
    others = Counter(result.verdict for id, result in results.items() if id not in shown)
    return (
        f"`medianlattice verify --all` adds {others.total()} claims on steps of the proofs and on "
        "our own code. `medianlattice verify lemma-4.7` explains one claim."
    )


def report(results: Results, kernel: Kernel, full_table: str | None) -> list[str]:
    """The paragraphs of `verify` on all claims, with the table of statements or the full one."""
    surprises = [result for result in results.values() if not result.as_expected]
    explained = [] if kernel.problem else surprises[:MAX_EXPLAINED]
    return [
        *map(text.paragraph, lead(results)),
        full_table or _table(results),
        *(text.explanation(result, results) for result in explained),
        text.paragraph(kernel.notice()),
        text.seed_notice(results.values()),
        *([] if full_table else [text.paragraph(_others(results))]),
    ]
