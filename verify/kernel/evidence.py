"""What Coq says of each claim: from a run in this call, or from the record of the last one."""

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
    """A claim's theorems. They count only if `absent`, `problem` and `faults` are empty."""

    theorems: list[Theorem]
    absent: list[str]  # cited, but not in the sources
    axioms: list[str]
    recorded: bool
    problem: str  # why the kernel's acceptance is not known
    comparisons: int  # of the reference with the definitions that the theorems use
    faults: list[str]

    @property
    def refutes(self) -> bool:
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
    files: dict[str, bytes]
    record: Record | None
    recorded: bool
    rejection: str = ""

    @cached_property
    def theorems(self) -> dict[str, Theorem]:
        return sources.theorems(self.files)

    @cached_property
    def cross_checks(self) -> list[cross_checks.CrossCheck]:
        return cross_checks.compare(self.theorems)

    @cached_property
    def problem(self) -> str:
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
        """Where the word `proved` comes from in this call."""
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
    return Kernel(sources.read(), record.load(), recorded=True)


def from_run(advance: Progress, folder: Path = sources.FOLDER) -> Kernel:
    files = sources.read(folder)
    with tempfile.TemporaryDirectory(prefix="medianlattice-coq-") as scratch:
        try:
            return Kernel(files, build.run(files, Path(scratch), advance), recorded=False)
        except build.Rejected as error:
            return Kernel(files, None, False, f"Coq rejected the sources: {error}")
