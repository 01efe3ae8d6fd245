"""Audits: generated Coq files that confirm each theorem's displayed text, and list its axioms.

The text of a theorem can mean less than it says: an open section may add a hypothesis, and another
file may redefine a word. So an audit states the text again, before any proof is loaded, and the
kernel then checks that the theorem has exactly that type.
"""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from . import sources
from .sources import Theorem

CHECKER = "Checker/Program.v"
# Listing axioms is slow, so the theorems of a file are split among audits that run in parallel.
AUDITS_PER_FILE = {"Paper.v": 3, "Steps.v": 2, "Values.v": 1}


def _module(file: str) -> str:
    """Return the name of the Coq module for the source `file`, such as MedianLattice.Paper."""
    return ".".join(["MedianLattice", *PurePosixPath(file).with_suffix("").parts])


def audit(files: dict[str, bytes], theorems: Sequence[Theorem]) -> str:
    """Return the text of a Coq file which checks that `theorems` prove what their texts say.

    The file states each theorem again, apart from the proofs, and Coq checks that the proved
    theorem has that type. Compiling it also writes the axioms of each theorem to NAME.out, which
    `axioms` reads. `files` holds the Coq sources by path, and the `theorems` must all be in one of
    them.
    """
    proofs = _module(theorems[0].file)
    vocabulary = [name for name in sources.VOCABULARY[theorems[0].file] if name in files]
    named_in_full = [CHECKER] if any("Checker." in theorem.text for theorem in theorems) else []
    lines = [f"Require {_module(file)}." for file in vocabulary + named_in_full]
    # Imports end with the module, so the axioms are listed with their libraries' names.
    lines += ["Module Shown.", *(f"Import {_module(file)}." for file in vocabulary)]
    lines += [f"{theorem.text}\nAdmitted." for theorem in theorems]
    lines += ["End Shown.", f"Require {proofs}."]
    for name, _, _ in theorems:
        shown = f"ltac:(let statement := type of @Shown.{name} in exact statement)"
        lines.append(f"Definition {name}_as_shown : {shown} := @{proofs}.{name}.")
        lines.append(f'Redirect "{name}" Print Assumptions {name}_as_shown.')
    return "\n".join(lines) + "\n"


def audits(files: dict[str, bytes]) -> dict[str, str]:
    """Return Coq files that check each theorem's statement and list its axioms, as {name: text}.

    Together they cover every `Theorem` of Paper.v, Steps.v and Values.v. `files` holds the Coq
    sources by path.
    """
    theorems, texts = sources.theorems(files).values(), {}
    for file, count in AUDITS_PER_FILE.items():
        own = [theorem for theorem in theorems if theorem.file == file]
        for k in range(min(count, len(own))):
            texts[f"Audit{file[:-2]}{k}.v"] = audit(files, own[k::count])
    return texts


def axioms(folder: Path, theorem: str) -> list[str]:
    """Return the sorted names of the axioms that the theorem named `theorem` depends on.

    They are read from THEOREM.out in the build `folder`, where compiling the audit left the output
    of Coq's Print Assumptions. Any unexpected remark in that output counts as an axiom.
    """
    listing = (folder / f"{theorem}.out").read_text("utf-8")
    lines = (line for line in listing.splitlines() if line.strip() and not line[0].isspace())
    headings = ("Axioms:", "Closed under the global context")
    return sorted(line.split(" :")[0] for line in lines if line not in headings)
