"""Selecting test cases, and judging the replies to them for each op (stage of the algorithm)."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import groupby
from typing import Any

from ...reference import InputError
from ...reference.inputs import shown
from .cases import cases
from .diagnosis import diagnose, diagnose_shape, dimension_limit
from .protocol import OPS, Answered, Broken, Case, Json, Refused, brief, difference, is_unsupported
from .report import OpReport

Ask = Callable[[Json], Any]  # returns the implementation's reply to a request, or raises Broken
Names = Iterable[str] | None  # names of ops or ids of cases; a bare string is one name


def _reply_unless_declined(ask: Ask, case: Case, report: OpReport) -> tuple[bool, Any]:
    """Send the case's request through `ask`, and return (whether it was answered, the reply).

    A case is not answered if the reply is {"unsupported": true}, or if its index set is empty and
    the implementation raises ValueError. The first such error is noted in `report.refusal`. Raise
    `Broken` if there is no usable reply.
    """
    try:
        reply = ask(case.request)
    except Refused as refusal:
        if not case.needs_empty_index_set:
            raise
        report.refusal = report.refusal or str(refusal)
        return False, None
    return not is_unsupported(reply), reply


def judge_op(
    ask: Ask,
    selected: Iterable[Case],
    single: bool,
    left_out: Collection[str] = (),
    stop_if_broken: bool = True,
) -> OpReport:
    """Send the `selected` cases of one op through `ask`, and return the report on the replies.

    `ask` maps a request to the implementation's reply. A case is not sent if its id or its op is in
    `left_out`. `single` accepts single precision, and skips the cases that need double precision.
    If `stop_if_broken`, the first unusable reply, such as a crash or a wrong shape, ends the test.
    """
    report = OpReport()
    answered: Answered = []
    passing: list[Case] = []
    for case in selected:
        if case.id in left_out or case.op in left_out:
            report.left_out.append(case.id)
            continue
        if single and case.tolerance_single is None:
            report.skipped.append(case.id)
            continue
        reply, is_answered, is_broken = None, False, False
        try:
            is_answered, reply = _reply_unless_declined(ask, case, report)
            if not is_answered:
                report.declined.append(case.id)
                continue
            problem = difference(case, reply, single=single)
            answered.append((case, reply))
        except Broken as error:
            problem, is_broken = str(error), True
        if problem is None:
            passing.append(case)
        elif not report.failed:
            report.case, report.targets, report.problem = case.id, case.targets, problem
            report.request, report.expected = case.request, case.expected
            report.actual = brief(reply) if is_answered else None
            if is_broken:
                causes = [
                    diagnose_shape(case, reply, single),
                    problem,
                    dimension_limit(passing, [case]),
                ]
                report.diagnosis = "; ".join(filter(None, causes))
        report.record(case.id, problem)
        if is_broken and stop_if_broken:
            break
    if report.failed and not report.diagnosis:
        report.diagnosis = diagnose(answered, single)
    return report


def names_for(ids: Sequence[str]) -> list[str]:
    """Return a short list of ops and case ids that selects at least the cases with these `ids`.

    A case's id has the form op/name. A run of ids that are the first cases of an op, in order, is
    replaced by the name of the op, which also selects its later cases. Other ids are kept.
    """
    names = []
    for op, group in groupby(ids, key=lambda id: id.split("/")[0]):
        op_ids = list(group)
        are_first_cases = op_ids == [case.id for case in cases(op)][: len(op_ids)]
        names += [op] if are_first_cases else op_ids
    return names


def unique_names(names: Names) -> list[str]:
    """Return the names as a list without repeats. A bare string is one name, and None gives []."""
    return list(dict.fromkeys([names] if isinstance(names, str) else names or ()))


def selection(names: Names) -> dict[str, list[Case]]:
    """Return the cases that the names select, grouped by op.

    A name is an op, or the id of one case. None or an empty list selects every case. Raise
    InputError for an unknown name.
    """
    chosen: dict[str, list[Case]] = {}
    for name in unique_names(names) or OPS:
        op = str(name).split("/")[0]
        found = [case for case in cases(op) if name in (op, case.id)] if op in OPS else []
        if not found:
            raise InputError(f"unknown op or case {shown(name)}: the ops are {', '.join(OPS)}")
        chosen.setdefault(op, []).extend(found)
    return chosen


def checked_names(names: Names) -> list[str]:
    """Return the names without repeats, once each is known to be an op or the id of a test case.

    None gives []. Raise InputError for an unknown name.
    """
    if known := unique_names(names):
        selection(known)
    return known


def sent_ids(report: OpReport, selected: Iterable[Case]) -> list[str]:
    """Return the ids of the `selected` cases that `report` shows as sent, in order.

    A case that the implementation declined counts as sent.
    """
    return [
        case.id for case in selected if case.id in report.problems or case.id in report.declined
    ]
