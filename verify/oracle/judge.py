"""Judging an implementation op by op, and the report."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Literal

from ...reference import InputError
from ...reference.display import described
from ...reference.inputs import shown
from .cases import cases
from .diagnosis import UNKNOWN, diagnose, dimension_limit
from .protocol import OPS, Broken, Case, Json, brief, difference, entries

Ask = Callable[[Json], Any]  # from a request to its reply; raises Broken


@dataclass
class OpReport:
    status: Literal["pass", "fail", "unsupported"] = "unsupported"
    passed: int = 0
    failed: list[str] = field(default_factory=list)
    declined: list[str] = field(default_factory=list)  # answered with "unsupported", or not reached
    skipped: list[str] = field(default_factory=list)  # cases that single precision cannot pass
    diagnosis: str | None = None
    problem: str | None = None  # this and the rest describe the first case that failed
    case: str | None = None
    targets: str | None = None
    request: Json | None = None
    expected: Json | None = None
    actual: str | None = None
    stderr: str | None = None
    replay: str | None = None
    earlier: str | None = None  # what earlier requests have to do with the fault
    unit: str = "cases"  # what `passed`, `failed` and `declined` count

    def __repr__(self) -> str:
        return described(
            self, summary=repr(self.summary()), diagnosis=self.diagnosis and repr(self.diagnosis)
        )

    def summary(self) -> str:
        total = self.passed + len(self.failed)
        if self.status == "unsupported":
            return "unsupported" if self.unit == "cases" else "not tested"
        outcome = f"FAIL  {len(self.failed)} of {total}" if self.failed else f"pass  {total}"
        if self.unit == "calls" and self.failed:
            return "FAIL"
        gaps = "".join(f"; {number} more {why}, so not tested" for number, why in self.gaps())
        return f"{outcome} {self.unit}{gaps}"

    def gaps(self) -> list[tuple[int, str]]:
        """How many cases were not tested, for each reason."""
        reasons = {
            "declined" if self.unit == "cases" else "not reached": self.declined,
            "skipped in single precision": self.skipped,
        }
        return [(len(names), why) for why, names in reasons.items() if names]

    def explanation(self) -> list[str]:
        # A case's aim is a clue only if that case alone fails, and nothing better is known.
        alone = self.passed and len(self.failed) == 1 and UNKNOWN in (self.diagnosis or "")
        fields = {
            "diagnosis": self.diagnosis,
            "case": f"{self.case}, aimed at: {self.targets}"
            if alone and self.targets
            else self.case,
            "request": brief(self.request, 600),
            "expected": self.expected and brief(self.expected),
            "actual": self.actual,
            "problem": self.problem if self.problem != self.diagnosis else None,
            "stderr": self.stderr and self.stderr.replace("\n", "\n" + " " * 14),
            "replay": self.replay,
            "earlier": self.earlier,
        }
        return [f"    {name:10}{text}" for name, text in fields.items() if text]


@dataclass
class Report:
    """`passed` is the verdict, `ops` has the details of each op, and `str` gives them as text."""

    ops: dict[str, OpReport]
    black_box: bool = False  # if so, `ops` has "lattices", "result" and "draw"

    @property
    def passed(self) -> bool:
        statuses = {report.status for report in self.ops.values()}
        return "pass" in statuses and "fail" not in statuses

    @property
    def untested(self) -> list[str]:
        """What a pass says nothing about."""
        names = self.ops if self.black_box else OPS
        found = []
        for name in names:
            report = self.ops.get(name, OpReport())
            if report.status == "unsupported":
                found.append(name)
                continue
            ran = report.passed + len(report.failed)
            missed = len(report.declined) if self.black_box else len(cases(name)) - ran
            if missed > 0:
                found.append(f"{missed} of the {report.unit} of {name}")
        return found

    def _coverage(self) -> str:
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
            lines.append(f"{op:13}{report.summary()}")
            lines += report.explanation() if report.failed else []
        if all(report.status == "unsupported" for report in self.ops.values()):
            lines.append("No op is supported, so nothing was tested.")
        return "\n".join([*lines, f"PASSED: {self._coverage()}" if self.passed else "FAILED"])


def judge_op(ask: Ask, selected: Iterable[Case], single: bool) -> OpReport:
    report, answered = OpReport(), []
    right, wrong, broken = [], [], None
    for case in selected:
        if single and case.tolerance_single is None:
            report.skipped.append(case.id)
            continue
        reply, broken = None, None
        try:
            reply = ask(case.request)
            if isinstance(reply, dict) and reply.get("unsupported") is True:
                report.declined.append(case.id)
                continue
            entries(case.request, reply)
            answered.append((case, reply))
            problem = difference(case, reply, single=single)
        except Broken as error:
            problem = broken = str(error)
        if problem is None:
            report.passed += 1
            right.append(case)
            continue
        if not report.failed:
            report.case, report.targets, report.problem = case.id, case.targets, problem
            report.request, report.expected = case.request, case.expected
            report.actual, report.diagnosis = None if reply is None else brief(reply), broken
        report.failed.append(case.id)
        wrong.append(case)
        if broken:
            break
    if report.failed:
        report.status, report.diagnosis = "fail", report.diagnosis or diagnose(answered, single)
        if broken and len(wrong) == 1 and (limit := dimension_limit(right, wrong)):
            report.diagnosis += f"; {limit}"
    elif report.passed:
        report.status = "pass"
    return report


def names_for(ids: Sequence[str]) -> list[str]:
    """The shortest `only` that sends these cases again, and later ones of their last op."""
    names = []
    for op, group in groupby(ids, key=lambda id: id.split("/")[0]):
        own = list(group)
        names += [op] if own == [case.id for case in cases(op)][: len(own)] else own
    return names


def selection(names: Iterable[str] | None) -> dict[str, list[Case]]:
    """The cases, by op, for names of ops or of single cases. None is all of them."""
    chosen: dict[str, list[Case]] = {}
    for name in dict.fromkeys([names] if isinstance(names, str) else names or OPS):
        op = str(name).split("/")[0]
        found = [case for case in cases(op) if name in (op, case.id)] if op in OPS else []
        if not found:
            raise InputError(f"unknown op or case {shown(name)}: the ops are {', '.join(OPS)}")
        chosen.setdefault(op, []).extend(found)
    return chosen
