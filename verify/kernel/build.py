"""Compiling a copy of the Coq sources."""

import re
from pathlib import Path

from ...reference.inputs import Progress
from ..cores import usable_cores
from . import audit, coq, sources
from .coq import INSTALL as INSTALL
from .coq import Rejected
from .record import Record

MAX_JOBS = 4  # parallel jobs of make; each takes up to 1 GB


def missing() -> str | None:
    """Return a message on what to install or fix before Coq can run, or None if Coq is ready."""
    try:
        coq.require_libraries()
    except coq.Unfinished as error:
        return str(error)
    return None


def make(files: dict[str, bytes], audits: dict[str, str], folder: Path, advance: Progress) -> None:
    """Write the Coq sources `files` and the `audits` into the empty `folder`, and compile them.

    Both map file names to contents. The audits are generated Coq files that check the theorems'
    statements and list their axioms. `advance` is called with the number of files compiled and
    their total. Raise Rejected if a source declares an axiom or Coq finds an error. Raise
    Unfinished if Coq is missing, stops early, or fails in a version that the proofs are not written
    for.
    """
    if cause := missing():
        raise coq.Unfinished(cause)
    if assumptions := sources.assumptions(files):
        raise Rejected(f"{assumptions[0]} assumes what it should prove")
    project = files[sources.PROJECT] + "".join(f"\n{name}" for name in audits).encode()
    added = {name: text.encode() for name, text in audits.items()}
    sources.write(files | added | {sources.PROJECT: project}, folder)
    total = len(files) - 1 + len(audits)

    def watch(output: str, seconds: float) -> None:
        advance(max(0, len(re.findall(coq.COMPILING, output)) - 1), total)

    coq.run(["coq_makefile", "-f", sources.PROJECT, "-o", "Makefile"], folder)
    try:
        coq.run(["make", f"-j{min(MAX_JOBS, usable_cores())}"], folder, watch)
    except Rejected as error:
        if mismatch := coq.other_version():
            message = f"{mismatch}, so its failure decides nothing. {coq.ADVICE}"
            raise coq.Unfinished(message) from None
        if str(error).startswith('File "./Audit'):
            raise Rejected(f"a theorem is not what its text says. {error}") from None
        raise


def run(files: dict[str, bytes], folder: Path, advance: Progress) -> Record:
    """Compile the Coq sources `files` in the empty `folder`, and return the record of this run.

    The record has the hash of the sources, the version of Coq, and the axioms of each theorem of
    Paper.v, Steps.v and Values.v. `advance` is called with the number of files compiled and their
    total. Raise Rejected if the proofs are faulty, and Unfinished if Coq decides nothing.
    """
    make(files, audit.audits(files), folder, advance)
    axioms = {name: audit.axioms(folder, name) for name in sources.theorems(files)}
    return Record(sources.digest(files), coq.version().split()[:1], axioms)
