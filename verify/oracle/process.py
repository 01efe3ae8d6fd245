"""Testing an external program, and finding a command that reproduces each failure."""

import os
import shlex
from collections.abc import Sequence

from ...reference import InputError
from .black_box import judge_black_box
from .judge import Names, checked_names, judge_op, names_for, selection, sent_ids
from .program import Program
from .report import Report


def _recurs(program: Program, names: list[str], id: str, single: bool) -> bool:
    """Return whether the test case `id` fails when the program is sent only the cases `names`.

    A name is the id of a case, or a stage such as "median" for all its cases. `single` accepts
    single precision. The program must be stopped beforehand, so that it starts afresh. It is
    stopped again at the end.
    """
    try:
        for selected in selection(names).values():
            if id in judge_op(program.ask, selected, single).failed:
                return True
        return False
    finally:
        program.stop()


def _replay_names(program: Program, sent: list[str], single: bool) -> tuple[list[str], str | None]:
    """Return (names for `--only` that reproduce a failure, a remark or None).

    `sent` has the ids of the test cases since the program started, and the last of them failed.
    That case is tried alone, then after the earlier cases of its stage, and then after all the
    earlier cases. The remark is None if it fails alone. Otherwise the remark says that the fault
    depends on earlier requests, or that it did not recur. `single` accepts single precision.
    """
    id = sent[-1]
    if len(sent) == 1 or _recurs(program, [id], id, single):
        return [id], None
    history = names_for(sent)
    own_op = [name for name in history if name.split("/")[0] == id.split("/")[0]]
    candidates = (own_op, history) if own_op != history else (history,)
    for names in candidates:
        if _recurs(program, names, id, single):
            return names, "the fault depends on earlier requests: this case passes when sent alone"
    return history, "the fault did not recur in a second run, so the replay may pass"


def _judge_stages(
    program: Program, only: Names, skip: Names, single: bool, timeout: float | None
) -> Report:
    """Test each stage of the program, and return the report with commands that replay the failures.

    `only` and `skip` name the stages or cases to run and to leave out, and `single` accepts single
    precision. `timeout`, in seconds, is only copied into the replay commands.
    """
    left_out = checked_names(skip)
    reports, history = {}, []  # the cases since the program was last started
    for op, selected in selection(only).items():
        program.stderr = b""
        report = reports[op] = judge_op(program.ask, selected, single, left_out)
        history += sent_ids(report, selected)
        if not report.failed:
            continue
        report.stderr = program.stop_and_read_stderr()
        until_failure = history[: history.index(report.failed[0]) + 1]
        names, report.earlier = _replay_names(program, until_failure, single)
        flags = [word for name in names for word in ("--only", name)]
        flags += ["--single"] if single else []
        flags += ["--timeout", f"{timeout:g}"] if timeout else []
        report.replay = shlex.join(["medianlattice", "conform", *flags, "--", *program.command])
        history = []
    return Report(reports, skip=left_out)


def _judge_whole(program: Program, skip: Names, single: bool) -> Report:
    """Return the report from testing a program that runs the whole algorithm, as a black box.

    `skip` names sets of parameters to leave out, such as "empty". `single` accepts single
    precision.
    """
    report = judge_black_box(program.solve, single, skip=skip)
    if failed := [stage for stage in report.ops.values() if stage.failed]:
        failed[0].stderr = program.stop_and_read_stderr()
    return report


def conform_command(
    command: Sequence[str],
    *,
    only: Names = None,
    single: bool = False,
    timeout: float | None = None,
    black_box: bool = False,
    strict: bool = False,
    skip: Names = None,
) -> Report:
    """Test a program that speaks the JSON lines of docs/oracle.md.

    Args:
        command: the program and its arguments, as a list of words. No shell is used.
        only, single, strict, skip: as for `conform`.
        timeout: the seconds allowed for each reply; by default 10, or 120 for a whole solver.
            The first reply may take 60 seconds longer.
        black_box: test a whole solver, as `conform_black_box` does.

    Returns a `Report`: look at `.passed`, and print it for the reasons.

    >>> import sys
    >>> from medianlattice.verify.oracle import conform_command
    >>> conform_command([sys.executable, "-c", "exit(3)"], only=["median"]).ops["median"].diagnosis
    'the program crashed or quit: it exited with status 3 before answering'
    """
    if isinstance(command, str) or not command:
        raise InputError("give the command to test as separate words, after --")
    if timeout is not None and not 0 < timeout <= 86_400:
        raise InputError(f"timeout must be above 0 and at most 86400 seconds, got {timeout}")
    if black_box and only:
        raise InputError("the black-box test has no ops to choose from: drop --only, or use --skip")
    if not hasattr(os, "killpg"):
        raise InputError(
            "testing a program needs POSIX process groups, which this system lacks. Run it in WSL, "
            "or judge files with --write-requests, --requests and --replies, or test Python "
            "functions with medianlattice.verify.oracle.conform"
        )
    program = Program(list(map(os.fspath, command)), timeout, black_box)
    try:
        if black_box:
            report = _judge_whole(program, skip, single)
        else:
            report = _judge_stages(program, only, skip, single, timeout)
    finally:
        program.stop(grace=0.2)
    report.strict, report.greeting = strict, program.greeting
    return report
