"""The answer first: a few sentences from the verdicts, then one row for each statement."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..engine.verdicts import Result
from ..kernel.evidence import Kernel
from . import text

Results = Mapping[str, Result]

TITLES = {
    "theorem-1.1": "convergence rates in L_p",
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
READING = "remark-4.10"  # its verdict depends on how it is read
READING_NOTE = '* if "R proportional to ln N" means every constant, and not a suitable one'
ERRATA = "The errata (proofs_notes/errata.md in the source) give every repair."
LEGEND = {
    "proved": "accepted in full by the Coq proof assistant",
    "checked": "no counterexample in a finite search",
    "refuted": "false, with all its hypotheses met",
    "gap": "not known to be false, but its proof uses something false",
    "undecided": "the evidence is incomplete, or contradicts itself",
}
MAX_EXPLAINED = 3


class Row(NamedTuple):
    printed: Result
    repaired: Result | None

    @property
    def id(self) -> str:
        return self.printed.claim.id

    @property
    def mark(self) -> str:
        return "*" * (self.id == READING and self.printed.verdict == "refuted")

    @property
    def evidence(self) -> str:
        kinds = (_strongest(result) for result in self if result)
        return "; ".join(dict.fromkeys(filter(None, kinds))) or "search"


def name(id: str) -> str:
    return id.replace("-", " ").capitalize()


def _strongest(result: Result) -> str:
    if result.verdict == "refuted":
        limit = result.claim.proof and result.claim.proof.refutes
        return "a limit" if limit else "counterexample"
    if result.verdict == "proved":
        return "Coq" if result.accepted else "solver"
    return {"checked": "search", "gap": "", "undecided": "none"}[result.verdict]


def rows(results: Results) -> list[Row]:
    return [Row(results[id], results.get(f"{id}/repaired")) for id in TITLES if id in results]


def covers_the_paper(chosen: Sequence[str]) -> bool:
    return {*TITLES, "theorem-1.1/repaired", "lemma-4.5/above-one", "theorem-4.9/shell-index"} <= {
        *chosen
    }


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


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
        "proved": "The main result holds: the convergence rates of Theorem 1.1 survive. Coq has "
        "accepted a repaired statement and proof, for every L_p norm and any shifts.",
        "checked": "The main result is not proved in this run. A search found nothing against the "
        "repaired Theorem 1.1.",
    }
    unsettled = f"The repaired Theorem 1.1 is {verdict['theorem-1.1/repaired']} in this run."
    paragraphs.append(main.get(verdict["theorem-1.1/repaired"], unsettled))

    edge = " (only at M = 1)" * (verdict["lemma-4.5/above-one"] == "proved")
    false = [id for id in TITLES if verdict[id] == "refuted" and id != READING]
    sentences = []
    if false:
        names = [name(id) + edge * (id == "lemma-4.5") for id in false]
        sentences.append(f"{_listed(names)} {'are' if false[1:] else 'is'} false as printed.")
    if verdict[READING] == "refuted":
        sentences.append("Whether Remark 4.10 is false depends on the reading.")
    if verdict["theorem-4.9/shell-index"] == "refuted":
        sentences.append("The proof of Theorem 4.9 has a slip in an index.")
    if gaps := [name(id) for id in TITLES if verdict[id] == "gap"]:
        sentences.append(f"The printed proofs of {_listed(gaps)} rest on such a step.")
    return [*paragraphs, " ".join([*sentences, ERRATA])] if sentences else paragraphs


def _table(results: Results) -> str:
    def line(*cells: str) -> str:
        return "".join(
            f"{cell:{width}}" for cell, width in zip(cells, (15, 29, 12, 13, 1))
        ).rstrip()

    lines = [line("statement", "about", "as printed", "as repaired", "evidence"), "-" * 88]
    for row in rows(results):
        verdicts = row.printed.verdict + row.mark, row.repaired.verdict if row.repaired else ""
        lines.append(line(name(row.id), TITLES[row.id], *verdicts, row.evidence))
    present = {result.verdict for row in rows(results) for result in row if result}
    lines += ["", *(f"{word:10}{meaning}" for word, meaning in LEGEND.items() if word in present)]
    return "\n".join(lines + [READING_NOTE] * any(row.mark for row in rows(results)))


def _others(results: Results) -> str:
    shown = {result.claim.id for row in rows(results) for result in row if result}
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
        *([] if full_table else [text.paragraph(_others(results))]),
    ]
