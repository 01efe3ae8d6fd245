"""Coq files that confirm each theorem as it is shown, and list its axioms.

The text of a theorem can mean less than it says: an open section may add a hypothesis, and another
file may redefine a word. So an audit states the text again, before any proof is loaded, and the
kernel then checks that the theorem has exactly that type.
"""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from . import sources
from .sources import Theorem

CHECKER = "Checker/Program.v"
SHARES = {"Paper.v": 3, "Steps.v": 2, "Values.v": 1}  # listing axioms is slow, so jobs share it


def _module(file: str) -> str:
    return ".".join(["MedianLattice", *PurePosixPath(file).with_suffix("").parts])


def audit(files: dict[str, bytes], theorems: Sequence[Theorem]) -> str:
    """For theorems of one file. It writes the axioms of each to a file that `axioms` reads."""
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
    """The audits of all final theorems, by file name."""
    theorems, found = sources.theorems(files).values(), {}
    for file, shares in SHARES.items():
        own = [theorem for theorem in theorems if theorem.file == file]
        for k in range(min(shares, len(own))):
            found[f"Audit{file[:-2]}{k}.v"] = audit(files, own[k::shares])
    return found


def axioms(folder: Path, theorem: str) -> list[str]:
    """The names in the output of Print Assumptions. Any other remark in it counts as an axiom."""
    listing = (folder / f"{theorem}.out").read_text("utf-8")
    lines = (line for line in listing.splitlines() if line.strip() and not line[0].isspace())
    headings = ("Axioms:", "Closed under the global context")
    return sorted(line.split(" :")[0] for line in lines if line not in headings)
