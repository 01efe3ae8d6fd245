"""What Coq has proved about each claim, from running Coq now or from the record of its last run."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from ...reference.inputs import Progress
from . import build, cross_checks, record, sources
from .record import Record
from .sources import Theorem


@dataclass(frozen=True)
class Formal:
    """The status of the Coq theorems that one claim cites.

    The theorems count as evidence only if `absent`, `problem` and `faults` are all empty.
    """

    theorems: list[Theorem]
    absent: list[str]  # cited, but not in the sources
    axioms: list[str]
    recorded: bool  # whether this comes from the stored record, and not from running Coq now
    problem: str  # why the theorems do not count as accepted by Coq
    comparisons: int  # of the reference with the definitions that the theorems use
    faults: list[str]  # the comparisons that disagree

    @property
    def refutes(self) -> bool:
        """Whether the cited theorems refute the claim: the name of one ends in `_is_false`."""
        return any(theorem.name.endswith("_is_false") for theorem in self.theorems)

    @property
    def method(self) -> str:
        return "coq (recorded)" if self.recorded else "coq"

    def axioms_text(self) -> str:
        return record.described(self.axioms)

    def as_json(self) -> dict[str, Any]:
        return {
            "theorems": [{"name": n, "file": f, "statement": s} for n, f, s in self.theorems],
            "accepted": not self.problem,
            "recorded": self.recorded,
            "axioms": self.axioms,
            "comparisons": self.comparisons,
            "disagreements": self.faults,
        }


@dataclass(frozen=True)
class Kernel:
    """The Coq sources, together with the outcome of checking them with Coq's kernel."""

    files: dict[str, bytes]  # the Coq sources, by path
    record: Record | None  # None if Coq rejected the sources, or the stored record is unreadable
    recorded: bool  # whether `record` is the stored one, and not from running Coq now
    rejection: str = ""  # the error message, if Coq rejected the sources

    @cached_property
    def theorems(self) -> dict[str, Theorem]:
        return sources.theorems(self.files)

    @cached_property
    def cross_checks(self) -> list[cross_checks.CrossCheck]:
        return cross_checks.compare(self.theorems)

    @cached_property
    def problem(self) -> str:
        """The reason why no theorem counts as accepted by Coq, or "" if they all count."""
        if self.record is None:
            return self.rejection or "the record of the last kernel run is missing or damaged"
        if self.record.sources != sources.digest(self.files):
            return "the Coq sources differ from those of the recorded kernel run"
        if foreign := self.record.foreign_axioms():
            return f"a theorem rests on {foreign[0]}, which is not among the axioms allowed for it"
        if absent := sorted(self.theorems.keys() - self.record.axioms.keys()):
            return f"the recorded kernel run lacks {absent[0]}"
        if absent := [name for name in sources.UNCITED if name not in self.theorems]:
            return f"the Coq sources lack {absent[0]}"
        return ""

    def notice(self) -> str:
        """Return a paragraph that tells the user on what grounds the Coq theorems count as proved.

        Either Coq accepted them just now, or the stored record of an earlier run says that it did.
        If they do not count as proved, the paragraph gives the reason.
        """
        if self.problem or self.record is None:
            notice = f"No claim is proved by Coq here: {self.problem.rstrip('.')}."
            if self.recorded:
                notice += " `medianlattice verify --kernel` runs Coq on the sources."
            return notice
        accepted = f"Coq {' and '.join(self.record.coq)} accepted every theorem"
        if not self.recorded:
            return f"{accepted} in this run."
        return (
            f"Coq did not run now. These verdicts rely on the record that {accepted}. The "
            "sources still have the recorded hash. `medianlattice verify --kernel` runs Coq again."
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "recorded": self.recorded,
            "accepted": not self.problem,
            "sources": sources.digest(self.files),
            "versions": self.record.coq if self.record and not self.problem else [],
            "notice": self.notice(),
        }

    def formal(self, names: Sequence[str]) -> Formal:
        """Return the evidence from the Coq theorems with these `names`, which one claim cites.

        The result has their statements and axioms, any `problem` that keeps them from counting as
        accepted by Coq, and as `faults` any disagreements of their definitions with our Python
        code.
        """
        theorems = [self.theorems[name] for name in names if name in self.theorems]
        absent = [name for name in names if name not in self.theorems]
        used = sources.definitions_used(self.files, " ".join(t.text for t in theorems))
        relevant = [check for check in self.cross_checks if check.definition in used]
        listed = {} if self.problem or self.record is None else self.record.axioms
        return Formal(
            theorems,
            absent,
            sorted({axiom for name in names for axiom in listed.get(name, ())}),
            self.recorded,
            f"the Coq sources lack {absent[0]}" if absent else self.problem,
            len(relevant),
            [f"{t.definition} in {t.theorem}: {t.fault}" for t in relevant if t.fault],
        )


@cache
def from_record() -> Kernel:
    """Return the installed Coq sources with the stored record of their run. Coq does not run."""
    return Kernel(sources.read(), record.load(), recorded=True)


def from_run(advance: Progress, folder: Path = sources.FOLDER) -> Kernel:
    """Run Coq on a temporary copy of the sources in `folder`, and return the outcome.

    A rejection is returned as part of the outcome. Raise InputError if Coq cannot run or finish.
    `advance` is called with the number of files compiled and their total.
    """
    files = sources.read(folder)
    with tempfile.TemporaryDirectory(prefix="medianlattice-coq-") as scratch:
        try:
            return Kernel(files, build.run(files, Path(scratch), advance), recorded=False)
        except build.Rejected as error:
            return Kernel(files, None, False, f"Coq rejected the sources: {error}")
