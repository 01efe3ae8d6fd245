"""Coq files that confirm each theorem as it is shown, and list its axioms.

The text of a theorem can mean less than it says: an open section may add a hypothesis, and another
file may redefine a word. So an audit states the text again, before any proof is loaded, and the
kernel then checks that the theorem has exactly that type.
"""

from collections.abc import Sequence
from pathlib import PurePosixPath

from . import sources
from .sources import Theorem

SHARES = {"Paper.v": 3, "Steps.v": 2, "Values.v": 1}  # listing axioms is slow, so jobs share it


def _module(file: str) -> str:
    return ".".join(["MedianLattice", *PurePosixPath(file).with_suffix("").parts])


def _audit(theorems: Sequence[Theorem], vocabulary: Sequence[str]) -> str:
    proofs = _module(theorems[0].file)
    lines = [f"Require {_module(file)}." for file in vocabulary]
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
    """The audit files by name. Each writes the axioms of a theorem to the file `name.out`."""
    theorems, found = sources.theorems(files).values(), {}
    for file, shares in SHARES.items():
        own = [theorem for theorem in theorems if theorem.file == file]
        vocabulary = [name for name in sources.VOCABULARY[file] if name in files]
        for k in range(min(shares, len(own))):
            found[f"Audit{file[:-2]}{k}.v"] = _audit(own[k::shares], vocabulary)
    return found


def axioms(listing: str) -> list[str]:
    """The names in the output of Print Assumptions. Any other remark in it counts as an axiom."""
    lines = (line for line in listing.splitlines() if line.strip() and not line[0].isspace())
    headings = ("Axioms:", "Closed under the global context")
    return sorted(line.split(" :")[0] for line in lines if line not in headings)
