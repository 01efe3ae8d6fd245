"""`medianlattice conform` and `vectors`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .console import show
from .options import Json


def conform(
    command: Annotated[list[str], Argument(metavar="-- COMMAND ...", hidden=True)],
    as_json: Json = False,
    only: Annotated[
        list[str] | None,
        Option("--only", metavar="NAME", help="One stage or case; may be repeated."),
    ] = None,
    single: Annotated[bool, Option("--single", help="Accept single precision.")] = False,
    timeout: Annotated[
        float | None,
        Option("--timeout", help="Seconds for each reply: 10, or 120 for a black box."),
    ] = None,
    black_box: Annotated[
        bool, Option("--black-box", help="Test a whole solver, which draws its own vectors.")
    ] = False,
) -> int:
    """Test your implementation against the exact reference. Exits 1 unless it passes.

    COMMAND is started without a shell, and answers one line of JSON for each line that it reads.
    """
    from ..oracle import conform_command

    report = conform_command(
        command, only=only, single=single, timeout=timeout, black_box=black_box
    )
    ops = {op: asdict(result) for op, result in report.ops.items()}
    show(as_json, {"passed": report.passed, "untested": report.untested, "ops": ops}, str(report))
    return 0 if report.passed else 1


def vectors(
    output: Annotated[Path, Option("-o", "--output", help="The folder to write to.")],
    as_json: Json = False,
) -> int:
    """Write the oracle's cases as JSON test vectors, with their schema."""
    from ...fast.files import check_writable, write_text
    from ..oracle.vectors import vector_files

    output.mkdir(parents=True, exist_ok=True)
    files = {check_writable(output / name): text for name, text in vector_files().items()}
    for path, text in files.items():
        write_text(path, text)
    show(as_json, {"files": list(map(str, files))}, f"wrote {len(files)} files to {output}")
    return 0
