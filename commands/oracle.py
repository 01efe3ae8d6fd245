"""The commands `medianlattice conform` and `vectors`, which test other implementations."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from .console import progress, show
from .options import Json

if TYPE_CHECKING:
    from ..verify.oracle import Report


def _write_requests(path: Path, lines: list[str], as_json: bool) -> int:
    """Write the request `lines` to `path`, tell the user so, and return the exit status 0."""
    from ..fast.files import write_text

    write_text(path, "".join(f"{line}\n" for line in lines))
    show(
        as_json,
        {"file": str(path), "requests": len(lines)},
        f"wrote {len(lines)} requests to {path}",
    )
    return 0


def _document(report: "Report") -> dict[str, Any]:
    """Return the report of a conformance test as the JSON document that `conform --json` prints."""
    ops = {op: asdict(result) for op, result in report.ops.items()}
    for fields in ops.values():
        del fields["problems"]  # --junit lists each case
    return {
        "passed": report.passed,
        "untested": report.untested,
        "objection": report.objection,
        "skip": report.skip,
        "greeting": report.greeting,
        "ops": ops,
    }


def conform(
    command: Annotated[list[str] | None, Argument(metavar="[-- COMMAND ...]", hidden=True)] = None,
    as_json: Json = False,
    only: Annotated[
        list[str] | None,
        Option("--only", metavar="NAME", help="Test only this stage or case; may be repeated."),
    ] = None,
    skip: Annotated[
        list[str] | None,
        Option("--skip", metavar="NAME", help="Leave out a stage or case; may be repeated."),
    ] = None,
    strict: Annotated[
        bool, Option("--strict", help="Fail if your program declines any case.")
    ] = False,
    single: Annotated[bool, Option("--single", help="Accept single precision.")] = False,
    timeout: Annotated[
        float | None,
        Option("--timeout", help="Seconds for each reply: 10, or 120 for a black box."),
    ] = None,
    black_box: Annotated[
        bool, Option("--black-box", help="Test a whole solver, which draws its own vectors.")
    ] = False,
    junit: Annotated[
        Path | None, Option("--junit", metavar="FILE", help="Also write the report as JUnit XML.")
    ] = None,
    write_requests: Annotated[
        Path | None,
        Option("--write-requests", metavar="FILE", help="Only write the requests, one a line."),
    ] = None,
    requests: Annotated[
        Path | None,
        Option("--requests", metavar="FILE", help="Requests, ours or your own, one a line."),
    ] = None,
    replies: Annotated[
        Path | None,
        Option("--replies", metavar="FILE", help="Your replies to --requests, in the same order."),
    ] = None,
) -> int:
    """Test your implementation against the exact reference. Exits 1 unless it passes.

    COMMAND is started without a shell, and must answer one line of JSON for each line that it
    reads. If your program cannot run here, use --write-requests, and later --requests with
    --replies.
    """
    from ..fast.files import check_writable, write_text
    from ..reference import InputError
    from ..verify.oracle import conform_command, offline
    from ..verify.oracle.junit import junit_xml

    if sum(map(bool, (command, write_requests, requests or replies))) != 1:
        raise InputError(
            "give exactly one of these: a command after --, or --write-requests FILE, or "
            "--requests FILE with --replies FILE"
        )
    if bool(requests) != bool(replies):
        raise InputError("--requests and --replies go together: give both files")
    if not command and (black_box or timeout is not None):
        raise InputError("--black-box and --timeout need a live program: give a command after --")
    if write_requests:
        if junit or strict:
            raise InputError(
                "--write-requests judges nothing: use --junit and --strict with --replies"
            )
        return _write_requests(write_requests, offline.request_lines(only, skip, single), as_json)
    inputs = [
        Path(os.path.realpath(path)) for path in (requests, replies, *(command or ())) if path
    ]
    if junit and check_writable(junit) in inputs:
        raise InputError(f"{junit} is an input of this test: write the JUnit report elsewhere")
    options: dict[str, Any] = {"only": only, "skip": skip, "single": single, "strict": strict}
    if requests and replies:
        with progress("computing the expected answers") as advance:
            report = offline.judge_files(requests, replies, progress=advance, **options)
    else:
        report = conform_command(command or [], timeout=timeout, black_box=black_box, **options)
    show(as_json, _document(report), str(report))
    if junit:
        write_text(junit, junit_xml(report))
    return 0 if report.passed else 1


def vectors(
    output: Annotated[Path, Option("-o", "--output", help="The folder to write to.")],
    as_json: Json = False,
) -> int:
    """Write the test cases of `conform` as JSON test vectors, with their schema."""
    from ..fast.files import check_writable, write_text
    from ..verify.oracle.vectors import vector_files

    output.mkdir(parents=True, exist_ok=True)
    files = {check_writable(output / name): text for name, text in vector_files().items()}
    for path, text in files.items():
        write_text(path, text)
    show(as_json, {"files": list(map(str, files))}, f"wrote {len(files)} files to {output}")
    return 0
