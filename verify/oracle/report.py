"""The results of testing an implementation against the reference, as data and as text."""

from dataclasses import dataclass, field
from typing import Literal

from ...reference.display import described
from .cases import cases
from .diagnosis import UNKNOWN
from .protocol import OPS, Json, brief


@dataclass
class OpReport:
    """The results for one op (stage of the algorithm), or for one part of the black-box test."""

    status: Literal["pass", "fail", "unsupported"] = "unsupported"
    passed: int = 0
    failed: list[str] = field(default_factory=list)
    declined: list[str] = field(default_factory=list)  # answered with "unsupported", or not reached
    skipped: list[str] = field(default_factory=list)  # cases that single precision cannot pass
    diagnosis: str | None = None
    # The fields from `problem` to `earlier` describe the first case that failed.
    problem: str | None = None
    case: str | None = None
    targets: str | None = None
    request: Json | None = None
    expected: Json | None = None
    actual: str | None = None
    stderr: str | None = None
    replay: str | None = None  # a command or a file that shows the failure again
    earlier: str | None = None  # a remark on whether the fault depends on earlier requests
    unit: str = "cases"  # what `passed`, `failed` and `declined` count
    left_out: list[str] = field(default_factory=list)  # the cases that the user asked to skip
    refusal: str | None = None  # the error with which an empty index set was declined
    problems: dict[str, str | None] = field(default_factory=dict)  # by case; None if it passed

    def __repr__(self) -> str:
        return described(
            self, summary=repr(self.summary()), diagnosis=self.diagnosis and repr(self.diagnosis)
        )

    def record(self, id: str, problem: str | None, count: int = 1) -> None:
        """Record that the case `id` failed with the message `problem`, or passed if that is None.

        A pass adds `count` to `self.passed`, so that one id can stand for many calls of a solver.
        """
        self.problems[id] = self.problems.get(id) or problem
        if problem is None:
            self.passed += count
        else:
            self.failed.append(id)
        self.status = "fail" if self.failed else "pass"

    def summary(self) -> str:
        """Return the outcome in one line, such as "pass  19 cases" or "FAIL  2 of 19 cases"."""
        total = self.passed + len(self.failed)
        if self.status == "unsupported" and self.left_out and not self.declined:
            return "skipped on request"
        if self.status == "unsupported":
            return "unsupported" if self.unit == "cases" else "not tested"
        outcome = f"FAIL  {len(self.failed)} of {total}" if self.failed else f"pass  {total}"
        if self.unit == "calls" and self.failed:
            return "FAIL"
        gaps = "".join(f"; {number} more {why}, so not tested" for number, why in self.gaps())
        return f"{outcome} {self.unit}{gaps}"

    def gaps(self) -> list[tuple[int, str]]:
        """Return a pair (number of cases, reason) for each reason why cases were not tested."""
        why_unanswered = "declined" if self.unit == "cases" or self.refusal else "not reached"
        reasons = {
            why_unanswered: self.declined,
            "skipped in single precision": self.skipped,
            "skipped on request": self.left_out,
        }
        return [(len(names), why) for why, names in reasons.items() if names]

    def explanation(self) -> list[str]:
        """Return the indented lines of text that describe the first failed case, if there is one.

        If the implementation declined an empty index set with a reason, a line with that reason
        comes first.
        """
        fields = {"refusal": self.refusal}
        if self.failed:
            fields |= self._failure()
        return [f"    {name:10}{text}" for name, text in fields.items() if text]

    def _failure(self) -> dict[str, str | None]:
        """Return a dictionary from headings, such as "expected", to texts on the first failed case.

        A text is None if there is nothing to show under its heading.
        """
        # The fault that a case is built to expose is a clue only if that case alone fails, and if
        # no better explanation is known.
        is_unexplained = UNKNOWN in (self.diagnosis or "") or self.actual is None
        is_clue = self.passed and len(self.failed) == 1 and is_unexplained and self.targets
        return {
            "diagnosis": self.diagnosis,
            "case": f"{self.case}, aimed at: {self.targets}" if is_clue else self.case,
            "request": brief(self.request, 600),
            "expected": brief(self.expected) if self.expected else None,
            "actual": self.actual,
            "problem": None if (self.problem or "") in (self.diagnosis or "") else self.problem,
            "stderr": self.stderr and self.stderr.replace("\n", "\n" + " " * 14),
            "replay": self.replay,
            "earlier": self.earlier,
        }


@dataclass
class Report:
    """The result of testing an implementation.

    `passed` is the verdict, `ops` has the details for each op (stage of the algorithm), and
    `str(report)` gives them as text.
    """

    ops: dict[str, OpReport]
    black_box: bool = False  # if so, `ops` has "lattices", "result" and "draw"
    strict: bool = False  # if so, a declined case fails
    skip: list[str] = field(default_factory=list)  # the names that the user asked to skip
    greeting: list[str] = field(default_factory=list)  # lines before the first reply
    problem: str | None = None  # a fault that belongs to no single case

    @property
    def objection(self) -> str | None:
        """Return a message on a reason to fail other than a failed case, or else None.

        The reasons are a fault of the whole run, such as a wrong number of replies; that nothing
        was tested; and, if `self.strict`, that the implementation declined to answer some cases.
        """
        statuses = {report.status for report in self.ops.values()}
        declining = [op for op, report in self.ops.items() if report.declined]
        if self.problem:
            return self.problem
        if statuses <= {"unsupported"}:
            cause = "Every case is skipped or declined" if self.skip else "No op is supported"
            return f"{cause}, so nothing was tested."
        if self.strict and declining and "fail" not in statuses:
            return (
                f"The test is strict, and cases of {', '.join(declining)} were declined, such as "
                f"{self.ops[declining[0]].declined[0]}. Answer them, or skip them by name."
            )
        return None

    @property
    def passed(self) -> bool:
        return not self.objection and not any(report.failed for report in self.ops.values())

    @property
    def untested(self) -> list[str]:
        """Return a list of what was not tested, such as ["median", "3 of the cases of points"].

        A bare name is a stage of the algorithm, or a part of the black-box test, that was not
        tested at all.
        """
        names = self.ops if self.black_box else OPS
        found = []
        for name in names:
            report = self.ops.get(name, OpReport())
            if report.status == "unsupported":
                found.append(name)
                continue
            if self.black_box:
                missed = len(report.declined) + len(report.left_out)
            else:
                missed = sum(case.id not in report.problems for case in cases(name))
            if missed > 0:
                found.append(f"{missed} of the {report.unit} of {name}")
        return found

    def _coverage(self) -> str:
        """Return the text after "PASSED", which says how much was tested and what was not."""
        if self.black_box:
            calls, drawn = self.ops["result"].passed, self.ops["draw"].passed
            extent = f"{calls} calls match the reference, and {drawn} of them tested the draw"
        else:
            tested = [report.passed for report in self.ops.values() if report.passed]
            extent = f"{sum(tested)} cases in {len(tested)} of {len(OPS)} ops"
        return f"{extent}; not tested: {', '.join(self.untested)}" if self.untested else extent

    def __repr__(self) -> str:
        failed = [op for op, report in self.ops.items() if report.status == "fail"]
        coverage = repr(self._coverage()) if self.passed else None
        return described(self, passed=self.passed, failed=failed or None, coverage=coverage)

    def __str__(self) -> str:
        lines = []
        for op, report in self.ops.items():
            lines += [f"{op:13}{report.summary()}", *report.explanation()]
        if self.greeting:
            lines.append(
                "Ignored as a greeting, since it came before the first reply and is not JSON: "
                + brief("\n".join(self.greeting))
            )
        if self.skip:
            lines.append(f"Skipped on request: {', '.join(self.skip)}")
        if self.objection:
            lines.append(self.objection)
        lines.append(f"PASSED: {self._coverage()}" if self.passed else "FAILED")
        return "\n".join(lines)
