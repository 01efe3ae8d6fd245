"""Judging a file of replies against a file of requests, with no live program."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...fast.files import FilePath, read_bytes
from ...reference import InputError
from ...reference.inputs import Progress
from .cases import cases
from .expected import checked, solved
from .judge import Names, checked_names, judge_op, selection
from .protocol import OPS, Broken, Case, Json, is_greeting, parsed
from .report import Report

MAX_BYTES = 200_000_000  # for each file; enough for the samples of nine lattices of 10⁶ points


class _Line(NamedTuple):
    number: int
    text: str


def request_lines(only: Names, skip: Names, single: bool) -> list[str]:
    """Return the request of each chosen test case as one line of JSON.

    `only` names the stages or cases to take, with None for all, and `skip` names those to leave
    out. `single` leaves out the cases that single precision cannot pass. Raise InputError if no
    case is left.
    """
    left_out = checked_names(skip)
    chosen = [
        case
        for selected in selection(only).values()
        for case in selected
        if case.id not in left_out and case.op not in left_out
        if not (single and case.tolerance_single is None)
    ]
    if not chosen:
        raise InputError("every case is skipped, so there are no requests to write")
    return [json.dumps(case.request) for case in chosen]


def _lines(path: FilePath) -> list[_Line]:
    """Return the file's lines that are not blank, with their line numbers.

    The encoding is detected, because PowerShell writes redirected output in UTF-16.
    """
    content = read_bytes(path, MAX_BYTES)
    text = content.decode(json.detect_encoding(content), "replace")
    numbered = enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1)
    return [_Line(number, line) for number, line in numbered if line.strip()]


@contextmanager
def _errors_at(path: FilePath, line: _Line) -> Iterator[None]:
    """Prefix an InputError that is raised in the `with` block with the path and line number.

    A `Broken` error gets the same prefix, and is raised again as an InputError.
    """
    try:
        yield
    except Broken as error:
        raise InputError(f"{path}, line {line.number}: {error}") from None
    except InputError as error:
        raise type(error)(f"{path}, line {line.number}: {error}") from None


def _cases(path: FilePath, progress: Progress | None) -> list[Case]:
    """Return a test case, with the right reply, for each line of JSON in the file of requests.

    A request that equals that of a built-in test case gives that case. The exact reference answers
    the other requests, once all have been validated. `progress(done, total)` is called after each
    case. Raise InputError for a bad request or an empty file.
    """
    lines = _lines(path)
    if not lines:
        raise InputError(f"{path} holds no requests: write them with --write-requests")
    requests: list[Case | Json] = []
    for line in lines:
        with _errors_at(path, line):
            request = parsed(line.text)
            op = request.get("op") if isinstance(request, dict) else None
            built_in = cases(op) if isinstance(op, str) and op in OPS else ()
            known = next((case for case in built_in if case.request == request), None)
            requests.append(known or checked(request))
    found = []
    for line, request in zip(lines, requests):
        with _errors_at(path, line):
            if not isinstance(request, Case):
                request = solved(f"line-{line.number}", "", request)
        found.append(request)
        if progress:
            progress(len(found), len(lines))
    return found


def _split_off_greeting(lines: list[_Line], expected: int) -> tuple[list[str], list[_Line]]:
    """Return (the text of each line of a program's start-up message, the remaining `lines`).

    `expected` is the number of replies that there should be. A leading line belongs to the message
    if it does not look like a JSON reply, and at least `expected` lines remain after it.
    """
    count = 0
    while count < len(lines) - expected and is_greeting(lines[count].text):
        count += 1
    return [line.text for line in lines[:count]], lines[count:]


def judge_files(
    requests: FilePath,
    replies: FilePath,
    *,
    only: Names = None,
    skip: Names = None,
    single: bool = False,
    strict: bool = False,
    progress: Progress | None = None,
) -> Report:
    """Return the report from judging reply i in the file `replies` against request i in `requests`.

    Both files have one JSON object a line. `only` and `skip` name the stages or cases to judge and
    to leave out. `single` accepts single precision, and `strict` fails if a request is declined.
    `progress(done, total)` is called as the right replies are computed.
    """
    wanted, left_out = checked_names(only) or list(OPS), checked_names(skip)
    lines = _lines(replies)
    asked = _cases(requests, progress)
    greeting, lines = _split_off_greeting(lines, len(asked))
    report = Report({}, strict=strict, skip=left_out, greeting=greeting)
    if len(lines) != len(asked):
        report.problem = (
            f"{replies} has {len(lines)} replies for {len(asked)} requests. Each request needs "
            'exactly one line, in the same order; {"unsupported": true} declines a request.'
        )
    for op in dict.fromkeys(case.op for case in asked):
        places = [i for i, case in enumerate(asked) if case.op == op]
        places = [i for i in places if op in wanted or asked[i].id in wanted]
        waiting = iter(places)

        def reply_to(request: Json, waiting: Iterator[int] = waiting) -> Any:
            place = next(i for i in waiting if asked[i].request is request)
            if place >= len(lines):
                raise Broken(f"the reply is missing: the file ends before reply {place + 1}")
            try:
                return parsed(lines[place].text)
            except Broken as error:
                raise Broken(f"{replies}, line {lines[place].number}: {error}") from None

        if places:
            selected = [asked[i] for i in places]
            found = report.ops[op] = judge_op(
                reply_to, selected, single, left_out, stop_if_broken=False
            )
            if found.failed:
                first = next(i for i in places if asked[i].id == found.case)
                found.replay = f"send request {first + 1} of {requests} again"
    return report
