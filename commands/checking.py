"""The command `medianlattice check`, which confirms a certificate in Python, or also in Coq."""

import os
import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from . import options as o
from .console import phases, progress, show


def _bounds_for_coq(file: Path, content: bytes) -> dict[str, Any]:
    """Return the parsed fields of the certificate of error bounds whose JSON bytes are `content`.

    `file` only names the source in messages. Raise InputError if `content` is malformed, or holds a
    counterexample, which Coq does not check.
    """
    from ..reference import InputError
    from ..verify.certificates import checker

    try:
        document = checker.read(content)
        if document["kind"] == "bounds":
            return checker.read_bounds(document)
    except checker.Refused as error:
        raise InputError(f"refused {file}: {error}") from None
    raise InputError(
        f"{file} holds a counterexample, and Coq checks only certificates of bounds. Leave out "
        "--kernel and --coq. `medianlattice verify --kernel` has Coq refute the two false lemmas"
    )


def _check_coq_path(output: Path, file: Path) -> None:
    """Raise InputError unless a Coq file may be written to `output`.

    The path must be writable, must differ from the certificate `file`, and must end in a name that
    Coq can compile, such as Certificate.v.
    """
    from ..fast.files import check_writable
    from ..reference import InputError

    if check_writable(output) == Path(os.path.realpath(file)):
        raise InputError(f"{output} is the certificate: write the Coq file elsewhere")
    if not re.fullmatch(r"[A-Za-z]\w*\.v", output.name, re.A):
        raise InputError(
            f"Coq cannot compile a file named {output.name}: use a letter, then letters, digits "
            "or _, then .v, as in Certificate.v"
        )


def _check_with_coq(file: Path, run_kernel: bool, output: Path | None) -> dict[str, Any]:
    """Check the certificate `file` for --kernel or --coq, and return the command's JSON document.

    The Python checker runs first. If `run_kernel`, Coq then proves the bounds. If `output` is
    given, the theorem and its proof are written there. The file is read once, so both checkers see
    the same certificate.
    """
    from ..fast.certificate_format import MAX_BYTES
    from ..fast.files import read_bytes, write_text
    from ..verify import certificates
    from ..verify.certificates import checker, coq_text, in_kernel
    from ..verify.kernel import coq
    from ..verify.report.text import paragraph

    content = read_bytes(file, MAX_BYTES)
    fields = _bounds_for_coq(file, content)
    if output:
        _check_coq_path(output, file)
    if run_kernel:
        in_kernel.require_feasible(fields)
        coq.require_programs()
    with progress("checking") as advance:
        by_python = certificates.check(checker.read(content), progress=advance)
    in_kernel.require_doubles(fields)
    parts, document = [f"confirmed: {by_python}"], {}
    if run_kernel:
        with phases() as phase:
            building = phase("building Coq's library, which happens only once")
            proved = in_kernel.prove(fields, building, phase("seconds of Coq's check, estimated"))
        document = {"kernel": proved.as_json()}
        parts = [
            paragraph(f"confirmed: Coq {proved.coq} accepted this theorem. {proved.words()}"),
            proved.in_coq(),
            paragraph(f"Its axioms: {proved.axioms_text()}."),
            paragraph(f"Only the Python checker confirmed: {', '.join(proved.python_only)}."),
        ]
    if output:
        write_text(output, coq_text.proof_file(fields) + "Print Assumptions certificate.\n")
        caveat = "" if run_kernel else " Coq has not checked it."
        parts.append(f"Wrote {output}, whose first lines say how to compile it.{caveat}")
    return {"confirmed": True, "message": "\n\n".join(parts), **document}


def check(
    file: Annotated[Path, Argument(metavar="FILE", hidden=True)],
    run_kernel: Annotated[
        bool, Option("--kernel", help="Also have Coq prove the error bounds.")
    ] = False,
    output: Annotated[
        Path | None,
        Option("--coq", metavar="OUT.v", help="Write that theorem and its proof as a Coq file."),
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Confirm the certificate FILE, by deriving every fact in it again.

    Exits 1 at the first fact that cannot be confirmed.
    """
    from ..verify import certificates

    try:
        if run_kernel or output:
            document = _check_with_coq(file, run_kernel, output)
        else:
            with progress("checking") as advance:
                found = certificates.check(file, progress=advance)
            document = {"confirmed": True, "message": f"confirmed: {found}"}
    except certificates.Unconfirmed as fact:
        document = {"confirmed": False, "message": f"cannot confirm {fact}"}
    show(as_json, document, str(document["message"]))
    return 0 if document["confirmed"] else 1
